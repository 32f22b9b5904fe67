//! Functions on sequences of any items.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::ops::Range;

use corpus_xml::{Node, NodeKind};
use smallvec::SmallVec;

use super::strings::selected_range;
use super::{Call, Function, Implied, Outcome};
use crate::error::{Error, Result};
use crate::eval::Session;
use crate::syntax::Uses;
use crate::value::compare::{Fingerprint, equal, incomparable, relate, same};
use crate::value::{Atomic, AtomicType, Item, Sequence};

pub(super) const TABLE: &[Function] = &[
    Function::plain("exists", 1..=1, |call| Ok(call.exists(0)?.into())),
    Function::plain("empty", 1..=1, |call| Ok((!call.exists(0)?).into())),
    Function::any("position", 0..=0, |call| {
        call.focus
            .item()
            .map(|_| Atomic::count(call.focus.position).into())
    })
    .using(Uses::POSITION),
    Function::any("last", 0..=0, |call| {
        call.focus
            .item()
            .map(|_| Atomic::count(call.focus.size).into())
    })
    .using(Uses::POSITION),
    Function::any("data", 0..=1, |call| {
        let items = call.sequence(0)?;
        if let Some(values) = call.session.atomized(&items) {
            return Ok(values);
        }
        let values = call.session.atomize_all(&items)?.into_iter();
        Ok(Vec::from_iter(values.map(Item::Atomic)).into())
    })
    .implying(Implied::Item),
    Function::any("distinct-values", 1..=2, distinct_values),
    Function::any("index-of", 2..=3, index_of),
    Function::any("head", 1..=1, |call| Ok(call.sequence(0)?.get(0).into())),
    Function::any("tail", 1..=1, |call| {
        let items = call.sequence(0)?;
        give_part(call, &items, std::slice::from_ref(&(1..items.len())))
    }),
    Function::any("reverse", 1..=1, |call| {
        let items = call.sequence(0)?;
        match call.session.reversed(&items) {
            Some(reversed) => Ok(reversed),
            None => call.give_items(items.iter().rev()),
        }
    }),
    Function::any("subsequence", 2..=3, |call| {
        let (items, range) = (call.sequence(0)?, selected_range(call)?);
        give_part(call, &items, &[range])
    }),
    Function::any("remove", 2..=2, |call| {
        let (items, removed) = (call.sequence(0)?, call.integer(1)?);
        let index = usize::try_from(removed.saturating_sub(1)).unwrap_or(usize::MAX);
        give_part(
            call,
            &items,
            &[0..index, index.saturating_add(1)..usize::MAX],
        )
    }),
    Function::any("insert-before", 3..=3, |call| {
        let (items, position, inserted) = (call.sequence(0)?, call.integer(1)?, call.sequence(2)?);
        let index = usize::try_from(position.max(1) - 1).unwrap_or(usize::MAX);
        call.give_items(
            items
                .iter()
                .take(index)
                .chain(inserted.iter())
                .chain(items.iter().skip(index)),
        )
    }),
    Function::any("sort", 1..=1, sort),
    Function::any("unordered", 1..=1, |call| call.sequence(0)),
    Function::any("trace", 1..=2, |call| call.sequence(0)),
    Function::any("zero-or-one", 1..=1, |call| {
        of_length(call, "FORG0003", |length| length <= 1)
    }),
    Function::any("one-or-more", 1..=1, |call| {
        of_length(call, "FORG0004", |length| length >= 1)
    }),
    Function::any("exactly-one", 1..=1, |call| {
        of_length(call, "FORG0005", |length| length == 1)
    }),
    Function::plain("deep-equal", 2..=3, deep_equal),
    Function::any("error", 0..=3, raise),
];

/// The items at some ascending ranges of indexes, which may reach beyond the sequence.
fn give_part<'a>(
    call: &mut Call<'_, 'a>,
    items: &Sequence<'a>,
    ranges: &[Range<usize>],
) -> Outcome<'a> {
    if let Some(part) = call.session.pick(items, ranges) {
        return Ok(part);
    }
    let items_at = |range: &Range<usize>| range.clone().map_while(|index| items.get(index));
    call.give_items(ranges.iter().flat_map(items_at))
}

fn of_length<'a>(
    call: &mut Call<'_, 'a>,
    code: &'static str,
    is_allowed: fn(usize) -> bool,
) -> Outcome<'a> {
    match call.sequence(0)? {
        items if is_allowed(items.len()) => Ok(items),
        items => Err(Error::new(
            code,
            format!(
                "{}() was given {}",
                call.callee.function.name,
                items.describe()
            ),
        )),
    }
}

