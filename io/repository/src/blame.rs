//! Finds the commit that brought each new error of a tip.
//!
//! Only the tip is ever judged, but against different commits. If an error is old compared with a
//! commit, that commit already has it. The search goes back from the tip while a parent has the
//! error, and ends at the commit whose parents do not. So an error that was fixed on the way is never
//! looked for, and the errors need no matching between versions beyond the gate's own.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use corpus_checks::Evaluation;
use corpus_finding::{Code, Family, Finding, Place};
use corpus_snapshot::{CommitId, Git, Graph, StoreError};

/// So many commits are tried one by one. Beyond them the search halves, and so it can miss that an
/// error was fixed and then made again.
const SINGLE_STEPS: usize = 30;
const LINES_KEPT: usize = 64;

/// How a [`Blame`] compares the tip with other commits.
pub trait Comparisons {
    /// The errors of the tip that are new compared with `commit`.
    fn new_errors(&mut self, commit: CommitId) -> Result<Vec<Finding>, StoreError>;

    /// All of `commit`, unless even its rules cannot be loaded.
    fn evaluate(&mut self, commit: CommitId) -> Result<Option<Evaluation>, StoreError>;

    /// A hash that is the same for two commits only if both have the error with this number, or
    /// neither. It saves comparisons.
    fn fingerprint(&mut self, _commit: CommitId, _error: usize) -> Option<u64> {
        None
    }
}

/// The search for the origins of some errors of a tip.
pub struct Blame<'a, C> {
    pub comparisons: C,
    graph: Graph,
    /// The commits that may have brought them.
    brought: HashSet<CommitId>,
    errors: &'a [&'a Finding],
    /// For each commit that has been tried, which of the errors it has.
    present: HashMap<CommitId, Vec<bool>>,
    /// The same, by the number of the error and a fingerprint.
    alike: HashMap<(usize, u64), bool>,
    /// The lines of first parents that have been followed, by their start.
    lines: HashMap<CommitId, Rc<[CommitId]>>,
}

impl<'a, C: Comparisons> Blame<'a, C> {
    /// `brought` are the commits that may have brought `errors`.
    pub fn new(git: &Git, brought: &[CommitId], errors: &'a [&'a Finding], comparisons: C) -> Self {
        Self {
            comparisons,
            graph: Graph::new(git),
            brought: brought.iter().copied().collect(),
            errors,
            present: HashMap::new(),
            alike: HashMap::new(),
            lines: HashMap::new(),
        }
    }

    /// Notes whether the commits with this fingerprint have an error.
    pub fn assume(&mut self, error: usize, fingerprint: u64, has_it: bool) {
        self.alike.entry((error, fingerprint)).or_insert(has_it);
    }

    /// The commit that brought an error of `tip`, unless it is older than all that arrived.
    pub fn origin(&mut self, tip: CommitId, error: usize) -> Result<Option<CommitId>, StoreError> {
        let mut start = tip;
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
        let line = self.line_from(start)?;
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

    /// `start` and those of its first parents that were brought. Most errors ask for the same few lines.
    fn line_from(&mut self, start: CommitId) -> Result<Rc<[CommitId]>, StoreError> {
        if let Some(line) = self.lines.get(&start) {
            return Ok(line.clone());
        }
        let mut line = vec![start];
        while let Some(parents) = self.graph.parents(line[line.len() - 1])?
            && let Some(parent) = parents.first().filter(|it| self.brought.contains(it))
        {
            line.push(*parent);
        }
        let line = Rc::<[_]>::from(line);
        if self.lines.len() < LINES_KEPT {
            self.lines.insert(start, line.clone());
        }
        Ok(line)
    }

    /// Whether `commit` has the error with this number.
    pub fn has(&mut self, commit: CommitId, error: usize) -> Result<bool, StoreError> {
        let fingerprint = self.comparisons.fingerprint(commit, error);
        if let Some(&known) = fingerprint.and_then(|it| self.alike.get(&(error, it))) {
            return Ok(known);
        }
        if !self.present.contains_key(&commit) {
            let present = self.errors_in(commit)?;
            self.present.insert(commit, present);
        }
        let has_it = self.present[&commit][error];
        self.alike
            .extend(fingerprint.map(|it| ((error, it), has_it)));
        Ok(has_it)
    }

    fn errors_in(&mut self, commit: CommitId) -> Result<Vec<bool>, StoreError> {
        let new = self.comparisons.new_errors(commit)?;
        let new: HashSet<(&Place, u64)> = new
            .iter()
            .map(|error| (&error.place, error.cause))
            .collect();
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
    fn obstacles(&mut self, commit: CommitId) -> Result<Option<Vec<Finding>>, StoreError> {
        let Some(evaluation) = self.comparisons.evaluate(commit)? else {
            return Ok(None);
        };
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
