//! Hash indexes of the lists that all documents share, such as the entries of an authority file.

use std::borrow::Cow;
use std::collections::HashMap;

use smallvec::SmallVec;

use super::{Question, Rules};
use crate::error::{ErrorKind, Result};
use crate::eval::Session;
use crate::syntax::Uses;
use crate::value::compare::Comparison;
use crate::value::{Atomic, Sequence};

/// For each key, the indexes of the items that have it, ascending.
pub(crate) type Index = HashMap<Box<str>, SmallVec<[usize; 2]>>;

/// What hashing a key and finding it a place costs.
const ENTRY_BYTES: usize = 64;

impl<'a> Session<'a> {
    /// The indexes of the items of a stored list for which the answer is `wanted`, if the question
    /// is one of equal strings.
    pub(in crate::eval) fn shared_hits(
        &mut self,
        source: &Sequence<'a>,
        question: &Question<'_, 'a>,
        wanted: bool,
    ) -> Option<Cow<'a, [usize]>> {
        let Sequence::Stored(list) = *source else {
            return None;
        };
        let sought = question.sought;
        let is_equality = match question.comparison {
            Comparison::Equal => wanted && (sought.len() <= 1 || !question.rules.is_strict()),
            Comparison::NotEqual => !wanted && sought.len() == 1,
            _ => false,
        };
        let is_shared = |uses: Uses| uses.within(Uses::ITEM.and(Uses::ROOT));
        if !is_equality
            || !self.is_long(source)
            || question.rules == Rules::Nodes
            || question.through.is_some()
            || !question.key.is_none_or(|key| is_shared(key.traits.uses))
        {
            return None;
        }
        let asker = question.key.map(|key| std::ptr::from_ref(key).addr());
        let known = list.indexes.iter().find(|(_, (it, _))| *it == asker);
        let place = match known {
            Some((place, _)) => place,
            None => {
                let index = self.with_scratch_memory(|it| it.build_index(source, question));
                list.indexes.push((asker, index.ok()?))
            }
        };
        let index = list.indexes[place].1.as_ref()?;
        let mut merged = Vec::new();
        for item in sought.iter() {
            let Atomic::String(text, _) = self.atomize(item).ok()? else {
                return None;
            };
            let hits = index.get(&*text).map_or(&[][..], SmallVec::as_slice);
            if sought.len() == 1 {
                return Some(hits.into());
            }
            self.budget.allocate(size_of_val(hits) + ENTRY_BYTES).ok()?;
            merged.extend_from_slice(hits);
        }
        self.budget.spend(8 * merged.len()).ok()?;
        merged.sort_unstable();
        merged.dedup();
        Some(merged.into())
    }

    /// An error is a limit, which another document may not meet.
    fn build_index(
        &mut self,
        source: &Sequence<'a>,
        question: &Question<'_, 'a>,
    ) -> Result<Option<Index>> {
        let mut index = Index::new();
        for (position, item) in source.iter().enumerate() {
            let keys = match question.keys_of(self, &item) {
                Ok(keys) => keys,
                Err(error) if error.kind == ErrorKind::Limit => return Err(error),
                Err(_) => return Ok(None),
            };
            if (keys.len() > 1 && question.rules.is_strict())
                || (keys.len() != 1 && question.comparison == Comparison::NotEqual)
            {
                return Ok(None);
            }
            for key in keys.iter() {
                let Atomic::String(text, _) = self.atomize(key)? else {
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
