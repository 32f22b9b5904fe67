//! The overview.

use std::sync::{Arc, Weak};

use corpus_checks::Evaluation;
use corpus_store::{CommitId, StoreError};
use jiff::ZonedDateTime;
use jiff::civil::Date;
use serde_json::{Value, json};

use super::Scan;
use crate::causes::causes;
use crate::status::overview::{Totals, TrackCounts, waiting};
use crate::trend::{Tracer, TrendMemory, main_line, tip};

/// The list of documents has the rest.
const MOST_WAITING: usize = 8;
const MOST_CAUSES: usize = 12;

/// The last overview of a repository, and what the next can use of it.
#[derive(Default)]
pub(super) struct Memory {
    /// What it was made from, and on which day.
    made: Option<(Weak<Evaluation>, Option<CommitId>, Date)>,
    overview: Value,
    trend: TrendMemory,
}

impl Memory {
    pub fn overview(&mut self, scan: &Scan<'_>, now: &ZonedDateTime) -> Result<Value, StoreError> {
        let (evaluation, commit) = (
            Arc::downgrade(scan.evaluation),
            tip(scan.corpus, scan.revision)?,
        );
        if !self.made.as_ref().is_some_and(|made| {
            made.0.ptr_eq(&evaluation) && made.1 == commit && made.2 == now.date()
        }) {
            self.overview = overview(scan, now, &mut self.trend)?;
            self.made = Some((evaluation, commit, now.date()));
        }
        Ok(self.overview.clone())
    }
}

fn overview(
    scan: &Scan<'_>,
    now: &ZonedDateTime,
    memory: &mut TrendMemory,
) -> Result<Value, StoreError> {
    let (workflows, documents) = (
        &scan.status.workflows,
        Vec::from_iter(&scan.status.documents),
    );
    let mut tracks = TrackCounts::all(workflows, &documents);
    let line = main_line(scan.corpus, scan.revision, now)?;
    let trend =
        Tracer::new(scan.corpus, scan.evaluation, &[]).trace(&line, now, &mut tracks, memory);
    let mut waiting = waiting(workflows, &documents, now.timestamp());
    waiting.truncate(MOST_WAITING);
    let findings = scan.evaluation.findings();
    let counts = scan.evaluation.summary(&findings);
    let causes = causes(&findings, scan.evaluation, &|_| true, &|_| None);
    Ok(json!({
        "summary": Totals::of(workflows, &documents),
        "tracks": tracks,
        "trend": trend,
        "waiting": waiting,
        "errors": counts.errors,
        "warnings": counts.warnings,
        "causes": { "total": causes.len(), "entries": causes[..causes.len().min(MOST_CAUSES)] },
    }))
}
