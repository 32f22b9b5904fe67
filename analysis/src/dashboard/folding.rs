//! A table with which a browser takes case and accents out of a text, as a search here does.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use corpus_checks::push_folded;

/// Folding changes no character outside these.
const FOLDABLE: [RangeInclusive<char>; 5] = [
    '\0'..='\u{33ff}',
    '\u{a000}'..='\u{11fff}',
    '\u{13000}'..='\u{1ffff}',
    '\u{2f800}'..='\u{2faff}',
    '\u{e0100}'..='\u{e01ef}',
];

/// Each character that folding changes, with the result, as far as that matters to a search in `texts`.
///
/// If the texts have neither a character nor its result, a word with it is not found either way.
pub(super) fn folding_table(texts: &[String]) -> Vec<(char, String)> {
    let alphabet: HashSet<char> = texts.iter().flat_map(|text| text.chars()).collect();
    let (mut table, mut result) = (Vec::new(), String::new());
    for character in FOLDABLE.into_iter().flatten() {
        result.clear();
        push_folded(character, &mut result);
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
    use corpus_checks::folded;

    use super::*;

    #[test]
    fn search_ignores_case_and_accents() {
        assert_eq!(folded("Ἡρακλῆς Müller"), folded("ΗΡΑΚΛΗΣ muller"));
        assert_ne!(folded("Müller"), folded("Miller"));
    }

    #[test]
    fn the_table_looks_at_every_character_that_folding_changes() {
        for character in '\0'..=char::MAX {
            if !FOLDABLE.iter().any(|range| range.contains(&character)) {
                let text = character.to_string();
                assert_eq!(folded(&text), text, "{character:?}");
            }
        }
    }
}
