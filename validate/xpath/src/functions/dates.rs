//! Functions on dates, times and durations. The implicit time zone is UTC.

use corpus_xsd::{DAY, HOUR, MINUTE, SECOND, Temporal, TemporalKind};
use rust_decimal::Decimal;

use super::{Call, Function, Outcome};
use crate::error::{Error, Result};
use crate::syntax::Uses;
use crate::value::arithmetic::date_overflow;
use crate::value::{Atomic, AtomicType as Type, Sequence};

pub(super) const TABLE: &[Function] = &[
    Function::any("year-from-dateTime", 1..=1, |call| {
        part(call, Type::DateTime, year)
    }),
    Function::any("month-from-dateTime", 1..=1, |call| {
        part(call, Type::DateTime, month)
    }),
    Function::any("day-from-dateTime", 1..=1, |call| {
        part(call, Type::DateTime, day)
    }),
    Function::any("year-from-date", 1..=1, |call| part(call, Type::Date, year)),
    Function::any("month-from-date", 1..=1, |call| {
        part(call, Type::Date, month)
    }),
    Function::any("day-from-date", 1..=1, |call| part(call, Type::Date, day)),
    Function::any("hours-from-dateTime", 1..=1, |call| {
        part(call, Type::DateTime, hours)
    }),
    Function::any("minutes-from-dateTime", 1..=1, |call| {
        part(call, Type::DateTime, minutes)
    }),
    Function::any("seconds-from-dateTime", 1..=1, |call| {
        part(call, Type::DateTime, seconds)
    }),
    Function::any("hours-from-time", 1..=1, |call| {
        part(call, Type::Time, hours)
    }),
    Function::any("minutes-from-time", 1..=1, |call| {
        part(call, Type::Time, minutes)
    }),
    Function::any("seconds-from-time", 1..=1, |call| {
        part(call, Type::Time, seconds)
    }),
    Function::any("timezone-from-dateTime", 1..=1, |call| {
        part(call, Type::DateTime, timezone)
    }),
    Function::any("timezone-from-date", 1..=1, |call| {
        part(call, Type::Date, timezone)
    }),
    Function::any("timezone-from-time", 1..=1, |call| {
        part(call, Type::Time, timezone)
    }),
    Function::plain("adjust-dateTime-to-timezone", 1..=2, |call| {
        adjust(call, Type::DateTime)
    }),
    Function::plain("current-dateTime", 0..=0, |call| {
        now(call, TemporalKind::DateTime)
    })
    .using(Uses::OUTSIDE),
    Function::plain("adjust-date-to-timezone", 1..=2, |call| {
        adjust(call, Type::Date)
    }),
    Function::plain("current-date", 0..=0, |call| now(call, TemporalKind::Date))
        .using(Uses::OUTSIDE),
    Function::plain("adjust-time-to-timezone", 1..=2, |call| {
        adjust(call, Type::Time)
    }),
    Function::plain("current-time", 0..=0, |call| now(call, TemporalKind::Time))
        .using(Uses::OUTSIDE),
    Function::any("years-from-duration", 1..=1, |call| {
        duration_part(call, |months, _| Atomic::integer(months / 12))
    }),
    Function::any("months-from-duration", 1..=1, |call| {
        duration_part(call, |months, _| Atomic::integer(months % 12))
    }),
    Function::any("days-from-duration", 1..=1, |call| {
        duration_part(call, |_, time| Atomic::integer(time / DAY))
    }),
    Function::any("hours-from-duration", 1..=1, |call| {
        duration_part(call, |_, time| Atomic::integer(time % DAY / HOUR))
    }),
    Function::any("minutes-from-duration", 1..=1, |call| {
        duration_part(call, |_, time| Atomic::integer(time % HOUR / MINUTE))
    }),
    Function::any("seconds-from-duration", 1..=1, |call| {
        duration_part(call, |_, time| as_seconds(time % MINUTE))
    }),
    Function::plain("implicit-timezone", 0..=0, |_| {
        Ok(Atomic::nanoseconds(0).into())
    }),
    Function::plain("dateTime", 2..=2, date_time),
];

