//! Reads and writes `corpus.baseline`.

use corpus_config::{BASELINE_FILE, ConfigError, decoded_text};

use super::{Entry, KnownErrors};
use crate::model::{ReadError, Snapshot};

const VERSION: &str = "1";
const HEADER: &str = "\
# The known errors of this corpus. They do not make `corpus check` fail.
# `corpus baseline` writes this file, and `corpus baseline --prune` removes what has been fixed.
";
/// Enough for a million entries.
const LARGEST: usize = 1 << 28;
const WRITE_AGAIN: &str = "restore the file, or delete it and run `corpus baseline`";

fn mistake(line: u32, message: String) -> ConfigError {
    ConfigError {
        file: BASELINE_FILE.to_owned(),
        line,
        column: 1,
        message,
    }
}

fn is_conflict_marker(line: &str) -> bool {
    let markers = ["<<<<<<<", "|||||||", "=======", ">>>>>>>"];
    !line.contains('\t') && markers.iter().any(|marker| line.starts_with(marker))
}

impl KnownErrors {
    /// The file of `snapshot`, if it has one.
    pub fn load(snapshot: &dyn Snapshot) -> Result<Option<Self>, ConfigError> {
        match snapshot.read(BASELINE_FILE, LARGEST) {
            Ok(content) => Self::parse(&content.bytes).map(Some),
            Err(ReadError::NotFound) => Ok(None),
            Err(error) => Err(mistake(1, format!("cannot be read: {error}"))),
        }
    }

    /// Reads the bytes of the file.
    pub fn parse(bytes: &[u8]) -> Result<Self, ConfigError> {
        Self::parse_lines(bytes, false)
    }

    /// As [`KnownErrors::parse`], but takes both sides of a merge conflict.
    pub fn parse_merged(bytes: &[u8]) -> Result<Self, ConfigError> {
        Self::parse_lines(bytes, true)
    }

    fn parse_lines(bytes: &[u8], allows_conflicts: bool) -> Result<Self, ConfigError> {
        let text = decoded_text(bytes);
        let (mut entries, mut has_version) = (Vec::new(), false);
        for (line, number) in text.lines().zip(1..) {
            let version = line.strip_prefix("version ");
            let message = match version.filter(|_| !line.contains('\t')).map(str::trim) {
                _ if line.starts_with('#') || line.trim().is_empty() => continue,
                _ if is_conflict_marker(line) && allows_conflicts => continue,
                _ if is_conflict_marker(line) => {
                    "this is a merge conflict; run `corpus baseline --prune` to resolve it".into()
                }
                Some(VERSION) => {
                    has_version = true;
                    continue;
                }
                Some(other) => format!(
                    "this corpus reads version {VERSION} of the file, not {other}; install a newer corpus"
                ),
                None if !has_version => {
                    format!("the line `version {VERSION}` must come first; {WRITE_AGAIN}")
                }
                None => match Entry::parse(line) {
                    Some(entry) => {
                        entries.push(entry);
                        continue;
                    }
                    None => format!(
                        "an entry needs a path, a code, a message and a fingerprint, with tabs between them; {WRITE_AGAIN}"
                    ),
                },
            };
            return Err(mistake(number, message));
        }
        Ok(Self {
            entries,
            has_crlf: bytes.contains(&b'\r'),
        })
    }

    /// The text of the file, with its entries sorted.
    pub fn text(&self) -> String {
        let mut lines: Vec<String> = self.entries.iter().map(|it| format!("{it}\n")).collect();
        lines.sort();
        let text = format!("{HEADER}version {VERSION}\n{}", lines.concat());
        if self.has_crlf {
            text.replace('\n', "\r\n")
        } else {
            text
        }
    }
}
