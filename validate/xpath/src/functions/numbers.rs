//! Functions on one number.

use rust_decimal::{Decimal, RoundingStrategy};

use super::{Call, Function, Implied, Outcome};
use crate::error::Result;
use crate::value::arithmetic::{negate, overflow};
use crate::value::cast::{cast, to_decimal};
use crate::value::{Atomic, AtomicType, Sequence};

pub(super) const TABLE: &[Function] = &[
    Function::any("number", 0..=1, |call| {
        Ok(Atomic::Double(call.value(0)?.map_or(f64::NAN, |value| value.to_double())).into())
    })
    .implying(Implied::Item),
    Function::any("abs", 1..=1, |call| match call.number(0)? {
        Some(Atomic::Integer(value, _)) if value < 0 => Ok(negate(&Atomic::integer(value))?.into()),
        number => Ok(number
            .map(|number| apply(number, |value| value.abs(), f64::abs))
            .into()),
    }),
    Function::any("floor", 1..=1, |call| {
        Ok(call
            .number(0)?
            .map(|number| apply(number, |value| value.floor(), f64::floor))
            .into())
    }),
    Function::any("ceiling", 1..=1, |call| {
        Ok(call
            .number(0)?
            .map(|number| apply(number, |value| value.ceil(), f64::ceil))
            .into())
    }),
    Function::any("round", 1..=2, |call| round(call, false)),
    Function::any("round-half-to-even", 1..=2, |call| round(call, true)),
];

/// Applies an operation that keeps a number's type and leaves an integer as it is.
fn apply(
    number: Atomic<'_>,
    on_decimal: fn(Decimal) -> Decimal,
    on_double: fn(f64) -> f64,
) -> Atomic<'_> {
    match number {
        Atomic::Integer(value, _) => Atomic::integer(value),
        Atomic::Decimal(value) => Atomic::Decimal(on_decimal(value)),
        Atomic::Float(value) => Atomic::Float(on_double(value.into()) as f32),
        other => Atomic::Double(on_double(other.to_double())),
    }
}

pub(super) fn round_half_up(value: f64) -> f64 {
    let nearest = value.round();
    if value - nearest == 0.5 {
        (nearest + 1.0).copysign(value)
    } else {
        nearest
    }
}

fn round<'a>(call: &mut Call<'_, 'a>, ties_to_even: bool) -> Outcome<'a> {
    let Some(number) = call.number(0)? else {
        return Ok(Sequence::Empty);
    };
    let places = if call.has(1) { call.integer(1)? } else { 0 };
    call.session.budget.spend(32)?;
    Ok(match number {
        Atomic::Integer(value, _) if places >= 0 => Atomic::integer(value),
        Atomic::Integer(..) => cast(
            &round_exactly(&number, places, ties_to_even)?,
            AtomicType::Integer,
        )?,
        Atomic::Decimal(_) => round_exactly(&number, places, ties_to_even)?,
        _ if places == 0 => apply(
            number,
            |value| value,
            if ties_to_even {
                f64::round_ties_even
            } else {
                round_half_up
            },
        ),
        // What no decimal can hold has no digits at the places that can be asked for.
        _ => match round_exactly(&number, places, ties_to_even) {
            Ok(rounded) if places < Decimal::MAX_SCALE.into() => cast(
                &Atomic::Double(rounded.to_double().copysign(number.to_double())),
                number.kind(),
            )?,
            _ => number,
        },
    }
    .into())
}

fn round_exactly(number: &Atomic, places: i128, ties_to_even: bool) -> Result<Atomic<'static>> {
    let value = to_decimal(number)?;
    let strategy = match value.is_sign_negative() {
        _ if ties_to_even => RoundingStrategy::MidpointNearestEven,
        true => RoundingStrategy::MidpointTowardZero,
        false => RoundingStrategy::MidpointAwayFromZero,
    };
    let distance = u32::try_from(places.unsigned_abs()).unwrap_or(u32::MAX);
    let rounded = match places {
        0.. => Some(value.round_dp_with_strategy(distance, strategy)),
        _ if distance > Decimal::MAX_SCALE => Some(Decimal::ZERO),
        _ => {
            let unit = Decimal::from_i128_with_scale(10_i128.pow(distance), 0);
            value
                .checked_div(unit)
                .and_then(|units| units.round_dp_with_strategy(0, strategy).checked_mul(unit))
        }
    };
    rounded.map(Atomic::Decimal).ok_or_else(overflow)
}
