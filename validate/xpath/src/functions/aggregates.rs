//! Functions that reduce a sequence to one value.

use std::cmp::Ordering;

use super::{Call, Function, Outcome};
use crate::error::{Error, Result};
use crate::value::arithmetic::Operator;
use crate::value::cast::{cast, untyped_to};
use crate::value::compare::{common_numeric_type, incomparable, relate};
use crate::value::{Atomic, AtomicType as Type, Sequence};

pub(super) const TABLE: &[Function] = &[
    Function::any("count", 1..=1, |call| {
        Ok(Atomic::count(call.sequence(0)?.len()).into())
    }),
    Function::any("sum", 1..=2, |call| {
        let source = call.sequence(0)?;
        match sum_of(call, &source)? {
            None if call.has(1) => call.value(1).map(Sequence::from),
            total => Ok(total.unwrap_or(Atomic::integer(0)).into()),
        }
    }),
    Function::any("avg", 1..=1, |call| {
        let source = call.sequence(0)?;
        Ok(sum_of(call, &source)?
            .map(|total| Operator::Divide.apply(&total, &Atomic::count(source.len())))
            .transpose()?
            .into())
    }),
    Function::any("min", 1..=2, |call| extreme(call, Ordering::Less)),
    Function::any("max", 1..=2, |call| extreme(call, Ordering::Greater)),
];

fn sum_of<'a>(call: &mut Call<'_, 'a>, source: &Sequence<'a>) -> Result<Option<Atomic<'a>>> {
    match call.session.total(source) {
        None => total(numbers(call, source)?),
        known => Ok(known),
    }
}

/// The values of a sequence, with the untyped ones as doubles.
fn numbers<'a>(call: &mut Call<'_, 'a>, source: &Sequence<'a>) -> Result<Vec<Atomic<'a>>> {
    let values = call.session.atomize_all(source)?;
    call.session.budget.spend(8 * values.len())?;
    values
        .into_iter()
        .map(|value| untyped_to(value, Type::Double))
        .collect()
}

fn total(values: Vec<Atomic<'_>>) -> Result<Option<Atomic<'_>>> {
    let family = |value: &Atomic| match value.kind() {
        kind @ (Type::YearMonthDuration | Type::DayTimeDuration) => Some(kind),
        _ => value.is_numeric().then_some(Type::Numeric),
    };
    let first = values.first().and_then(family);
    if let Some(stray) = values
        .iter()
        .find(|value| first.is_none() || family(value) != first)
    {
        return Err(Error::new(
            "FORG0006",
            format!("{} cannot be added up here", stray.describe()),
        ));
    }
    let mut values = values.into_iter();
    values
        .next()
        .map(|first| values.try_fold(first, |total, value| Operator::Add.apply(&total, &value)))
        .transpose()
}

fn extreme<'a>(call: &mut Call<'_, 'a>, wanted: Ordering) -> Outcome<'a> {
    let source = call.sequence(0)?;
    let known = call.session.extreme(&source, wanted);
    let values = numbers(call, &known.map_or(source, Sequence::from))?;
    call.check_collation(1)?;
    let Some(mut best) = values.first().cloned() else {
        return Ok(Sequence::Empty);
    };
    for value in values {
        let ordering =
            relate(&value, &best, true).ok_or_else(|| incomparable("FORG0006", &value, &best))?;
        let promoted = match common_numeric_type(&value, &best) {
            Some(kind @ (Type::Double | Type::Float)) => Some(kind),
            None if (value.kind() == Type::AnyUri) != (best.kind() == Type::AnyUri) => {
                Some(Type::String)
            }
            _ => None,
        };
        if ordering == Some(wanted) || value.is_nan() {
            best = value;
        }
        if let Some(kind) = promoted.filter(|kind| !best.kind().is_a(*kind)) {
            best = cast(&best, kind)?;
        }
    }
    Ok(best.into())
}
