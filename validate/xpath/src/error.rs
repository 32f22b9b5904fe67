//! The one error type, for compiling and for evaluating.

use std::borrow::Cow;
use std::fmt;

use corpus_finding::{Suggestion, SuggestionKind};
use corpus_xml::{Location, names};

/// Why an expression could not be compiled or evaluated.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    /// The W3C code, such as `XPST0003`.
    pub code: Cow<'static, str>,
    /// What is wrong, in one line.
    pub message: String,
    /// For an error found in compiling, the byte offset in the expression. Otherwise 0.
    pub offset: usize,
    /// Whose fault it is.
    pub kind: ErrorKind,
    /// The place of the expression that asks for a file which is not available, or of the XSLT that failed.
    pub location: Option<Box<Location>>,
}

/// Tells a wrong expression from one that could not be checked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ErrorKind {
    /// Every XPath processor would raise it.
    Invalid,
    /// The expression may be right, but uses something that this crate lacks.
    Unsupported,
    /// One of the [`corpus_xml::Limits`] was passed. The message names it.
    Limit,
    /// A file that the expression reads is not available.
    Unavailable,
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} ({})", self.message, self.code)
    }
}

impl std::error::Error for Error {}

/// The error is boxed so that the evaluator's results stay small.
pub(crate) type Result<T> = std::result::Result<T, Box<Error>>;

impl Error {
    /// What was probably meant, for an error from compiling `expression`.
    pub fn suggestion(&self, expression: &str) -> Option<Suggestion> {
        if self.code != "XPST0017" || self.kind != ErrorKind::Unsupported {
            return None;
        }
        let is_in_name = |character| character == ':' || names::is_name_char(character);
        let name = expression
            .get(self.offset..)?
            .split(|next| !is_in_name(next))
            .next()?;
        let local = name.strip_prefix("fn:").unwrap_or(name);
        if local.contains(':') {
            return None;
        }
        let (prefix, meant) = (
            &name[..name.len() - local.len()],
            crate::functions::nearest_name(local)?,
        );
        Some(Suggestion::new(
            SuggestionKind::Word,
            format!("{prefix}{meant}()"),
        ))
    }

    #[cold]
    pub(crate) fn new(code: &'static str, message: impl Into<String>) -> Box<Self> {
        Self::of_kind(ErrorKind::Invalid, code, message)
    }

    #[cold]
    pub(crate) fn of_kind(
        kind: ErrorKind,
        code: &'static str,
        message: impl Into<String>,
    ) -> Box<Self> {
        Box::new(Self {
            code: code.into(),
            message: message.into(),
            offset: 0,
            kind,
            location: None,
        })
    }

    #[cold]
    pub(crate) fn mistyped(message: impl Into<String>) -> Box<Self> {
        Self::new("XPTY0004", message)
    }

    #[cold]
    pub(crate) fn unsupported(code: &'static str, what: impl fmt::Display) -> Box<Self> {
        Self::of_kind(
            ErrorKind::Unsupported,
            code,
            format!("{what} is not supported"),
        )
    }

    #[cold]
    pub(crate) fn limit(problem: &str, setting: &str, value: usize) -> Box<Self> {
        Self::of_kind(
            ErrorKind::Limit,
            "XPDY0130",
            format!("{problem} (limit `{setting}` = {value})"),
        )
    }

    pub(crate) fn at(mut self: Box<Self>, offset: usize) -> Box<Self> {
        self.offset = offset;
        self
    }
}

/// A value in quotes for a message: on one line, and cut short if it is long.
pub(crate) fn quote(value: &str) -> String {
    const SHOWN: usize = 80;
    let end = value
        .char_indices()
        .nth(SHOWN)
        .map_or(value.len(), |(index, _)| index);
    let shown = value[..end].replace(char::is_control, " ");
    let rest = if end < value.len() { "…" } else { "" };
    format!("\"{shown}{rest}\"")
}
