//! Private-use characters, which mean nothing unless the document says what they stand for.

use std::collections::HashSet;
use std::ops::Range;

use corpus_finding::Code;
use corpus_xml::{Document, Node, ns};

use super::flaw::{Flaw, named};

pub(super) fn is_private(character: char) -> bool {
    matches!(
        character,
        '\u{E000}'..='\u{F8FF}' | '\u{F0000}'..='\u{FFFFD}' | '\u{100000}'..='\u{10FFFD}'
    )
}

pub(super) fn flaw(node: Node<'_>, bytes: Range<usize>, character: char) -> Flaw<'_> {
    let message = format!(
        "{} is not declared, so only one font knows what it means; declare it in a <charDecl>, or use a standard character",
        named(character)
    );
    Flaw::new(Code::PrivateUse, node, bytes, message)
}

/// The private-use characters that a document, with what it includes, explains.
pub(super) struct Declarations<'a> {
    document: &'a Document,
    /// Read when the first is needed.
    declared: Option<HashSet<char>>,
    /// The node that was last asked about, and whether it lies in a `<g ref="…">`.
    last: Option<(Node<'a>, bool)>,
}

impl<'a> Declarations<'a> {
    pub fn new(document: &'a Document) -> Self {
        Self {
            document,
            declared: None,
            last: None,
        }
    }

    pub fn cover(&mut self, node: Node<'a>, character: char) -> bool {
        let is_in_glyph = match self.last {
            Some((last, answer)) if last == node => answer,
            _ => node.ancestors().any(|above| {
                above.has_name(ns::TEI, "g")
                    && above
                        .attribute("ref")
                        .is_some_and(|it| !it.trim().is_empty())
            }),
        };
        self.last = Some((node, is_in_glyph));
        let declared = self.declared.get_or_insert_with(|| declared(self.document));
        is_in_glyph || declared.contains(&character)
    }
}

/// The characters that any `charDecl` holds, or names as `U+E000`.
fn declared(document: &Document) -> HashSet<char> {
    let mut characters = HashSet::new();
    let mut end_of_declaration = 0;
    for (index, node) in document.nodes().enumerate() {
        if node.is_element() && node.has_name(ns::TEI, "charDecl") {
            end_of_declaration = end_of_declaration.max(node.subtree_end());
        } else if index < end_of_declaration {
            let value = node.value();
            let numbered = value.split("U+").skip(1).filter_map(|rest| {
                let digits = rest.split(|next: char| !next.is_ascii_hexdigit()).next()?;
                char::from_u32(u32::from_str_radix(digits, 16).ok()?)
            });
            characters.extend(value.chars().chain(numbered).filter(|it| is_private(*it)));
        }
    }
    characters
}
