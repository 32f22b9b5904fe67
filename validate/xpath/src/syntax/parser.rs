//! The parser's state, and the expressions that start with a keyword.

use std::borrow::Cow;

use corpus_xml::normalize_space;

use super::lexer::{Qualifier, Token, syntax_error, tokenize};
use super::{Expr, Operation, Traits, Uses};
use crate::context::{StaticContext, expanded_name};
use crate::error::{Error, Result, quote};

/// Parses an expression. Its variables take the slots from `slot_count` on.
pub(crate) fn parse(text: &str, context: &StaticContext, slot_count: &mut usize) -> Result<Expr> {
    parse_whole(text, context, slot_count, |parser| parser.expression())
}

/// Parses all of `text` by one rule of the grammar.
pub(super) fn parse_whole<T>(
    text: &str,
    context: &StaticContext,
    slot_count: &mut usize,
    rule: impl FnOnce(&mut Parser) -> Result<T>,
) -> Result<T> {
    let tokens = tokenize(text)?;
    let mut parser = Parser {
        text,
        tokens,
        position: 0,
        depth: 0,
        context,
        slot_count,
        bindings: Vec::new(),
        deferred: None,
    };
    let parsed = rule(&mut parser)?;
    if parser.peek() != Token::End {
        return Err(parser.expected("an operator or the end"));
    }
    parser.deferred.map_or(Ok(parsed), Err)
}

pub(super) struct Parser<'t> {
    text: &'t str,
    tokens: Vec<(Token<'t>, usize)>,
    position: usize,
    depth: usize,
    pub context: &'t StaticContext,
    slot_count: &'t mut usize,
    /// The variables that are bound around the place being parsed, with their slots.
    pub bindings: Vec<(String, usize, Traits)>,
    /// The first name that could not be resolved. A syntax error further on is the better message.
    deferred: Option<Box<Error>>,
}

