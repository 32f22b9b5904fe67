//! Names the documents that a command could not read to the end, because of a limit or a failure.

use corpus_checks::{FileResult, Finding, Place};

use crate::terminal;

const MOST_NAMED: usize = 5;

pub fn warn_of_documents<'a>(documents: impl Iterator<Item = &'a FileResult>) {
    warn(documents.filter_map(|it| Some((it.path.as_str(), it.stopped_by()?))));
}

/// Each path comes with the finding at which its check stopped.
pub fn warn<'a>(mut stopped: impl Iterator<Item = (&'a str, &'a Finding)>) {
    for (document, reason) in stopped.by_ref().take(MOST_NAMED) {
        let Place { path, line, column } = &reason.place;
        let within = if path == document {
            String::new()
        } else {
            format!(" (in the check of {document})")
        };
        let message = reason.full_message();
        terminal::warning(&format!("{path}:{line}:{column}: {message}{within}"));
    }
    match stopped.count() {
        0 => {}
        more => terminal::warning(&format!("… and {more} more; `corpus check` lists them")),
    }
}
