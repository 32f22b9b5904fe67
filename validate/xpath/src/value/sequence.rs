//! Sequences, which are cheap to clone and need no allocation for one item.

use std::collections::HashSet;
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use corpus_xml::{Document, Node, NodeId};

use super::{Atomic, Item, List, Part, Runs, document_order};
use crate::error::{Error, Result};
use crate::eval::Index;

#[derive(Clone, Default)]
pub(crate) enum Sequence<'a> {
    #[default]
    Empty,
    One(Item<'a>),
    /// Two or more items.
    Many(Rc<List<'a>>),
    /// Two or more items of a list, but not all.
    Part(Rc<Part<'a>>),
    /// Two or more items that outlive the session.
    Stored(&'a StoredList),
}

/// The string values of a list's items, once hashed. `None` if some item is not compared as a string.
pub(crate) type StringSet = OnceLock<Option<HashSet<Box<str>>>>;

/// A sequence that borrows nothing, and so can be shared between documents and threads.
pub(crate) struct StoredList {
    items: Vec<StoredItem>,
    strings: StringSet,
    /// By the address of the key's expression, which is `None` for the items' own values. An index is
    /// `None` if the keys are not all strings.
    pub indexes: boxcar::Vec<(Option<usize>, Option<Index>)>,
}

pub(crate) enum StoredItem {
    Node(Arc<Document>, NodeId),
    Atomic(Atomic<'static>),
}

impl StoredItem {
    #[inline]
    fn item(&self) -> Item<'_> {
        match self {
            Self::Node(document, id) => Item::Node(document.node(*id)),
            Self::Atomic(value) => Item::Atomic(value.borrowed()),
        }
    }
}

impl StoredList {
    pub fn new(items: Vec<StoredItem>) -> Self {
        Self {
            items,
            strings: OnceLock::new(),
            indexes: boxcar::Vec::new(),
        }
    }

    pub fn sequence(&self) -> Sequence<'_> {
        match self.items.as_slice() {
            [] => Sequence::Empty,
            [only] => Sequence::One(only.item()),
            _ => Sequence::Stored(self),
        }
    }
}

impl<'a> Sequence<'a> {
    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::Empty => 0,
            Self::One(_) => 1,
            Self::Many(list) => list.items.len(),
            Self::Part(part) => part.len(),
            Self::Stored(list) => list.items.len(),
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<Item<'a>> {
        match self {
            Self::Empty => None,
            Self::One(item) => (index == 0).then(|| item.clone()),
            Self::Many(list) => list.items.get(index).cloned(),
            Self::Part(part) => part.get(index),
            Self::Stored(list) => list.items.get(index).map(StoredItem::item),
        }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Item<'a>> {
        (0..self.len()).filter_map(|index| self.get(index))
    }

    /// The list of this session that holds its items.
    #[inline]
    pub fn list(&self) -> Option<&Rc<List<'a>>> {
        match self {
            Self::Many(list) => Some(list),
            Self::Part(part) => Some(&part.whole),
            _ => None,
        }
    }

    /// Where its items stand in its [`Self::list`].
    pub fn runs(&self) -> Runs {
        match self {
            Self::Part(part) => part.runs.clone(),
            _ => std::iter::once(0..self.len()).collect(),
        }
    }

    /// In a sequence of nodes, the number at its start that are `is_before` some place.
    pub fn partition_point(&self, is_before: impl Fn(Node<'a>) -> bool) -> usize {
        let (mut low, mut high) = (0, self.len());
        while low < high {
            let middle = low.midpoint(high);
            match self
                .get(middle)
                .and_then(|item| item.as_node())
                .is_some_and(&is_before)
            {
                true => low = middle + 1,
                false => high = middle,
            }
        }
        low
    }

    /// Whether a sequence of nodes in document order has this one.
    pub fn contains_in_order(&self, node: Node<'a>) -> bool {
        let place = self.partition_point(|other| document_order(other, node).is_lt());
        self.get(place).and_then(|item| item.as_node()) == Some(node)
    }

    /// The bytes that the sequence keeps alive.
    pub fn weight(&self) -> usize {
        match self {
            Self::Empty | Self::Stored(_) => 0,
            Self::One(item) => item.weight(),
            Self::Many(list) if list.charge.get().is_some() => 0,
            Self::Many(list) => list.bytes(),
            Self::Part(part) => part.bytes(),
        }
    }

    /// Whether another sequence keeps its list alive too.
    pub fn is_shared(&self) -> bool {
        matches!(self, Self::Many(list) if Rc::strong_count(list) > 1)
    }

    /// The effective boolean value.
    pub fn truth(&self) -> Result<bool> {
        let truth = match self {
            Self::Empty => Some(false),
            Self::One(Item::Atomic(value)) => value.truth(),
            _ => matches!(self.get(0), Some(Item::Node(_))).then_some(true),
        };
        truth.ok_or_else(|| {
            Error::new(
                "FORG0006",
                format!("{} is neither true nor false", self.describe()),
            )
        })
    }

    pub fn describe(&self) -> String {
        match self {
            Self::Empty => "an empty sequence".to_owned(),
            Self::One(item) => item.describe(),
            _ => format!("a sequence of {} items", self.len()),
        }
    }

    /// Whether both are the very same list, not merely equal ones.
    pub fn is_same_list(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Many(one), Self::Many(other)) => Rc::ptr_eq(one, other),
            (Self::Part(one), Self::Part(other)) => {
                Rc::ptr_eq(&one.whole, &other.whole) && one.runs == other.runs
            }
            (Self::Stored(one), Self::Stored(other)) => std::ptr::eq(*one, *other),
            _ => false,
        }
    }

    /// Notes that `count` values are sought in this list. Gives the place for its hash set if one would pay.
    pub fn string_set(&self, count: usize) -> Option<&StringSet> {
        const SHORT_LIST: usize = 12;
        const FEW_SEARCHES: usize = 4;
        match self {
            Self::Many(list) if list.items.len() > SHORT_LIST => {
                list.searches.set(list.searches.get().saturating_add(count));
                (list.searches.get() > FEW_SEARCHES).then_some(&list.strings)
            }
            Self::Stored(list) => Some(&list.strings),
            _ => None,
        }
    }
}

impl<'a> From<Vec<Item<'a>>> for Sequence<'a> {
    fn from(mut items: Vec<Item<'a>>) -> Self {
        if items.len() < 2 {
            return items.pop().into();
        }
        Self::Many(Rc::new(List::new(items)))
    }
}

impl<'a> From<Item<'a>> for Sequence<'a> {
    fn from(item: Item<'a>) -> Self {
        Self::One(item)
    }
}

impl<'a> From<Atomic<'a>> for Sequence<'a> {
    fn from(value: Atomic<'a>) -> Self {
        Self::One(Item::Atomic(value))
    }
}

impl<'a> From<Node<'a>> for Sequence<'a> {
    fn from(node: Node<'a>) -> Self {
        Self::One(Item::Node(node))
    }
}

impl From<bool> for Sequence<'_> {
    fn from(value: bool) -> Self {
        Atomic::Boolean(value).into()
    }
}

impl<T: Into<Self>> From<Option<T>> for Sequence<'_> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}
