//! Makes text stay text in Markdown, as CommonMark, GitHub and GitLab read it.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use crate::text::escape_controls;

/// What starts markup wherever it stands.
const ACTIVE: &str = "\\`*_[]<>&|~#!$@{}^";
/// What would end the address of a link.
const ENDS_ADDRESS: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'(')
    .add(b')')
    .add(b'<')
    .add(b'>')
    .add(b'\\');

/// `text` on one line, fit for any place in a paragraph, a heading, a list or a table.
pub fn escaped(text: &str) -> String {
    let text = escape_controls(text.trim_start());
    let mut escaped = String::with_capacity(text.len());
    for (place, character) in text.char_indices() {
        let (before, after) = (&text[..place], &text[place + character.len_utf8()..]);
        let is_active = match character {
            // A list, or the line under a heading.
            '-' | '+' | '=' => before.is_empty(),
            '.' | ')' if !before.is_empty() && before.bytes().all(|it| it.is_ascii_digit()) => true,
            // An address that would become a link, or an emoji.
            '.' => before.ends_with("www"),
            ':' => after.starts_with(|next: char| !next.is_whitespace() && !next.is_ascii_digit()),
            _ => ACTIVE.contains(character),
        };
        if is_active {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}

/// `url`, fit to stand between the parentheses of a link.
pub fn address(url: &str) -> String {
    utf8_percent_encode(url, ENDS_ADDRESS).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_is_escaped_and_plain_text_is_not() {
        for (text, expected) in [
            ("poems/p-1.xml:9 (draft)", "poems/p-1.xml:9 (draft)"),
            ("<l> *a* [b](c) &amp;", r"\<l\> \*a\* \[b\](c) \&amp;"),
            ("    1. a\n# b", r"1\. a\\n\# b"),
            (
                "- www.example.org http://x",
                r"\- www\.example.org http\://x",
            ),
        ] {
            assert_eq!(escaped(text), expected);
        }
    }
}
