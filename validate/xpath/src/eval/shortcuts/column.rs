//! The keys of the items of a list, and the scale on which they can be compared with a value.

use std::cell::OnceCell;
use std::rc::Rc;

use corpus_xsd::TemporalKind;

use super::notes::Built;
use super::ranking::{Rank, Ranking, Scale};
use super::substrings::Substrings;
use super::{Asker, Charge, Question, Rules};
use crate::eval::Session;
use crate::value::cast::untyped_to;
use crate::value::{Atomic, AtomicType, Item, List, Sequence};

/// Integers and decimals with fewer digits keep their order, and stay apart, as doubles.
const EXACT_NUMBERS: u128 = 1_000_000_000_000_000;

/// Values that can all be compared with one another, in the same way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Family {
    Untyped,
    Strings,
    Numbers,
    Instants(TemporalKind),
    /// They are only equal or not.
    QNames,
    Nodes,
}

impl Family {
    fn of(item: &Item) -> Option<Self> {
        use TemporalKind::{Date, DateTime, Time};
        let Item::Atomic(value) = item else {
            return Some(Self::Nodes);
        };
        let exact = |digits: i128| (digits.unsigned_abs() < EXACT_NUMBERS).then_some(Self::Numbers);
        match value {
            Atomic::String(_, AtomicType::Untyped) => Some(Self::Untyped),
            Atomic::String(..) => Some(Self::Strings),
            Atomic::QName(_) => Some(Self::QNames),
            Atomic::Double(_) => Some(Self::Numbers),
            Atomic::Integer(number, _) => exact(*number),
            Atomic::Decimal(number) => exact(number.mantissa()),
            Atomic::Temporal(moment) if matches!(moment.kind, Date | DateTime | Time) => {
                Some(Self::Instants(moment.kind))
            }
            _ => None,
        }
    }

    fn with(self, other: Self) -> Option<Self> {
        match (self, other) {
            _ if self == other => Some(self),
            (Self::Untyped | Self::Strings, Self::Untyped | Self::Strings) => Some(Self::Strings),
            _ => None,
        }
    }
}

pub(super) struct Column<'a> {
    /// Each key after the index of its item, in the order of the items.
    pub keys: Vec<(usize, Item<'a>)>,
    pub item_count: usize,
    pub family: Family,
    /// Whether some item has more than one key.
    pub has_several: bool,
    /// Whether all the keys have the very same type.
    pub is_uniform: bool,
    /// Whether they are untyped, and all can be cast to numbers.
    casts_to_numbers: OnceCell<bool>,
    rankings: Built<Scale, Ranking<'a>>,
    /// The length of the keys that are strings.
    pub text_bytes: usize,
    pub substrings: Built<(), Substrings>,
    /// The sums of the first keys, if those can be subtracted from each other without rounding.
    pub sums: OnceCell<Option<Vec<i64>>>,
    _charge: Charge,
}

impl<'a> Column<'a> {
    pub fn has_one_key_each(&self) -> bool {
        !self.has_several && self.keys.len() == self.item_count
    }

    pub fn casts_to_numbers(&self) -> bool {
        *self
            .casts_to_numbers
            .get_or_init(|| self.keys.iter().all(|(_, key)| casts_to_number(key)))
    }

    /// The scale on which comparing with `sought` gives what the rules say, if that raises no error.
    pub fn scale_for(&self, question: &Question, sought: &Item) -> Option<Scale> {
        use Family::{Numbers, Strings, Untyped};
        let (keys, other) = (self.family, Family::of(sought)?);
        let is_compatible = question.rules == Rules::Compatible;
        let is_general = question.rules == Rules::General;
        let is_numeric = match (keys, other) {
            (Untyped | Strings, Untyped | Strings) => {
                is_compatible && question.comparison.needs_order()
            }
            (Untyped | Strings, Numbers) | (Numbers, Untyped | Strings) if is_compatible => true,
            (Untyped, Numbers) if is_general && self.casts_to_numbers() => true,
            (Numbers, Untyped) if is_general && casts_to_number(sought) => true,
            (Family::QNames, _) if question.comparison.needs_order() => return None,
            _ if keys == other => keys == Numbers,
            _ => return None,
        };
        Some(if is_numeric {
            Scale::Numeric
        } else {
            Scale::Natural
        })
    }
}

