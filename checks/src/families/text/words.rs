//! The words of a document, also those that markup runs through.

use corpus_xml::{Document, Node, NodeKind, ns};

use super::invisible::is_mark;

/// Text without spaces is cut into pieces of this many letters.
const LONGEST_WORD: usize = 200;

/// Elements that often hold a part of a word. Those that hold another reading, such as `del`, do not count.
const WITHIN_WORDS: [&str; 13] = [
    "abbr",
    "am",
    "anchor",
    "c",
    "damage",
    "emph",
    "ex",
    "expan",
    "handShift",
    "hi",
    "supplied",
    "surplus",
    "unclear",
];

/// A letter or a combining mark, and where it is.
#[derive(Clone, Copy)]
pub(super) struct Letter<'a> {
    pub character: char,
    pub node: Node<'a>,
    pub offset: usize,
}

pub(super) fn has_greek_or_cyrillic(value: &str) -> bool {
    value.contains(|next| matches!(next, '\u{370}'..='\u{52F}' | '\u{1F00}'..='\u{1FFF}'))
}

/// Shows `visit` at least those words of texts and attributes that are not all ASCII.
pub(super) fn for_each<'a>(document: &'a Document, mut visit: impl FnMut(&[Letter<'a>])) {
    let (mut in_text, mut in_attribute) = (Vec::new(), Vec::new());
    // Where the open elements that end a word end themselves.
    let mut ends = Vec::new();
    for (index, node) in document.nodes().enumerate() {
        while ends.pop_if(|end| *end <= index).is_some() {
            finish(&mut in_text, &mut visit);
        }
        match node.kind() {
            NodeKind::Element if !is_within_words(node) => {
                finish(&mut in_text, &mut visit);
                ends.push(node.subtree_end());
            }
            NodeKind::Text => read(node, &mut in_text, &mut visit),
            NodeKind::Attribute if !node.value().is_ascii() && !is_identifier(node) => {
                read(node, &mut in_attribute, &mut visit);
                finish(&mut in_attribute, &mut visit);
            }
            _ => {}
        }
    }
    finish(&mut in_text, &mut visit);
}

/// Identifiers and pointers are no words. Some projects generate them from several alphabets.
fn is_identifier(attribute: Node<'_>) -> bool {
    matches!(attribute.local_name(), "id" | "key" | "ref" | "target")
        || attribute.value().contains(['#', '/'])
}

fn is_within_words(element: Node<'_>) -> bool {
    let is_alternative = || {
        element
            .parent()
            .is_some_and(|it| it.local_name() == "choice")
    };
    // A raised or lowered letter is a siglum, a note's mark or an index.
    let is_off_the_line = || {
        element.attributes().any(|attribute| {
            matches!(attribute.local_name(), "rend" | "rendition" | "style")
                && ["sup", "sub"]
                    .iter()
                    .any(|it| attribute.value().contains(it))
        })
    };
    match element.local_name() {
        "lb" | "pb" | "cb" | "gb" | "milestone" => element.attribute("break") == Some("no"),
        name => {
            WITHIN_WORDS.contains(&name)
                && element.attribute_ns(ns::XML, "lang").is_none()
                && !is_alternative()
                && !is_off_the_line()
        }
    }
}

/// Goes on with `word` through the value of `node`, and leaves in it the word that the value ends in.
fn read<'a>(node: Node<'a>, word: &mut Vec<Letter<'a>>, visit: &mut impl FnMut(&[Letter<'a>])) {
    let value = node.value();
    let mut read_part = |start: usize, part: &str| {
        for (offset, character) in part.char_indices() {
            let is_letter =
                character.is_alphabetic() || (!character.is_ascii() && is_mark(character));
            if !is_letter || word.len() == LONGEST_WORD {
                finish(word, visit);
            }
            if is_letter {
                word.push(Letter {
                    character,
                    node,
                    offset: start + offset,
                });
            }
        }
    };
    // Of an ASCII text, only the first and the last word can have other letters, in other nodes.
    let is_gap = |next: char| !next.is_ascii_alphabetic();
    match value.find(is_gap).zip(value.rfind(is_gap)) {
        Some((first, last)) if value.is_ascii() => {
            read_part(0, &value[..=first]);
            read_part(last + 1, &value[last + 1..]);
        }
        _ => read_part(0, value),
    }
}

fn finish<'a>(word: &mut Vec<Letter<'a>>, visit: &mut impl FnMut(&[Letter<'a>])) {
    if word.iter().any(|letter| !letter.character.is_ascii()) {
        visit(word);
    }
    word.clear();
}
