//! What version control leaves in a file, named for what it is.

use memchr::memmem;

use crate::source::Source;
use crate::{Diagnostic, Location};

const CONFLICT: &str = "xml/merge-conflict";

/// The accident that explains `error` in `file`, or else `error` itself.
pub(super) fn explain(error: Diagnostic, file: &Source) -> Diagnostic {
    if file
        .text
        .starts_with("version https://git-lfs.github.com/spec/")
    {
        let message = "this is a Git LFS pointer, not the file itself; run `git lfs pull`, or keep XML out of LFS so that pushes can be checked";
        return Diagnostic::error("xml/lfs-pointer", message, file.location(0));
    }
    let Some(marker) = first_marker(file).filter(|_| error.code != "xml/limit") else {
        return error;
    };
    // Half a conflict shows only by its last marker, which may lie beyond the fault.
    let is_half = marker_lines(&file.text, "<<<<<<<").next().is_none();
    if marker.line > error.location.line && !is_half {
        return error;
    }
    let message = "the file has an unresolved merge conflict; keep the right version and delete the lines that begin with <<<<<<<, ======= and >>>>>>>";
    let conflict = Diagnostic::error(CONFLICT, message, marker);
    if conflict.location.line == error.location.line {
        return conflict;
    }
    conflict.with_hint(format!(
        "Reading stopped on line {}: {}.",
        error.location.line, error.message
    ))
}

/// A warning for conflict markers in a file that is well-formed all the same.
pub(super) fn leftover_marker(file: &Source) -> Option<Diagnostic> {
    marker_lines(&file.text, ">>>>>>>").next()?;
    let message = "this line looks like the marker of a merge conflict; keep the right version and delete the markers";
    Some(Diagnostic::warning(CONFLICT, message, first_marker(file)?))
}

fn first_marker(file: &Source) -> Option<Location> {
    let first = |marker| marker_lines(&file.text, marker).next();
    // A row of equals signs alone may be an ornament.
    let offset = first("<<<<<<<").or_else(|| {
        let last = first(">>>>>>>")?;
        Some(first("=======").map_or(last, |middle| middle.min(last)))
    })?;
    Some(file.location(offset))
}

/// The offsets of the lines that begin with `marker` as a word of its own.
fn marker_lines<'a>(text: &'a str, marker: &'static str) -> impl Iterator<Item = usize> + 'a {
    let bytes = text.as_bytes();
    memmem::find_iter(bytes, marker).filter(move |start| {
        matches!(bytes[..*start].last(), None | Some(b'\n' | b'\r'))
            && bytes
                .get(start + marker.len())
                .is_none_or(u8::is_ascii_whitespace)
    })
}
