//! Names the commit that brought each new error of a tip, as the gate judges it.

use corpus_checks::{Evaluation, Selection};
use corpus_config::Block;
use corpus_finding::{Finding, distinct_faults};
use corpus_report::findings::RecentSources;
use corpus_repository::{Accepted, Blame, CheckOptions, Comparisons, Corpus, Descent, Revision};
use corpus_snapshot::{Baselines, CommitId, StoreError};
use corpus_store::StoredMemory;

use crate::gate::judge;
use crate::message::{Judged, source_lines};

/// An error of a tip, and the commit that brought it.
#[non_exhaustive]
pub struct Blamed {
    /// The commit.
    pub commit: CommitId,
    /// The error, with its place in the tip.
    pub error: Finding,
    /// The rows that show that place.
    pub source: Vec<String>,
}

/// The errors of the tip, which `judged` is about, that come from a commit of `descent`.
pub(super) fn find(
    corpus: &Corpus,
    accepted: &Accepted,
    descent: &Descent<'_>,
    judged: &Judged,
) -> Result<Vec<Blamed>, StoreError> {
    let Some(&tip) = descent.brought.first() else {
        return Ok(Vec::new());
    };
    let errors = distinct_faults(judged.verdict.objections(Block::New));
    let errors: Vec<&Finding> = errors.iter().map(|fault| fault.finding).collect();
    let options = CheckOptions::default();
    let gate = Gate {
        corpus,
        accepted,
        memory: StoredMemory::new(corpus, &options),
        tip,
    };
    let mut blame = Blame::new(corpus.require_git()?, &descent.brought, &errors, gate);
    let (mut blamed, mut sources) = (Vec::new(), RecentSources::new(&*judged.snapshot));
    for (number, &error) in errors.iter().enumerate() {
        blamed.extend(blame.origin(tip, number)?.map(|commit| Blamed {
            commit,
            error: error.clone(),
            source: source_lines(error, &mut sources),
        }));
    }
    Ok(blamed)
}

struct Gate<'a> {
    corpus: &'a Corpus,
    accepted: &'a Accepted,
    memory: StoredMemory<'a>,
    tip: CommitId,
}

impl Comparisons for Gate<'_> {
    fn new_errors(&mut self, commit: CommitId) -> Result<Vec<Finding>, StoreError> {
        let baselines = Baselines {
            commits: vec![commit],
            ..Baselines::default()
        };
        let (tip, descent) = (Revision::Commit(self.tip), self.accepted.given(&baselines));
        let verdict = judge(self.corpus, &self.memory, "", tip, &descent, None)?.verdict;
        Ok(verdict
            .objections(Block::New)
            .into_iter()
            .cloned()
            .collect())
    }

    fn evaluate(&mut self, commit: CommitId) -> Result<Option<Evaluation>, StoreError> {
        let options = CheckOptions::default();
        let checker = match self.corpus.checker(Revision::Commit(commit), &options) {
            Err(StoreError::Config(_)) => return Ok(None),
            checker => checker?,
        };
        let evaluation = (self.memory).check(&checker, &Selection::default(), &|_, _| ())?;
        Ok(Some(evaluation))
    }
}
