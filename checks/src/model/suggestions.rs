//! Finds the nearest of very many values without comparing with each.

use super::workers;

/// Up to this many values are not worth a second thread.
const SORTED_ALONE: usize = 4096;
/// How many neighbours on each side are compared.
pub(super) const REACH: usize = 64;

/// Values sorted from both ends. One typo leaves a value's beginning or its end intact, so the
/// intended one is close by in one of the two orders.
pub(crate) struct Suggestions<'a> {
    by_start: Vec<&'a str>,
    by_end: Vec<&'a str>,
}

pub(super) fn forwards(value: &str) -> impl DoubleEndedIterator<Item = u8> {
    value.bytes().map(|byte| byte.to_ascii_lowercase())
}

/// Each value once, by its letters in lower case and then by itself.
fn sorted<'a>(values: &[&'a str], from_the_end: bool) -> Vec<&'a str> {
    let mut letters = Vec::with_capacity(values.iter().map(|value| value.len()).sum());
    for value in values {
        if from_the_end {
            letters.extend(forwards(value).rev());
        } else {
            letters.extend(forwards(value));
        }
    }
    let mut rest = &letters[..];
    let mut keyed = Vec::from_iter(values.iter().map(|value| {
        let key;
        (key, rest) = rest.split_at(value.len());
        // Most comparisons are decided by this number.
        let mut start = [0; 16];
        let length = key.len().min(start.len());
        start[..length].copy_from_slice(&key[..length]);
        (u128::from_be_bytes(start), key, *value)
    }));
    keyed.sort_unstable();
    keyed.dedup();
    keyed.into_iter().map(|(.., value)| value).collect()
}

impl<'a> Suggestions<'a> {
    pub fn new(values: impl Iterator<Item = &'a str>) -> Self {
        let values: Vec<&str> = values.collect();
        let sort = |from_the_end| sorted(&values, from_the_end);
        let (by_start, by_end) = if values.len() > SORTED_ALONE {
            workers(|| rayon::join(|| sort(false), || sort(true)))
        } else {
            (sort(false), sort(true))
        };
        Self { by_start, by_end }
    }

    /// Whether `meant` differs from `value` in letter case alone, and no other value does.
    pub fn is_only_case_variant(&self, value: &str, meant: &str) -> bool {
        if value.to_lowercase() != meant.to_lowercase() {
            return false;
        }
        // The order ignores the case of ASCII letters, so the variants share their place up to the first other letter.
        let ascii = &value[..value.find(|it: char| !it.is_ascii()).unwrap_or(value.len())];
        let first = self
            .by_start
            .partition_point(|other| forwards(other).lt(forwards(ascii)));
        let begins_alike = |other: &&str| forwards(other).take(ascii.len()).eq(forwards(ascii));
        let candidates = self.by_start[first..].iter().copied();
        corpus_xml::is_only_case_variant(value, meant, candidates.take_while(begins_alike))
    }

    pub fn nearest(&self, value: &str) -> Option<&'a str> {
        let start = self
            .by_start
            .partition_point(|other| forwards(other).lt(forwards(value)));
        let end = self
            .by_end
            .partition_point(|other| forwards(other).rev().lt(forwards(value).rev()));
        let around = |values: &[&'a str], index: usize| {
            values[index.saturating_sub(REACH)..(index + REACH).min(values.len())].to_vec()
        };
        let mut candidates = around(&self.by_start, start);
        if self.by_start.len() > REACH {
            candidates.extend(around(&self.by_end, end));
        }
        corpus_xml::nearest_identifier(value, candidates)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_typo_at_either_end_among_many() {
        let values: Vec<String> = (0..20_000)
            .map(|number| format!("person_{:07}", number * 431))
            .collect();
        let suggestions = Suggestions::new(values.iter().map(String::as_str));
        assert_eq!(
            suggestions.nearest("berson_0431000"),
            Some("person_0431000")
        );
        assert_eq!(
            suggestions.nearest("person_0431000x"),
            Some("person_0431000")
        );
        assert_eq!(suggestions.nearest("something else"), None);
        assert_eq!(suggestions.nearest("person_0431001"), None);
    }
}
