//! Where a node came from.

use std::ops::Range;
use std::sync::Arc;

use super::{Node, NodeData, NodeKind};
use crate::{Location, ns, uri};

impl<'a> Node<'a> {
    /// Where it begins: an element's `<`, an attribute's name. An included node lies in its own
    /// file, and a node from an internal entity at the reference to that entity.
    pub fn location(self) -> Location {
        self.document.location(self.data().position)
    }

    /// Where an element's end tag begins. For an empty-element tag and for other nodes, the same
    /// as [`Node::location`].
    pub fn end_location(self) -> Location {
        let data = self.data();
        self.document.location(if self.is_element() {
            data.payload[1]
        } else {
            data.position
        })
    }

    /// Its bytes in the decoded text of its own file. A node that was built, or that comes from an
    /// internal entity or an attribute default, has none.
    pub fn range(self) -> Option<Range<usize>> {
        let data = self.data();
        if data.has(NodeData::IMPLIED) {
            return None;
        }
        let (text, start) = self.document.places.text_at(data.position)?;
        let end = match self.kind() {
            NodeKind::Document => text.len(),
            NodeKind::Element => match self.gap().and_then(|gap| gap.end_tag.as_ref()) {
                Some(end_tag) => end_tag.end,
                None if data.payload[1] == data.position => self.written_start_tag()?.bytes.end,
                None => tag_end(text, self.document.places.text_at(data.payload[1])?.1)?,
            },
            NodeKind::Attribute => match self.value_gap() {
                Some(value) => value.end,
                None => literal_end(text, start + text.get(start..)?.find(['"', '\''])?)?,
            },
            NodeKind::Text => text_end(text, start)?,
            NodeKind::Comment => after(text, start + "<!--".len(), "-->")?,
            NodeKind::ProcessingInstruction => after(text, start, "?>")?,
            NodeKind::Namespace => return None,
        };
        Some(start..end)
    }

    /// Where the start tag and the end tag of an element in the document's own file begin.
    pub(crate) fn tag_offsets(self) -> Option<(usize, usize)> {
        let data = self.data();
        let (start, end_tag) = (data.position as usize, data.payload[1] as usize);
        let is_own = !data.has(NodeData::IMPLIED) && start < self.document.source.text.len();
        (self.is_element() && is_own).then_some((start, end_tag))
    }

    /// Where `piece` first stands in the node as it is written.
    pub(crate) fn location_of(self, piece: &str) -> Option<Location> {
        let position = self.data().position;
        let (text, _) = self.document.places.text_at(position)?;
        let offset = text.get(self.range()?)?.find(piece)?;
        Some(self.document.location(position + offset as u32))
    }

    /// The URI that relative references in it are resolved against: that of its own file, changed
    /// by `xml:base`.
    pub fn base_uri(self) -> String {
        let mut base = self.document.uri();
        let mut references = Vec::new();
        for node in self.and_ancestors() {
            if node.is_element() {
                references.extend(node.attribute_ns(ns::XML, "base"));
            }
            if let Some(outer) = node.own_outer_base() {
                base = outer;
                break;
            }
        }
        references.iter().rfold(base.to_owned(), |base, reference| {
            uri::resolve(&base, reference)
        })
    }

    /// The base URI around an element whose parent lies in another file.
    pub(super) fn own_outer_base(self) -> Option<&'a Arc<str>> {
        if !self.is_element() || !self.data().has(NodeData::REBASED) {
            return None;
        }
        let bases = &self.document.bases;
        let found = bases.binary_search_by_key(&self.index, |(element, _)| *element);
        found.ok().map(|index| &bases[index].1)
    }
}

fn after(text: &str, from: usize, delimiter: &str) -> Option<usize> {
    Some(from + text.get(from..)?.find(delimiter)? + delimiter.len())
}

fn literal_end(text: &str, quote: usize) -> Option<usize> {
    after(text, quote + 1, text.get(quote..=quote)?)
}

pub(crate) fn tag_end(text: &str, mut offset: usize) -> Option<usize> {
    loop {
        offset += text.get(offset..)?.find(['>', '"', '\''])?;
        if text[offset..].starts_with('>') {
            return Some(offset + 1);
        }
        offset = literal_end(text, offset)?;
    }
}

fn text_end(text: &str, mut offset: usize) -> Option<usize> {
    loop {
        let rest = text.get(offset..)?;
        offset += rest.find('<').unwrap_or(rest.len());
        if !text[offset..].starts_with("<![CDATA[") {
            return Some(offset);
        }
        offset = after(text, offset, "]]>")?;
    }
}
