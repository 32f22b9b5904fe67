//! What XSLT instructions need of a session: any item as the context, and variables that they set.

use super::{Focus, Session};
use crate::error::Result;
use crate::value::Sequence;
use crate::{Error, Input, Item, Query};

/// An item as the context of a query, with what `position()` and `last()` give.
pub struct ContextItem<'a>(Focus<'a>);

impl<'a> ContextItem<'a> {
    /// The item at `position`, counted from 1, in a sequence of `size` items.
    pub fn new(item: impl Into<Item<'a>>, position: usize, size: usize) -> Self {
        Self(Focus {
            item: Some(item.into().0),
            position,
            size,
        })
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

    /// As [`Session::select`].
    pub fn select_at(
        &mut self,
        query: &'a Query,
        context: &ContextItem<'a>,
    ) -> std::result::Result<Vec<Item<'a>>, Error> {
        self.run_at(context, |session, focus| {
            let value = session.evaluate(&query.expr, focus)?;
            session.budget.allocate(value.len() * size_of::<Item>())?;
            Ok(value.iter().map(Item).collect())
        })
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

    /// Gives `input` the value of a query.
    pub fn set_to_result(
        &mut self,
        input: Input,
        query: &'a Query,
        context: &ContextItem<'a>,
    ) -> std::result::Result<(), Error> {
        let value = self.run_at(context, |session, focus| {
            session.evaluate(&query.expr, focus)
        })?;
        self.set_sequence(input, value);
        Ok(())
    }

    /// Gives `input` these items.
    pub fn set(&mut self, input: Input, items: impl IntoIterator<Item = Item<'a>>) {
        let items: Vec<_> = items.into_iter().map(|item| item.0).collect();
        self.set_sequence(input, items.into());
    }

    /// Counts the caller's own work against the budget.
    pub fn spend(&mut self, steps: usize) -> std::result::Result<(), Error> {
        self.budget.spend(steps).map_err(|error| *error)
    }

    /// Counts memory that the caller keeps against the budget.
    pub fn retain(&mut self, bytes: usize) -> std::result::Result<(), Error> {
        self.budget.retain(bytes).map_err(|error| *error)
    }

    fn set_sequence(&mut self, input: Input, value: Sequence<'a>) {
        if let Some(slot) = self.slots.get_mut(input.0) {
            *slot = value;
        }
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
