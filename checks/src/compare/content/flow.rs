//! A document as a sequence of words, with its markup beside them.

use std::borrow::Cow;
use std::ops::Range;

use corpus_finding::digest;
use corpus_xml::{Document, Node, NodeKind, is_space, normalize_space, ns};
use icu_properties::CodePointMapData;
use icu_properties::props::{GeneralCategory, LineBreak};
use unicode_normalization::char::is_combining_mark;

/// Their text is never a part of the words around them.
const BLOCKS: [&str; 20] = [
    "ab",
    "cell",
    "closer",
    "dateline",
    "div",
    "figure",
    "fw",
    "head",
    "item",
    "l",
    "lg",
    "list",
    "note",
    "opener",
    "p",
    "salute",
    "signed",
    "speaker",
    "u",
    "witDetail",
];
/// Their children form one passage, even if each word has its own element.
const RUNNING: [&str; 6] = ["ab", "head", "l", "p", "s", "u"];
const MILESTONES: [&str; 4] = ["lb", "pb", "cb", "gb"];

/// What lies between two tokens.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Gap {
    None,
    /// Tags that end a word. White space beside them may be only indentation.
    Tags,
    Space,
    /// The start of a line of verse, a paragraph, a field of the header or the like.
    Block,
}

/// A word or a punctuation mark.
pub(super) struct Token<'a> {
    /// Its first byte in [`Flow::text`].
    pub start: usize,
    pub gap: Gap,
    /// How many tags lie in the gap.
    pub tags: u8,
    /// The text node in which it begins, and the line breaks before it in that node.
    pub node: Node<'a>,
    pub lines_before: u32,
}

/// The document itself, an element, a comment or a processing instruction.
pub(super) struct Part<'a> {
    pub node: Node<'a>,
    pub parent: usize,
    /// The first part after its descendants.
    pub end: usize,
    /// Its bytes of [`Flow::text`].
    pub text: Range<usize>,
    /// What it says, if that is no part of the text: a comment, or an entry of the history.
    pub value: Option<String>,
    pub is_in_history: bool,
    /// Hashes of its name, of that with its attributes and value, and of all that it holds.
    pub name: u64,
    pub tag: u64,
    pub whole: u64,
}

pub(super) struct Flow<'a> {
    /// The tokens, with nothing between them.
    pub text: String,
    pub tokens: Vec<Token<'a>>,
    /// In document order.
    pub parts: Vec<Part<'a>>,
    gap: Gap,
    tags: u8,
    /// Whether the last token can go on.
    is_in_word: bool,
    /// Whether a `break="no"` lies between the last token and here.
    is_joining: bool,
}

impl<'a> Flow<'a> {
    pub fn of(document: &'a Document) -> Self {
        let mut flow = Self {
            text: String::new(),
            tokens: Vec::new(),
            parts: Vec::new(),
            gap: Gap::Block,
            tags: 0,
            is_in_word: false,
            is_joining: false,
        };
        flow.add_part(document.root(), 0, false);
        flow
    }

    fn add_part(&mut self, node: Node<'a>, parent: usize, is_in_passage: bool) {
        let is_in_history = node.has_name(ns::TEI, "revisionDesc")
            || self.parts.get(parent).is_some_and(|it| it.is_in_history);
        let has_text = node
            .children()
            .any(|child| child.is_text() && !child.value().chars().all(is_space));
        let is_entry = is_in_history && (has_text || node.has_name(ns::TEI, "change"));
        let is_remark = matches!(
            node.kind(),
            NodeKind::Comment | NodeKind::ProcessingInstruction
        );
        let value = (is_entry || is_remark).then(|| value_of(node));
        let name = digest((node.is_element(), node.namespace(), node.local_name()));
        let tag = digest((name, attributes(node), &value));
        let (index, start) = (self.parts.len(), self.text.len());
        self.parts.push(Part {
            node,
            parent,
            end: index + 1,
            text: start..start,
            value,
            is_in_history,
            name,
            tag,
            whole: tag,
        });
        if is_remark || is_entry {
            return;
        }

        let is_one_of = |names: &[&str]| names.contains(&node.local_name());
        let is_block = is_one_of(&BLOCKS);
        let is_passage = has_text || is_one_of(&RUNNING) || (is_in_passage && !is_block);
        self.pass_tag(is_block);
        if is_one_of(&MILESTONES) {
            match node.attribute("break") {
                Some("no") => self.is_joining = true,
                _ => self.widen(Gap::Tags),
            }
        }
        for child in node.children() {
            if child.is_text() {
                // Where an element has no text of its own, white space is indentation.
                if has_text {
                    self.add_text(child);
                }
                continue;
            }
            if !has_text && self.text.len() > start {
                self.widen(if is_passage { Gap::Tags } else { Gap::Block });
            }
            let (next, offset) = (self.parts.len(), self.text.len() - start);
            self.add_part(child, index, is_passage);
            self.parts[index].whole =
                digest((self.parts[index].whole, offset, self.parts[next].whole));
        }
        self.pass_tag(is_block);
        let (end, own_text) = (self.parts.len(), &self.text[start..]);
        let part = &mut self.parts[index];
        (part.end, part.text.end) = (end, self.text.len());
        if has_text {
            part.whole = digest((part.whole, own_text));
        }
    }

    fn pass_tag(&mut self, is_block: bool) {
        self.tags = self.tags.saturating_add(1);
        if is_block {
            self.widen(Gap::Block);
        }
    }

