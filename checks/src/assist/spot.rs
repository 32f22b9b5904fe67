//! What the cursor is in.

use std::ops::Range;

use corpus_xml::names::is_name_char;
use corpus_xml::{Document, Node, NodeKind, is_space};

pub(super) enum Spot<'d> {
    /// The name in an element's start tag.
    StartName(Node<'d>),
    /// A word in a start tag, or a place where one may begin.
    AttributeName {
        element: Node<'d>,
        word: Range<usize>,
        attribute: Option<Node<'d>>,
    },
    /// An attribute's value.
    Value(Node<'d>),
    /// The name in an end tag. The element is the one that is open there.
    EndName {
        element: Node<'d>,
        word: Range<usize>,
    },
    /// Between the children of an element or of the document, or in a text.
    Content(Node<'d>),
}

/// The bytes of a node that is written in its document's own file.
pub(super) fn own_bytes(node: Node<'_>) -> Option<Range<usize>> {
    let written = node.written()?;
    (*written.source.uri == *node.document().uri()).then_some(written.bytes)
}

impl<'d> Spot<'d> {
    /// `None` in a comment or the like, and in the punctuation of a tag.
    pub fn at(document: &'d Document, text: &str, offset: usize) -> Option<Self> {
        let mut parent = document.root();
        while let Some(child) = child_around(parent, offset) {
            match child.kind() {
                NodeKind::Element => parent = child,
                NodeKind::Text if !is_in_cdata(&text[own_bytes(child)?.start..offset]) => break,
                _ => return None,
            }
            let tag = child.written_start_tag()?.bytes;
            if offset < tag.end || offset == tag.end && child.lacks_bracket() {
                return Self::in_start_tag(child, text, offset);
            }
        }
        let (before, word) = (&text[..offset], word_around(text, offset));
        if text[..word.start].ends_with("</") && parent.is_element() {
            return Some(Self::EndName {
                element: parent,
                word,
            });
        }
        // Broken markup is not in the tree.
        let last_tag = before
            .rfind(['<', '>', '\n', '\r'])
            .map_or("", |at| &before[at..]);
        let is_in_markup = ["</", "<!", "<?"].iter().any(|it| last_tag.starts_with(it));
        let is_after_bracket = before.ends_with('<');
        (!is_in_markup && !is_after_bracket).then_some(Self::Content(parent))
    }

    fn in_start_tag(element: Node<'d>, text: &str, offset: usize) -> Option<Self> {
        if offset <= element.written_name()?.bytes.end {
            return Some(Self::StartName(element));
        }
        let is_in_value = |attribute: &Node<'_>| {
            let value = attribute.written_value();
            value.is_some_and(|it| (it.bytes.start..=it.bytes.end).contains(&offset))
        };
        if let Some(attribute) = element.attributes().find(is_in_value) {
            return Some(Self::Value(attribute));
        }
        let word = word_around(text, offset);
        let is_word = |it: &Node<'_>| it.written_name().is_some_and(|name| name.bytes == word);
        let attribute = element.attributes().find(is_word);
        let tag = &text[element.written_name()?.bytes.end..word.start];
        let starts_attribute = tag.ends_with(is_space)
            && !tag.trim_end_matches(is_space).ends_with('=')
            && !is_in_quotes(tag);
        // An open value before it misleads the count of quotation marks.
        let follows_open_value =
            element.attributes().any(Node::is_unfinished) && tag.ends_with(is_space);
        (attribute.is_some() || starts_attribute || follows_open_value).then_some(
            Self::AttributeName {
                element,
                word,
                attribute,
            },
        )
    }
}

/// The child that `offset` lies in. Just before or after a complete node is outside it.
fn child_around(parent: Node<'_>, offset: usize) -> Option<Node<'_>> {
    let written = parent
        .children()
        .filter_map(|child| Some((child, own_bytes(child)?)));
    let (child, bytes) = written
        .take_while(|(_, bytes)| bytes.start < offset)
        .last()?;
    let is_open = || {
        let is_closed = child.written().is_some_and(|it| it.text().ends_with('>'));
        child.is_element() && (child.lacks_end_tag() || !is_closed)
    };
    (offset < bytes.end || offset == bytes.end && is_open()).then_some(child)
}

/// The name characters on both sides of `offset`.
fn word_around(text: &str, offset: usize) -> Range<usize> {
    let start = text[..offset].trim_end_matches(is_name_char).len();
    start..text.len() - text[offset..].trim_start_matches(is_name_char).len()
}

fn is_in_cdata(before: &str) -> bool {
    before
        .rsplit_once("<![CDATA[")
        .is_some_and(|(_, inside)| !inside.contains("]]>"))
}

/// Whether a value is open after `tag`. That of a namespace declaration is no attribute's.
fn is_in_quotes(tag: &str) -> bool {
    let quotes = tag.chars().filter(|it| matches!(it, '"' | '\''));
    let open = quotes.fold(None, |open, quote| match open {
        None => Some(quote),
        Some(open) if open == quote => None,
        other => other,
    });
    open.is_some()
}
