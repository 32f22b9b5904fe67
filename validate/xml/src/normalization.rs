//! Text that is not in Unicode's Normalization Form C.

use corpus_finding::{Code, Finding};
use unicode_normalization::char::canonical_combining_class;
use unicode_normalization::{IsNormalized, is_nfc, is_nfc_quick};

use crate::{Document, NodeKind};

/// The first byte of U+0300 in UTF-8. Text made of the characters below it is always in NFC.
const FIRST_COMBINING_BYTE: u8 = 0xCC;

/// Where the first text or attribute value that is not in NFC goes wrong.
pub fn check_nfc(document: &Document) -> Option<Finding> {
    if !document.stored_texts().into_iter().any(may_be_unnormalized) {
        return None;
    }
    document
        .nodes()
        .filter(|node| matches!(node.kind(), NodeKind::Text | NodeKind::Attribute))
        .find_map(|node| {
            let cluster = first_unnormalized(node.value())?;
            // With a character reference in it, the cluster is not in the file as it is in the value.
            let location = node.location_of(cluster).unwrap_or_else(|| node.location());
            Some(
                Finding::new(
                    Code::NotNfc,
                    location,
                    "this text is not in Unicode's composed form (NFC), so searches may miss it",
                )
                .with_cause(()),
            )
        })
}

fn may_be_unnormalized(text: &str) -> bool {
    text.as_bytes().chunks(256).any(|chunk| {
        chunk.iter().fold(0, |highest, byte| *byte.max(&highest)) >= FIRST_COMBINING_BYTE
    })
}

/// The first letter that, with its marks, is not in NFC.
fn first_unnormalized(text: &str) -> Option<&str> {
    if !may_be_unnormalized(text) || is_nfc(text) {
        return None;
    }
    let begins_cluster = |character| {
        canonical_combining_class(character) == 0
            && is_nfc_quick(std::iter::once(character)) != IsNormalized::Maybe
    };
    let ends = text
        .match_indices(begins_cluster)
        .map(|(offset, _)| offset)
        .chain([text.len()]);
    let mut start = 0;
    let mut clusters = ends.map(|end| &text[std::mem::replace(&mut start, end)..end]);
    clusters.find(|cluster| !is_nfc(cluster)).or(Some(text))
}
