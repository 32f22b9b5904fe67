//! The frame of JSON output.

use std::io::{self, Write};

use serde::Serialize;

/// The format that this release writes.
pub(crate) const VERSION: u32 = 1;

#[derive(Serialize)]
struct Versioned<'a, T> {
    version: u32,
    #[serde(flatten)]
    content: &'a T,
}

/// Writes the fields of `content` as one object, after the version of the format.
pub(crate) fn write_versioned(
    content: &impl Serialize,
    out: &mut (impl Write + ?Sized),
) -> io::Result<()> {
    serde_json::to_writer_pretty(
        &mut *out,
        &Versioned {
            version: VERSION,
            content,
        },
    )?;
    writeln!(out)
}
