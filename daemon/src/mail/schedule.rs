//! When a report is due.

use corpus_state::outbox::Coverage;
use jiff::civil::{Time, Weekday};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp, ToSpan};

const WEEKDAYS: [&str; 7] = [
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
];
/// A report that was made further ahead than this was made under a wrong clock.
const CLOCK_TOLERANCE: SignedDuration = SignedDuration::from_hours(24);

/// The `every` of a report.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Schedule {
    /// Whenever `HEAD` has moved.
    Push,
    /// At a local time on one weekday, or on each.
    At(Option<Weekday>, Time),
}

impl Schedule {
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.to_lowercase();
        let (day, time) = match text.split_whitespace().collect::<Vec<_>>()[..] {
            ["push"] => return Some(Self::Push),
            ["day", time] => (None, time),
            [day, time] => (
                Some(
                    Weekday::Monday
                        .cycle_forward()
                        .zip(WEEKDAYS)
                        .find(|(_, name)| *name == day)?
                        .0,
                ),
                time,
            ),
            _ => return None,
        };
        let (hour, minute) = time
            .split_once(':')
            .filter(|(_, minute)| minute.len() == 2)?;
        Some(Self::At(
            day,
            Time::new(hour.parse().ok()?, minute.parse().ok()?, 0, 0).ok()?,
        ))
    }

    /// The first time after `moment`. A local time that is skipped comes as much later as the clocks
    /// moved, and one that is repeated counts the first time.
    pub fn next_after(self, moment: Timestamp, zone: &TimeZone) -> Option<Timestamp> {
        let Self::At(day, time) = self else {
            return None;
        };
        let dates = zone
            .to_datetime(moment)
            .date()
            .yesterday()
            .ok()?
            .series(1.day());
        let fitting = dates.filter(|date| day.is_none_or(|day| date.weekday() == day));
        fitting
            .filter_map(|date| zone.to_timestamp(date.to_datetime(time)).ok())
            .find(|candidate| *candidate > moment)
    }

    /// However many times were missed since `last`, they make one report.
    pub fn is_due(
        self,
        last: &Coverage,
        head: Option<&str>,
        now: Timestamp,
        zone: &TimeZone,
    ) -> bool {
        match self {
            Self::Push => head.is_some() && head != last.commit.as_deref(),
            Self::At(..) => {
                self.next_after(last.when, zone)
                    .is_some_and(|due| due <= now)
                    || last.when.duration_since(now) > CLOCK_TOLERANCE
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The times at which a daemon that looks each minute would report.
    fn reports(every: &str, from: &str, days: i64) -> Vec<String> {
        let (schedule, zone) = (
            Schedule::parse(every).unwrap(),
            TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap(),
        );
        let mut last = Coverage {
            issued: true,
            when: from.parse().unwrap(),
            commit: None,
            point: None,
        };
        let mut times = Vec::new();
        for now in last.when.series(1.minute()).take(days as usize * 24 * 60) {
            if schedule.is_due(&last, None, now, &zone) {
                times.push(
                    now.to_zoned_datetime(zone.clone())
                        .strftime("%a %d %H:%M %:z")
                        .to_string(),
                );
                last.when = now;
            }
        }
        times
    }

    #[test]
    fn local_time_is_kept_when_the_clocks_change() {
        assert_eq!(
            reports("monday 07:00", "2025-03-20T00:00Z", 14),
            ["Mon 24 07:00 +01:00", "Mon 31 07:00 +02:00"]
        );
        assert_eq!(
            reports("Day 7:00", "2025-10-25T00:00Z", 2),
            ["Sat 25 07:00 +02:00", "Sun 26 07:00 +01:00"]
        );
    }

    #[test]
    fn a_skipped_or_repeated_time_gives_one_report() {
        assert_eq!(
            reports("day 02:30", "2025-03-29T00:00Z", 3),
            [
                "Sat 29 02:30 +01:00",
                "Sun 30 03:30 +02:00",
                "Mon 31 02:30 +02:00"
            ]
        );
        assert_eq!(
            reports("day 02:30", "2025-10-25T12:00Z", 2),
            ["Sun 26 02:30 +02:00", "Mon 27 02:30 +01:00"]
        );
    }

    #[test]
    fn a_clock_that_was_far_ahead_does_not_silence_a_report() {
        let last = Coverage {
            issued: true,
            when: "2035-01-01T00:00Z".parse().unwrap(),
            commit: None,
            point: None,
        };
        assert!(Schedule::parse("day 07:00").unwrap().is_due(
            &last,
            None,
            "2025-01-01T00:00Z".parse().unwrap(),
            &TimeZone::UTC
        ));
    }

    #[test]
    fn other_wordings_are_refused() {
        for text in [
            "",
            "monday",
            "07:00",
            "mon 07:00",
            "day 24:00",
            "day 07:60",
            "day 7:0",
            "day 7",
            "push 07:00",
            "day 07:00 pm",
        ] {
            assert_eq!(Schedule::parse(text), None, "{text}");
        }
    }
}
