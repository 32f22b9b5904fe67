//! Rewrites a tree so that no work is done twice.
//!
//! - A part that does not depend on the context item moves into a cell, which remembers its value.
//! - What is searched for below an ancestor is remembered for that ancestor.
//! - What is computed from a long list is reused for as long as the list is the very same.
//! - `source[key = $sought]` becomes a lookup in an index of the source.
//!
//! What only pays for long lists is decided at run time, in `eval/shortcuts/`.

mod lengths;
mod lookups;
mod positions;

use lengths::mark_length_test;
use lookups::index;
use positions::without_position;

use crate::program::{Program, Scope};
use crate::syntax::{Axis, Class, Expr, Operation, Traits, Uses};

pub(crate) struct Optimizer<'p> {
    program: &'p mut Program,
}

/// Where an expression stands.
#[derive(Clone, Copy)]
struct Place {
    /// The scope of the cell that it is part of, unless a loop lies between the two.
    cell: Option<Scope>,
    is_in_loop: bool,
}

impl Place {
    const TOP: Self = Self {
        cell: None,
        is_in_loop: false,
    };
    const LOOP: Self = Self {
        cell: None,
        is_in_loop: true,
    };
}

impl<'p> Optimizer<'p> {
    pub fn new(program: &'p mut Program) -> Self {
        Self { program }
    }

    pub fn optimize(&mut self, expr: Expr) -> Expr {
        self.visit(expr, Place::TOP)
    }

    /// Optimizes the operands of an expression, and keeps its own operation.
    pub fn optimize_operands(&mut self, expr: Expr) -> Expr {
        self.visit_operands(expr, Place::TOP)
    }

    /// Optimizes the expression of a cell.
    pub fn optimize_within(&mut self, expr: Expr, scope: Scope) -> Expr {
        self.visit(
            expr,
            Place {
                cell: Some(scope),
                is_in_loop: false,
            },
        )
    }

    /// Moves an expression into a cell, and gives the reference to it.
    pub fn remember(&mut self, expr: Expr, scope: Scope) -> Expr {
        let traits = expr.traits;
        let expr = self.optimize_within(expr, scope);
        Expr::reference(Operation::Cell(self.program.add_cell(expr, scope)), traits)
    }

    /// For a predicate that is put to the same ancestor again and again.
    pub fn remember_predicate(&mut self, predicate: Expr) -> Expr {
        let traits = predicate.traits;
        if traits.searches
            && traits.follows_item_alone()
            && traits.uses.any(Uses::ITEM)
            && !traits.is_positional()
        {
            return self.remember(Expr::new(Operation::And, vec![predicate]), Scope::Node);
        }
        self.visit(predicate, Place::LOOP)
    }

    fn visit(&mut self, expr: Expr, place: Place) -> Expr {
        if let Some(scope) = scope_for(&expr, place) {
            return self.remember(expr, scope);
        }
        let is_foreign = expr.traits.is_foreign;
        let mut expr = if is_reusable(&expr) {
            self.reuse(expr)
        } else {
            let indexed = index(without_position(expr));
            self.anchor(indexed)
        };
        expr.traits.is_foreign = is_foreign;
        mark_length_test(self.visit_operands(expr, place))
    }

    fn visit_operands(&mut self, mut expr: Expr, place: Place) -> Expr {
        let goes_up = expr.axis().is_some_and(Axis::goes_up);
        let operands = std::mem::take(&mut expr.operands).into_iter().enumerate();
        let operands = operands.map(|(index, operand)| match expr.operation.repeats(index) {
            false if index == 1 && matches!(expr.operation, Operation::Reuse(_)) => {
                self.visit_operands(operand, place)
            }
            true if goes_up => self.remember_predicate(operand),
            true => self.visit(operand, Place::LOOP),
            false => self.visit(operand, place),
        });
        expr.operands = operands.collect();
        expr
    }

    /// Turns `ancestor::a/b/c` into `ancestor::a/cell`, where the cell is `b/c`.
    fn anchor(&mut self, mut expr: Expr) -> Expr {
        let (mut rest, mut length, mut searches) = (&expr, 0, false);
        while !is_anchor(rest) {
            match (&rest.operation, rest.operands.as_slice()) {
                (Operation::Path, [left, right])
                    if right.traits.class == Class::Nodes && right.traits.follows_item_alone() =>
                {
                    (rest, length, searches) =
                        (left, length + 1, searches || right.traits.searches);
                }
                _ => return expr,
            }
        }
        if !searches {
            return expr;
        }
        let mut steps = Vec::new();
        while steps.len() < length
            && let Some([left, right]) = expr.take_operands()
        {
            steps.push(right);
            expr = left;
        }
        match steps.into_iter().rev().reduce(Expr::path) {
            Some(tail) => Expr::path(expr, self.remember(tail, Scope::Node)),
            None => expr,
        }
    }

