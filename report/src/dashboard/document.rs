//! One document: where it stands, its findings in their source lines, and its timeline.

use corpus_analysis::counts::workflow_of;
use corpus_finding::{Finding, TextRange};
use serde_json::{Value, json};

use super::{PageError, Scan};
use crate::findings::{RecentSources, finding_json};
use crate::status::Row;
use crate::timeline::Timeline;

const MOST_FINDINGS: usize = 200;
/// The lines shown above and below a finding.
const CONTEXT: u32 = 2;
const LONGEST_LINE: usize = 300;

pub(super) fn document(scan: &Scan<'_>, path: &str) -> Result<Value, PageError> {
    let documents = &scan.status.documents;
    let found = documents
        .binary_search_by(|document| document.path.as_str().cmp(path))
        .ok()
        .map(|index| &documents[index]);
    let (document, result) = found
        .zip(scan.evaluation.result(path))
        .ok_or_else(|| PageError::NoDocument(path.to_owned()))?;
    let mut findings: Vec<&Finding> = scan.evaluation.findings_of(result).collect();
    findings.sort_by_key(|finding| (finding.severity, &finding.place, finding.code_name()));

    let snapshot = scan.corpus.snapshot(scan.revision)?;
    let mut sources = RecentSources::new(&*snapshot);
    let shown = findings.iter().take(MOST_FINDINGS);
    let shown = shown.map(|finding| with_source(finding, &mut sources));
    let timeline = match Timeline::build(scan.corpus, scan.revision, path) {
        Ok(timeline) => json!({ "events": timeline.events, "notices": timeline.notices }),
        Err(error) => json!({ "events": [], "notices": [error.to_string()] }),
    };
    Ok(json!({
        "document": Row::of(document),
        "workflow": workflow_of(&scan.status.workflows, document),
        "findings": { "total": findings.len(), "entries": Vec::from_iter(shown) },
        "timeline": timeline,
    }))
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
    entry
}
