//! `corpus.lock`: the remote schemas that were copied into the repository.

use serde::{Deserialize, Serialize};

use crate::LOCK_FILE;
use crate::text::{ConfigError, Setting, SettingsText};

/// The pinned URLs.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Lock {
    /// One for each URL.
    pub pins: Vec<Pin>,
}

/// A local copy of the file at a URL.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pin {
    /// The URL as documents and schemas name it.
    pub url: String,
    /// The copy, relative to the corpus root.
    pub path: String,
    /// The SHA-256 of the copy, in hexadecimal.
    pub sha256: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct LockFile {
    version: Option<Setting<u32>>,
    #[serde(default)]
    file: Vec<Pin>,
}

impl Lock {
    /// Reads the bytes of a lock file.
    pub fn parse(bytes: &[u8]) -> Result<Self, ConfigError> {
        let text = SettingsText::decode(LOCK_FILE, bytes);
        let lock: LockFile = text.parse()?;
        text.check_version(lock.version.as_ref())?;
        Ok(Self { pins: lock.file })
    }

    /// The text of the lock file, sorted by URL.
    pub fn to_text(&self) -> String {
        let mut pins: Vec<&Pin> = self.pins.iter().collect();
        pins.sort();
        let mut text =
            "# Written by `corpus schema pin` and `corpus schema update`.\nversion = 1\n"
                .to_owned();
        for pin in pins {
            text.push_str("\n[[file]]\n");
            for (key, value) in [
                ("url", &pin.url),
                ("path", &pin.path),
                ("sha256", &pin.sha256),
            ] {
                text.push_str(&format!("{key} = {}\n", toml::Value::from(value.as_str())));
            }
        }
        text
    }
}
