//! The frame of JSON output.

use std::io::{self, Write};

use serde::Serialize;

#[derive(Serialize)]
struct Versioned<'a, T> {
    version: u32,
    #[serde(flatten)]
    content: &'a T,
}

/// Writes the fields of `content` as one object, after the version of the format.
pub(crate) fn write_versioned(content: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    serde_json::to_writer_pretty(
        &mut *out,
        &Versioned {
            version: 1,
            content,
        },
    )?;
    writeln!(out)
}
