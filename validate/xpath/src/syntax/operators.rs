//! Infix, prefix and type operators, by precedence climbing.

use std::cmp::Ordering;

use super::parser::Parser;
use super::{Cast, Expr, Operation};
use crate::context::FUNCTIONS;
use crate::error::{Error, Result};
use crate::value::arithmetic::Operator;
use crate::value::compare::Comparison;

/// How an operator groups with others of its precedence.
#[derive(PartialEq)]
enum Grouping {
    /// All the operands go into one node.
    Flat,
    Left,
    Forbidden,
}

impl Parser<'_> {
    /// Parses operators that bind at least as tightly as `weakest`.
    pub fn operators(&mut self, weakest: u8) -> Result<Expr> {
        let mut left = self.typed()?;
        let mut strongest = u8::MAX;
        while let Some((precedence, grouping, operation)) = self.infix()
            && (weakest..=strongest).contains(&precedence)
        {
            let mut operands = vec![left];
            loop {
                self.advance();
                operands.push(self.operators(precedence + 1)?);
                if grouping != Grouping::Flat
                    || self.infix().is_none_or(|(next, ..)| next != precedence)
                {
                    break;
                }
            }
            left = match operation {
                Some(operation) => self.build(operation, operands)?,
                None => self.call(FUNCTIONS, "concat", operands, self.offset())?,
            };
            strongest = precedence - u8::from(grouping == Grouping::Forbidden);
        }
        Ok(left)
    }

    /// The operator that comes next. `||` has no operation of its own.
    fn infix(&self) -> Option<(u8, Grouping, Option<Operation>)> {
        let is_compatible = self.context.site.is_compatible;
        let comparing = |operation| (3, Grouping::Forbidden, Some(operation));
        let general = |comparison| {
            comparing(Operation::General {
                comparison,
                is_compatible,
            })
        };
        let value = |comparison| comparing(Operation::Value(comparison));
        let arithmetic = |precedence, operator| {
            (
                precedence,
                Grouping::Left,
                Some(Operation::Arithmetic {
                    operator,
                    is_compatible,
                }),
            )
        };
        Some(match self.word() {
            "or" => (1, Grouping::Flat, Some(Operation::Or)),
            "and" => (2, Grouping::Flat, Some(Operation::And)),
            "=" => general(Comparison::Equal),
            "!=" => general(Comparison::NotEqual),
            "<" => general(Comparison::Less),
            "<=" => general(Comparison::LessOrEqual),
            ">" => general(Comparison::Greater),
            ">=" => general(Comparison::GreaterOrEqual),
            "eq" => value(Comparison::Equal),
            "ne" => value(Comparison::NotEqual),
            "lt" => value(Comparison::Less),
            "le" => value(Comparison::LessOrEqual),
            "gt" => value(Comparison::Greater),
            "ge" => value(Comparison::GreaterOrEqual),
            "is" => comparing(Operation::NodeOrder(Ordering::Equal)),
            "<<" => comparing(Operation::NodeOrder(Ordering::Less)),
            ">>" => comparing(Operation::NodeOrder(Ordering::Greater)),
            "||" => (4, Grouping::Flat, None),
            "to" => (5, Grouping::Forbidden, Some(Operation::Range)),
            "+" => arithmetic(6, Operator::Add),
            "-" => arithmetic(6, Operator::Subtract),
            "*" => arithmetic(7, Operator::Multiply),
            "div" => arithmetic(7, Operator::Divide),
            "idiv" => arithmetic(7, Operator::IntegerDivide),
            "mod" => arithmetic(7, Operator::Modulo),
            "|" | "union" => (8, Grouping::Flat, Some(Operation::Union)),
            "intersect" => (9, Grouping::Left, Some(Operation::Intersect)),
            "except" => (9, Grouping::Left, Some(Operation::Except)),
            _ => return None,
        })
    }

    fn typed(&mut self) -> Result<Expr> {
        let mut expr = self.signed()?;
        while self.accept("=>") {
            expr = self.function_call(vec![expr])?;
        }
        for (keyword, link) in [
            ("cast", "as"),
            ("castable", "as"),
            ("treat", "as"),
            ("instance", "of"),
        ] {
            if self.accept(keyword) {
                self.expect(link)?;
                let operation = match keyword {
                    "cast" => Operation::Cast(self.cast_target()?),
                    "castable" => Operation::Castable(self.cast_target()?),
                    "treat" => Operation::Treat(Box::new(self.sequence_type()?)),
                    _ => Operation::InstanceOf(Box::new(self.sequence_type()?)),
                };
                expr = self.build(operation, vec![expr])?;
            }
        }
        Ok(expr)
    }

    fn cast_target(&mut self) -> Result<Cast> {
        let offset = self.offset();
        let target = self.atomic_type()?;
        if target.is_abstract() {
            self.defer(
                Error::new("XPST0080", format!("nothing can be cast to {target}")).at(offset),
            );
        }
        Ok(Cast {
            target,
            allows_empty: self.accept("?"),
            site: self.context.site.clone(),
        })
    }

    fn signed(&mut self) -> Result<Expr> {
        let mut sign = None;
        while let symbol @ ("+" | "-") = self.word() {
            sign = Some(sign.unwrap_or(false) ^ (symbol == "-"));
            self.advance();
        }
        let mut expr = self.path()?;
        while self.accept("!") {
            let right = self.path()?;
            expr = self.build(Operation::Map, vec![expr, right])?;
        }
        match sign {
            Some(negates) => self.build(
                Operation::Sign {
                    negates,
                    is_compatible: self.context.site.is_compatible,
                },
                vec![expr],
            ),
            None => Ok(expr),
        }
    }
}
