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
        .filter(|node| glued_names(node.value()).next().is_some())
        .filter_map(|node| missing_spaces(&node.written()?))
        .collect()
}

/// The offset of each name that comes right after a quoted value.
fn glued_names(text: &str) -> impl Iterator<Item = usize> {
    let (bytes, mut offset) = (text.as_bytes(), 0);
    let value_ends = std::iter::from_fn(move || {
        let opening = offset + memchr::memchr2(b'"', b'\'', &bytes[offset..])?;
        offset = opening + 2 + memchr::memchr(bytes[opening], &bytes[opening + 1..])?;
        Some(offset)
    });
    value_ends.filter(|end| text[*end..].starts_with(is_name_start))
}

fn missing_spaces(line: &Written<'_>) -> Option<Finding> {
    let places: Vec<_> = glued_names(line.text()).collect();
    let anchor = line.source.anchor(line.bytes.start + places.first()?);
    let edits = places.iter().map(|&at| line.part(at..at).replace(" "));
    let fix = Fix::new("Add the missing space", edits.collect()).safe_if(true);
    let message = "a space is missing before this name in <?xml-model?>, so other programs may not find the schema";
    Some(anchor.finding(Code::ModelLine, message).with_fixes([fix]))
}
