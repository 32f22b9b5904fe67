//! Functions on strings.

use std::borrow::Cow;
use std::ops::Range;

use corpus_xml::{is_space, normalize_space};
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::call::CODEPOINT_COLLATION;
use super::numbers::round_half_up;
use super::{Call, Function, Implied, Outcome};
use crate::error::{Error, Result, quote};
use crate::value::cast::untyped_to;
use crate::value::lexical::trim;
use crate::value::{Atomic, AtomicType, Item, Text};

pub(super) const TABLE: &[Function] = &[
    Function::plain("string", 0..=1, |call| {
        let text = call.text_of_value(0)?;
        Ok(Atomic::string(text).into())
    })
    .implying(Implied::Item),
    Function::plain("normalize-space", 0..=1, |call| {
        let text = call.string(0)?;
        call.give_string(text.map(normalize_space))
    })
    .implying(Implied::String),
    Function::any("string-length", 0..=1, |call| {
        Ok(Atomic::count(call.string(0)?.chars().count()).into())
    })
    .implying(Implied::String),
    Function::plain("contains", 2..=3, |call| {
        two_strings(call).map(|(text, part)| text.contains(&*part).into())
    }),
    Function::plain("starts-with", 2..=3, |call| {
        two_strings(call).map(|(text, part)| text.starts_with(&*part).into())
    }),
    Function::plain("ends-with", 2..=3, |call| {
        two_strings(call).map(|(text, part)| text.ends_with(&*part).into())
    }),
    Function::plain("contains-token", 2..=3, contains_token),
    Function::plain("substring-before", 2..=3, |call| {
        let (text, part) = two_strings(call)?;
        call.give_string(text.slice(0..text.find(&*part).unwrap_or(0)))
    }),
    Function::plain("substring-after", 2..=3, |call| {
        let (text, part) = two_strings(call)?;
        call.give_string(text.find(&*part).map_or(Text::EMPTY, |start| {
            text.slice(start + part.len()..text.len())
        }))
    }),
    Function::plain("substring", 2..=3, substring),
    Function::plain("concat", 2..=usize::MAX, concat),
    Function::plain("string-join", 1..=2, string_join),
    Function::plain("translate", 3..=3, translate),
    Function::plain("upper-case", 1..=1, |call| {
        let text = call.string(0)?;
        call.give_string(text.to_uppercase())
    }),
    Function::plain("lower-case", 1..=1, |call| {
        let text = call.string(0)?;
        call.give_string(text.to_lowercase())
    }),
    Function::plain("normalize-unicode", 1..=2, normalize_unicode),
    Function::any("compare", 2..=3, |call| {
        let pair = call.optional_string(0)?.zip(call.optional_string(1)?);
        call.check_collation(2)?;
        Ok(pair
            .map(|(left, right)| Atomic::integer((*left).cmp(&right) as i8))
            .into())
    }),
    Function::plain("codepoint-equal", 2..=2, |call| {
        Ok(call
            .optional_string(0)?
            .zip(call.optional_string(1)?)
            .map(|(left, right)| *left == *right)
            .into())
    }),
    Function::plain("codepoints-to-string", 1..=1, |call| {
        let text = call
            .values(0)?
            .into_iter()
            .map(|value| character(call, value))
            .collect::<Result<String>>()?;
        call.give_string(text)
    }),
    Function::any("string-to-codepoints", 1..=1, |call| {
        let text = call.string(0)?;
        call.give_items(
            text.chars()
                .map(|character| Item::Atomic(Atomic::integer(u32::from(character)))),
        )
    }),
    Function::plain("default-collation", 0..=0, |call| {
        call.give_string(CODEPOINT_COLLATION)
    }),
];

fn two_strings<'a>(call: &mut Call<'_, 'a>) -> Result<(Text<'a>, Text<'a>)> {
    let pair = (call.string(0)?, call.string(1)?);
    call.check_collation(2).map(|()| pair)
}

