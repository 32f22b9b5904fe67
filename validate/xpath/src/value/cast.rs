//! Casting between atomic types.

use std::str::FromStr;

use corpus_xml::{names, normalize_space};
use corpus_xsd::{Duration, Temporal, TemporalKind, parse_double};
use rust_decimal::Decimal;

use super::lexical::trim;
use super::{Atomic, AtomicType as Type, Text};
use crate::error::{Error, Result, quote};

/// Casts a value. A string cannot become a QName here, as that takes namespaces: see [`to_qname`].
pub(crate) fn cast<'a>(value: &Atomic<'a>, target: Type) -> Result<Atomic<'a>> {
    if value.kind() == target {
        return Ok(value.clone());
    }
    if target == Type::Untyped || target.is_a(Type::String) {
        return to_string_type(value.text(), target);
    }
    let converted = match value {
        Atomic::String(text, kind) if *kind != Type::AnyUri => {
            return parse(text, target)?.ok_or_else(|| misspelt(trim(text), target));
        }
        Atomic::Boolean(truth) if target.is_a(Type::Numeric) => {
            return cast(&Atomic::integer(*truth), target);
        }
        number if number.is_numeric() && target.is_a(Type::Numeric) => {
            return convert_number(number, target);
        }
        number if number.is_numeric() && target == Type::Boolean => {
            number.truth().map(Atomic::Boolean)
        }
        Atomic::Temporal(moment) => target
            .temporal_kind()
            .and_then(|kind| convert_temporal(*moment, kind))
            .map(Atomic::Temporal),
        Atomic::Duration {
            months,
            nanoseconds,
            ..
        } => duration_of(target, *months, *nanoseconds),
        Atomic::Binary(bytes, _) if matches!(target, Type::HexBinary | Type::Base64Binary) => {
            Some(Atomic::Binary(bytes.clone(), target))
        }
        _ => None,
    };
    converted
        .ok_or_else(|| Error::mistyped(format!("{} cannot be cast to {target}", value.describe())))
}

/// Whether [`cast`] would succeed. It does not put a failure into words, which takes longer than the cast.
pub(crate) fn is_castable(value: &Atomic, target: Type) -> bool {
    match value {
        Atomic::String(text, Type::Untyped | Type::String)
            if target != Type::Untyped && !target.is_a(Type::String) =>
        {
            matches!(parse(text, target), Ok(Some(_)))
        }
        _ => cast(value, target).is_ok(),
    }
}

/// Reads a lexical QName, given the namespace of each prefix (and of the empty one).
pub(crate) fn to_qname<'n>(
    text: &str,
    invalid_code: &'static str,
    namespace_of: impl FnOnce(&str) -> Option<&'n str>,
) -> Result<Atomic<'static>> {
    let (prefix, local) = text.split_once(':').unwrap_or(("", text));
    if !names::is_ncname(local) || (text.contains(':') && !names::is_ncname(prefix)) {
        return Err(Error::new(
            invalid_code,
            format!("{} is not a qualified name", quote(text)),
        ));
    }
    match namespace_of(prefix) {
        Some(namespace) => Ok(Atomic::qname(prefix, namespace, local)),
        None if prefix.is_empty() => Ok(Atomic::qname("", "", local)),
        None => Err(Error::new(
            "FONS0004",
            format!("the prefix {} is not declared", quote(prefix)),
        )),
    }
}

/// Gives an untyped value the type that its place asks for, and leaves any other as it is.
pub(crate) fn untyped_to(value: Atomic<'_>, target: Type) -> Result<Atomic<'_>> {
    if value.is_untyped() {
        cast(&value, target)
    } else {
        Ok(value)
    }
}

fn invalid(text: &str, target: Type) -> Box<Error> {
    Error::new(
        "FORG0001",
        format!("{} is not a valid {target}", quote(text)),
    )
}

fn to_string_type(text: Text<'_>, target: Type) -> Result<Atomic<'_>> {
    let text = match target {
        Type::String | Type::Untyped => text,
        Type::NormalizedString => text.replace(corpus_xml::is_space, " ").into(),
        _ => text.map(normalize_space),
    };
    let is_valid = match target {
        Type::Language => corpus_xsd::is_language(&text),
        Type::NmToken => names::is_nmtoken(&text),
        Type::Name => names::is_name(&text),
        Type::NcName | Type::Id | Type::IdRef | Type::Entity => names::is_ncname(&text),
        _ => true,
    };
    if is_valid {
        Ok(Atomic::String(text, target))
    } else {
        Err(invalid(&text, target))
    }
}

/// As [`invalid`], with what is wrong in a date.
fn misspelt(text: &str, target: Type) -> Box<Error> {
    let mut error = invalid(text, target);
    if let Some(Err(reason)) = target
        .temporal_kind()
        .map(|kind| Temporal::parse(kind, text))
    {
        error.message = format!("{}: {reason}", error.message);
    }
    error
}

/// `None` if the text does not have the form of the type.
fn parse<'a>(source: &Text<'a>, target: Type) -> Result<Option<Atomic<'a>>> {
    let text = trim(source);
    if let Some(kind) = target.temporal_kind() {
        return Ok(Temporal::read(kind, text).map(Atomic::Temporal));
    }
    let parsed = match target {
        Type::AnyUri => Some(Atomic::uri(source.map(normalize_space))),
        Type::Boolean => match text {
            "true" | "1" => Some(Atomic::Boolean(true)),
            "false" | "0" => Some(Atomic::Boolean(false)),
            _ => None,
        },
        Type::Double | Type::Numeric => parse_double(text).map(Atomic::Double),
        // Going through a double would round twice.
        Type::Float => {
            parse_double(text).map(|wide| Atomic::Float(text.parse().unwrap_or(wide as f32)))
        }
        Type::Decimal if is_decimal(text) => Some(Atomic::Decimal(parse_decimal(text)?)),
        Type::Decimal => None,
        Type::Duration | Type::YearMonthDuration | Type::DayTimeDuration => {
            parse_duration(text, target)
        }
        Type::HexBinary => {
            corpus_xsd::decode_hex(text).map(|bytes| Atomic::Binary(bytes.into(), target))
        }
        Type::Base64Binary => corpus_xsd::decode_base64(&normalize_space(text))
            .map(|bytes| Atomic::Binary(bytes.into(), target)),
        _ if !target.is_a(Type::Integer) => {
            return Err(Error::mistyped(format!(
                "{} cannot be cast to {target}",
                quote(text)
            )));
        }
        _ if is_decimal(text) && !text.contains('.') => {
            let value = text.parse().map_err(|_| too_large("FOCA0003", text))?;
            Some(integer_of(value, target)?)
        }
        _ => None,
    };
    Ok(parsed)
}

