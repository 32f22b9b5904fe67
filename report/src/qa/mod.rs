//! The QA report: what needs a lead, what changed, where the corpus stands and what is wrong.

mod attention;
mod baseline;
mod changes;
mod comparison;
mod links;
mod listing;
mod point;

use std::sync::OnceLock;

use corpus_checks::{
    DocumentStatus, Evaluation, FileResult, Finding, Rules, Snapshot, Status, WorkflowOutline,
};
use corpus_store::{Corpus, PushRecord, Revision, StoreError};
use jiff::ZonedDateTime;
use serde::Serialize;

use self::attention::Attention;
use self::baseline::{Baseline, Period, PeriodKind};
use self::changes::Changes;
use self::comparison::{Pair, pair, versions};
use self::links::Links;
pub use self::links::check_link;
use self::listing::{Listing, Measure};
pub use self::point::Point;
use crate::age::local_time;
use crate::causes::{Cause, causes, findings_within};
use crate::sheet::Sheet;
use crate::status::overview::{Totals, TrackCounts};
use crate::status::require;
use crate::templates::render;
use crate::text::{counted, inert, shortened};
use crate::trend::{Tracer, TrendMemory, TrendPoint, main_line};

/// The HTML and the text together. Encoded for mail they grow by about two fifths, and so stay under 100 kB.
const MOST_BYTES: usize = 66_000;
const LONGEST_NAME: usize = 60;

/// What a report is to cover.
#[derive(Debug, Clone)]
pub struct QaOptions {
    /// What the last report covered. Without it, the report looks a week back.
    pub since: Option<Point>,
    /// The collections to report on. Empty means all.
    pub collections: Vec<String>,
    /// A URL with the fields `{path}`, `{line}`, `{column}` and `{commit}`.
    pub link: Option<String>,
    /// The present, in the time zone of the reader.
    pub now: ZonedDateTime,
}

/// A report, ready to be written in each format.
pub struct QaReport {
    content: Content,
    point: Point,
    findings: Vec<Finding>,
    links: Links,
    /// The HTML and the text, which are cut to size together.
    bodies: OnceLock<(String, String)>,
}

#[derive(Serialize)]
struct Content {
    version: u32,
    name: String,
    when: String,
    /// `None` for working files.
    revision: Option<String>,
    collections: Vec<String>,
    since: Period,
    summary: Totals,
    attention: Attention,
    changes: Changes,
    tracks: Vec<TrackCounts>,
    trend: Vec<TrendPoint>,
    errors: usize,
    warnings: usize,
    causes: Listing<Cause>,
}

/// What the sections of a report are made from.
struct Subject<'a> {
    evaluation: &'a Evaluation,
    snapshot: &'a dyn Snapshot,
    workflows: &'a [WorkflowOutline],
    documents: &'a [&'a DocumentStatus],
    findings: &'a [Finding],
    baseline: Option<&'a Baseline>,
    pairs: &'a [Pair<'a>],
    period: PeriodKind,
    pushes: &'a [PushRecord],
    links: &'a Links,
    now: &'a ZonedDateTime,
}

/// The collections that a report is about.
#[derive(Clone, Copy)]
struct Scope<'a>(&'a [String]);

impl<'a> Scope<'a> {
    fn new(collections: &'a [String], rules: &Rules) -> Result<Self, StoreError> {
        for name in collections {
            let known = rules
                .config()
                .collections
                .iter()
                .map(|collection| collection.name.as_str());
            require("corpus.toml has no collection", name, known.collect())
                .map_err(|error| StoreError::Other(error.to_string()))?;
        }
        Ok(Self(collections))
    }

    fn has(self, collection: Option<&String>) -> bool {
        self.0.is_empty() || collection.is_some_and(|name| self.0.contains(name))
    }

    fn has_result(self, result: &FileResult) -> bool {
        self.has(
            result
                .document
                .as_ref()
                .and_then(|document| document.collection.as_ref()),
        )
    }

    fn documents(self, status: &Status) -> Vec<&DocumentStatus> {
        status
            .documents
            .iter()
            .filter(|document| self.has(document.collection.as_ref()))
            .collect()
    }

    fn findings(self, evaluation: &Evaluation) -> Vec<Finding> {
        findings_within(evaluation, &|result| self.has_result(result))
    }
}

