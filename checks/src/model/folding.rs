//! Text without case, accents and special letters, which few people type as the edition has them.

use unicode_normalization::char::{decompose_compatible, is_combining_mark};

/// Each character is folded on its own, so that a table can do the same in a browser.
pub fn push_folded(character: char, text: &mut String) {
    // Unicode would turn the accent that some keyboards give for an apostrophe into a space.
    if character == '´' {
        return text.push('\'');
    }
    decompose_compatible(character, |part| {
        if is_combining_mark(part) {
            return;
        }
        for letter in part.to_lowercase() {
            match as_typed(letter) {
                Some(typed) => text.push_str(typed),
                None => text.push(letter),
            }
        }
    });
}

/// What people type for a small letter or a sign that Unicode does not take apart.
fn as_typed(character: char) -> Option<&'static str> {
    Some(match character {
        'ⱥ' => "a",
        'ƀ' | 'ɓ' => "b",
        'ȼ' | 'ƈ' => "c",
        'đ' | 'ð' | 'ɖ' | 'ɗ' | 'ꝺ' => "d",
        'ɇ' | 'ə' | 'ǝ' | 'ɛ' => "e",
        'ƒ' | 'ꝼ' => "f",
        'ǥ' | 'ɠ' | 'ᵹ' => "g",
        'ħ' => "h",
        'ı' | 'ɨ' => "i",
        'ȷ' | 'ɉ' => "j",
        'ĸ' | 'ƙ' => "k",
        'ł' | 'ƚ' => "l",
        'ŋ' | 'ɲ' => "n",
        'ø' | 'ɔ' => "o",
        'ꝑ' | 'ꝓ' => "p",
        'ꝗ' | 'ꝙ' => "q",
        'ɍ' | 'ꝛ' => "r",
        'ŧ' => "t",
        'ʉ' => "u",
        'ƿ' => "w",
        'ɏ' | 'ƴ' => "y",
        'ƶ' | 'ȥ' => "z",
        'ꜳ' => "aa",
        'æ' => "ae",
        'ꜵ' => "ao",
        'ꜷ' => "au",
        'ꜹ' => "av",
        'ꜽ' => "ay",
        'œ' => "oe",
        'ꝏ' => "oo",
        'ß' => "ss",
        'þ' => "th",
        'ᵫ' => "ue",
        'ς' => "σ",
        '‘' | '’' | '‚' | '‛' | '‹' | '›' | '′' | 'ʹ' | 'ʻ' | 'ʼ' | 'ʽ' | 'ʾ' | 'ʿ' | '׳' => {
            "'"
        }
        '“' | '”' | '„' | '‟' | '«' | '»' | 'ʺ' | '״' => "\"",
        '‐'..='―' | '−' | '⸗' | '־' => "-",
        '⁄' => "/",
        // The soft hyphen, joiners, direction marks and the stroke that stretches Arabic words.
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' => "",
        '\u{2060}' | '\u{2066}'..='\u{2069}' | '\u{feff}' | '\u{640}' => "",
        _ => return None,
    })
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
