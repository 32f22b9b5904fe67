//! `[text]` in `corpus.toml`.

use corpus_finding::Code;
use schemars::JsonSchema;
use serde::Deserialize;

/// Warnings about characters and language tags.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct TextChecks {
    /// The checks to run. None runs unless it is listed.
    #[serde(default)]
    pub checks: Vec<TextCheck>,
}

/// One text check.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TextCheck {
    /// U+FFFD, which stands where another character was lost.
    ReplacementCharacter,
    /// Soft hyphens and other characters that cannot be seen.
    InvisibleCharacter,
    /// Private-use characters that are not declared.
    PrivateUse,
    /// Text that was encoded as UTF-8 twice.
    Mojibake,
    /// A Latin letter in a Greek or Cyrillic word, or the reverse.
    MixedScript,
    /// Language tags that are not in the IANA registry.
    LanguageTag,
}

impl TextCheck {
    /// The code of its findings.
    pub fn code(self) -> Code {
        match self {
            Self::ReplacementCharacter => Code::ReplacementCharacter,
            Self::InvisibleCharacter => Code::InvisibleCharacter,
            Self::PrivateUse => Code::PrivateUse,
            Self::Mojibake => Code::Mojibake,
            Self::MixedScript => Code::MixedScript,
            Self::LanguageTag => Code::LanguageTag,
        }
    }
}

impl TextChecks {
    /// Whether `check` is listed.
    pub fn has(&self, check: TextCheck) -> bool {
        self.checks.contains(&check)
    }
}
