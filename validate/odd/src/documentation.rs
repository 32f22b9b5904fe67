//! Chooses glosses, descriptions, remarks and examples by their language.

use corpus_xml::{Node, normalize_space};

use crate::markup::{Layers, children, tei_name, trimmed};

/// "(gloss) description" in the `wanted` language, else in English, else in any.
pub fn describe(layers: &Layers, wanted: &str) -> Option<String> {
    let (gloss, description) = gloss_and_description(layers, wanted);
    let text = |node: Option<Node>| node.map(plain_text).filter(|text| !text.is_empty());
    match (text(gloss), text(description)) {
        (Some(gloss), Some(description)) => Some(format!("({gloss}) {description}")),
        (Some(gloss), None) => Some(format!("({gloss})")),
        (None, description) => description,
    }
}

fn gloss_and_description<'a>(
    layers: &Layers<'a>,
    wanted: &str,
) -> (Option<Node<'a>>, Option<Node<'a>>) {
    let description = best(layers, "desc", wanted);
    // The TEI glosses most names in other languages only, where the name itself does not speak.
    let gloss = best(layers, "gloss", wanted)
        .filter(|gloss| description.is_none() || rank(*gloss, wanted) < OTHER_LANGUAGE);
    (gloss, description)
}

/// What is said about an element, attribute, value or the like. Each part is in the language that
/// was asked for, else in English, else in any.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Wording<'a> {
    /// The `gloss`.
    pub gloss: Option<Node<'a>>,
    /// The `desc`.
    pub description: Option<Node<'a>>,
    /// The `valDesc`.
    pub values: Option<Node<'a>>,
    /// The date after which it will be removed.
    pub valid_until: Option<&'a str>,
    /// The `desc`s that say why, and what takes its place.
    pub deprecation: Vec<Node<'a>>,
    /// The `remarks`.
    pub remarks: Vec<Node<'a>>,
    /// The `exemplum`s.
    pub examples: Vec<Node<'a>>,
    /// The pointers in the `listRef`s.
    pub references: Vec<Node<'a>>,
}

pub fn wording<'a>(layers: &Layers<'a>, wanted: &str) -> Wording<'a> {
    let (gloss, description) = gloss_and_description(layers, wanted);
    let is_deprecation = |node: &Node| trimmed(*node, "type") == Some("deprecationInfo");
    let latest = |name, is_wanted: &dyn Fn(&Node) -> bool| {
        let mut each = layers.iter().rev();
        let found = each.find(|layer| children(*layer, name).any(|it| is_wanted(&it)));
        let found = found.into_iter().flat_map(|layer| children(layer, name));
        let in_force = found.filter(|it| is_wanted(it) && trimmed(*it, "mode") != Some("delete"));
        nearest_in_language(in_force.collect(), wanted)
    };
    let lists = layers.child("listRef");
    Wording {
        gloss,
        description,
        values: best(layers, "valDesc", wanted),
        valid_until: layers.attribute("validUntil"),
        deprecation: latest("desc", &is_deprecation),
        remarks: latest("remarks", &|_| true),
        examples: latest("exemplum", &|_| true),
        references: lists.into_iter().flat_map(Node::child_elements).collect(),
    }
}

/// Those of `nodes` that are in the language nearest to `wanted`, or that are for all languages.
fn nearest_in_language<'a>(mut nodes: Vec<Node<'a>>, wanted: &str) -> Vec<Node<'a>> {
    let is_for_all =
        |node: &Node| matches!(node.language(), None | Some("" | "und" | "mul" | "zxx"));
    let specific = nodes.iter().filter(|node| !is_for_all(node));
    let nearest = specific.min_by_key(|node| rank(**node, wanted)).copied();
    let is_enough = nodes.iter().any(is_for_all);
    let nearest = nearest.filter(|node| !is_enough || rank(*node, wanted) < OTHER_LANGUAGE);
    let language = nearest.and_then(Node::language).map(primary_tag);
    nodes.retain(|node| is_for_all(node) || node.language().map(primary_tag) == language);
    nodes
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
