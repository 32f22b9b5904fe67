//! Arithmetic, ranges and casts.

use super::{Focus, Session};
use crate::error::{Error, Result};
use crate::syntax::{Cast, Expr};
use crate::value::arithmetic::{Operator, negate};
use crate::value::cast::{cast, is_castable, to_qname, untyped_to};
use crate::value::lexical::trim;
use crate::value::{Atomic, AtomicType, Item, Sequence};

/// What parsing a value or calculating with one costs.
const CONVERSION_STEPS: usize = 16;

impl<'a> Session<'a> {
    /// The one atomic value of an operand, if it has any.
    #[inline]
    pub(super) fn operand(
        &mut self,
        expr: &'a Expr,
        focus: &Focus<'a>,
    ) -> Result<Option<Atomic<'a>>> {
        match self.evaluate(expr, focus)? {
            Sequence::One(Item::Atomic(number @ Atomic::Integer(..))) => Ok(Some(number)),
            value => self.single(value),
        }
    }

    #[inline]
    pub(super) fn single(&mut self, value: Sequence<'a>) -> Result<Option<Atomic<'a>>> {
        match value {
            Sequence::Empty => Ok(None),
            Sequence::One(item) => self.atomize(item).map(Some),
            many => Err(Error::mistyped(format!(
                "one value is expected, not {}",
                many.describe()
            ))),
        }
    }

    fn number_operand(
        &mut self,
        expr: &'a Expr,
        is_compatible: bool,
        focus: &Focus<'a>,
    ) -> Result<Option<Atomic<'a>>> {
        self.budget.spend(CONVERSION_STEPS)?;
        if !is_compatible {
            return self
                .operand(expr, focus)?
                .map(|value| untyped_to(value, AtomicType::Double))
                .transpose();
        }
        let first = self
            .evaluate(expr, focus)?
            .get(0)
            .map(|item| self.atomize(item))
            .transpose()?;
        Ok(Some(match first {
            Some(value @ (Atomic::Temporal(_) | Atomic::Duration { .. })) => value,
            other => Atomic::Double(other.map_or(f64::NAN, |value| value.to_double())),
        }))
    }

    pub(super) fn calculate(
        &mut self,
        operator: Operator,
        is_compatible: bool,
        left: &'a Expr,
        right: &'a Expr,
        focus: &Focus<'a>,
    ) -> Result<Sequence<'a>> {
        let Some(left) = self.number_operand(left, is_compatible, focus)? else {
            return Ok(Sequence::Empty);
        };
        let Some(right) = self.number_operand(right, is_compatible, focus)? else {
            return Ok(Sequence::Empty);
        };
        Ok(operator.apply(&left, &right)?.into())
    }

    pub(super) fn sign(
        &mut self,
        negates: bool,
        is_compatible: bool,
        operand: &'a Expr,
        focus: &Focus<'a>,
    ) -> Result<Sequence<'a>> {
        match self.number_operand(operand, is_compatible, focus)? {
            Some(value) if !value.is_numeric() => Err(Error::mistyped(format!(
                "{} cannot have a sign",
                value.describe()
            ))),
            Some(value) if negates => Ok(negate(&value)?.into()),
            value => Ok(value.into()),
        }
    }

    pub(super) fn range(
        &mut self,
        from: &'a Expr,
        to: &'a Expr,
        focus: &Focus<'a>,
    ) -> Result<Sequence<'a>> {
        let mut bound = |expr| match self
            .operand(expr, focus)?
            .map(|value| untyped_to(value, AtomicType::Integer))
            .transpose()?
        {
            Some(Atomic::Integer(value, _)) => Ok(Some(value)),
            Some(other) => Err(Error::mistyped(format!(
                "`to` takes integers, not {}",
                other.describe()
            ))),
            None => Ok(None),
        };
        let (Some(from), Some(to)) = (bound(from)?, bound(to)?) else {
            return Ok(Sequence::Empty);
        };
        let length = usize::try_from(to.saturating_sub(from).max(0)).unwrap_or(usize::MAX);
        self.budget
            .allocate(length.saturating_mul(size_of::<Item>()))?;
        Ok((from..=to)
            .map(|value| Item::Atomic(Atomic::integer(value)))
            .collect::<Vec<_>>()
            .into())
    }

    pub(super) fn cast(
        &mut self,
        to: &Cast,
        operand: &'a Expr,
        focus: &Focus<'a>,
    ) -> Result<Sequence<'a>> {
        match self.operand(operand, focus)? {
            Some(value) => self.convert(&value, to)?.map(Sequence::from),
            None if to.allows_empty => Ok(Sequence::Empty),
            None => Err(Error::mistyped(format!(
                "an empty sequence cannot be cast to {}",
                to.target
            ))),
        }
    }

    pub(super) fn castable(
        &mut self,
        to: &Cast,
        operand: &'a Expr,
        focus: &Focus<'a>,
    ) -> Result<bool> {
        match self.evaluate(operand, focus)? {
            Sequence::One(item) => {
                let value = self.atomize(item)?;
                if to.target == AtomicType::QName {
                    return Ok(self.convert(&value, to)?.is_ok());
                }
                self.budget.spend(2 * CONVERSION_STEPS)?;
                Ok(is_castable(&value, to.target))
            }
            other => Ok(other.is_empty() && to.allows_empty),
        }
    }

    /// The outer error is the budget's, the inner one the cast's.
    fn convert(&mut self, value: &Atomic<'a>, to: &Cast) -> Result<Result<Atomic<'a>>> {
        let converted = match value {
            Atomic::String(text, kind)
                if to.target == AtomicType::QName && *kind != AtomicType::AnyUri =>
            {
                to_qname(trim(text), "FORG0001", |prefix| to.site.namespace(prefix))
            }
            _ => cast(value, to.target),
        };
        self.budget.spend(if converted.is_ok() {
            CONVERSION_STEPS
        } else {
            4 * CONVERSION_STEPS
        })?;
        self.budget
            .allocate(converted.as_ref().map_or(0, Atomic::heap_size))?;
        Ok(converted)
    }
}
