//! The frame of JSON output.

use std::io::{self, Write};

use serde::Serialize;

/// The format that this release writes.
pub(crate) const VERSION: u32 = 1;

/// The fields of `content` as one object, after the version of the format.
#[derive(Serialize)]
pub(crate) struct Versioned<'a, T> {
    version: u32,
    #[serde(flatten)]
    content: &'a T,
}

impl<'a, T> Versioned<'a, T> {
    pub fn new(content: &'a T) -> Self {
        Self {
            version: VERSION,
            content,
        }
    }
}

/// Writes `content` as [`Versioned`], and ends the line.
pub(crate) fn write_versioned(
    content: &impl Serialize,
    out: &mut (impl Write + ?Sized),
) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, &Versioned::new(content))?;
    writeln!(out)
}

/// A list whose items are made as they are written, so that they are never all in memory.
pub(crate) struct Streamed<I>(pub I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Streamed<I> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}
