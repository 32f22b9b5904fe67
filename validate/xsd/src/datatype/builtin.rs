//! The built-in types: their forms, equality and order.

use std::cmp::Ordering;

use super::ValueContext;
use super::derived::{Dialect, WhiteSpace};
use super::rejection::Fault;
use crate::duration::Fields;
use crate::names::{self, Form};
use crate::number::{Decimal, is_floating};
use crate::{Temporal, TemporalKind, decode_base64, decode_hex, is_ncname, uri};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Builtin {
    String,
    NormalizedString,
    Token,
    Language,
    Name(Form),
    Names(Form),
    Entity,
    Entities,
    QName,
    AnyUri,
    Boolean,
    Decimal,
    Integer(i128, i128),
    Float,
    Double,
    Duration,
    Temporal(TemporalKind),
    Hex,
    Base64,
}

/// Each type's name, its kind, and what to call a value of it.
#[rustfmt::skip]
pub(super) const TYPES: &[(&str, Builtin, &str)] = &[
    ("token", Builtin::Token, "text"),
    ("string", Builtin::String, "text"),
    ("anyURI", Builtin::AnyUri, "a URI"),
    ("normalizedString", Builtin::NormalizedString, "text"),
    ("untypedAtomic", Builtin::String, "text"),
    ("anyAtomicType", Builtin::String, "text"),
    ("language", Builtin::Language, "a language tag"),
    ("Name", Builtin::Name(Form::Name), "an XML name"),
    ("NCName", Builtin::Name(Form::NcName), "an XML name"),
    ("ID", Builtin::Name(Form::NcName), "an identifier"),
    ("IDREF", Builtin::Name(Form::NcName), "an identifier"),
    ("IDREFS", Builtin::Names(Form::NcName), "a list of identifiers"),
    ("NMTOKEN", Builtin::Name(Form::Token), "a name token"),
    ("NMTOKENS", Builtin::Names(Form::Token), "a list of name tokens"),
    ("ENTITY", Builtin::Entity, "the name of an unparsed entity"),
    ("ENTITIES", Builtin::Entities, "a list of unparsed entities"),
    ("QName", Builtin::QName, "a qualified name"),
    ("NOTATION", Builtin::QName, "a qualified name"),
    ("boolean", Builtin::Boolean, "a boolean"),
    ("decimal", Builtin::Decimal, "a number"),
    ("float", Builtin::Float, "a number"),
    ("double", Builtin::Double, "a number"),
    ("integer", Builtin::Integer(i128::MIN, i128::MAX), "a whole number"),
    ("nonNegativeInteger", Builtin::Integer(0, i128::MAX), "a whole number from 0 up"),
    ("positiveInteger", Builtin::Integer(1, i128::MAX), "a whole number from 1 up"),
    ("nonPositiveInteger", Builtin::Integer(i128::MIN, 0), "a whole number from 0 down"),
    ("negativeInteger", Builtin::Integer(i128::MIN, -1), "a whole number below 0"),
    ("long", Builtin::Integer(i64::MIN as i128, i64::MAX as i128), "a whole number of 64 bits"),
    ("int", Builtin::Integer(i32::MIN as i128, i32::MAX as i128), "a whole number of 32 bits"),
    ("short", Builtin::Integer(-32768, 32767), "a whole number from -32768 to 32767"),
    ("byte", Builtin::Integer(-128, 127), "a whole number from -128 to 127"),
    ("unsignedLong", Builtin::Integer(0, u64::MAX as i128), "a whole number from 0 to 2^64-1"),
    ("unsignedInt", Builtin::Integer(0, u32::MAX as i128), "a whole number from 0 to 2^32-1"),
    ("unsignedShort", Builtin::Integer(0, 65535), "a whole number from 0 to 65535"),
    ("unsignedByte", Builtin::Integer(0, 255), "a whole number from 0 to 255"),
    ("duration", Builtin::Duration, "a duration"),
    ("dateTime", Builtin::Temporal(TemporalKind::DateTime), "a date and time"),
    ("date", Builtin::Temporal(TemporalKind::Date), "a date"),
    ("time", Builtin::Temporal(TemporalKind::Time), "a time"),
    ("gYearMonth", Builtin::Temporal(TemporalKind::GYearMonth), "a year and month"),
    ("gYear", Builtin::Temporal(TemporalKind::GYear), "a year"),
    ("gMonthDay", Builtin::Temporal(TemporalKind::GMonthDay), "a month and day"),
    ("gDay", Builtin::Temporal(TemporalKind::GDay), "a day of the month"),
    ("gMonth", Builtin::Temporal(TemporalKind::GMonth), "a month"),
    ("hexBinary", Builtin::Hex, "hexadecimal data"),
    ("base64Binary", Builtin::Base64, "Base64 data"),
];

/// Whether `text` has the form of a language tag, such as `grc-Latn`.
pub fn is_language(text: &str) -> bool {
    text.split('-').enumerate().all(|(index, part)| {
        let legal = |byte: u8| byte.is_ascii_alphabetic() || index > 0 && byte.is_ascii_digit();
        (1..=8).contains(&part.len()) && part.bytes().all(legal)
    })
}

/// All methods take normalized text, and those after `check` take legal text.
impl Builtin {
    pub fn white_space(self) -> WhiteSpace {
        match self {
            Self::String => WhiteSpace::Preserve,
            Self::NormalizedString => WhiteSpace::Replace,
            _ => WhiteSpace::Collapse,
        }
    }

