//! Text that is not in Unicode's Normalization Form C.

use std::ops::Range;

use corpus_finding::{Code, Edit, Finding, Fix};
use unicode_normalization::char::canonical_combining_class;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc, is_nfc_quick};

use crate::{Document, Node, NodeKind, escaped, is_space, shortened};

/// The first byte of U+0300 in UTF-8. Text made of the characters below it is always in NFC.
const FIRST_COMBINING_BYTE: u8 = 0xCC;

/// A message names at most this many characters of each form.
const MOST_NAMED: usize = 5;

/// A `file/not-nfc` at the first character, in a text or an attribute value, that is not in NFC.
pub fn check_nfc(document: &Document) -> Option<Finding> {
    if !document.stored_texts().into_iter().any(may_be_unnormalized) {
        return None;
    }
    let nodes = document.nodes();
    let mut values =
        nodes.filter(|node| matches!(node.kind(), NodeKind::Text | NodeKind::Attribute));
    let (first, bytes) =
        values.find_map(|node| Some((node, unnormalized(node.value()).next()?)))?;
    let edits = [first].into_iter().chain(values).flat_map(compose);
    let edits: Vec<Edit> = edits.take(Fix::MOST_EDITS).collect();
    let fix = (!edits.is_empty()).then(|| Fix::new("Convert the document to NFC", edits));
    Some(not_nfc(first, bytes).with_fixes(fix))
}

/// The edits that bring the value of `node` into NFC.
fn compose(node: Node<'_>) -> Vec<Edit> {
    let value = node.value();
    // A mark after a space belongs to no letter, and the space is not part of a value's part.
    let visible = |bytes: Range<usize>| {
        bytes.end - value[bytes.clone()].trim_start_matches(is_space).len()..bytes.end
    };
    let clusters: Vec<_> = unnormalized(value)
        .take(Fix::MOST_EDITS)
        .map(visible)
        .collect();
    if clusters.is_empty() {
        return Vec::new();
    }
    let (parts, file) = (
        node.value_parts(clusters.iter().cloned()),
        node.location().uri,
    );
    let quote = parts.first().and_then(|part| part.quote());
    let pairs = parts
        .iter()
        .zip(clusters)
        .filter(|(part, _)| part.is_replaceable());
    let edits = pairs.map(|(part, bytes)| {
        let composed: String = value[bytes].nfc().collect();
        Edit::new(&*file, part.range(), escaped(&composed, quote))
    });
    edits.collect()
}

fn not_nfc(node: Node<'_>, bytes: Range<usize>) -> Finding {
    let cluster = &node.value()[bytes.clone()];
    let written: Vec<char> = cluster.chars().collect();
    let composed: Vec<char> = cluster.nfc().collect();
    // Of a long cluster, the part where the two forms differ is shown.
    let mut skipped = 0;
    if written.len().max(composed.len()) > MOST_NAMED {
        skipped = written
            .iter()
            .zip(&composed)
            .take_while(|(one, other)| one == other)
            .count();
    }
    let message = format!(
        "\"{}\" is written as {}, but Unicode's composed form (NFC) is {}, so searches may miss it",
        shortened(cluster, MOST_NAMED),
        named(&written, skipped),
        named(&composed, skipped)
    );
    // With a character reference in it, the cluster is not in the file as it is in the value.
    let location = node.location_of(cluster).unwrap_or_else(|| node.location());
    Finding::new(Code::NotNfc, location, message)
        .with_range(node.value_part(bytes).range())
        .with_hint(
            "Only the first such place in a document is reported. `corpus fix --unsafe --code file/not-nfc` converts all of it.",
        )
        .with_cause(())
}

/// `U+0065 LATIN SMALL LETTER E + U+0301 COMBINING ACUTE ACCENT`, without the first `skipped`.
fn named(characters: &[char], skipped: usize) -> String {
    let mut names = Vec::new();
    if skipped > 0 {
        names.push("…".to_owned());
    }
    for &character in characters.iter().skip(skipped).take(MOST_NAMED) {
        let code = format!("U+{:04X}", u32::from(character));
        names.push(match unicode_names2::name(character) {
            Some(name) => format!("{code} {name}"),
            None => code,
        });
    }
    if characters.len() > skipped + MOST_NAMED {
        names.push(format!("{} more", characters.len() - skipped - MOST_NAMED));
    }
    names.join(" + ")
}

fn may_be_unnormalized(text: &str) -> bool {
    text.as_bytes().chunks(256).any(|chunk| {
        chunk.iter().fold(0, |highest, byte| *byte.max(&highest)) >= FIRST_COMBINING_BYTE
    })
}

/// The bytes of each letter that, with its marks, is not in NFC.
fn unnormalized(text: &str) -> impl Iterator<Item = Range<usize>> {
    let is_normal = !may_be_unnormalized(text) || is_nfc(text);
    let text = if is_normal { "" } else { text };
    let begins_cluster = |character| {
        canonical_combining_class(character) == 0
            && is_nfc_quick(std::iter::once(character)) != IsNormalized::Maybe
    };
    let ends = text
        .match_indices(begins_cluster)
        .map(|(offset, _)| offset)
        .chain([text.len()]);
    let mut start = 0;
    let clusters = ends.map(move |end| std::mem::replace(&mut start, end)..end);
    let mut found = clusters.filter(|cluster| !is_nfc(&text[cluster.clone()]));
    let first = found.next().or((!is_normal).then_some(0..text.len()));
    first.into_iter().chain(found)
}
