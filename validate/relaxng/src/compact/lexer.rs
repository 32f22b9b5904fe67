//! The tokens of the compact syntax.

use std::sync::Arc;

use corpus_finding::{Point, TextRange};
use corpus_xml::names::{is_name_char, is_name_start};
use corpus_xml::{Anchor, Location};

use crate::{Fault, LARGEST_SCHEMA, invalid, too_large};

/// Stands for a line break that was not written as an escape. No schema can contain it.
const NEWLINE: char = '\0';

const PUNCTUATION: [&str; 18] = [
    "|=", "&=", ">>", "=", "{", "}", "(", ")", "[", "]", ",", "&", "|", "?", "*", "+", "-", "~",
];
const KEYWORDS: [&str; 19] = [
    "attribute",
    "default",
    "datatypes",
    "div",
    "element",
    "empty",
    "external",
    "grammar",
    "include",
    "inherit",
    "list",
    "mixed",
    "namespace",
    "notAllowed",
    "parent",
    "start",
    "string",
    "text",
    "token",
];

#[derive(Clone, Copy, Debug)]
pub(super) struct Position {
    line: u32,
    column: u32,
    /// The token that begins here, once it has been read.
    token: TextRange,
}

impl Position {
    fn new(line: u32, column: u32) -> Self {
        Position {
            line,
            column,
            token: TextRange::default(),
        }
    }

    fn point(self) -> Point {
        Point::new(self.line, self.column)
    }

