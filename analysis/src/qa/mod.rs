//! The QA report: what needs a lead, what changed, where the corpus stands and what is wrong.

mod attention;
mod baseline;
mod changes;
mod links;
mod origins;
mod overrides;
mod pairs;
mod point;
mod scope;

use corpus_checks::change::PeriodChanges;
use corpus_checks::{DocumentStatus, Evaluation, Finding, Status, WorkflowOutline};
use corpus_finding::Code;
use corpus_repository::{CheckOptions, Corpus, Revision};
use corpus_snapshot::{CommitId, DatedCommit, StoreError};
use corpus_state::{Outcome, PushRecord};
use jiff::ZonedDateTime;
use serde::Serialize;

use self::attention::Attention;
use self::baseline::{Baseline, Period, PeriodKind};
use self::changes::Changes;
pub use self::links::{Links, check_link};
use self::origins::Present;
use self::pairs::{Pair, pair, versions};
pub use self::point::Point;
use self::scope::Scopes;
use crate::age::local_time;
use crate::causes::{Cause, FindingCounts, causes};
use crate::counts::{Totals, TrackCounts};
use crate::filter::{advice_if_unknown, is_same_person, names_person};
use crate::listing::Listing;
use crate::pushes::is_by_host;
use crate::standing::Standing;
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
    /// Every finding of the report's documents.
    pub findings: Vec<Finding>,
    pub links: Links,
    /// If no entry names the editor, what to write instead.
    pub advice_on_unknown_editor: Option<String>,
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
    /// The one editor whom it is for.
    pub who: Option<String>,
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
    who: Option<&'a str>,
    links: &'a Links,
    now: &'a ZonedDateTime,
    /// `None` without a commit.
    present: Option<Present<'a>>,
    /// The commit at the beginning of the period.
    start: Option<CommitId>,
}

impl Content {
    /// How often work was sent back to the editor whom it is for, and has not moved on.
    pub fn sent_back_to_editor(&self) -> usize {
        self.attention
            .sent_back
            .as_ref()
            .map_or(0, |list| list.total)
    }

    /// Whether the first section lists anything.
    pub fn needs_attention(&self) -> bool {
        !self.attention.is_empty()
    }
}

impl Subject<'_> {
    /// The pushes of the editor, or else of everyone. The latest comes first.
    fn own_pushes(&self) -> impl Iterator<Item = &PushRecord> {
        self.pushes.iter().rev().filter(|record| {
            let is_pusher = |who| {
                record
                    .who
                    .as_ref()
                    .is_some_and(|name| is_same_person(who, name))
            };
            self.who.is_none_or(is_pusher)
        })
    }

    /// The overrides among those pushes: first the ones with errors left, then the ones without.
    fn overrides(&self, line: &[DatedCommit]) -> (Vec<&PushRecord>, Vec<&PushRecord>) {
        let mut judged = 0;
        let is_open = |record: &&PushRecord| {
            judged += 1;
            let is_fixed = |present| overrides::is_fixed(record, present, line);
            judged > overrides::MOST_JUDGED || !self.present.as_ref().is_some_and(is_fixed)
        };
        let pushes = self.own_pushes();
        pushes
            .filter(|record| record.verdict == Outcome::Overridden)
            .partition(is_open)
    }
}

