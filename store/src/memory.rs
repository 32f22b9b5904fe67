//! Checks with the help of what the daemon or the cache remembers, and without it when neither answers.

use std::sync::atomic::{AtomicBool, Ordering};

use corpus_checks::change::{Proposal, Pusher, Verdict, judge_proposal};
use corpus_checks::{Checker, Evaluation, Prior, Progress, Rules, Selection, SnapshotError};
use corpus_platform::files::is_root_in_other_users_folder;
use corpus_repository::{CheckOptions, Corpus, Descent, Revision};
use corpus_snapshot::StoreError;
use corpus_socket::{Connection, Request, Response};

/// The daemon and the cache of one corpus, as a command uses them.
pub struct StoredMemory<'a> {
    pub(crate) corpus: &'a Corpus,
    pub(crate) options: &'a CheckOptions,
    /// Set once the daemon has failed to answer, so that a hanging one is waited for once.
    pub(crate) daemon_failed: AtomicBool,
}

impl<'a> StoredMemory<'a> {
    /// With `options.no_cache`, it remembers nothing.
    pub fn new(corpus: &'a Corpus, options: &'a CheckOptions) -> Self {
        Self {
            corpus,
            options,
            daemon_failed: AtomicBool::new(false),
        }
    }

    /// Checks what `selection` asks for.
    pub fn check(
        &self,
        checker: &Checker,
        selection: &Selection,
        progress: Progress<'_>,
    ) -> Result<Evaluation, SnapshotError> {
        self.check_from(checker, selection, Prior::new(), progress)
    }

    /// The same, but the evaluation has no results of other files. So it need not load them.
    pub fn check_part(
        &self,
        checker: &Checker,
        selection: &Selection,
        progress: Progress<'_>,
    ) -> Result<Evaluation, SnapshotError> {
        if selection.is_everything() {
            return self.check(checker, selection, progress);
        }
        self.check_part_from(checker, selection, progress)
    }

    /// Judges the snapshot of `checker` as a change with this `descent`.
    pub fn judge_descent(
        &self,
        checker: &Checker,
        descent: &Descent<'_>,
        pusher: Option<Pusher<'_>>,
    ) -> Result<Verdict, StoreError> {
        let judge = |proposal: &Proposal<'_>| judge_proposal(proposal, self);
        self.corpus
            .with_proposal(checker, self.options, descent, pusher, judge)
    }

    /// A connection to a daemon that has checked under `rules`, and the commit that it checked.
    pub(crate) fn daemon(&self, rules: &Rules) -> Option<(Connection, Revision)> {
        if self.options.no_cache || self.daemon_failed.load(Ordering::Relaxed) {
            return None;
        }
        let reply = Connection::open(self.corpus.state_folder()).and_then(|mut connection| {
            let response = connection.ask(
                &Request::Index {
                    digest: rules.digest(),
                },
                Connection::PROMPT,
            )?;
            Ok((connection, response))
        });
        match reply {
            Ok((connection, Response::Index(revision))) => Some((connection, revision?)),
            _ => {
                self.daemon_failed.store(true, Ordering::Relaxed);
                None
            }
        }
    }

    /// A cache that root made in another user's repository would be closed to that user's hooks.
    pub(crate) fn is_root_as_guest(&self) -> bool {
        self.corpus
            .git()
            .is_some_and(|git| is_root_in_other_users_folder(git.folder()))
    }
}