    /// The primitive type of the type `name`. Values of different ones are never equal.
    pub fn primitive(self, name: &'static str) -> &'static str {
        match self {
            Self::String | Self::NormalizedString | Self::Token | Self::Language => "string",
            Self::Name(_) | Self::Entity => "string",
            Self::Integer(..) => "decimal",
            _ => name,
        }
    }

    pub fn check(
        self,
        text: &str,
        dialect: Dialect,
        context: &dyn ValueContext,
    ) -> Result<(), Fault> {
        let legal = match self {
            Self::String | Self::NormalizedString | Self::Token => true,
            Self::Language => is_language(text),
            Self::Name(form) => return check_name(text, form),
            Self::Names(form) => {
                return text.split(' ').try_for_each(|name| check_name(name, form));
            }
            Self::Entity => context.is_unparsed_entity(text),
            Self::Entities => text.split(' ').all(|name| context.is_unparsed_entity(name)),
            Self::QName => return resolve(text, context).map(drop),
            Self::AnyUri => return uri::check(text).map_err(Fault::Reason),
            Self::Boolean => matches!(text, "true" | "false" | "1" | "0"),
            Self::Decimal => Decimal::parse(text).is_some(),
            Self::Integer(least, most) => Decimal::parse_integer(text)
                .is_some_and(|number| (least..=most).contains(&number.saturated())),
            Self::Float | Self::Double => is_floating(text),
            Self::Duration => {
                Fields::parse(text).is_some() && (dialect == Dialect::Jing || !text.contains(".S"))
            }
            Self::Temporal(kind) => return temporal(kind, text, dialect).map(drop),
            Self::Hex => decode_hex(text).is_some(),
            Self::Base64 => decode_base64(text).is_some(),
        };
        if legal { Ok(()) } else { Err(Fault::Form) }
    }

    /// A spelling that equal values share, if it is not the text itself.
    pub fn key(self, text: &str, dialect: Dialect, context: &dyn ValueContext) -> Option<String> {
        Some(match self {
            Self::QName => format!("{:?}", resolve(text, context).ok()?),
            Self::Boolean => matches!(text, "true" | "1").to_string(),
            Self::Decimal | Self::Integer(..) => Decimal::parse(text)?.to_string(),
            // Adding zero turns -0 into 0.
            Self::Float | Self::Double => format!("{:e}", self.floating(text)? + 0.0),
            Self::Duration if dialect == Dialect::Xerces => {
                format!("{:?}", Fields::parse(text)?.total()?)
            }
            Self::Duration => format!("{:?}", Fields::parse(text)?),
            Self::Temporal(kind) => {
                let value = temporal(kind, text, dialect).ok()?;
                format!("{} {}", value.instant(0), value.timezone.is_some())
            }
            Self::Hex => text.to_ascii_lowercase(),
            Self::Base64 => text.replace(' ', ""),
            _ => return None,
        })
    }

    fn floating(self, text: &str) -> Option<f64> {
        if self == Self::Float {
            text.parse::<f32>().ok().map(f64::from)
        } else {
            text.parse().ok()
        }
    }

    pub fn is_decimal(self) -> bool {
        matches!(self, Self::Decimal | Self::Integer(..))
    }

    pub fn is_ordered(self) -> bool {
        self.is_decimal()
            || matches!(
                self,
                Self::Float | Self::Double | Self::Duration | Self::Temporal(_)
            )
    }

    pub fn compare(self, one: &str, other: &str, dialect: Dialect) -> Option<Ordering> {
        match self {
            _ if one == other => Some(Ordering::Equal),
            Self::Float | Self::Double => self.floating(one)?.partial_cmp(&self.floating(other)?),
            Self::Duration => Fields::parse(one)?.compare(&Fields::parse(other)?),
            Self::Temporal(kind) => {
                let parse = |text| temporal(kind, text, dialect).ok();
                parse(one)?.compare(&parse(other)?)
            }
            _ => Some(Decimal::parse(one)?.compare(Decimal::parse(other)?)),
        }
    }

    /// What the length facets count, for the types that have them.
    pub fn length_unit(self) -> Option<&'static str> {
        match self {
            Self::Names(_) | Self::Entities => Some("items"),
            Self::Hex | Self::Base64 => Some("bytes"),
            Self::QName | Self::Boolean => None,
            _ => (!self.is_ordered()).then_some("characters"),
        }
    }

    pub fn length(self, text: &str) -> usize {
        match self {
            Self::Names(_) | Self::Entities => text.split(' ').count(),
            Self::Hex => text.len() / 2,
            Self::Base64 => decode_base64(text).map_or(0, |bytes| bytes.len()),
            _ => text.chars().count(),
        }
    }
}

fn temporal(kind: TemporalKind, text: &str, dialect: Dialect) -> Result<Temporal, Fault> {
    let value = match dialect {
        Dialect::Jing => Temporal::parse_for_schema(kind, text),
        Dialect::Xerces => Temporal::parse_as_xerces(kind, text),
    };
    value.map_err(Fault::Temporal)
}

fn check_name(text: &str, form: Form) -> Result<(), Fault> {
    match names::first_misfit(text, form) {
        Some((character, true)) => Err(Fault::FirstCharacter(character)),
        Some((character, false)) => Err(Fault::Character(character)),
        None if text.is_empty() => Err(Fault::Form),
        None => Ok(()),
    }
}

fn resolve<'a>(text: &'a str, context: &'a dyn ValueContext) -> Result<(&'a str, &'a str), Fault> {
    match text.split_once(':') {
        None if is_ncname(text) => Ok((context.namespace("").unwrap_or(""), text)),
        Some((prefix, local)) if is_ncname(prefix) && is_ncname(local) => {
            let namespace = context.namespace(prefix);
            Ok((
                namespace.ok_or(Fault::Reason("its prefix is not declared"))?,
                local,
            ))
        }
        _ => Err(Fault::Form),
    }
}