fn too_large(code: &'static str, text: &str) -> Box<Error> {
    Error::new(code, format!("the number {} is too large", quote(text)))
}

fn is_decimal(text: &str) -> bool {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    whole.len() + fraction.len() > 0
        && whole
            .bytes()
            .chain(fraction.bytes())
            .all(|byte| byte.is_ascii_digit())
}

/// Reads digits with an optional sign and point. Fraction digits that do not fit are rounded away.
pub(crate) fn parse_decimal(text: &str) -> Result<Decimal> {
    const KEPT_FRACTION_DIGITS: usize = 30;
    let digits = text.trim_start_matches(['+', '-']).trim_start_matches('0');
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let fraction = fraction.get(..KEPT_FRACTION_DIGITS).unwrap_or(fraction);
    let sign = if text.starts_with('-') { "-" } else { "" };
    Decimal::from_str(&format!("{sign}0{whole}.{fraction}0"))
        .map(|value| value.normalize())
        .map_err(|_| too_large("FOCA0001", text))
}

fn parse_duration(text: &str, target: Type) -> Option<Atomic<'static>> {
    let date_part = text.split('T').next().unwrap_or(text);
    let has_foreign_part = match target {
        Type::YearMonthDuration => text.contains(['D', 'T']),
        Type::DayTimeDuration => date_part.contains(['Y', 'M']),
        _ => false,
    };
    let duration = Duration::parse(text).ok().filter(|_| !has_foreign_part)?;
    duration_of(target, duration.months, duration.nanoseconds)
}

fn duration_of(kind: Type, months: i64, nanoseconds: i128) -> Option<Atomic<'static>> {
    match kind {
        Type::Duration => Some(Atomic::Duration {
            kind,
            months,
            nanoseconds,
        }),
        Type::YearMonthDuration => Some(Atomic::months(months)),
        Type::DayTimeDuration => Some(Atomic::nanoseconds(nanoseconds)),
        _ => None,
    }
}

fn integer_of(value: i128, target: Type) -> Result<Atomic<'static>> {
    match target.integer_range().contains(&value) {
        true => Ok(Atomic::Integer(value, target)),
        false => Err(invalid(&value.to_string(), target)),
    }
}

fn convert_number<'a>(number: &Atomic<'a>, target: Type) -> Result<Atomic<'a>> {
    match (number, target) {
        (_, Type::Numeric) => Ok(number.clone()),
        (_, Type::Double) => Ok(Atomic::Double(number.to_double())),
        (_, Type::Float) => Ok(Atomic::Float(number.to_double() as f32)),
        (_, Type::Decimal) => to_decimal(number).map(Atomic::Decimal),
        (Atomic::Integer(value, _), _) => integer_of(*value, target),
        (Atomic::Decimal(value), _) => integer_of(value.trunc().normalize().mantissa(), target),
        _ => match finite(number)? {
            value if value.abs() < i128::MAX as f64 => integer_of(value as i128, target),
            _ => Err(too_large("FOCA0003", &number.text())),
        },
    }
}

fn finite(number: &Atomic) -> Result<f64> {
    Some(number.to_double())
        .filter(|value| value.is_finite())
        .ok_or_else(|| {
            Error::new(
                "FOCA0002",
                format!("{} is not a finite number", &*number.text()),
            )
        })
}

/// A number as a decimal.
pub(crate) fn to_decimal(number: &Atomic) -> Result<Decimal> {
    let converted = match number {
        Atomic::Decimal(value) => Some(*value),
        Atomic::Integer(value, _) => Decimal::try_from_i128_with_scale(*value, 0).ok(),
        _ => Decimal::from_f64_retain(finite(number)?),
    };
    converted.ok_or_else(|| too_large("FOCA0001", &number.text()))
}

pub(crate) fn convert_temporal(value: Temporal, kind: TemporalKind) -> Option<Temporal> {
    use TemporalKind::{Date, DateTime, Time};
    match (value.kind, kind) {
        (Date | DateTime, DateTime) => Some(Temporal { kind, ..value }),
        (Date, Time) => None,
        (Date | DateTime, _) => Temporal::from_instant(kind, value.instant(0), value.timezone),
        _ => None,
    }
}
