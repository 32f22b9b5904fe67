//! Reads the text of a settings file, and words its errors with their line.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use corpus_finding::{Suggestion, SuggestionKind};
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::de::{DeserializeOwned, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use toml::Spanned;

/// A mistake in a settings file.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{file}:{line}:{column}: {message}")]
pub struct ConfigError {
    /// The file's name as the user knows it.
    pub file: String,
    /// Counted from 1.
    pub line: u32,
    /// Counted from 1, in characters.
    pub column: u32,
    /// What is wrong and what to do.
    pub message: String,
}

/// A value that remembers where it was written.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Setting<T = String> {
    value: T,
    offset: usize,
}

impl<T> Deref for Setting<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: fmt::Display> fmt::Display for Setting<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(formatter)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Setting<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let spanned = Spanned::<T>::deserialize(deserializer)?;
        Ok(Self {
            offset: spanned.span().start,
            value: spanned.into_inner(),
        })
    }
}

impl<T: JsonSchema> JsonSchema for Setting<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        T::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        generator.subschema_for::<T>()
    }
}

/// Decodes a file as editors save it: UTF-8 or UTF-16 with a byte order mark, else Windows-1252.
pub fn decoded_text(bytes: &[u8]) -> String {
    let fallback = match std::str::from_utf8(bytes) {
        Ok(_) => encoding_rs::UTF_8,
        Err(_) => encoding_rs::WINDOWS_1252,
    };
    let text = fallback.decode(bytes).0;
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    text.trim_end_matches('\u{1a}').to_owned()
}

/// The decoded text of a settings file.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct SettingsText {
    file: String,
    text: String,
}

impl SettingsText {
    pub(crate) fn decode(file: &str, bytes: &[u8]) -> Self {
        Self {
            file: file.to_owned(),
            text: decoded_text(bytes),
        }
    }

    pub(crate) fn parse<T: DeserializeOwned>(&self) -> Result<T, ConfigError> {
        toml::from_str(&self.text).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            self.error_at(offset, self.explain(error.message(), offset))
        })
    }

    /// The file's name as the user knows it.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The whole text.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The line and column of a setting.
    pub fn position<T>(&self, setting: &Setting<T>) -> (u32, u32) {
        self.position_at(setting.offset)
    }

    /// An error located at a setting.
    pub fn error<T>(&self, setting: &Setting<T>, message: impl Into<String>) -> ConfigError {
        self.error_at(setting.offset, message.into())
    }

    /// Refuses a `version` that a later release would have written.
    pub(crate) fn check_version(&self, version: Option<&Setting<u32>>) -> Result<(), ConfigError> {
        match version {
            Some(version) if **version != 1 => Err(self.error(
                version,
                format!("this release of corpus reads version 1, not {version}; upgrade corpus"),
            )),
            _ => Ok(()),
        }
    }

    /// In "double quotes", the `\t` of `schema\tei.rng` is a tab, and the TOML is still legal.
    pub(crate) fn check_paths<'a>(
        &self,
        mut paths: impl Iterator<Item = &'a Setting>,
    ) -> Result<(), ConfigError> {
        match paths.find(|path| path.contains(char::is_control)) {
            Some(path) => Err(self.error(path, "write paths with / instead of \\")),
            None => Ok(()),
        }
    }

    fn position_at(&self, offset: usize) -> (u32, u32) {
        let before = self.text.get(..offset).unwrap_or(&self.text);
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let line = before.matches('\n').count() + 1;
        (line as u32, before[line_start..].chars().count() as u32 + 1)
    }

    fn error_at(&self, offset: usize, message: String) -> ConfigError {
        let (line, column) = self.position_at(offset);
        ConfigError {
            file: self.file.clone(),
            line,
            column,
            message,
        }
    }

    /// Turns the parser's wording into advice.
    fn explain(&self, message: &str, offset: usize) -> String {
        let mut quoted = message.split('`').skip(1).step_by(2);
        for (start, noun) in [("unknown field", "key"), ("unknown variant", "value")] {
            if message.starts_with(start) {
                let written = quoted.next().unwrap_or_default();
                let known: Vec<&str> = quoted.collect();
                return format!("unknown {noun} `{written}`; {}", offer(written, &known));
            }
        }
        let line_number = self.position_at(offset).0 as usize;
        let line = self.text.lines().nth(line_number - 1).unwrap_or_default();
        let advice = if line.starts_with("<<<<<<<") {
            "; this is a merge conflict marker: finish the merge"
        } else if line.starts_with("```") {
            "; this line is not TOML and was probably copied with an example: delete it"
        } else if line.contains(['“', '”', '„', '‘', '’']) {
            "; use straight quotes (\") instead of curly quotes"
        } else if line.contains('\u{a0}') {
            "; this line has a no-break space: replace it with a normal space"
        } else if line.contains('\\') && line.contains('"') {
            "; write paths with / and put regular expressions in 'single quotes'"
        } else if message.starts_with("invalid type: string")
            && (message.contains("expected u") || message.contains("boolean"))
        {
            "; write numbers, true and false without quotes"
        } else if message == "missing field `severity`" {
            "; add `severity = \"error\"`, `\"warning\"`, `\"info\"` or `\"off\"`"
        } else if message.contains("expected a sequence") {
            "; put a list in brackets, as in [\"one\"], and write the name of a repeated table in [[double brackets]]"
        } else {
            ""
        };
        format!(
            "{}{advice}",
            message.replace("missing field", "missing key")
        )
    }
}

/// "did you mean …?", or the known words when none is near.
pub(crate) fn offer(written: &str, known: &[&str]) -> String {
    match corpus_xml::nearest(written, known.iter().copied()) {
        Some(nearest) => Suggestion::new(SuggestionKind::Word, nearest).to_string(),
        None if known.is_empty() => "none is defined".to_owned(),
        None => format!("use one of `{}`", known.join("`, `")),
    }
}

/// Reads a table as pairs in the order in which they were written.
pub(crate) fn in_order<'de, D, T>(deserializer: D) -> Result<Vec<(Setting, T)>, D::Error>
where
    D: Deserializer<'de>,
    T: Deserialize<'de>,
{
    struct Pairs<T>(PhantomData<T>);

    impl<'de, T: Deserialize<'de>> Visitor<'de> for Pairs<T> {
        type Value = Vec<(Setting, T)>;

        fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
            formatter.write_str("a table")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut table: A) -> Result<Self::Value, A::Error> {
            std::iter::from_fn(|| table.next_entry().transpose()).collect()
        }
    }

    deserializer.deserialize_map(Pairs(PhantomData))
}
