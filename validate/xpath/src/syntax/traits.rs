//! What can be said of an expression without running it.

use super::{Axis, Expr, Operation};
use crate::value::AtomicType;

/// A set of the things that a value depends on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Uses(u8);

impl Uses {
    pub const NOTHING: Self = Self(0);
    pub const ITEM: Self = Self(1);
    /// The context position or size.
    pub const POSITION: Self = Self(2);
    /// Only the document that the context item is in.
    pub const ROOT: Self = Self(4);
    pub const CURRENT: Self = Self(8);
    /// The session's document, through a global variable or a key.
    pub const SESSION: Self = Self(16);
    /// Other files or the clock.
    pub const OUTSIDE: Self = Self(32);
    pub const FOCUS: Self = Self::ITEM.and(Self::POSITION).and(Self::ROOT);

    pub const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn any(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn within(self, other: Self) -> bool {
        self.0 & !other.0 == 0
    }
}

/// What the items of a value are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Class {
    Nodes,
    /// Atomic values that are not numbers.
    Plain,
    Any,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Traits {
    pub uses: Uses,
    /// The lowest slot that is read but not bound here. An outer binding has a lower slot than an inner one.
    pub free_slot: Option<usize>,
    /// How deep evaluation recurses.
    pub height: usize,
    pub class: Class,
    /// Any nodes in the value are distinct and in document order.
    pub is_ordered: bool,
    /// It looks through children or descendants.
    pub searches: bool,
    /// Something other than the context node's name, attributes and content flows into the value.
    /// Conditions and predicates only choose among values, so they do not count.
    pub is_foreign: bool,
}

impl Traits {
    pub fn of(operation: &Operation, operands: &[Expr]) -> Self {
        let mut traits = Self {
            uses: own_uses(operation),
            free_slot: None,
            height: 1,
            class: class(operation, operands),
            is_ordered: is_ordered(operation, operands),
            searches: matches!(operation, Operation::Step(axis, _) if axis.goes_down()),
            is_foreign: is_foreign(operation, operands),
        };
        for (index, operand) in operands.iter().map(|operand| &operand.traits).enumerate() {
            let hidden = if operation.refocuses(index) {
                Uses::FOCUS
            } else {
                Uses::NOTHING
            };
            traits.uses = traits.uses.and(operand.uses.without(hidden));
            traits.free_slot = traits.free_slot.into_iter().chain(operand.free_slot).min();
            traits.height = traits.height.max(operand.height + 1);
            traits.searches |= operand.searches;
        }
        if let Operation::Step(..) = operation {
            // The optimizer may turn the predicates into filters, one around the other.
            traits.height += operands.len();
        }
        if let Operation::For(slot)
        | Operation::Let(slot)
        | Operation::Some(slot)
        | Operation::Every(slot) = operation
        {
            traits.free_slot = traits.free_slot.filter(|free| free < slot);
        }
        traits
    }

    #[inline]
    pub fn is_positional(&self) -> bool {
        self.class == Class::Any || self.uses.any(Uses::POSITION)
    }

    /// Whether the value is the same whenever the context item is, within one session.
    pub fn follows_item_alone(&self) -> bool {
        self.free_slot.is_none() && !self.uses.any(Uses::POSITION.and(Uses::CURRENT))
    }
}

fn own_uses(operation: &Operation) -> Uses {
    match operation {
        Operation::ContextItem | Operation::Step(..) => Uses::ITEM,
        Operation::Root => Uses::ROOT,
        Operation::Current => Uses::CURRENT,
        Operation::Call(callee) => callee.function.uses,
        Operation::Invoke(invocation) => invocation.uses,
        _ => Uses::NOTHING,
    }
}

/// The operands whose items make up the value, for the operations that only pass items on.
fn sources<'e>(operation: &Operation, operands: &'e [Expr]) -> Option<&'e [Expr]> {
    use Operation::{Filter, For, If, Let, Lookup, Map, Path, Sequence, Treat};
    match operation {
        Sequence | Treat(_) => Some(operands),
        Filter | Lookup(_) => operands.get(..1),
        Path | Map | If | For(_) | Let(_) => operands.get(1..),
        _ => None,
    }
}

fn class(operation: &Operation, operands: &[Expr]) -> Class {
    use Operation as Op;
    if let Some(sources) = sources(operation, operands) {
        let classes = sources.iter().map(|source| source.traits.class);
        return classes
            .reduce(|one, other| if one == other { one } else { Class::Any })
            .unwrap_or(Class::Nodes);
    }
    match operation {
        Op::Root | Op::Current | Op::Step(..) | Op::Union | Op::Intersect | Op::Except => {
            Class::Nodes
        }
        Op::And
        | Op::Or
        | Op::Not
        | Op::Some(_)
        | Op::Every(_)
        | Op::InstanceOf(_)
        | Op::Castable(_) => Class::Plain,
        Op::General { .. } | Op::Value(_) | Op::NodeOrder(_) => Class::Plain,
        Op::Literal(value) if !value.is_numeric() => Class::Plain,
        Op::Cast(cast) if !cast.target.is_a(AtomicType::Numeric) => Class::Plain,
        Op::Call(callee) => callee.function.class,
        Op::Invoke(invocation) => invocation.class,
        Op::Convert(declared) => declared.class(),
        _ => Class::Any,
    }
}

fn is_ordered(operation: &Operation, operands: &[Expr]) -> bool {
    use Operation::{
        ContextItem, Current, Except, Filter, Intersect, Lookup, Path, Root, Step, Union,
    };
    match operation {
        ContextItem | Root | Current | Step(..) | Path | Union | Intersect | Except => true,
        Filter | Lookup(_) => operands
            .first()
            .is_some_and(|source| source.traits.is_ordered),
        _ => false,
    }
}

fn is_foreign(operation: &Operation, operands: &[Expr]) -> bool {
    let any_of = |operands: &[Expr]| operands.iter().any(|operand| operand.traits.is_foreign);
    match operation {
        Operation::Root => true,
        Operation::Step(axis, _) => {
            !axis.goes_down() && !matches!(axis, Axis::Attribute | Axis::Itself)
        }
        Operation::Call(callee) => callee.function.is_foreign || any_of(operands),
        Operation::Invoke(invocation) => invocation.is_foreign,
        Operation::Path | Operation::Map => any_of(operands),
        _ => any_of(sources(operation, operands).unwrap_or(operands)),
    }
}
