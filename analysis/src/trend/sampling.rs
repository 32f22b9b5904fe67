//! Chooses the few commits that stand for a history.

use corpus_checks::workflow::DAY;
use corpus_snapshot::DatedCommit;
use jiff::civil::{Date, date};
use jiff::{Timestamp, ToSpan, ZonedDateTime};

/// With the present, a trend has one point more.
const MOST_SAMPLES: usize = 11;
const MONDAY: Date = date(2001, 1, 1);

#[derive(Clone, Copy)]
enum Period {
    Days(i32),
    Months(i32),
}

const PERIODS: [Period; 11] = {
    use Period::{Days, Months};
    [
        Days(1),
        Days(2),
        Days(7),
        Days(14),
        Months(1),
        Months(2),
        Months(3),
        Months(6),
        Months(12),
        Months(24),
        Months(120),
    ]
};

impl Period {
    /// The first days of the periods up to `day`, newest first. They stay the same from one report to the next.
    fn beginnings(self, day: Date) -> impl Iterator<Item = Date> {
        let (latest, length) = match self {
            Self::Days(days) => (
                day.saturating_sub((day - MONDAY).get_days().rem_euclid(days).days()),
                days.days(),
            ),
            Self::Months(months) => {
                let number = i32::from(day.year()) * 12 + i32::from(day.month()) - 1;
                (
                    day.first_of_month()
                        .saturating_sub(number.rem_euclid(months).months()),
                    months.months(),
                )
            }
        };
        latest.series(-length)
    }
}

/// The commits of `line` to show, newest first, each with the moment that it stands for.
pub(super) fn samples(line: &[DatedCommit], now: &ZonedDateTime) -> Vec<DatedCommit> {
    let (Some(tip), Some(&first)) = (line.first(), line.last()) else {
        return Vec::new();
    };
    let last = tip.when.to_zoned_datetime(now.time_zone().clone());
    // Today's commit is the present, which every trend ends with.
    let past = if last.date() == now.date() {
        &line[1..]
    } else {
        line
    };
    if past.len() <= MOST_SAMPLES {
        return past.to_vec();
    }
    if tip.when.as_second() - first.when.as_second() < 5 * DAY {
        return (0..MOST_SAMPLES)
            .map(|number| past[number * (past.len() - 1) / (MOST_SAMPLES - 1)])
            .collect();
    }
    let at = |when| {
        line.get(line.partition_point(|commit| commit.when > when))
            .map(|commit| DatedCommit {
                id: commit.id,
                when,
            })
    };
    // The time since the last commit would only repeat the present.
    moments(first.when, &last)
        .into_iter()
        .filter_map(at)
        .chain([first])
        .collect()
}

/// The beginnings of days, weeks, months or years between `first` and the day of `last`, newest first.
fn moments(first: Timestamp, last: &ZonedDateTime) -> Vec<Timestamp> {
    let each = PERIODS.iter().map(|period| {
        let days = period.beginnings(last.date());
        let starts = days.filter_map(|day| {
            Some(
                day.to_zoned_datetime(last.time_zone().clone())
                    .ok()?
                    .timestamp(),
            )
        });
        starts
            .take_while(|start| *start > first)
            .take(MOST_SAMPLES)
            .collect::<Vec<_>>()
    });
    each.into_iter()
        .find(|moments| moments.len() < MOST_SAMPLES)
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn days(first: &str) -> Vec<String> {
        let now: ZonedDateTime = "2025-03-20T10:00[UTC]".parse().unwrap();
        moments(format!("{first}T12:00Z").parse().unwrap(), &now)
            .iter()
            .map(|moment| moment.strftime("%F").to_string())
            .collect()
    }

    #[test]
    fn the_period_grows_with_the_history() {
        assert_eq!(
            days("2025-03-16"),
            ["2025-03-20", "2025-03-19", "2025-03-18", "2025-03-17"]
        );
        assert_eq!(
            days("2025-02-20"),
            ["2025-03-17", "2025-03-10", "2025-03-03", "2025-02-24"]
        );
        assert_eq!(days("2024-08-15")[..2], ["2025-03-01", "2025-02-01"]);
        assert_eq!(days("2018-06-01")[..2], ["2025-01-01", "2024-01-01"]);
        assert_eq!(days("1970-01-01").len(), 5);
    }
}
