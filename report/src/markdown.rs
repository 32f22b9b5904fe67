//! Makes text from documents and commits stay text in Markdown.

use crate::text::escape_controls;

/// `text` for use within a line or a table's cell.
pub(crate) fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for character in escape_controls(text).chars() {
        if "\\`*_[]<>|~&$#!:@".contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}
