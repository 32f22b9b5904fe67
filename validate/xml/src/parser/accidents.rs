//! What version control leaves in a file, named for what it is.

use corpus_finding::{Code, Finding, Severity};
use memchr::memmem;

use crate::Anchor;
use crate::source::Source;

/// The accident that explains `error` in `file`, or else `error` itself.
pub(super) fn explain(error: Finding, file: &Source) -> Finding {
    if file
        .text
        .starts_with("version https://git-lfs.github.com/spec/")
    {
        let message = "this is a Git LFS pointer, not the file itself; run `git lfs pull`, or keep XML out of LFS so that pushes can be checked";
        let first_line = file.text.lines().next().unwrap_or_default();
        return Finding::new(Code::LfsPointer, file.location(0), message)
            .with_range(file.range(0..first_line.len()));
    }
    let Some(marker) = first_marker(file) else {
        return error;
    };
    if error.code().is_limit() {
        return error;
    }
    // Half a conflict shows only by its last marker, which may lie beyond the fault.
    let is_half = marker_lines(&file.text, "<<<<<<<").next().is_none();
    if marker.location.line > error.place.line && !is_half {
        return error;
    }
    let message = format!(
        "the file has an unresolved merge conflict; {} and delete the lines that begin with <<<<<<<, ======= and >>>>>>>",
        what_to_keep(&file.text)
    );
    let conflict = marker.finding(Code::MergeConflict, message);
    if conflict.place.line == error.place.line {
        return conflict;
    }
    conflict.with_hint(format!(
        "Reading stopped on line {}: {}.",
        error.place.line,
        error.full_message()
    ))
}

/// A warning for conflict markers in a file that is well-formed all the same.
pub(super) fn leftover_marker(file: &Source) -> Option<Finding> {
    marker_lines(&file.text, ">>>>>>>").next()?;
    let message = format!(
        "this line looks like the marker of a merge conflict; {} and delete the markers",
        what_to_keep(&file.text)
    );
    Some(
        first_marker(file)?
            .finding(Code::MergeConflict, message)
            .with_severity(Severity::Warning),
    )
}

/// Each side of a conflict in `revisionDesc` has added an entry, and the history needs both.
fn what_to_keep(text: &str) -> &'static str {
    let (mut in_history, mut in_conflict, mut touches_history) = (false, false, false);
    let (mut has_one_in_history, mut has_one_elsewhere) = (false, false);
    for line in text.split(['\n', '\r']) {
        if line.starts_with("<<<<<<<") {
            (in_conflict, touches_history) = (true, in_history);
        } else if line.starts_with(">>>>>>>") {
            let is_in_history = in_history || (in_conflict && touches_history);
            has_one_in_history |= is_in_history;
            has_one_elsewhere |= !is_in_history;
            in_conflict = false;
        } else if let Some(opens) = line.rsplit('<').find_map(opens_history) {
            (in_history, touches_history) = (opens, true);
        }
    }
    // The last marker may already have been deleted.
    has_one_in_history |= in_conflict && touches_history;
    match (has_one_in_history, has_one_elsewhere) {
        (false, _) => "keep the right version",
        (true, false) => "keep both entries in revisionDesc",
        (true, true) => "keep both entries in revisionDesc, keep the right version elsewhere,",
    }
}

/// If `tag`, the text after a `<`, is a tag of `revisionDesc`: whether it leaves the element open.
fn opens_history(tag: &str) -> Option<bool> {
    let tag = tag.split('>').next()?;
    let name = tag.split_whitespace().next()?.trim_matches('/');
    let is_history = name.rsplit(':').next() == Some("revisionDesc");
    is_history.then(|| !tag.starts_with('/') && !tag.ends_with('/'))
}

fn first_marker(file: &Source) -> Option<Anchor> {
    let first = |marker| marker_lines(&file.text, marker).next();
    // A row of equals signs alone may be an ornament.
    let offset = first("<<<<<<<").or_else(|| {
        let last = first(">>>>>>>")?;
        Some(first("=======").map_or(last, |middle| middle.min(last)))
    })?;
    Some(Anchor::new(
        file.location(offset),
        file.range(offset..offset + "=======".len()),
    ))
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
