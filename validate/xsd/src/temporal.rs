//! Dates and times, in the proleptic Gregorian calendar.

use std::cmp::Ordering;
use std::fmt;

use crate::{nanoseconds, split_digits};

/// In nanoseconds, the unit of times and durations.
pub const SECOND: i128 = 1_000_000_000;
/// In nanoseconds.
pub const MINUTE: i128 = 60 * SECOND;
/// In nanoseconds.
pub const HOUR: i128 = 60 * MINUTE;
/// In nanoseconds.
pub const DAY: i128 = 24 * HOUR;
/// The last year that Java's calendar holds, and so the last that Jing accepts.
const LAST_SCHEMA_YEAR: i64 = 292_278_994;
const LAST_YEAR: i64 = i32::MAX as i64;

/// Which of the eight date and time types a value has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TemporalKind {
    DateTime,
    Date,
    Time,
    GYearMonth,
    GYear,
    GMonthDay,
    GDay,
    GMonth,
}

impl TemporalKind {
    /// The written form: `Y`, `M` and `D` are fields, `t` is a time of day, the rest is literal.
    fn template(self) -> &'static str {
        match self {
            Self::DateTime => "Y-M-DTt",
            Self::Date => "Y-M-D",
            Self::Time => "t",
            Self::GYearMonth => "Y-M",
            Self::GYear => "Y",
            Self::GMonthDay => "--M-D",
            Self::GDay => "---D",
            Self::GMonth => "--M",
        }
    }

    pub(crate) fn example(self) -> &'static str {
        match self {
            Self::DateTime => "1850-03-27T14:30:00",
            Self::Date => "1850-03-27",
            Self::Time => "14:30:00",
            Self::GYearMonth => "1850-03",
            Self::GYear => "1850",
            Self::GMonthDay => "--03-27",
            Self::GDay => "---27",
            Self::GMonth => "--03",
        }
    }
}

/// A date, a time or a part of a date. Year 0 is 1 BC.
///
/// The fields that its kind lacks are those by which XPath compares such values: the year 1972,
/// midnight, the first of the month, January for a year, December for a day, and 31 December
/// for a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Temporal {
    pub kind: TemporalKind,
    pub year: i64,
    pub month: u8,
    pub day: u8,
    pub hour: u8,
    pub minute: u8,
    pub second: u8,
    pub nanosecond: u32,
    /// Minutes east of Greenwich.
    pub timezone: Option<i16>,
}

/// Why a text is not a date or time. It costs nothing until it is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Fault {
    #[error("write it like {}", .0.example())]
    Form(TemporalKind),
    #[error("a year needs four digits, as in {0:04}")]
    ShortYear(i64),
    #[error("there is no year 0000 (1 BC is -0001)")]
    YearZero,
    #[error("the year is too large")]
    LargeYear,
    #[error("there is no month {0}")]
    Month(u8),
    #[error("there is no day {0}")]
    Day(u8),
    #[error("{} has no day {day}", month_name(*.month))]
    DayOfMonth { month: u8, day: u8 },
    #[error("February has no day 29 in the year {0}")]
    LeapDay(i64),
    #[error("there is no {0} {1}")]
    Clock(&'static str, u8),
    #[error("the time zone is out of range")]
    Timezone,
}

fn month_name(month: u8) -> &'static str {
    let names = "January February March April May June July August September October November \
                 December";
    names
        .split(' ')
        .nth(usize::from(month.saturating_sub(1)))
        .unwrap_or("the month")
}

