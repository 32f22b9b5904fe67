//! Text as the list searches and sorts it, and a table with which a browser does the same.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use corpus_checks::{folded, push_folded};

/// People leave these out as often as they type them, as in `Yaqub` for `Yaʿqub`.
const QUOTES: [char; 3] = ['\'', '"', '`'];

/// Folding changes no character outside these.
const FOLDABLE: [RangeInclusive<char>; 5] = [
    '\0'..='\u{33ff}',
    '\u{a000}'..='\u{11fff}',
    '\u{13000}'..='\u{1ffff}',
    '\u{2f800}'..='\u{2faff}',
    '\u{e0100}'..='\u{e01ef}',
];

/// `text` as a search compares it.
pub(super) fn searchable(text: &str) -> String {
    let mut text = folded(text);
    text.retain(|character| !QUOTES.contains(&character));
    text
}

/// A key by which `MS 2` comes before `MS 10`, and `[Ode]` stands with `Ode`.
pub(super) fn reading_order(text: &str) -> String {
    let text = searchable(text);
    let mut rest = text.trim_start_matches(|first: char| !first.is_alphanumeric());
    let mut key = String::with_capacity(rest.len() + 8);
    while let Some(start) = rest.find(|character: char| character.is_ascii_digit()) {
        let (before, from_number) = rest.split_at(start);
        rest = from_number.trim_start_matches(|character: char| character.is_ascii_digit());
        let number = from_number[..from_number.len() - rest.len()].trim_start_matches('0');
        // The longer number is the greater one, so its length goes before its digits.
        let length = char::from(u8::try_from(number.len()).unwrap_or(u8::MAX));
        key.push_str(before);
        key.extend(['0', length]);
        key.push_str(number);
    }
    key + rest
}

/// Each character that folding changes, with the result, as far as that matters to a search in `texts`.
///
/// If the texts have neither a character nor its result, a word with it is not found either way.
pub(super) fn folding_table(texts: &[String]) -> Vec<(char, String)> {
    let alphabet: HashSet<char> = texts.iter().flat_map(|text| text.chars()).collect();
    let (mut table, mut result) = (Vec::new(), String::new());
    for character in FOLDABLE.into_iter().flatten() {
        result.clear();
        push_folded(character, &mut result);
        result.retain(|part| !QUOTES.contains(&part));
        if result != character.encode_utf8(&mut [0; 4]) as &str
            && (alphabet.contains(&character)
                || result.chars().all(|letter| alphabet.contains(&letter)))
        {
            table.push((character, result.clone()));
        }
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn search_finds_what_people_type() {
        for (written, typed) in [
            ("Ἡρακλῆς Müller", "ΗΡΑΚΛΗΣ muller"),
            ("Łódź Søren Straße STRAẞE", "lodz soren strasse strasse"),
            ("Cæsar Ǣ Œuvre ﬁn Ĳ ſ", "caesar ae oeuvre fin ij s"),
            ("Đakovo Þórðr Işık İzmir", "dakovo thordr isik izmir"),
            ("Queen’s d´Arc „Ode“", "Queen's d`Arc \"Ode\""),
            ("Yaʿqub Yaʿqub", "Yaqub Ya'qub"),
            ("1–2 a—b non‑stop …", "1-2 a-b non-stop ..."),
            ("Hand\u{ad}schrift\u{a0}1", "handschrift 1"),
        ] {
            assert_eq!(searchable(written), searchable(typed));
        }
        assert_ne!(searchable("Müller"), searchable("Miller"));
    }

    #[test]
    fn numbers_sort_by_their_value() {
        let titles = [
            "9 Odes",
            "“10 Odes”",
            "Łódź",
            "MS",
            "MS 0",
            "MS 2",
            "MS 2 part 9",
            "MS 2 part 11",
            "MS 2a",
            "MS 003",
            "[MS 10]",
            "MS 123456789012345678901234567890",
            "MS A",
        ];
        assert!(
            titles
                .map(reading_order)
                .is_sorted_by(|one, next| one < next)
        );
    }

    #[test]
    fn the_table_looks_at_every_character_that_folding_changes() {
        for character in '\0'..=char::MAX {
            if !FOLDABLE.iter().any(|range| range.contains(&character)) {
                let text = character.to_string();
                assert_eq!(searchable(&text), text, "{character:?}");
            }
        }
    }
}
