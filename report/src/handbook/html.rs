//! Small pieces of HTML.

use crate::escaping::escape;

/// A link within the handbook. An anchor needs no escape.
pub(super) fn link(anchor: &str, text: &str) -> String {
    format!("<a href=\"#{anchor}\">{}</a>", escape(text))
}

/// Whether a link to `address` leads to a web site. Any other scheme might run a script, and a
/// relative address leads nowhere once the file is moved.
pub(super) fn is_web_address(address: &str) -> bool {
    let is_known = |scheme: &str| {
        ["http", "https"]
            .iter()
            .any(|it| scheme.eq_ignore_ascii_case(it))
    };
    address
        .split_once("://")
        .is_some_and(|(scheme, rest)| is_known(scheme) && !rest.is_empty())
}

/// A number with thin spaces between its thousands, which readers of all languages understand.
pub(super) fn number(count: usize) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{}\u{202f}{:03}", number(count / 1000), count % 1000),
    }
}
