//! The QA report: what needs a lead, what changed, where the corpus stands and what is wrong.

mod attention;
mod baseline;
mod changes;
mod links;
mod pairs;
mod point;

use corpus_checks::change::PeriodChanges;
use corpus_checks::{
    DocumentStatus, Evaluation, FileResult, Finding, Rules, Status, WorkflowOutline,
};
use corpus_finding::Code;
use corpus_repository::{Corpus, Revision};
use corpus_snapshot::StoreError;
use corpus_state::PushRecord;
use jiff::ZonedDateTime;
use serde::Serialize;

use self::attention::Attention;
use self::baseline::{Baseline, Period, PeriodKind};
use self::changes::Changes;
pub use self::links::{Links, check_link};
use self::pairs::{Pair, pair, versions};
pub use self::point::Point;
use crate::age::local_time;
use crate::causes::{Cause, FindingCounts, causes, findings_within};
use crate::counts::{Totals, TrackCounts};
use crate::filter::advice_if_unknown;
use crate::listing::Listing;
use crate::trend::{TrendBuilder, TrendMemory, TrendPoint, main_line};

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

/// All that a report says.
#[non_exhaustive]
pub struct Qa {
    pub content: Content,
    /// What it covers, for the next report to begin with.
    pub point: Point,
    /// Every finding in the report's collections.
    pub findings: Vec<Finding>,
    pub links: Links,
}

/// The sections of a report, with the keys of its JSON.
#[derive(Serialize)]
#[non_exhaustive]
pub struct Content {
    pub name: String,
    when: String,
    /// `None` for working files.
    revision: Option<String>,
    collections: Vec<String>,
    since: Period,
    pub summary: Totals,
    attention: Attention,
    changes: Changes,
    tracks: Vec<TrackCounts>,
    trend: Vec<TrendPoint>,
    #[serde(flatten)]
    counts: FindingCounts,
    causes: Listing<Cause>,
}

/// What the sections of a report are made from.
struct Subject<'a> {
    workflows: &'a [WorkflowOutline],
    documents: &'a [&'a DocumentStatus],
    changes: &'a PeriodChanges,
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
            if let Some(advice) = advice_if_unknown(name, known.collect()) {
                return Err(StoreError::UnknownCollection {
                    name: name.clone(),
                    advice,
                });
            }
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

    /// Drops the errors of other collections. `findings` are those of this scope.
    fn narrow(self, changes: &mut PeriodChanges, findings: &[Finding], rules: &Rules) {
        let is_of_own_document = |finding: &Finding| {
            let collection = rules.collection_of(finding.document_path());
            self.has(collection.map(|collection| &*collection.settings().name))
        };
        let is_own_schema = |fault: &Finding| {
            fault.is_about_schema() && findings.iter().any(|own| own.cause == fault.cause)
        };
        changes
            .errors_brought
            .retain(|error| is_of_own_document(error) || is_own_schema(error));
        changes.errors_fixed.retain(is_of_own_document);
    }

    fn findings(self, evaluation: &Evaluation) -> Vec<Finding> {
        findings_within(evaluation, &|result| self.has_result(result))
    }
}

impl Qa {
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
        let mut changes = match line.first().filter(|_| baseline.is_some()) {
            Some(tip) => baseline::changes_since(corpus, start, tip.id, revision, evaluation)?,
            None => PeriodChanges::default(),
        };
        scope.narrow(&mut changes, &findings, evaluation.rules());
        // The report has a list of its own for these.
        changes
            .errors_brought
            .retain(|error| error.code() != Code::ChangedAfterApproval);
        // A corpus that was imported in its first period came with its errors.
        if since.kind == PeriodKind::First && before.is_empty() {
            changes.errors_brought.clear();
        }
        let (pairs, removed) = pair(&versions(&documents, evaluation), &before, &changes.renamed);
        let subject = Subject {
            workflows,
            documents: &documents,
            changes: &changes,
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
        let trend = TrendBuilder::new(corpus, evaluation, scope.0).trace(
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
        let content = Content {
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
            changes: Changes::new(&subject, &removed),
            tracks,
            trend,
            counts: FindingCounts::of(&findings),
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
        })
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
