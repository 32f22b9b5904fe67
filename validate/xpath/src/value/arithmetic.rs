//! Arithmetic on numbers, dates and durations.

use corpus_xsd::{DAY, Temporal, TemporalKind, days_in_month};
use rust_decimal::{Decimal, RoundingStrategy};

use super::cast::{cast, parse_decimal, to_decimal};
use super::compare::common_numeric_type;
use super::{Atomic, AtomicType as Type};
use crate::error::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    IntegerDivide,
    Modulo,
}

type Value = Atomic<'static>;

impl Operator {
    fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "div",
            Self::IntegerDivide => "idiv",
            Self::Modulo => "mod",
        }
    }

    /// Neither operand may be untyped.
    pub fn apply(self, left: &Atomic, right: &Atomic) -> Result<Value> {
        if let (Atomic::Integer(left, _), Atomic::Integer(right, _)) = (left, right) {
            return self.on_integers(*left, *right);
        }
        match common_numeric_type(left, right) {
            Some(Type::Double) => {
                self.on_floats(left.to_double(), right.to_double(), Atomic::Double)
            }
            Some(Type::Float) => {
                let narrow = |value: &Atomic| f64::from(value.to_double() as f32);
                self.on_floats(narrow(left), narrow(right), |result| {
                    Atomic::Float(result as f32)
                })
            }
            Some(_) => self.on_decimals(to_decimal(left)?, to_decimal(right)?),
            None => self.on_times(left, right).unwrap_or_else(|| {
                let (symbol, left, right) = (self.symbol(), left.describe(), right.describe());
                Err(Error::mistyped(format!(
                    "`{symbol}` cannot be applied to {left} and {right}"
                )))
            }),
        }
    }

    fn on_integers(self, left: i128, right: i128) -> Result<Value> {
        let result = match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            _ if right == 0 => return Err(division_by_zero()),
            Self::IntegerDivide => left.checked_div(right),
            Self::Modulo => left.checked_rem(right),
            Self::Divide => {
                return self.on_decimals(
                    to_decimal(&Atomic::integer(left))?,
                    to_decimal(&Atomic::integer(right))?,
                );
            }
        };
        result.map(Atomic::integer).ok_or_else(overflow)
    }

    fn on_decimals(self, left: Decimal, right: Decimal) -> Result<Value> {
        let result = match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            _ if right.is_zero() => return Err(division_by_zero()),
            Self::Modulo => left.checked_rem(right),
            Self::IntegerDivide => {
                return cast(
                    &Atomic::Decimal(left.checked_div(right).ok_or_else(overflow)?),
                    Type::Integer,
                );
            }
            Self::Divide => {
                // Saxon's precision, which shows in messages.
                let places = 18
                    + significant_scale(left)
                        .saturating_sub(significant_scale(right))
                        .max(0)
                        .unsigned_abs();
                left.checked_div(right).map(|exact| {
                    exact.round_dp_with_strategy(places, RoundingStrategy::MidpointTowardZero)
                })
            }
        };
        result.map(Atomic::Decimal).ok_or_else(overflow)
    }

    fn on_floats(self, left: f64, right: f64, wrap: fn(f64) -> Value) -> Result<Value> {
        Ok(wrap(match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
            Self::Modulo => left % right,
            Self::IntegerDivide if right == 0.0 => return Err(division_by_zero()),
            Self::IntegerDivide => {
                return cast(&wrap(left / right), Type::Integer).map_err(|_| overflow());
            }
        }))
    }

    /// `None` when the operator is not defined for the two types.
    fn on_times(self, left: &Atomic, right: &Atomic) -> Option<Result<Value>> {
        let signed = |amount: i128| {
            if self == Self::Subtract {
                amount.saturating_neg()
            } else {
                amount
            }
        };
        let is_additive = matches!(self, Self::Add | Self::Subtract);
        match (left, right, span(left), span(right)) {
            (_, _, Some((kind, one)), Some((other_kind, other))) if kind == other_kind => {
                match self {
                    Self::Divide => Some(self.on_integers(one, other)),
                    _ => is_additive.then(|| duration(kind, one.checked_add(signed(other)))),
                }
            }
            (_, factor, Some((kind, amount)), None) if factor.is_numeric() => {
                matches!(self, Self::Multiply | Self::Divide)
                    .then(|| self.scale(kind, amount, factor.to_double()))
            }
            (factor, _, None, Some(_)) if factor.is_numeric() && self == Self::Multiply => {
                self.on_times(right, left)
            }
            (_, Atomic::Temporal(_), Some(_), _) if self == Self::Add => self.on_times(right, left),
            (Atomic::Temporal(start), _, _, Some((kind, amount)))
                if is_additive && is_point(start) =>
            {
                let moved = match kind {
                    Type::DayTimeDuration => add_nanoseconds(*start, signed(amount)),
                    _ if start.kind == TemporalKind::Time => return None,
                    _ => add_months(*start, signed(amount)),
                };
                Some(moved.map(Atomic::Temporal).ok_or_else(date_overflow))
            }
            (Atomic::Temporal(end), Atomic::Temporal(start), ..) => {
                (self == Self::Subtract && end.kind == start.kind && is_point(end))
                    .then(|| Ok(Atomic::nanoseconds(end.instant(0) - start.instant(0))))
            }
            _ => None,
        }
    }

    fn scale(self, kind: Type, amount: i128, factor: f64) -> Result<Value> {
        if factor.is_nan() {
            return Err(Error::new(
                "FOCA0005",
                "a duration cannot be multiplied or divided by NaN",
            ));
        }
        // Decimals keep 2.1 times an hour exact; doubles serve for what is out of their range.
        let exact = || {
            let amount = Decimal::try_from_i128_with_scale(amount, 0).ok()?;
            let factor = factor
                .is_finite()
                .then(|| parse_decimal(&factor.to_string()).ok())??;
            let result = if self == Self::Divide {
                amount.checked_div(factor)
            } else {
                amount.checked_mul(factor)
            };
            Some(
                result?
                    .checked_add(Decimal::new(5, 1))?
                    .floor()
                    .normalize()
                    .mantissa(),
            )
        };
        let rough = || {
            let result = if self == Self::Divide {
                amount as f64 / factor
            } else {
                amount as f64 * factor
            };
            (result.abs() < 1e30).then(|| (result + 0.5).floor() as i128)
        };
        duration(kind, exact().or_else(rough))
    }
}

