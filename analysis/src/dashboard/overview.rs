//! The overview: progress, its trend and what needs attention.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};

use corpus_checks::{Evaluation, Status};
use corpus_finding::Severity;
use corpus_repository::{Corpus, Revision};
use corpus_snapshot::{CommitId, StoreError};
use jiff::ZonedDateTime;
use jiff::civil::Date;
use serde::Serialize;

use super::{Catalogue, in_path_order};
use crate::causes::{Cause, FindingCounts};
use crate::counts::{Totals, TrackCounts, Waiting, waiting};
use crate::listing::Listing;
use crate::trend::{TrendBuilder, TrendMemory, TrendPoint, main_line, tip};

/// The list of documents has the rest.
const MOST_WAITING: usize = 8;

/// The overview of one repository, with the keys of its JSON.
#[derive(Serialize)]
pub struct Overview {
    summary: Totals,
    init_offers_workflow: bool,
    tracks: Vec<TrackCounts>,
    /// Those of `tracks` that have no workflow.
    status_values: Vec<TrackCounts>,
    trend: Vec<TrendPoint>,
    waiting: Vec<Waiting>,
    #[serde(flatten)]
    counts: FindingCounts,
    causes: Listing<Cause>,
    causes_by_severity: BTreeMap<Severity, usize>,
}

/// Keeps the last overview and catalogue of each repository, because they are slow to work out.
#[derive(Default)]
pub struct OverviewCache {
    repositories: Mutex<HashMap<String, Arc<Mutex<Memory>>>>,
    /// Apart from the overviews, so that a list does not wait for a trend.
    catalogues: Mutex<HashMap<String, Arc<LazyCatalogue>>>,
}

struct LazyCatalogue {
    evaluation: Weak<Evaluation>,
    catalogue: OnceLock<Arc<Catalogue>>,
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
    /// The causes in the repository called `name`. `status` is that of `evaluation`.
    pub fn catalogue(
        &self,
        name: &str,
        evaluation: &Arc<Evaluation>,
        status: &Status,
    ) -> Arc<Catalogue> {
        let evaluated = Arc::downgrade(evaluation);
        let mut catalogues = locked(&self.catalogues);
        let last = catalogues.get(name);
        let lazy = match last.filter(|last| last.evaluation.ptr_eq(&evaluated)) {
            Some(last) => last.clone(),
            None => Arc::new(LazyCatalogue {
                evaluation: evaluated,
                catalogue: OnceLock::new(),
            }),
        };
        catalogues.insert(name.to_owned(), lazy.clone());
        drop(catalogues);
        let build = || Arc::new(Catalogue::new(evaluation, status));
        lazy.catalogue.get_or_init(build).clone()
    }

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
            &self.catalogue(name, evaluation, status),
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
        catalogue: &Catalogue,
        now: &ZonedDateTime,
        memory: &mut TrendMemory,
    ) -> Result<Self, StoreError> {
        let (workflows, documents) = (&status.workflows, in_path_order(status));
        let mut tracks = TrackCounts::all(workflows, &documents);
        let line = main_line(corpus, revision, now)?;
        let trend = TrendBuilder::new(corpus, evaluation, &[])
            .with_status(status)
            .trace(&line, now, &mut tracks, memory);
        let mut waiting = waiting(workflows, &documents, now.timestamp());
        waiting.truncate(MOST_WAITING);
        Ok(Self {
            summary: Totals::of(workflows, &documents),
            init_offers_workflow: crate::counts::init_offers_workflow(&status.documents),
            status_values: Vec::from_iter(
                tracks.iter().filter(|it| it.workflow.is_none()).cloned(),
            ),
            tracks,
            trend,
            waiting,
            counts: catalogue.counts.clone(),
            causes: catalogue.frequent.clone(),
            causes_by_severity: catalogue.totals(),
        })
    }
}
