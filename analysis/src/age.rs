//! Moments, and how long ago they were.

use corpus_checks::workflow::{DAY, last_second_of};
use jiff::Timestamp;
use jiff::tz::TimeZone;

/// The days since `when` at the least: `2024` counts from the last day of that year.
pub fn days_since(when: &str, now: Timestamp) -> Option<i64> {
    Some((now.as_second().div_euclid(DAY) - last_second_of(when)?.div_euclid(DAY)).max(0))
}

/// A moment on the reader's clock, as in `2025-03-20T10:00:00+01:00`.
pub fn local_time(moment: Timestamp, zone: &TimeZone) -> String {
    moment
        .to_zoned_datetime(zone.clone())
        .strftime("%Y-%m-%dT%H:%M:%S%:z")
        .to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vague_date_counts_from_its_end() {
        let now = "2025-01-10T08:00:00Z".parse().unwrap();
        let dates = [
            "2025-01-10",
            "2025-01-09",
            "2024-12",
            "2024",
            "2025",
            "2025-01-03T23:00:00Z",
            "soon",
        ];
        assert_eq!(
            dates.map(|when| days_since(when, now)),
            [Some(0), Some(1), Some(10), Some(10), Some(0), Some(7), None]
        );
    }
}
