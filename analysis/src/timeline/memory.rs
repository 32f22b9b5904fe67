//! Remembers the latest timelines, so that a page that is opened again does not read the history again.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use corpus_checks::{Checker, Evaluation};
use corpus_repository::{Corpus, Revision};
use corpus_snapshot::{CommitId, StoreError};

use super::past::{Logs, Past};
use super::{DocumentLog, Timelines};
use crate::trend::tip;

const KEPT: usize = 64;

#[derive(Default)]
pub struct TimelineMemory(Mutex<VecDeque<Arc<Kept>>>);

struct Kept {
    evaluation: Weak<Evaluation>,
    tip: Option<CommitId>,
    path: String,
    logs: Arc<Logs>,
    timeline: DocumentLog,
}

impl TimelineMemory {
    /// The timeline of the document at `path`, and what answers further questions about it.
    /// `checker` and `evaluation` are those of `revision`.
    pub fn timeline<'a>(
        &self,
        (corpus, revision): (&'a Corpus, Revision),
        checker: &'a Checker,
        evaluation: &Arc<Evaluation>,
        path: &str,
    ) -> Result<(Timelines<'a>, Result<DocumentLog, StoreError>), StoreError> {
        let (evaluation, tip) = (Arc::downgrade(evaluation), tip(corpus, revision)?);
        let all = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let is_it =
            |it: &&Arc<Kept>| it.evaluation.ptr_eq(&evaluation) && it.tip == tip && it.path == path;
        let known = all().iter().find(is_it).cloned();
        if let Some(known) = known {
            let timelines = Timelines {
                checker,
                past: Past::new(corpus, checker, revision)?,
                prepared: known.logs.clone(),
            };
            return Ok((timelines, Ok(known.timeline.clone())));
        }
        let timelines = Timelines::new(corpus, checker, revision, &[path])?;
        let timeline = timelines.of(path);
        // A fetch can close a gap in the history, and change nothing else.
        if let Some(timeline) = timeline.as_ref().ok().filter(|it| it.gap.is_none()) {
            let mut all = all();
            all.retain(|it| it.evaluation.strong_count() > 0);
            all.truncate(KEPT - 1);
            all.push_front(Arc::new(Kept {
                evaluation,
                tip,
                path: path.to_owned(),
                logs: timelines.prepared.clone(),
                timeline: timeline.clone(),
            }));
        }
        Ok((timelines, timeline))
    }
}
