//! What XSLT instructions need of a session: any item as the context, and variables that they set.

use super::{Focus, Session};
use crate::error::Result;
use crate::value::Sequence;
use crate::{Error, Input, Item, Query};

/// An item as the context of a query, with what `position()` and `last()` give.
#[derive(Clone)]
pub struct ContextItem<'a>(pub(super) Focus<'a>);

/// The value of a query or a variable. Cheap to clone.
#[derive(Clone, Default)]
pub struct Items<'a>(pub(crate) Sequence<'a>);

impl<'a> Items<'a> {
    /// How many there are.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each in turn.
    pub fn iter(&self) -> impl Iterator<Item = Item<'a>> {
        self.0.iter().map(Item)
    }
}

impl<'a> From<Item<'a>> for Items<'a> {
    fn from(item: Item<'a>) -> Self {
        Self(item.0.into())
    }
}

impl<'a> FromIterator<Item<'a>> for Items<'a> {
    fn from_iter<T: IntoIterator<Item = Item<'a>>>(items: T) -> Self {
        Self(Vec::from_iter(items.into_iter().map(|item| item.0)).into())
    }
}

impl<'a> ContextItem<'a> {
    /// The item at `position`, counted from 1, in a sequence of `size` items.
    pub fn new(item: impl Into<Item<'a>>, position: usize, size: usize) -> Self {
        Self(Focus {
            item: Some(item.into().0),
            position,
            size,
        })
    }

    /// The context of a function, which has no item.
    pub fn absent() -> Self {
        Self(Focus::on(None))
    }

    /// The item.
    pub fn item(&self) -> Option<Item<'a>> {
        self.0.item.clone().map(Item)
    }
}

impl<'a> Session<'a> {
    /// As [`Session::test`].
    pub fn test_at(
        &mut self,
        query: &'a Query,
        context: &ContextItem<'a>,
    ) -> std::result::Result<bool, Error> {
        self.run_at(context, |session, focus| session.truth(&query.expr, focus))
    }

    /// As [`Session::select`]. The items count as memory in use, until [`Session::release`].
    pub fn items_at(&mut self, query: &'a Query, context: &ContextItem<'a>) -> Result<Items<'a>> {
        let focus = &context.0;
        self.current = focus.item.as_ref().and_then(|item| item.as_node());
        let (value, _) = self.keeping_result(|session| session.evaluate(&query.expr, focus))?;
        Ok(Items(value))
    }

    /// Counts memory that the caller uses for a while against the budget.
    pub fn allocate(&mut self, bytes: usize) -> Result<()> {
        self.budget.allocate(bytes)
    }

    /// The memory that is in use for a while.
    pub fn allocated(&self) -> usize {
        self.budget.working
    }

    /// Gives back all that was allocated since [`Session::allocated`] gave `earlier`.
    pub fn release(&mut self, earlier: usize) {
        self.budget.working = earlier;
    }

    /// As [`Session::value_of`], but the text does not count as kept.
    pub fn value_at(
        &mut self,
        query: &'a Query,
        context: &ContextItem<'a>,
    ) -> std::result::Result<String, Error> {
        let mut text = String::new();
        self.run_at(context, |session, focus| {
            session.write_value(&query.expr, query.is_compatible, focus, &mut text)
        })?;
        Ok(text)
    }

    /// Gives `input` these items.
    pub fn set(&mut self, input: Input, items: impl IntoIterator<Item = Item<'a>>) {
        self.set_items(input, items.into_iter().collect());
    }

    /// Counts the caller's own work against the budget.
    pub fn spend(&mut self, steps: usize) -> std::result::Result<(), Error> {
        self.budget.spend(steps).map_err(|error| *error)
    }

    /// Counts memory that the caller keeps against the budget.
    pub fn retain(&mut self, bytes: usize) -> std::result::Result<(), Error> {
        self.budget.retain(bytes).map_err(|error| *error)
    }

    fn run_at<T>(
        &mut self,
        ContextItem(focus): &ContextItem<'a>,
        work: impl FnOnce(&mut Self, &Focus<'a>) -> Result<T>,
    ) -> std::result::Result<T, Error> {
        self.current = focus.item.as_ref().and_then(|item| item.as_node());
        self.with_scratch_memory(|session| work(session, focus))
            .map_err(|error| *error)
    }
}
