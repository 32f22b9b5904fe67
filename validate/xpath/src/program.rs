//! Expressions that are compiled together and share variables, keys and remembered values.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use corpus_xml::Document;

use crate::optimize::Optimizer;
use crate::routine::{Need, Routine, RoutineId};
use crate::syntax::{Class, Expr, Operation, Traits, Uses, ValueType, parse};
use crate::value::{StoredItem, StoredList};
use crate::{Error, Pattern, StaticContext};

/// What a set of expressions and patterns have in common. They run in a [`Session`](crate::Session) of it.
pub struct Program {
    /// Tells this program's values from another's in a pool.
    pub(crate) id: u64,
    pub(crate) cells: Vec<Cell>,
    pub(crate) keys: HashMap<String, Vec<Key>>,
    /// Every `for`, `let`, `some` and `every` has a slot of its own. A recursive call puts its value back.
    pub(crate) slot_count: usize,
    pub(crate) routines: Vec<Option<Box<dyn Routine>>>,
    pub(crate) called: Vec<RoutineId>,
    /// The slots of which more is read than the text.
    pub(crate) slots_with_nodes: HashSet<usize>,
    /// The bytes of the regular expressions that its calls have asked to keep.
    pub(crate) regex_total: AtomicUsize,
}

/// An expression of a [`Program`].
pub struct Query {
    pub(crate) expr: Expr,
    pub(crate) is_compatible: bool,
}

/// A variable of a [`Program`]. It is evaluated when it is first needed.
#[derive(Clone)]
pub struct Variable {
    pub(crate) storage: Storage,
    pub(crate) traits: Traits,
}

/// Where a session keeps the value of a variable.
#[derive(Clone, Copy)]
pub(crate) enum Storage {
    Cell(usize),
    Slot(usize),
}

/// A variable whose value the caller gives to the [`Session`](crate::Session), and may change between queries.
///
/// Only queries may name it, and not the values of other variables.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Input(pub(crate) usize);

impl Input {
    /// For [`StaticContext::with_variable`].
    pub fn variable(self) -> Variable {
        Variable {
            storage: Storage::Slot(self.0),
            traits: Traits {
                uses: Uses::NOTHING,
                free_slot: Some(self.0),
                height: 1,
                class: Class::Any,
                is_ordered: false,
                searches: false,
                is_foreign: true,
            },
        }
    }

    /// As [`Self::variable`], for an input that is given the value of `original`.
    pub fn copy_of(self, original: &Variable) -> Variable {
        let mut copy = self.variable();
        copy.traits.is_foreign = original.traits.is_foreign;
        copy
    }
}

impl Variable {
    pub(crate) fn reference(&self) -> Expr {
        let operation = match self.storage {
            Storage::Cell(cell) => Operation::Cell(cell),
            Storage::Slot(slot) => Operation::Variable(slot),
        };
        Expr::reference(operation, self.traits)
    }
}

/// The context in which a variable is evaluated.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Binding {
    /// The root of the session's document.
    Document,
    /// The node that a query is run on, which lies in the session's document.
    Node,
    /// The node that a query is run on, in whichever document.
    NodeOfAnyDocument,
}

/// An expression whose value is remembered.
pub(crate) struct Cell {
    pub expr: Expr,
    pub scope: Scope,
}

/// What a remembered value depends on, and so how long it holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    /// Nothing but other files and the clock.
    Pool,
    /// The session's document.
    Session,
    /// The document of the context node.
    Root,
    /// The node that `current()` gives.
    Current,
    /// The context node.
    Node,
}

/// One `xsl:key`.
pub(crate) struct Key {
    pub pattern: Pattern,
    pub value: Query,
}

impl Default for Program {
    fn default() -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        Self {
            id,
            cells: Vec::new(),
            keys: HashMap::new(),
            slot_count: 0,
            routines: Vec::new(),
            called: Vec::new(),
            slots_with_nodes: HashSet::new(),
            regex_total: AtomicUsize::new(0),
        }
    }
}

impl Program {
    /// Compiles an expression.
    pub fn compile(&mut self, text: &str, context: &StaticContext) -> Result<Query, Error> {
        self.query(text, context, Need::Nodes)
    }

