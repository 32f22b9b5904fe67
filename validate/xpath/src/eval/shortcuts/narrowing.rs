//! Leaves out the items of a list that a condition need not be evaluated for.

use std::cmp::Ordering;

use super::{Asker, Question, Rules, Subject};
use crate::eval::{Session, sort_nodes};
use crate::syntax::{Class, Expr, Operation as Op};
use crate::value::Sequence;
use crate::value::compare::Comparison;

/// Some items of a list, in its order. For the others, a condition has not the wanted truth, and no error.
pub(in crate::eval) struct Narrowed<'a> {
    pub items: Sequence<'a>,
    /// Whether it is sure to have the wanted truth for these.
    pub is_exact: bool,
}

impl<'a> Session<'a> {
    /// Narrows `source` to the items for which a condition, in which positions do not matter, may be `wanted`.
    #[inline]
    pub(in crate::eval) fn narrowed(
        &mut self,
        source: &Sequence<'a>,
        subject: Subject<'_, 'a>,
        condition: &'a Expr,
        wanted: bool,
    ) -> Option<Narrowed<'a>> {
        if !self.is_worn(source, Asker::at(condition)) {
            return None;
        }
        self.with_scratch_memory(|session| session.narrow(source, subject, condition, wanted))
    }

    /// Applies as many of the conditions as there are shortcuts for, and tells how many those are.
    pub(in crate::eval) fn narrowed_by_all(
        &mut self,
        mut nodes: Sequence<'a>,
        conditions: impl IntoIterator<Item = &'a Expr>,
    ) -> (Sequence<'a>, usize) {
        let mut applied = 0;
        for condition in conditions {
            let Some(narrowed) = self.narrowed(&nodes, Subject::Focus, condition, true) else {
                break;
            };
            nodes = narrowed.items;
            if !narrowed.is_exact {
                break;
            }
            applied += 1;
        }
        (nodes, applied)
    }

    fn narrow(
        &mut self,
        source: &Sequence<'a>,
        subject: Subject<'_, 'a>,
        condition: &'a Expr,
        wanted: bool,
    ) -> Option<Narrowed<'a>> {
        if !self.is_long(source) {
            return None;
        }
        let exact = |items| Narrowed {
            items,
            is_exact: true,
        };
        if !subject.matters_to(condition) {
            let is_wanted = self.truth(condition, &subject.outer_focus()).ok()? == wanted;
            return Some(exact(is_wanted.then(|| source.clone()).into()));
        }
        if subject.decides(condition)
            && let Some(kept) = self.kept(source, subject, condition, wanted)
        {
            return Some(exact(kept));
        }
        match (&condition.operation, condition.operands.as_slice()) {
            (Op::Not, [operand]) => self.narrow(source, subject, operand, !wanted),
            (Op::And | Op::Or, [operand]) => self.narrow(source, subject, operand, wanted),
            (Op::And, operands) if wanted => self.narrow_in_turn(source, subject, operands, true),
            (Op::Or, operands) if !wanted => self.narrow_in_turn(source, subject, operands, false),
            (Op::And | Op::Or, operands) => self.narrow_by_any(source, subject, operands, wanted),
            (Op::If, [test, then, otherwise]) => {
                let mut branches = Vec::new();
                for (truth, branch) in [(true, then), (false, otherwise)] {
                    let items = self
                        .narrow(source, subject, test, truth)
                        .filter(|it| it.is_exact)?
                        .items;
                    branches.push(self.narrow(&items, subject, branch, wanted).unwrap_or(
                        Narrowed {
                            items,
                            is_exact: false,
                        },
                    ));
                }
                self.united(source, branches)
            }
            (Op::Step(..) | Op::Filter | Op::Lookup(_), _) => self
                .narrow_through(source, subject, condition, wanted)
                .map(exact),
            (operation, [left, right]) => {
                let (rules, comparison) = rules_of(operation)?;
                let (key, sought, comparison) = if subject.matters_to(right) {
                    (right, left, comparison.mirrored())
                } else {
                    (left, right, comparison)
                };
                if !subject.decides(key) || subject.matters_to(sought) {
                    return None;
                }
                let question = Question {
                    subject,
                    key: Some(key),
                    through: None,
                    rules,
                    comparison,
                    sought: &self.evaluate(sought, &subject.outer_focus()).ok()?,
                };
                self.answering(source, &question, wanted).map(exact)
            }
            _ => None,
        }
    }

    /// For the condition `nodes[key = sought]`, which holds when `nodes/key = sought` does.
    fn narrow_through(
        &mut self,
        source: &Sequence<'a>,
        subject: Subject<'_, 'a>,
        condition: &'a Expr,
        wanted: bool,
    ) -> Option<Sequence<'a>> {
        let compared = |test: &'a Expr| {
            let ((rules, comparison), [left, right]) =
                (rules_of(&test.operation)?, test.operands.as_slice())
            else {
                return None;
            };
            let is_sought = |it: &Expr| !Subject::Focus.matters_to(it);
            let (comparison, key, sought) = if is_sought(right) {
                (comparison, left, right)
            } else {
                (comparison.mirrored(), right, left)
            };
            is_sought(sought).then_some((rules, comparison, key, sought))
        };
        let (rules, comparison, key, sought) = match (&condition.operation, &*condition.operands) {
            (Op::Step(..), [test]) if matches!(subject, Subject::Focus) => compared(test)?,
            (Op::Filter, [nodes, test]) if subject.decides(nodes) => compared(test)?,
            (Op::Lookup(it), [nodes, key, sought]) if !it.is_strict && subject.decides(nodes) => (
                Rules::general(it.is_compatible),
                Comparison::Equal,
                key,
                sought,
            ),
            _ => return None,
        };
        if condition.traits.class != Class::Nodes
            || rules.is_strict()
            || !Subject::Focus.decides(key)
            || subject.matters_to(sought)
        {
            return None;
        }
        let question = Question {
            subject,
            key: Some(key),
            through: Some(condition),
            rules,
            comparison,
            sought: &self.evaluate(sought, &subject.outer_focus()).ok()?,
        };
        self.answering(source, &question, wanted)
    }

    /// For operands that must all be `wanted`, and are evaluated until one is not.
    fn narrow_in_turn(
        &mut self,
        source: &Sequence<'a>,
        subject: Subject<'_, 'a>,
        operands: &'a [Expr],
        wanted: bool,
    ) -> Option<Narrowed<'a>> {
        let (first, others) = operands.split_first()?;
        let mut narrowed = self.narrow(source, subject, first, wanted)?;
        for operand in others {
            if !narrowed.is_exact {
                break;
            }
            match self.narrow(&narrowed.items, subject, operand, wanted) {
                Some(further) => narrowed = further,
                None => narrowed.is_exact = false,
            }
        }
        Some(narrowed)
    }

    /// For operands of which one must be `wanted`.
    fn narrow_by_any(
        &mut self,
        source: &Sequence<'a>,
        subject: Subject<'_, 'a>,
        operands: &'a [Expr],
        wanted: bool,
    ) -> Option<Narrowed<'a>> {
        let each = operands
            .iter()
            .map(|it| self.narrow(source, subject, it, wanted));
        let parts = each.collect::<Option<_>>()?;
        self.united(source, parts)
    }

    fn united(&mut self, source: &Sequence<'a>, parts: Vec<Narrowed<'a>>) -> Option<Narrowed<'a>> {
        let is_exact = parts.iter().all(|part| part.is_exact);
        let found = parts.into_iter().map(|part| part.items);
        let mut found: Vec<_> = found.filter(|items| !items.is_empty()).collect();
        let items = if found.len() <= 1 {
            found.pop().into()
        } else {
            // Only nodes tell where they stood.
            let count: usize = found.iter().map(Sequence::len).sum();
            if count > super::keyed::MOST_RUNS || !source.list()?.is_in_document_order() {
                return None;
            }
            let mut nodes = found.iter().flat_map(Sequence::iter).collect();
            sort_nodes(self, &mut nodes).ok()?;
            nodes.into()
        };
        Some(Narrowed { items, is_exact })
    }
}

fn rules_of(operation: &Op) -> Option<(Rules, Comparison)> {
    Some(match *operation {
        Op::General {
            comparison,
            is_compatible,
        } => (Rules::general(is_compatible), comparison),
        Op::Value(comparison) => (Rules::Value, comparison),
        Op::NodeOrder(Ordering::Less) => (Rules::Nodes, Comparison::Less),
        Op::NodeOrder(Ordering::Equal) => (Rules::Nodes, Comparison::Equal),
        Op::NodeOrder(Ordering::Greater) => (Rules::Nodes, Comparison::Greater),
        _ => return None,
    })
}
