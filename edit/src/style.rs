//! The habits of a file: its indentation, line ends and quotation marks.

use corpus_xml::{Node, NodeKind, SourceText, Written, is_space};

const USUAL_INDENT: &str = "  ";

/// The white space before an element, and what each level of nesting adds to it.
#[derive(Clone, Default)]
pub(crate) struct Layout {
    pub margin: String,
    indent: String,
}

impl Layout {
    pub fn deeper(&self) -> Self {
        Self {
            margin: format!("{}{}", self.margin, self.indent),
            indent: self.indent.clone(),
        }
    }
}

/// Reads the habits of one file. Nodes that a document has from other files tell nothing about them.
#[derive(Clone, Copy)]
pub(crate) struct Style<'a>(pub &'a SourceText);

impl<'a> Style<'a> {
    /// `node` as it is written, if it is written in this file.
    pub fn own(self, node: Node<'a>) -> Option<Written<'a>> {
        node.written()
            .filter(|written| written.source.uri == self.0.uri)
    }

    pub fn space_before(self, node: Node<'a>) -> &'a str {
        let start = self.own(node).map_or(0, |written| written.bytes.start);
        let before = &self.0.text[..start];
        &before[before.trim_end_matches(is_space).len()..]
    }

    /// The line end and indentation before a node that begins its line.
    pub fn line_margin(self, node: Node<'a>) -> Option<&'a str> {
        let space = self.space_before(node);
        let last_break = space.rfind(['\n', '\r'])?;
        Some(&space[last_break - usize::from(space[..=last_break].ends_with("\r\n"))..])
    }

    /// The layout of the children of `parent`, of which `sibling` is the one to follow.
    pub fn layout_in(self, parent: Node<'a>, sibling: Option<Node<'a>>) -> Layout {
        let indentation = |node: Node<'a>| {
            self.line_margin(node)
                .map(|margin| margin.trim_start_matches(['\n', '\r']))
        };
        let step_into = |node: Node<'a>| {
            indentation(node)?.strip_prefix(indentation(node.parent()?).unwrap_or_default())
        };
        let indent = sibling
            .and_then(step_into)
            .or_else(|| step_into(parent))
            .unwrap_or(USUAL_INDENT);
        let of_siblings = sibling
            .into_iter()
            .chain(parent.child_elements())
            .find_map(|child| self.line_margin(child));
        let (margin, indent) = match (of_siblings, sibling, self.line_margin(parent)) {
            (Some(margin), _, _) => (margin.to_owned(), indent),
            (None, Some(sibling), _) => (self.space_before(sibling).to_owned(), ""),
            (None, None, Some(margin)) => (format!("{margin}{indent}"), indent),
            (None, None, None) => return Layout::default(),
        };
        Layout {
            margin,
            indent: indent.to_owned(),
        }
    }

    /// The quotation mark of `model`'s attributes, or else the first one of the file.
    pub fn quote(self, model: Node<'a>) -> char {
        let nodes = model.document().nodes();
        let all = nodes
            .clone()
            .filter(|node| node.kind() == NodeKind::Attribute);
        // With no attribute to follow, the root's namespace declaration shows the habit.
        let elements = nodes.filter(|node| node.is_element());
        let mut examples = model.attributes().chain(all).chain(elements);
        examples
            .find_map(|example| self.own(example))
            .and_then(|written| {
                written
                    .text()
                    .chars()
                    .find(|mark| matches!(mark, '"' | '\''))
            })
            .unwrap_or('"')
    }

    pub fn line_end(self) -> &'static str {
        let text = &self.0.text;
        let first = text.find(['\n', '\r']).map_or("", |offset| &text[offset..]);
        ["\r\n", "\r"]
            .into_iter()
            .find(|end| first.starts_with(end))
            .unwrap_or("\n")
    }

    /// `offset`, or the end of a comment that follows on its line and so belongs to what is before it.
    pub fn after_comment(self, offset: usize) -> usize {
        let rest = self.0.text[offset..].trim_start_matches([' ', '\t']);
        let comment = rest
            .strip_prefix("<!--")
            .and_then(|comment| comment.split_once("-->"));
        comment.map_or(offset, |(_, after)| self.0.text.len() - after.len())
    }
}
