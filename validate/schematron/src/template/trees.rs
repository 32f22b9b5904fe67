//! Turns what instructions give into values that expressions can read.

use corpus_edit::Content;
use corpus_xml::{DocumentBuilder, Location, Node, NodeKind};
use corpus_xpath::{Item, Items, Session, TreeTop};

use super::output::Made;
use super::{Evaluator, Outcome, Output, error};

const NODE_BYTES: usize = 64;

impl<'a> Evaluator<'_, 'a> {
    /// Each item by itself. With `as_text`, a new node gives only its value.
    pub(super) fn as_items(&mut self, mut output: Output<'a>, as_text: bool) -> Outcome<Items<'a>> {
        if let [Made::Items(only)] = output.as_mut_slice() {
            return Ok(std::mem::take(only));
        }
        let mut all = Vec::new();
        for made in output {
            let item = match made {
                Made::Items(items) => {
                    self.session.allocate(items.len() * size_of::<Item>())?;
                    all.extend(items.iter());
                    continue;
                }
                Made::Document(content) => self.as_document(&content, as_text)?,
                Made::Node(node) if as_text && is_untyped(&node) => {
                    Item::untyped(&self.value_of_node(&node)?)
                }
                Made::Node(node) => self.lone_node(&node)?.into(),
            };
            all.push(item);
        }
        Ok(all.into_iter().collect())
    }

    /// A document node with this content, or with `as_text` only its value.
    pub(super) fn as_document(
        &mut self,
        content: &[Content<'a>],
        as_text: bool,
    ) -> Outcome<Item<'a>> {
        if content.iter().any(is_attribute) {
            let message = "an attribute needs an element; a variable that holds one needs `as`";
            return Err(error("XTDE0420", message));
        }
        if as_text {
            return Ok(Item::untyped(&self.text_of(content)?));
        }
        let tree = self
            .session
            .make_tree(TreeTop::Document, |session, builder, location| {
                build(session, content, builder, location)
            });
        tree.map(Item::from)
    }

    fn lone_node(&mut self, node: &Content<'a>) -> Outcome<Node<'a>> {
        let top = match node.kind() {
            NodeKind::Attribute => TreeTop::Attribute,
            _ => TreeTop::Child,
        };
        self.session.make_tree(top, |session, builder, location| {
            if let Content::Text(text) = node {
                builder.lone_text(text);
                return Ok(session.retain(text.len())?);
            }
            build(session, std::slice::from_ref(node), builder, location)
        })
    }
}

fn is_untyped(node: &Content) -> bool {
    matches!(
        node.kind(),
        NodeKind::Text | NodeKind::Element | NodeKind::Attribute
    )
}

pub(super) fn is_attribute(node: &Content) -> bool {
    node.kind() == NodeKind::Attribute
}

fn build(
    session: &mut Session,
    content: &[Content],
    builder: &mut DocumentBuilder,
    location: &Location,
) -> Outcome {
    let attributes = content.iter().filter(|made| is_attribute(made));
    for made in attributes.chain(content.iter().filter(|made| !is_attribute(made))) {
        session.retain(bytes_of(made))?;
        match made {
            Content::Text(text) => builder.text(text),
            Content::Copy(node) if !node.is_namespace() => builder.copy(*node),
            Content::Comment(text) => builder.comment(text),
            Content::Instruction(target, data) => builder.instruction(target, data),
            Content::Attribute(name, value) => {
                builder.attribute(&name.namespace, &name.qualified(), value);
            }
            Content::Element(name, inner) => {
                builder.start_element(&name.namespace, &name.qualified(), location.clone());
                build(session, inner, builder, location)?;
                builder.end_element();
            }
            Content::Copy(namespace) => {
                builder.declare_namespace(namespace.local_name(), namespace.value());
            }
            _ => return Err(error("XTDE0410", "this kind of node cannot be made")),
        }
    }
    Ok(())
}

/// Without the content of a new element.
fn bytes_of(made: &Content<'_>) -> usize {
    match made {
        Content::Element(name, _) => NODE_BYTES + name.local.len(),
        Content::Copy(node) => std::iter::once(*node)
            .chain(node.descendants())
            .flat_map(|inner| std::iter::once(inner).chain(inner.attributes()))
            .map(|inner| NODE_BYTES + inner.value().len())
            .sum(),
        _ => NODE_BYTES + made.string_value().len(),
    }
}
