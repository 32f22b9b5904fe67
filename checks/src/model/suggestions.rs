//! Finds the nearest of very many values without comparing with each.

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

impl<'a> Suggestions<'a> {
    pub fn new(values: impl Iterator<Item = &'a str>) -> Self {
        let mut by_start: Vec<&str> = values.collect();
        by_start.sort_unstable_by(|a, b| forwards(a).cmp(forwards(b)).then(a.cmp(b)));
        by_start.dedup();
        let mut by_end = by_start.clone();
        by_end.sort_by(|a, b| forwards(a).rev().cmp(forwards(b).rev()));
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