impl QaReport {
    /// The report on `evaluation`, which is of the whole of `revision`.
    pub fn build(
        corpus: &Corpus,
        evaluation: &Evaluation,
        revision: Revision,
        options: &QaOptions,
    ) -> Result<Self, StoreError> {
        let (now, scope) = (
            &options.now,
            Scope::new(&options.collections, evaluation.rules())?,
        );
        let (line, journal) = (main_line(corpus, revision, now)?, corpus.journal().read()?);
        let point = Point {
            when: now.timestamp(),
            commit: line.first().map(|tip| tip.id.to_string()),
            journal: journal.len(),
        };
        let links = Links::new(
            options.link.as_deref(),
            point.commit.as_deref(),
            corpus.prefix(),
        )?;
        let (since, start) = baseline::period(corpus, options.since.as_ref(), &line, now);
        let earlier = match start {
            Some(commit) => Some(
                corpus
                    .require_git()?
                    .passing_snapshot(commit, corpus.prefix())?,
            ),
            // The last report was made before the first commit.
            None if since.kind == PeriodKind::Given && !line.is_empty() => {
                Some(corpus.snapshot(Revision::Empty)?)
            }
            None => None,
        };
        let baseline = earlier
            .map(|snapshot| Baseline::new(corpus, snapshot, evaluation))
            .transpose()?;

        let (status, findings) = (evaluation.status(), scope.findings(evaluation));
        let (workflows, documents) = (&status.workflows, scope.documents(&status));
        let documents_before = baseline
            .as_ref()
            .map(|baseline| scope.documents(&baseline.status))
            .unwrap_or_default();
        let before = baseline
            .as_ref()
            .map(|baseline| versions(&documents_before, &baseline.evaluation))
            .unwrap_or_default();
        let findings_before = baseline
            .as_ref()
            .map(|baseline| scope.findings(&baseline.evaluation))
            .unwrap_or_default();
        let (pairs, removed) = pair(&versions(&documents, evaluation), &before);
        let subject = Subject {
            evaluation,
            snapshot: &*corpus.snapshot(revision)?,
            workflows,
            documents: &documents,
            findings: &findings,
            baseline: baseline.as_ref(),
            pairs: &pairs,
            period: since.kind,
            pushes: options
                .since
                .as_ref()
                .map_or(&journal, |point| point.later(&journal)),
            links: &links,
            now,
        };

        let mut tracks = TrackCounts::all(workflows, &documents);
        let trend = Tracer::new(corpus, evaluation, scope.0).trace(
            &line,
            now,
            &mut tracks,
            &mut TrendMemory::default(),
        );
        if baseline.is_some() {
            let tracks_before = TrackCounts::all(workflows, &documents_before);
            tracks
                .iter_mut()
                .for_each(|track| track.compare_with(&tracks_before));
        }
        let counts = evaluation.summary(&findings);
        let content = Content {
            version: crate::json::VERSION,
            name: name_of(corpus),
            when: local_time(now.timestamp(), now.time_zone()),
            revision: point
                .commit
                .clone()
                .filter(|_| matches!(revision, Revision::Commit(_))),
            collections: options.collections.clone(),
            since,
            summary: Totals::of(workflows, &documents),
            attention: Attention::new(&subject),
            changes: Changes::new(&subject, &removed, &findings_before),
            tracks,
            trend,
            errors: counts.errors,
            warnings: counts.warnings,
            causes: causes(
                &findings,
                evaluation,
                &|result| scope.has_result(result),
                &|finding| links.to_finding(finding),
            )
            .into_iter()
            .collect(),
        };
        Ok(Self {
            content,
            point,
            findings,
            links,
            bodies: OnceLock::new(),
        })
    }

    /// What this report covers, for the next one to begin with.
    pub fn point(&self) -> Point {
        self.point.clone()
    }

    /// One line without control characters.
    pub fn subject(&self) -> String {
        let Totals {
            documents,
            in_workflow,
            ready,
            waiting,
            failing,
            unchecked,
            ..
        } = self.content.summary;
        let mut parts = vec![if in_workflow > 0 {
            format!("{ready} of {in_workflow} ready")
        } else {
            counted(documents, "document")
        }];
        for (count, condition) in [
            (waiting, "waiting for review"),
            (failing, "failing"),
            (unchecked, "unchecked"),
        ] {
            parts.extend((count > 0).then(|| format!("{count} {condition}")));
        }
        format!(
            "QA report for {}: {}",
            inert(&shortened(&self.content.name, LONGEST_NAME)),
            parts.join(", ")
        )
    }

    /// Plain text.
    pub fn text(&self) -> String {
        self.bodies().1.clone()
    }

    /// One self-contained page that mail programs render.
    pub fn html(&self) -> String {
        self.bodies().0.clone()
    }

    /// Every finding, one on each line.
    pub fn csv(&self) -> String {
        let mut bytes = Vec::new();
        // Writing to memory does not fail.
        let _ = self.write_csv(Sheet::new(&mut bytes));
        String::from_utf8_lossy(&bytes).into_owned()
    }

    /// The report with all its lists at full length.
    pub fn json(&self) -> String {
        serde_json::to_string_pretty(&self.content).unwrap_or_default() + "\n"
    }

    fn bodies(&self) -> &(String, String) {
        self.bodies.get_or_init(|| {
            let mut content = serde_json::to_value(&self.content).unwrap_or_default();
            let (mut bodies, mut is_abridged) = (Default::default(), false);
            for measure in Measure::ALL {
                is_abridged |= measure.cut(&mut content, "");
                content["is_abridged"] = is_abridged.into();
                bodies = (
                    render("report.html", &content),
                    render("report.txt", &content),
                );
                if String::len(&bodies.0) + String::len(&bodies.1) <= MOST_BYTES {
                    break;
                }
            }
            bodies
        })
    }

    fn write_csv(&self, mut sheet: Sheet<&mut Vec<u8>>) -> std::io::Result<()> {
        sheet.record([
            "path", "line", "column", "severity", "code", "message", "document", "link",
        ])?;
        for finding in &self.findings {
            let (place, link) = (
                &finding.place,
                self.links.to_finding(finding).unwrap_or_default(),
            );
            let (line, column) = (place.line.to_string(), place.column.to_string());
            sheet.record([
                &place.path,
                &line,
                &column,
                finding.severity.name(),
                &finding.code,
                &finding.message,
                finding.document_path(),
                &link,
            ])?;
        }
        sheet.finish()
    }
}

fn name_of(corpus: &Corpus) -> String {
    let name = corpus
        .root()
        .file_name()
        .unwrap_or_default()
        .to_string_lossy();
    name.strip_suffix(".git").unwrap_or(&name).to_owned()
}
