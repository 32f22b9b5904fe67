//! One document: where it stands, its findings in their source lines, and its timeline.

use std::collections::HashMap;

use corpus_analysis::counts::workflow_of;
use corpus_checks::Finding;
use serde::Serialize;
use serde_json::{Value, json};

use super::{PageError, Scan};
use crate::findings::{SourceLines, finding_json};
use crate::status::Row;
use crate::timeline::Timeline;

const MOST_FINDINGS: usize = 200;
/// The lines shown above and below a finding.
const CONTEXT: u32 = 2;
const LONGEST_LINE: usize = 200;

/// A source line in three parts, of which the second is what a finding points at.
#[derive(Debug, PartialEq, Serialize)]
struct Line {
    number: u32,
    before: String,
    marked: String,
    after: String,
}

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
    findings.sort_by_key(|finding| (finding.severity, &finding.place, &finding.code));

    let (snapshot, mut sources) = (scan.corpus.snapshot(scan.revision)?, HashMap::new());
    let shown = findings.iter().take(MOST_FINDINGS).map(|finding| {
        let place = &finding.place;
        let source = sources
            .entry(&place.path)
            .or_insert_with(|| SourceLines::read(&*snapshot, &place.path));
        let mut entry = json!(finding_json(finding));
        entry["source"] = json!(excerpt(source, place.line, place.column));
        entry
    });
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

/// The lines around a place, without the indentation that they share.
fn excerpt(source: &SourceLines, line: u32, column: u32) -> Vec<Line> {
    let numbers = line.saturating_sub(CONTEXT)..=line.saturating_add(CONTEXT);
    let lines: Vec<(u32, &str)> = numbers
        .filter_map(|number| Some((number, source.line(number)?)))
        .collect();
    let indentations = lines
        .iter()
        .filter_map(|(_, text)| text.find(|character| !matches!(character, ' ' | '\t')));
    let shared = indentations.min().unwrap_or(0);
    let each = lines.iter().map(|&(number, text)| {
        let column = (number == line).then(|| (column as usize).saturating_sub(shared + 1));
        Line::new(number, text.get(shared..).unwrap_or_default(), column)
    });
    each.collect()
}

impl Line {
    /// `column` counts the characters before the mark.
    fn new(number: u32, text: &str, column: Option<usize>) -> Self {
        let skipped = column.map_or(0, |column| column.saturating_sub(LONGEST_LINE / 2));
        let mut rest = text
            .chars()
            .skip(skipped)
            .map(|character| if character == '\t' { ' ' } else { character });
        let mut before = String::from(if skipped > 0 { "…" } else { "" });
        before.extend(rest.by_ref().take(column.unwrap_or(0) - skipped));
        let mut marked: String = rest.by_ref().take(LONGEST_LINE).collect();
        let mut after = marked.split_off(column.map_or(0, |_| token_length(&marked)));
        after.extend(rest.next().map(|_| '…'));
        Self {
            number,
            before,
            marked,
            after,
        }
    }
}

/// The bytes of the tag, attribute or word that `text` begins with.
fn token_length(text: &str) -> usize {
    let is_tag = text.starts_with('<');
    let mut quote = None;
    for (index, character) in text.char_indices().skip(1) {
        match (quote, character) {
            (None, '"' | '\'') => quote = Some(character),
            (Some(open), _) if open == character && !is_tag => return index + 1,
            (Some(open), _) if open == character => quote = None,
            (None, '>') if is_tag => return index + 1,
            (None, '<') => return index,
            (None, ' ' | '>') if !is_tag => return index,
            _ => {}
        }
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mark_covers_a_tag_an_attribute_or_a_word() {
        let marked = |column| Line::new(1, r#"é <l n="a > b">wörd two</l>"#, Some(column)).marked;
        assert_eq!(
            [2, 5, 15, 20, 99].map(marked),
            [r#"<l n="a > b">"#, r#"n="a > b""#, "wörd", "two", ""]
        );
    }

    #[test]
    fn a_long_line_is_cut_around_the_mark() {
        let line = Line::new(1, &format!("{0}<l>{0}", "ä".repeat(5000)), Some(5000));
        assert_eq!(
            (
                line.before.chars().count(),
                line.marked.as_str(),
                line.after.chars().count()
            ),
            (101, "<l>", 198)
        );
    }
}
