//! Gives searches a source that stays the same, so that an index of it can be used again.

use super::is_lasting;
use crate::syntax::{Axis, Class, Expr, Lookup, NodeTest, Operation, Traits, Uses};
use crate::value::compare::Comparison;

/// Turns a search by a changing value, in a source that stays the same, into a lookup.
pub(super) fn index(mut expr: Expr) -> Expr {
    match (&expr.operation, expr.operands.as_slice()) {
        (Operation::Filter, [source, predicate])
            if is_lasting(source) && key_side(predicate).is_some() =>
        {
            let Some([source, predicate]) = expr.take_operands() else {
                return expr;
            };
            lookup(source, vec![predicate])
        }
        (Operation::Path, [base, step])
            if is_lasting(base) && step.axis().is_some_and(Axis::goes_down) =>
        {
            let Some(keyed) = keyed_predicate(step) else {
                return expr;
            };
            let Some([base, mut step]) = expr.take_operands() else {
                return expr;
            };
            let predicates = step.operands.split_off(keyed);
            lookup(
                Expr::path(base, Expr::new(step.operation, step.operands)),
                predicates,
            )
        }
        (Operation::Step(axis, _), _)
            if axis.goes_sideways() && keyed_predicate(&expr) == Some(0) =>
        {
            lookup(Expr::leaf(expr.operation), expr.operands)
        }
        (Operation::Union, [first, others @ ..])
            if first.axis().is_some_and(Axis::goes_sideways)
                && first.operands.is_empty()
                && others
                    .iter()
                    .all(|it| it.axis() == first.axis() && it.operands.is_empty()) =>
        {
            one_step(expr)
        }
        (
            Operation::General {
                comparison: Comparison::Equal,
                is_compatible,
            },
            [left, right],
        ) => {
            // XPath 1.0 compares a single boolean with a whole sequence, and not with its items.
            let has_only_nodes = [left, right]
                .iter()
                .all(|it| it.traits.class == Class::Nodes);
            if (*is_compatible && !has_only_nodes) || !(is_sideways(left) || is_sideways(right)) {
                return expr;
            }
            let is_swapped = !is_sideways(left);
            let is_compatible = *is_compatible;
            match expr.take_operands() {
                Some([sought, path]) if is_swapped => look_sideways(path, sought, is_compatible),
                Some([path, sought]) => look_sideways(path, sought, is_compatible),
                None => expr,
            }
        }
        _ => expr,
    }
}

/// Turns `preceding::a/@key = sought`, the usual test for uniqueness, into a lookup.
fn look_sideways(mut path: Expr, sought: Expr, is_compatible: bool) -> Expr {
    let keyed = if path.axis().is_none() {
        path.take_operands()
    } else {
        None
    };
    let [step, key] = keyed.unwrap_or_else(|| [path, Expr::leaf(Operation::ContextItem)]);
    let lookup = Lookup {
        is_strict: false,
        is_compatible,
    };
    let found = Expr::new(
        Operation::Lookup(lookup),
        vec![Expr::leaf(step.operation), key, sought],
    );
    Expr::new(
        Operation::And,
        vec![step.operands.into_iter().fold(found, Expr::filter)],
    )
}

/// Filters `source` by `predicates`, the first of which has a [`key_side`].
fn lookup(source: Expr, predicates: Vec<Expr>) -> Expr {
    let mut predicates = predicates.into_iter();
    let Some(mut comparison) = predicates.next() else {
        return source;
    };
    if key_side(&comparison) == Some(1) {
        comparison.operands.reverse();
    }
    let is_strict = matches!(comparison.operation, Operation::Value(_));
    let is_compatible = matches!(
        comparison.operation,
        Operation::General {
            is_compatible: true,
            ..
        }
    );
    let lookup = Lookup {
        is_strict,
        is_compatible,
    };
    comparison.operands.insert(0, source);
    predicates.fold(
        Expr::new(Operation::Lookup(lookup), comparison.operands),
        Expr::filter,
    )
}

/// Turns `preceding::a | preceding::b` into `preceding::node()[self::a or self::b]`.
fn one_step(union: Expr) -> Expr {
    let axis = union
        .operands
        .first()
        .and_then(Expr::axis)
        .unwrap_or(Axis::Itself);
    let tests = union.operands.into_iter().map(|step| match step.operation {
        Operation::Step(_, test) => Expr::leaf(Operation::Step(Axis::Itself, test)),
        _ => step,
    });
    let predicate = Expr::new(Operation::Or, tests.collect());
    Expr::new(Operation::Step(axis, NodeTest::ANY), vec![predicate])
}

/// Whether an expression is a sideways step in which positions do not matter, perhaps followed by a key.
fn is_sideways(expr: &Expr) -> bool {
    let is_step = |step: &Expr| {
        step.axis().is_some_and(Axis::goes_sideways)
            && !step.operands.iter().any(Expr::is_positional)
    };
    match (&expr.operation, expr.operands.as_slice()) {
        (Operation::Path, [step, key]) => is_step(step) && is_key(key.traits),
        _ => is_step(expr),
    }
}

fn is_key(traits: Traits) -> bool {
    traits.uses == Uses::ITEM && traits.free_slot.is_none()
}

/// The first predicate of a step that can be a lookup, unless positions matter from there on.
fn keyed_predicate(step: &Expr) -> Option<usize> {
    let keyed = step
        .operands
        .iter()
        .position(|predicate| key_side(predicate).is_some())?;
    (!step.operands.iter().skip(keyed).any(Expr::is_positional)).then_some(keyed)
}

/// In a test for equality between something of the context item and a changing value, the place of the former.
fn key_side(predicate: &Expr) -> Option<usize> {
    let (Operation::General {
        comparison: Comparison::Equal,
        ..
    }
    | Operation::Value(Comparison::Equal)) = predicate.operation
    else {
        return None;
    };

    let is_sought = |traits: Traits| {
        !traits.uses.any(Uses::FOCUS)
            && (traits.free_slot.is_some() || traits.uses.any(Uses::CURRENT.and(Uses::SESSION)))
    };
    match predicate.operands.as_slice() {
        [left, right] if is_key(left.traits) && is_sought(right.traits) => Some(0),
        [left, right] if is_key(right.traits) && is_sought(left.traits) => Some(1),
        _ => None,
    }
}
