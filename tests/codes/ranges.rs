//! Finds the text of a range in JSON output. It uses none of the product's code, which it tests.

use std::fs;
use std::path::Path;

use serde_json::Value;

const LATIN1_DECLARATION: &str = r#"<?xml version="1.0" encoding="ISO-8859-1""#;

/// A line and a column.
pub type Position = (u32, u32);

/// The start and end of a finding, a related place or an edit.
pub fn range_of(entry: &Value) -> (Position, Position) {
    let number = |key: &str| u32::try_from(entry[key].as_u64().expect(key)).unwrap();
    let start = if entry.get("start_line").is_some() {
        (number("start_line"), number("start_column"))
    } else {
        (number("line"), number("column"))
    };
    (start, (number("end_line"), number("end_column")))
}

/// The lines of a file, each with a line feed if it had a line break.
pub struct Lines(Vec<Vec<char>>);

impl Lines {
    /// Reads ISO-8859-1 if the file declares that or is not in UTF-8.
    pub fn read(path: &Path) -> Option<Self> {
        let bytes = fs::read(path).ok()?;
        let text = match str::from_utf8(&bytes) {
            Ok(text) if !text.starts_with(LATIN1_DECLARATION) => text.to_owned(),
            _ => bytes.iter().copied().map(char::from).collect(),
        };
        let text = text.trim_start_matches('\u{feff}');
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let lines = text.split_inclusive('\n').chain([""]);
        Some(Self(lines.map(|line| line.chars().collect()).collect()))
    }

    pub fn is_empty(&self) -> bool {
        self.0[0].is_empty()
    }

    /// `None` unless the range lies within the file.
    pub fn text(&self, (start, end): (Position, Position)) -> Option<String> {
        let mut text = String::new();
        for number in start.0..=end.0 {
            let line = self.0.get(number.checked_sub(1)? as usize)?;
            let index = |column: u32| {
                let index = column.checked_sub(1)? as usize;
                (!line.get(..index)?.contains(&'\n')).then_some(index)
            };
            let from = if number == start.0 {
                index(start.1)?
            } else {
                0
            };
            let to = if number == end.0 {
                index(end.1)?
            } else {
                line.len()
            };
            text.extend(line.get(from..to)?);
        }
        Some(text)
    }
}
