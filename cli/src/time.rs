//! Lengths of time and moments, as arguments give them.

use anyhow::{Context, ensure};
use jiff::civil::DateTime;
use jiff::{Span, Timestamp, Unit, ZonedDateTime};

/// `123456d` is the beginning of a commit's id.
const MOST_DIGITS: usize = 4;

/// Reads `30d`, `6w`, `3m` or `1y`.
fn length(time: &str) -> Option<(u32, Unit)> {
    let name = time.trim_start_matches(|character: char| character.is_ascii_digit());
    let unit = match name.trim() {
        "" | "d" | "day" | "days" => Unit::Day,
        "w" | "week" | "weeks" => Unit::Week,
        "m" | "month" | "months" => Unit::Month,
        "y" | "year" | "years" => Unit::Year,
        _ => return None,
    };
    Some((time[..time.len() - name.len()].parse().ok()?, unit))
}

/// A length of time in days.
pub fn days(time: &str) -> Result<i64, &'static str> {
    let (count, unit) = length(time)
        .ok_or("write a number of days, weeks, months or years, such as 30d, 6w, 3m or 1y")?;
    let days_in_unit = match unit {
        Unit::Week => 7,
        Unit::Month => 30,
        Unit::Year => 365,
        _ => 1,
    };
    Ok(i64::from(count) * days_in_unit)
}

/// The moment that a date or a length of time stands for, or `None` if `text` looks like neither.
///
/// A length reaches back to the start of a day. So a weekly job leaves no gap when it starts late.
pub fn past_moment(text: &str, now: &ZonedDateTime) -> Option<anyhow::Result<Timestamp>> {
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    if digits > MOST_DIGITS || digits == text.len() {
        return None;
    }
    if let Some((count, unit)) = length(text) {
        let moment = day_before(now, count, unit);
        return Some(moment.with_context(|| format!("`{text}` reaches too far back")));
    }
    let is_in_date = |byte: u8| byte.is_ascii_digit() || b"-:+. TZ".contains(&byte);
    let is_date = digits == 4 && text[digits..].starts_with('-') && text.bytes().all(is_in_date);
    is_date.then(|| past_date(text, now))
}

fn day_before(now: &ZonedDateTime, count: u32, unit: Unit) -> Result<Timestamp, jiff::Error> {
    let span = match unit {
        Unit::Week => Span::new().try_weeks(count),
        Unit::Month => Span::new().try_months(count),
        Unit::Year => Span::new().try_years(count),
        _ => Span::new().try_days(count),
    };
    Ok(now.checked_sub(span?)?.start_of_day()?.timestamp())
}

fn past_date(text: &str, now: &ZonedDateTime) -> anyhow::Result<Timestamp> {
    let moment = text.parse().or_else(|_| {
        let local = text.parse::<DateTime>()?;
        now.time_zone().to_timestamp(local)
    });
    let moment = moment.ok().with_context(|| {
        format!("`{text}` is not a date; write one such as 2025-03-20 or 2025-03-20T07:00")
    })?;
    ensure!(moment <= now.timestamp(), "`{text}` is in the future");
    Ok(moment)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_period_begins_at_midnight_on_the_reader_s_clock() {
        let now: Timestamp = "2025-04-01T05:40:00Z".parse().unwrap();
        let zone = jiff::tz::TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap();
        let now = now.to_zoned_datetime(zone);
        for (text, expected) in [
            ("0d", "2025-03-31T22:00:00Z"),
            ("1w", "2025-03-24T23:00:00Z"),
            ("30d", "2025-03-01T23:00:00Z"),
            ("1m", "2025-02-28T23:00:00Z"),
            ("1 year", "2024-03-31T22:00:00Z"),
            ("2025-03-20", "2025-03-19T23:00:00Z"),
            ("2025-03-20 07:00", "2025-03-20T06:00:00Z"),
            ("2025-03-20T07:00Z", "2025-03-20T07:00:00Z"),
        ] {
            let moment = past_moment(text, &now).unwrap().unwrap();
            assert_eq!(moment.to_string(), expected, "{text}");
        }
        for revision in ["1234", "123456d", "v1", "2025-03-20~1", "2025-draft", ""] {
            assert!(past_moment(revision, &now).is_none(), "{revision}");
        }
    }
}
