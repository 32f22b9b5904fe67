//! Small pieces of HTML.

/// `text` for the content of an element, or for an attribute between double quotes.
pub(super) fn escape(text: &str) -> String {
    let mut html = String::with_capacity(text.len());
    push_escaped(&mut html, text);
    html
}

pub(super) fn push_escaped(html: &mut String, text: &str) {
    let mut done = 0;
    for (index, byte) in text.bytes().enumerate() {
        let reference = match byte {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'"' => "&quot;",
            _ => continue,
        };
        html.extend([&text[done..index], reference]);
        done = index + 1;
    }
    html.push_str(&text[done..]);
}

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
