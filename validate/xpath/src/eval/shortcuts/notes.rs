//! What is noted about one list. The notes end when the list does.

use std::cell::RefCell;
use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::column::Column;
use super::derived::{Derived, Topic};
use super::sets::Partner;
use crate::eval::Session;
use crate::syntax::Expr;
use crate::value::{List, Sequence};

/// A place in the program, known by the address of its expression.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::eval) struct Asker(usize);

impl Asker {
    /// All the places that ask for the values of the items themselves.
    pub const VALUES: Self = Self(0);

    pub fn at(expr: &Expr) -> Self {
        Self(std::ptr::from_ref(expr).addr())
    }

    /// The place that has these operands, or these nodes of a key. Its address is odd, so that no expression has it.
    pub fn within<T>(parts: &[T]) -> Self {
        Self(parts.as_ptr().addr() + 1)
    }
}

/// `None` stands for what could not be built, or is being built.
pub(super) type Built<K, T> = RefCell<FxHashMap<K, Option<Rc<T>>>>;

#[derive(Default)]
pub(crate) struct Notes<'a> {
    /// How many items each place has looked at without a shortcut.
    pub(super) wear: RefCell<FxHashMap<Asker, usize>>,
    pub(super) derived: Built<(Asker, Topic), Derived<'a>>,
    pub(super) columns: Built<Asker, Column<'a>>,
    pub(super) reversed: Built<(), Rc<List<'a>>>,
    pub(super) partners: RefCell<FxHashMap<Asker, Partner<'a>>>,
}

impl<'a> Session<'a> {
    /// Notes that `asker` has looked at `count` items of a sequence.
    #[inline]
    pub(in crate::eval) fn wear(&self, source: &Sequence<'a>, asker: Asker, count: usize) {
        if let Some(list) = source.list().filter(|_| self.is_long(source)) {
            *list.notes().wear.borrow_mut().entry(asker).or_default() += count;
        }
    }

    /// Whether a shortcut through the sequence would pay for `asker`.
    #[inline]
    pub(super) fn is_worn(&self, source: &Sequence<'a>, asker: Asker) -> bool {
        // All documents share a stored list, and so its indexes.
        self.is_long(source)
            && source.list().is_none_or(|list| {
                let wear = list.notes().wear.borrow().get(&asker).copied();
                wear.unwrap_or(0) >= self.shortcuts.thresholds.rounds * list.items.len()
            })
    }

    /// Whether a shortcut would pay for `asker`, which otherwise looks at all the items now.
    pub(super) fn is_due(&self, source: &Sequence<'a>, asker: Asker) -> bool {
        source.list().is_some_and(|list| {
            let mut all = list.notes().wear.borrow_mut();
            let wear = all.entry(asker).or_default();
            *wear += source.len();
            *wear > self.shortcuts.thresholds.rounds * list.items.len()
        })
    }

    /// What `build` gives, which is tried only once for a key.
    pub(super) fn noted<K: Copy + Eq + Hash, T>(
        &mut self,
        built: &Built<K, T>,
        key: K,
        build: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<Rc<T>> {
        if let Some(known) = built.borrow().get(&key) {
            return known.clone();
        }
        built.borrow_mut().insert(key, None);
        let value = self.with_scratch_memory(build).map(Rc::new);
        built.borrow_mut().insert(key, value.clone());
        value
    }
}
