//! Shortcuts for the functions that read all the values of a list.

use std::cmp::Ordering;

use super::column::{Column, Family};
use super::derived::Topic;
use super::ranking::{Rank, Scale};
use super::{Asker, Question, Rules, search_steps};
use crate::eval::Session;
use crate::value::compare::Comparison;
use crate::value::{Atomic, AtomicType, Item, Sequence};

/// Doubles add whole numbers up to this without rounding.
const LARGEST_EXACT_SUM: f64 = 9e15;

impl<'a> Session<'a> {
    /// `index-of(source, sought)`.
    pub(crate) fn positions_of(
        &mut self,
        source: &Sequence<'a>,
        sought: &Atomic<'a>,
    ) -> Option<Sequence<'a>> {
        let position = |index: usize| Item::Atomic(Atomic::count(index + 1));
        let (value, sought) = (Item::Atomic(sought.clone()), sought.clone().into());
        let question = Question::of_values(Rules::Value, &sought);
        let mut positions = Vec::new();
        if let Some(hits) = self.shared_hits(source, &question, true) {
            for index in hits.iter() {
                self.budget.push(&mut positions, position(*index)).ok()?;
            }
            return Some(positions.into());
        }
        let column = self.worn_values(source)?;
        let scale = column.scale_for(&question, &value)?;
        let (ranking, rank) = (self.ranking(&column, scale)?, Rank::of(&value, scale)?);
        let runs = source.runs();
        let steps = rank.steps_among(column.item_count);
        self.budget.spend(steps * (1 + runs.len())).ok()?;
        let span = ranking.span(Comparison::Equal, &rank);
        if span.len() >= self.shortcuts.thresholds.long_list && is_start_of_list(source) {
            let note = (Asker::VALUES, Topic::Positions(scale, span.start));
            return self.derive(source, note, |session, _, all| {
                let mut owners = ranking.sorted[span].iter();
                owners.try_for_each(|(_, index)| all.add(session, *index, position(*index)))
            });
        }
        let mut before = 0;
        for run in runs {
            for (_, index) in ranking.owners(&span, &run) {
                let found = position(before + index - run.start);
                self.budget.push(&mut positions, found).ok()?;
            }
            before += run.len();
        }
        Some(positions.into())
    }

    /// `data(source)`.
    pub(crate) fn atomized(&mut self, source: &Sequence<'a>) -> Option<Sequence<'a>> {
        (self.is_long(source) && self.is_due(source, Asker::VALUES)).then_some(())?;
        self.derive(
            source,
            (Asker::VALUES, Topic::Results),
            |session, items, values| {
                for (index, item) in items.iter().enumerate() {
                    let value = session
                        .with_scratch_memory(|it| it.atomize(item.clone()))
                        .ok()?;
                    values.add(session, index, Item::Atomic(value))?;
                }
                Some(())
            },
        )
    }

    /// `reverse(source)`.
    pub(crate) fn reversed(&mut self, source: &Sequence<'a>) -> Option<Sequence<'a>> {
        (self.is_long(source) && self.is_due(source, Asker::VALUES)).then_some(())?;
        let whole = source.list()?;
        let length = whole.items.len();
        let reversed = self.noted(&whole.notes().reversed, (), |session| {
            session.budget.allocate(whole.bytes()).ok()?;
            session.keep(whole.items.iter().rev().cloned().collect())
        })?;
        let runs = source.runs().into_iter().rev();
        self.part(
            &reversed,
            runs.map(|run| length - run.end..length - run.start)
                .collect(),
        )
    }

    /// `distinct-values(source)`.
    pub(crate) fn distinct(&mut self, source: &Sequence<'a>) -> Option<Sequence<'a>> {
        let column = self.worn_values(source)?;
        let ranking = match column.family {
            Family::Untyped | Family::Strings | Family::QNames => {
                self.ranking(&column, Scale::Natural)?
            }
            Family::Numbers => self.ranking(&column, Scale::Numeric)?,
            _ => return None,
        };
        let note = (Asker::VALUES, Topic::Distinct);
        let distinct = self.derive(source, note, |session, _, distinct| {
            (ranking.sorted.len() == column.item_count).then_some(())?;
            let mut firsts = ranking.first_owners();
            firsts.sort_unstable();
            let mut firsts = firsts.into_iter();
            firsts.try_for_each(|at| distinct.add(session, at, column.keys[at].1.clone()))
        })?;
        if is_start_of_list(source) || distinct.len() == source.len() {
            return Some(distinct);
        }
        // A value of the part may have stood first outside it, so each value is sought in the part.
        let (runs, mut firsts, mut start) = (source.runs(), Vec::new(), 0);
        let steps = search_steps(column.item_count) * (2 + runs.len());
        let mut left = source.len() / self.shortcuts.thresholds.long_list;
        while let Some((rank, _)) = ranking.sorted.get(start) {
            left = left.checked_sub(1)?;
            self.budget.spend(steps).ok()?;
            let span = ranking.span(Comparison::Equal, rank);
            let mut owners = runs.iter().flat_map(|run| ranking.owners(&span, run));
            firsts.extend(owners.next().map(|(_, owner)| *owner));
            start = span.end;
        }
        firsts.sort_unstable();
        Some(Vec::from_iter(firsts.into_iter().map(|at| column.keys[at].1.clone())).into())
    }

    /// The first of the least or the greatest values of `source`, as `min` and `max` compare them.
    pub(crate) fn extreme(&mut self, source: &Sequence<'a>, wanted: Ordering) -> Option<Item<'a>> {
        let column = self.worn_values(source).filter(|it| it.is_uniform)?;
        let scale = match column.family {
            Family::QNames => return None,
            Family::Untyped if !column.casts_to_numbers() => return None,
            Family::Untyped | Family::Numbers => Scale::Numeric,
            _ => Scale::Natural,
        };
        let (ranking, runs) = (self.ranking(&column, scale)?, source.runs());
        let steps = 2 * search_steps(column.item_count) * runs.len();
        self.budget.spend(steps).ok()?;
        let extent = Some(ranking.extent(&runs)).filter(|it| !it.has_gap)?;
        let place = if wanted.is_lt() {
            extent.lowest
        } else {
            extent.highest
        };
        let span = ranking.span(Comparison::Equal, &ranking.sorted.get(place as usize)?.0);
        let mut owners = runs.iter().flat_map(|run| ranking.owners(&span, run));
        Some(column.keys[owners.next()?.1].1.clone())
    }

    /// `sum(source)`.
    pub(crate) fn total(&mut self, source: &Sequence<'a>) -> Option<Atomic<'a>> {
        let column = self.worn_values(source).filter(|it| it.is_uniform)?;
        let sums = column.sums.get_or_init(|| sums_of(&column)).as_ref()?;
        let runs = source.runs();
        self.budget.spend(runs.len()).ok()?;
        let total: i64 = runs.iter().map(|it| sums[it.end] - sums[it.start]).sum();
        Some(match column.keys.first()?.1.as_atomic()? {
            Atomic::Integer(..) => Atomic::integer(total),
            _ => Atomic::Double(total as f64),
        })
    }
}

fn is_start_of_list(source: &Sequence) -> bool {
    matches!(source.runs().as_slice(), [only] if only.start == 0)
}

fn sums_of(column: &Column) -> Option<Vec<i64>> {
    let mut sums = vec![0];
    let mut total = 0.0;
    for (_, key) in &column.keys {
        let value = key.as_atomic()?;
        let is_number = match value.kind() {
            AtomicType::Untyped => column.casts_to_numbers(),
            kind => matches!(kind, AtomicType::Integer | AtomicType::Double),
        };
        let number = value.to_double();
        total += number;
        let is_exact = number.fract() == 0.0 && total < LARGEST_EXACT_SUM;
        (is_number && is_exact && number.is_sign_positive()).then_some(())?;
        sums.push(total as i64);
    }
    Some(sums)
}