fn casts_to_number(item: &Item) -> bool {
    matches!(item, Item::Atomic(value) if matches!(
        untyped_to(value.clone(), AtomicType::Double),
        Ok(Atomic::Double(number)) if number.to_bits() == value.to_double().to_bits()
    ))
}

impl<'a> Session<'a> {
    pub(super) fn column(
        &mut self,
        list: &List<'a>,
        question: &Question<'_, 'a>,
    ) -> Option<Rc<Column<'a>>> {
        self.noted(&list.notes().columns, question.asker(), |session| {
            let (mut keys, mut bytes, mut text_bytes) = (Vec::new(), size_of::<Column>(), 0);
            let (mut family, mut has_several) = (None::<Family>, false);
            for (index, item) in list.items.iter().enumerate() {
                let own = session.with_scratch_memory(|it| question.keys_of(it, item));
                let own = own.ok()?;
                has_several |= own.len() > 1;
                for key in own.iter() {
                    let key = session.comparable(question.rules, key)?;
                    let kind = Family::of(&key)?;
                    family = Some(family.map_or(Some(kind), |it| it.with(kind))?);
                    // With room for its index and its sum.
                    let weight = key.weight() + 3 * size_of::<usize>();
                    session.budget.allocate(weight).ok()?;
                    bytes += weight;
                    if let Item::Atomic(Atomic::String(text, _)) = &key {
                        text_bytes += text.len();
                    }
                    keys.push((index, key));
                }
            }
            keys.shrink_to_fit();
            let kind = |(_, key): &(usize, Item)| key.as_atomic().map(Atomic::kind);
            Some(Column {
                is_uniform: keys.windows(2).all(|pair| kind(&pair[0]) == kind(&pair[1])),
                keys,
                item_count: list.items.len(),
                family: family.unwrap_or(match question.rules {
                    Rules::Nodes => Family::Nodes,
                    _ => Family::Untyped,
                }),
                has_several,
                casts_to_numbers: OnceCell::new(),
                rankings: Built::default(),
                text_bytes,
                substrings: Built::default(),
                sums: OnceCell::new(),
                _charge: session.charge(bytes)?,
            })
        })
    }

    /// The values of the items themselves, if they are worth keeping.
    pub(super) fn worn_values(&mut self, source: &Sequence<'a>) -> Option<Rc<Column<'a>>> {
        (self.is_long(source) && self.is_due(source, Asker::VALUES)).then_some(())?;
        self.column(source.list()?, &Question::of_values(Rules::Value, source))
    }

    /// An item in the form in which the rules compare it.
    pub(super) fn comparable(&mut self, rules: Rules, item: Item<'a>) -> Option<Item<'a>> {
        match rules {
            Rules::Nodes => item.as_node().map(Item::Node),
            Rules::Trees => self.hash_of_tree(item.as_node()?),
            _ => self.atomize(item).ok().map(Item::Atomic),
        }
    }

    pub(super) fn ranking(&mut self, column: &Column<'a>, scale: Scale) -> Option<Rc<Ranking<'a>>> {
        self.noted(&column.rankings, scale, |session| {
            u32::try_from(column.keys.len()).ok()?;
            let charge = session.charge(Ranking::bytes_for(column))?;
            let keys = column.keys.iter();
            let ranks = keys.filter_map(|(owner, key)| Some((Rank::of(key, scale)?, *owner)));
            let ranks: Vec<_> = ranks.collect();
            let steps = ranks.iter().map(|(rank, _)| rank.steps_among(ranks.len()));
            session.budget.spend(steps.sum()).ok()?;
            Some(Ranking::new(ranks, column.item_count, charge))
        })
    }
}

impl Question<'_, '_> {
    pub(super) fn asker(&self) -> Asker {
        self.key.map_or(Asker::VALUES, Asker::at)
    }
}
