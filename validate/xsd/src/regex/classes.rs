//! The sets of characters that escapes stand for.

use std::sync::LazyLock;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};
use unicode_blocks::UnicodeBlock;

use crate::names;

const CATEGORIES: &str = "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po \
                          Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";

/// A set that answers quickly for ASCII.
#[derive(Debug)]
pub(super) struct CharacterSet {
    ascii: [bool; 128],
    class: ClassUnicode,
}

impl CharacterSet {
    pub fn new(class: &ClassUnicode) -> Self {
        let ascii = std::array::from_fn(|code| contains(class, char::from(code as u8)));
        Self {
            ascii,
            class: class.clone(),
        }
    }

    pub fn contains(&self, character: char) -> bool {
        self.ascii
            .get(character as usize)
            .copied()
            .unwrap_or_else(|| contains(&self.class, character))
    }
}

fn contains(class: &ClassUnicode, character: char) -> bool {
    let index = class
        .ranges()
        .partition_point(|range| range.end() < character);
    class
        .ranges()
        .get(index)
        .is_some_and(|range| range.start() <= character)
}

pub(super) fn from_ranges(ranges: impl IntoIterator<Item = (char, char)>) -> ClassUnicode {
    ClassUnicode::new(
        ranges
            .into_iter()
            .map(|(first, last)| ClassUnicodeRange::new(first, last)),
    )
}

fn from_codes(ranges: impl IntoIterator<Item = (u32, u32)>) -> ClassUnicode {
    let characters = |(first, last)| Some((char::from_u32(first)?, char::from_u32(last)?));
    from_ranges(ranges.into_iter().filter_map(characters))
}

/// A class in the syntax of the `regex` crate, whose Unicode tables are private.
fn from_syntax(syntax: &str) -> Option<ClassUnicode> {
    match regex_syntax::parse(syntax).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(class)) => Some(class),
        HirKind::Literal(bytes) => Some(from_ranges(
            str::from_utf8(&bytes.0).ok()?.chars().map(|c| (c, c)),
        )),
        _ => None,
    }
}

/// The set of `\s`, `\d`, `\w`, `\i` or `\c`.
pub(super) fn shorthand(letter: char, xpath: bool) -> Option<ClassUnicode> {
    const START: &str = r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\u02FF\u0370-\u037D\u037F-\u1FFF\u200C\u200D\u2070-\u218F\u2C00-\u2FEF\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD\x{10000}-\x{EFFFF}";
    let widen = |&(first, last): &(u16, u16)| (u32::from(first), u32::from(last));
    match letter {
        's' => Some(from_ranges([('\t', '\n'), ('\r', '\r'), (' ', ' ')])),
        'd' => from_syntax(r"\p{Nd}"),
        'w' => from_syntax(r"[^\p{P}\p{Z}\p{C}]"),
        'i' if xpath => from_syntax(&format!("[{START}]")),
        'c' if xpath => from_syntax(&format!(r"[{START}\-.0-9\xB7\u0300-\u036F\u203F\u2040]")),
        'i' => Some(from_codes(names::START.iter().map(widen))),
        'c' => Some(from_codes(
            names::START.iter().chain(names::REST).map(widen),
        )),
        _ => None,
    }
}

/// The set of `\p{name}`: a general category, or `Is` and the name of a block.
pub(super) fn property(name: &str, xpath: bool) -> Option<ClassUnicode> {
    static BLOCKS: LazyLock<Vec<UnicodeBlock>> = LazyLock::new(all_blocks);
    let Some(block) = name.strip_prefix("Is") else {
        let known = CATEGORIES.split(' ').any(|category| category == name);
        return known
            .then(|| from_syntax(&format!(r"\p{{gc={name}}}")))
            .flatten();
    };
    // XML Schema 1.0 has the block names of Unicode 3.1.
    let ranges = match block {
        "Greek" => vec![(0x370, 0x3FF)],
        "CombiningMarksforSymbols" => vec![(0x20D0, 0x20FF)],
        "PrivateUse" => vec![
            (0xE000, 0xF8FF),
            (0xF_0000, 0xF_FFFD),
            (0x10_0000, 0x10_FFFD),
        ],
        "HighSurrogates" | "HighPrivateUseSurrogates" | "LowSurrogates" if xpath => vec![],
        _ => {
            let named = |known: &&UnicodeBlock| {
                known.name().chars().filter(|&c| c != ' ').eq(block.chars())
            };
            BLOCKS
                .iter()
                .find(named)
                .map(|found| vec![(found.start(), found.end())])?
        }
    };
    Some(from_codes(ranges))
}

fn all_blocks() -> Vec<UnicodeBlock> {
    let mut blocks = Vec::new();
    let mut code = 0;
    while code <= u32::from(char::MAX) {
        let block = char::from_u32(code).and_then(unicode_blocks::find_unicode_block);
        // Every block starts at a multiple of 16.
        code = block.map_or(code + 16, |block| block.end() + 1);
        blocks.extend(block);
    }
    blocks
}