/// The number of days in a month (1 to 12).
pub fn days_in_month(year: i64, month: u8) -> u8 {
    match month {
        2 if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// Days since 1970. Years are counted from March, so that the leap day comes last.
pub(crate) fn days_from_civil(year: i128, month: i128, day: i128) -> i128 {
    let (year, month) = if month <= 2 {
        (year - 1, month + 9)
    } else {
        (year, month - 3)
    };
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    year * 365 + leap_days + (153 * month + 2) / 5 + day - 719_469
}

impl Temporal {
    /// Reads a value of XML Schema 1.1. The error is a reason for people.
    pub fn parse(kind: TemporalKind, text: &str) -> Result<Temporal, String> {
        Self::parse_current(kind, crate::trim(text)).map_err(|fault| fault.to_string())
    }

    /// As [`Self::parse`], without a reason.
    pub fn read(kind: TemporalKind, text: &str) -> Option<Temporal> {
        Self::parse_current(kind, crate::trim(text)).ok()
    }

    fn parse_current(kind: TemporalKind, text: &str) -> Result<Temporal, Fault> {
        let mut value = Self::read_fields(kind, text)?;
        if text
            .split('.')
            .skip(1)
            .any(|fraction| split_digits(fraction).0.is_empty())
        {
            return Err(Fault::Form(kind));
        }
        let end_of_day =
            (value.hour, value.minute, value.second, value.nanosecond) == (24, 0, 0, 0);
        if end_of_day {
            value.hour = 0;
        }
        value.check_ranges(value.year, 59, -14 * 60)?;
        if !end_of_day {
            return Ok(value);
        }
        Self::from_instant(kind, value.instant(0) + DAY, value.timezone).ok_or(Fault::LargeYear)
    }

    /// Reads a value as Jing does: with leap seconds, but no year 0 and no `24:00:00`.
    pub(crate) fn parse_for_schema(kind: TemporalKind, text: &str) -> Result<Temporal, Fault> {
        let mut value = Self::read_fields(kind, text)?;
        let written_year = value.year;
        match written_year {
            0 => return Err(Fault::YearZero),
            year if year.abs() > LAST_SCHEMA_YEAR => return Err(Fault::LargeYear),
            ..0 => value.year += 1,
            _ => {}
        }
        value
            .check_ranges(written_year, 60, -13 * 60)
            .map(|()| value)
    }

    /// Reads a value as Xerces does: with `24:00:00` and the old form `--12--`, but no year 0.
    pub(crate) fn parse_as_xerces(kind: TemporalKind, text: &str) -> Result<Temporal, Fault> {
        if let (TemporalKind::GMonth, Some("--")) = (kind, text.get(4..6)) {
            return Self::parse_current(kind, &[&text[..4], &text[6..]].concat());
        }
        match Self::parse_current(kind, text)? {
            Temporal { year: 0, .. } if text.trim_start_matches('-').starts_with("0000") => {
                Err(Fault::YearZero)
            }
            value => Ok(value),
        }
    }

    fn blank(kind: TemporalKind) -> Temporal {
        Temporal {
            kind,
            year: 1972,
            month: if kind == TemporalKind::GYear { 1 } else { 12 },
            day: if kind == TemporalKind::Time { 31 } else { 1 },
            hour: 0,
            minute: 0,
            second: 0,
            nanosecond: 0,
            timezone: None,
        }
    }

    fn read_fields(kind: TemporalKind, text: &str) -> Result<Temporal, Fault> {
        let mut value = Self::blank(kind);
        let mut reader = Reader {
            rest: text,
            misfit: Fault::Form(kind),
        };
        let mut year = "1972";
        for field in kind.template().bytes() {
            match field {
                b'Y' => year = reader.signed_digits()?,
                b'M' => value.month = reader.two_digits()?,
                b'D' => value.day = reader.two_digits()?,
                b't' => reader.time(&mut value)?,
                literal => reader.expect(literal)?,
            }
        }
        value.timezone = reader.timezone()?;
        let digits = year.trim_start_matches('-');
        if !reader.rest.is_empty() || digits.len() > 4 && digits.starts_with('0') {
            return Err(reader.misfit);
        }
        let year = year
            .parse()
            .ok()
            .filter(|year| (-LAST_YEAR..=LAST_YEAR).contains(year));
        value.year = year.ok_or(Fault::LargeYear)?;
        match digits.len() {
            3 if value.year != 0 => Err(Fault::ShortYear(value.year.abs())),
            ..4 => Err(reader.misfit),
            _ => Ok(value),
        }
    }

    fn check_ranges(&self, written_year: i64, last_second: u8, west: i16) -> Result<(), Fault> {
        let Temporal { month, day, .. } = *self;
        Err(match () {
            () if !(1..=12).contains(&month) => Fault::Month(month),
            () if !(1..=31).contains(&day) => Fault::Day(day),
            () if day > days_in_month(self.year, month) => match day {
                29 => Fault::LeapDay(written_year),
                _ => Fault::DayOfMonth { month, day },
            },
            () if self.hour > 23 => Fault::Clock("hour", self.hour),
            () if self.minute > 59 => Fault::Clock("minute", self.minute),
            () if self.second > last_second => Fault::Clock("second", self.second),
            () if !(west..=14 * 60).contains(&self.timezone.unwrap_or(0)) => Fault::Timezone,
            () => return Ok(()),
        })
    }

    /// Nanoseconds from 1970 to the start of this value.
    pub fn instant(&self, implicit_timezone_minutes: i16) -> i128 {
        let days = days_from_civil(self.year.into(), self.month.into(), self.day.into());
        let timezone = i128::from(self.timezone.unwrap_or(implicit_timezone_minutes));
        let minutes = i128::from(self.hour) * 60 + i128::from(self.minute) - timezone;
        days * DAY
            + minutes * MINUTE
            + i128::from(self.second) * SECOND
            + i128::from(self.nanosecond)
    }

    /// The value of `kind` in which an instant falls, seen from `timezone` (from Greenwich if
    /// there is none). `None` if the year is out of range.
    pub fn from_instant(
        kind: TemporalKind,
        instant: i128,
        timezone: Option<i16>,
    ) -> Option<Temporal> {
        let local = instant.checked_add(i128::from(timezone.unwrap_or(0)) * MINUTE)?;
        let (days, time) = (local.div_euclid(DAY), local.rem_euclid(DAY));
        let estimate = 1970 + (days * 400).div_euclid(146_097);
        let year =
            (estimate - 1..=estimate + 1).rfind(|&year| days_from_civil(year, 1, 1) <= days)?;
        let month = (1..=12).rfind(|&month| days_from_civil(year, month, 1) <= days)?;
        let mut value = Temporal {
            timezone,
            ..Self::blank(kind)
        };
        for field in kind.template().bytes() {
            match field {
                b'Y' => {
                    value.year = i64::try_from(year)
                        .ok()
                        .filter(|_| year.abs() <= LAST_YEAR.into())?
                }
                b'M' => value.month = month as u8,
                b'D' => value.day = (days - days_from_civil(year, month, 0)) as u8,
                b't' => {
                    value.hour = (time / MINUTE / 60) as u8;
                    value.minute = (time / MINUTE % 60) as u8;
                    value.second = (time / SECOND % 60) as u8;
                    value.nanosecond = (time % SECOND) as u32;
                }
                _ => {}
            }
        }
        Some(value)
    }

    /// XML Schema's partial order, in which a value without a time zone may lie in any.
    pub(crate) fn compare(&self, other: &Temporal) -> Option<Ordering> {
        let [east, west] =
            [14 * 60, -14 * 60].map(|zone| self.instant(zone).cmp(&other.instant(zone)));
        (east == west).then_some(east)
    }
}

/// The canonical form.
impl fmt::Display for Temporal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for field in self.kind.template().chars() {
            match field {
                'Y' if self.year < 0 => write!(out, "-{:04}", self.year.unsigned_abs())?,
                'Y' => write!(out, "{:04}", self.year)?,
                'M' => write!(out, "{:02}", self.month)?,
                'D' => write!(out, "{:02}", self.day)?,
                't' => {
                    write!(
                        out,
                        "{:02}:{:02}:{:02}",
                        self.hour, self.minute, self.second
                    )?;
                    if self.nanosecond != 0 {
                        out.write_str(format!(".{:09}", self.nanosecond).trim_end_matches('0'))?;
                    }
                }
                literal => write!(out, "{literal}")?,
            }
        }
        match self.timezone {
            None => Ok(()),
            Some(0) => out.write_str("Z"),
            Some(minutes) => {
                let (sign, size) = (if minutes < 0 { '-' } else { '+' }, minutes.unsigned_abs());
                write!(out, "{sign}{:02}:{:02}", size / 60, size % 60)
            }
        }
    }
}

