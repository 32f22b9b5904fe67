//! Paths of the corpus, as git and URLs need them.

use corpus_xml::uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

/// What must be encoded for a path to stay one value anywhere in a URL.
const NOT_PLAIN: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_');

/// `text` as a part of a URL.
pub fn encoded(text: &str) -> String {
    utf8_percent_encode(text, NOT_PLAIN).to_string()
}

/// A path from the corpus root at `prefix`, as one from the top of the repository.
/// `None` for a URL, and for a file outside the repository.
pub fn path_in_repository(prefix: &str, path: &str) -> Option<String> {
    if path.contains("://") {
        return None;
    }
    let joined = uri::from_path(&format!("{prefix}/{path}"));
    uri::to_path(&uri::resolve("file:///", &joined)).filter(|path| !path.starts_with("../"))
}
