//! How numbers, durations and binary values are written.

use std::fmt::{Display, LowerExp};

use corpus_xml::is_space;
use corpus_xsd::{DAY, HOUR, MINUTE, SECOND};

use super::AtomicType;

pub(crate) fn trim(text: &str) -> &str {
    let is_bare = |byte: Option<u8>| byte.is_some_and(|byte| byte > b' ');
    if is_bare(text.bytes().next()) && is_bare(text.bytes().next_back()) {
        return text;
    }
    text.trim_matches(is_space)
}

/// A float or double: plain from a millionth up to a million, otherwise with an exponent.
pub(crate) fn floating<F: Copy + Into<f64> + Display + LowerExp>(number: F) -> String {
    let value: f64 = number.into();
    if value.is_nan() {
        return "NaN".to_owned();
    }
    if value.is_infinite() {
        return if value > 0.0 { "INF" } else { "-INF" }.to_owned();
    }
    let scientific = format!("{number:e}");
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    if exponent
        .parse()
        .is_ok_and(|exponent: i32| (-6..6).contains(&exponent))
    {
        return number.to_string();
    }
    let fraction = if mantissa.contains('.') { "" } else { ".0" };
    format!("{mantissa}{fraction}E{exponent}")
}

pub(crate) fn duration(kind: AtomicType, months: i64, nanoseconds: i128) -> String {
    if months == 0 && nanoseconds == 0 {
        return if kind == AtomicType::YearMonthDuration {
            "P0M"
        } else {
            "PT0S"
        }
        .to_owned();
    }
    let part = |amount: i128, unit: char| match amount {
        0 => String::new(),
        _ => format!("{}{unit}", amount.unsigned_abs()),
    };
    let months = i128::from(months);
    let mut text = if months < 0 || nanoseconds < 0 {
        "-P"
    } else {
        "P"
    }
    .to_owned();
    text.extend([
        part(months / 12, 'Y'),
        part(months % 12, 'M'),
        part(nanoseconds / DAY, 'D'),
    ]);
    let time = (nanoseconds % DAY).abs();
    if time != 0 {
        text.push('T');
        text.extend([part(time / HOUR, 'H'), part(time % HOUR / MINUTE, 'M')]);
    }
    if time % MINUTE != 0 {
        let seconds = format!("{}.{:09}", time % MINUTE / SECOND, time % SECOND);
        text.extend([seconds.trim_end_matches('0').trim_end_matches('.'), "S"]);
    }
    text
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    const DIGITS: &[u8; 16] = b"0123456789ABCDEF";
    let halves = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    halves
        .map(|half| char::from(DIGITS[usize::from(half)]))
        .collect()
}

pub(crate) fn base64(bytes: &[u8]) -> String {
    const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let mut text = String::new();
    for chunk in bytes.chunks(3) {
        let bits = (0..3).fold(0, |bits, index| {
            bits << 8 | usize::from(*chunk.get(index).unwrap_or(&0))
        });
        text.extend((0..4).map(|index| match index <= chunk.len() {
            true => char::from(DIGITS[bits >> (18 - 6 * index) & 63]),
            false => '=',
        }));
    }
    text
}
