//! Changes to the nodes of a document, as edits of the files that they are written in.

use std::ops::Range;

use corpus_finding::Edit;
use corpus_xml::{Node, NodeKind, Written, is_space};

use crate::element::{attribute, content, quoted_value, valid_name};
use crate::style::Style;
use crate::{EditError, NewElement};

/// On which side of a node something goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Side {
    /// Before it.
    Before,
    /// After it.
    After,
}

/// Collects edits. Each names its file by URI, which for an included node is not the document's.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Editor {
    edits: Vec<Edit>,
}

pub(crate) fn not_written(node: Node<'_>) -> EditError {
    EditError::NotWritten(node.local_name().to_owned())
}

pub(crate) fn written(node: Node<'_>) -> Result<Written<'_>, EditError> {
    node.written().ok_or_else(|| not_written(node))
}

/// The parent of `node`, if that is an element of the same file.
pub(crate) fn parent_in_file<'a>(node: Node<'a>, style: Style<'a>) -> Result<Node<'a>, EditError> {
    node.parent()
        .filter(|parent| parent.is_element() && style.own(*parent).is_some())
        .ok_or_else(|| EditError::Outermost(node.local_name().to_owned()))
}

impl Editor {
    /// The edits, in the order in which they were asked for.
    pub fn finish(self) -> Vec<Edit> {
        self.edits
    }

    /// Gives an element the attribute `name`, which has no namespace, or changes its value.
    pub fn set_attribute(
        &mut self,
        element: Node<'_>,
        name: &str,
        value: &str,
    ) -> Result<(), EditError> {
        let present = element.attribute_node("", name);
        if let Some(present) = present.filter(|attribute| attribute.written().is_some()) {
            return self.set_value(present, value);
        }
        let tag_name = element.written_name().ok_or_else(|| not_written(element))?;
        let (style, end) = (Style(tag_name.source), tag_name.bytes.end);
        self.replace(
            style,
            end..end,
            attribute(name, value, style.quote(element))?,
        );
        Ok(())
    }

    /// Replaces the value of an attribute, a text, or the text that is all an element holds.
    pub fn set_value(&mut self, node: Node<'_>, value: &str) -> Result<(), EditError> {
        let whole = written(node)?;
        let style = Style(whole.source);
        match (node.kind(), node.first_child()) {
            (NodeKind::Attribute, _) => {
                let quote = whole.text().chars().next_back().unwrap_or('"');
                let old = node.written_value().ok_or_else(|| not_written(node))?;
                self.edits.push(old.replace(quoted_value(value, quote)?));
            }
            (NodeKind::Text, _) => self
                .edits
                .push(whole.trimmed().replace(content(value, style)?)),
            (NodeKind::Element, None) => self.fill(node, &whole, content(value, style)?),
            (NodeKind::Element, Some(text)) if text.is_text() && text.next_sibling().is_none() => {
                self.set_value(text, value)?
            }
            _ => return Err(EditError::MixedContent(node.location().line)),
        }
        Ok(())
    }

    /// Replaces all that an element holds, markup too, with a text.
    pub fn set_content(&mut self, element: Node<'_>, text: &str) -> Result<(), EditError> {
        let whole = written(element)?;
        let text = content(text, Style(whole.source))?;
        match element.written_value() {
            Some(old) => self.edits.push(old.replace(text)),
            None => self.fill(element, &whole, text),
        }
        Ok(())
    }

    /// Gives an attribute, or both tags of an element, another name. `name` includes any prefix.
    pub fn rename(&mut self, node: Node<'_>, name: &str) -> Result<(), EditError> {
        let (name, first) = (valid_name(name)?, node.written_name());
        let names = [
            Some(first.ok_or_else(|| not_written(node))?),
            node.written_end_name(),
        ];
        self.edits
            .extend(names.iter().flatten().map(|old| old.replace(name)));
        Ok(())
    }

    /// Removes a node. An attribute takes the space before it along, and anything else the line that
    /// it has to itself. Other white space stays, since it may part two words.
    pub fn remove(&mut self, node: Node<'_>) -> Result<(), EditError> {
        let Written { source, bytes, .. } = written(node)?;
        let style = Style(source);
        if node.is_element() {
            parent_in_file(node, style)?;
        }
        let ends_line = source.text[bytes.end..]
            .trim_start_matches([' ', '\t'])
            .starts_with(['\n', '\r']);
        let space = match node.kind() {
            NodeKind::Attribute => style.space_before(node),
            _ if ends_line => style.line_margin(node).unwrap_or_default(),
            _ => "",
        };
        self.replace(style, bytes.start - space.len()..bytes.end, String::new());
        Ok(())
    }

    /// Puts `element` next to `neighbour`, on a line of its own if that has one.
    pub fn insert_beside<'a>(
        &mut self,
        neighbour: Node<'a>,
        side: Side,
        element: &NewElement<'a>,
    ) -> Result<(), EditError> {
        let Written { source, bytes, .. } = written(neighbour)?;
        let style = Style(source);
        let parent = parent_in_file(neighbour, style)?;
        let layout = style.layout_in(parent, Some(neighbour));
        let markup = element.markup(parent, style, &layout)?;
        let (offset, markup) = match side {
            Side::Before => (bytes.start, markup + &layout.margin),
            Side::After => (style.after_comment(bytes.end), layout.margin + &markup),
        };
        self.replace(style, offset..offset, markup);
        Ok(())
    }

    /// Makes `element` the last child of `parent`.
    pub fn append<'a>(
        &mut self,
        parent: Node<'a>,
        element: &NewElement<'a>,
    ) -> Result<(), EditError> {
        let whole = written(parent)?;
        let style = Style(whole.source);
        let layout = style.layout_in(parent, parent.child_elements().last());
        let markup = element.markup(parent, style, &layout)?;
        let markup = layout.margin + &markup;
        match parent.written_value().filter(|old| !old.bytes.is_empty()) {
            Some(old) => {
                let end = old.bytes.start + old.text().trim_end_matches(is_space).len();
                self.replace(style, end..end, markup);
            }
            None => {
                let margin = style.line_margin(parent).unwrap_or_default();
                self.fill(parent, &whole, markup + margin);
            }
        }
        Ok(())
    }

    /// Gives content to an element that has none.
    fn fill(&mut self, element: Node<'_>, whole: &Written<'_>, content: String) {
        let style = Style(whole.source);
        match element.written_value() {
            Some(old) => self.replace(style, old.bytes.end..old.bytes.end, content),
            None => {
                let name = element.name().map_or("", |name| name.qualified());
                let slash = whole.bytes.end - "/>".len()..whole.bytes.end;
                self.replace(style, slash, format!(">{content}</{name}>"));
            }
        }
    }

    pub(crate) fn replace(&mut self, Style(source): Style<'_>, bytes: Range<usize>, text: String) {
        self.edits
            .push(Edit::new(&*source.uri, source.range(bytes), text));
    }
}