impl Qa {
    /// The report on `evaluation`, which is of the whole of `revision`. With `who`, it is for that editor.
    pub fn build(
        corpus: &Corpus,
        evaluation: &Evaluation,
        revision: Revision,
        options: &QaOptions,
        who: Option<&str>,
    ) -> Result<Self, StoreError> {
        let now = &options.now;
        let mut scopes = Scopes::new(&options.collections, evaluation.rules())?;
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

        let mut changes = match line.first().filter(|_| baseline.is_some()) {
            Some(tip) => baseline::changes_since(corpus, start, tip.id, revision, evaluation)?,
            None => PeriodChanges::default(),
        };
        let status = Standing::of(corpus, revision, evaluation, &CheckOptions::default()).status;
        let earlier_documents = baseline.as_ref().map_or(&[][..], |it| &it.status.documents);
        if let Some(who) = who {
            scopes.limit_to_editor(
                who,
                evaluation,
                &status,
                earlier_documents,
                &changes.renamed,
            );
        }
        let (scope, findings) = (&scopes.now, scopes.now.findings(evaluation));
        let (workflows, documents) = (&status.workflows, scope.documents(&status));
        let documents_before = baseline
            .as_ref()
            .map(|baseline| scopes.before.documents(&baseline.status))
            .unwrap_or_default();
        let before = baseline
            .as_ref()
            .map(|baseline| versions(&documents_before, &baseline.evaluation))
            .unwrap_or_default();
        scopes.narrow(&mut changes, &findings, evaluation, baseline.as_ref());
        // The report has a list of its own for these.
        changes
            .errors_brought
            .retain(|error| error.code() != Code::ChangedAfterApproval);
        // A corpus that was imported in its first period came with its errors.
        if since.kind == PeriodKind::First && scopes.were_empty(baseline.as_ref()) {
            changes.errors_brought.clear();
        }
        let (pairs, removed) = pair(&versions(&documents, evaluation), &before, &changes.renamed);
        let pushes = pushes_since(options.since.as_ref(), &journal);
        let subject = Subject {
            workflows,
            documents: &documents,
            changes: &changes,
            baseline: baseline.as_ref(),
            pairs: &pairs,
            period: since.kind,
            pushes: &pushes,
            who,
            links: &links,
            now,
            present: line.first().map(|tip| Present {
                corpus,
                evaluation,
                revision,
                tip: tip.id,
            }),
            start,
        };
        let (open_overrides, fixed_overrides) = subject.overrides(&line);

        let mut tracks = TrackCounts::all(workflows, &documents);
        let trend = TrendBuilder::new(corpus, evaluation, &options.collections)
            .with_status(&status)
            .only(scope.paths.as_ref())
            .trace(&line, now, &mut tracks, &mut TrendMemory::default());
        if baseline.is_some() {
            let tracks_before = TrackCounts::all(workflows, &documents_before);
            tracks
                .iter_mut()
                .for_each(|track| track.compare_with(&tracks_before));
        }
        let content = Content {
            name: corpus_name(corpus),
            when: local_time(now.timestamp(), now.time_zone()),
            revision: point
                .commit
                .clone()
                .filter(|_| matches!(revision, Revision::Commit(_))),
            collections: options.collections.clone(),
            who: who.map(str::to_owned),
            since,
            summary: Totals::of(workflows, &documents),
            attention: Attention::new(&subject, &open_overrides),
            changes: Changes::new(&subject, &removed, &fixed_overrides),
            tracks,
            trend,
            counts: FindingCounts::of(findings.iter()),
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
            advice_on_unknown_editor: who
                .filter(|_| documents.is_empty())
                .and_then(|who| advice_on_editor(who, &status)),
        })
    }
}

/// The pushes that people made after `since`.
fn pushes_since(since: Option<&Point>, journal: &[PushRecord]) -> Vec<PushRecord> {
    let later = since.map_or(journal, |point| point.later(journal)).iter();
    later
        .filter(|record| !is_by_host(record))
        .cloned()
        .collect()
}

fn advice_on_editor(who: &str, status: &Status) -> Option<String> {
    let documents = &status.documents;
    if documents.iter().any(|document| names_person(document, who)) {
        return None;
    }
    let pointers = documents.iter().flat_map(|document| &document.contributors);
    let names = pointers.map(|pointer| pointer.rsplit('#').next().unwrap_or(pointer));
    advice_if_unknown(who, names.collect())
}

/// The name of the corpus's folder, for a heading.
pub fn corpus_name(corpus: &Corpus) -> String {
    let name = corpus
        .root()
        .file_name()
        .unwrap_or_default()
        .to_string_lossy();
    name.strip_suffix(".git").unwrap_or(&name).to_owned()
}