    /// Turns `f(list)` into a reuse of `f($slot)`.
    fn reuse(&mut self, mut expr: Expr) -> Expr {
        let Some(list) = expr.operands.first_mut() else {
            return expr;
        };
        let slot = self.program.slot_count;
        self.program.slot_count += 1;
        let stand_in = Expr::reference(
            Operation::Variable(slot),
            Traits {
                free_slot: Some(slot),
                uses: Uses::NOTHING,
                ..list.traits
            },
        );
        let list = std::mem::replace(list, stand_in);
        let traits = expr.traits;
        Expr {
            operation: Operation::Reuse(slot),
            operands: vec![list, expr],
            traits,
        }
    }
}

/// The scope for which it pays to remember an expression, if any.
fn scope_for(expr: &Expr, place: Place) -> Option<Scope> {
    let Traits {
        uses, free_slot, ..
    } = expr.traits;
    if expr.operands.is_empty() || free_slot.is_some() {
        return None;
    }
    let scope = match uses.without(Uses::OUTSIDE.and(Uses::SESSION)) {
        Uses::NOTHING if uses.any(Uses::SESSION) => Scope::Session,
        Uses::NOTHING => Scope::Pool,
        Uses::ROOT if place.cell != Some(Scope::Session) => Scope::Root,
        Uses::CURRENT if place.is_in_loop => Scope::Current,
        _ => return None,
    };
    (place.cell != Some(scope)).then_some(scope)
}

/// Whether an expression is likely to give the same few nodes for many context nodes.
fn is_anchor(expr: &Expr) -> bool {
    match (&expr.operation, expr.operands.as_slice()) {
        (Operation::Variable(_) | Operation::Cell(_), _) => true,
        (Operation::Call(_), _) => expr.traits.class == Class::Nodes,
        (Operation::Path, [_, last]) => last.axis().is_some_and(Axis::goes_up),
        _ => expr.axis().is_some_and(Axis::goes_up),
    }
}

/// Whether an expression is likely to give the very same list many times over.
fn is_lasting(expr: &Expr) -> bool {
    match (&expr.operation, expr.operands.as_slice()) {
        _ if is_anchor(expr)
            || (expr.traits.follows_item_alone() && !expr.traits.uses.any(Uses::ITEM)) =>
        {
            true
        }
        (Operation::Path, [left, _]) => is_lasting(left),
        _ => is_reusable(expr),
    }
}

/// Whether an expression works through a lasting list, and depends on nothing else that changes.
fn is_reusable(expr: &Expr) -> bool {
    const LIST_FUNCTIONS: [&str; 8] = [
        "distinct-values",
        "string-join",
        "data",
        "reverse",
        "sort",
        "sum",
        "min",
        "max",
    ];
    let [list, others @ ..] = expr.operands.as_slice() else {
        return false;
    };
    let is_free = |traits: &Traits, changing: Uses| {
        traits.free_slot.is_none() && !traits.uses.any(changing.and(Uses::CURRENT))
    };
    let is_candidate = match (&expr.operation, others) {
        (Operation::Call(callee), _) => {
            LIST_FUNCTIONS.contains(&callee.function.name)
                && others
                    .iter()
                    .all(|other| is_free(&other.traits, Uses::FOCUS))
        }
        (Operation::For(slot), [body]) => is_free(
            &Traits {
                free_slot: body.traits.free_slot.filter(|free| free < slot),
                ..body.traits
            },
            Uses::FOCUS,
        ),
        (Operation::Path, [right]) => {
            right.traits.class != Class::Nodes && is_free(&right.traits, Uses::NOTHING)
        }
        (Operation::Map | Operation::Filter, [right]) => {
            right.traits.uses.any(Uses::ITEM) && is_free(&right.traits, Uses::NOTHING)
        }
        _ => false,
    };
    // A list that does not change at all puts the whole expression in a cell.
    is_candidate && !is_free(&list.traits, Uses::ITEM) && is_lasting(list)
}