    pub fn anchor(self, uri: &Arc<str>) -> Anchor {
        let location = Location {
            uri: uri.clone(),
            line: self.line,
            column: self.column,
        };
        Anchor::new(location, self.token)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Keyword(&'static str),
    Punctuation(&'static str),
    Identifier(String),
    Prefixed(String, String),
    /// `prefix:*`
    AnyInNamespace(String),
    Literal(String),
    Documentation(String),
    End,
}

/// The last token is [`Token::End`].
pub(super) fn tokens(text: &str, uri: &Arc<str>) -> Result<Vec<(Token, Position)>, Fault> {
    let mut lexer = Lexer {
        rest: text,
        position: Position::new(1, 1),
        uri,
    };
    let mut tokens: Vec<(Token, Position)> = Vec::new();
    let mut last_documentation_line = None;
    loop {
        lexer.take_while(|next| matches!(next, ' ' | '\t' | '\n' | NEWLINE))?;
        let mut position = lexer.position;
        let token = match lexer.peek()? {
            None => break,
            Some('#') => {
                let comment = lexer.take_while(|next| next != NEWLINE)?;
                if !comment.starts_with("##") {
                    continue;
                }
                let line = comment.trim_start_matches('#');
                let line = line.strip_prefix(' ').unwrap_or(line);
                let continues =
                    last_documentation_line.replace(position.line) == Some(position.line - 1);
                if let (true, Some((Token::Documentation(text), _))) =
                    (continues, tokens.last_mut())
                {
                    text.push('\n');
                    text.push_str(line);
                    continue;
                }
                Token::Documentation(line.to_owned())
            }
            Some(quote @ ('"' | '\'')) => lexer.literal(quote)?,
            Some(first) if first == '\\' || is_name_start(first) => lexer.name()?,
            Some(first) => lexer.punctuation(first)?,
        };
        position.token = TextRange::new(position.point(), lexer.position.point());
        tokens.push((token, position));
        // A token takes about twice the room of a node.
        if tokens.len() * 2 > LARGEST_SCHEMA {
            return Err(too_large(
                "schema-size",
                LARGEST_SCHEMA,
                position.anchor(uri),
            ));
        }
    }
    // At the end there is nothing to underline but the token before it.
    let token = tokens
        .last()
        .map(|(_, last)| last.token)
        .unwrap_or_default();
    tokens.push((
        Token::End,
        Position {
            token,
            ..lexer.position
        },
    ));
    Ok(tokens)
}

#[derive(Clone, Copy)]
struct Lexer<'a> {
    rest: &'a str,
    position: Position,
    uri: &'a Arc<str>,
}

impl Lexer<'_> {
    fn error(&self, message: impl Into<String>) -> Fault {
        let mut anchor = self.position.anchor(self.uri);
        if !self.rest.is_empty() && !self.rest.starts_with(['\r', '\n']) {
            anchor.range = TextRange::of_length(self.position.point(), 1);
        }
        invalid(message, anchor)
    }

    /// The next character, with escapes and line breaks resolved.
    fn next(&mut self) -> Result<Option<char>, Fault> {
        let Some(mut character) = self.rest.chars().next() else {
            return Ok(None);
        };
        let mut rest = &self.rest[character.len_utf8()..];
        if matches!(character, '\r' | '\n') {
            self.rest = self.rest.strip_prefix("\r\n").unwrap_or(rest);
            self.position = Position::new(self.position.line + 1, 1);
            return Ok(Some(NEWLINE));
        }
        let mut width = 1;
        if character == '\\'
            && rest.starts_with('x')
            && let Some(escape) = rest.trim_start_matches('x').strip_prefix('{')
        {
            let decoded = escape.split_once('}').and_then(|(digits, after)| {
                let code = u32::from_str_radix(digits, 16)
                    .ok()
                    .filter(|_| !digits.starts_with('+'))?;
                Some((char::from_u32(code)?, after))
            });
            (character, rest) = decoded
                .ok_or_else(|| self.error("an escape must name a character, as \\x{2014} does"))?;
            width = (self.rest.len() - rest.len()) as u32;
        }
        if matches!(character, '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}')
        {
            return Err(self.error(format!(
                "the character U+{:04X} is not allowed",
                u32::from(character)
            )));
        }
        self.rest = rest;
        self.position.column += width;
        Ok(Some(character))
    }

    fn peek(&self) -> Result<Option<char>, Fault> {
        { *self }.next()
    }

    fn take(&mut self, expected: &str) -> bool {
        let mut ahead = *self;
        let found = expected
            .chars()
            .all(|character| ahead.next().ok() == Some(Some(character)));
        if found {
            *self = ahead;
        }
        found
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> Result<String, Fault> {
        let mut text = String::new();
        let mut ahead = *self;
        while let Some(character) = ahead.next()?.filter(|&next| wanted(next)) {
            text.push(character);
            *self = ahead;
        }
        Ok(text)
    }

    fn punctuation(&mut self, first: char) -> Result<Token, Fault> {
        let found = PUNCTUATION
            .into_iter()
            .find(|mark| mark.starts_with(first) && self.take(mark));
        found
            .map(Token::Punctuation)
            .ok_or_else(|| self.error(format!("the character {first:?} is not allowed here")))
    }

    fn literal(&mut self, quote: char) -> Result<Token, Fault> {
        let start = *self;
        let triple = String::from_iter([quote; 3]);
        let is_long = self.take(&triple);
        let delimiter = if is_long { &triple } else { &triple[..1] };
        if !is_long {
            self.next()?;
        }
        let mut text = String::new();
        while !self.take(delimiter) {
            match self.next()? {
                Some(NEWLINE) if is_long => text.push('\n'),
                Some(NEWLINE) | None => return Err(start.error("this string is not closed")),
                Some(character) => text.push(character),
            }
        }
        Ok(Token::Literal(text))
    }

    fn name_without_colon(&mut self) -> Result<String, Fault> {
        let start = *self;
        let name = self.take_while(|next| next != ':' && is_name_char(next))?;
        if corpus_xsd::is_ncname(&name) {
            Ok(name)
        } else {
            Err(start.error("a name is expected here"))
        }
    }

    fn name(&mut self) -> Result<Token, Fault> {
        if self.take("\\") {
            return self.name_without_colon().map(Token::Identifier);
        }
        let name = self.name_without_colon()?;
        Ok(if self.take(":*") {
            Token::AnyInNamespace(name)
        } else if self.take(":") {
            Token::Prefixed(name, self.name_without_colon()?)
        } else {
            KEYWORDS
                .into_iter()
                .find(|keyword| *keyword == name)
                .map_or(Token::Identifier(name), Token::Keyword)
        })
    }
}
