//! What the author probably meant. This is the one place that puts it into words.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Edit, Fix};

/// What kind of thing is suggested. That decides how it is shown.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum SuggestionKind {
    /// An element's name: `<persName>`.
    Element,
    /// An attribute's name: `@rend`.
    Attribute,
    /// A value, a pointer or a path: `"center"`.
    Value,
    /// An entity's name: `&eacute;`.
    Entity,
    /// A word of a schema, an expression, a command or a settings file: `` `count()` ``.
    Word,
}

/// What the author probably meant.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Suggestion {
    /// What kind of thing it is.
    pub kind: SuggestionKind,
    /// Exactly what must be typed in place of the mistake: with the document's own prefix, relative
    /// to the document, and escaped.
    pub text: String,
    /// Why it is likely, as a clause: `which the other files use`.
    pub reason: Option<String>,
}

impl Suggestion {
    /// A suggestion.
    pub fn new(kind: SuggestionKind, text: impl Into<String>) -> Self {
        Self {
            kind,
            text: text.into(),
            reason: None,
        }
    }

    /// Adds why it is likely.
    #[must_use]
    pub fn because(self, reason: impl Into<String>) -> Self {
        Self {
            reason: Some(reason.into()),
            ..self
        }
    }

    /// The text with the marks that show its kind.
    pub fn shown(&self) -> String {
        let text = &self.text;
        match self.kind {
            SuggestionKind::Element => format!("<{text}>"),
            SuggestionKind::Attribute => format!("@{text}"),
            SuggestionKind::Value => format!("\"{text}\""),
            SuggestionKind::Entity => format!("&{text};"),
            SuggestionKind::Word => format!("`{text}`"),
        }
    }

    /// The fix that follows this suggestion by `edits`. It is not safe unless the caller says so.
    pub fn fix(&self, edits: Vec<Edit>) -> Fix {
        Fix::new(format!("Change to {}", self.shown()), edits)
    }
}

impl fmt::Display for Suggestion {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.reason {
            Some(reason) => write!(formatter, "did you mean {}, {reason}?", self.shown()),
            None => write!(formatter, "did you mean {}?", self.shown()),
        }
    }
}
