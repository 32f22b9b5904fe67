//! `format-date()` and its siblings, in English and with the common presentations.

use corpus_xsd::{DAY, Temporal, TemporalKind};

use super::dates::temporal;
use super::{Call, Function, Outcome};
use crate::error::{Error, Result, quote};
use crate::value::{AtomicType, Sequence};

pub(super) const TABLE: &[Function] = &[
    Function::plain("format-date", 2..=5, |call| format(call, AtomicType::Date)),
    Function::plain("format-dateTime", 2..=5, |call| {
        format(call, AtomicType::DateTime)
    }),
    Function::plain("format-time", 2..=5, |call| format(call, AtomicType::Time)),
];

const MONTHS: &str =
    "January February March April May June July August September October November December";
const WEEKDAYS: &str = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday";

fn format<'a>(call: &mut Call<'_, 'a>, kind: AtomicType) -> Outcome<'a> {
    let Some(value) = temporal(call, 0, kind)? else {
        return Ok(Sequence::Empty);
    };
    let (picture, language) = (call.required_string(1)?, call.string(2)?);
    if !matches!(language.split('-').next(), Some("" | "en"))
        || call.exists(3)?
        || call.exists(4)?
    {
        return Err(Error::unsupported(
            "FOFD1340",
            "a date format with a language, calendar or place of its own",
        ));
    }
    let (mut text, mut rest) = (String::new(), &*picture);
    while let Some(bracket) = rest.find(['[', ']']) {
        text.push_str(&rest[..bracket]);
        rest = &rest[bracket..];
        if rest.starts_with("[[") || rest.starts_with("]]") {
            text.push_str(&rest[..1]);
            rest = &rest[2..];
            continue;
        }
        let unbalanced = || {
            Error::new(
                "FOFD1340",
                format!("the brackets of {} do not match", quote(&picture)),
            )
        };
        let (marker, after) = rest
            .strip_prefix('[')
            .and_then(|inside| inside.split_once(']'))
            .ok_or_else(unbalanced)?;
        call.session.budget.spend(100)?;
        call.session.budget.append(
            &mut text,
            &component(value, &marker.replace(corpus_xml::is_space, ""))?,
        )?;
        rest = after;
    }
    call.give_string(text + rest)
}

/// What stands for one marker, such as `M01` or `MNn,*-3`.
fn component(value: Temporal, marker: &str) -> Result<String> {
    let unsupported = || {
        Error::unsupported(
            "FOFD1340",
            format_args!("the date format {}", quote(&format!("[{marker}]"))),
        )
    };
    let (head, width) = marker.split_once(',').unwrap_or((marker, ""));
    let (letter, presentation) = head.split_at_checked(1).ok_or_else(unsupported)?;
    let (least, most) = width.split_once('-').unwrap_or((width, ""));
    let (least, most) = (
        least.parse::<u8>().ok().map(usize::from),
        most.parse::<usize>().ok(),
    );
    let absent = if "YMDF".contains(letter) {
        TemporalKind::Time
    } else {
        TemporalKind::Date
    };
    if value.kind == absent {
        return Err(Error::new(
            "FOFD1350",
            format!("the value has no part {}", quote(letter)),
        ));
    }
    let weekday = (Temporal {
        timezone: None,
        ..value
    }
    .instant(0)
    .div_euclid(DAY)
        + 3)
    .rem_euclid(7) as u8;
    let (number, names, default) = match letter {
        "Y" => (value.year.unsigned_abs(), "", "1"),
        "M" => (value.month.into(), MONTHS, "1"),
        "D" => (value.day.into(), "", "1"),
        "F" => (u64::from(weekday) + 1, WEEKDAYS, "Nn"),
        "H" => (value.hour.into(), "", "1"),
        "h" => (u64::from(value.hour + 11) % 12 + 1, "", "1"),
        "m" => (value.minute.into(), "", "01"),
        "s" => (value.second.into(), "", "01"),
        _ => return Err(unsupported()),
    };
    let presentation = if presentation.is_empty() {
        default
    } else {
        presentation
    };
    if presentation.bytes().all(|byte| byte.is_ascii_digit()) {
        let digits = format!(
            "{number:0width$}",
            width = least.unwrap_or(presentation.len()).min(u8::MAX.into())
        );
        let kept = most
            .or((presentation.len() > 1).then_some(presentation.len()))
            .filter(|_| letter == "Y");
        return Ok(digits[digits.len().saturating_sub(kept.unwrap_or(usize::MAX))..].to_owned());
    }
    let name = names
        .split_terminator(' ')
        .zip(1..)
        .find(|(_, place)| *place == number)
        .ok_or_else(unsupported)?
        .0;
    let name = most.and_then(|most| name.get(..most)).unwrap_or(name);
    match presentation {
        "N" => Ok(name.to_uppercase()),
        "n" => Ok(name.to_lowercase()),
        "Nn" => Ok(name.to_owned()),
        _ => Err(unsupported()),
    }
}
