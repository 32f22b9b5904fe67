//! Sets up the comparison of a version with the commits that it builds on.

use corpus_checks::Checker;
use corpus_checks::change::{Change, Pusher};
use corpus_snapshot::{Baselines, StoreError};

use crate::{CheckOptions, Corpus, Revision};

impl Corpus {
    /// Runs `work` on the change from `baselines` to the snapshot of `checker`, which was made with `options`.
    pub fn with_change<T>(
        &self,
        checker: &Checker,
        options: &CheckOptions,
        baselines: &Baselines,
        pusher: Option<Pusher<'_>>,
        work: impl FnOnce(&Change<'_>) -> Result<T, corpus_checks::SnapshotError>,
    ) -> Result<T, StoreError> {
        let git = self.require_git()?;
        let snapshot =
            |commit: Option<_>| self.snapshot(commit.map_or(Revision::Empty, Revision::Commit));
        let commits = baselines.commits.iter();
        let mut snapshots = commits
            .map(|&commit| snapshot(Some(commit)))
            .collect::<Result<Vec<_>, _>>()?;
        // Unrelated histories parted before any file was there.
        let fork = (snapshots.len() > 1)
            .then(|| snapshot(baselines.fork))
            .transpose()?;
        if snapshots.is_empty() {
            snapshots.push(snapshot(None)?);
        }
        let versions_between = |path: &str| {
            let slash = if self.prefix().is_empty() { "" } else { "/" };
            let from_top = format!("{}{slash}{path}", self.prefix());
            let largest = checker.rules().limits().file_size;
            git.versions(&from_top, &baselines.brought, largest)
                .unwrap_or_default()
        };
        self.unless_objects_missing(work(&Change {
            checker,
            environment: &self.environment(options),
            baselines: snapshots,
            fork,
            is_first: baselines.commits.is_empty(),
            versions_between: &versions_between,
            pusher,
        }))
    }
}
