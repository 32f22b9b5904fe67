//! Text without case and accents, which few people type as the edition has them.

use unicode_normalization::char::{decompose_compatible, is_combining_mark};

/// Each character is folded on its own, so that a table can do the same in a browser.
pub fn push_folded(character: char, text: &mut String) {
    decompose_compatible(character, |part| {
        if !is_combining_mark(part) {
            let letters = part.to_lowercase();
            text.extend(letters.map(|letter| if letter == 'ς' { 'σ' } else { letter }));
        }
    });
}

/// `text` as searches compare it.
pub fn folded(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let mut folded = String::new();
    text.chars()
        .for_each(|character| push_folded(character, &mut folded));
    folded
}
