//! The text of one file, and the line and column of an offset in it.

use std::sync::{Arc, OnceLock};

use crate::Location;

/// Bytes between checkpoints. Unlike an index of lines, checkpoints bound both the memory for a
/// file of empty lines and the time for a file that is one line.
const BLOCK: usize = 256;

/// A decoded file.
pub(crate) struct Source {
    pub uri: Arc<str>,
    pub text: String,
    checkpoints: OnceLock<Vec<Point>>,
}

impl Source {
    pub fn new(uri: &str, text: String) -> Arc<Self> {
        Arc::new(Self {
            uri: uri.into(),
            text,
            checkpoints: OnceLock::new(),
        })
    }

    pub fn location(&self, offset: usize) -> Location {
        let bytes = self.text.as_bytes();
        let checkpoints = self.checkpoints.get_or_init(|| {
            let mut points = vec![Point::START];
            for block in 0..bytes.len() / BLOCK {
                points.push(points[block].advance(bytes, block * BLOCK, (block + 1) * BLOCK));
            }
            points
        });
        let offset = offset.min(bytes.len());
        let block = offset / BLOCK;
        checkpoints[block]
            .advance(bytes, block * BLOCK, offset)
            .within(self.uri.clone())
    }
}

/// The location of `offset` in UTF-8 text that is not kept.
pub(crate) fn locate(bytes: &[u8], offset: usize, uri: &str) -> Location {
    Point::START
        .advance(bytes, 0, offset.min(bytes.len()))
        .within(uri.into())
}

#[derive(Clone, Copy)]
struct Point {
    line: u32,
    column: u32,
}

impl Point {
    const START: Self = Self { line: 1, column: 1 };

    /// The point at `end`, given that `self` is the one at `start`.
    fn advance(mut self, bytes: &[u8], start: usize, end: usize) -> Self {
        let mut line_start = start;
        for found in memchr::memchr2_iter(b'\n', b'\r', &bytes[start..end]) {
            let at = start + found;
            if bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n') {
                self = Self {
                    line: self.line.saturating_add(1),
                    column: 1,
                };
                line_start = at + 1;
            }
        }
        let characters = bytes[line_start..end]
            .iter()
            .filter(|byte| *byte & 0xC0 != 0x80)
            .count();
        self.column = self.column.saturating_add(characters as u32);
        self
    }

    fn within(self, uri: Arc<str>) -> Location {
        Location {
            uri,
            line: self.line,
            column: self.column,
        }
    }
}
