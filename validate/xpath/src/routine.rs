//! Code that the caller supplies and expressions run: XSLT's functions, and the content of variables.
//!
//! A node that a routine makes needs a tree of its own, which is kept until the session ends. But most
//! of them are only read as text. So each expression is searched for the places where that is certain,
//! and there the routine may give the text in place of the node.

use std::any::Any;
use std::collections::HashMap;

use crate::context::{FUNCTIONS, StaticContext};
use crate::error::quote;
use crate::program::{Binding, Program, Query, Variable};
use crate::syntax::{Class, Expr, Operation, Uses, ValueType};
use crate::{ContextItem, Error, Items, Session};

/// Computes a value in a session.
pub trait Routine: Any + Send + Sync {
    /// If `wants_text`, a result of one new node may be given as an untyped value.
    fn run<'a>(
        &'a self,
        session: &mut Session<'a>,
        arguments: Vec<Items<'a>>,
        context: &ContextItem<'a>,
        wants_text: bool,
    ) -> Result<Items<'a>, Box<Error>>;
}

/// A routine of a [`Program`]. Expressions can call it before it is defined, so it may call itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct RoutineId(pub(crate) usize);

/// The functions that a [`StaticContext`] has beside the built-in ones.
#[derive(Clone, Default)]
pub struct Functions(HashMap<String, HashMap<String, Vec<(usize, Invocation)>>>);

/// A place where a routine is run.
#[derive(Clone, Copy)]
pub(crate) struct Invocation {
    pub routine: RoutineId,
    pub class: Class,
    pub uses: Uses,
    pub is_foreign: bool,
    pub wants_text: bool,
    /// A bit for each of the first parameters that has an atomic type.
    atomized: u32,
}

/// What the value of some queries comes from.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Dependence {
    /// It may differ from one context item to the next.
    pub follows_context: bool,
    /// More flows into it than the name, attributes and content of the context node.
    pub is_foreign: bool,
}

impl Functions {
    /// Adds a function, with the types that its parameters and its result are declared to have.
    pub fn add(
        &mut self,
        (namespace, local): (&str, &str),
        parameters: &[Option<ValueType>],
        result: Option<&ValueType>,
        routine: RoutineId,
    ) {
        let is_atomic =
            |declared: &Option<ValueType>| declared.as_ref().is_some_and(ValueType::is_atomic);
        let bits = parameters.iter().zip(0..u32::BITS);
        let invocation = Invocation {
            atomized: bits
                .map(|(declared, bit)| u32::from(is_atomic(declared)) << bit)
                .sum(),
            routine,
            class: result.map_or(Class::Any, ValueType::class),
            // It may read global variables, and make nodes that only its session can hold.
            uses: Uses::SESSION,
            is_foreign: true,
            wants_text: false,
        };
        let names = self.0.entry(namespace.to_owned()).or_default();
        let overloads = names.entry(local.to_owned()).or_default();
        overloads.push((parameters.len(), invocation));
    }

    /// For a name that no function has, an error if only its namespace is wrong.
    pub(crate) fn wrong_namespace(&self, (namespace, local): (&str, &str)) -> Option<Box<Error>> {
        let with_name = self.0.iter().filter(|(_, names)| names.contains_key(local));
        let meant = with_name.map(|(meant, _)| meant).min()?;
        let advice = match namespace {
            FUNCTIONS => "write it with the prefix of that namespace".to_owned(),
            _ => format!("its prefix here stands for {}", quote(namespace)),
        };
        let message = format!(
            "{local}() is defined in the namespace {}; {advice}",
            quote(meant)
        );
        Some(Error::new("XPST0017", message))
    }

    /// `None` if no function has the namespace, so that the name is not the schema's own.
    pub(crate) fn find(
        &self,
        (namespace, local): (&str, &str),
        count: usize,
    ) -> Option<crate::error::Result<Invocation>> {
        let names = self.0.get(namespace)?;
        let Some(overloads) = names.get(local) else {
            let nearest = corpus_xml::nearest(local, names.keys().map(String::as_str));
            let hint = nearest.map_or(String::new(), |name| format!("; did you mean {name}()?"));
            let message = format!("no <xsl:function> defines {local}(){hint}");
            return Some(Err(Error::new("XPST0017", message)));
        };
        let found = overloads.iter().find(|(arity, _)| *arity == count);
        Some(found.map(|(_, invocation)| *invocation).ok_or_else(|| {
            let mut arities: Vec<_> = overloads.iter().map(|(arity, _)| *arity).collect();
            arities.sort_unstable();
            let arities: Vec<_> = arities.iter().map(usize::to_string).collect();
            let arities = arities.join(" or ");
            let message = format!("{local}() takes {arities} argument(s), not {count}");
            Error::new("XPST0017", message)
        }))
    }
}

