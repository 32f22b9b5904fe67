//! Sorting and grouping by keys, for `xsl:sort` and `xsl:for-each-group`.

use std::cmp::Ordering;

use super::{Items, Session};
use crate::error::{Error, Result};
use crate::value::Atomic;
use crate::value::compare::{Fingerprint, incomparable, relate};

/// How the keys of one `xsl:sort` are compared.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SortAs {
    /// By their own type.
    Typed,
    /// As strings.
    Text,
    /// As numbers.
    Number,
}

/// The key of each item, under one `xsl:sort`.
pub struct SortKeys<'a>(Vec<Option<Atomic<'a>>>);

/// Equal for the values that fall into one group.
#[derive(PartialEq, Eq, Hash)]
pub struct GroupKey(Fingerprint);

impl SortKeys<'_> {
    /// The order of the items at two positions. An empty key comes first, and then NaN.
    pub fn compare(&self, left: usize, right: usize) -> Ordering {
        // Promotion between numeric types is not transitive, so all numbers are compared as doubles.
        let rank = |key: &Atomic| (!key.is_nan()).then(|| key.to_double());
        let order = match (&self.0[left], &self.0[right]) {
            (Some(left), Some(right)) if left.is_numeric() => rank(left).partial_cmp(&rank(right)),
            (Some(left), Some(right)) => relate(left, right, true).flatten(),
            (left, right) => Some(left.is_some().cmp(&right.is_some())),
        };
        order.unwrap_or(Ordering::Equal)
    }
}

impl<'a> Session<'a> {
    /// Prepares one key for each item. With `only_first`, a key may have more items, as in XSLT 1.0.
    pub fn sort_keys(
        &mut self,
        values: Vec<Items<'a>>,
        kind: SortAs,
        only_first: bool,
    ) -> Result<SortKeys<'a>> {
        let comparisons = values.len() * values.len().max(1).ilog2() as usize;
        self.budget.spend(4 * comparisons)?;
        let mut keys = Vec::with_capacity(values.len());
        for Items(value) in values {
            if value.len() > 1 && !only_first {
                let message = format!("a sort key must be one value, not {}", value.describe());
                return Err(Error::new("XTTE1020", message));
            }
            let key = value.get(0).map(|item| self.atomize(item)).transpose()?;
            keys.push(match kind {
                SortAs::Typed => key,
                SortAs::Text => Some(Atomic::string(key.map_or("".into(), |key| key.text()))),
                SortAs::Number => key.map(|key| Atomic::Double(key.to_double())),
            });
        }
        let mut present = keys.iter().flatten();
        if let Some(first) = present.next()
            && let Some(stray) = present.find(|key| relate(first, key, true).is_none())
        {
            return Err(incomparable("XTDE1030", first, stray));
        }
        Ok(SortKeys(keys))
    }

    /// The atomized items, each with what it is grouped by.
    pub fn group_keys(&mut self, items: &Items<'a>) -> Result<Vec<(crate::Item<'a>, GroupKey)>> {
        let values = self.atomize_all(&items.0)?.into_iter();
        let with_key = |value: Atomic<'a>| {
            let key = GroupKey(Fingerprint::of(&value));
            (crate::Item(crate::value::Item::Atomic(value)), key)
        };
        Ok(values.map(with_key).collect())
    }
}