fn contains_token<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let (values, token) = (call.values(0)?, call.required_string(1)?);
    call.check_collation(2)?;
    let token = trim(&token);
    for value in values {
        if !token.is_empty()
            && call
                .as_string(0, value)?
                .split(is_space)
                .any(|word| word == token)
        {
            return Ok(true.into());
        }
    }
    Ok(false.into())
}

/// The indexes, from 0, that the start and length in arguments 2 and 3 select.
pub(super) fn selected_range(call: &mut Call) -> Result<Range<usize>> {
    let start = round_half_up(call.double(1)?);
    let end = if call.has(2) {
        start + round_half_up(call.double(2)?)
    } else {
        f64::INFINITY
    };
    // The casts saturate, and the comparison is false for NaN.
    Ok(if start < end {
        (start - 1.0) as usize..(end - 1.0) as usize
    } else {
        0..0
    })
}

fn substring<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let (text, characters) = (call.string(0)?, selected_range(call)?);
    let offset_of = |text: &str, index: usize| match index < text.len() {
        true => text
            .char_indices()
            .nth(index)
            .map_or(text.len(), |(offset, _)| offset),
        false => text.len(),
    };
    let start = offset_of(&text, characters.start);
    call.give_string(text.slice(start..start + offset_of(&text[start..], characters.len())))
}

fn concat<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let mut joined = String::new();
    for index in 0..call.arguments.len() {
        if let Some(value) = call.value(index)? {
            call.session.budget.append(&mut joined, &value.text())?;
        }
    }
    call.give_string(joined)
}

fn string_join<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let (parts, separator) = (call.sequence(0)?, call.required_string(1)?);
    let mut joined = String::new();
    for (index, part) in parts.iter().enumerate() {
        let part = call
            .session
            .with_scratch_memory(|session| session.atomize(part))?
            .text();
        call.session
            .budget
            .append(&mut joined, if index == 0 { "" } else { &separator })?;
        call.session.budget.append(&mut joined, &part)?;
    }
    call.give_string(joined)
}

fn translate<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let (text, from, to) = (
        call.string(0)?,
        call.required_string(1)?,
        call.required_string(2)?,
    );
    call.session.budget.spend(2 * (text.len() + from.len()))?;
    let mut replacements = to.chars();
    let mut table = FxHashMap::default();
    for character in from.chars() {
        table.entry(character).or_insert(replacements.next());
    }
    let replace = |character| table.get(&character).copied().unwrap_or(Some(character));
    call.give_string(text.chars().filter_map(replace).collect::<String>())
}

fn normalize_unicode<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let text = call.string(0)?;
    let form = if call.has(1) {
        trim(&call.required_string(1)?).to_uppercase().into()
    } else {
        Cow::Borrowed("NFC")
    };
    let characters: Box<dyn Iterator<Item = char>> = match &*form {
        "" => Box::new(text.chars()),
        "NFC" => Box::new(text.nfc()),
        "NFD" => Box::new(text.nfd()),
        "NFKC" => Box::new(text.nfkc()),
        "NFKD" => Box::new(text.nfkd()),
        _ => {
            return Err(Error::new(
                "FOCH0003",
                format!("{} is not a normalization form", quote(&form)),
            ));
        }
    };
    // One character may become eighteen, so the result is paid for as it grows.
    let mut normalized = String::new();
    for character in characters {
        call.session.budget.spend(4)?;
        call.session
            .budget
            .append(&mut normalized, character.encode_utf8(&mut [0; 4]))?;
    }
    call.give_string(normalized)
}

fn character(call: &Call, value: Atomic) -> Result<char> {
    let code = match untyped_to(value, AtomicType::Integer)? {
        Atomic::Integer(code, _) => code,
        other => return Err(call.mismatch(0, "integers", &other.describe())),
    };
    let is_allowed = |character: &char| matches!(character, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..);
    let character = u32::try_from(code)
        .ok()
        .and_then(char::from_u32)
        .filter(is_allowed);
    character.ok_or_else(|| {
        Error::new(
            "FOCH0001",
            format!("{code} is not the code of an XML character"),
        )
    })
}
