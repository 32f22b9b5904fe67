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

/// The items of `source` for which a condition, in which positions do not matter, has the truth `wanted`.
#[derive(Clone, Copy)]
pub(in crate::eval) struct Selection<'s, 'a> {
    pub source: &'s Sequence<'a>,
    pub subject: Subject<'s, 'a>,
    pub condition: &'a Expr,
    pub wanted: bool,
}

impl<'s, 'a> Selection<'s, 'a> {
    /// `source[predicate]`.
    pub fn passing(source: &'s Sequence<'a>, predicate: &'a Expr) -> Self {
        Self {
            source,
            subject: Subject::Focus,
            condition: predicate,
            wanted: true,
        }
    }

    fn by(self, condition: &'a Expr) -> Self {
        Self { condition, ..self }
    }

    fn wanting(self, wanted: bool) -> Self {
        Self { wanted, ..self }
    }

    fn among(self, source: &'s Sequence<'a>) -> Self {
        Self { source, ..self }
    }
}

impl<'a> Narrowed<'a> {
    pub(super) fn exactly(items: Sequence<'a>) -> Self {
        Self {
            items,
            is_exact: true,
        }
    }

    pub(super) fn at_most(items: Sequence<'a>) -> Self {
        Self {
            items,
            is_exact: false,
        }
    }
}

impl<'a> Session<'a> {
    /// Leaves out the items that cannot be selected, if that pays.
    #[inline]
    pub(in crate::eval) fn narrowed(
        &mut self,
        selection: Selection<'_, 'a>,
    ) -> Option<Narrowed<'a>> {
        if !self.is_worn(selection.source, Asker::at(selection.condition)) {
            return None;
        }
        self.with_scratch_memory(|session| session.narrow(selection))
    }

    /// Applies as many of the conditions as there are shortcuts for, and tells how many those are.
    pub(in crate::eval) fn narrowed_by_all(
        &mut self,
        mut nodes: Sequence<'a>,
        conditions: impl IntoIterator<Item = &'a Expr>,
    ) -> (Sequence<'a>, usize) {
        let mut applied = 0;
        for condition in conditions {
            let Some(narrowed) = self.narrowed(Selection::passing(&nodes, condition)) else {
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

    fn narrow(&mut self, selection: Selection<'_, 'a>) -> Option<Narrowed<'a>> {
        let Selection {
            source,
            subject,
            condition,
            wanted,
        } = selection;
        if !self.is_long(source) {
            return None;
        }
        if !subject.matters_to(condition) {
            let is_wanted = self.truth(condition, &subject.outer_focus()).ok()? == wanted;
            return Some(Narrowed::exactly(is_wanted.then(|| source.clone()).into()));
        }
        if subject.decides(condition)
            && let Some(kept) = self.kept(selection)
        {
            return Some(Narrowed::exactly(kept));
        }
        match (&condition.operation, condition.operands.as_slice()) {
            (Op::Not, [operand]) => self.narrow(selection.by(operand).wanting(!wanted)),
            (Op::And | Op::Or, [operand]) => self.narrow(selection.by(operand)),
            (Op::And, _) if wanted => self.narrow_in_turn(selection),
            (Op::Or, _) if !wanted => self.narrow_in_turn(selection),
            (Op::And | Op::Or, operands) => {
                let each = operands.iter().map(|it| self.narrow(selection.by(it)));
                let parts = each.collect::<Option<_>>()?;
                self.united(source, parts)
            }
            (Op::If, [test, then, otherwise]) => {
                let mut branches = Vec::new();
                for (truth, branch) in [(true, then), (false, otherwise)] {
                    let taking = self.narrow(selection.by(test).wanting(truth));
                    let items = taking.filter(|it| it.is_exact)?.items;
                    let narrowed = self.narrow(selection.among(&items).by(branch));
                    branches.push(narrowed.unwrap_or(Narrowed::at_most(items)));
                }
                self.united(source, branches)
            }
            (Op::Step(..) | Op::Filter | Op::Lookup(_), _) => {
                self.narrow_through(selection).map(Narrowed::exactly)
            }
            (Op::Call(callee), [left, right]) => {
                self.narrow_by_call(selection, callee.function.name, [left, right])
            }
            (operation, [left, right]) => {
                let (rules, comparison) = rules_of(operation)?;
                let (key, sought, comparison) = if subject.matters_to(right) {
                    (right, left, comparison.mirrored())
                } else {
                    (left, right, comparison)
                };
                let sought = self.sought_beside(subject, key, sought)?;
                let question = Question {
                    comparison,
                    ..Question::of_keys(subject, key, rules, &sought)
                };
                self.answering(source, &question, wanted)
                    .map(Narrowed::exactly)
            }
            _ => None,
        }
    }

    /// The value of `sought`, if that is the same for all items while `key` depends only on the item.
    pub(super) fn sought_beside(
        &mut self,
        subject: Subject<'_, 'a>,
        key: &'a Expr,
        sought: &'a Expr,
    ) -> Option<Sequence<'a>> {
        if !subject.decides(key) || subject.matters_to(sought) {
            return None;
        }
        self.evaluate(sought, &subject.outer_focus()).ok()
    }

    /// For the condition `nodes[key = sought]`, which holds when `nodes/key = sought` does.
    fn narrow_through(&mut self, selection: Selection<'_, 'a>) -> Option<Sequence<'a>> {
        let Selection {
            source,
            subject,
            condition,
            wanted,
        } = selection;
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

    /// For a condition whose operands must all be `wanted`, and are evaluated until one is not.
    fn narrow_in_turn(&mut self, selection: Selection<'_, 'a>) -> Option<Narrowed<'a>> {
        let (first, others) = selection.condition.operands.split_first()?;
        let mut narrowed = self.narrow(selection.by(first))?;
        for operand in others {
            if !narrowed.is_exact {
                break;
            }
            match self.narrow(selection.among(&narrowed.items).by(operand)) {
                Some(further) => narrowed = further,
                None => narrowed.is_exact = false,
            }
        }
        Some(narrowed)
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
