//! The values of variables that have content.

use corpus_edit::Content;
use corpus_xml::{Document, DocumentBuilder, Location, Node, NodeKind};
use corpus_xpath::Item;

use super::{Evaluator, FixError, Outcome};

const URI_START: &str = "urn:variable:";
/// What a tree takes before it has any nodes, and what each node adds.
const TREE_BYTES: usize = 4096;
const NODE_BYTES: usize = 64;

/// Owns the trees that variables make in one session.
#[derive(Default)]
pub(crate) struct Trees(boxcar::Vec<Document>);

impl Trees {
    pub(super) fn holds(&self, node: Node) -> bool {
        node.document().uri().starts_with(URI_START)
    }
}

impl<'a> Evaluator<'a> {
    /// `content` as one tree, or else each of its nodes by itself.
    pub(super) fn items(
        &mut self,
        content: Vec<Content<'a>>,
        is_sequence: bool,
    ) -> Outcome<Vec<Item<'a>>> {
        let one_by_one = is_sequence || matches!(content.as_slice(), [Content::Text(_)]);
        if !one_by_one {
            return Ok(vec![self.tree(&content, false)?.into()]);
        }
        let mut items = Vec::new();
        for made in &content {
            items.push(match made {
                Content::Copy(node) => (*node).into(),
                Content::Text(text) => Item::untyped(text),
                _ => {
                    let holder = self.tree(std::slice::from_ref(made), true)?.first_child();
                    let node = holder.and_then(|it| it.attributes().next().or(it.first_child()));
                    node.ok_or_else(|| FixError::new("a variable lost its content"))?
                        .into()
                }
            });
        }
        Ok(items)
    }

    /// An attribute needs an element to hold it.
    fn tree(&mut self, content: &[Content<'a>], has_holder: bool) -> Outcome<Node<'a>> {
        self.session.retain(TREE_BYTES)?;
        let Trees(trees) = self.trees;
        // Trees are ordered by their URIs, which must therefore sort as their numbers do.
        let uri = format!("{URI_START}{:010}", trees.count());
        let (mut builder, location) = (DocumentBuilder::new(&uri), Location::start_of(&uri));
        if has_holder {
            builder.start_element("", "variable", location.clone());
        } else if content
            .iter()
            .any(|made| made.kind() == NodeKind::Attribute)
        {
            return Err(FixError::new("a variable that holds attributes needs `as`"));
        }
        self.build(content, &mut builder, &location)?;
        Ok(trees[trees.push(builder.finish())].root())
    }

    fn build(
        &mut self,
        content: &[Content<'a>],
        builder: &mut DocumentBuilder,
        location: &Location,
    ) -> Outcome {
        let (attributes, children): (Vec<_>, Vec<_>) = content
            .iter()
            .partition(|made| made.kind() == NodeKind::Attribute);
        for made in attributes.into_iter().chain(children) {
            self.session.retain(bytes_of(made))?;
            match made {
                Content::Text(text) => builder.text(text),
                Content::Copy(node) => builder.copy(*node),
                Content::Comment(text) => builder.comment(text),
                Content::Attribute(name, value) => {
                    builder.attribute(&name.namespace, &name.qualified(), value);
                }
                Content::Element(name, inner) => {
                    builder.start_element(&name.namespace, &name.qualified(), location.clone());
                    self.build(inner, builder, location)?;
                    builder.end_element();
                }
                _ => {
                    return Err(FixError::new(
                        "a new processing instruction in a variable is not supported",
                    ));
                }
            }
        }
        Ok(())
    }
}

/// Without the content of a new element.
fn bytes_of(made: &Content<'_>) -> usize {
    match made {
        Content::Element(..) => NODE_BYTES,
        Content::Copy(node) => std::iter::once(*node)
            .chain(node.descendants())
            .flat_map(|inner| std::iter::once(inner).chain(inner.attributes()))
            .map(|inner| NODE_BYTES + inner.value().len())
            .sum(),
        _ => NODE_BYTES + made.string_value().len(),
    }
}