impl<'t> Parser<'t> {
    pub fn peek(&self) -> Token<'t> {
        self.peek_ahead(0)
    }

    pub fn peek_ahead(&self, distance: usize) -> Token<'t> {
        self.tokens
            .get(self.position + distance)
            .map_or(Token::End, |(token, _)| *token)
    }

    pub fn offset(&self) -> usize {
        self.tokens
            .get(self.position)
            .map_or(self.text.len(), |(_, offset)| *offset)
    }

    pub fn advance(&mut self) {
        self.position += 1;
    }

    /// The next token's text, if it is a symbol or could be a keyword.
    pub fn word(&self) -> &'t str {
        match self.peek() {
            Token::Symbol(word) | Token::Name(Qualifier::None, word) => word,
            _ => "",
        }
    }

    pub fn is_followed_by(&self, symbol: &'static str) -> bool {
        self.peek_ahead(1) == Token::Symbol(symbol)
    }

    pub fn accept(&mut self, word: &str) -> bool {
        let is_next = self.word() == word;
        self.position += usize::from(is_next);
        is_next
    }

    pub fn expect(&mut self, word: &str) -> Result<()> {
        if self.accept(word) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{word}`")))
        }
    }

    pub fn expected(&self, what: &str) -> Box<Error> {
        let message = match self.peek() {
            Token::End => format!("expected {what} at the end of the expression"),
            _ => format!("expected {what} at {}", quote(&self.text[self.offset()..])),
        };
        syntax_error(message).at(self.offset())
    }

    pub fn unsupported(&self, what: &str) -> Box<Error> {
        Error::unsupported("XPST0003", what).at(self.offset())
    }

    /// Notes an error and gives a stand-in for what could not be built.
    pub fn defer(&mut self, error: Box<Error>) -> Expr {
        self.deferred.get_or_insert(error);
        Expr::leaf(Operation::Sequence)
    }

    /// Refuses a tree that is too high to evaluate or drop by recursion.
    pub fn checked(&self, expr: Expr) -> Result<Expr> {
        self.check_depth(expr.traits.height).map(|()| expr)
    }

    pub fn build(&self, operation: Operation, operands: Vec<Expr>) -> Result<Expr> {
        self.checked(Expr::new(operation, operands))
    }

    fn check_depth(&self, depth: usize) -> Result<()> {
        let limit = self.context.limits.expression_depth;
        if depth > limit {
            return Err(Error::limit(
                "the expression is nested too deeply",
                "expression-depth",
                limit,
            )
            .at(self.offset()));
        }
        Ok(())
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Result<Expr>) -> Result<Expr> {
        self.depth += 1;
        self.check_depth(self.depth)?;
        let expr = parse(self);
        self.depth -= 1;
        expr
    }

    /// The namespace of the next token, which has this qualifier.
    pub fn namespace(&mut self, qualifier: Qualifier<'t>, default: &'t str) -> Cow<'t, str> {
        match qualifier {
            Qualifier::None | Qualifier::Wildcard => default.into(),
            Qualifier::Uri(uri) => normalize_space(uri),
            Qualifier::Prefix(prefix) => self
                .context
                .namespace(prefix)
                .map(Cow::from)
                .unwrap_or_else(|| {
                    self.defer(
                        Error::new("XPST0081", format!("the prefix `{prefix}` is not declared"))
                            .at(self.offset()),
                    );
                    prefix.into()
                }),
        }
    }

    /// The namespace of element and type names that have no prefix.
    pub fn element_namespace(&self) -> &'t str {
        self.context.namespace("").unwrap_or("")
    }

    /// Reads a name that has no wildcard, as namespace and local part.
    pub fn name(&mut self, default_namespace: &'t str) -> Result<(Cow<'t, str>, &'t str)> {
        match self.peek() {
            Token::Name(qualifier, local) if qualifier != Qualifier::Wildcard && local != "*" => {
                let namespace = self.namespace(qualifier, default_namespace);
                self.advance();
                Ok((namespace, local))
            }
            _ => Err(self.expected("a name")),
        }
    }

    pub fn variable_name(&mut self) -> Result<String> {
        self.expect("$")?;
        self.name("")
            .map(|(namespace, local)| expanded_name(&namespace, local))
    }

    pub fn expression(&mut self) -> Result<Expr> {
        let first = self.single()?;
        if self.word() != "," {
            return Ok(first);
        }
        let mut operands = vec![first];
        while self.accept(",") {
            operands.push(self.single()?);
        }
        self.build(Operation::Sequence, operands)
    }

    pub fn single(&mut self) -> Result<Expr> {
        self.nested(|parser| match parser.word() {
            keyword @ ("for" | "let" | "some" | "every") if parser.is_followed_by("$") => {
                parser.advance();
                parser.binding(keyword)
            }
            "if" if parser.is_followed_by("(") => parser.conditional(),
            _ => parser.operators(0),
        })
    }

    fn binding(&mut self, keyword: &str) -> Result<Expr> {
        let (operation, link, body_keyword): (fn(usize) -> Operation, _, _) = match keyword {
            "for" => (Operation::For, "in", "return"),
            "let" => (Operation::Let, ":=", "return"),
            "some" => (Operation::Some, "in", "satisfies"),
            _ => (Operation::Every, "in", "satisfies"),
        };
        let slot = *self.slot_count;
        *self.slot_count += 1;
        let name = self.variable_name()?;
        self.expect(link)?;
        let value = self.single()?;
        let traits = Traits {
            uses: Uses::NOTHING,
            free_slot: Some(slot),
            height: 0,
            searches: false,
            ..value.traits
        };
        self.bindings.push((name, slot, traits));
        let body = if self.accept(",") {
            self.nested(|parser| parser.binding(keyword))?
        } else {
            self.expect(body_keyword)?;
            self.single()?
        };
        self.bindings.pop();
        self.build(operation(slot), vec![value, body])
    }

    fn conditional(&mut self) -> Result<Expr> {
        self.expect("if")?;
        self.expect("(")?;
        let condition = self.expression()?;
        self.expect(")")?;
        self.expect("then")?;
        let then = self.single()?;
        self.expect("else")?;
        let otherwise = self.single()?;
        self.build(Operation::If, vec![condition, then, otherwise])
    }
}
