//! One line of `corpus.baseline`: path, code, message and fingerprint, with tabs between them.
//!
//! The message is only for people. Users commit the fingerprints, so the hashes behind them must
//! never change: a finding's cause, its surroundings, and the sketch of its file.

use std::fmt::{self, Write};

use corpus_finding::{Finding, Surroundings};

use super::Sketch;
use crate::compare::pairing::Signs;

const LONGEST_MESSAGE: usize = 120;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Entry {
    /// The file in which the error is, which may be an included one.
    pub path: String,
    pub code: String,
    message: String,
    pub signs: Signs,
    pub sketch: Sketch,
}

/// What an entry keeps of `error`. Short hashes will do, as only the errors of one file are compared.
pub(super) fn signs(error: &Finding) -> Signs {
    let Surroundings {
        content, position, ..
    } = error.surroundings;
    short_signs([error.cause, content, position].map(|hash| hash as u32))
}

fn short_signs([cause, content, position]: [u32; 3]) -> Signs {
    Signs {
        cause: cause.into(),
        is_error: true,
        surroundings: Surroundings::new(content.into(), position.into()),
    }
}

impl Entry {
    pub fn new(error: &Finding, sketch: Sketch) -> Self {
        let words = Vec::from_iter(error.message.split_whitespace()).join(" ");
        let mut message: String = words.chars().take(LONGEST_MESSAGE).collect();
        if message.len() < words.len() {
            message.push('…');
        }
        Self {
            path: error.place.path.clone(),
            code: error.code_name().to_owned(),
            message,
            signs: signs(error),
            sketch,
        }
    }

    pub fn parse(line: &str) -> Option<Self> {
        let [path, code, message, fingerprint] = Vec::from_iter(line.split('\t'))[..] else {
            return None;
        };
        let (hashes, sketch) = fingerprint.trim_end().split_once('-')?;
        let hashes: [u8; 12] = from_hex(hashes)?;
        let hash = |start: usize| u32::from_be_bytes([0, 1, 2, 3].map(|at| hashes[start + at]));
        Some(Self {
            path: unescaped(path)?,
            code: code.to_owned(),
            message: unescaped(message)?,
            signs: short_signs([0, 4, 8].map(hash)),
            sketch: Sketch(from_hex(sketch)?),
        })
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (path, message) = (escaped(&self.path), escaped(&self.message));
        let Surroundings {
            content, position, ..
        } = self.signs.surroundings;
        let (code, cause) = (&self.code, self.signs.cause);
        write!(out, "{path}\t{code}\t{message}\t")?;
        write!(out, "{cause:08x}{content:08x}{position:08x}-")?;
        let mut bytes = self.sketch.0.iter();
        bytes.try_for_each(|byte| write!(out, "{byte:02x}"))
    }
}

fn from_hex<const LENGTH: usize>(digits: &str) -> Option<[u8; LENGTH]> {
    let digits = digits.chars().map(|digit| Some(digit.to_digit(16)? as u8));
    let digits: Vec<u8> = digits.collect::<Option<_>>()?;
    let byte = |index: usize| digits[2 * index] << 4 | digits[2 * index + 1];
    (digits.len() == 2 * LENGTH).then(|| std::array::from_fn(byte))
}

/// `text` on one line, and so that it cannot begin a comment.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for (offset, character) in text.char_indices() {
        let begins_escape = text[offset..].starts_with("\\u{");
        if character.is_control() || begins_escape || (offset, character) == (0, '#') {
            let _ = write!(escaped, "{}", character.escape_unicode());
        } else {
            escaped.push(character);
        }
    }
    escaped
}

fn unescaped(text: &str) -> Option<String> {
    let mut parts = text.split("\\u{");
    let mut text = parts.next()?.to_owned();
    for part in parts {
        let (digits, rest) = part.split_once('}')?;
        text.push(char::from_u32(u32::from_str_radix(digits, 16).ok()?)?);
        text.push_str(rest);
    }
    Some(text)
}

#[cfg(test)]
mod tests {
    use corpus_finding::{Code, Place};

    use super::*;

    #[test]
    fn any_path_and_message_come_back_from_their_line() {
        for text in ["a b.xml", "#1.xml", "a\tb\n\u{1b}.xml", "a\\u{41}\\.xml"] {
            let error = Finding::new(Code::Assert, Place::start_of(text), text);
            let entry = Entry::new(&error, Sketch([0xa7; 16]));
            let line = entry.to_string();
            assert!(!line.starts_with('#') && !line.contains('\n'), "{line}");
            assert_eq!(Entry::parse(&line), Some(entry));
        }
    }
}
