//! Names, strings and comments of the compact syntax, and how text is laid out.

use std::fmt::Write;

use crate::markup::{indent, wrapped};

const KEYWORDS: &str = "attribute default datatypes div element empty external grammar include \
                        inherit list mixed namespace notAllowed parent start string text token";
/// Longer text goes on several lines.
const WIDTH: usize = 72;

/// The name of a definition or an annotation.
pub fn identifier(name: &str) -> String {
    if KEYWORDS.split(' ').any(|keyword| keyword == name) {
        format!("\\{name}")
    } else {
        name.to_owned()
    }
}

/// `text` on one line, with nothing that would be read as an escape.
fn escaped(text: &str) -> String {
    let mut written = String::with_capacity(text.len());
    for (index, character) in text.char_indices() {
        let begins_escape = text[index..].starts_with("\\x");
        if begins_escape || character.is_control() || matches!(character, '\u{2028}' | '\u{2029}') {
            let _ = write!(written, "\\x{{{:X}}}", u32::from(character));
        } else {
            written.push(character);
        }
    }
    written
}

/// An escaped quotation mark still ends a string, so text with both kinds is written in pieces.
pub fn literal(text: &str) -> String {
    let mut lines = Vec::new();
    for mut rest in text.split_inclusive('\n') {
        let mut pieces = Vec::new();
        while !rest.is_empty() {
            let end = |quote| rest.find(quote).unwrap_or(rest.len());
            let quote = if end('"') >= end('\'') { '"' } else { '\'' };
            let piece;
            (piece, rest) = rest.split_at(end(quote));
            pieces.push(format!("{quote}{}{quote}", escaped(piece)));
        }
        lines.push(pieces.join(" ~ "));
    }
    if lines.is_empty() {
        return "\"\"".to_owned();
    }
    lines.join(" ~\n")
}

/// Lines that begin with `##`, each with its line end.
pub fn documentation(text: &str) -> String {
    marked("##", wrapped(text, WIDTH).iter().map(String::as_str))
}

/// Lines that begin with `#`, each with its line end.
pub fn comment(text: &str) -> String {
    marked("#", text.trim().lines().map(str::trim))
}

fn marked<'t>(mark: &str, lines: impl Iterator<Item = &'t str>) -> String {
    let each = lines.map(|line| format!("{mark} {}", escaped(&line.replace('\t', " "))));
    each.map(|line| format!("{}\n", line.trim_end())).collect()
}

pub fn is_short(text: &str) -> bool {
    text.len() <= WIDTH && !text.contains('\n')
}

/// `items` between `open` and `close`, on one line if they are short.
pub fn block(open: &str, items: &[String], close: &str) -> String {
    let line = format!("{open} {} {close}", items.join(" "));
    if items.is_empty() {
        format!("{open} {close}")
    } else if is_short(&line) {
        line
    } else {
        format!("{open}\n{}\n{close}", indent(&items.join("\n")))
    }
}

pub fn parenthesized(text: &str) -> String {
    if text.contains('\n') {
        format!("(\n{}\n)", indent(text))
    } else {
        format!("({text})")
    }
}

/// `operands` with `operator` between them. Each but the last ends with it.
pub fn joined(operands: &[String], operator: &str) -> String {
    let line = operands.join(&format!("{operator} "));
    if is_short(&line) {
        line
    } else {
        operands.join(&format!("{operator}\n"))
    }
}
