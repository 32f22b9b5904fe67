//! The expression tree.

use std::cmp::Ordering;
use std::sync::Arc;

use super::{Axis, NodeTest, SequenceType, Traits, ValueType};
use crate::context::Site;
use crate::functions::Callee;
use crate::routine::Invocation;
use crate::value::arithmetic::Operator;
use crate::value::compare::Comparison;
use crate::value::{Atomic, AtomicType, StoredList};

pub(crate) struct Expr {
    pub operation: Operation,
    pub operands: Vec<Expr>,
    pub traits: Traits,
}

/// What an expression does. The comments list the operands where they are not plain.
pub(crate) enum Operation {
    Literal(Atomic<'static>),
    Constant(Box<StoredList>),
    ContextItem,
    Root,
    Current,
    /// The value in a slot.
    Variable(usize),
    /// The value of one of the program's cells.
    Cell(usize),
    Sequence,
    Range,
    /// The predicates.
    Step(Axis, NodeTest),
    Path,
    Map,
    /// The sequence, one predicate.
    Filter,
    /// `source[key = sought]`, answered from an index: the source, the key, what is sought.
    Lookup(Lookup),
    /// With one operand, this is `boolean()`.
    And,
    Or,
    Not,
    If,
    /// Each binds a slot: the value, the body.
    For(usize),
    Let(usize),
    Some(usize),
    Every(usize),
    /// Like `Let`, but the body depends on nothing else, so its last value serves for the same list.
    Reuse(usize),
    General {
        comparison: Comparison,
        is_compatible: bool,
    },
    Value(Comparison),
    /// `string-length(normalize-space(.))` compared with a number: the comparison as it is written.
    NormalizedLength(Comparison, usize),
    NodeOrder(Ordering),
    Arithmetic {
        operator: Operator,
        is_compatible: bool,
    },
    Sign {
        negates: bool,
        is_compatible: bool,
    },
    Union,
    Intersect,
    Except,
    InstanceOf(Box<SequenceType>),
    Treat(Box<SequenceType>),
    Cast(Cast),
    Castable(Cast),
    Call(Box<Callee>),
    /// The arguments.
    Invoke(Invocation),
    /// Gives a value its declared type.
    Convert(Box<ValueType>),
}

pub(crate) struct Cast {
    pub target: AtomicType,
    pub allows_empty: bool,
    pub site: Arc<Site>,
}

pub(crate) struct Lookup {
    /// Whether the comparison is `eq`, and not `=`.
    pub is_strict: bool,
    pub is_compatible: bool,
}

impl Operation {
    /// Whether an operand has a focus of its own.
    pub fn refocuses(&self, operand: usize) -> bool {
        match self {
            Self::Step(..) => true,
            Self::Path | Self::Map | Self::Filter | Self::Lookup(_) => operand == 1,
            _ => false,
        }
    }

    /// Whether an operand may be evaluated many times.
    pub fn repeats(&self, operand: usize) -> bool {
        self.refocuses(operand)
            || (operand == 1 && matches!(self, Self::For(_) | Self::Some(_) | Self::Every(_)))
    }
}

impl Expr {
    pub fn new(operation: Operation, operands: Vec<Self>) -> Self {
        let traits = Traits::of(&operation, &operands);
        Self {
            operation,
            operands,
            traits,
        }
    }

    pub fn leaf(operation: Operation) -> Self {
        Self::new(operation, Vec::new())
    }

    /// A variable or cell, which has the traits of what it stands for.
    pub fn reference(operation: Operation, traits: Traits) -> Self {
        Self {
            operation,
            operands: Vec::new(),
            traits: Traits {
                height: traits.height + 1,
                ..traits
            },
        }
    }

    /// `left/right`.
    pub fn path(left: Self, right: Self) -> Self {
        match (&left.operation, &right.operation) {
            (Operation::ContextItem, Operation::Step(..)) => right,
            _ => Self::new(Operation::Path, vec![left, right]),
        }
    }

    /// `left//right`, as one scan of the descendants where positions do not matter.
    pub fn deep_path(left: Self, right: Self) -> Self {
        if right.can_deepen() {
            return Self::path(left, right.deepen());
        }
        let everything = Self::leaf(Operation::Step(Axis::DescendantOrSelf, NodeTest::ANY));
        Self::path(Self::path(left, everything), right)
    }

    fn can_deepen(&self) -> bool {
        match (&self.operation, self.operands.as_slice()) {
            (Operation::Step(Axis::Child | Axis::Attribute, _), predicates) => {
                !predicates.iter().any(Self::is_positional)
            }
            (Operation::Union, branches) => branches.iter().all(Self::can_deepen),
            (Operation::Filter, [source, predicate]) => {
                source.can_deepen() && !predicate.is_positional()
            }
            _ => false,
        }
    }

    /// Makes the child and attribute steps reach all descendants.
    fn deepen(self) -> Self {
        let Self {
            operation,
            operands,
            ..
        } = self;
        if let Operation::Step(axis, test) = operation {
            let axis = if axis == Axis::Child {
                Axis::Descendant
            } else {
                Axis::DescendantAttribute
            };
            return Self::new(Operation::Step(axis, test), operands);
        }
        let operands = operands.into_iter().enumerate().map(|(index, operand)| {
            if operation.refocuses(index) {
                operand
            } else {
                operand.deepen()
            }
        });
        let operands = operands.collect();
        Self::new(operation, operands)
    }

    /// `source[predicate]`.
    pub fn filter(mut source: Self, predicate: Self) -> Self {
        if source.axis().is_some_and(|axis| !axis.is_reverse()) {
            source.operands.push(predicate);
            return Self::new(source.operation, source.operands);
        }
        Self::new(Operation::Filter, vec![source, predicate])
    }

    pub fn axis(&self) -> Option<Axis> {
        match self.operation {
            Operation::Step(axis, _) => Some(axis),
            _ => None,
        }
    }

    /// Whether it is a call of the built-in function `name`.
    #[inline]
    pub fn calls(&self, name: &str) -> bool {
        matches!(&self.operation, Operation::Call(callee) if callee.function.name == name)
    }

    /// For an `if` with an empty branch, its condition and the truth that leads to the other one.
    pub fn guard(&self) -> Option<(&Self, bool)> {
        let is_empty =
            |it: &Self| matches!(it.operation, Operation::Sequence) && it.operands.is_empty();
        match (&self.operation, self.operands.as_slice()) {
            (Operation::If, [condition, _, other]) if is_empty(other) => Some((condition, true)),
            (Operation::If, [condition, then, _]) if is_empty(then) => Some((condition, false)),
            _ => None,
        }
    }

    /// Whether, as a predicate, this may select by position.
    #[inline]
    pub fn is_positional(&self) -> bool {
        self.traits.is_positional()
    }

    /// Takes the operands out, if there are just `N`.
    pub fn take_operands<const N: usize>(&mut self) -> Option<[Self; N]> {
        if self.operands.len() != N {
            return None;
        }
        std::mem::take(&mut self.operands).try_into().ok()
    }
}
