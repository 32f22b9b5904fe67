//! Makes text from documents and commits safe and short enough to show.

use std::borrow::Cow;

use anstyle::{AnsiColor, Style};
use corpus_checks::Severity;

/// For what a reader should see first.
pub const STRONG: Style = Style::new().bold();
/// For what a reader may pass over.
pub const FAINT: Style = Style::new().dimmed();
/// For good news.
pub const GOOD: Style = AnsiColor::Green.on_default().bold();

/// The colour of a severity. Output is written with colours, which the terminal's stream may strip.
pub fn severity_style(severity: Severity) -> Style {
    let colour = match severity {
        Severity::Error => AnsiColor::Red,
        Severity::Warning => AnsiColor::Yellow,
        Severity::Info => AnsiColor::Cyan,
    };
    colour.on_default().bold()
}

/// Control characters, line separators, and the marks that reorder the text after them.
fn is_active(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` with each character that a terminal would act on written as an escape such as `\n`.
pub fn escape_controls(text: &str) -> Cow<'_, str> {
    if !text.contains(is_active) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::new();
    for character in text.chars() {
        if is_active(character) {
            escaped.extend(character.escape_default())
        } else {
            escaped.push(character)
        }
    }
    Cow::Owned(escaped)
}

/// The released name of [`escape_controls`].
#[deprecated(note = "use `escape_controls`")]
pub fn inert(text: &str) -> Cow<'_, str> {
    escape_controls(text)
}

/// `text` cut to about `most` characters. The middle goes, because advice tends to come last.
pub fn shortened(text: &str, most: usize) -> Cow<'_, str> {
    let length = text.chars().count();
    if length <= most {
        return Cow::Borrowed(text);
    }
    let head: String = text.chars().take(most * 3 / 4).collect();
    let tail: String = text.chars().skip(length - most / 4).collect();
    Cow::Owned(format!("{} … {}", head.trim_end(), tail.trim_start()))
}

/// "1 error", "2 errors".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A wait, as exact as a reader wants it.
pub(crate) fn wait_in_words(days: i64) -> String {
    let days = usize::try_from(days).unwrap_or(0);
    match days {
        0 => "since today".to_owned(),
        1..100 => format!("for {}", counted(days, "day")),
        100..730 => format!("for {}", counted(days * 12 / 365, "month")),
        _ => format!("for {}", counted(days / 365, "year")),
    }
}

/// How much of `length` stands for `count` among `total`: nothing only for none, and all of it only for all.
pub(crate) fn share(count: usize, total: usize, length: usize) -> usize {
    (count * length / total.max(1)).max(usize::from(count > 0))
}

/// The beginning of a commit's id, by which people know it.
pub fn short_commit(commit: &str) -> &str {
    commit.get(..8).unwrap_or(commit)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_do_not_reach_the_terminal() {
        assert_eq!(
            escape_controls("a\u{1b}[2J\nb\u{202e}é"),
            "a\\u{1b}[2J\\nb\\u{202e}é"
        );
    }

    #[test]
    fn long_text_keeps_both_ends() {
        assert_eq!(shortened("äbcdefghijklmnöp", 8), "äbcdef … öp");
    }
}
