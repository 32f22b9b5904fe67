//! Literals, variables, parentheses and function calls.

use corpus_xml::ns;

use super::lexer::{Token, syntax_error};
use super::parser::Parser;
use super::{Cast, Expr, Operation};
use crate::Input;
use crate::context::FUNCTIONS;
use crate::error::{Error, Result};
use crate::functions::{self, Callee, Implied};
use crate::value::cast::cast;
use crate::value::{Atomic, AtomicType};

const RESERVED_NAMES: [&str; 7] = [
    "if",
    "item",
    "empty-sequence",
    "typeswitch",
    "switch",
    "map",
    "array",
];

impl Parser<'_> {
    pub fn filtered_primary(&mut self) -> Result<Expr> {
        let mut expr = self.primary()?;
        while let Some(predicate) = self.predicate()? {
            expr = self.checked(Expr::filter(expr, predicate))?;
        }
        match self.word() {
            "(" => Err(self.unsupported("calling a function item")),
            "?" => Err(self.unsupported("a lookup in a map or an array")),
            _ => Ok(expr),
        }
    }

    fn primary(&mut self) -> Result<Expr> {
        let operation = match (self.peek(), self.word()) {
            (Token::String(literal), _) => {
                Operation::Literal(Atomic::string(string_literal(literal)))
            }
            (Token::Number(digits), _) => {
                Operation::Literal(number_literal(digits).map_err(|error| error.at(self.offset()))?)
            }
            (_, ".") => Operation::ContextItem,
            (_, "$") => return self.variable(),
            (_, "(") => return self.parenthesized(),
            (_, "map") if self.is_followed_by("{") => return Err(self.unsupported("a map")),
            (_, "array") if self.is_followed_by("{") => return Err(self.unsupported("an array")),
            (_, "[") => return Err(self.unsupported("an array")),
            (_, "?") => return Err(self.unsupported("a lookup or a partial function call")),
            (_, word) if word == "function" || self.is_followed_by("#") => {
                return Err(self.unsupported("a function item"));
            }
            (Token::Name(..), _) => return self.function_call(Vec::new()),
            _ => return Err(self.expected("an expression")),
        };
        self.advance();
        Ok(Expr::leaf(operation))
    }

    fn parenthesized(&mut self) -> Result<Expr> {
        self.expect("(")?;
        let expr = if self.word() == ")" {
            Expr::leaf(Operation::Sequence)
        } else {
            self.expression()?
        };
        self.expect(")").map(|()| expr)
    }

    fn variable(&mut self) -> Result<Expr> {
        let offset = self.offset();
        let name = self.variable_name()?;
        if let Some((_, slot, traits)) = self
            .bindings
            .iter()
            .rev()
            .find(|(bound, ..)| *bound == name)
        {
            return Ok(Expr::reference(Operation::Variable(*slot), *traits));
        }
        match self.context.variable(&name) {
            Some(variable) => self.checked(variable.reference()),
            None => Ok(self.defer(
                Error::new("XPST0008", format!("the variable ${name} is not declared")).at(offset),
            )),
        }
    }

    /// Parses a name and its arguments. `arguments` holds what an arrow passes in.
    pub fn function_call(&mut self, mut arguments: Vec<Expr>) -> Result<Expr> {
        let offset = self.offset();
        match self.word() {
            "$" | "(" => return Err(self.unsupported("calling a function item")),
            word if RESERVED_NAMES.contains(&word) => {
                return Err(syntax_error(format!(
                    "`{word}` is not a function and is not allowed here"
                ))
                .at(offset));
            }
            _ => {}
        }
        let (namespace, local) = self.name(FUNCTIONS)?;
        self.expect("(")?;
        if self.word() != ")" {
            arguments.push(self.single()?);
            while self.accept(",") {
                arguments.push(self.single()?);
            }
        }
        self.expect(")")?;
        self.call(&namespace, local, arguments, offset)
    }

    pub fn call(
        &mut self,
        namespace: &str,
        local: &str,
        mut arguments: Vec<Expr>,
        offset: usize,
    ) -> Result<Expr> {
        if let Some(input) = self
            .input_function(namespace, local)
            .filter(|_| arguments.is_empty())
        {
            return Ok(input.variable().reference());
        }
        match self.resolve_call(namespace, local, &mut arguments) {
            Ok(operation) => self.build(operation, arguments),
            Err(error) => Ok(self.defer(error.at(offset))),
        }
    }

    /// The input that one of XSLT's functions gives here.
    fn input_function(&self, namespace: &str, local: &str) -> Option<Input> {
        match (namespace, local) {
            (FUNCTIONS, "current") => self.context.current,
            (FUNCTIONS, "current-group") => Some(self.context.group?[0]),
            (FUNCTIONS, "current-grouping-key") => Some(self.context.group?[1]),
            _ => None,
        }
    }

    /// Finds the operation for a call, and adds the argument that the context implies.
    fn resolve_call(
        &self,
        namespace: &str,
        local: &str,
        arguments: &mut Vec<Expr>,
    ) -> Result<Operation> {
        let count = arguments.len();
        let wrong_count = || {
            Error::new(
                "XPST0017",
                format!("{local}() does not take {count} argument(s)"),
            )
        };
        if let Some(functions) = &self.context.functions
            && let Some(found) = functions.find((namespace, local), count)
        {
            return found.map(Operation::Invoke);
        }
        let site = self.context.site.clone();
        if namespace == ns::XSD
            && let Some(target) = AtomicType::named(local).filter(|target| !target.is_abstract())
        {
            return if count == 1 {
                Ok(Operation::Cast(Cast {
                    target,
                    allows_empty: true,
                    site,
                }))
            } else {
                Err(wrong_count())
            };
        }
        match (namespace, local, arguments.as_slice()) {
            (FUNCTIONS, "true" | "false", []) => {
                return Ok(Operation::Literal(Atomic::Boolean(local == "true")));
            }
            (FUNCTIONS, "collection" | "uri-collection", []) => {
                return Err(Error::unsupported(
                    "FODC0002",
                    format_args!("{local}() without the name of a folder"),
                ));
            }
            (FUNCTIONS, "not", [_]) => return Ok(Operation::Not),
            (FUNCTIONS, "boolean", [_]) => return Ok(Operation::And),
            (FUNCTIONS, "current", []) => return Ok(Operation::Current),
            (FUNCTIONS, "true" | "false" | "not" | "boolean" | "current", _) => {
                return Err(wrong_count());
            }
            (
                FUNCTIONS,
                "root",
                []
                | [
                    Expr {
                        operation: Operation::ContextItem,
                        ..
                    },
                ],
            ) => {
                arguments.clear();
                return Ok(Operation::Root);
            }
            _ => {}
        }
        if let (FUNCTIONS, "regex-group", 1, Some(groups)) =
            (namespace, local, count, self.context.regex_groups)
        {
            arguments.push(groups.variable().reference());
            let callee = Callee::new(&functions::REGEX_GROUP, site);
            return Ok(Operation::Call(Box::new(callee)));
        }
        let function = functions::find(namespace, local).map_err(|unknown| {
            let own = self.context.functions.as_ref();
            own.and_then(|own| own.wrong_namespace((namespace, local)))
                .unwrap_or(unknown)
        })?;
        if !function.arity.contains(&count) {
            return Err(wrong_count());
        }
        if count == *function.arity.start() {
            let context_item = || Expr::leaf(Operation::ContextItem);
            match function.implied {
                Implied::Nothing => {}
                Implied::Item => arguments.push(context_item()),
                Implied::Root => arguments.push(Expr::leaf(Operation::Root)),
                Implied::String => {
                    let as_string = Cast {
                        target: AtomicType::String,
                        allows_empty: true,
                        site: site.clone(),
                    };
                    arguments.push(Expr::new(Operation::Cast(as_string), vec![context_item()]));
                }
            }
        }
        Ok(Operation::Call(Box::new(Callee::new(function, site))))
    }
}

/// The value of a literal that still has its quotation marks.
pub(super) fn string_literal(literal: &str) -> String {
    let mark = &literal[..1];
    literal[1..literal.len() - 1].replace(&mark.repeat(2), mark)
}

fn number_literal(digits: &str) -> Result<Atomic<'static>> {
    let kind = match digits {
        _ if digits.contains(['e', 'E']) => AtomicType::Double,
        _ if digits.contains('.') => AtomicType::Decimal,
        _ => AtomicType::Integer,
    };
    cast(&Atomic::string(digits), kind)
        .map(Atomic::into_owned)
        .map_err(|error| Error::new("FOAR0002", error.message))
}
