//! Finds the tests for whether a node has enough text, which need to read only its beginning.

use crate::syntax::{Expr, Operation};
use crate::value::compare::Comparison;
use crate::value::{Atomic, AtomicType};

/// Marks `string-length(normalize-space(.)) > 1`, `normalize-space(.) = ''` and the like.
pub(super) fn mark_length_test(expr: Expr) -> Expr {
    match length_test(&expr) {
        Some((comparison, bound)) => Expr {
            operation: Operation::NormalizedLength(comparison, bound),
            traits: expr.traits,
            operands: vec![expr],
        },
        None => expr,
    }
}

fn length_test(expr: &Expr) -> Option<(Comparison, usize)> {
    let (Operation::General { comparison, .. } | Operation::Value(comparison), [left, right]) =
        (&expr.operation, expr.operands.as_slice())
    else {
        return None;
    };
    let (text, bound) = match &right.operation {
        Operation::Literal(Atomic::Integer(bound, _)) => (
            argument_of(left, "string-length")?,
            u16::try_from(*bound).ok()?,
        ),
        Operation::Literal(Atomic::String(text, _))
            if text.is_empty() && !comparison.needs_order() =>
        {
            (left, 0)
        }
        _ => return None,
    };
    is_own_text(argument_of(text, "normalize-space")?).then_some((*comparison, bound.into()))
}

fn argument_of<'e>(call: &'e Expr, function: &str) -> Option<&'e Expr> {
    call.operands.first().filter(|_| call.calls(function))
}

fn is_own_text(expr: &Expr) -> bool {
    let node = match &expr.operation {
        Operation::Cast(cast) if cast.target == AtomicType::String => expr.operands.first(),
        _ => argument_of(expr, "string"),
    };
    matches!(node.unwrap_or(expr).operation, Operation::ContextItem)
}
