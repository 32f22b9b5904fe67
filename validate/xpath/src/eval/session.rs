//! The state of evaluation for one document, and its public entries.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

use corpus_xml::{Document, Limits, Node};
use corpus_xsd::Regex;

use super::KeyIndex;
use super::budget::Budget;
use super::cells::{Remembered, Reused};
use super::numbering::Counts;
use super::routines::Calls;
use super::shortcuts::Shortcuts;
use crate::Pattern;
use crate::error::{Error, Result};
use crate::pool::{DocumentPool, SharedValues};
use crate::program::{Program, Query};
use crate::syntax::{Expr, Operation};
use crate::value::{Atomic, Item, Sequence, Text, value_type};

/// Runs the queries and patterns of a [`Program`] on one document, within one budget of steps.
pub struct Session<'a> {
    pub(crate) program: &'a Program,
    pub(super) document: Option<&'a Document>,
    pub(super) pool: Option<(&'a DocumentPool, &'a SharedValues)>,
    pub(crate) limits: &'a Limits,
    pub(crate) budget: Budget<'a>,
    pub(super) usage: Usage,
    pub(super) node_types: Option<&'a super::NodeTypes>,
    pub(super) current: Option<Node<'a>>,
    pub(super) slots: Vec<Sequence<'a>>,
    pub(super) cells: Vec<Remembered<'a>>,
    /// The elements whose namespace nodes are paid for.
    pub(super) with_namespace_nodes: HashSet<Node<'a>>,
    pub(crate) made_trees: Option<&'a MadeTrees>,
    /// Whether a node without a parent has been made.
    pub(super) has_holders: bool,
    pub(super) calls: Calls<'a>,
    /// By slot.
    pub(super) reused: HashMap<usize, Reused<'a>>,
    pub(super) shortcuts: Shortcuts<'a>,
    pub(super) counts: Counts<'a>,
    /// By name and root. `None` while the index is being built.
    pub(super) keys: HashMap<(&'a str, Node<'a>), Option<Arc<KeyIndex>>>,
    /// By pattern, flags and whether the text is ASCII, as each kind has its own automaton.
    pub(crate) regexes: HashMap<(String, String, bool), Rc<Regex>>,
}

/// Owns the trees that `analyze-string()` and XSLT instructions make in one session.
#[derive(Default)]
pub struct MadeTrees(pub(crate) boxcar::Vec<Document>);

/// What a session's results depend on, beside its document.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Usage {
    /// Every URI that was asked for, whether or not there is such a file.
    pub reads: BTreeSet<String>,
    /// Whether the date or time was asked for.
    pub used_clock: bool,
}

/// The context item, position and size.
#[derive(Clone)]
pub(crate) struct Focus<'a> {
    pub item: Option<Item<'a>>,
    pub position: usize,
    pub size: usize,
}

impl<'a> Focus<'a> {
    #[inline]
    pub fn on(node: impl Into<Option<Node<'a>>>) -> Self {
        Self {
            item: node.into().map(Item::Node),
            position: 1,
            size: 1,
        }
    }

    pub fn on_item(item: Item<'a>) -> Self {
        Self {
            item: Some(item),
            position: 1,
            size: 1,
        }
    }

    /// The focus on each item of a sequence in turn.
    pub fn each(sequence: &Sequence<'a>) -> impl Iterator<Item = Self> {
        let size = sequence.len();
        (0..size).map(move |index| Self {
            item: sequence.get(index),
            position: index + 1,
            size,
        })
    }

    pub fn item(&self) -> Result<&Item<'a>> {
        self.item
            .as_ref()
            .ok_or_else(|| Error::new("XPDY0002", "there is no context item"))
    }

    #[inline]
    pub fn node(&self) -> Result<Node<'a>> {
        match self.item()? {
            Item::Node(node) => Ok(*node),
            item => Err(Error::new(
                "XPTY0020",
                format!("the context item is {}, not a node", item.describe()),
            )),
        }
    }
}

impl<'a> Session<'a> {
    /// Starts a session. Global variables are evaluated on the root of `document`.
    pub fn new(
        program: &'a Program,
        document: Option<&'a Document>,
        pool: &'a DocumentPool,
        limits: &'a Limits,
    ) -> Self {
        Self::start(program, document, Some(pool), limits)
    }

    /// Gives `analyze-string()` a place for its results. Without one, it is refused.
    pub fn making(self, trees: &'a MadeTrees) -> Self {
        Self {
            made_trees: Some(trees),
            ..self
        }
    }

    pub(crate) fn start(
        program: &'a Program,
        document: Option<&'a Document>,
        pool: Option<&'a DocumentPool>,
        limits: &'a Limits,
    ) -> Self {
        Self {
            program,
            document,
            pool: pool.map(|pool| (pool, pool.shared_values(program))),
            limits,
            budget: Budget::new(limits.xpath_steps, document),
            usage: Usage::default(),
            node_types: None,
            current: None,
            slots: vec![Sequence::Empty; program.slot_count],
            cells: program
                .cells
                .iter()
                .map(|_| Remembered::default())
                .collect(),
            shortcuts: Shortcuts::default(),
            counts: Counts::default(),
            with_namespace_nodes: HashSet::new(),
            made_trees: None,
            has_holders: false,
            calls: Calls::default(),
            reused: HashMap::new(),
            keys: HashMap::new(),
            regexes: HashMap::new(),
        }
    }

