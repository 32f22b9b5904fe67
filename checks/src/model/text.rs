//! Values from documents, as they are compared and as messages show them.

use corpus_xml::{Node, normalize_space};
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

/// A value as it is compared: with white space normalized, in NFC.
pub fn comparable(value: &str) -> String {
    let value = normalize_space(value);
    if value.is_ascii() || is_nfc_quick(value.chars()) == IsNormalized::Yes {
        value.into_owned()
    } else {
        value.nfc().collect()
    }
}

/// How a message names the element or attribute that holds a value.
pub(crate) fn label(node: Node<'_>) -> String {
    match node.name() {
        Some(name) if node.is_element() => format!("<{}>", name.qualified()),
        Some(name) => format!("@{}", name.qualified()),
        None => "the text".to_owned(),
    }
}

/// A value in quotes, cut short so that a message stays one readable line.
pub(crate) fn quoted(value: &str) -> String {
    match value.char_indices().nth(200) {
        Some((cut, _)) => format!("\"{}…\"", &value[..cut]),
        None => format!("\"{value}\""),
    }
}
