//! Glosses and descriptions as plain text.

use corpus_xml::{Node, normalize_space};

use crate::markup::{Layers, children, tei_name, trimmed};

/// "(gloss) description" in the `wanted` language, else in English, else in any.
pub fn describe(layers: &Layers, wanted: &str) -> Option<String> {
    let description = best(layers, "desc", wanted);
    // The TEI glosses most names in other languages only, where the name itself does not speak.
    let gloss = best(layers, "gloss", wanted)
        .filter(|gloss| description.is_none() || rank(*gloss, wanted) < OTHER_LANGUAGE);
    let text = |node: Option<Node>| node.map(plain_text).filter(|text| !text.is_empty());
    match (text(gloss), text(description)) {
        (Some(gloss), Some(description)) => Some(format!("({gloss}) {description}")),
        (Some(gloss), None) => Some(format!("({gloss})")),
        (None, description) => description,
    }
}

const OTHER_LANGUAGE: u8 = 2;

fn rank(node: Node, wanted: &str) -> u8 {
    let Some(language) = node.language() else {
        return 0;
    };
    if primary_tag(language).eq_ignore_ascii_case(primary_tag(wanted)) {
        0
    } else if primary_tag(language) == "en" {
        1
    } else {
        OTHER_LANGUAGE
    }
}

fn primary_tag(language: &str) -> &str {
    language
        .split_once('-')
        .map_or(language, |(primary, _)| primary)
}

fn best<'a>(layers: &Layers<'a>, name: &str, wanted: &str) -> Option<Node<'a>> {
    layers
        .iter()
        .rev()
        .flat_map(|layer| children(layer, name))
        .filter(|node| trimmed(*node, "type") != Some("deprecationInfo"))
        .min_by_key(|node| rank(*node, wanted))
}

/// The children named `name` that the latest layer with any has in the language nearest to `wanted`.
pub fn in_best_language<'a>(layers: &Layers<'a>, name: &str, wanted: &str) -> Vec<Node<'a>> {
    let Some(first) = best(layers, name, wanted) else {
        return Vec::new();
    };
    let siblings = first
        .parent()
        .into_iter()
        .flat_map(|layer| children(layer, name));
    siblings
        .filter(|node| node.language() == first.language())
        .collect()
}

pub fn plain_text(node: Node) -> String {
    let mut text = String::new();
    for piece in node.descendants().filter(|node| node.is_text()) {
        let (before, after) = match piece.parent().map(tei_name) {
            Some("gi" | "tag") => ("<", ">"),
            Some("att") => ("@", ""),
            Some("val") => ("\"", "\""),
            _ => ("", ""),
        };
        text.extend([before, piece.value(), after]);
    }
    normalize_space(&text).into_owned()
}
