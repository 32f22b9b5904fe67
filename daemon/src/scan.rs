//! What the daemon knows about one state of a corpus.

use std::collections::HashSet;
use std::sync::{Arc, LazyLock};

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
    /// Made only when the scan before this one is gone, so that a daemon never holds two.
    pub status: LazyLock<Arc<Status>, Box<dyn FnOnce() -> Arc<Status> + Send>>,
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
    /// `last` is the scan before, if that had the same rules.
    pub fn new(
        corpus: Corpus,
        revision: Revision,
        evaluation: Evaluation,
        checked_at: Timestamp,
        last: Option<&Self>,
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
        let inputs = inputs.into_iter().cloned().collect();
        let updated = last.filter(|_| !lacks_objects).and_then(|last| {
            let index = last.index.as_ref()?.updated(&evaluation);
            evaluation.join_after(&last.evaluation, &index);
            Some(index)
        });
        let standing =
            Standing::from_history(&corpus, revision, &evaluation, &CheckOptions::default());
        let index = updated.or_else(|| (!lacks_objects).then(|| Index::new(&evaluation)));
        let (evaluation, dated_rows) = (Arc::new(evaluation), standing.status.documents);
        let source = evaluation.clone();
        Self {
            notices: standing.notices,
            basis: standing.basis,
            inputs,
            expires: evaluation.expires(),
            index: index.map(Arc::new),
            status: LazyLock::new(Box::new(move || Arc::new(source.status_with(dated_rows)))),
            evaluation,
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

    pub fn has_results_of(&self, evaluation: &Evaluation) -> bool {
        let (own, others) = (self.evaluation.results(), evaluation.results());
        let is_same = |(one, other)| Arc::ptr_eq(one, other) || one == other;
        own.len() == others.len() && own.iter().zip(others).all(is_same)
    }

    pub fn still_holds(&self, revision: Revision, checker: &Checker) -> bool {
        self.revision == revision
            && self.evaluation.holds_at(Timestamp::now().as_second())
            && self.inputs.iter().all(|input| checker.is_current(input))
    }
}
