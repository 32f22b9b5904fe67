//! The overview: progress, its trend and what needs attention.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use corpus_checks::{Evaluation, Status};
use corpus_repository::{Corpus, Revision};
use corpus_snapshot::{CommitId, StoreError};
use jiff::ZonedDateTime;
use jiff::civil::Date;
use serde::Serialize;

use crate::causes::{Cause, FindingCounts, causes};
use crate::counts::{Totals, TrackCounts, Waiting, waiting};
use crate::listing::Listing;
use crate::trend::{TrendBuilder, TrendMemory, TrendPoint, main_line, tip};

/// The list of documents has the rest.
const MOST_WAITING: usize = 8;
const MOST_CAUSES: usize = 12;
/// A bookmark of a cause should still work when other causes have become more frequent.
const MOST_INDEXED_CAUSES: usize = 100;

/// The overview of one repository, with the keys of its JSON.
#[derive(Serialize)]
pub struct Overview {
    summary: Totals,
    tracks: Vec<TrackCounts>,
    trend: Vec<TrendPoint>,
    waiting: Vec<Waiting>,
    #[serde(flatten)]
    counts: FindingCounts,
    causes: Listing<Cause>,
    /// The ids of the most frequent causes, beginning with those that are shown.
    #[serde(skip)]
    pub(super) cause_ids: Vec<String>,
}

/// Keeps the last overview of each repository, because its trend is slow to work out.
#[derive(Default)]
pub struct OverviewCache {
    repositories: Mutex<HashMap<String, Arc<Mutex<Memory>>>>,
}

#[derive(Default)]
struct Memory {
    last: Option<Cached>,
    trend: TrendMemory,
}

/// An overview, and what it was made from.
struct Cached {
    overview: Arc<Overview>,
    evaluation: Weak<Evaluation>,
    commit: Option<CommitId>,
    day: Date,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl OverviewCache {
    /// The overview of the repository called `name`. `evaluation` and `status` are those of `revision`.
    pub fn overview(
        &self,
        name: &str,
        corpus: &Corpus,
        revision: Revision,
        evaluation: &Arc<Evaluation>,
        status: &Status,
        now: &ZonedDateTime,
    ) -> Result<Arc<Overview>, StoreError> {
        let memory = Arc::clone(
            locked(&self.repositories)
                .entry(name.to_owned())
                .or_default(),
        );
        let mut memory = locked(&memory);
        let (source, commit) = (Arc::downgrade(evaluation), tip(corpus, revision)?);
        if let Some(last) = &memory.last
            && last.evaluation.ptr_eq(&source)
            && last.commit == commit
            && last.day == now.date()
        {
            return Ok(last.overview.clone());
        }
        let overview = Arc::new(Overview::new(
            corpus,
            revision,
            evaluation,
            status,
            now,
            &mut memory.trend,
        )?);
        memory.last = Some(Cached {
            overview: overview.clone(),
            evaluation: source,
            commit,
            day: now.date(),
        });
        Ok(overview)
    }
}

impl Overview {
    fn new(
        corpus: &Corpus,
        revision: Revision,
        evaluation: &Evaluation,
        status: &Status,
        now: &ZonedDateTime,
        memory: &mut TrendMemory,
    ) -> Result<Self, StoreError> {
        let (workflows, documents) = (&status.workflows, Vec::from_iter(&status.documents));
        let mut tracks = TrackCounts::all(workflows, &documents);
        let line = main_line(corpus, revision, now)?;
        let trend =
            TrendBuilder::new(corpus, evaluation, &[]).trace(&line, now, &mut tracks, memory);
        let mut waiting = waiting(workflows, &documents, now.timestamp());
        waiting.truncate(MOST_WAITING);
        let findings = evaluation.findings();
        let mut causes = Listing::from_iter(causes(&findings, evaluation, &|_| true, &|_| None));
        let frequent = causes.entries.iter().take(MOST_INDEXED_CAUSES);
        let cause_ids = frequent.filter_map(|cause| cause.id.clone()).collect();
        causes.entries.truncate(MOST_CAUSES);
        Ok(Self {
            summary: Totals::of(workflows, &documents),
            tracks,
            trend,
            waiting,
            counts: FindingCounts::of(&findings),
            causes,
            cause_ids,
        })
    }
}
