//! The file patterns of `corpus.toml`.

use corpus_config::{ConfigError, Setting, SettingsText};
use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use unicode_normalization::UnicodeNormalization;

use crate::model::has_extension;

/// Patterns that match paths however a file system or editor has spelt them.
#[derive(Clone)]
pub(crate) struct Globs(GlobSet);

impl Globs {
    pub fn compile(patterns: &[Setting], text: &SettingsText) -> Result<Self, ConfigError> {
        let mut builder = GlobSetBuilder::new();
        for pattern in patterns {
            let mut plain: String = pattern.replace('\\', "/").nfc().collect();
            plain = plain
                .trim_start_matches("./")
                .trim_start_matches('/')
                .to_owned();
            if plain.ends_with('/') {
                plain.push_str("**/*.xml");
            }
            let refuse = |error: globset::Error| text.error(pattern, error.to_string());
            builder.add(
                GlobBuilder::new(&plain)
                    .literal_separator(true)
                    .build()
                    .map_err(refuse)?,
            );
        }
        let Some(last) = patterns.last() else {
            return Ok(Self(GlobSet::empty()));
        };
        let set = builder.build();
        set.map(Self)
            .map_err(|error| text.error(last, error.to_string()))
    }

    pub fn matches(&self, path: &str) -> bool {
        if self.0.is_match(path) {
            return true;
        }
        let has_odd_extension = has_extension(path, "xml") && !path.ends_with(".xml");
        if path.is_ascii() && !has_odd_extension {
            return false;
        }
        let mut plain: String = path.nfc().collect();
        if has_odd_extension {
            plain.replace_range(plain.len() - 3.., "xml");
        }
        self.0.is_match(plain)
    }
}
