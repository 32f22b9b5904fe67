//! Durations.

use std::cmp::Ordering;

use crate::temporal::{DAY, SECOND, days_from_civil};
use crate::{nanoseconds, split_digits};

/// A duration. Both parts have the same sign.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Duration {
    /// The years and months.
    pub months: i64,
    /// The days, hours, minutes and seconds.
    pub nanoseconds: i128,
}

impl Duration {
    /// Reads a form such as `P1Y2M3DT4H5M6.7S`. The error is a reason for people.
    pub fn parse(text: &str) -> Result<Duration, String> {
        let text = crate::trim(text);
        let bare_point = text.contains(".S") || ["T.", "H.", "M."].iter().any(|s| text.contains(s));
        let fields = Fields::parse(text).filter(|_| !bare_point);
        let fields = fields.ok_or("write it like P1Y2M3DT4H5M6S")?;
        fields.total().ok_or_else(|| "it is too large".to_owned())
    }
}

/// A duration field by field. To XML Schema 1.0, `P1Y` and `P12M` are different values.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Fields<'a> {
    negative: bool,
    /// From years to seconds, without leading zeros.
    numbers: [&'a str; 6],
    /// Without trailing zeros.
    fraction: &'a str,
}

impl<'a> Fields<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let body = text.strip_prefix('-').unwrap_or(text).strip_prefix('P')?;
        if body.is_empty() || body.ends_with('T') {
            return None;
        }
        let mut fields = Fields::default();
        let (date, time) = body.split_once('T').unwrap_or((body, ""));
        let mut parts = [date, time];
        for (index, unit) in "YMDHMS".chars().enumerate() {
            let (number, mut rest) = split_digits(parts[index / 3]);
            let mut fraction = "";
            if let ('S', Some(after)) = (unit, rest.strip_prefix('.')) {
                (fraction, rest) = split_digits(after);
            }
            if let Some(rest) = rest.strip_prefix(unit)
                && !(number.is_empty() && fraction.is_empty())
            {
                fields.numbers[index] = number.trim_start_matches('0');
                fields.fraction = fraction.trim_end_matches('0');
                parts[index / 3] = rest;
            }
        }
        fields.negative = text.starts_with('-') && fields != Fields::default();
        (parts == ["", ""]).then_some(fields)
    }

    pub fn total(&self) -> Option<Duration> {
        let sum = |numbers: &[&str], units: &[i128]| {
            numbers
                .iter()
                .zip(units)
                .try_fold(0i128, |sum, (number, unit)| {
                    let number: i64 = if number.is_empty() {
                        0
                    } else {
                        number.parse().ok()?
                    };
                    sum.checked_add(i128::from(number).checked_mul(*unit)?)
                })
        };
        let sign = if self.negative { -1 } else { 1 };
        let time = sum(
            &self.numbers[2..],
            &[DAY, 3600 * SECOND, 60 * SECOND, SECOND],
        )?;
        Some(Duration {
            months: i64::try_from(sign * sum(&self.numbers, &[12, 1])?).ok()?,
            nanoseconds: sign * (time + i128::from(nanoseconds(self.fraction))),
        })
    }

    /// One duration is shorter than another if it is so from each of four given dates.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        if self == other {
            return Some(Ordering::Equal);
        }
        let (one, other) = (self.total()?, other.total()?);
        let orders = [(1696, 9), (1697, 2), (1903, 3), (1903, 7)].map(|(year, month)| {
            let end = |duration: Duration| {
                let months = year * 12 + month - 1 + i128::from(duration.months);
                let days = days_from_civil(months.div_euclid(12), months.rem_euclid(12) + 1, 1);
                days * DAY + duration.nanoseconds
            };
            end(one).cmp(&end(other))
        });
        Some(orders[0]).filter(|first| first.is_ne() && orders == [*first; 4])
    }
}