fn raise<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let name = call.typed(0, AtomicType::QName)?;
    let message = call
        .optional_string(1)?
        .map_or("error() was called".into(), |text| {
            corpus_xml::normalize_space(&text).into_owned()
        });
    let mut error = Error::new("FOER0000", message);
    if let Some(Atomic::QName(name)) = name {
        error.code = name.local.clone().into();
    }
    Err(error)
}

fn distinct_values<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let source = call.sequence(0)?;
    call.check_collation(1)?;
    if let Some(distinct) = call.session.distinct(&source) {
        return Ok(distinct);
    }
    let values = call.session.atomize_all(&source)?;
    // A decimal equals the float that it rounds to.
    let has_floats = values.iter().any(|value| matches!(value, Atomic::Float(_)));
    let mut seen: HashMap<Fingerprint, SmallVec<[&Atomic; 1]>> = HashMap::new();
    let mut distinct = Vec::new();
    for value in &values {
        let fingerprint = match has_floats && value.is_numeric() {
            true => Fingerprint::of_number((value.to_double() as f32).into()),
            false => Fingerprint::of(value),
        };
        let alike = seen.entry(fingerprint).or_default();
        call.session.budget.spend(24 + 8 * alike.len())?;
        if !alike.iter().any(|other| same(other, value)) {
            let copied = if let Atomic::String(text, _) = value {
                text.len()
            } else {
                0
            };
            call.session
                .budget
                .allocate(copied + size_of::<Fingerprint>())?;
            alike.push(value);
            distinct.push(Item::Atomic(value.clone()));
        }
    }
    Ok(distinct.into())
}

fn index_of<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let (source, sought) = (call.sequence(0)?, call.value(1)?);
    let sought = call.required(1, sought)?;
    call.check_collation(2)?;
    if let Some(positions) = call.session.positions_of(&source, &sought) {
        return Ok(positions);
    }
    let values = call.session.atomize_all(&source)?;
    call.give_items(
        values
            .iter()
            .zip(1..)
            .filter(|(value, _)| equal(value, &sought))
            .map(|(_, position)| Item::Atomic(Atomic::count(position))),
    )
}

fn sort<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let items = call.sequence(0)?;
    let keys = call.session.atomize_all(&items)?;
    if let [first, rest @ ..] = keys.as_slice()
        && let Some(stray) = rest.iter().find(|key| relate(first, key, true).is_none())
    {
        return Err(incomparable("XPTY0004", first, stray));
    }
    call.session
        .budget
        .spend(4 * keys.len() * keys.len().max(1).ilog2() as usize)?;
    let mut order: Vec<usize> = (0..keys.len()).collect();
    // Promotion between numeric types is not transitive, so all numbers are compared as doubles.
    let rank = |key: &Atomic| {
        if key.is_nan() {
            -f64::NAN
        } else {
            key.to_double() + 0.0
        }
    };
    order.sort_by(|&left, &right| match (&keys[left], &keys[right]) {
        (left, right) if left.is_numeric() => rank(left).total_cmp(&rank(right)),
        (left, right) => relate(left, right, true)
            .flatten()
            .unwrap_or(Ordering::Equal),
    });
    call.give_items(order.into_iter().filter_map(|index| items.get(index)))
}

fn deep_equal<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let (left, right) = (call.sequence(0)?, call.sequence(1)?);
    call.check_collation(2)?;
    if left.len() != right.len() {
        return Ok(false.into());
    }
    for pair in left.iter().zip(right.iter()) {
        let is_equal = match pair {
            (Item::Node(left), Item::Node(right)) => equal_trees(call.session, left, right)?,
            (left @ Item::Atomic(_), right @ Item::Atomic(_)) => {
                same(&call.session.atomize(left)?, &call.session.atomize(right)?)
            }
            _ => false,
        };
        if !is_equal {
            return Ok(false.into());
        }
    }
    Ok(true.into())
}

fn equal_trees<'a>(session: &mut Session<'a>, left: Node<'a>, right: Node<'a>) -> Result<bool> {
    let content = |node: Node<'a>| {
        node.children()
            .filter(|child| matches!(child.kind(), NodeKind::Element | NodeKind::Text))
    };
    let mut pending = vec![(left, right)];
    while let Some((left, right)) = pending.pop() {
        let attributes = left.attributes().count();
        session.budget.spend(
            8 + attributes * attributes
                + left.children().count()
                + right.children().count()
                + left.value().len(),
        )?;
        let is_alike = left.kind() == right.kind()
            && (left.namespace(), left.local_name()) == (right.namespace(), right.local_name())
            && left.value() == right.value()
            && attributes == right.attributes().take(attributes + 1).count()
            && left.attributes().all(|attribute| {
                right.attribute_ns(attribute.namespace(), attribute.local_name())
                    == Some(attribute.value())
            })
            && content(left).count() == content(right).count();
        if !is_alike {
            return Ok(false);
        }
        pending.extend(content(left).zip(content(right)));
    }
    Ok(true)
}
