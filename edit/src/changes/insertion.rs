//! New nodes beside a node or inside it.

use corpus_xml::{Node, NodeKind, is_space, ns};

use super::{Done, Plan, scope_beside};
use crate::content::children;
use crate::editor::{not_written, written};
use crate::markup::distinct_attributes;
use crate::namespaces::Scope;
use crate::splices::Order;
use crate::style::Style;
use crate::{Content, Position};

/// So many children of an element tell whether it holds words.
const CHILDREN_SEEN: usize = 100;

impl<'a> Plan<'_, 'a> {
    pub(super) fn insert(
        &mut self,
        node: Node<'a>,
        position: Position,
        content: &[Content<'a>],
    ) -> Done {
        let owner = node.parent().filter(|_| node.kind() == NodeKind::Attribute);
        let node = owner.unwrap_or(node);
        for attribute in distinct_attributes(content) {
            self.set_attribute(node, attribute)?;
        }
        let content = children(content);
        if content.is_empty() {
            return Ok(());
        }
        let is_first = matches!(position, Position::FirstChild | Position::Before);
        let side = if is_first {
            Order::Before
        } else {
            Order::After
        };
        match (node.kind(), position) {
            (NodeKind::Document, _) => {
                let neighbour = outer_child(node, is_first).ok_or_else(|| not_written(node))?;
                self.insert_beside(neighbour, side, &content)
            }
            (_, Position::Before) => self.insert_beside(node, Order::Before, &content),
            (NodeKind::Element, Position::FirstChild | Position::LastChild) => {
                let style = Style(written(node)?.source);
                let neighbour = outer_child(node, is_first)
                    .filter(|child| margin_for(&content, *child, style).is_some());
                match neighbour {
                    Some(child) => self.insert_beside(child, side, &content),
                    None => self.insert_inside(node, is_first, &content),
                }
            }
            _ => self.insert_beside(node, Order::After, &content),
        }
    }

    fn insert_beside(&mut self, node: Node<'a>, side: Order, content: &[&Content<'a>]) -> Done {
        let whole = self.bytes_of(node)?;
        let mut markup = self.markup(node, &whole);
        let style = markup.style;
        let scope = scope_beside(node, style, content, 0)?;
        let margin = margin_for(content, node, style);
        match margin {
            None => markup.children(content, &scope, &mut None)?,
            Some(margin) => {
                for line in content.chunks(1) {
                    markup.push(margin)?;
                    markup.children(line, &scope, &mut None)?;
                }
            }
        }
        let offset = match (side, margin) {
            (Order::Before, _) => whole.bytes.start - margin.map_or(0, str::len),
            (_, Some(_)) => style.after_comment(whole.bytes.end),
            (_, None) => whole.bytes.end,
        };
        self.add(offset..offset, markup, side)
    }

    fn insert_inside(
        &mut self,
        element: Node<'a>,
        is_first: bool,
        content: &[&Content<'a>],
    ) -> Done {
        let whole = written(element)?;
        let mut markup = self.markup(element, &whole);
        markup.children(content, &Scope::inside(element, markup.style), &mut None)?;
        let end = whole.bytes.end;
        let inside = element.written_value().map(|inside| inside.bytes);
        if inside.is_none() && self.opened.insert(element) {
            let no_slash = self.markup(element, &whole);
            self.add(end - "/>".len()..end - ">".len(), no_slash, Order::Other)?;
            let mut end_tag = self.markup(element, &whole);
            let name = element.name().map_or("", |name| name.qualified());
            end_tag.push(&format!("</{name}>"))?;
            self.add(end..end, end_tag, Order::EndTag)?;
        }
        let (offset, order) = match inside {
            Some(inside) if is_first => (inside.start, Order::FirstChild),
            Some(inside) => (inside.end, Order::LastChild),
            None if is_first => (end, Order::FirstChild),
            None => (end, Order::LastChildOfEmptyTag),
        };
        self.add(offset..offset, markup, order)
    }
}

fn is_blank(node: Node<'_>) -> bool {
    node.is_text() && node.value().chars().all(is_space)
}

/// The first or last child that is more than white space.
fn outer_child(parent: Node<'_>, is_first: bool) -> Option<Node<'_>> {
    if is_first {
        return parent.children().find(|child| !is_blank(*child));
    }
    let innermost = parent.descendants().next_back()?;
    let mut around = std::iter::once(innermost).chain(innermost.ancestors());
    let last = around.find(|node| node.parent() == Some(parent));
    std::iter::successors(last, |child| child.previous_sibling()).find(|child| !is_blank(*child))
}

/// The line end and indentation for each of `content`, if `neighbour` begins a line and white space
/// beside it is only layout.
fn margin_for<'a>(
    content: &[&Content<'a>],
    neighbour: Node<'a>,
    style: Style<'a>,
) -> Option<&'a str> {
    let is_words = |node: Node| node.is_text() && !is_blank(node);
    let mut space = neighbour.ancestors();
    let is_significant = neighbour.is_text()
        || content.iter().any(|item| item.kind() == NodeKind::Text)
        || neighbour.previous_sibling().is_some_and(is_words)
        || neighbour.next_sibling().is_some_and(is_words)
        || neighbour
            .parent()?
            .children()
            .take(CHILDREN_SEEN)
            .any(is_words)
        || space.find_map(|outer| outer.attribute_ns(ns::XML, "space")) == Some("preserve");
    if is_significant {
        return None;
    }
    style.line_margin(neighbour)
}
