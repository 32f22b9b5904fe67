//! Comparing two atomic values.

use std::cmp::Ordering;

use corpus_xml::same_text;
use corpus_xsd::TemporalKind;

use super::cast::{cast, to_decimal};
use super::{Atomic, AtomicType as Type};
use crate::error::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    pub fn needs_order(self) -> bool {
        !matches!(self, Self::Equal | Self::NotEqual)
    }

    /// The comparison that holds when the operands change places.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            Self::Equal | Self::NotEqual => self,
        }
    }

    /// `None` stands for values that are neither equal nor ordered, such as NaN and any number.
    #[inline]
    pub fn holds(self, ordering: Option<Ordering>) -> bool {
        let Some(ordering) = ordering else {
            return self == Self::NotEqual;
        };
        match self {
            Self::Equal => ordering.is_eq(),
            Self::NotEqual => ordering.is_ne(),
            Self::Less => ordering.is_lt(),
            Self::LessOrEqual => ordering.is_le(),
            Self::Greater => ordering.is_gt(),
            Self::GreaterOrEqual => ordering.is_ge(),
        }
    }

    /// As `eq`, `lt` and the like: an untyped value counts as a string.
    #[inline]
    pub fn of_values(self, left: &Atomic, right: &Atomic) -> Result<bool> {
        match relate(left, right, self.needs_order()) {
            Some(ordering) => Ok(self.holds(ordering)),
            None => Err(incomparable("XPTY0004", left, right)),
        }
    }

    /// As `=`, `<` and the like on one pair: an untyped value takes the other's type.
    pub fn of_pair(self, left: &Atomic, right: &Atomic) -> Result<bool> {
        let type_for = |other: &Atomic| {
            if other.is_numeric() {
                Type::Double
            } else {
                other.kind()
            }
        };
        match (left, right) {
            (Atomic::String(..), Atomic::String(..)) => self.of_values(left, right),
            _ if left.is_untyped() => self.of_values(&cast(left, type_for(right))?, right),
            _ if right.is_untyped() => self.of_values(left, &cast(right, type_for(left))?),
            _ => self.of_values(left, right),
        }
    }

    /// As [`Self::of_pair`], by the rules of XPath 1.0.
    pub fn of_pair_compatibly(self, left: &Atomic, right: &Atomic) -> Result<bool> {
        let is_old_type = |value: &Atomic| matches!(value, Atomic::String(..) | Atomic::Boolean(_));
        let orders_as_numbers = self.needs_order() && is_old_type(left) && is_old_type(right);
        if orders_as_numbers || left.is_numeric() || right.is_numeric() {
            Ok(self.holds(left.to_double().partial_cmp(&right.to_double())))
        } else if left.kind() == Type::String || right.kind() == Type::String {
            Ok(self.holds(Some((*left.text()).cmp(&right.text()))))
        } else {
            self.of_pair(left, right)
        }
    }
}

pub(crate) fn incomparable(code: &'static str, left: &Atomic, right: &Atomic) -> Box<Error> {
    Error::new(
        code,
        format!(
            "{} cannot be compared with {}",
            left.describe(),
            right.describe()
        ),
    )
}

/// Whether `eq` holds. Values that cannot be compared are unequal.
pub(crate) fn equal(left: &Atomic, right: &Atomic) -> bool {
    relate(left, right, false) == Some(Some(Ordering::Equal))
}

/// As [`equal`], but NaN is the same as NaN.
pub(crate) fn same(left: &Atomic, right: &Atomic) -> bool {
    equal(left, right) || (left.is_nan() && right.is_nan())
}

/// How two values stand to each other, or `None` if their types do not allow the question.
pub(crate) fn relate(left: &Atomic, right: &Atomic, needs_order: bool) -> Option<Option<Ordering>> {
    use Atomic::{Binary, Boolean, Duration, Integer, QName, String, Temporal};
    let equality = |is_equal: bool| (!needs_order).then_some(is_equal.then_some(Ordering::Equal));
    let ordering = match (left, right) {
        (String(left, _), String(right, _)) if !needs_order => {
            return equality(same_text(left, right));
        }
        (String(left, _), String(right, _)) => (**left).cmp(right),
        (Integer(left, _), Integer(right, _)) => left.cmp(right),
        (Boolean(left), Boolean(right)) => left.cmp(right),
        (Temporal(left), Temporal(right)) if left.kind == right.kind => {
            let ordering = left.instant(0).cmp(&right.instant(0));
            if !matches!(
                left.kind,
                TemporalKind::DateTime | TemporalKind::Date | TemporalKind::Time
            ) {
                return equality(ordering.is_eq());
            }
            ordering
        }
        (
            Duration {
                kind,
                months,
                nanoseconds,
            },
            Duration {
                kind: other_kind,
                months: other_months,
                nanoseconds: other_nanoseconds,
            },
        ) => {
            let ordering = (months, nanoseconds).cmp(&(other_months, other_nanoseconds));
            if kind != other_kind || *kind == Type::Duration {
                return equality(ordering.is_eq());
            }
            ordering
        }
        (QName(left), QName(right)) => {
            return equality(left.local == right.local && left.namespace == right.namespace);
        }
        (Binary(left, kind), Binary(right, other_kind)) if kind == other_kind => left.cmp(right),
        _ => {
            return Some(order_numbers(
                left,
                right,
                common_numeric_type(left, right)?,
            ));
        }
    };
    Some(Some(ordering))
}

/// The type to which two numbers are promoted.
pub(crate) fn common_numeric_type(left: &Atomic, right: &Atomic) -> Option<Type> {
    use Atomic::{Decimal, Double, Float};
    (left.is_numeric() && right.is_numeric()).then_some(match (left, right) {
        (Double(_), _) | (_, Double(_)) => Type::Double,
        (Float(_), _) | (_, Float(_)) => Type::Float,
        (Decimal(_), _) | (_, Decimal(_)) => Type::Decimal,
        _ => Type::Integer,
    })
}

fn order_numbers(left: &Atomic, right: &Atomic, common: Type) -> Option<Ordering> {
    if common == Type::Float {
        return (left.to_double() as f32).partial_cmp(&(right.to_double() as f32));
    }
    if common == Type::Decimal
        && let (Ok(left), Ok(right)) = (to_decimal(left), to_decimal(right))
    {
        return Some(left.cmp(&right));
    }
    left.to_double().partial_cmp(&right.to_double())
}

/// A hashable stand-in for a value: equal values have equal fingerprints.
#[derive(PartialEq, Eq, Hash)]
pub(crate) enum Fingerprint {
    Text(Box<str>),
    Number(u64),
    Instant(Type, i128),
    Duration(i64, i128),
    Other(Type, Box<str>),
}

impl Fingerprint {
    pub fn of(value: &Atomic) -> Self {
        match value {
            Atomic::String(text, _) => Self::Text((**text).into()),
            Atomic::Temporal(moment) => Self::Instant(value.kind(), moment.instant(0)),
            Atomic::Duration {
                months,
                nanoseconds,
                ..
            } => Self::Duration(*months, *nanoseconds),
            Atomic::QName(name) => Self::Other(
                Type::QName,
                format!("{{{}}}{}", name.namespace, name.local).into(),
            ),
            Atomic::Boolean(_) | Atomic::Binary(..) => {
                Self::Other(value.kind(), (*value.text()).into())
            }
            number => Self::of_number(number.to_double()),
        }
    }

    pub fn of_number(value: f64) -> Self {
        // Adding zero turns a negative zero into a positive one.
        Self::Number(if value.is_nan() {
            u64::MAX
        } else {
            (value + 0.0).to_bits()
        })
    }
}
