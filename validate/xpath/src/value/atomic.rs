//! Atomic values.

use std::sync::Arc;

use corpus_xsd::Temporal;
use rust_decimal::Decimal;

use super::{AtomicType, Text, lexical};
use crate::error::quote;

#[derive(Clone)]
pub(crate) enum Atomic<'a> {
    /// A string of any string type, a URI or an untyped value.
    String(Text<'a>, AtomicType),
    Boolean(bool),
    Integer(i128, AtomicType),
    Decimal(Decimal),
    Float(f32),
    Double(f64),
    Temporal(Temporal),
    Duration {
        kind: AtomicType,
        months: i64,
        nanoseconds: i128,
    },
    QName(Arc<QName>),
    Binary(Arc<[u8]>, AtomicType),
}

/// A name whose parts are empty when they are absent.
pub(crate) struct QName {
    pub prefix: String,
    pub namespace: String,
    pub local: String,
}

impl<'a> Atomic<'a> {
    pub fn string(text: impl Into<Text<'a>>) -> Self {
        Self::String(text.into(), AtomicType::String)
    }

    pub fn uri(text: impl Into<Text<'a>>) -> Self {
        Self::String(text.into(), AtomicType::AnyUri)
    }

    pub fn integer(value: impl Into<i128>) -> Self {
        Self::Integer(value.into(), AtomicType::Integer)
    }

    pub fn count(value: usize) -> Self {
        Self::integer(value as u64)
    }

    pub fn months(months: i64) -> Self {
        Self::Duration {
            kind: AtomicType::YearMonthDuration,
            months,
            nanoseconds: 0,
        }
    }

    pub fn nanoseconds(nanoseconds: i128) -> Self {
        Self::Duration {
            kind: AtomicType::DayTimeDuration,
            months: 0,
            nanoseconds,
        }
    }

    pub fn qname(prefix: &str, namespace: &str, local: &str) -> Self {
        Self::QName(Arc::new(QName {
            prefix: prefix.into(),
            namespace: namespace.into(),
            local: local.into(),
        }))
    }

    pub fn kind(&self) -> AtomicType {
        match self {
            Self::String(_, kind)
            | Self::Integer(_, kind)
            | Self::Binary(_, kind)
            | Self::Duration { kind, .. } => *kind,
            Self::Boolean(_) => AtomicType::Boolean,
            Self::Decimal(_) => AtomicType::Decimal,
            Self::Float(_) => AtomicType::Float,
            Self::Double(_) => AtomicType::Double,
            Self::Temporal(value) => value.kind.into(),
            Self::QName(_) => AtomicType::QName,
        }
    }

    pub fn is_untyped(&self) -> bool {
        matches!(self, Self::String(_, AtomicType::Untyped))
    }

    pub fn is_numeric(&self) -> bool {
        matches!(
            self,
            Self::Integer(..) | Self::Decimal(_) | Self::Float(_) | Self::Double(_)
        )
    }

    pub fn is_nan(&self) -> bool {
        match self {
            Self::Float(value) => value.is_nan(),
            Self::Double(value) => value.is_nan(),
            _ => false,
        }
    }

    /// The value as `number()` gives it: NaN for what is not a number.
    pub fn to_double(&self) -> f64 {
        match self {
            Self::Integer(value, _) => *value as f64,
            // The decimal's own conversion is not correctly rounded.
            Self::Decimal(value) => value.to_string().parse().unwrap_or(f64::NAN),
            Self::Float(value) => f64::from(*value),
            Self::Double(value) => *value,
            Self::Boolean(value) => f64::from(*value),
            Self::String(_, AtomicType::AnyUri) => f64::NAN,
            Self::String(text, _) => corpus_xsd::parse_double(text).unwrap_or(f64::NAN),
            _ => f64::NAN,
        }
    }

    /// The effective boolean value, for the types that have one.
    pub fn truth(&self) -> Option<bool> {
        Some(match self {
            Self::Boolean(value) => *value,
            Self::String(text, _) => !text.is_empty(),
            Self::Integer(value, _) => *value != 0,
            Self::Decimal(value) => !value.is_zero(),
            Self::Float(value) => *value != 0.0 && !value.is_nan(),
            Self::Double(value) => *value != 0.0 && !value.is_nan(),
            _ => return None,
        })
    }

    /// The value cast to a string.
    pub fn text(&self) -> Text<'a> {
        match self {
            Self::String(text, _) => text.clone(),
            Self::Boolean(value) => if *value { "true" } else { "false" }.into(),
            Self::Integer(value, _) => value.to_string().into(),
            Self::Decimal(value) => value.normalize().to_string().into(),
            Self::Float(value) => lexical::floating(*value).into(),
            Self::Double(value) => lexical::floating(*value).into(),
            Self::Temporal(value) => value.to_string().into(),
            Self::Duration {
                kind,
                months,
                nanoseconds,
            } => lexical::duration(*kind, *months, *nanoseconds).into(),
            Self::QName(name) if name.prefix.is_empty() => name.local.clone().into(),
            Self::QName(name) => format!("{}:{}", name.prefix, name.local).into(),
            Self::Binary(bytes, AtomicType::HexBinary) => lexical::hex(bytes).into(),
            Self::Binary(bytes, _) => lexical::base64(bytes).into(),
        }
    }

    /// The value and its type, for a message.
    pub fn describe(&self) -> String {
        format!("the {} {}", self.kind(), quote(&self.text()))
    }

    pub fn heap_size(&self) -> usize {
        match self {
            Self::String(text, _) => text.heap_size(),
            Self::Binary(bytes, _) => bytes.len(),
            Self::QName(name) => {
                size_of::<QName>() + name.prefix.len() + name.namespace.len() + name.local.len()
            }
            _ => 0,
        }
    }

    /// A copy that borrows its text, so that threads do not contend for a reference count.
    #[inline]
    pub fn borrowed(&self) -> Atomic<'_> {
        match self {
            Self::String(text, kind) => Atomic::String(Text::Borrowed(text), *kind),
            other => other.clone(),
        }
    }

    pub fn into_owned(self) -> Atomic<'static> {
        match self {
            Self::String(text, kind) => Atomic::String(text.into_owned(), kind),
            Self::Boolean(value) => Atomic::Boolean(value),
            Self::Integer(value, kind) => Atomic::Integer(value, kind),
            Self::Decimal(value) => Atomic::Decimal(value),
            Self::Float(value) => Atomic::Float(value),
            Self::Double(value) => Atomic::Double(value),
            Self::Temporal(value) => Atomic::Temporal(value),
            Self::Duration {
                kind,
                months,
                nanoseconds,
            } => Atomic::Duration {
                kind,
                months,
                nanoseconds,
            },
            Self::QName(name) => Atomic::QName(name),
            Self::Binary(bytes, kind) => Atomic::Binary(bytes, kind),
        }
    }
}
