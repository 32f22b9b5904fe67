//! A call in progress. It evaluates an argument when the function asks for it, as the type asked for.

use corpus_xml::Node;

use super::{Callee, Outcome};
use crate::error::{Error, Result, quote};
use crate::eval::{Focus, Session};
use crate::syntax::{Expr, Operation};
use crate::value::cast::untyped_to;
use crate::value::{Atomic, AtomicType, Item, Sequence, Text};

pub(super) const CODEPOINT_COLLATION: &str =
    "http://www.w3.org/2005/xpath-functions/collation/codepoint";

pub(crate) struct Call<'c, 'a> {
    pub session: &'c mut Session<'a>,
    pub callee: &'a Callee,
    pub arguments: &'a [Expr],
    pub focus: &'c Focus<'a>,
}

impl<'a> Call<'_, 'a> {
    pub fn has(&self, index: usize) -> bool {
        index < self.arguments.len()
    }

    /// An argument that was not given is empty.
    #[inline]
    pub fn sequence(&mut self, index: usize) -> Outcome<'a> {
        self.arguments
            .get(index)
            .map_or(Ok(Sequence::Empty), |argument| {
                self.session.evaluate(argument, self.focus)
            })
    }

    pub fn exists(&mut self, index: usize) -> Result<bool> {
        self.arguments.get(index).map_or(Ok(false), |argument| {
            self.session.exists(argument, self.focus)
        })
    }

    pub fn values(&mut self, index: usize) -> Result<Vec<Atomic<'a>>> {
        let sequence = self.sequence(index)?;
        self.session.atomize_all(&sequence)
    }

    #[inline]
    pub fn item(&mut self, index: usize) -> Result<Option<Item<'a>>> {
        let argument = self.sequence(index)?;
        self.only_item(index, argument)
    }

    #[inline]
    fn only_item(&self, index: usize, argument: Sequence<'a>) -> Result<Option<Item<'a>>> {
        match argument {
            Sequence::Empty => Ok(None),
            Sequence::One(item) => Ok(Some(item)),
            many if self.callee.site.is_compatible => Ok(many.get(0)),
            many => Err(self.mismatch(index, "at most one item", &many.describe())),
        }
    }

    pub fn node(&mut self, index: usize) -> Result<Option<Node<'a>>> {
        self.item(index)?
            .map(|item| self.as_node(index, &item))
            .transpose()
    }

    pub fn as_node(&self, index: usize, item: &Item<'a>) -> Result<Node<'a>> {
        item.as_node()
            .ok_or_else(|| self.mismatch(index, "a node", &item.describe()))
    }

    #[inline]
    pub fn value(&mut self, index: usize) -> Result<Option<Atomic<'a>>> {
        self.item(index)?
            .map(|item| self.session.atomize(item))
            .transpose()
    }

    /// A value of a type, to which an untyped one is cast.
    pub fn typed(&mut self, index: usize, kind: AtomicType) -> Result<Option<Atomic<'a>>> {
        match self
            .value(index)?
            .map(|value| untyped_to(value, kind))
            .transpose()?
        {
            Some(value) if !value.kind().is_a(kind) => {
                Err(self.mismatch(index, &format!("an {kind}"), &value.describe()))
            }
            value => Ok(value),
        }
    }

    pub fn optional_string(&mut self, index: usize) -> Result<Option<Text<'a>>> {
        self.text_by(index, |call, value| call.as_string(index, value))
    }

    /// Any value as a string. The empty sequence counts as the empty string.
    pub fn text_of_value(&mut self, index: usize) -> Result<Text<'a>> {
        let text = self.text_by(index, |_, value| Ok(value.text()))?;
        Ok(text.unwrap_or(Text::EMPTY))
    }

    /// The usual arguments are taken apart here, because an item is large and slow to pass on.
    #[inline(always)]
    fn text_by(
        &mut self,
        index: usize,
        convert: impl FnOnce(&Self, Atomic<'a>) -> Result<Text<'a>>,
    ) -> Result<Option<Text<'a>>> {
        let Some(argument) = self.arguments.get(index) else {
            return Ok(None);
        };
        let is_untyped = !self.session.has_types();
        let text = match (&argument.operation, &self.focus.item) {
            (Operation::Literal(Atomic::String(text, _)), _) => Text::Borrowed(text),
            (Operation::ContextItem, Some(Item::Node(node))) if is_untyped => {
                self.session.string_value(*node)?
            }
            _ => match self.session.evaluate(argument, self.focus)? {
                Sequence::One(Item::Atomic(Atomic::String(text, _))) => text,
                Sequence::One(Item::Node(node)) if is_untyped => self.session.string_value(node)?,
                other => {
                    let item = self.only_item(index, other)?;
                    let value = item.map(|item| self.session.atomize(item)).transpose()?;
                    return value.map(|value| convert(self, value)).transpose();
                }
            },
        };
        self.session.budget.scan(text.len() + 2)?;
        Ok(Some(text))
    }

    #[inline]
    pub fn as_string(&self, index: usize, value: Atomic<'a>) -> Result<Text<'a>> {
        match value {
            Atomic::String(text, _) => Ok(text),
            other if self.callee.site.is_compatible => Ok(other.text()),
            other => Err(self.mismatch(index, "a string", &other.describe())),
        }
    }

    /// A string for which the empty sequence counts as the empty string.
    #[inline]
    pub fn string(&mut self, index: usize) -> Result<Text<'a>> {
        Ok(self.optional_string(index)?.unwrap_or(Text::EMPTY))
    }

    /// A string that cannot be the empty sequence. It is the empty string if the argument is left out.
    pub fn required_string(&mut self, index: usize) -> Result<Text<'a>> {
        match self.optional_string(index)? {
            None if self.callee.site.is_compatible || !self.has(index) => Ok(Text::EMPTY),
            text => self.required(index, text),
        }
    }

    pub fn number(&mut self, index: usize) -> Result<Option<Atomic<'a>>> {
        if self.callee.site.is_compatible {
            return Ok(Some(Atomic::Double(
                self.value(index)?
                    .map_or(f64::NAN, |value| value.to_double()),
            )));
        }
        self.typed(index, AtomicType::Numeric)
    }

    pub fn double(&mut self, index: usize) -> Result<f64> {
        let number = self.number(index)?;
        Ok(self.required(index, number)?.to_double())
    }

    pub fn integer(&mut self, index: usize) -> Result<i128> {
        match self.typed(index, AtomicType::Integer)? {
            Some(Atomic::Integer(value, _)) => Ok(value),
            _ => self.required(index, None),
        }
    }

    pub fn required<T>(&self, index: usize, value: Option<T>) -> Result<T> {
        value.ok_or_else(|| self.mismatch(index, "one item", "an empty sequence"))
    }

    /// Refuses any collation but the default one.
    pub fn check_collation(&mut self, index: usize) -> Result<()> {
        if !self.has(index) {
            return Ok(());
        }
        match self.required_string(index)? {
            name if self.resolve(&name) == CODEPOINT_COLLATION => Ok(()),
            name => Err(Error::unsupported(
                "FOCH0002",
                format_args!("the collation {}", quote(&name)),
            )),
        }
    }

    /// Resolves a reference against the base URI of the expression.
    pub fn resolve(&self, reference: &str) -> String {
        match &self.callee.site.base_uri {
            Some(base) => corpus_xml::uri::resolve(base, reference),
            None => reference.to_owned(),
        }
    }

    /// A string as the result, paid for if it is new.
    #[inline]
    pub fn give_string(&mut self, text: impl Into<Text<'a>>) -> Outcome<'a> {
        let text = text.into();
        self.session.budget.allocate(text.heap_size())?;
        Ok(Atomic::string(text).into())
    }

    pub fn give_items(&mut self, items: impl IntoIterator<Item = Item<'a>>) -> Outcome<'a> {
        let mut items = items.into_iter().fuse();
        let (first, second) = match (items.next(), items.next()) {
            (Some(first), Some(second)) => (first, second),
            (only, _) => {
                self.session
                    .budget
                    .allocate(only.as_ref().map_or(0, Item::weight))?;
                return Ok(only.into());
            }
        };
        let mut all = Vec::new();
        for item in [first, second].into_iter().chain(items) {
            self.session.budget.push(&mut all, item)?;
        }
        Ok(all.into())
    }

    pub fn give_strings(&mut self, strings: impl IntoIterator<Item = Text<'a>>) -> Outcome<'a> {
        self.give_items(
            strings
                .into_iter()
                .map(|text| Item::Atomic(Atomic::string(text))),
        )
    }

    #[cold]
    pub fn mismatch(&self, index: usize, expected: &str, found: &str) -> Box<Error> {
        Error::mistyped(format!(
            "argument {} of {}() must be {expected}, not {found}",
            index + 1,
            self.callee.function.name
        ))
    }
}
