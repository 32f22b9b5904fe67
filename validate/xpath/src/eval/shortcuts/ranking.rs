//! Sorted keys, and a tree that finds the stretches of a list whose keys lie in a range.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use corpus_xml::Node;

use super::column::Column;
use super::{Charge, search_steps};
use crate::value::compare::Comparison;
use crate::value::{Atomic, Item, QName, Runs, Text, document_order, push_run};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Scale {
    /// Strings, dates, names and nodes, each by their own order.
    Natural,
    /// As doubles.
    Numeric,
}

/// The place of a value on a scale.
pub(super) enum Rank<'a> {
    Text(Text<'a>),
    Number(f64),
    Instant(i128),
    QName(Arc<QName>),
    Node(Node<'a>),
}

impl<'a> Rank<'a> {
    /// NaN has no rank, as it is neither equal to any number nor ordered.
    pub fn of(key: &Item<'a>, scale: Scale) -> Option<Self> {
        Some(match (key, scale) {
            (Item::Node(node), _) => Self::Node(*node),
            (Item::Atomic(Atomic::Temporal(moment)), _) => Self::Instant(moment.instant(0)),
            (Item::Atomic(Atomic::QName(name)), _) => Self::QName(name.clone()),
            (Item::Atomic(value), Scale::Natural) => Self::Text(value.text()),
            (Item::Atomic(value), Scale::Numeric) => {
                // Adding zero turns a negative zero into a positive one.
                Self::Number(Some(value.to_double() + 0.0).filter(|it| !it.is_nan())?)
            }
        })
    }

    /// The steps that it takes to find its place among so many others.
    pub fn steps_among(&self, count: usize) -> usize {
        let length = if let Self::Text(it) = self {
            it.len()
        } else {
            0
        };
        search_steps(count) * (1 + length / 64)
    }

    fn compare(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Text(one), Self::Text(other)) => (**one).cmp(other),
            (Self::Number(one), Self::Number(other)) => one.total_cmp(other),
            (Self::Instant(one), Self::Instant(other)) => one.cmp(other),
            (Self::QName(one), Self::QName(other)) => {
                (&one.local, &one.namespace).cmp(&(&other.local, &other.namespace))
            }
            (Self::Node(one), Self::Node(other)) => document_order(*one, *other),
            // A ranking has one family of values, and is only asked about that one.
            _ => Ordering::Equal,
        }
    }
}

/// The lowest and highest places in the ranking that the keys of some items have.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub lowest: u32,
    pub highest: u32,
    /// Whether one of the items has no place at all.
    pub has_gap: bool,
}

impl Extent {
    const OF_NOTHING: Self = Self {
        lowest: u32::MAX,
        highest: 0,
        has_gap: false,
    };

    fn with(self, other: Self) -> Self {
        Self {
            lowest: self.lowest.min(other.lowest),
            highest: self.highest.max(other.highest),
            has_gap: self.has_gap || other.has_gap,
        }
    }
}

pub(super) struct Ranking<'a> {
    /// Each key with the index of its item, by key and then by index.
    pub sorted: Vec<(Rank<'a>, usize)>,
    /// A binary tree over the items. The root is at 1, and the children of `n` are at `2n` and `2n + 1`.
    tree: Vec<Extent>,
    _charge: Charge,
}

impl<'a> Ranking<'a> {
    pub fn bytes_for(column: &Column) -> usize {
        size_of::<Self>()
            + column.keys.len() * size_of::<(Rank, usize)>()
            + 2 * column.item_count.next_power_of_two() * size_of::<Extent>()
    }

    /// `keys` are in the order of their items.
    pub fn new(mut keys: Vec<(Rank<'a>, usize)>, item_count: usize, charge: Charge) -> Self {
        keys.sort_by(|one, other| one.0.compare(&other.0));
        keys.dedup_by(|one, other| one.1 == other.1 && one.0.compare(&other.0).is_eq());
        let width = item_count.next_power_of_two();
        let unranked = Extent {
            has_gap: true,
            ..Extent::OF_NOTHING
        };
        let mut tree = vec![unranked; 2 * width];
        for ((_, owner), place) in keys.iter().zip(0..) {
            let leaf = &mut tree[width + owner];
            *leaf = Extent {
                lowest: leaf.lowest.min(place),
                highest: place,
                has_gap: false,
            };
        }
        for node in (1..width).rev() {
            tree[node] = tree[2 * node].with(tree[2 * node + 1]);
        }
        Self {
            sorted: keys,
            tree,
            _charge: charge,
        }
    }

    /// The places of the keys for which `key comparison sought` holds. It is not for `!=`.
    pub fn span(&self, comparison: Comparison, sought: &Rank) -> Range<usize> {
        let sorted = &self.sorted;
        let below = sorted.partition_point(|(key, _)| key.compare(sought).is_lt());
        let up_to = sorted.partition_point(|(key, _)| key.compare(sought).is_le());
        match comparison {
            Comparison::Less => 0..below,
            Comparison::LessOrEqual => 0..up_to,
            Comparison::Greater => up_to..sorted.len(),
            Comparison::GreaterOrEqual => below..sorted.len(),
            Comparison::Equal | Comparison::NotEqual => below..up_to,
        }
    }

    /// The items in `run` that have the one key of `span`, ascending.
    pub fn owners(&self, span: &Range<usize>, run: &Range<usize>) -> &[(Rank<'a>, usize)] {
        let group = &self.sorted[span.clone()];
        let place = |index| group.partition_point(|(_, owner)| *owner < index);
        &group[place(run.start)..place(run.end)]
    }

    /// The first item that has each key.
    pub fn first_owners(&self) -> Vec<usize> {
        let groups = self
            .sorted
            .chunk_by(|one, other| one.0.compare(&other.0).is_eq());
        groups.map(|group| group[0].1).collect()
    }

    /// Adds the items in `run` that have a key in `span`, which reaches one end of the ranking.
    /// Gives up when there are more than `most` runs.
    pub fn add_runs(
        &self,
        span: &Range<usize>,
        run: &Range<usize>,
        runs: &mut Runs,
        most: usize,
    ) -> Option<()> {
        let mut pending = vec![(1, 0..self.tree.len() / 2)];
        while let Some((node, items)) = pending.pop() {
            let extent = self.tree[node];
            let (lowest, highest) = (extent.lowest as usize, extent.highest as usize);
            let common = items.start.max(run.start)..items.end.min(run.end);
            if common.is_empty() || highest < span.start || lowest >= span.end {
                continue;
            }
            let is_inside = span.contains(&lowest) && span.contains(&highest);
            if items.len() == 1 || (is_inside && !extent.has_gap) {
                push_run(runs, common);
                (runs.len() <= most).then_some(())?;
            } else {
                let middle = items.start.midpoint(items.end);
                pending.push((2 * node + 1, middle..items.end));
                pending.push((2 * node, items.start..middle));
            }
        }
        Some(())
    }

    pub fn extent(&self, runs: &Runs) -> Extent {
        let (width, mut extent) = (self.tree.len() / 2, Extent::OF_NOTHING);
        for run in runs {
            let (mut start, mut end) = (width + run.start, width + run.end);
            while start < end {
                if start % 2 == 1 {
                    extent = extent.with(self.tree[start]);
                }
                if end % 2 == 1 {
                    extent = extent.with(self.tree[end - 1]);
                }
                (start, end) = (start.div_ceil(2), end / 2);
            }
        }
        extent
    }
}
