//! One document: where it stands, its findings in their source lines, and its timeline.

use std::collections::BTreeMap;

use corpus_analysis::changes::{Comparer, DocumentChanges};
use corpus_analysis::counts::{in_review, workflow_of};
use corpus_analysis::handbook::{ElementLink, Shelf};
use corpus_analysis::qa::Links;
use corpus_analysis::timeline::{DocumentLog, Event, TimelineMemory, Timelines};
use corpus_checks::{Checker, DocumentStatus, Snapshot};
use corpus_finding::{Finding, TextRange};
use corpus_snapshot::StoreError;
use serde_json::{Value, json};

use super::{PageError, Scan};
use crate::changes::View;
use crate::findings::{RecentSources, explanation, finding_json};
use crate::status::Row;

pub(super) const MOST_FINDINGS: usize = 200;
/// Of the changes since the last review: the passages, and as many changes to the markup.
pub(super) const MOST_CHANGES: usize = 200;
/// The lines shown above and below a finding.
const CONTEXT: u32 = 2;
const LONGEST_LINE: usize = 300;

/// All that the page of a document could show.
pub(super) struct Details<'a> {
    pub document: &'a DocumentStatus,
    /// The most severe first.
    pub findings: Vec<&'a Finding>,
    pub events: Vec<Event>,
    notices: Vec<String>,
    /// What changed since the last review, if it waits for one.
    review: Option<Vec<DocumentChanges>>,
    /// For each of the first findings, the pages of a handbook that explain it.
    elements: Vec<Vec<ElementLink>>,
}

pub(super) fn document(
    scan: &Scan<'_>,
    shelf: &Shelf,
    path: &str,
    memory: &TimelineMemory,
) -> Result<Value, PageError> {
    let documents = &scan.status.documents;
    let index = documents
        .binary_search_by(|document| document.path.as_str().cmp(path))
        .map_err(|_| PageError::NoDocument(path.to_owned()))?;
    let read = || {
        let checker = scan.checker()?;
        let files = (scan.corpus, scan.revision);
        let (timelines, log) = memory.timeline(files, &checker, scan.evaluation, path)?;
        let details = Details::new(scan, &documents[index], log);
        let details = details.with_elements(scan, &checker, shelf);
        Ok(details.with_review(scan, &checker, &timelines))
    };
    let details = read().unwrap_or_else(|error| Details::new(scan, &documents[index], Err(error)));
    let findings = details.quote(MOST_FINDINGS, &*scan.corpus.snapshot(scan.revision)?, None);
    let mut content = details.content(scan, &findings, &details.events);
    content["explanations"] = details.explanations(MOST_FINDINGS);
    content["review"] = details.review(MOST_CHANGES);
    Ok(content)
}

impl<'a> Details<'a> {
    pub fn new(
        scan: &Scan<'a>,
        document: &'a DocumentStatus,
        log: Result<DocumentLog, StoreError>,
    ) -> Self {
        let result = scan.evaluation.result(&document.path).into_iter();
        let mut findings =
            Vec::from_iter(result.flat_map(|result| scan.evaluation.findings_of(result)));
        findings.sort_by_key(|finding| (finding.severity, &finding.place, finding.code_name()));
        let (events, notices) = match log {
            Ok(log) => (log.events, log.notices),
            Err(error) => (Vec::new(), vec![error.to_string()]),
        };
        Self {
            document,
            findings,
            events,
            notices,
            review: None,
            elements: Vec::new(),
        }
    }

    /// Adds the links from grammar findings to the handbooks on `shelf`.
    pub fn with_elements(self, scan: &Scan<'_>, checker: &Checker, shelf: &Shelf) -> Self {
        let shown = &self.findings[..self.findings.len().min(MOST_FINDINGS)];
        let elements = shelf.links(checker, scan.evaluation, &self.document.path, shown);
        Self { elements, ..self }
    }

    /// Adds what a reviewer must read. `checker` and `timelines` are those of the scan's revision.
    pub fn with_review(
        self,
        scan: &Scan<'_>,
        checker: &Checker,
        timelines: &Timelines<'_>,
    ) -> Self {
        let waiting = in_review(&scan.status.workflows, self.document);
        let waiting = Vec::from_iter(waiting.map(|track| track.name.as_str()));
        if waiting.is_empty() || scan.corpus.git().is_none() {
            return self;
        }
        let comparer = Comparer {
            corpus: scan.corpus,
            revision: scan.revision,
            checker,
        };
        let review = Some(comparer.for_review(timelines, &self.document.path, &waiting));
        Self { review, ..self }
    }

    /// The rows that the longest list of changes needs.
    pub fn change_count(&self) -> usize {
        let each = self.review.iter().flatten().map(|it| &it.diff.changes);
        let longest = each.map(|it| it.text.len().max(it.markup.len())).max();
        longest.unwrap_or(0).min(MOST_CHANGES)
    }

    /// The first `count` rows of each list of changes.
    pub fn review(&self, count: usize) -> Value {
        let views = |all: &Vec<DocumentChanges>| {
            Vec::from_iter(all.iter().map(|changes| View::of(changes, Some(count))))
        };
        json!(self.review.as_ref().map(views))
    }

    /// The first `count` findings with their source lines.
    pub fn quote(
        &self,
        count: usize,
        snapshot: &dyn Snapshot,
        links: Option<&Links>,
    ) -> Vec<Value> {
        let mut sources = RecentSources::new(snapshot);
        let each = self
            .findings
            .iter()
            .take(count)
            .enumerate()
            .map(|(index, finding)| {
                let mut entry = with_source(finding, &mut sources);
                if let Some(elements) = self.elements.get(index).filter(|it| !it.is_empty()) {
                    entry["handbook"] = json!(elements);
                }
                if let Some(link) = links.and_then(|links| links.to_finding(finding)) {
                    entry["link"] = link.into();
                }
                entry
            });
        each.collect()
    }

    /// How to fix the first `count` findings, by their codes.
    pub fn explanations(&self, count: usize) -> Value {
        let findings = self.findings.iter().take(count);
        let each = findings.map(|finding| (finding.code_name(), finding.code()));
        let codes = BTreeMap::from_iter(each).into_iter();
        Value::from_iter(codes.map(|(name, code)| (name, explanation(code))))
    }

    /// The content of a page that shows these of the findings and events.
    pub fn content(&self, scan: &Scan<'_>, findings: &[Value], events: &[Event]) -> Value {
        json!({
            "document": Row::of(self.document),
            "workflow": workflow_of(&scan.status.workflows, self.document),
            "findings": { "total": self.findings.len(), "entries": findings },
            "timeline": { "events": events, "notices": self.notices },
        })
    }
}

/// A finding as in JSON, with the source lines of its range and of each related one.
fn with_source(finding: &Finding, sources: &mut RecentSources<'_>) -> Value {
    let mut excerpt = |path: &str, range: TextRange, context: u32| {
        if !finding.code().shows_source() {
            return json!([]);
        }
        json!(sources.get(path).excerpt(range, context, LONGEST_LINE))
    };
    let mut entry = json!(finding_json(finding));
    entry["source"] = excerpt(&finding.place.path, finding.range(), CONTEXT);
    for (index, related) in finding.related_ranges().enumerate() {
        entry["related"][index]["source"] = excerpt(&related.place.path, related.range, 0);
    }
    let automatic = finding.automatic_fix();
    if let Some(index) = finding
        .fixes()
        .iter()
        .position(|fix| Some(fix) == automatic)
    {
        entry["fixes"][index]["automatic"] = true.into();
    }
    entry
}
