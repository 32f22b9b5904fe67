//! Counting: how many of how many, and which is commonest.

use std::fmt;
use std::hash::Hash;

use rustc_hash::FxHashMap;

/// So many of so many.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Share {
    pub count: usize,
    pub total: usize,
}

impl Share {
    pub fn of<T>(items: impl IntoIterator<Item = T>, holds: impl Fn(T) -> bool) -> Self {
        items.into_iter().fold(Self::default(), |share, item| {
            share
                + Self {
                    count: usize::from(holds(item)),
                    total: 1,
                }
        })
    }

    pub fn at_least(self, percent: usize) -> bool {
        self.count > 0 && self.count * 100 >= self.total * percent
    }

    /// Whether the rest are exceptions. Among a handful, one is.
    pub fn is_nearly_all(self, percent: usize) -> bool {
        self.at_least(percent) || (self.count >= 4 && self.rest() == 1)
    }

    pub fn rest(self) -> usize {
        self.total - self.count
    }
}

impl std::ops::Add for Share {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            count: self.count + other.count,
            total: self.total + other.total,
        }
    }
}

impl fmt::Display for Share {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} of {}", self.count, self.total)
    }
}

/// How often each item occurs.
pub fn counts<T: Eq + Hash>(items: impl IntoIterator<Item = T>) -> FxHashMap<T, usize> {
    let mut counts = FxHashMap::default();
    for item in items {
        *counts.entry(item).or_insert(0) += 1;
    }
    counts
}

/// The distinct items with their counts, commonest first, and otherwise in their own order.
pub fn tally<T: Ord + Hash>(items: impl IntoIterator<Item = T>) -> Vec<(T, usize)> {
    let mut counts = Vec::from_iter(counts(items));
    counts.sort_unstable_by(|one, other| other.1.cmp(&one.1).then_with(|| one.0.cmp(&other.0)));
    counts
}

pub fn commonest<T: Ord + Hash>(items: impl IntoIterator<Item = T>) -> Option<T> {
    tally(items).into_iter().next().map(|(item, _)| item)
}

/// "1 file", "2 files".
pub fn files(count: usize) -> String {
    format!("{count} file{}", if count == 1 { "" } else { "s" })
}

/// How many names a list shows.
pub const SHOWN: usize = 6;

/// The first few of `names`, and how many more there are.
pub fn listed<T: AsRef<str>>(names: &[T]) -> String {
    let shown = names
        .iter()
        .take(SHOWN)
        .map(AsRef::as_ref)
        .collect::<Vec<_>>()
        .join(", ");
    match names.len().saturating_sub(SHOWN) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// Whether `rare` is more likely a slip for `common` than a value of its own. Each comes with its count.
pub fn is_misspelling(
    (rare, rare_count): (&str, usize),
    (common, common_count): (&str, usize),
) -> bool {
    // Values that differ in a number are versions or stages.
    let digits = |text: &str| text.matches(char::is_numeric).collect::<String>();
    let distance = || strsim::osa_distance(&rare.to_lowercase(), &common.to_lowercase());
    rare_count * 4 <= common_count
        && digits(rare) == digits(common)
        && distance() <= (common.len() / 4).min(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_exception_is_allowed_only_among_five_or_more() {
        assert!(Share { count: 4, total: 5 }.is_nearly_all(90));
        assert!(!Share { count: 3, total: 4 }.is_nearly_all(90));
        assert!(!Share::default().is_nearly_all(90));
    }

    #[test]
    fn numbered_values_are_no_misspellings() {
        assert!(is_misspelling(("darft", 1), ("draft", 9)));
        assert!(!is_misspelling(("darft", 5), ("draft", 9)));
        assert!(!is_misspelling(("stage2", 1), ("stage1", 90)));
    }
}
