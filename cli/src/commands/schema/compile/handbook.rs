//! `corpus schema compile --html`.

use anyhow::bail;
use corpus_analysis::handbook::Book;
use corpus_checks::reading::SchemaReading;
use corpus_checks::{Checker, CompileOptions, workers};
use corpus_report::findings::one_line;
use corpus_report::handbook::{self, Setting};
use corpus_report::text::counted;

use crate::terminal;

/// The handbook of the schema at `uri`, with the counts from the documents that use it.
pub fn html(
    uri: &str,
    reading: &SchemaReading<'_>,
    options: &CompileOptions,
    checker: &Checker,
) -> anyhow::Result<String> {
    let book = Book::at(uri, options.clone(), checker);
    let write = || handbook::write_from(&book.name, reading, &book, checker, &Setting::default());
    let written = match workers(write) {
        Ok(written) => written,
        Err(handbook::Failure::Schema(faults)) => {
            let lines = Vec::from_iter(faults.iter().map(one_line));
            bail!("{} cannot be used:\n{}", book.name, lines.join("\n"))
        }
        Err(error) => return Err(error.into()),
    };
    if let [(path, reason), others @ ..] = &written.unread[..] {
        let (verb, rest) = match others {
            [] => ("is", ""),
            _ => ("are", "; the handbook lists the others"),
        };
        terminal::warning(&format!(
            "{} could not be read, and {verb} not counted: {path} ({reason}){rest}",
            counted(written.unread.len(), "document"),
        ));
    }
    Ok(written.html)
}
