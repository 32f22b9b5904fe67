//! Orders entries by dates of any precision.

use corpus_xsd::{Temporal, TemporalKind, days_in_month};

use crate::model::DAY;

/// The seconds since 1970 that a date stands for: `2016` is a whole year.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: i64,
    end: i64,
}

impl Span {
    /// The error is a reason for people.
    pub fn parse(when: &str) -> Result<Self, String> {
        let digits = when.trim_start_matches('-');
        let before_zone = digits
            .get(..digits.len().saturating_sub(6))
            .filter(|_| has_offset(digits))
            .unwrap_or(digits);
        let kind = match before_zone.matches('-').count() {
            _ if when.contains('T') => TemporalKind::DateTime,
            0 if before_zone
                .trim_end_matches('Z')
                .bytes()
                .all(|byte| byte.is_ascii_digit()) =>
            {
                TemporalKind::GYear
            }
            1 => TemporalKind::GYearMonth,
            _ => TemporalKind::Date,
        };
        let date = Temporal::parse(kind, when)?;
        let days = |month| i64::from(days_in_month(date.year, month));
        let length = match kind {
            TemporalKind::GYear => (1..=12).map(days).sum::<i64>() * DAY,
            TemporalKind::GYearMonth => days(date.month) * DAY,
            TemporalKind::Date => DAY,
            _ => 1,
        };
        let seconds = date.instant(0).div_euclid(1_000_000_000);
        let start = seconds.clamp(i128::from(i64::MIN / 2), i128::from(i64::MAX / 2)) as i64;
        Ok(Self {
            start,
            end: start + length,
        })
    }

    /// Whether this is over before `other` begins.
    pub fn precedes(self, other: Self) -> bool {
        self.end <= other.start
    }
}

/// The Unix time at which a `@when` ends, if it is a date: for `2016`, the last second of that year.
pub fn last_second_of(when: &str) -> Option<i64> {
    Span::parse(when).ok().map(|span| span.end - 1)
}

fn has_offset(date: &str) -> bool {
    matches!(date.as_bytes(), [.., b'+' | b'-', _, _, b':', _, _])
}

/// The numbers of `spans` from oldest to newest. Where dates do not decide, their order does.
pub(super) fn chronological(spans: &[Option<Span>], newest_first: bool) -> Vec<usize> {
    let mut written: Vec<usize> = (0..spans.len()).collect();
    if newest_first {
        written.reverse();
    }
    // Overlap is not transitive, so this is no sort: each entry goes before the first that is
    // certainly later. `latest[n]` is the latest start among the first n + 1.
    let mut order = Vec::with_capacity(spans.len());
    let mut latest: Vec<i64> = Vec::with_capacity(spans.len());
    for index in written {
        let position = spans[index].map_or(order.len(), |span| {
            latest.partition_point(|&start| start < span.end)
        });
        let before = position
            .checked_sub(1)
            .map_or(i64::MIN, |previous| latest[previous]);
        latest.insert(
            position,
            spans[index].map_or(before, |span| before.max(span.start)),
        );
        order.insert(position, index);
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    fn order(dates: &[&str], newest_first: bool) -> Vec<usize> {
        chronological(
            &dates
                .iter()
                .map(|date| Span::parse(date).ok())
                .collect::<Vec<_>>(),
            newest_first,
        )
    }

    #[test]
    fn dates_of_any_precision_are_ordered() {
        assert_eq!(
            order(
                &[
                    "2020-01-03-05:00",
                    "2016",
                    "2012-03",
                    "2016-05:00",
                    "2021-01-01T10:00:00Z"
                ],
                false
            ),
            [2, 1, 3, 0, 4]
        );
    }

    #[test]
    fn document_order_decides_ties_overlaps_and_gaps() {
        assert_eq!(
            order(&["2016-05-01", "2016", "", "2016-05-01"], false),
            [0, 1, 2, 3]
        );
        assert_eq!(
            order(&["2016-05-01", "2016", "", "2016-05-01"], true),
            [3, 2, 1, 0]
        );
    }

    #[test]
    fn impossible_dates_are_refused() {
        assert!(Span::parse("2023-02-30").is_err());
        assert!(Span::parse("3.4.2020").is_err());
    }
}
