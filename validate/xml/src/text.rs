//! White space, and words for messages.

use std::borrow::Cow;
use std::ops::Range;

/// Whether `character` is white space to XML: space, tab, line feed or carriage return.
#[inline]
pub fn is_space(character: char) -> bool {
    matches!(character, ' ' | '\t' | '\n' | '\r')
}

/// `text` without white space at its ends, and with one space for each run of it inside.
pub fn normalize_space(text: &str) -> Cow<'_, str> {
    // Most values have no white space at all.
    if text.bytes().fold(u8::MAX, u8::min) > b' ' {
        return Cow::Borrowed(text);
    }
    let trimmed = text.trim_matches(is_space);
    // Without branches, which a processor could not foresee in prose.
    let is_odd = |byte: u8| (byte == b'\t') | (byte == b'\n') | (byte == b'\r');
    let bytes = trimmed.as_bytes();
    let pairs = bytes.iter().zip(bytes.get(1..).unwrap_or(&[]));
    let has_fault = pairs.fold(false, |found, (&byte, &next)| {
        found | is_odd(byte) | ((byte == b' ') & (next == b' '))
    });
    if !has_fault {
        return Cow::Borrowed(trimmed);
    }
    let (mut normal, mut length, mut follows_space) = (vec![0; bytes.len()], 0, false);
    for &byte in bytes {
        let is_space = is_odd(byte) | (byte == b' ');
        normal[length] = if is_space { b' ' } else { byte };
        length += usize::from(!(is_space & follows_space));
        follows_space = is_space;
    }
    normal.truncate(length);
    String::from_utf8(normal).map_or(Cow::Borrowed(trimmed), Cow::Owned)
}

/// `==`, but without calling `memcmp` on the dangling pointer of an empty string, which is slow on
/// some processors.
#[inline]
pub fn same_text(left: &str, right: &str) -> bool {
    left.len() == right.len() && (left.is_empty() || left == right)
}

/// The bytes of each piece of `text` between white space.
pub fn token_ranges(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    text.split(is_space).filter_map(move |token| {
        let bytes = start..start + token.len();
        start = bytes.end + 1;
        (!token.is_empty()).then_some(bytes)
    })
}

/// The words that are not empty, with single spaces between them.
pub(crate) fn join_words<'a>(words: impl Iterator<Item = &'a str>) -> String {
    let mut joined = String::new();
    for word in words.filter(|word| !word.is_empty()) {
        if !joined.is_empty() {
            joined.push(' ');
        }
        joined.push_str(word);
    }
    joined
}

/// The candidate that `word` is most likely a misspelling of, if any is close.
///
/// The answer does not depend on the order of the candidates, and is never `word` itself.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // Edit distance is quadratic, and nobody types a longer word.
    const LONGEST_WORD: usize = 256;
    if word.len() > LONGEST_WORD {
        return None;
    }
    let length = word.chars().count();
    let tolerance = ((length + 1) / 3).clamp(usize::from(length > 1), 3);
    let folded = word.to_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| *candidate != word)
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= tolerance)
        .map(|candidate| {
            (
                strsim::osa_distance(&folded, &candidate.to_lowercase()),
                candidate,
            )
        })
        .filter(|(distance, _)| *distance <= tolerance)
        .min_by_key(|&(distance, candidate)| {
            (distance, strsim::osa_distance(word, candidate), candidate)
        })
        .map(|(_, candidate)| candidate)
}

/// As [`nearest`], for identifiers and file names. One with another number is another record, and
/// not a misspelling.
pub fn nearest_identifier<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    fn numbers(text: &str) -> impl Iterator<Item = &str> {
        text.split(|character: char| !character.is_ascii_digit())
            .filter(|digits| !digits.is_empty())
            .map(|digits| digits.trim_start_matches('0'))
    }
    let same_number = |candidate: &&str| numbers(candidate).eq(numbers(word));
    nearest(word, candidates.into_iter().filter(same_number))
}

/// Whether `meant` differs from `word` in letter case alone, and is the only candidate that does.
pub fn is_only_case_variant<'a>(
    word: &str,
    meant: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> bool {
    let folded = word.to_lowercase();
    let variants = candidates
        .into_iter()
        .filter(|candidate| candidate.to_lowercase() == folded);
    variants.eq([meant])
}

/// `text` as it must be typed in content, or in an attribute value within `quote`.
pub fn escaped(text: &str, quote: Option<char>) -> String {
    let mut markup = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => markup.push_str("&amp;"),
            '<' => markup.push_str("&lt;"),
            '>' => markup.push_str("&gt;"),
            '"' if quote == Some('"') => markup.push_str("&quot;"),
            '\'' if quote == Some('\'') => markup.push_str("&apos;"),
            '\t' | '\n' | '\r' if quote.is_some() => markup.push(' '),
            _ => markup.push(character),
        }
    }
    markup
}

/// Text from a document, made fit for a one-line message.
pub(crate) fn excerpt(text: &str) -> String {
    shortened(text, 120)
}

/// At most `longest` characters of `text`, on one line.
pub fn shortened(text: &str, longest: usize) -> String {
    let mut characters = text.chars().map(|character| {
        if character.is_control() {
            ' '
        } else {
            character
        }
    });
    let mut shown: String = characters.by_ref().take(longest).collect();
    if characters.next().is_some() {
        shown.push('…');
    }
    shown
}
