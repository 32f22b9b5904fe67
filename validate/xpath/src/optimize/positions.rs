//! Turns a position among siblings into a key, for which there can be an index.

use std::sync::Arc;

use crate::context::FUNCTIONS;
use crate::functions::{self, Callee};
use crate::syntax::{Axis, Expr, NodeTest, Operation, Uses};
use crate::value::Atomic;
use crate::value::arithmetic::Operator;

/// Turns `//l[position() < $n]` into `//l[count(preceding-sibling::l) + 1 < $n]`, if `$n` changes.
pub(super) fn without_position(mut expr: Expr) -> Expr {
    let Some((side, key)) = key_for_position(&expr) else {
        return expr;
    };
    let Some([mut everything, mut step]) = expr.take_operands() else {
        return expr;
    };
    let mut comparison = step.operands.remove(0);
    comparison.operands[side] = key;
    let comparison = Expr::new(comparison.operation, comparison.operands);
    step.operands.insert(0, comparison);
    let base = match everything.take_operands() {
        Some([base, _]) => base,
        None => Expr::leaf(Operation::ContextItem),
    };
    Expr::deep_path(base, Expr::new(step.operation, step.operands))
}

/// Which side of the comparison `position()` is on, and what takes its place.
fn key_for_position(expr: &Expr) -> Option<(usize, Expr)> {
    let (Operation::Path, [everything, step]) = (&expr.operation, expr.operands.as_slice()) else {
        return None;
    };
    let (Operation::Step(Axis::Child, test), [first, others @ ..]) =
        (&step.operation, step.operands.as_slice())
    else {
        return None;
    };
    let (Operation::General { .. } | Operation::Value(_), [left, right]) =
        (&first.operation, first.operands.as_slice())
    else {
        return None;
    };
    let side = [left, right].iter().position(|it| it.calls("position"))?;
    let bound = [right, left][side].traits;
    let changes = bound.free_slot.is_some() || bound.uses.any(Uses::CURRENT);
    let is_suitable = changes
        && !bound.uses.any(Uses::FOCUS)
        && ends_in_everything(everything)
        && !others.iter().any(Expr::is_positional);
    Some((side, is_suitable.then(|| sibling_number(test))??))
}

/// Whether it ends in the step that `//` stands for.
fn ends_in_everything(expr: &Expr) -> bool {
    let last = match (&expr.operation, expr.operands.as_slice()) {
        (Operation::Path, [_, last]) => last,
        _ => expr,
    };
    matches!(&last.operation, Operation::Step(Axis::DescendantOrSelf, test) if *test == NodeTest::ANY)
        && last.operands.is_empty()
}

fn sibling_number(test: &NodeTest) -> Option<Expr> {
    let count = Callee::new(functions::find(FUNCTIONS, "count").ok()?, Arc::default());
    let before = Expr::leaf(Operation::Step(Axis::PrecedingSibling, test.clone()));
    let sum = Operation::Arithmetic {
        operator: Operator::Add,
        is_compatible: false,
    };
    let terms = vec![
        Expr::new(Operation::Call(Box::new(count)), vec![before]),
        Expr::leaf(Operation::Literal(Atomic::integer(1))),
    ];
    Some(Expr::new(sum, terms))
}
