//! The handbook's own words.

use std::collections::BTreeMap;

use serde::Serialize;

/// A row for each label, and a column for each language. The first row names the languages.
const TABLE: &str = include_str!("../../templates/handbook/labels.tsv");

/// The labels in one language, by their keys. `language` is the key of that language's tag.
#[derive(Serialize)]
pub(super) struct Labels(BTreeMap<&'static str, &'static str>);

impl Labels {
    /// In English, if there are none in `language`.
    pub fn in_language(language: &str) -> Self {
        let primary = language.split('-').next().unwrap_or_default();
        let mut tags = TABLE
            .lines()
            .take(1)
            .flat_map(|line| line.split('\t').skip(1));
        let column = tags.position(|tag| tag.eq_ignore_ascii_case(primary));
        let rows = TABLE.lines().filter_map(|line| {
            let (key, cells) = line.split_once('\t')?;
            Some((key, cells.split('\t').nth(column.unwrap_or(0))?))
        });
        Self(rows.collect())
    }

    /// The label, or else the key itself.
    pub fn get<'k>(&self, key: &'k str) -> &'k str {
        self.0.get(key).copied().unwrap_or(key)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_label_is_in_each_language() {
        for line in TABLE.lines() {
            assert_eq!(
                line.split('\t').filter(|it| !it.is_empty()).count(),
                6,
                "{line}"
            );
        }
        assert_eq!(Labels::in_language("de-AT").get("module"), "Modul");
        assert_eq!(Labels::in_language("ja").get("language"), "en");
    }
}