impl Query {
    /// What its value comes from.
    pub fn dependence(&self) -> Dependence {
        let traits = self.expr.traits;
        Dependence {
            follows_context: traits.uses.any(Uses::FOCUS.and(Uses::CURRENT)),
            is_foreign: traits.is_foreign,
        }
    }
}

impl Program {
    /// Makes a place for a routine.
    pub fn declare_routine(&mut self) -> RoutineId {
        self.routines.push(None);
        RoutineId(self.routines.len() - 1)
    }

    /// Says what a routine does.
    pub fn define_routine(&mut self, id: RoutineId, routine: impl Routine) {
        if let Some(place) = self.routines.get_mut(id.0) {
            *place = Some(Box::new(routine));
        }
    }

    /// The functions that were named in what has been compiled since this was last asked.
    pub fn take_called(&mut self) -> Vec<RoutineId> {
        std::mem::take(&mut self.called)
    }

    /// A query that runs `routine` in the query's context.
    pub fn query_of(&mut self, routine: impl Routine, dependence: Dependence) -> Query {
        let id = self.declare_routine();
        self.define_routine(id, routine);
        let mut uses = Uses::SESSION;
        if dependence.follows_context {
            uses = uses.and(Uses::FOCUS).and(Uses::CURRENT);
        }
        Query {
            expr: Expr::leaf(Operation::Invoke(Invocation {
                routine: id,
                atomized: 0,
                class: Class::Any,
                uses,
                is_foreign: dependence.is_foreign,
                wants_text: false,
            })),
            is_compatible: false,
        }
    }

    /// As [`Self::define`], for a value that `routine` computes.
    pub fn define_by(
        &mut self,
        routine: impl Routine,
        dependence: Dependence,
        binding: Binding,
    ) -> Variable {
        let expr = self.query_of(routine, dependence).expr;
        self.variable_of(expr, binding)
    }

    /// As [`Self::compile`], for a query that is only run for its text, as that of `xsl:value-of` is.
    pub fn compile_for_text(
        &mut self,
        text: &str,
        context: &StaticContext,
    ) -> Result<Query, Error> {
        self.query(text, context, Need::Text)
    }

    /// As [`Self::compile`], for a query whose items are all atomized.
    pub fn compile_for_values(
        &mut self,
        text: &str,
        context: &StaticContext,
    ) -> Result<Query, Error> {
        self.query(text, context, Need::Values)
    }

    /// Notes what `expr` calls, and which of its calls and variables must give real nodes.
    pub(crate) fn note_needs(&mut self, expr: &mut Expr, need: Need) {
        use Operation as Op;
        match &mut expr.operation {
            Op::Invoke(invocation) => {
                self.called.push(invocation.routine);
                invocation.wants_text = need != Need::Nodes && invocation.class != Class::Nodes;
            }
            Op::Variable(slot) if need == Need::Nodes => {
                self.slots_with_nodes.insert(*slot);
            }
            Op::Cell(cell) if need == Need::Nodes => self.set_wants_text(*cell, false),
            _ => {}
        }
        for (index, operand) in expr.operands.iter_mut().enumerate() {
            let is_atomized = match &expr.operation {
                // XPath 1.0 compares a boolean with whether there is a node.
                Op::General { is_compatible, .. } => !is_compatible,
                Op::Value(_) | Op::Arithmetic { .. } | Op::Sign { .. } | Op::Range => true,
                Op::Cast(_) | Op::Castable(_) => true,
                Op::Call(callee) => callee.function.only_reads_values(),
                Op::Invoke(call) => index < 32 && call.atomized >> index & 1 == 1,
                Op::Sequence => need == Need::Values,
                Op::If | Op::For(_) | Op::Let(_) | Op::Map => index > 0 && need == Need::Values,
                _ => false,
            };
            let need = if is_atomized {
                Need::Values
            } else {
                Need::Nodes
            };
            self.note_needs(operand, need);
        }
    }

    pub(crate) fn set_wants_text(&mut self, cell: usize, wants_text: bool) {
        let operation = self.cells.get_mut(cell).map(|it| &mut it.expr.operation);
        if let Some(Operation::Invoke(invocation)) = operation {
            invocation.wants_text = wants_text && invocation.class != Class::Nodes;
        }
    }
}

/// What is read of a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Need {
    Nodes,
    /// Its items are atomized.
    Values,
    /// Its items are joined, with spaces except between text nodes.
    Text,
}
