//! The checked snapshots from which a comparison starts: the daemon's, or else a stored one.

use std::sync::atomic::Ordering;
use std::sync::{Mutex, PoisonError};

use corpus_checks::change::{Anchor, Memory};
use corpus_checks::{
    Checker, ContentId, Evaluation, Prior, Query, ReadError, Rules, Selection, SnapshotError,
    StoredIndex,
};
use corpus_repository::Revision;

use crate::StoredMemory;

/// Each comparison checks again what has changed since its anchor. Beyond these limits, a new anchor is cheaper.
const MOST_CHANGED_FILES: usize = 32;
const MOST_CHANGED_BYTES: usize = 512 << 10;

impl Memory for StoredMemory<'_> {
    fn anchor(&self, rules: &Rules) -> Option<Anchor<'_>> {
        // Working files may have changed since the daemon looked, so only a commit can be an anchor.
        let (connection, revision) = self
            .daemon(rules)
            .filter(|(_, revision)| matches!(revision, Revision::Commit(_)))?;
        let connection = Mutex::new(connection);
        let ask = move |query: &Query| {
            let answer = connection
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .query(query);
            self.daemon_failed
                .fetch_or(answer.is_err(), Ordering::Relaxed);
            answer.map_err(|error| SnapshotError(error.to_string()))
        };
        Some(Anchor {
            snapshot: self.corpus.snapshot(revision).ok()?,
            ask: Box::new(ask),
        })
    }

    fn stored_anchor(&self, near: &Checker) -> Option<Anchor<'_>> {
        let files = self.index_files(near)?;
        let own_tree = near.snapshot().tree_id()?;
        let stored = || files.index().and_then(|it| Some((it.tree_for(near)?, it)));
        let mut close = stored().filter(|(tree, it)| self.is_close(it, *tree, near) == Some(true));
        if close.is_none() {
            let evaluation = self.check_as_anchor(near).ok()?;
            close = stored().filter(|(tree, _)| *tree == own_tree);
            if close.is_none() {
                return Some(Anchor::in_memory(near, &evaluation));
            }
        }
        let (tree, index) = close?;
        let git = self.corpus.git()?;
        let ask = move |query: &Query| index.answer(query).inspect_err(|_| files.discard_index());
        Some(Anchor {
            snapshot: git.snapshot_of_tree(tree, self.corpus.prefix()).ok()?,
            ask: Box::new(ask),
        })
    }

    fn evaluate(&self, checker: &Checker, prior: Prior) -> Result<Evaluation, SnapshotError> {
        self.check_from(checker, &Selection::default(), prior, &|_, _| ())
    }
}

impl StoredMemory<'_> {
    /// Whether little has changed from `tree`, whose results `index` has, to the snapshot of `near`.
    fn is_close(&self, index: &StoredIndex, tree: ContentId, near: &Checker) -> Option<bool> {
        // `git gc` may have removed the tree. With a handle of its own, that is no missing object of this job.
        let git = self.corpus.git()?.fresh();
        let then = git.snapshot_of_tree(tree, self.corpus.prefix()).ok()?;
        then.names_in("").ok()?;
        let changed = then.changed_from(&**near.snapshot())?.ok()?;
        if changed.len() + index.count_outdated(near).ok()? > MOST_CHANGED_FILES {
            return Some(false);
        }
        let now = git.snapshot_of_tree(near.snapshot().tree_id()?, self.corpus.prefix());
        let (now, mut allowed) = (now.ok()?, MOST_CHANGED_BYTES);
        for path in changed.iter().filter(|path| near.rules().is_read(path)) {
            match now.read(path, allowed) {
                Ok(content) => allowed -= content.bytes.len(),
                Err(ReadError::TooLarge(_)) => return Some(false),
                Err(_) => {}
            }
        }
        Some(true)
    }
}
