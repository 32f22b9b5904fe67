//! Fixes for characters and references.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::LazyLock;

use super::{Repair, marks, name_at};
use crate::is_space;
use crate::parser::built_in_entity;

/// Character references for the entity of HTML with this name.
pub(in crate::parser) fn html_characters(name: &str) -> Option<String> {
    static ENTITIES: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
        let named = entities::ENTITIES.iter().filter_map(|it| {
            let name = it.entity.strip_prefix('&')?.strip_suffix(';')?;
            Some((name, it.characters))
        });
        named.collect()
    });
    let characters = ENTITIES.get(name)?.chars();
    Some(
        characters
            .map(|it| format!("&#{};", u32::from(it)))
            .collect(),
    )
}

/// What may have been meant by the `&` at `at`, if it is an entity without its semicolon.
fn unfinished_entity(text: &str, at: usize, is_declared: &dyn Fn(&str) -> bool) -> Option<Repair> {
    let rest = &text[at + 1..];
    let name = rest.split(|it: char| !it.is_ascii_alphanumeric()).next()?;
    // In an address, `&copy=1` is a parameter.
    if rest[name.len()..].starts_with('=') {
        return None;
    }
    let bytes = at..at + 1 + name.len();
    if built_in_entity(name).is_some() || is_declared(name) {
        let is_safe = built_in_entity(name).is_some();
        return Some(Repair::change(bytes, &format!("&{name};")).safe_if(is_safe));
    }
    Some(Repair::change(bytes, &html_characters(name)?))
}

/// The `&` at `at` begins no reference. In a DOCTYPE, later ones may be right, so `is_in_content` must hold to fix those too.
pub(in crate::parser) fn bare_ampersand(
    text: &str,
    at: usize,
    is_in_content: bool,
    is_declared: &dyn Fn(&str) -> bool,
) -> Vec<Repair> {
    let escape = Repair::change(at..at + 1, "&amp;");
    if let Some(entity) = unfinished_entity(text, at, is_declared) {
        let other = (!entity.is_safe).then_some(escape);
        return [entity].into_iter().chain(other).collect();
    }
    let is_bare = |&at: &usize| {
        let Some(rest) = text[at..].strip_prefix('&') else {
            return false;
        };
        let name = name_at(rest);
        let is_reference =
            rest.starts_with('#') || (!name.is_empty() && rest[name.len()..].starts_with(';'));
        !is_reference && unfinished_entity(text, at, is_declared).is_none()
    };
    let later = marks(text, at + 1)
        .take_while(|_| is_in_content)
        .filter(is_bare);
    vec![
        escape
            .safe_if(true)
            .and_later(later.map(|at| (at..at + 1, "&amp;".to_owned()))),
    ]
}

/// No entity is declared for the reference in `bytes`. `is_certain` is false if a file that may declare it was not read.
pub(in crate::parser) fn undeclared_entity(
    text: &str,
    bytes: Range<usize>,
    is_certain: bool,
    is_declared: &dyn Fn(&str) -> bool,
) -> Repair {
    let of_html = |at: usize| {
        let name = name_at(text[at..].strip_prefix('&')?);
        let end = at + 1 + name.len();
        let is_unknown = built_in_entity(name).is_none() && !is_declared(name);
        let characters =
            html_characters(name).filter(|_| is_unknown && text[end..].starts_with(';'))?;
        Some((at..end + 1, characters))
    };
    match of_html(bytes.start) {
        Some((bytes, characters)) => {
            let later = marks(text, bytes.end).filter_map(of_html);
            Repair::change(bytes, &characters)
                .safe_if(is_certain)
                .and_later(later)
        }
        None => Repair::change(bytes.start..bytes.start + 1, "&amp;"),
    }
}

/// The `&#` at `at` is not followed by a number and a semicolon.
pub(in crate::parser) fn character_reference(text: &str, at: usize) -> Repair {
    let rest = &text[at + "&#".len()..];
    let radix = if rest.starts_with(['x', 'X']) { 16 } else { 10 };
    let start = at + "&#".len() + usize::from(radix == 16);
    let digits = text[start..].chars().take_while(|it| it.is_digit(radix));
    let end = start + digits.count();
    if start == end {
        return Repair::change(at..at + 1, "&amp;");
    }
    let has_semicolon = text[end..].starts_with(';');
    let right = format!(
        "&#{}{};",
        if radix == 16 { "x" } else { "" },
        &text[start..end]
    );
    // Without the semicolon, nobody knows where the number ends.
    Repair::change(at..end + usize::from(has_semicolon), &right).safe_if(has_semicolon)
}

/// The white space after the `<` at `at`, if the rest looks like a tag.
fn space_in_tag(text: &str, at: usize) -> Option<Range<usize>> {
    let tag = text[at + 1..].trim_start_matches(is_space);
    let name_onwards = tag.strip_prefix('/').unwrap_or(tag);
    let name = name_at(name_onwards);
    let rest = name_onwards[name.len()..].trim_start_matches(is_space);
    let attribute = name_at(rest);
    let has_attribute = !attribute.is_empty() && rest[attribute.len()..].starts_with('=');
    let is_tag =
        !name.is_empty() && (rest.starts_with('>') || rest.starts_with("/>") || has_attribute);
    is_tag.then(|| at + 1..text.len() - tag.len())
}

/// No name follows the `<` at `at`.
pub(in crate::parser) fn bare_less_than(text: &str, at: usize) -> Vec<Repair> {
    let escape = Repair::change(at..at + 1, "&lt;");
    if let Some(space) = space_in_tag(text, at) {
        return vec![
            Repair::new("Remove the space after \"<\"", space, ""),
            escape,
        ];
    }
    // `<<p>` may be a key that was pressed twice, and `<>` a tag that lost its name.
    let is_text = |at: usize| !text[at + 1..].starts_with(['<', '>']) && !text[..at].ends_with('<');
    let is_bare = |&at: &usize| {
        text[at..]
            .strip_prefix('<')
            .is_some_and(|rest| name_at(rest).is_empty() && !rest.starts_with(['/', '!']))
            && is_text(at)
            && space_in_tag(text, at).is_none()
    };
    if !is_text(at) {
        return vec![escape, Repair::new("Remove this \"<\"", at..at + 1, "")];
    }
    let later = marks(text, at + 1).filter(is_bare);
    vec![
        escape
            .safe_if(true)
            .and_later(later.map(|at| (at..at + 1, "&lt;".to_owned()))),
    ]
}

/// `offsets` are those of the characters that XML forbids, from the first.
pub(in crate::parser) fn forbidden_characters(
    text: &str,
    offsets: impl Iterator<Item = usize>,
) -> Option<Repair> {
    let mut edits = offsets.filter_map(|at| {
        let character = text[at..].chars().next()?;
        // These two stand between words.
        let is_break = matches!(character, '\u{b}' | '\u{c}');
        let instead = if is_break { " " } else { "" };
        Some((at..at + character.len_utf8(), instead.to_owned()))
    });
    let (bytes, instead) = edits.next()?;
    let title = if instead.is_empty() {
        "Remove the character"
    } else {
        "Change to a space"
    };
    Some(Repair::new(title, bytes, instead).and_later(edits))
}
