//! `source[key = sought]`, answered from a hash index when the same source is searched again.

use std::collections::HashMap;
use std::rc::Rc;

use smallvec::SmallVec;

use super::axes::{is_on_axis, stretch};
use super::expressions::foreign_query;
use super::{Focus, Session};
use crate::error::{ErrorKind, Result};
use crate::syntax::{Expr, Lookup, Uses};
use crate::value::compare::Comparison;
use crate::value::{Atomic, Item, Sequence};

/// For each key, the positions in the source that have it, ascending.
pub(crate) type Index = HashMap<Box<str>, SmallVec<[usize; 2]>>;

const SHORT_SOURCE: usize = 8;
/// What hashing a key and finding it a place costs.
const ENTRY_BYTES: usize = 64;

/// The source that a lookup was last given.
#[derive(Default)]
pub(super) struct LookupState<'a> {
    source: Sequence<'a>,
    /// Built at the second search. The inner `None` says that the keys are not all strings.
    index: Option<Rc<Option<Index>>>,
}

type Seeker<'s, 'a> = dyn FnMut(&mut Session<'a>, Item<'a>) -> Result<bool> + 's;

impl<'a> Session<'a> {
    pub(super) fn look_up_all(
        &mut self,
        lookup: &Lookup,
        operands: [&'a Expr; 3],
        focus: &Focus<'a>,
    ) -> Result<Sequence<'a>> {
        let mut found = Vec::new();
        self.look_up(lookup, operands, focus, &mut |session, item| {
            session.budget.push(&mut found, item).map(|()| false)
        })?;
        Ok(found.into())
    }

    /// Shows the items that are found to `seeker`, in order, until it answers that it has enough.
    pub(super) fn look_up(
        &mut self,
        lookup: &Lookup,
        operands: [&'a Expr; 3],
        focus: &Focus<'a>,
        seeker: &mut Seeker<'_, 'a>,
    ) -> Result<bool> {
        let [source_expr, key, sought] = operands;
        let source = self.evaluate(source_expr, focus)?;
        let within = lookup
            .within
            .map(|axis| focus.node().map(|origin| (axis, origin)))
            .transpose()?;
        let range = within.map_or(0..source.len(), |(axis, origin)| {
            let indexes = stretch(axis, origin);
            let place = |index| source.partition_point(|node| node.id().index() < index);
            place(indexes.start)..place(indexes.end)
        });
        let candidate = |position| {
            let is_within = |item: &Item| {
                within
                    .zip(item.as_node())
                    .is_none_or(|((axis, origin), node)| is_on_axis(axis, origin, node))
            };
            source.get(position).filter(is_within)
        };
        if range.is_empty() {
            return Ok(false);
        }
        let sought = self.evaluate(sought, focus)?;
        let is_pooled =
            source_expr.traits.uses.within(Uses::OUTSIDE) && source_expr.traits.free_slot.is_none();
        let local;
        let index = match self
            .pool
            .and_then(|(_, shared)| shared.indexes.get(lookup.id))
        {
            _ if source.len() <= SHORT_SOURCE => &None,
            Some(place) if is_pooled && matches!(source, Sequence::Stored(_)) => {
                match place.get() {
                    Some(index) => index,
                    None => {
                        let index = self.build_index(lookup, &source, key)?;
                        place.get_or_init(|| index)
                    }
                }
            }
            _ => {
                local = self.local_index(lookup, &source, key)?;
                local.as_deref().unwrap_or(&None)
            }
        };
        let mut merged = Vec::new();
        let hits = match index {
            Some(index) => self.hits(lookup, index, &sought, &mut merged)?,
            None => None,
        };
        let Some(hits) = hits else {
            for item in range.filter_map(candidate) {
                if self
                    .with_scratch_memory(|session| session.has_key(lookup, &item, key, &sought))?
                    && seeker(self, item)?
                {
                    return Ok(true);
                }
            }
            return Ok(false);
        };
        let start = hits.partition_point(|position| *position < range.start);
        for &position in hits[start..]
            .iter()
            .take_while(|position| **position < range.end)
        {
            self.budget.spend(2)?;
            if candidate(position).map_or(Ok(false), |item| seeker(self, item))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The positions of what is sought, or `None` if it is not compared as strings.
    fn hits<'i>(
        &mut self,
        lookup: &Lookup,
        index: &'i Index,
        sought: &Sequence<'a>,
        merged: &'i mut Vec<usize>,
    ) -> Result<Option<&'i [usize]>> {
        if lookup.is_strict && sought.len() > 1 {
            return Ok(None);
        }
        for item in sought.iter() {
            let Atomic::String(text, _) = self.atomize(item)? else {
                return Ok(None);
            };
            let positions = index.get(&*text).map_or(&[][..], SmallVec::as_slice);
            if sought.len() == 1 {
                return Ok(Some(positions));
            }
            self.budget.allocate(size_of_val(positions) + ENTRY_BYTES)?;
            merged.extend_from_slice(positions);
        }
        self.budget.spend(8 * merged.len())?;
        merged.sort_unstable();
        merged.dedup();
        Ok(Some(merged))
    }

    /// The comparison itself, for when there is no index.
    fn has_key(
        &mut self,
        lookup: &Lookup,
        item: &Item<'a>,
        key: &'a Expr,
        sought: &Sequence<'a>,
    ) -> Result<bool> {
        let focus = Focus {
            item: Some(item.clone()),
            position: 1,
            size: 1,
        };
        if !lookup.is_strict {
            let keys = self.evaluate(key, &focus)?;
            return self.compare_sequences(Comparison::Equal, lookup.is_compatible, &keys, sought);
        }
        let Some(key) = self.operand(key, &focus)? else {
            return Ok(false);
        };
        self.single(sought.clone())?.map_or(Ok(false), |sought| {
            Comparison::Equal.of_values(&key, &sought)
        })
    }

    fn local_index(
        &mut self,
        lookup: &Lookup,
        source: &Sequence<'a>,
        key: &'a Expr,
    ) -> Result<Option<Rc<Option<Index>>>> {
        let state = self.lookups.get_mut(lookup.id).ok_or_else(foreign_query)?;
        if !state.source.is_same_list(source) {
            *state = LookupState {
                source: source.clone(),
                index: None,
            };
        } else if state.index.is_none() {
            let index = Rc::new(self.build_index(lookup, source, key)?);
            self.lookups[lookup.id].index = Some(index);
        }
        Ok(self.lookups[lookup.id].index.clone())
    }

    fn build_index(
        &mut self,
        lookup: &Lookup,
        source: &Sequence<'a>,
        key: &'a Expr,
    ) -> Result<Option<Index>> {
        let mut index = Index::new();
        for (position, focus) in Focus::each(source).enumerate() {
            let keys = match self.evaluate(key, &focus) {
                Ok(keys) if keys.len() <= 1 || !lookup.is_strict => keys,
                Err(error) if error.kind != ErrorKind::Invalid => return Err(error),
                // The plain search raises the error, if it comes to this item at all.
                _ => return Ok(None),
            };
            for item in keys.iter() {
                let Atomic::String(text, _) = self.atomize(item)? else {
                    return Ok(None);
                };
                self.budget.allocate(text.len() + ENTRY_BYTES)?;
                let positions = index.entry(Box::from(&*text)).or_default();
                if positions.last() != Some(&position) {
                    positions.push(position);
                }
            }
        }
        Ok(Some(index))
    }
}
