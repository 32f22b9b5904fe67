//! The parts of a node as they are written in its file: its name, its value, one token of a list.

use std::ops::Range;

use corpus_finding::{Code, Edit, Finding, Suggestion, SuggestionKind, TextRange};

use super::{Node, NodeData, NodeKind};
use crate::{Anchor, SourceText, is_space, token_ranges};

/// A piece of a file's text.
#[derive(Clone)]
#[non_exhaustive]
pub struct Written<'a> {
    /// The file.
    pub source: &'a SourceText,
    /// The piece's bytes in it.
    pub bytes: Range<usize>,
}

impl<'a> Written<'a> {
    /// The characters as they are in the file, with references not expanded.
    pub fn text(&self) -> &'a str {
        self.source.text.get(self.bytes.clone()).unwrap_or_default()
    }

    /// Its lines and columns.
    pub fn range(&self) -> TextRange {
        self.source.range(self.bytes.clone())
    }

    /// The edit that puts `text`, which must be escaped already, in its place.
    pub fn replace(&self, text: impl Into<String>) -> Edit {
        Edit::new(&*self.source.uri, self.range(), text)
    }

    /// A part of it. `bytes` count from its beginning.
    #[must_use]
    pub fn part(&self, bytes: Range<usize>) -> Self {
        Self {
            source: self.source,
            bytes: self.bytes.start + bytes.start..self.bytes.start + bytes.end,
        }
    }

    /// It without the white space at its ends.
    #[must_use]
    pub fn trimmed(&self) -> Self {
        let text = self.text().trim_end_matches(is_space);
        self.part(text.len() - text.trim_start_matches(is_space).len()..text.len())
    }

    /// Its pieces between white space.
    pub fn tokens(&self) -> impl Iterator<Item = Written<'a>> + use<'a> {
        let whole = self.clone();
        token_ranges(self.text()).map(move |bytes| whole.part(bytes))
    }
}

/// Each `written` method gives `None` for a node that is not spelled out in a file: one that was
/// built, comes from an internal entity, or is an attribute's default.
impl<'a> Node<'a> {
    /// All of it: an element with its tags, an attribute with its name and quotation marks.
    pub fn written(self) -> Option<Written<'a>> {
        let (source, _) = self.written_start()?;
        let bytes = self.range()?;
        Some(Written { source, bytes })
    }

    /// Its name with any prefix. For an element, the one in its start tag.
    pub fn written_name(self) -> Option<Written<'a>> {
        let (source, start) = self.written_start()?;
        let opening = match self.kind() {
            NodeKind::Element => "<",
            NodeKind::ProcessingInstruction => "<?",
            _ => "",
        };
        self.name_at(source, start + opening.len())
    }

    /// The name in an element's end tag. An empty-element tag has none.
    pub fn written_end_name(self) -> Option<Written<'a>> {
        let (source, start) = self.written_start().filter(|_| self.is_element())?;
        let (_, end_tag) = self.document.places.source_at(self.data().payload[1])?;
        if end_tag == start || self.gap().is_some_and(|gap| gap.end_tag.is_some()) {
            return None;
        }
        self.name_at(source, end_tag + "</".len())
    }

    /// What lies between an attribute's quotation marks or an element's tags, or all of a text. It
    /// may be empty. An empty-element tag has none.
    pub fn written_value(self) -> Option<Written<'a>> {
        let whole = self.written()?;
        match self.kind() {
            NodeKind::Attribute => {
                if let Some(bytes) = self.value_gap().cloned() {
                    return Some(Written { bytes, ..whole });
                }
                let text = whole.text();
                Some(whole.part(text.find(['"', '\''])? + 1..text.len() - 1))
            }
            NodeKind::Element => {
                let start = self.written_start_tag()?.bytes.end;
                let end = match self.gap().and_then(|gap| gap.end_tag.as_ref()) {
                    Some(end_tag) => end_tag.start,
                    None => self.written_end_name()?.bytes.start - "</".len(),
                };
                Some(Written {
                    bytes: start..end,
                    ..whole
                })
            }
            NodeKind::Text => Some(whole),
            _ => None,
        }
    }

    /// What to underline to show this node: an element's name, a whole attribute, a text without the
    /// white space around it. For a node from an entity, it is the reference to the entity. It lies
    /// in the file of [`Node::location`], and is empty only if that file's text is not known.
    pub fn subject_range(self) -> TextRange {
        let written = match self.kind() {
            NodeKind::Element => self.written_name(),
            NodeKind::Document => None,
            NodeKind::Text => self.whole_value().written,
            _ => self.written().map(|whole| whole.trimmed()),
        };
        if let Some(written) = written.filter(|written| !written.bytes.is_empty()) {
            return written.range();
        }
        self.document.places.anchor(self.data().position).range
    }

    /// What to underline to show this node's value, without the white space around it. For an empty
    /// value it is [`Node::subject_range`].
    pub fn value_range(self) -> TextRange {
        self.whole_value().range()
    }

    /// What to underline to show this node's name.
    pub fn name_range(self) -> TextRange {
        self.written_name()
            .map_or_else(|| self.subject_range(), |name| name.range())
    }

    /// Its [location](Node::location) with its [subject range](Node::subject_range).
    pub fn anchor(self) -> Anchor {
        Anchor::new(self.location(), self.subject_range())
    }

    /// An element's location, with the value of its attribute `local` underlined if it has one.
    pub fn anchor_at_attribute(self, local: &str) -> Anchor {
        Anchor::new(self.location(), self.attribute_part(local).range())
    }

    /// An element's [end location](Node::end_location), with the name in that tag underlined.
    pub fn end_anchor(self) -> Anchor {
        let range = self
            .written_end_name()
            .map_or_else(|| self.subject_range(), |name| name.range());
        Anchor::new(self.end_location(), range)
    }

    /// Adds to `finding` that this element or attribute was meant to be called `meant`, a name with
    /// its prefix. The fix changes both tags. There is none if the name is not written in a file.
    #[must_use]
    pub fn suggest_name(self, finding: Finding, meant: &str, is_safe: bool) -> Finding {
        let kind = if self.is_element() {
            SuggestionKind::Element
        } else {
            SuggestionKind::Attribute
        };
        let suggestion = Suggestion::new(kind, meant);
        let fix = self.written_name().map(|start| {
            let names = [Some(start), self.written_end_name()].into_iter().flatten();
            suggestion
                .fix(names.map(|name| name.replace(meant)).collect())
                .safe_if(is_safe)
        });
        finding.with_suggestion(suggestion).with_fixes(fix)
    }

    /// A finding about this node, at its [location](Node::location) and with its
    /// [subject range](Node::subject_range).
    pub fn finding(self, code: Code, message: impl Into<String>) -> Finding {
        let mut finding = self.anchor().finding(code, message);
        finding.node = Some(self.id().into());
        finding
    }

    pub(super) fn written_start(self) -> Option<(&'a SourceText, usize)> {
        let data = self.data();
        if data.has(NodeData::IMPLIED) {
            return None;
        }
        self.document.places.source_at(data.position)
    }

    fn name_at(self, source: &'a SourceText, start: usize) -> Option<Written<'a>> {
        let name = self.name()?.qualified();
        let written = Written {
            source,
            bytes: start..start + name.len(),
        };
        (written.text() == name).then_some(written)
    }
}