pub(super) fn temporal(call: &mut Call, index: usize, kind: Type) -> Result<Option<Temporal>> {
    Ok(match call.typed(index, kind)? {
        Some(Atomic::Temporal(value)) => Some(value),
        _ => None,
    })
}

fn part<'a>(
    call: &mut Call<'_, 'a>,
    kind: Type,
    pick: fn(Temporal) -> Option<Atomic<'static>>,
) -> Outcome<'a> {
    Ok(temporal(call, 0, kind)?.and_then(pick).into())
}

fn year(value: Temporal) -> Option<Atomic<'static>> {
    Some(Atomic::integer(value.year))
}

fn month(value: Temporal) -> Option<Atomic<'static>> {
    Some(Atomic::integer(value.month))
}

fn day(value: Temporal) -> Option<Atomic<'static>> {
    Some(Atomic::integer(value.day))
}

fn hours(value: Temporal) -> Option<Atomic<'static>> {
    Some(Atomic::integer(value.hour))
}

fn minutes(value: Temporal) -> Option<Atomic<'static>> {
    Some(Atomic::integer(value.minute))
}

fn seconds(value: Temporal) -> Option<Atomic<'static>> {
    Some(as_seconds(
        i128::from(value.second) * SECOND + i128::from(value.nanosecond),
    ))
}

fn timezone(value: Temporal) -> Option<Atomic<'static>> {
    value
        .timezone
        .map(|minutes| Atomic::nanoseconds(i128::from(minutes) * MINUTE))
}

/// Less than a minute of nanoseconds, as seconds.
fn as_seconds(nanoseconds: i128) -> Atomic<'static> {
    Atomic::Decimal(Decimal::from_i128_with_scale(nanoseconds, 9).normalize())
}

fn duration_part<'a>(
    call: &mut Call<'_, 'a>,
    pick: fn(i64, i128) -> Atomic<'static>,
) -> Outcome<'a> {
    Ok(match call.typed(0, Type::Duration)? {
        Some(Atomic::Duration {
            months,
            nanoseconds,
            ..
        }) => pick(months, nanoseconds).into(),
        _ => Sequence::Empty,
    })
}

fn now<'a>(call: &mut Call<'_, 'a>, kind: TemporalKind) -> Outcome<'a> {
    let instant = i128::from(call.session.read_clock()?) * SECOND;
    Ok(
        Atomic::Temporal(Temporal::from_instant(kind, instant, Some(0)).ok_or_else(date_overflow)?)
            .into(),
    )
}

fn adjust<'a>(call: &mut Call<'_, 'a>, kind: Type) -> Outcome<'a> {
    let Some(value) = temporal(call, 0, kind)? else {
        return Ok(Sequence::Empty);
    };
    let timezone = match call.typed(1, Type::DayTimeDuration)? {
        Some(Atomic::Duration { nanoseconds, .. })
            if nanoseconds % MINUTE == 0 && (-14 * HOUR..=14 * HOUR).contains(&nanoseconds) =>
        {
            Some((nanoseconds / MINUTE) as i16)
        }
        Some(other) => {
            return Err(Error::new(
                "FODT0003",
                format!("{} is not a time zone", other.describe()),
            ));
        }
        None => (!call.has(1)).then_some(0),
    };
    let adjusted = match value.timezone.and(timezone) {
        Some(_) => Temporal::from_instant(value.kind, value.instant(0), timezone)
            .ok_or_else(date_overflow)?,
        None => Temporal { timezone, ..value },
    };
    Ok(Atomic::Temporal(adjusted).into())
}

fn date_time<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let (Some(date), Some(time)) = (
        temporal(call, 0, Type::Date)?,
        temporal(call, 1, Type::Time)?,
    ) else {
        return Ok(Sequence::Empty);
    };
    if date
        .timezone
        .zip(time.timezone)
        .is_some_and(|(one, other)| one != other)
    {
        return Err(Error::new(
            "FORG0008",
            "the date and the time have different time zones",
        ));
    }
    let Temporal {
        year, month, day, ..
    } = date;
    let timezone = date.timezone.or(time.timezone);
    Ok(Atomic::Temporal(Temporal {
        kind: TemporalKind::DateTime,
        year,
        month,
        day,
        timezone,
        ..time
    })
    .into())
}
