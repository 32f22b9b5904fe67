//! The values that an XPath of `corpus.toml` selects.

use corpus_xml::{Document, Limits, Node};
use corpus_xpath::Expression;

use crate::model::{ValueSite, comparable};

/// One selected value.
pub(crate) struct Selected<'a> {
    /// The node that holds it, or else the root.
    pub node: Node<'a>,
    /// As it is compared.
    pub value: String,
    /// Whether the XPath computed it, so that it has no node of its own.
    pub is_computed: bool,
}

impl Selected<'_> {
    pub fn site(&self) -> ValueSite {
        if self.is_computed {
            ValueSite::indirect(self.node.subject_range())
        } else {
            self.node.whole_value().into()
        }
    }
}

pub(crate) fn select_values<'a>(
    expression: &Expression,
    document: &'a Document,
    limits: &Limits,
) -> Result<Vec<Selected<'a>>, corpus_xpath::Error> {
    let root = document.root_element().unwrap_or(document.root());
    let items = expression.select(document.root(), limits)?;
    let each = items.iter().map(|item| Selected {
        node: item.as_node().unwrap_or(root),
        value: comparable(&item.string_value()),
        is_computed: item.as_node().is_none(),
    });
    Ok(each.collect())
}
