//! Tells whether a document is what its accepted versions make together.
//!
//! Only the number of times that each line stands in it counts. So a conflict passes if its author
//! kept both sides, in any order.

use std::collections::HashMap;

use super::likeness::line_hashes;
use super::{Comparison, Older, Version};

type Counts = HashMap<u64, isize>;

fn counts(version: &Version, path: Option<&str>) -> Counts {
    let mut counts = Counts::new();
    for line in path
        .into_iter()
        .flat_map(|path| version.measured(path, line_hashes))
    {
        *counts.entry(line).or_default() += 1;
    }
    counts
}

/// Whether the file at `path` is the side with this number plus what the other sides did to it since they parted.
pub(super) fn is_merge(comparison: &Comparison, path: &str, index: usize) -> bool {
    let of = |older: &Older| counts(&older.version, older.renames.origin(path));
    let now = counts(&comparison.new, Some(path));
    let own = of(&comparison.older.sides[index].value);
    let partings = comparison.older.partings(index);
    let others: Vec<_> = partings
        .map(|(side, fork)| (side.binds, of(&side.value), of(fork)))
        .collect();
    let is_explained = |line: &u64| {
        let count = |counts: &Counts| counts.get(line).copied().unwrap_or(0);
        let (mut least, mut most) = (count(&own), count(&own));
        let mut directions = Vec::new();
        for (binds, other, fork) in &others {
            let change = count(other) - count(fork);
            // Git makes one change of two that are alike, and a pick takes only a part of its branch.
            let is_optional = !binds
                || (count(&own) - count(fork)).signum() == change.signum()
                || directions.contains(&change.signum());
            directions.push(change.signum());
            least += if is_optional { change.min(0) } else { change };
            most += if is_optional { change.max(0) } else { change };
        }
        (least..=most).contains(&count(&now))
    };
    let theirs = others.iter().flat_map(|(_, other, _)| other.keys());
    now.keys().chain(own.keys()).chain(theirs).all(is_explained)
}
