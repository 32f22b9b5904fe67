//! Splits an expression into tokens. Keywords are left as names, as only the parser can tell them.

use corpus_xml::{is_space, names};

use crate::error::{Error, Result, quote};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Token<'t> {
    /// A name or a wildcard other than a lone `*`. The local part may be `*`.
    Name(Qualifier<'t>, &'t str),
    Number(&'t str),
    /// A string literal with its quotation marks.
    String(&'t str),
    Symbol(&'static str),
    End,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Qualifier<'t> {
    None,
    Prefix(&'t str),
    Uri(&'t str),
    Wildcard,
}

/// Longer symbols come before those that they start with.
const SYMBOLS: [&str; 33] = [
    "//", "::", ":=", "..", "!=", "<=", ">=", "<<", ">>", "||", "=>", "/", "(", ")", "[", "]", "@",
    ",", "$", ".", "=", "<", ">", "|", "!", "+", "-", "*", "?", "{", "}", "#", ":",
];

/// Each token with its byte offset. The last is [`Token::End`].
pub(super) fn tokenize(text: &str) -> Result<Vec<(Token<'_>, usize)>> {
    let mut tokens = Vec::new();
    let mut rest = text;
    loop {
        rest = skip_blanks(rest)
            .ok_or_else(|| syntax_error("a comment is not closed").at(text.len() - rest.len()))?;
        let offset = text.len() - rest.len();
        let (token, length) = read_token(rest).map_err(|error| error.at(offset))?;
        tokens.push((token, offset));
        if token == Token::End {
            return Ok(tokens);
        }
        rest = &rest[length..];
    }
}

/// The variable names, as written, that follow a `$` in an expression.
pub fn variable_references(text: &str) -> Vec<String> {
    let tokens = tokenize(text).unwrap_or_default();
    let name = |pair: &[(Token, usize)]| match pair {
        [
            (Token::Symbol("$"), _),
            (Token::Name(Qualifier::Prefix(prefix), local), _),
        ] => Some(format!("{prefix}:{local}")),
        [(Token::Symbol("$"), _), (Token::Name(_, local), _)] => Some((*local).to_owned()),
        _ => None,
    };
    tokens.windows(2).filter_map(name).collect()
}

pub(super) fn syntax_error(message: impl Into<String>) -> Box<Error> {
    Error::new("XPST0003", message)
}

/// Skips white space and comments, which may be nested.
fn skip_blanks(mut text: &str) -> Option<&str> {
    let mut depth = 0_usize;
    loop {
        text = text.trim_start_matches(is_space);
        if let Some(rest) = text.strip_prefix("(:") {
            (text, depth) = (rest, depth + 1);
        } else if depth == 0 {
            return Some(text);
        } else if let Some(rest) = text.strip_prefix(":)") {
            (text, depth) = (rest, depth - 1);
        } else {
            text = &text[text.chars().next()?.len_utf8()..];
        }
    }
}

fn read_token(text: &str) -> Result<(Token<'_>, usize)> {
    match text.as_bytes() {
        [] => Ok((Token::End, 0)),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => read_number(text),
        [mark @ (b'"' | b'\''), ..] => read_string(text, char::from(*mark)),
        _ => read_name(text)
            .or_else(|| {
                SYMBOLS
                    .iter()
                    .find(|symbol| text.starts_with(**symbol))
                    .map(|symbol| (Token::Symbol(symbol), symbol.len()))
            })
            .ok_or_else(|| syntax_error(format!("unexpected character at {}", quote(text)))),
    }
}

fn read_number(text: &str) -> Result<(Token<'_>, usize)> {
    fn skip_digits(text: &str) -> &str {
        text.trim_start_matches(|character: char| character.is_ascii_digit())
    }
    let mut rest = skip_digits(text);
    rest = rest.strip_prefix('.').map_or(rest, skip_digits);
    if let Some(exponent) = rest
        .strip_prefix(['e', 'E'])
        .map(|after| after.strip_prefix(['+', '-']).unwrap_or(after))
        && skip_digits(exponent).len() < exponent.len()
    {
        rest = skip_digits(exponent);
    }
    if !leading_name(rest).is_empty() {
        return Err(syntax_error(
            "a space is missing between a number and a name",
        ));
    }
    let length = text.len() - rest.len();
    Ok((Token::Number(&text[..length]), length))
}

fn read_string(text: &str, mark: char) -> Result<(Token<'_>, usize)> {
    let mut length = 0;
    // A doubled quotation mark reads like a second literal right after the first.
    while let Some(rest) = text[length..].strip_prefix(mark) {
        length += rest
            .find(mark)
            .ok_or_else(|| syntax_error("a string is not closed"))?
            + 2;
    }
    Ok((Token::String(&text[..length]), length))
}

fn leading_name(text: &str) -> &str {
    if !text.starts_with(|first| first != ':' && names::is_name_start(first)) {
        return "";
    }
    &text[..text
        .find(|character| character == ':' || !names::is_name_char(character))
        .unwrap_or(text.len())]
}

fn read_name(text: &str) -> Option<(Token<'_>, usize)> {
    let local_at = |start: usize| {
        let local = if text[start..].starts_with('*') {
            "*"
        } else {
            leading_name(&text[start..])
        };
        (!local.is_empty()).then_some((local, start + local.len()))
    };
    let first = leading_name(text);
    let qualified = if let Some(rest) = text.strip_prefix("Q{") {
        let uri = rest
            .split_once('}')
            .map(|(uri, _)| uri)
            .filter(|uri| !uri.contains('{'));
        uri.and_then(|uri| Some((Qualifier::Uri(uri), local_at(uri.len() + 3)?)))
    } else if text.starts_with("*:") {
        local_at(2)
            .filter(|(local, _)| *local != "*")
            .map(|local| (Qualifier::Wildcard, local))
    } else if !first.is_empty() && text[first.len()..].starts_with(':') {
        local_at(first.len() + 1).map(|local| (Qualifier::Prefix(first), local))
    } else {
        None
    };
    match qualified {
        Some((qualifier, (local, length))) => Some((Token::Name(qualifier, local), length)),
        None => (!first.is_empty()).then_some((Token::Name(Qualifier::None, first), first.len())),
    }
}
