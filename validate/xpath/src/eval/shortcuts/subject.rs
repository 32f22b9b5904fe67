//! The item that a predicate, a step or the body of a loop is about.

use crate::error::Result;
use crate::eval::{Focus, Session};
use crate::syntax::{Expr, Operation as Op, Uses};
use crate::value::Item;

/// How an expression is given each item of a list.
#[derive(Clone, Copy)]
pub(in crate::eval) enum Subject<'f, 'a> {
    /// As the context item.
    Focus,
    /// In a variable, while the focus stays this one.
    Slot(usize, &'f Focus<'a>),
}

impl<'a> Subject<'_, 'a> {
    /// Whether the value of an expression depends on nothing that changes, but for the item.
    pub fn decides(self, expr: &Expr) -> bool {
        let traits = expr.traits;
        match self {
            Self::Focus => traits.follows_item_alone(),
            Self::Slot(slot, _) => {
                traits.free_slot.is_none_or(|free| free == slot)
                    && !traits.uses.any(Uses::FOCUS.and(Uses::CURRENT))
            }
        }
    }

    pub(super) fn matters_to(self, expr: &Expr) -> bool {
        match self {
            Self::Focus => expr.traits.uses.any(Uses::FOCUS),
            Self::Slot(slot, _) => {
                matches!(expr.operation, Op::Variable(read) if read == slot)
                    || expr.operands.iter().any(|operand| self.matters_to(operand))
            }
        }
    }

    /// The focus for an expression to which the item does not matter.
    pub(super) fn outer_focus(self) -> Focus<'a> {
        match self {
            Self::Focus => Focus::on(None),
            Self::Slot(_, focus) => focus.clone(),
        }
    }

    pub fn give<T>(
        self,
        session: &mut Session<'a>,
        item: &Item<'a>,
        work: impl FnOnce(&mut Session<'a>, &Focus<'a>) -> Result<T>,
    ) -> Result<T> {
        match self {
            Self::Focus => work(session, &Focus::on_item(item.clone())),
            Self::Slot(slot, focus) => {
                session.with_slot(slot, item.clone().into(), |session| work(session, focus))
            }
        }
    }
}
