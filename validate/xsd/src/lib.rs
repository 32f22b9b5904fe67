//! XML Schema's datatypes and regular expressions, shared by the grammars and XPath.
//!
//! [`Datatype`] follows XML Schema 1.0 as Jing reads it, or in an XML Schema as Xerces does. The
//! free-standing parsers serve XPath and follow XML Schema 1.1 as Saxon does: they know a year 0,
//! `24:00:00` and `+INF`.

mod binary;
mod datatype;
mod duration;
mod names;
mod number;
mod regex;
mod respelling;
mod temporal;
#[cfg(test)]
mod tests;
mod uri;

pub use binary::{decode_base64, decode_hex};
pub use datatype::{Datatype, IdKind, Rejection, ValueContext, is_language};
pub use duration::Duration;
pub use names::is_ncname;
pub use number::parse_double;
pub use regex::{Regex, RegexError};
pub use respelling::{DateReadings, read_date};
pub use temporal::{DAY, HOUR, MINUTE, SECOND, Temporal, TemporalKind, days_in_month};
pub use uri::is_any_uri;

fn trim(text: &str) -> &str {
    text.trim_matches(corpus_xml::is_space)
}

/// Splits `text` after its leading ASCII digits.
fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// The nanoseconds in the digits after a decimal point. Further digits are dropped.
fn nanoseconds(fraction: &str) -> u32 {
    let digits = fraction.bytes().chain(std::iter::repeat(b'0')).take(9);
    digits.fold(0, |sum, digit| sum * 10 + u32::from(digit - b'0'))
}
