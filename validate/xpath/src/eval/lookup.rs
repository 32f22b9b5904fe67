//! `source[key = sought]`, where what is sought has the focus of the whole expression.

use super::shortcuts::{Asker, Question, Rules, Subject};
use super::{Focus, Session};
use crate::error::Result;
use crate::syntax::{Expr, Lookup};
use crate::value::compare::Comparison;
use crate::value::{Item, Sequence};

type Seeker<'s, 'a> = dyn FnMut(&mut Session<'a>, Item<'a>) -> Result<bool> + 's;

/// How a lookup has given its items.
pub(super) enum Found<'a> {
    /// All at once, and not to the seeker.
    All(Sequence<'a>),
    /// To the seeker, which has enough or not.
    Shown(bool),
}

impl<'a> Session<'a> {
    pub(super) fn look_up_all(
        &mut self,
        lookup: &Lookup,
        operands: [&'a Expr; 3],
        focus: &Focus<'a>,
    ) -> Result<Sequence<'a>> {
        let mut shown = Vec::new();
        let found = self.look_up(lookup, operands, focus, &mut |session, item| {
            session.budget.push(&mut shown, item).map(|()| false)
        })?;
        Ok(match found {
            Found::All(items) => items,
            Found::Shown(_) => shown.into(),
        })
    }

    /// Gives all the items, or else shows them to `seeker`, in order, until it answers that it has enough.
    pub(super) fn look_up(
        &mut self,
        lookup: &Lookup,
        [source, key, sought]: [&'a Expr; 3],
        focus: &Focus<'a>,
        seeker: &mut Seeker<'_, 'a>,
    ) -> Result<Found<'a>> {
        let source = self.evaluate(source, focus)?;
        if source.is_empty() {
            return Ok(Found::Shown(false));
        }
        let rules = if lookup.is_strict {
            Rules::Value
        } else {
            Rules::general(lookup.is_compatible)
        };
        let sought = self.evaluate(sought, focus)?;
        let question = Question::of_keys(Subject::Focus, key, rules, &sought);
        if let Some(items) = self.looked_up(&source, &question) {
            return Ok(Found::All(items));
        }
        if let Some(hits) = self.shared_hits(&source, &question, true) {
            for item in hits.iter().filter_map(|index| source.get(*index)) {
                self.budget.spend(2)?;
                if seeker(self, item)? {
                    return Ok(Found::Shown(true));
                }
            }
            return Ok(Found::Shown(false));
        }
        let has_enough = self.any_item(&source, Some(Asker::at(key)), false, |session, item| {
            let has_key = session.with_scratch_memory(|it| it.has_key(&item, &question))?;
            Ok(has_key && seeker(session, item)?)
        });
        has_enough.map(Found::Shown)
    }

    /// The comparison itself, for when there is no index.
    fn has_key(&mut self, item: &Item<'a>, question: &Question<'_, 'a>) -> Result<bool> {
        let (keys, sought) = (question.keys_of(self, item)?, question.sought);
        if !question.rules.is_strict() {
            let is_compatible = question.rules == Rules::Compatible;
            return self.compare_sequences(Comparison::Equal, is_compatible, &keys, sought);
        }
        let Some(key) = self.single(keys)? else {
            return Ok(false);
        };
        self.single(sought.clone())?.map_or(Ok(false), |sought| {
            Comparison::Equal.of_values(&key, &sought)
        })
    }
}