struct Reader<'a> {
    rest: &'a str,
    misfit: Fault,
}

impl<'a> Reader<'a> {
    fn expect(&mut self, literal: u8) -> Result<(), Fault> {
        self.rest = self
            .rest
            .strip_prefix(char::from(literal))
            .ok_or(self.misfit)?;
        Ok(())
    }

    fn signed_digits(&mut self) -> Result<&'a str, Fault> {
        let text = self.rest;
        let (digits, rest) = split_digits(text.strip_prefix('-').unwrap_or(text));
        self.rest = rest;
        if digits.is_empty() {
            Err(self.misfit)
        } else {
            Ok(&text[..text.len() - rest.len()])
        }
    }

    fn two_digits(&mut self) -> Result<u8, Fault> {
        let [tens @ b'0'..=b'9', units @ b'0'..=b'9', ..] = *self.rest.as_bytes() else {
            return Err(self.misfit);
        };
        self.rest = &self.rest[2..];
        Ok((tens - b'0') * 10 + units - b'0')
    }

    fn hours_and_minutes(&mut self) -> Result<(u8, u8), Fault> {
        let hours = self.two_digits()?;
        self.expect(b':')?;
        Ok((hours, self.two_digits()?))
    }

    fn time(&mut self, value: &mut Temporal) -> Result<(), Fault> {
        (value.hour, value.minute) = self.hours_and_minutes()?;
        self.expect(b':')?;
        value.second = self.two_digits()?;
        if self.expect(b'.').is_ok() {
            let (fraction, rest) = split_digits(self.rest);
            (value.nanosecond, self.rest) = (nanoseconds(fraction), rest);
        }
        Ok(())
    }

    fn timezone(&mut self) -> Result<Option<i16>, Fault> {
        let sign = match self.rest.bytes().next() {
            Some(b'Z') => return self.expect(b'Z').map(|()| Some(0)),
            Some(b'+') => 1,
            Some(b'-') => -1,
            _ => return Ok(None),
        };
        self.rest = &self.rest[1..];
        match self.hours_and_minutes()? {
            (_, 60..) => Err(Fault::Timezone),
            (hours, minutes) => Ok(Some(sign * (i16::from(hours) * 60 + i16::from(minutes)))),
        }
    }
}
