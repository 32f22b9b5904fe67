//! Regular expressions, written so that every validator reads them.

use corpus_xml::{Node, ns};

/// Whether `node` is a parameter that holds a regular expression.
pub fn is_expression(node: Node) -> bool {
    node.has_name(ns::RELAX_NG, "param") && node.attribute("name").map(str::trim) == Some("pattern")
}

/// A correct `expression` with a backslash before each hyphen in brackets that stands for itself.
pub fn with_escaped_hyphens(expression: &str) -> String {
    let pieces: Vec<&str> = expression_pieces(expression).collect();
    let mut escaped = String::new();
    let mut depth = 0_usize;
    let mut may_start_range = false;
    let mut ends_range = false;
    for (index, &piece) in pieces.iter().enumerate() {
        let is_negation = piece == "^" && index > 0 && pieces[index - 1] == "[";
        let is_hyphen = piece == "-" && depth > 0;
        let following = &pieces[index + 1..];
        let is_range =
            is_hyphen && may_start_range && !matches!(following, ["]" | "[", ..] | ["-", "[", ..]);
        if is_hyphen && !is_range && following.first() != Some(&"[") {
            escaped.push('\\');
        }
        escaped.push_str(piece);
        match piece {
            "[" => depth += 1,
            "]" => depth = depth.saturating_sub(1),
            _ => {}
        }
        may_start_range =
            !(ends_range || is_range || is_negation || piece == "[" || stands_for_set(piece));
        ends_range = is_range;
    }
    escaped
}

/// The characters and escapes of an expression.
pub fn expression_pieces(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let length = if rest.starts_with("\\p{") || rest.starts_with("\\P{") {
            rest.find('}').map_or(rest.len(), |end| end + 1)
        } else {
            let count = if rest.starts_with('\\') { 2 } else { 1 };
            rest.chars().take(count).map(char::len_utf8).sum()
        };
        let piece;
        (piece, rest) = rest.split_at(length);
        (length > 0).then_some(piece)
    })
}

fn stands_for_set(piece: &str) -> bool {
    let letter = piece.strip_prefix('\\').and_then(|it| it.chars().next());
    letter.is_some_and(|letter| "sdwicp".contains(letter.to_ascii_lowercase()))
}
