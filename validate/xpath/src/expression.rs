//! The simple entry: one expression on one node.

use std::borrow::Cow;
use std::fmt;

use corpus_xml::{Limits, Node};

use crate::value;
use crate::{Error, Program, Query, Session, StaticContext};

/// A compiled expression that stands alone.
pub struct Expression {
    source: String,
    program: Program,
    query: Query,
}

impl Expression {
    /// Compiles an expression.
    pub fn compile(text: &str, context: &StaticContext) -> Result<Self, Error> {
        let mut program = Program::default();
        let query = program.compile(text, context)?;
        Ok(Self {
            source: text.to_owned(),
            program,
            query,
        })
    }

    /// Evaluates the expression on a node. It can read neither other files nor the clock.
    pub fn select<'a>(&self, context: Node<'a>, limits: &Limits) -> Result<Vec<Item<'a>>, Error> {
        let document = context.document();
        let mut session = Session::start(&self.program, Some(document), None, limits);
        let items = session.select(&self.query, Some(context))?;
        // The items may borrow from `self`, which need not live as long as the document.
        let detach = |Item(item)| match item {
            value::Item::Node(node) => Item(value::Item::Node(document.node(node.id()))),
            value::Item::Atomic(value) => Item(value::Item::Atomic(value.into_owned())),
        };
        Ok(items.into_iter().map(detach).collect())
    }
}

impl fmt::Debug for Expression {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_tuple("Expression")
            .field(&self.source)
            .finish()
    }
}

/// A node or an atomic value.
#[derive(Clone)]
pub struct Item<'a>(pub(crate) value::Item<'a>);

impl<'a> From<Node<'a>> for Item<'a> {
    fn from(node: Node<'a>) -> Self {
        Self(value::Item::Node(node))
    }
}

impl<'a> Item<'a> {
    /// An `xs:string`.
    pub fn string(text: &str) -> Self {
        Self(value::Item::Atomic(value::Atomic::string(text.to_owned())))
    }

    /// Text that takes the type that is expected of it, as the value of a node does.
    pub fn untyped(text: &str) -> Self {
        let text = text.to_owned().into();
        Self(value::Item::Atomic(value::Atomic::String(
            text,
            value::AtomicType::Untyped,
        )))
    }

    /// The node, unless this is an atomic value.
    pub fn as_node(&self) -> Option<Node<'a>> {
        self.0.as_node()
    }

    /// What `number()` gives for the item.
    pub fn number(&self) -> f64 {
        match &self.0 {
            value::Item::Node(node) => value::Atomic::string(node.string_value()).to_double(),
            value::Item::Atomic(value) => value.to_double(),
        }
    }

    /// What `string()` gives for the item.
    pub fn string_value(&self) -> Cow<'_, str> {
        match &self.0 {
            value::Item::Node(node) => node.string_value(),
            value::Item::Atomic(value::Atomic::String(text, _)) => Cow::Borrowed(text),
            value::Item::Atomic(value) => Cow::Owned(value.text().to_string()),
        }
    }
}

impl fmt::Debug for Item<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0.describe())
    }
}
