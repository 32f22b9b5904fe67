//! Decimal and floating-point numbers.

use std::cmp::Ordering;
use std::fmt;

use crate::split_digits;

/// The value of an `xs:double`. White space may surround it.
pub fn parse_double(text: &str) -> Option<f64> {
    let text = crate::trim(text);
    (text == "+INF" || is_floating(text))
        .then(|| text.parse().ok())
        .flatten()
}

/// Whether `text` is a `float` or `double` of XML Schema 1.0. Rust parses all of those.
pub(crate) fn is_floating(text: &str) -> bool {
    match text.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => {
            Decimal::parse(mantissa).is_some() && Decimal::parse_integer(exponent).is_some()
        }
        None => matches!(text, "INF" | "-INF" | "NaN") || Decimal::parse(text).is_some(),
    }
}

/// A decimal number of any size, borrowed from its text.
#[derive(Clone, Copy)]
pub(crate) struct Decimal<'a> {
    negative: bool,
    /// Without leading zeros.
    whole: &'a str,
    /// As written: Jing counts trailing zeros against `totalDigits` and `fractionDigits`.
    fraction: &'a str,
}

impl<'a> Decimal<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let (whole, rest) = split_digits(text.strip_prefix(['+', '-']).unwrap_or(text));
        let (fraction, rest) = split_digits(rest.strip_prefix('.').unwrap_or(rest));
        if !rest.is_empty() || whole.is_empty() && fraction.is_empty() {
            return None;
        }
        let whole = whole.trim_start_matches('0');
        let zero = whole.is_empty() && fraction.bytes().all(|digit| digit == b'0');
        Some(Self {
            negative: text.starts_with('-') && !zero,
            whole,
            fraction,
        })
    }

    pub fn parse_integer(text: &'a str) -> Option<Self> {
        Self::parse(text).filter(|_| !text.contains('.'))
    }

    /// The whole part, or the nearest that an `i128` holds.
    pub fn saturated(self) -> i128 {
        let size = if self.whole.is_empty() {
            0
        } else {
            self.whole.parse().unwrap_or(i128::MAX)
        };
        if self.negative { -size } else { size }
    }

    pub fn without_trailing_zeros(self) -> Self {
        Self {
            fraction: self.fraction.trim_end_matches('0'),
            ..self
        }
    }

    pub fn fraction_digits(self) -> usize {
        self.fraction.len()
    }

    pub fn total_digits(self) -> usize {
        match self.whole.len() {
            0 => self.fraction.trim_start_matches('0').len(),
            whole => whole + self.fraction.len(),
        }
    }

    pub fn compare(self, other: Self) -> Ordering {
        let size = |number: Self| {
            (
                number.whole.len(),
                number.whole,
                number.fraction.trim_end_matches('0'),
            )
        };
        match (self.negative, other.negative) {
            (false, false) => size(self).cmp(&size(other)),
            (true, true) => size(other).cmp(&size(self)),
            _ => other.negative.cmp(&self.negative),
        }
    }
}

/// One spelling for each value.
impl fmt::Display for Decimal<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.negative { "-" } else { "" };
        write!(
            out,
            "{sign}{}.{}",
            self.whole,
            self.fraction.trim_end_matches('0')
        )
    }
}
