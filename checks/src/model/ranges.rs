//! Where in its file a finding is underlined, and how a suggestion becomes a fix.

use std::sync::Arc;

use corpus_finding::{Edit, Finding, Suggestion, SuggestionKind, TextRange};
use corpus_xml::{SourceText, ValuePart, decode_lossily, escaped};
use serde::{Deserialize, Serialize};

/// Where a value is written. Unlike a [`ValuePart`], it can be stored and used without the document.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ValueSite {
    pub range: TextRange,
    pub spelling: Spelling,
}

/// How the text in a range relates to the value.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Spelling {
    /// It only leads to the value, as an entity does, so it must not be replaced.
    Indirect,
    /// It is the value.
    Literal,
    /// It is the value, within `'`, so a new value must not hold that character.
    InApostrophes,
}

impl From<ValuePart<'_>> for ValueSite {
    fn from(part: ValuePart<'_>) -> Self {
        Self::within(part.quote(), &part)
    }
}

impl ValueSite {
    /// Finding the `quote` reads the whole attribute, so the parts of one list share it.
    pub fn within(quote: Option<char>, part: &ValuePart<'_>) -> Self {
        let spelling = match quote {
            _ if !part.is_replaceable() => Spelling::Indirect,
            Some('\'') => Spelling::InApostrophes,
            _ => Spelling::Literal,
        };
        Self {
            range: part.range(),
            spelling,
        }
    }

    pub fn indirect(range: TextRange) -> Self {
        Self {
            range,
            spelling: Spelling::Indirect,
        }
    }

    /// `value` as it must be typed here.
    pub fn suggestion(self, value: &str) -> Suggestion {
        let in_apostrophes = self.spelling == Spelling::InApostrophes;
        let quote = if in_apostrophes { '\'' } else { '"' };
        Suggestion::new(SuggestionKind::Value, escaped(value, Some(quote)))
    }

    /// Adds the fix that writes `suggestion` here, if the value is written here.
    pub fn offer_fix(self, finding: Finding, suggestion: &Suggestion, is_safe: bool) -> Finding {
        if self.spelling == Spelling::Indirect {
            return finding;
        }
        let edit = Edit::new(&finding.place.path, self.range, &suggestion.text);
        finding.with_fixes([suggestion.fix(vec![edit]).safe_if(is_safe)])
    }

    /// Suggests `value` in place of the one here, with its fix.
    pub fn suggest(self, finding: Finding, value: &str, is_safe: bool) -> Finding {
        let suggestion = self.suggestion(value);
        self.offer_fix(finding, &suggestion, is_safe)
            .with_suggestion(suggestion)
    }
}

/// The text of a file, even if it is not in the encoding that it declares.
pub(crate) fn decoded_text(bytes: &[u8], name: &str) -> Arc<SourceText> {
    SourceText::new(name, decode_lossily(bytes).into_owned())
}

/// Gives a finding that has only a place the range of the token there. `text` reads its file.
pub(crate) fn underline_token(
    finding: &mut Finding,
    text: impl FnOnce(&str) -> Option<Arc<SourceText>>,
) {
    if !finding.has_range()
        && let Some(source) = text(&finding.place.path)
        && let Some(offset) = source.offset(finding.place.point())
    {
        finding.set_range(source.token_at(offset));
    }
}
