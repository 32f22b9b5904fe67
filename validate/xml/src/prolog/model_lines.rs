//! `xml-model` lines that `corpus` reads, but that a stricter program may not.

use corpus_finding::{Code, Finding, Fix};

use crate::names::is_name_start;
use crate::{Document, NodeKind, Written};

/// An `xml/model-line` for each `<?xml-model?>` that has no space between a value and the next name.
pub fn check_model_lines(document: &Document) -> Vec<Finding> {
    let prolog = document
        .root()
        .children()
        .take_while(|node| !node.is_element());
    let models = prolog.filter(|node| {
        node.kind() == NodeKind::ProcessingInstruction && node.local_name() == "xml-model"
    });
    models
        .filter_map(|node| missing_spaces(&node.written()?))
        .collect()
}

fn missing_spaces(line: &Written<'_>) -> Option<Finding> {
    let (text, mut open_quote) = (line.text(), None);
    let mut places = Vec::new();
    for (offset, character) in text.char_indices() {
        if open_quote == Some(character) {
            open_quote = None;
            places.extend(
                text[offset + 1..]
                    .starts_with(is_name_start)
                    .then_some(offset + 1),
            );
        } else if open_quote.is_none() && matches!(character, '"' | '\'') {
            open_quote = Some(character);
        }
    }
    let anchor = line.source.anchor(line.bytes.start + places.first()?);
    let edits = places.iter().map(|&at| line.part(at..at).replace(" "));
    let fix = Fix::new("Add the missing space", edits.collect()).safe_if(true);
    let message = "a space is missing before this name in <?xml-model?>, so other programs may not find the schema";
    Some(anchor.finding(Code::ModelLine, message).with_fixes([fix]))
}