    /// Whether a node matches a pattern. As in XSLT, an error in the pattern means that it does not,
    /// so an error here says that the answer is not known.
    pub fn matches(
        &mut self,
        pattern: &'a Pattern,
        node: Node<'a>,
    ) -> std::result::Result<bool, Error> {
        self.current = Some(node);
        self.with_scratch_memory(|session| pattern.matches(node, session))
            .map_err(|error| *error)
    }

    /// The effective boolean value of a query.
    pub fn test(
        &mut self,
        query: &'a Query,
        context: Option<Node<'a>>,
    ) -> std::result::Result<bool, Error> {
        self.current = context;
        let truth = self.with_scratch_memory(|session| match context {
            Some(node) => session.truth_at(&query.expr, node),
            None => session.truth(&query.expr, &Focus::on(None)),
        });
        truth.map_err(|error| *error)
    }

    /// The items of a query.
    pub fn select(
        &mut self,
        query: &'a Query,
        context: Option<Node<'a>>,
    ) -> std::result::Result<Vec<crate::Item<'a>>, Error> {
        self.run(context, |session, focus| {
            Ok(session
                .evaluate(&query.expr, focus)?
                .iter()
                .map(crate::Item)
                .collect())
        })
    }

    /// The text that `xsl:value-of` gives for a query. It counts against the budget until the session ends.
    pub fn value_of(
        &mut self,
        query: &'a Query,
        context: Node<'a>,
    ) -> std::result::Result<String, Error> {
        self.write(context, |session, focus, text| {
            session.write_value(&query.expr, query.is_compatible, focus, text)
        })
    }

    /// As [`Self::value_of`], but only the parts that come from the name, attributes and content of `context`.
    pub fn own_value_of(
        &mut self,
        query: &'a Query,
        context: Node<'a>,
    ) -> std::result::Result<String, Error> {
        self.write(context, |session, focus, text| {
            session.write_own_value(&query.expr, query.is_compatible, focus, text)
        })
    }

    /// The steps that it has taken, for a caller that shares one limit among many sessions.
    pub fn steps_taken(&self) -> usize {
        self.budget.spent
    }

    /// Ends the session.
    pub fn finish(self) -> Usage {
        self.usage
    }

    #[inline]
    fn run<T>(
        &mut self,
        context: Option<Node<'a>>,
        work: impl FnOnce(&mut Self, &Focus<'a>) -> Result<T>,
    ) -> std::result::Result<T, Error> {
        self.current = context;
        self.with_scratch_memory(|session| work(session, &Focus::on(context)))
            .map_err(|error| *error)
    }

    fn write(
        &mut self,
        context: Node<'a>,
        work: impl FnOnce(&mut Self, &Focus<'a>, &mut String) -> Result<()>,
    ) -> std::result::Result<String, Error> {
        let mut text = String::new();
        self.run(Some(context), |session, focus| {
            work(session, focus, &mut text)
        })?;
        self.budget.retained += text.len();
        Ok(text)
    }

    pub(super) fn write_value(
        &mut self,
        expr: &'a Expr,
        only_first: bool,
        focus: &Focus<'a>,
        text: &mut String,
    ) -> Result<()> {
        let value = self.evaluate(expr, focus)?;
        let mut follows_text_node = None;
        for item in value.iter().take(if only_first { 1 } else { usize::MAX }) {
            let is_text_node = item.as_node().is_some_and(|node| node.is_text());
            if follows_text_node.is_some_and(|follows| !(follows && is_text_node)) {
                text.push(' ');
            }
            follows_text_node = Some(is_text_node);
            let piece = self.atomize(item)?.text();
            self.budget.append(text, &piece)?;
        }
        Ok(())
    }

    fn write_own_value(
        &mut self,
        expr: &'a Expr,
        only_first: bool,
        focus: &Focus<'a>,
        text: &mut String,
    ) -> Result<()> {
        let has_parts = match &expr.operation {
            _ if !expr.traits.is_foreign => return self.write_value(expr, only_first, focus, text),
            Operation::Call(callee) => callee.function.name == "concat",
            operation => matches!(operation, Operation::Sequence),
        };
        expr.operands
            .iter()
            .filter(|_| has_parts)
            .try_for_each(|part| self.write_own_value(part, only_first, focus, text))
    }

    /// Does work whose result keeps none of the memory that it allocates.
    #[inline]
    pub(crate) fn with_scratch_memory<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let working = self.budget.working;
        let result = work(self);
        self.budget.working = working;
        result
    }

    #[inline]
    pub(crate) fn string_value(&mut self, node: Node<'a>) -> Result<Text<'a>> {
        let text = Text::from(node.string_value());
        self.budget.spend(node.subtree_end() - node.id().index())?;
        self.budget.allocate(text.heap_size())?;
        Ok(text)
    }

    /// The typed value of an item. It is about to be read, so its length is paid for here.
    #[inline]
    pub(crate) fn atomize(&mut self, item: Item<'a>) -> Result<Atomic<'a>> {
        let value = match item {
            Item::Node(node) => {
                let untyped = Atomic::String(self.string_value(node)?, value_type(node));
                match self.node_types {
                    None => untyped,
                    Some(_) => self.typed(node, untyped),
                }
            }
            Item::Atomic(value) => value,
        };
        self.budget.scan(
            if let Atomic::String(text, _) = &value {
                text.len()
            } else {
                value.heap_size()
            } + 2,
        )?;
        Ok(value)
    }

    pub(crate) fn atomize_all(&mut self, sequence: &Sequence<'a>) -> Result<Vec<Atomic<'a>>> {
        self.budget.allocate(sequence.len() * size_of::<Atomic>())?;
        sequence.iter().map(|item| self.atomize(item)).collect()
    }
}
