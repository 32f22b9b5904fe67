//! What the daemon knows about one state of a corpus.

use std::collections::HashSet;
use std::sync::Arc;

use corpus_analysis::standing::{Basis, Standing};
use corpus_checks::{Checker, Evaluation, Index, Input, InputState, Status, Target};
use corpus_finding::Code;
use corpus_repository::{CheckOptions, Corpus, Revision};
use jiff::Timestamp;

/// One state of a corpus, with all that questions about it need.
pub(crate) struct Scan {
    pub corpus: Corpus,
    pub revision: Revision,
    pub evaluation: Arc<Evaluation>,
    pub status: Arc<Status>,
    /// What kept the status from being complete.
    pub notices: Vec<String>,
    pub basis: Basis,
    /// Absent if files of a commit could not be read, since the gate must not build on their lost facts.
    pub index: Option<Arc<Index>>,
    pub checked_at: Timestamp,
    /// What results read beside their own files. Some of it may lie where nothing is watched.
    inputs: Vec<Input>,
    /// The Unix time from which the clock may change a result.
    pub expires: Option<i64>,
}

impl Scan {
    pub fn new(
        corpus: Corpus,
        revision: Revision,
        evaluation: Evaluation,
        checked_at: Timestamp,
    ) -> Self {
        let results = evaluation.results().iter();
        let lacks_objects = corpus.is_bare()
            && results
                .clone()
                .flat_map(|result| &result.findings)
                .any(|finding| finding.code() == Code::Unreadable);
        // A commit does not change, but a read of it can fail for a moment.
        let may_change =
            |input: &&Input| !corpus.is_bare() || matches!(input.state, InputState::Refused(_));
        let inputs: HashSet<&Input> = results
            .flat_map(|result| &result.inputs)
            .filter(may_change)
            .collect();
        let standing = Standing::of(&corpus, revision, &evaluation, &CheckOptions::default());
        Self {
            notices: standing.notices,
            basis: standing.basis,
            inputs: inputs.into_iter().cloned().collect(),
            expires: evaluation.expires(),
            index: (!lacks_objects).then(|| Arc::new(Index::new(&evaluation))),
            status: Arc::new(standing.status),
            evaluation: Arc::new(evaluation),
            corpus,
            revision,
            checked_at,
        }
    }

    pub fn lacks_downloads(&self) -> bool {
        let is_remote = |input: &Input| {
            matches!(
                self.evaluation.rules().locate(&input.uri),
                Target::Remote(_)
            )
        };
        !self.corpus.is_bare()
            && self
                .inputs
                .iter()
                .any(|input| matches!(input.state, InputState::Refused(_)) && is_remote(input))
    }

    pub fn still_holds(&self, revision: Revision, checker: &Checker) -> bool {
        self.revision == revision
            && self.evaluation.holds_at(Timestamp::now().as_second())
            && self.inputs.iter().all(|input| checker.is_current(input))
    }
}
