//! `format-number()`, with the default decimal format.

use super::{Call, Function, Outcome};
use crate::error::{Error, quote};
use crate::value::Atomic;

pub(super) const TABLE: &[Function] = &[Function::plain("format-number", 2..=3, format_number)];

/// One half of a picture: for positive or for negative numbers.
struct Picture<'p> {
    prefix: &'p str,
    whole: &'p str,
    fraction: &'p str,
    suffix: &'p str,
}

fn format_number<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let (number, text) = (
        call.number(0)?.unwrap_or(Atomic::Double(f64::NAN)),
        call.required_string(1)?,
    );
    if call.exists(2)? {
        return Err(Error::unsupported("FODF1280", "a named decimal format"));
    }
    call.session.budget.spend(200 + 16 * text.len())?;
    let parse = |half| {
        Picture::parse(half).ok_or_else(|| {
            Error::new(
                "FODF1310",
                format!("{} is not a number format", quote(&text)),
            )
        })
    };
    let (positive, negative) = match text.split_once(';') {
        Some((positive, negative)) => (parse(positive)?, Some(parse(negative)?)),
        None => (parse(&text)?, None),
    };
    let magnitude = match number {
        _ if number.is_nan() => return call.give_string("NaN"),
        Atomic::Double(value) => value.to_string(),
        Atomic::Float(value) => value.to_string(),
        _ => number.text().to_string(),
    };
    call.give_string(match (magnitude.strip_prefix('-'), negative) {
        (None, _) => positive.format(&magnitude),
        (Some(magnitude), Some(negative)) => negative.format(magnitude),
        (Some(magnitude), None) => format!("-{}", positive.format(magnitude)),
    })
}

fn is_active(character: char) -> bool {
    matches!(character, '0'..='9' | '#' | '.' | ',')
}

fn count_digits(part: &str) -> usize {
    part.bytes().filter(u8::is_ascii_digit).count()
}

/// For each separator in a part, the number of digit signs before it.
fn separator_places(part: impl Iterator<Item = char>) -> Vec<usize> {
    part.enumerate()
        .filter(|(_, sign)| *sign == ',')
        .enumerate()
        .map(|(earlier, (index, _))| index - earlier)
        .collect()
}

fn separated(digits: impl Iterator<Item = u8>, has_separator: impl Fn(usize) -> bool) -> Vec<char> {
    let signs = digits.enumerate().flat_map(|(place, digit)| {
        [
            (place > 0 && has_separator(place)).then_some(','),
            Some(digit.into()),
        ]
    });
    signs.flatten().collect()
}

impl<'p> Picture<'p> {
    fn parse(text: &'p str) -> Option<Self> {
        let (start, end) = (text.find(is_active)?, text.rfind(is_active)? + 1);
        let active = &text[start..end];
        let (whole, fraction) = active.split_once('.').unwrap_or((active, ""));
        let is_digit = |sign: char| sign.is_ascii_digit();
        let is_valid = active.chars().all(is_active)
            && active.contains(|sign| sign == '#' || is_digit(sign))
            && !(text.contains(';')
                || fraction.contains('.')
                || active.contains(",,")
                || whole.ends_with(',')
                || fraction.starts_with(','))
            && !whole.trim_start_matches(['#', ',']).contains('#')
            && !fraction.trim_end_matches(['#', ',']).contains('#')
            && text.matches(['%', '‰']).count() <= 1;
        is_valid.then_some(Self {
            prefix: &text[..start],
            whole,
            fraction,
            suffix: &text[end..],
        })
    }

    /// `magnitude` is digits with perhaps a point, or `inf`.
    fn format(&self, magnitude: &str) -> String {
        let body = if magnitude == "inf" {
            "Infinity".to_owned()
        } else {
            self.format_digits(magnitude)
        };
        format!("{}{body}{}", self.prefix, self.suffix)
    }

    fn format_digits(&self, magnitude: &str) -> String {
        let has = |sign| self.prefix.contains(sign) || self.suffix.contains(sign);
        let shift = if has('%') {
            2
        } else {
            3 * usize::from(has('‰'))
        };
        let (whole, fraction) = magnitude.split_once('.').unwrap_or((magnitude, ""));
        let places = self.fraction.replace(',', "").len();
        let mut digits = rounded(&[whole, fraction].concat(), whole.len() + shift + places);
        let mut fraction = digits.split_off(digits.len() - places);
        while fraction.len() > count_digits(self.fraction) && fraction.last() == Some(&b'0') {
            fraction.pop();
        }
        let significant = digits.iter().skip_while(|digit| **digit == b'0').count();
        let mut length = significant.max(count_digits(self.whole));
        if length == 0 && fraction.is_empty() {
            if places == 0 {
                length = 1
            } else {
                fraction.push(b'0')
            }
        }
        let groups = separator_places(self.whole.chars().rev());
        let interval = groups.first().copied().filter(|interval| {
            let signs = self.whole.len() - groups.len();
            groups
                .iter()
                .zip(1..)
                .all(|(place, count)| *place == count * interval)
                && signs <= interval * (groups.len() + 1)
        });
        let padded = digits
            .into_iter()
            .rev()
            .chain(std::iter::repeat(b'0'))
            .take(length);
        let whole = separated(padded, |place| {
            interval.map_or(groups.binary_search(&place).is_ok(), |interval| {
                place % interval == 0
            })
        });
        let groups = separator_places(self.fraction.chars());
        let point = (!fraction.is_empty()).then_some('.');
        let fraction = separated(fraction.into_iter(), |place| {
            groups.binary_search(&place).is_ok()
        });
        whole
            .into_iter()
            .rev()
            .chain(point)
            .chain(fraction)
            .collect()
    }
}

/// The first `length` digits, padded with zeros or rounded half to even, after one more in front for a carry.
fn rounded(digits: &str, length: usize) -> Vec<u8> {
    let mut kept: Vec<u8> = std::iter::once(b'0')
        .chain(digits.bytes())
        .chain(std::iter::repeat(b'0'))
        .take(length + 1)
        .collect();
    let dropped = digits.get(length..).unwrap_or("").trim_end_matches('0');
    if dropped > "5" || (dropped == "5" && kept.last().is_some_and(|digit| digit % 2 == 1)) {
        for digit in kept.iter_mut().rev() {
            *digit = if *digit == b'9' { b'0' } else { *digit + 1 };
            if *digit != b'0' {
                break;
            }
        }
    }
    kept
}
