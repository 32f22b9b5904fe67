//! Finds the commit that brought each new error of a tip.
//!
//! Only the tip is ever judged, but against different commits. If an error is old compared with a
//! commit, that commit already has it. The search goes back from the tip while a parent has the
//! error, and ends at the commit whose parents do not. So an error that was fixed on the way is never
//! looked for, and the errors need no matching between versions beyond the gate's own.

use std::collections::{HashMap, HashSet};

use corpus_checks::Selection;
use corpus_config::Block;
use corpus_finding::{Code, Family, Finding, Place, distinct_faults};
use corpus_repository::{Accepted, CheckOptions, Corpus, Descent, Revision};
use corpus_snapshot::{Baselines, CommitId, Graph, StoreError};
use corpus_store::StoredMemory;

use crate::gate::judge;
use crate::message::{Judged, source_lines};

/// So many commits are tried one by one. Beyond them the search halves, and so it can miss that an
/// error was fixed and then made again.
const SINGLE_STEPS: usize = 30;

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
    let mut search = Search {
        corpus,
        accepted,
        memory: StoredMemory::new(corpus, &options),
        graph: Graph::new(corpus.require_git()?),
        tip,
        brought: descent.brought.iter().copied().collect(),
        errors: &errors,
        present: HashMap::new(),
    };
    let mut blamed = Vec::new();
    for (number, &error) in errors.iter().enumerate() {
        blamed.extend(search.origin(number)?.map(|commit| Blamed {
            commit,
            error: error.clone(),
            source: source_lines(error, &*judged.snapshot),
        }));
    }
    Ok(blamed)
}

struct Search<'a> {
    corpus: &'a Corpus,
    accepted: &'a Accepted,
    memory: StoredMemory<'a>,
    graph: Graph,
    tip: CommitId,
    brought: HashSet<CommitId>,
    errors: &'a [&'a Finding],
    /// For each commit that has been tried, which of the errors it has.
    present: HashMap<CommitId, Vec<bool>>,
}

impl Search<'_> {
    /// The commit that brought an error, unless it is older than all that arrived.
    fn origin(&mut self, error: usize) -> Result<Option<CommitId>, StoreError> {
        let mut start = self.tip;
        'line: loop {
            let commit = self.earliest_in_line(start, error)?;
            let parents = self.graph.parents(commit)?.unwrap_or_default();
            for &parent in parents.iter() {
                if self.has(parent, error)? {
                    if !self.brought.contains(&parent) {
                        return Ok(None);
                    }
                    start = parent;
                    continue 'line;
                }
            }
            // After a rewritten history, the first commit may hold the work of many people.
            return Ok((!parents.is_empty()).then_some(commit));
        }
    }

    /// Follows the first parents of `start`, which has the error, for as long as they have it too.
    fn earliest_in_line(&mut self, start: CommitId, error: usize) -> Result<CommitId, StoreError> {
        let mut line = vec![start];
        while let Some(parents) = self.graph.parents(line[line.len() - 1])?
            && let Some(parent) = parents.first().filter(|it| self.brought.contains(it))
        {
            line.push(*parent);
        }
        let (mut with, mut without) = (0, line.len());
        while with + 1 < without {
            let next = if with < SINGLE_STEPS {
                with + 1
            } else {
                with.midpoint(without)
            };
            if self.has(line[next], error)? {
                with = next;
            } else {
                without = next;
            }
        }
        Ok(line[with])
    }

    fn has(&mut self, commit: CommitId, error: usize) -> Result<bool, StoreError> {
        if !self.present.contains_key(&commit) {
            let present = self.errors_in(commit)?;
            self.present.insert(commit, present);
        }
        Ok(self.present[&commit][error])
    }

    fn errors_in(&self, commit: CommitId) -> Result<Vec<bool>, StoreError> {
        let baselines = Baselines {
            commits: vec![commit],
            ..Baselines::default()
        };
        let (tip, descent) = (Revision::Commit(self.tip), self.accepted.given(&baselines));
        let verdict = judge(self.corpus, &self.memory, "", tip, &descent, None)?.verdict;
        let new = verdict.objections(Block::New).into_iter();
        let new: HashSet<(&Place, u64)> = new.map(|error| (&error.place, error.cause)).collect();
        let is_new = |error: &Finding| new.contains(&(&error.place, error.cause));

        let mut errors = self.errors.iter();
        if !errors.any(|error| is_new(error) && may_prevent_check(error)) {
            return Ok(self.errors.iter().map(|error| !is_new(error)).collect());
        }
        let obstacles = self.obstacles(commit)?;
        let was_there = |error: &Finding| match &obstacles {
            None => error.code() == Code::RulesInvalid,
            Some(obstacles) => obstacles.iter().any(|old| {
                (old.code(), old.cause) == (error.code(), error.cause)
                    && (old.is_about_schema() || old.place.path == error.place.path)
            }),
        };
        let errors = self.errors.iter();
        Ok(errors
            .map(|error| !is_new(error) || was_there(error))
            .collect())
    }

    /// What keeps files of `commit` from being checked, unless even its rules cannot be loaded.
    fn obstacles(&self, commit: CommitId) -> Result<Option<Vec<Finding>>, StoreError> {
        let options = CheckOptions::default();
        let checker = match self.corpus.checker(Revision::Commit(commit), &options) {
            Err(StoreError::Config(_)) => return Ok(None),
            checker => checker?,
        };
        let evaluation = (self.memory).check(&checker, &Selection::default(), &|_, _| ())?;
        let mut obstacles = evaluation.findings();
        obstacles.retain(|finding| finding.is_about_schema() || finding.code().stops_check());
        for result in evaluation.results() {
            obstacles.extend(result.gap_reasons().cloned());
            if result.document.as_ref().is_some_and(|it| !it.parsed) {
                obstacles.extend(result.findings.iter().cloned());
            }
        }
        Ok(Some(obstacles))
    }
}

/// The gate counts such an error against each edit that it cannot check, however old the error is.
fn may_prevent_check(error: &Finding) -> bool {
    let code = error.code();
    code.stops_check()
        || code == Code::RulesInvalid
        || matches!(code.family(), Family::Xml | Family::File | Family::Schema)
}
