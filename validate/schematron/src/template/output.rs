//! What instructions give, and the two ways to read it: as the content of a node, and as one string.

use corpus_edit::Content;
use corpus_xml::{Node, NodeKind};
use corpus_xpath::{Items, MadeTrees};

use super::{Evaluator, Outcome};

/// The price of copying a node, beside that of its size.
const COPY_STEPS: usize = 30;

/// New nodes are only described here. They get a tree when an expression needs them.
pub(super) enum Made<'a> {
    Items(Items<'a>),
    Node(Content<'a>),
    Document(Vec<Content<'a>>),
}

pub(super) type Output<'a> = Vec<Made<'a>>;

/// Joins text to the text before it.
fn append<'a>(content: &mut Vec<Content<'a>>, node: Content<'a>) {
    match (content.last_mut(), node) {
        (Some(Content::Text(before)), Content::Text(more)) => before.push_str(&more),
        (_, node) => content.push(node),
    }
}

/// Builds a string in which a separator stands between items, but not between text nodes.
struct Joiner<'s> {
    text: String,
    separator: &'s str,
    follows_text: Option<bool>,
}

impl<'a> Evaluator<'_, 'a> {
    pub(super) fn push(&mut self, output: &mut Output<'a>, made: Made<'a>) -> Outcome {
        let text = match &made {
            Made::Node(Content::Text(text) | Content::Comment(text)) => text.len(),
            Made::Node(Content::Attribute(name, text)) => name.local.len() + text.len(),
            Made::Node(Content::Instruction(target, text)) => target.len() + text.len(),
            Made::Node(Content::Element(name, _)) => name.namespace.len() + name.local.len(),
            _ => 0,
        };
        self.session.allocate(size_of::<Made>() + text)?;
        output.push(made);
        Ok(())
    }

    /// As the attributes and children of a node.
    pub(super) fn as_content(&mut self, output: Output<'a>) -> Outcome<Vec<Content<'a>>> {
        let (mut content, mut follows_atomic_value) = (Vec::new(), false);
        for made in output {
            let items = match made {
                Made::Items(items) => items,
                Made::Node(node) => {
                    append(&mut content, node);
                    follows_atomic_value = false;
                    continue;
                }
                Made::Document(nodes) => {
                    (nodes.into_iter()).for_each(|node| append(&mut content, node));
                    follows_atomic_value = false;
                    continue;
                }
            };
            for item in items.iter() {
                if let Some(node) = item.as_node() {
                    for copy in self.copies(node)? {
                        append(&mut content, copy);
                    }
                } else {
                    let space = if follows_atomic_value { " " } else { "" };
                    let text = format!("{space}{}", item.string_value());
                    self.session.allocate(text.len())?;
                    append(&mut content, Content::Text(text));
                }
                follows_atomic_value = item.as_node().is_none();
            }
        }
        Ok(content)
    }

    /// A copy of `node`, or of the children of a document node.
    pub(super) fn copies(&mut self, node: Node<'a>) -> Outcome<Vec<Content<'a>>> {
        if node.kind() != NodeKind::Document {
            return Ok(vec![self.copied(node)?]);
        }
        node.children().map(|child| self.copied(child)).collect()
    }

    pub(super) fn copied(&mut self, node: Node<'a>) -> Outcome<Content<'a>> {
        let size = node.subtree_end().saturating_sub(node.id().index());
        self.session.spend(COPY_STEPS + size)?;
        self.session.allocate(size_of::<Content>())?;
        if node.is_text() && MadeTrees::is_made(node) {
            self.session.allocate(node.value().len())?;
            return Ok(Content::Text(node.value().to_owned()));
        }
        Ok(Content::Copy(node))
    }

    /// The string value of a document that has this content.
    pub(super) fn text_of(&mut self, content: &[Content<'a>]) -> Outcome<String> {
        let mut text = String::new();
        self.add_text_of(content, &mut text)?;
        Ok(text)
    }

    fn add_text_of(&mut self, content: &[Content<'a>], text: &mut String) -> Outcome {
        for node in content {
            match node {
                Content::Element(_, inner) => self.add_text_of(inner, text)?,
                _ if matches!(node.kind(), NodeKind::Text | NodeKind::Element) => {
                    let more = node.string_value();
                    self.session.allocate(more.len())?;
                    text.push_str(&more);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The string value of one new node.
    pub(super) fn value_of_node(&mut self, node: &Content<'a>) -> Outcome<String> {
        match node {
            Content::Element(_, inner) => self.text_of(inner),
            _ => {
                let text = node.string_value().into_owned();
                self.session.allocate(text.len()).map(|()| text)
            }
        }
    }

    /// As the value of an attribute or a text node.
    pub(super) fn as_string(&mut self, output: Output<'a>, separator: &str) -> Outcome<String> {
        let mut joiner = Joiner {
            text: String::new(),
            separator,
            follows_text: None,
        };
        for made in output {
            match made {
                Made::Node(node) => {
                    let value = self.value_of_node(&node)?;
                    self.join(&mut joiner, &value, node.kind() == NodeKind::Text)?;
                }
                Made::Document(content) => {
                    let value = self.text_of(&content)?;
                    self.join(&mut joiner, &value, false)?;
                }
                Made::Items(items) => {
                    for item in items.iter() {
                        let node = item.as_node();
                        let end = |node: Node| node.subtree_end().saturating_sub(node.id().index());
                        self.session.spend(node.map_or(1, end))?;
                        let is_text = node.is_some_and(|node| node.is_text());
                        self.join(&mut joiner, &item.string_value(), is_text)?;
                    }
                }
            }
        }
        Ok(joiner.text)
    }

    fn join(&mut self, joiner: &mut Joiner, value: &str, is_text: bool) -> Outcome {
        if is_text && value.is_empty() {
            return Ok(());
        }
        let before = match joiner.follows_text.replace(is_text) {
            Some(follows_text) if !(follows_text && is_text) => joiner.separator,
            _ => "",
        };
        self.session.allocate(before.len() + value.len())?;
        joiner.text.extend([before, value]);
        Ok(())
    }
}