/// The number of fraction digits, or minus the number of zeros at the end of a whole number.
fn significant_scale(value: Decimal) -> i32 {
    let value = value.normalize();
    let (mut digits, mut scale) = (value.mantissa(), value.scale().cast_signed());
    while digits != 0 && digits % 10 == 0 {
        (digits, scale) = (digits / 10, scale - 1);
    }
    scale
}

pub(crate) fn negate(number: &Atomic) -> Result<Value> {
    Operator::Multiply.apply(number, &Atomic::integer(-1))
}

/// The type and length of a duration that takes part in arithmetic.
fn span(value: &Atomic) -> Option<(Type, i128)> {
    match *value {
        Atomic::Duration {
            kind: kind @ Type::YearMonthDuration,
            months,
            ..
        } => Some((kind, months.into())),
        Atomic::Duration {
            kind: kind @ Type::DayTimeDuration,
            nanoseconds,
            ..
        } => Some((kind, nanoseconds)),
        _ => None,
    }
}

fn duration(kind: Type, amount: Option<i128>) -> Result<Value> {
    let value = match kind {
        Type::YearMonthDuration => amount
            .and_then(|months| i64::try_from(months).ok())
            .map(Atomic::months),
        _ => amount.map(Atomic::nanoseconds),
    };
    value.ok_or_else(|| Error::new("FODT0002", "the duration is too long"))
}

fn is_point(value: &Temporal) -> bool {
    matches!(
        value.kind,
        TemporalKind::DateTime | TemporalKind::Date | TemporalKind::Time
    )
}

fn add_nanoseconds(start: Temporal, amount: i128) -> Option<Temporal> {
    let amount = if start.kind == TemporalKind::Time {
        amount % DAY
    } else {
        amount
    };
    Temporal::from_instant(
        start.kind,
        start.instant(0).checked_add(amount)?,
        start.timezone,
    )
}

fn add_months(start: Temporal, amount: i128) -> Option<Temporal> {
    let months = i128::from(start.year) * 12 + i128::from(start.month) - 1 + amount;
    let year = i64::from(i32::try_from(months.div_euclid(12)).ok()?);
    let month = u8::try_from(months.rem_euclid(12) + 1).ok()?;
    Some(Temporal {
        year,
        month,
        day: start.day.min(days_in_month(year, month)),
        ..start
    })
}

fn division_by_zero() -> Box<Error> {
    Error::new("FOAR0001", "division by zero")
}

pub(crate) fn overflow() -> Box<Error> {
    Error::new("FOAR0002", "the result is too large or not a number")
}

pub(crate) fn date_overflow() -> Box<Error> {
    Error::new("FODT0001", "the date is out of range")
}