    fn widen(&mut self, gap: Gap) {
        self.gap = self.gap.max(gap);
    }

    fn add_text(&mut self, node: Node<'a>) {
        let mut lines_before = 0;
        for character in node.value().chars() {
            if is_space(character) {
                lines_before += u32::from(character == '\n');
                self.widen(Gap::Space);
                continue;
            }
            if std::mem::take(&mut self.is_joining) && self.gap != Gap::Block {
                self.gap = Gap::None;
            }
            let is_mark = is_combining_mark(character);
            let is_letter = !is_mark && continues_word(character);
            if self.gap != Gap::None || !(is_mark || (is_letter && self.is_in_word)) {
                self.tokens.push(Token {
                    start: self.text.len(),
                    gap: self.gap,
                    tags: self.tags,
                    node,
                    lines_before,
                });
                self.is_in_word = is_letter;
            }
            self.text.push(character);
            (self.gap, self.tags) = (Gap::None, 0);
        }
    }

    /// The first byte of a token, or the end of the text.
    pub fn start_of(&self, token: usize) -> usize {
        self.tokens
            .get(token)
            .map_or(self.text.len(), |it| it.start)
    }

    pub fn bytes_of(&self, tokens: &Range<usize>) -> Range<usize> {
        self.start_of(tokens.start)..self.start_of(tokens.end)
    }

    pub fn token(&self, index: usize) -> &str {
        &self.text[self.bytes_of(&(index..index + 1))]
    }

    /// The token that holds a byte, or the number of tokens for the end of the text.
    pub fn token_at(&self, byte: usize) -> usize {
        if byte >= self.text.len() {
            return self.tokens.len();
        }
        self.tokens.partition_point(|token| token.start <= byte) - 1
    }

    pub fn gap_before(&self, token: usize) -> Gap {
        self.tokens.get(token).map_or(Gap::Block, |it| it.gap)
    }

    pub fn is_word(&self, token: usize) -> bool {
        self.token(token)
            .starts_with(|first: char| first.is_alphanumeric() || continues_word(first))
    }

    pub fn count_words(&self, tokens: Range<usize>) -> usize {
        tokens.filter(|&token| self.is_word(token)).count()
    }

    /// What a reader sees before a token.
    pub fn spacing_before(&self, token: usize) -> &'static str {
        match self.gap_before(token) {
            Gap::None => "",
            Gap::Tags
                if self
                    .token(token)
                    .starts_with(['.', ',', ';', ':', '!', '?']) =>
            {
                ""
            }
            Gap::Tags | Gap::Space => " ",
            Gap::Block => "\n",
        }
    }

    /// Some bytes of the text as a reader sees them.
    pub fn read(&self, bytes: Range<usize>) -> String {
        let mut text = String::new();
        for token in self.token_at(bytes.start)..self.tokens.len() {
            let own = self.bytes_of(&(token..token + 1));
            if own.start >= bytes.end {
                break;
            }
            if own.start > bytes.start {
                text.push_str(self.spacing_before(token));
            }
            text.push_str(&self.text[own.start.max(bytes.start)..own.end.min(bytes.end)]);
        }
        text
    }

    pub fn children(&self, part: usize) -> impl Iterator<Item = usize> {
        let within = move |child: usize| (child < self.parts[part].end).then_some(child);
        std::iter::successors(within(part + 1), move |&child| {
            within(self.parts[child].end)
        })
    }
}

/// The text of a comment or an entry. An entry's instructions name its track, so they count too.
fn value_of(node: Node<'_>) -> String {
    let mut value = node.string_value().into_owned();
    for inner in node.descendants() {
        if inner.kind() == NodeKind::ProcessingInstruction {
            value += &format!(" <?{} {}?>", inner.local_name(), inner.value());
        } else if inner.is_element() && inner.first_child().is_none() {
            value += &format!(" {}", start_tag(inner));
        }
    }
    normalize_space(&value).into_owned()
}

/// Scripts that put no spaces between words are compared letter by letter.
fn continues_word(character: char) -> bool {
    if character.is_ascii() {
        return character.is_ascii_alphanumeric();
    }
    let is_letter = character.is_alphanumeric()
        || CodePointMapData::<GeneralCategory>::new().get(character) == GeneralCategory::PrivateUse;
    is_letter
        && !matches!(
            CodePointMapData::<LineBreak>::new().get(character),
            LineBreak::Ideographic | LineBreak::ComplexContext
        )
}

/// The namespace, local name and value of each attribute, in an order that does not depend on the file.
pub(super) fn attributes(node: Node<'_>) -> Vec<(&str, &str, Cow<'_, str>)> {
    let each = node.attributes();
    let mut all = Vec::from_iter(
        each.map(|it| (it.namespace(), it.local_name(), normalize_space(it.value()))),
    );
    all.sort_unstable();
    all
}

pub(super) fn written_name(node: Node<'_>) -> &str {
    node.name().map_or("", |name| name.qualified())
}

pub(super) fn start_tag(element: Node<'_>) -> String {
    let mut tag = format!("<{}", written_name(element));
    for attribute in element.attributes() {
        let value = normalize_space(attribute.value());
        tag += &format!(" {}=\"{value}\"", written_name(attribute));
    }
    tag + if element.first_child().is_some() {
        ">"
    } else {
        "/>"
    }
}
