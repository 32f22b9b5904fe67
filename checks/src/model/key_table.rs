//! A sorted table that leads from a key to files and facts.

use super::Key;

/// The number of a result, and of its fact. Where the whole file is meant, the second is zero.
pub(crate) type Slot = (u32, u32);

pub(crate) type TableEntry = (Key, Slot);

/// About this many entries share the first bits of their keys.
const IN_BUCKET: usize = 4;

/// Keys are hashes, so their first bits tell where they are. Building and searching take linear
/// and constant time, and no more memory than the table itself.
pub(crate) struct KeyTable {
    entries: Vec<TableEntry>,
    /// Where the entries of each bucket begin, and then where the last one ends.
    starts: Vec<usize>,
}

impl Default for KeyTable {
    fn default() -> Self {
        Self::new(0, std::iter::empty)
    }
}

impl KeyTable {
    /// `entries` is called twice, and must give the same both times. `expected` is about their number.
    pub fn new<I: Iterator<Item = TableEntry>>(expected: usize, entries: impl Fn() -> I) -> Self {
        let buckets = expected / IN_BUCKET + 1;
        let mut starts = starts_of(buckets, entries());
        let mut sorted = vec![(Key::default(), (0, 0)); starts[buckets]];
        entries().for_each(|entry| {
            let next = &mut starts[entry.0.bucket(buckets)];
            sorted[*next] = entry;
            *next += 1;
        });
        // Each start has moved to the end of its bucket.
        starts.rotate_right(1);
        starts[0] = 0;
        for bucket in starts.windows(2) {
            sorted[bucket[0]..bucket[1]].sort_unstable();
        }
        Self {
            entries: sorted,
            starts,
        }
    }

    /// Drops each entry that `is_repeat` of the one before it with the same key.
    pub fn without_repeats(mut self, is_repeat: impl Fn(Slot, Slot) -> bool) -> Self {
        let before = self.entries.len();
        (self.entries).dedup_by(|later, kept| later.0 == kept.0 && is_repeat(later.1, kept.1));
        if self.entries.len() < before {
            self.entries.shrink_to_fit();
            self.starts = starts_of(self.starts.len() - 1, self.entries.iter().copied());
        }
        self
    }

    /// Sorted.
    pub fn entries(&self) -> &[TableEntry] {
        &self.entries
    }

    /// The slots of `key`, in their order.
    pub fn find(&self, key: Key) -> impl Iterator<Item = Slot> {
        let bucket = key.bucket(self.starts.len() - 1);
        with_key(
            &self.entries[self.starts[bucket]..self.starts[bucket + 1]],
            key,
        )
    }
}

fn starts_of(buckets: usize, entries: impl Iterator<Item = TableEntry>) -> Vec<usize> {
    let mut starts = vec![0; buckets + 1];
    entries.for_each(|(key, _)| starts[key.bucket(buckets) + 1] += 1);
    for bucket in 0..buckets {
        starts[bucket + 1] += starts[bucket];
    }
    starts
}

pub(crate) fn with_key(sorted: &[TableEntry], key: Key) -> impl Iterator<Item = Slot> {
    let rest = &sorted[sorted.partition_point(|entry| entry.0 < key)..];
    let found = rest.iter().take_while(move |entry| entry.0 == key);
    found.map(|entry| entry.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entries() -> impl Iterator<Item = TableEntry> {
        (0..3000)
            .rev()
            .map(|file| (Key::of(file % 1000), (file, 0)))
    }

    fn files(table: &KeyTable, value: u32) -> Vec<u32> {
        table.find(Key::of(value)).map(|slot| slot.0).collect()
    }

    #[test]
    fn finds_each_slot_in_order_however_wrong_the_expected_size() {
        for expected in [0, 7, 3000, 100_000] {
            let table = KeyTable::new(expected, entries);
            assert!(table.entries().is_sorted());
            for value in 0..1000 {
                assert_eq!(files(&table, value), [value, value + 1000, value + 2000]);
            }
            assert_eq!(files(&table, 1000), [0; 0]);
        }
        assert_eq!(files(&KeyTable::default(), 1), [0; 0]);
    }

    #[test]
    fn finds_what_is_left_without_the_repeats() {
        let table = KeyTable::new(3000, entries).without_repeats(|later, _| later.0 < 2000);
        for value in 0..1000 {
            assert_eq!(files(&table, value), [value, value + 2000]);
        }
    }
}
