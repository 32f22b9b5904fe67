//! The parser's state, its reading of single tokens, and the declarations that open a file.

use std::collections::BTreeMap;
use std::sync::Arc;

use corpus_xml::{Limits, ns};

use super::lexer::{Position, Token};
use crate::{Fault, LONGEST_NAMESPACE, invalid, too_deep, too_large};

/// A namespace, or `None` for the one that the including file hands down.
type Binding = Option<String>;

pub(super) struct Parser<'a> {
    tokens: Vec<(Token, Position)>,
    next: usize,
    uri: &'a Arc<str>,
    depth: usize,
    most_depth: usize,
    /// The default namespace has the empty prefix.
    namespaces: BTreeMap<String, Binding>,
    libraries: BTreeMap<String, String>,
    pub documentation_prefix: String,
}

impl<'a> Parser<'a> {
    pub fn new(tokens: Vec<(Token, Position)>, uri: &'a Arc<str>, limits: &Limits) -> Self {
        Parser {
            tokens,
            next: 0,
            uri,
            depth: 0,
            most_depth: limits.schema_depth,
            namespaces: BTreeMap::new(),
            libraries: BTreeMap::new(),
            documentation_prefix: "a".to_owned(),
        }
    }

    fn entry(&self, ahead: usize) -> &(Token, Position) {
        &self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    pub fn peek_at(&self, ahead: usize) -> &Token {
        &self.entry(ahead).0
    }

    pub fn peek(&self) -> &Token {
        self.peek_at(0)
    }

    pub fn position(&self) -> Position {
        self.entry(0).1
    }

    pub fn advance(&mut self) {
        self.next += 1;
    }

    /// Whether the next token is this keyword or punctuation.
    pub fn at(&self, text: &str) -> bool {
        matches!(self.peek(), Token::Keyword(next) | Token::Punctuation(next) if *next == text)
    }

    pub fn take(&mut self, text: &str) -> bool {
        let found = self.at(text);
        self.next += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Result<(), Fault> {
        if self.take(text) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("\"{text}\"")))
        }
    }

    pub fn error_at(&self, position: Position, message: impl Into<String>) -> Fault {
        invalid(message, position.anchor(self.uri))
    }

    pub fn error(&self, message: impl Into<String>) -> Fault {
        self.error_at(self.position(), message)
    }

    pub fn unexpected(&self, expected: &str) -> Fault {
        let found = match self.peek() {
            Token::Keyword(text) | Token::Punctuation(text) => format!("\"{text}\""),
            Token::Identifier(name) => format!("the name {name}"),
            Token::Prefixed(prefix, local) => format!("the name {prefix}:{local}"),
            Token::AnyInNamespace(prefix) => format!("{prefix}:*"),
            Token::Literal(_) => "a string".to_owned(),
            Token::Documentation(_) => "a ## comment".to_owned(),
            Token::End => "the end of the file".to_owned(),
        };
        self.error(format!("expected {expected}, but found {found}"))
    }

    /// Reads what stands between two brackets.
    pub fn enclosed<T>(
        &mut self,
        open: &str,
        close: &str,
        read: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if self.depth >= self.most_depth {
            return Err(too_deep(self.most_depth, self.position().anchor(self.uri)));
        }
        self.expect(open)?;
        self.depth += 1;
        let inside = read(self)?;
        self.depth -= 1;
        self.expect(close).map(|()| inside)
    }

    pub fn identifier_or_keyword(&mut self) -> Result<String, Fault> {
        let name = match self.peek() {
            Token::Identifier(name) => name.clone(),
            Token::Keyword(keyword) => (*keyword).to_owned(),
            _ => return Err(self.unexpected("a name")),
        };
        self.advance();
        Ok(name)
    }

    pub fn identifier(&mut self) -> Result<String, Fault> {
        match self.peek() {
            Token::Keyword(keyword) => Err(self.error(format!(
                "{keyword} is a keyword; as a name it is written \\{keyword}"
            ))),
            _ => self.identifier_or_keyword(),
        }
    }

    pub fn literal(&mut self) -> Result<String, Fault> {
        let mut text = String::new();
        loop {
            let Token::Literal(part) = self.peek() else {
                return Err(self.unexpected("a string"));
            };
            text.push_str(part);
            self.advance();
            if !self.take("~") {
                return Ok(text);
            }
        }
    }

    fn uri_literal(&mut self) -> Result<String, Fault> {
        let (position, uri) = (self.position(), self.literal()?);
        if uri.len() > LONGEST_NAMESPACE {
            return Err(too_large(
                "namespace-length",
                LONGEST_NAMESPACE,
                position.anchor(self.uri),
            ));
        }
        Ok(uri)
    }

    pub fn declarations(&mut self) -> Result<(), Fault> {
        loop {
            if self.take("datatypes") {
                self.library_declaration()?;
            } else if self.at("default") || self.at("namespace") {
                self.namespace_declaration()?;
            } else {
                self.choose_documentation_prefix();
                return Ok(());
            }
        }
    }

    fn library_declaration(&mut self) -> Result<(), Fault> {
        let (position, prefix) = (self.position(), self.identifier_or_keyword()?);
        self.expect("=")?;
        let library = self.uri_literal()?;
        if prefix == "xsd" && library != ns::XSD_DATATYPES {
            return Err(self.error_at(
                position,
                format!("the prefix xsd can only stand for {}", ns::XSD_DATATYPES),
            ));
        }
        self.libraries.insert(prefix, library);
        Ok(())
    }

    fn namespace_declaration(&mut self) -> Result<(), Fault> {
        let (position, is_default) = (self.position(), self.take("default"));
        self.expect("namespace")?;
        let prefix = if is_default && self.at("=") {
            String::new()
        } else {
            self.identifier_or_keyword()?
        };
        self.expect("=")?;
        let binding = if self.take("inherit") {
            None
        } else {
            Some(self.uri_literal()?)
        };
        if prefix == "xmlns" || (prefix == "xml") != (binding.as_deref() == Some(ns::XML)) {
            return Err(self.error_at(
                position,
                "the prefixes xml and xmlns and their namespaces are reserved",
            ));
        }
        if is_default {
            self.namespaces.insert(String::new(), binding.clone());
        }
        self.namespaces.insert(prefix, binding);
        Ok(())
    }

    pub fn namespace(&self, prefix: &str) -> Result<Option<&str>, Fault> {
        match (self.namespaces.get(prefix), prefix) {
            (Some(binding), _) => Ok(binding.as_deref()),
            (None, "") => Ok(None),
            (None, "xml") => Ok(Some(ns::XML)),
            (None, _) => Err(self.error(format!(
                "the prefix {prefix} is not declared; add namespace {prefix} = \"…\""
            ))),
        }
    }

    pub fn library(&self, prefix: &str) -> Result<&str, Fault> {
        let declared = self.libraries.get(prefix).map(String::as_str);
        declared
            .or((prefix == "xsd").then_some(ns::XSD_DATATYPES))
            .ok_or_else(|| {
                self.error(format!(
                    "the prefix {prefix} is not declared; add datatypes {prefix} = \"…\""
                ))
            })
    }

    /// Documentation gets the first of `a`, `a1`, `a2`… that stands for nothing else.
    fn choose_documentation_prefix(&mut self) {
        let is_taken = |bound: &Binding| bound.as_deref() != Some(ns::RELAX_NG_ANNOTATIONS);
        let mut number = 0;
        while self
            .namespaces
            .get(&self.documentation_prefix)
            .is_some_and(is_taken)
        {
            number += 1;
            self.documentation_prefix = format!("a{number}");
        }
    }

    /// Binds the prefix that documentation has been given.
    pub fn bind_documentation_prefix(&mut self) {
        if self
            .tokens
            .iter()
            .any(|(token, _)| matches!(token, Token::Documentation(_)))
        {
            self.namespaces.insert(
                self.documentation_prefix.clone(),
                Some(ns::RELAX_NG_ANNOTATIONS.to_owned()),
            );
        }
    }

    /// The prefixes that XML can declare.
    pub fn declared_namespaces(&self) -> Vec<(&str, &str)> {
        let bound = self
            .namespaces
            .iter()
            .filter_map(|(prefix, binding)| Some((prefix.as_str(), binding.as_deref()?)));
        bound
            .filter(|(prefix, namespace)| !matches!(*prefix, "" | "xml") && !namespace.is_empty())
            .collect()
    }
}
