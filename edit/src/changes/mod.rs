//! Makes several changes to a document together, so that the result is well-formed.

mod attributes;
mod insertion;
mod text;

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use corpus_xml::{Node, NodeKind, Written};

use crate::content::{children, only_text};
use crate::editor::{not_written, parent_in_file, written};
use crate::markup::{Markup, OldText};
use crate::namespaces::Scope;
use crate::splices::{Order, Splice};
use crate::style::Style;
use crate::text_map::TextMap;
use crate::{Change, Content, EditError, Editor, Habits};

type Done = Result<(), EditError>;

/// What it costs to find the place, the prefixes and the layout for one piece of markup.
const SPLICE_STEPS: usize = 100;

impl Editor {
    /// Makes all of `changes`, or none. Each refers to the document as it is before all of them.
    ///
    /// If a node is removed or replaced twice, or an attribute is set twice, the first change counts.
    /// Any other change inside a node that is removed or replaced is an error.
    pub fn change(&mut self, changes: &[Change<'_>], habits: &mut Habits) -> Done {
        habits.start_counting();
        let mut plan = Plan {
            habits,
            splices: Vec::new(),
            gone: HashMap::new(),
            opened: HashSet::new(),
            set_attributes: HashSet::new(),
            tag_scopes: HashMap::new(),
        };
        for (index, change) in changes.iter().enumerate() {
            if let Change::Remove(node) | Change::Replace(node, _) = change {
                plan.gone.entry(*node).or_insert(index);
            }
        }
        let removed = |node: &Node| {
            matches!(
                plan.gone.get(node).map(|first| &changes[*first]),
                Some(Change::Remove(_))
            )
        };
        let counts = |(index, change): &(usize, &Change)| match change {
            Change::Remove(node) if node.ancestors().any(|outer| removed(&outer)) => false,
            Change::Remove(node) | Change::Replace(node, _) => plan.gone[node] == *index,
            _ => true,
        };
        let counting: Vec<_> = changes.iter().enumerate().filter(counts).collect();
        for (_, change) in counting {
            match change {
                Change::Insert(node, position, content) => plan.insert(*node, *position, content),
                Change::Remove(node) => plan.remove(*node),
                Change::Replace(node, content) => plan.replace(*node, content),
                Change::ReplaceParts(node, parts) => plan.replace_parts(*node, parts),
            }?;
        }
        self.splice(plan.splices)
    }
}

struct Plan<'h, 'a> {
    habits: &'h mut Habits,
    splices: Vec<Splice<'a>>,
    /// The nodes that are removed or replaced, each with the first change that does so.
    gone: HashMap<Node<'a>, usize>,
    /// The empty-element tags that have been given an end tag.
    opened: HashSet<Node<'a>>,
    /// By element, namespace and local name.
    set_attributes: HashSet<(Node<'a>, String, String)>,
    /// The prefixes of the elements that get attributes, with those that these have declared.
    tag_scopes: HashMap<Node<'a>, Scope>,
}

impl<'a> Plan<'_, 'a> {
    /// Begins markup for the file in which `node` is `written`.
    fn markup(&mut self, node: Node<'a>, written: &Written<'a>) -> Markup<'a> {
        let (style, document) = (Style(written.source), node.document());
        Markup::new(style, self.habits.of(style, document), document)
    }

    fn add(&mut self, bytes: Range<usize>, markup: Markup<'a>, order: Order) -> Done {
        self.habits
            .spend(SPLICE_STEPS + markup.steps + bytes.len())?;
        self.splices.push(Splice {
            bytes,
            markup,
            order,
            margin: 0,
        });
        Ok(())
    }

    fn text_map(&mut self, node: Node<'a>) -> Result<TextMap<'a>, EditError> {
        self.habits.spend(node.value().len())?;
        TextMap::of(node).ok_or_else(|| not_written(node))
    }

    /// The bytes that are `node` and nothing else.
    fn bytes_of(&mut self, node: Node<'a>) -> Result<Written<'a>, EditError> {
        match node.kind() {
            NodeKind::Text => Ok(self.text_map(node)?.written),
            NodeKind::Document => Err(EditError::Malformed("the document would be gone")),
            _ => written(node),
        }
    }

    fn remove(&mut self, node: Node<'a>) -> Done {
        let whole = self.bytes_of(node)?;
        let markup = self.markup(node, &whole);
        self.add(whole.bytes.clone(), markup, Order::Other)?;
        if node.is_text() {
            return Ok(());
        }
        let mut alone = Editor::default();
        alone.remove(node)?;
        let start = alone.finish().pop().map(|edit| edit.range.start);
        let start = start.and_then(|start| whole.source.offset(start));
        if let (Some(start), Some(splice)) = (start, self.splices.last_mut()) {
            splice.margin = whole.bytes.start - start;
        }
        Ok(())
    }

    fn replace(&mut self, node: Node<'a>, content: &[Content<'a>]) -> Done {
        if content.is_empty() {
            return self.remove(node);
        }
        if node.kind() == NodeKind::Attribute {
            return self.replace_attribute(node, content);
        }
        if node.is_text() {
            let map = self.text_map(node)?;
            return self.replace_part(node, &map, 0..map.value.len(), content);
        }
        refuse_attributes(content)?;
        let whole = self.bytes_of(node)?;
        let mut markup = self.markup(node, &whole);
        let children = children(content);
        let roots = usize::from(node.is_element());
        let scope = scope_beside(node, markup.style, &children, roots)?;
        // The usual way to rename an element makes new text from its old text.
        let text = node.first_child().filter(|text| text.is_text());
        self.habits
            .spend(text.map_or(0, |text| text.value().len()))?;
        let map = text.and_then(TextMap::of);
        let mut old = map.as_ref().map(|map| OldText {
            map,
            rest: 0..map.value.len(),
        });
        match children.as_slice() {
            [only @ Content::Element(name, inner)] if node.is_element() && !only.copies(node) => {
                let scope = Scope::inside(node, markup.style);
                markup.element(name, inner, scope, Some(node), &mut old)?;
            }
            _ => markup.children(&children, &scope, &mut old)?,
        }
        markup.set_in_cdata(false)?;
        self.add(whole.bytes, markup, Order::Other)
    }
}

fn refuse_attributes(content: &[Content<'_>]) -> Done {
    if content
        .iter()
        .any(|item| item.kind() == NodeKind::Attribute)
    {
        return Err(EditError::Malformed(
            "an attribute would stand outside a start tag",
        ));
    }
    Ok(())
}

/// The prefixes for `content` next to `node`. At the top of a file, `content` must have `roots` elements.
fn scope_beside<'a>(
    node: Node<'a>,
    style: Style<'a>,
    content: &[&Content<'a>],
    roots: usize,
) -> Result<Scope, EditError> {
    if let Ok(parent) = parent_in_file(node, style) {
        return Ok(Scope::inside(parent, style));
    }
    let is_word = |item: &&Content| match item {
        Content::Text(text) => !text.trim_matches([' ', '\t', '\n']).is_empty(),
        _ => item.kind() == NodeKind::Text,
    };
    let elements = content
        .iter()
        .filter(|item| item.kind() == NodeKind::Element);
    if elements.count() != roots || content.iter().any(is_word) {
        return Err(EditError::Malformed(
            "a file must have one outermost element, and no text outside it",
        ));
    }
    Ok(Scope::default())
}

/// `content` as the value of an attribute.
fn as_value(content: &[Content<'_>]) -> Result<String, EditError> {
    only_text(content).ok_or(EditError::Malformed(
        "there would be markup inside a start tag",
    ))
}
