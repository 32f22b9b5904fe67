//! The earlier state of the corpus that a report compares with.

use std::sync::Arc;

use corpus_checks::change::PeriodChanges;
use corpus_checks::{Checker, Evaluation, Prior, Selection, Snapshot, Status};
use corpus_repository::{Accepted, CheckOptions, Corpus, Revision};
use corpus_snapshot::{CommitId, DatedCommit, StoreError};
use jiff::{SignedDuration, ZonedDateTime};
use serde::Serialize;

use super::Point;
use crate::age::local_time;

/// How far a first report looks back.
const FIRST_PERIOD: SignedDuration = SignedDuration::from_hours(7 * 24);

/// Where the period of a report begins.
#[derive(Debug, Serialize)]
pub struct Period {
    pub kind: PeriodKind,
    pub when: Option<String>,
    /// The commit that is compared with, if there is one.
    pub commit: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum PeriodKind {
    /// At the point that was given.
    Given,
    /// At the time of that point, because its commit is no longer in the repository.
    CommitGone,
    /// There was no report before: a week ago, or at the first commit.
    First,
}

/// The corpus at the beginning of the period.
pub struct Baseline {
    pub evaluation: Evaluation,
    pub status: Status,
}

/// The period of a report, and the commit at its beginning. `line` is the history, newest first.
pub fn period(
    corpus: &Corpus,
    since: Option<&Point>,
    line: &[DatedCommit],
    now: &ZonedDateTime,
) -> (Period, Option<CommitId>) {
    let at = |moment| {
        line.iter()
            .find(|commit| commit.when <= moment)
            .or(line.last())
    };
    let (kind, when, commit) = match since {
        None => {
            let start = now
                .timestamp()
                .checked_sub(FIRST_PERIOD)
                .unwrap_or(now.timestamp());
            (
                PeriodKind::First,
                at(start).map(|commit| commit.when.max(start)),
                at(start).map(|commit| commit.id),
            )
        }
        Some(point) => match corpus
            .git()
            .zip(point.commit.as_ref())
            .map(|(git, commit)| git.resolve(commit))
            .transpose()
        {
            Ok(commit) => (PeriodKind::Given, Some(point.when), commit),
            Err(_) => (
                PeriodKind::CommitGone,
                Some(point.when),
                at(point.when).map(|commit| commit.id),
            ),
        },
    };
    let when = when.map(|when| local_time(when, now.time_zone()));
    (
        Period {
            kind,
            when,
            commit: commit.map(|commit| commit.to_string()),
        },
        commit,
    )
}

impl Baseline {
    /// Checks `snapshot`, reusing what still holds of `current`.
    pub fn new(
        corpus: &Corpus,
        snapshot: Arc<dyn Snapshot>,
        current: &Evaluation,
    ) -> Result<Self, StoreError> {
        let (options, today) = (CheckOptions::default(), current.rules());
        // Its own rules tell which documents were ready then, but steps compare only within one workflow.
        let own = corpus
            .rules(&*snapshot, &options)
            .ok()
            .filter(|own| own.workflow_outlines() == today.workflow_outlines());
        let rules = own.map_or_else(|| today.clone(), Arc::new);
        let prior = if rules.digest() == today.digest() {
            current.to_prior()
        } else {
            Prior::new()
        };
        let checker = Checker::new(rules, snapshot, &corpus.environment(&options));
        let evaluation = checker.evaluate(&Selection::default(), &prior, &|_, _| ())?;
        Ok(Self {
            status: evaluation.status(),
            evaluation,
        })
    }
}

/// What changed from `start`, or else from no files at all, to `revision`. `current` is the whole of that, and builds on `tip`.
pub fn changes_since(
    corpus: &Corpus,
    start: Option<CommitId>,
    tip: CommitId,
    revision: Revision,
    current: &Evaluation,
) -> Result<PeriodChanges, StoreError> {
    let options = CheckOptions::default();
    let checker = Checker::new(
        current.rules().clone(),
        corpus.snapshot(revision)?,
        &corpus.environment(&options),
    );
    let accepted = Accepted::new(corpus.require_git()?, start, Vec::new());
    corpus.with_proposal(
        &checker,
        &options,
        &accepted.descent(&[tip], start)?,
        None,
        |proposal| PeriodChanges::new(proposal, current),
    )
}

/// All of `commit` under the rules of `current`, reusing what still holds of that.
pub fn evaluate_like(
    corpus: &Corpus,
    commit: CommitId,
    current: &Evaluation,
) -> Result<Evaluation, StoreError> {
    let snapshot = corpus
        .require_git()?
        .passing_snapshot(commit, corpus.prefix())?;
    let environment = corpus.environment(&CheckOptions::default());
    let checker = Checker::new(current.rules().clone(), snapshot, &environment);
    Ok(checker.evaluate(&Selection::default(), &current.to_prior(), &|_, _| ())?)
}
