//! Sets up the comparison of a version with the accepted commits around it.

use std::sync::Mutex;

use corpus_checks::change::{Proposal, Pusher};
use corpus_checks::{Checker, SnapshotError};
use corpus_snapshot::{Span, StoreError};

use crate::ancestry::GitAncestry;
use crate::{CheckOptions, Corpus, Descent};

impl Corpus {
    /// Runs `work` on the snapshot of `checker`, which was made with `options`, as a change with this `descent`.
    pub fn with_proposal<T>(
        &self,
        checker: &Checker,
        options: &CheckOptions,
        descent: &Descent<'_>,
        pusher: Option<Pusher<'_>>,
        work: impl FnOnce(&Proposal<'_>) -> Result<T, SnapshotError>,
    ) -> Result<T, StoreError> {
        let git = self.require_git()?;
        let ancestry = GitAncestry {
            corpus: self,
            git,
            brought: Span::new(git, descent.brought.clone()),
            since: Mutex::default(),
            descent,
            largest: checker.rules().limits().file_size,
        };
        let environment = self.environment(options);
        self.unless_objects_missing(work(&Proposal::new(
            checker,
            &environment,
            &ancestry,
            pusher,
        )))
    }
}
