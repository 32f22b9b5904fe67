//! Tells which node each value of `path/function()` was computed from.

use corpus_xml::Node;

use super::{Focus, Session};
use crate::optimize::Optimizer;
use crate::routine::Need;
use crate::syntax::{Class, Expr, Operation};
use crate::{Error, Item, Program, Query, StaticContext};

/// The two sides of `nodes/step` or `items ! step`, if the step may give values.
fn sides(expr: &Expr) -> Option<(&Expr, &Expr)> {
    match (&expr.operation, expr.operands.as_slice()) {
        (Operation::Path | Operation::Map, [left, right]) if right.traits.class != Class::Nodes => {
            Some((left, right))
        }
        _ => None,
    }
}

impl Program {
    /// Compiles an expression for [`Session::select_with_origins`].
    pub fn compile_with_origins(
        &mut self,
        text: &str,
        context: &StaticContext,
    ) -> Result<Query, Error> {
        let expr = self.parse(text, context, Need::Nodes)?;
        let mut optimizer = Optimizer::new(self);
        Ok(Query {
            expr: match sides(&expr) {
                Some(_) => optimizer.optimize_operands(expr),
                None => optimizer.optimize(expr),
            },
            is_compatible: context.site.is_compatible,
        })
    }
}

impl<'a> Session<'a> {
    /// As [`Session::select`]. If the last step of the query gives values, each comes with the node
    /// that the step was applied to.
    pub fn select_with_origins(
        &mut self,
        query: &'a Query,
        context: Node<'a>,
    ) -> Result<Vec<(Item<'a>, Option<Node<'a>>)>, Error> {
        if let Some((left, right)) = sides(&query.expr) {
            self.current = Some(context);
            let is_path = matches!(query.expr.operation, Operation::Path);
            let found = self.with_scratch_memory(|session| -> crate::error::Result<_> {
                let starts = session.evaluate(left, &Focus::on(context))?;
                let (mut items, mut origins) = (Vec::new(), Vec::new());
                for focus in Focus::each(&starts) {
                    let origin = focus.item.as_ref().and_then(|item| item.as_node());
                    session.evaluate_into(right, &focus, &mut items)?;
                    let has_node = items[origins.len()..]
                        .iter()
                        .any(|it| it.as_node().is_some());
                    // The usual evaluation sorts the nodes of a path, and refuses one that starts at a value.
                    if is_path && (has_node || origin.is_none()) {
                        return Ok(None);
                    }
                    origins.resize(items.len(), origin);
                }
                Ok(Some(items.into_iter().map(Item).zip(origins).collect()))
            });
            if let Some(found) = found.map_err(|error| *error)? {
                return Ok(found);
            }
        }
        let items = self.select(query, Some(context))?;
        Ok(items.into_iter().map(|item| (item, None)).collect())
    }
}
