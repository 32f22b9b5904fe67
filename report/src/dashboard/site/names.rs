//! The names of a site's files.

use corpus_checks::{file_name, sha256_hex};

pub(super) const OVERVIEW: &str = "index.html";
pub(super) const LIST: &str = "documents.html";
pub(super) const CAUSES: &str = "causes.html";
pub(super) const HANDBOOKS: &str = "handbooks.html";
/// GitHub Pages and GitLab Pages show it for each address that has no file.
pub(super) const NOT_FOUND: &str = "404.html";
pub(super) const PUSHES: &str = "pushes.html";

const LONGEST_HINT: usize = 32;
const HASH_DIGITS: usize = 16;

/// The page of the document at `path`. It depends on nothing else, so that bookmarks last.
pub(crate) fn page_of(path: &str) -> String {
    format!("document/{}", file_for(path))
}

/// The handbook of the schema with this path or URL.
pub(crate) fn page_of_handbook(schema: &str) -> String {
    format!("handbook/{}", file_for(schema))
}

/// A path can have characters that mean something to a URL, a host or a file system, and can differ
/// from another only in case. So a hash names the page, and plain letters are only a hint for people.
fn file_for(path: &str) -> String {
    let name = file_name(path);
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    let words = stem.split(|character: char| !character.is_ascii_alphanumeric());
    let letters = words
        .filter(|word| !word.is_empty())
        .flat_map(|word| word.chars().chain(['-']));
    let hint: String = letters.take(LONGEST_HINT).collect();
    let hash = &sha256_hex(path.as_bytes())[..HASH_DIGITS];
    format!("{}{hash}.html", hint.to_ascii_lowercase())
}

/// A page of the causes that have one code and one severity. `page` is counted from 1.
pub(crate) fn page_of_causes(code: &str, severity: &str, page: usize) -> String {
    let code = code.replace(|character: char| !character.is_ascii_alphanumeric(), "-");
    format!("causes/{code}-{severity}-{page}.html")
}
