//! UTF-8 that was read as Windows-1252 or ISO-8859-1, and saved as UTF-8 again: "Ã©" for "é".
//!
//! A *sequence* is two to four characters whose numbers in those encodings are the UTF-8 of one
//! character. That alone proves little: German "ß«", Icelandic "á" with a no-break space and a dash,
//! and Czech "ížš" are sequences too. So one whose later characters can all follow a letter in
//! ordinary text counts only if its place in the word, or its neighbours, give it away.

use std::ops::Range;
use std::sync::LazyLock;

use corpus_finding::Code;
use corpus_xml::{Node, shortened};
use icu_properties::CodePointMapData;
use icu_properties::props::GeneralCategory;

use super::flaw::{Flaw, named};

/// The characters of those encodings that often come right after a letter.
const AFTER_LETTERS: &str = "\u{A0}\u{AD}‘’“”‹›«»…–—·•†‡®™°¹²³´šžœŠŽŒ";
const LONGEST_QUOTE: usize = 40;

/// What Windows-1252 has at 0x80 to 0x9F, where ISO-8859-1 has control characters.
static WINDOWS: LazyLock<Vec<char>> = LazyLock::new(|| {
    let bytes = Vec::from_iter(0x80..=0x9F);
    let (text, _) = encoding_rs::WINDOWS_1252.decode_without_bom_handling(&bytes);
    text.chars().collect()
});

/// The character that Windows-1252 has at the number of a control character.
pub(super) fn windows_character(control: char) -> Option<char> {
    let meant = WINDOWS.get((control as usize).checked_sub(0x80)?)?;
    (*meant != control).then_some(*meant)
}

fn byte_of(character: char) -> Option<u8> {
    u8::try_from(character).ok().or_else(|| {
        let index = WINDOWS.iter().position(|other| *other == character)?;
        Some(0x80 + index as u8)
    })
}

/// The sequence that `text` begins with, and the character that it encodes.
fn sequence(text: &str) -> Option<(&str, char)> {
    let length = match text.chars().next()? {
        '\u{C2}'..='\u{DF}' => 2,
        '\u{E0}'..='\u{EF}' => 3,
        '\u{F0}'..='\u{F4}' => 4,
        _ => return None,
    };
    let (mut bytes, mut end) = ([0; 4], 0);
    let mut characters = text.chars();
    for byte in &mut bytes[..length] {
        let character = characters.next().filter(|next| !next.is_ascii())?;
        (*byte, end) = (byte_of(character)?, end + character.len_utf8());
    }
    let decoded = std::str::from_utf8(&bytes[..length]).ok()?.chars().next()?;
    let category = CodePointMapData::<GeneralCategory>::new().get(decoded);
    (category != GeneralCategory::Unassigned).then_some((&text[..end], decoded))
}

/// The sequences that `text` begins with.
fn sequences(mut text: &str) -> impl Iterator<Item = (&str, char)> {
    std::iter::from_fn(move || {
        let (written, decoded) = sequence(text)?;
        text = &text[written.len()..];
        Some((written, decoded))
    })
}

/// Sequences that follow one another.
pub(super) struct Run {
    pub bytes: Range<usize>,
    pub is_mojibake: bool,
}

pub(super) fn run_at(value: &str, start: usize) -> Option<Run> {
    let rest = &value[start..];
    let (mut end, mut count, mut is_odd) = (start, 0, false);
    for (written, _) in sequences(rest) {
        (end, count) = (end + written.len(), count + 1);
        is_odd |= written
            .chars()
            .skip(1)
            .any(|next| !AFTER_LETTERS.contains(next));
    }
    let first = rest.chars().next().filter(|_| count > 0)?;
    let is_after = |test: fn(char) -> bool| value[..start].ends_with(test);
    let is_mojibake = match first {
        // A measure such as "2×£5", or a word that ends in "ß", is likelier than one Hebrew or N'Ko letter.
        '×' | 'ß' if count == 1 => rest[..end - start].contains(char::is_control),
        _ if is_odd => true,
        _ if !first.is_uppercase() => false,
        _ if count > 1 || is_after(char::is_lowercase) => true,
        // Words hardly begin with these, and only words in capitals end with them.
        'Â' | 'Ã' => {
            let is_inside_word = value[end..].starts_with(char::is_alphabetic)
                && !value[..end].ends_with(['\u{A0}', '\u{AD}']);
            !is_after(char::is_uppercase) || is_inside_word
        }
        _ => false,
    };
    Some(Run {
        bytes: start..end,
        is_mojibake,
    })
}

/// What `garbled`, which consists of sequences, once was. It may have been encoded more than twice.
fn restored(garbled: &str) -> String {
    let mut text = garbled.to_owned();
    loop {
        text = sequences(&text).map(|(_, decoded)| decoded).collect();
        if !run_at(&text, 0).is_some_and(|run| run.is_mojibake && run.bytes.end == text.len()) {
            return text;
        }
    }
}

impl Run {
    pub fn flaw(self, node: Node<'_>) -> Flaw<'_> {
        let garbled = &node.value()[self.bytes.clone()];
        let meant = restored(garbled);
        let shown = shortened(&meant, LONGEST_QUOTE);
        let mut names = meant.chars().map(named);
        let name = names.next().unwrap_or_default();
        let more = names.next().map_or("", |_| ", and so on");
        let message = format!(
            "\"{}\" is probably \"{shown}\" ({name}{more}), encoded as UTF-8 twice",
            shortened(garbled, LONGEST_QUOTE)
        );
        let flaw = Flaw::new(Code::Mojibake, node, self.bytes, message);
        // Such text was damaged before it was encoded again, so decoding does not repair it.
        if meant.contains(|it: char| it.is_control() || it == char::REPLACEMENT_CHARACTER) {
            return flaw;
        }
        flaw.or_write(meant, format!("Change to \"{shown}\""))
    }
}