    pub(crate) fn parse(
        &mut self,
        text: &str,
        context: &StaticContext,
        need: Need,
    ) -> Result<Expr, Error> {
        let mut expr = parse(text, context, &mut self.slot_count).map_err(|error| *error)?;
        self.note_needs(&mut expr, need);
        Ok(expr)
    }

    pub(crate) fn query(
        &mut self,
        text: &str,
        context: &StaticContext,
        need: Need,
    ) -> Result<Query, Error> {
        let expr = self.parse(text, context, need)?;
        let expr = Optimizer::new(self).optimize(expr);
        Ok(Query {
            expr,
            is_compatible: context.site.is_compatible,
        })
    }

    /// Compiles an XSLT match pattern.
    pub fn compile_pattern(
        &mut self,
        text: &str,
        context: &StaticContext,
    ) -> Result<Pattern, Error> {
        let expr = self.parse(text, context, Need::Nodes)?;
        Pattern::new(expr, self).map_err(|error| *error)
    }

    /// Compiles the value of a variable. [`StaticContext::with_variable`] gives it a name.
    pub fn define(
        &mut self,
        text: &str,
        context: &StaticContext,
        binding: Binding,
    ) -> Result<Variable, Error> {
        let expr = self.parse(text, context, Need::Nodes)?;
        Ok(self.variable_of(expr, binding))
    }

    /// As [`Self::define`], for a variable with a declared type.
    pub fn define_as(
        &mut self,
        text: &str,
        context: &StaticContext,
        binding: Binding,
        declared: ValueType,
    ) -> Result<Variable, Error> {
        let need = if declared.is_atomic() {
            Need::Values
        } else {
            Need::Nodes
        };
        let expr = self.parse(text, context, need)?;
        let converted = Expr::new(Operation::Convert(Box::new(declared)), vec![expr]);
        Ok(self.variable_of(converted, binding))
    }

    pub(crate) fn variable_of(&mut self, expr: Expr, binding: Binding) -> Variable {
        let mut traits = expr.traits;
        let follows_node = match binding {
            Binding::Document => false,
            Binding::Node => traits.uses.any(Uses::ITEM.and(Uses::CURRENT)),
            Binding::NodeOfAnyDocument => traits.uses.any(Uses::FOCUS.and(Uses::CURRENT)),
        };
        let (scope, uses) = match traits.uses {
            uses if follows_node => (Scope::Current, uses.without(Uses::FOCUS).and(Uses::CURRENT)),
            uses if uses.within(Uses::OUTSIDE) => (Scope::Pool, uses),
            uses => (
                Scope::Session,
                uses.without(Uses::FOCUS.and(Uses::CURRENT))
                    .and(Uses::SESSION),
            ),
        };
        traits.uses = uses;
        traits.is_foreign |= binding == Binding::Document;
        let expr = Optimizer::new(self).optimize_within(expr, scope);
        let cell = self.add_cell(expr, scope);
        // Until an expression is compiled that needs more of the variable.
        self.set_wants_text(cell, true);
        Variable {
            storage: Storage::Cell(cell),
            traits,
        }
    }

    /// Makes a variable that is empty until a session is given its value.
    pub fn add_input(&mut self) -> Input {
        self.slot_count += 1;
        Input(self.slot_count - 1)
    }

    /// Makes a variable whose value is the root of a document.
    pub fn define_tree(&mut self, tree: Arc<Document>) -> Variable {
        let root = tree.root().id();
        let list = StoredList::new(vec![StoredItem::Node(tree, root)]);
        let expr = Expr::leaf(Operation::Constant(Box::new(list)));
        // The pool can only hold the nodes of its own documents.
        let traits = Traits {
            uses: Uses::SESSION,
            class: Class::Nodes,
            is_foreign: true,
            ..expr.traits
        };
        Variable {
            storage: Storage::Cell(self.add_cell(expr, Scope::Session)),
            traits,
        }
    }

    /// Adds a definition for `key()`: the nodes that match `pattern` are found under `value`.
    pub fn add_key(&mut self, name: &str, context: &StaticContext, pattern: Pattern, value: Query) {
        self.keys
            .entry(context.site.expand(name))
            .or_default()
            .push(Key { pattern, value });
    }

    pub(crate) fn add_cell(&mut self, expr: Expr, scope: Scope) -> usize {
        self.cells.push(Cell { expr, scope });
        self.cells.len() - 1
    }
}
