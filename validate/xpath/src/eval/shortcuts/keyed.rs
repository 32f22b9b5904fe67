//! Finds the items of a list whose keys compare in some way with a value that changes.

use super::derived::Topic;
use super::ranking::Rank;
use super::{Asker, Subject, search_steps};
use crate::error::Result;
use crate::eval::Session;
use crate::syntax::{Expr, Operation};
use crate::value::compare::Comparison;
use crate::value::{Item, Runs, Sequence, push_run, without_runs};

/// An answer in more pieces is left to plain evaluation, which may well stop at one of the first.
pub(super) const MOST_RUNS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::eval) enum Rules {
    /// `eq` and the like.
    Value,
    /// `=` and the like.
    General,
    /// The same, as in XPath 1.0.
    Compatible,
    /// `is`, `<<` and `>>`.
    Nodes,
    /// The hashes of whole trees, which are equal wherever `deep-equal` holds.
    Trees,
}

impl Rules {
    pub fn general(is_compatible: bool) -> Self {
        if is_compatible {
            Self::Compatible
        } else {
            Self::General
        }
    }

    /// Whether more than one item on a side is an error.
    pub fn is_strict(self) -> bool {
        matches!(self, Self::Value | Self::Nodes)
    }
}

/// `key comparison sought`, asked of each item of a list.
pub(in crate::eval) struct Question<'q, 'a> {
    pub subject: Subject<'q, 'a>,
    /// It depends only on the item. `None` stands for the item itself.
    pub key: Option<&'a Expr>,
    /// If set, the keys are those of the nodes that this step or filter looks at, from the item.
    pub through: Option<&'a Expr>,
    pub rules: Rules,
    pub comparison: Comparison,
    pub sought: &'q Sequence<'a>,
}

impl<'q, 'a> Question<'q, 'a> {
    /// Whether an item is equal to what is sought.
    pub fn of_values(rules: Rules, sought: &'q Sequence<'a>) -> Self {
        Self {
            subject: Subject::Focus,
            key: None,
            through: None,
            rules,
            comparison: Comparison::Equal,
            sought,
        }
    }

    /// Whether a key of an item is equal to what is sought.
    pub fn of_keys(
        subject: Subject<'q, 'a>,
        key: &'a Expr,
        rules: Rules,
        sought: &'q Sequence<'a>,
    ) -> Self {
        Self {
            subject,
            key: Some(key),
            ..Self::of_values(rules, sought)
        }
    }

    pub fn keys_of(&self, session: &mut Session<'a>, item: &Item<'a>) -> Result<Sequence<'a>> {
        let Some(key) = self.key else {
            return Ok(item.clone().into());
        };
        self.subject.give(session, item, |session, focus| {
            let Some(through) = self.through else {
                return session.evaluate(key, focus);
            };
            let nodes = match (&through.operation, through.operands.first()) {
                (Operation::Step(axis, test), _) => {
                    session.step(*axis, test, &[], focus.node()?)?
                }
                (_, Some(source)) => session.evaluate(source, focus)?,
                (_, None) => Sequence::Empty,
            };
            session.map(&nodes, key).map(Sequence::from)
        })
    }
}

impl<'a> Session<'a> {
    /// The items for which the answer is `wanted`, unless they lie in very many places.
    pub(super) fn answering(
        &mut self,
        source: &Sequence<'a>,
        question: &Question<'_, 'a>,
        wanted: bool,
    ) -> Option<Sequence<'a>> {
        let most = MOST_RUNS + 8 * question.sought.len();
        if source.list().is_some() {
            return self.select_by_key(source, question, wanted, most);
        }
        let hits = self.shared_hits(source, question, wanted)?;
        let items = hits.iter().filter_map(|index| source.get(*index));
        (hits.len() <= most).then(|| items.collect::<Vec<_>>().into())
    }

    /// The items of a list of this session for which the answer is yes.
    pub(in crate::eval) fn looked_up(
        &mut self,
        source: &Sequence<'a>,
        question: &Question<'_, 'a>,
    ) -> Option<Sequence<'a>> {
        self.is_worn(source, question.asker()).then_some(())?;
        self.looked_up_in_list(source, question)
    }

    /// The same, whether or not that pays.
    pub(super) fn looked_up_in_list(
        &mut self,
        source: &Sequence<'a>,
        question: &Question<'_, 'a>,
    ) -> Option<Sequence<'a>> {
        self.with_scratch_memory(|it| it.select_by_key(source, question, true, source.len()))
    }

    /// Whether `long comparison short` holds, for a general comparison.
    pub(in crate::eval) fn compared(
        &mut self,
        long: &Sequence<'a>,
        (comparison, rules): (Comparison, Rules),
        short: &Sequence<'a>,
    ) -> Option<bool> {
        if !self.is_due(long, Asker::VALUES) {
            return None;
        }
        // The first answer is not enough: a later value may be one that cannot be compared.
        short.iter().try_fold(false, |holds, sought| {
            let sought = sought.into();
            let question = Question {
                comparison,
                ..Question::of_values(rules, &sought)
            };
            let found = self.with_scratch_memory(|it| it.answering(long, &question, true))?;
            Some(holds || !found.is_empty())
        })
    }

    fn select_by_key(
        &mut self,
        source: &Sequence<'a>,
        question: &Question<'_, 'a>,
        mut wanted: bool,
        most: usize,
    ) -> Option<Sequence<'a>> {
        let whole = source.list()?;
        let column = self.column(whole, question)?;
        let (comparison, sought) = (question.comparison, question.sought);
        if (column.has_several && question.rules.is_strict())
            || (sought.len() > 1 && (question.rules.is_strict() || comparison != Comparison::Equal))
        {
            return None;
        }
        if comparison == Comparison::NotEqual && !sought.is_empty() {
            // Only then is it the opposite of `=`.
            column.has_one_key_each().then_some(())?;
            wanted = !wanted;
        }
        let within = source.runs();
        let search = search_steps(column.keys.len());
        let (mut found, mut hits) = (Runs::new(), Vec::new());
        for value in sought.iter() {
            let value = self.comparable(question.rules, value)?;
            let scale = column.scale_for(question, &value)?;
            let ranking = self.ranking(&column, scale)?;
            let Some(rank) = Rank::of(&value, scale) else {
                continue;
            };
            let steps = rank.steps_among(column.keys.len()) + search * within.len();
            self.budget.spend(steps).ok()?;
            let span = ranking.span(comparison, &rank);
            if comparison.needs_order() {
                let mut runs = within.iter();
                let outcome =
                    runs.try_for_each(|run| ranking.add_runs(&span, run, &mut found, most));
                self.budget.spend(2 * search * found.len()).ok()?;
                outcome?;
            } else if wanted
                && sought.len() == 1
                && span.len() >= self.shortcuts.thresholds.long_list
            {
                let note = (question.asker(), Topic::Group(scale, span.start));
                return self.derive(source, note, |session, items, group| {
                    let mut owners = ranking.sorted[span].iter();
                    owners.try_for_each(|(_, at)| group.add(session, *at, items[*at].clone()))
                });
            } else {
                for run in &within {
                    let owners = ranking.owners(&span, run);
                    (hits.len() + owners.len() <= most).then_some(())?;
                    self.budget.spend(8 * owners.len()).ok()?;
                    hits.extend(owners.iter().map(|(_, owner)| *owner));
                }
            }
        }
        hits.sort_unstable();
        hits.dedup();
        for hit in hits {
            push_run(&mut found, hit..hit + 1);
        }
        if !wanted {
            found = without_runs(&within, &found);
        }
        self.part(whole, found)
    }
}
