//! Fixes for start tags, attributes and end tags.

use std::ops::Range;

use super::{Repair, marks, missing_space, name_at};
use crate::is_space;

/// The TEI's elements that never have content, and whose `/` is often forgotten.
const EMPTY: [&str; 9] = [
    "lb",
    "pb",
    "cb",
    "gb",
    "milestone",
    "ptr",
    "anchor",
    "handShift",
    "caesura",
];

fn is_typographic_quote(character: char) -> bool {
    matches!(character, '\u{2018}'..='\u{201F}' | '«' | '»')
}

/// Whether `text` begins with a name, `=` and a quotation mark.
fn begins_attribute(text: &str) -> bool {
    let name = name_at(text);
    let value = text[name.len()..].strip_prefix('=');
    !name.is_empty() && value.is_some_and(|value| value.starts_with(['"', '\'']))
}

/// Whether a value can end before `text`, because the tag or the next attribute follows.
fn can_end_value(text: &str) -> bool {
    let rest = text.trim_start_matches(is_space);
    rest.starts_with('>')
        || rest.starts_with("/>")
        || (rest.len() < text.len() && begins_attribute(rest))
}

/// The first offset from `start` on, within its line, at which a value can end.
fn end_of_value(text: &str, start: usize) -> Option<usize> {
    const LONGEST: usize = 2000;
    let mut offsets = text[start..].char_indices().take(LONGEST);
    let ends =
        |&(at, it): &(usize, char)| matches!(it, '\n' | '\r') || can_end_value(&text[start + at..]);
    let end = start + offsets.find(ends)?.0;
    can_end_value(&text[end..]).then_some(end)
}

/// The value that begins with the quotation mark at `opening` has run on.
pub(in crate::parser) fn unclosed_value(text: &str, opening: usize) -> Option<Repair> {
    let end = end_of_value(text, opening + 1)?;
    let last = text[opening + 1..end].chars().next_back();
    let wrong = last.filter(|it| is_typographic_quote(*it) || matches!(it, '"' | '\''));
    let bytes = end - wrong.map_or(0, char::len_utf8)..end;
    Some(Repair::new(
        "Add the closing quotation mark",
        bytes,
        &text[opening..=opening],
    ))
}

/// The `<` at `at` stands in the value that begins at `opening`.
pub(in crate::parser) fn less_than_in_value(text: &str, opening: usize, at: usize) -> Vec<Repair> {
    let escape = Repair::change(at..at + 1, "&lt;");
    let close = text[at..].split_once(&text[opening..=opening]);
    let is_closed =
        close.is_some_and(|(inside, after)| !inside.ends_with('=') && can_end_value(after));
    // With a `>` before it, the tag may have ended there all the same.
    if is_closed && !text[opening..at].contains('>') {
        return vec![escape.safe_if(true)];
    }
    let closing = unclosed_value(text, opening).filter(|it| it.edits[0].0.end <= at);
    let escape = (is_closed || closing.is_none()).then_some(escape);
    escape.into_iter().chain(closing).collect()
}

/// No straight quotation mark begins the value at `start`.
pub(in crate::parser) fn unquoted_value(text: &str, start: usize) -> Option<Repair> {
    let end = end_of_value(text, start)?;
    let value = &text[start..end];
    let (first, last) = (value.chars().next()?, value.chars().next_back()?);
    let is_quote = |it: char| is_typographic_quote(it) || it == '"';
    let opening = if is_quote(first) { first.len_utf8() } else { 0 };
    let closing = if is_quote(last) && value.len() > opening {
        last.len_utf8()
    } else {
        0
    };
    let inside = &value[opening..value.len() - closing];
    if inside.contains(['"', '<', '\'']) {
        return None;
    }
    let is_one_value = (opening > 0 && closing > 0) || !inside.contains([' ', '\t', '=']);
    let repair = Repair::new(
        "Put the value in straight quotation marks",
        start..start + opening,
        "\"",
    );
    Some(repair.and(end - closing..end, "\"").safe_if(is_one_value))
}

/// Something other than a space or the end of the tag follows a value, at `at`.
pub(in crate::parser) fn after_value(text: &str, at: usize) -> Option<Repair> {
    let quote = text[..at]
        .chars()
        .next_back()
        .filter(|it| matches!(it, '"' | '\''))?;
    if text[..at - 1].ends_with('=') {
        return unclosed_value(text, text[..at - 1].rfind(quote)?);
    }
    begins_attribute(&text[at..]).then(|| missing_space(at))
}

/// The bytes of the attribute that begins at `start`, and its value as it is written.
fn attribute_at(text: &str, start: usize) -> Option<(Range<usize>, &str)> {
    let name = name_at(&text[start..]);
    let rest = text[start + name.len()..].trim_start_matches(is_space);
    let quoted = rest.strip_prefix('=')?.trim_start_matches(is_space);
    let (value, after) = quoted.get(1..)?.split_once(quoted.get(..1)?)?;
    Some((start..text.len() - after.len(), value))
}

/// The attribute at `at` repeats an earlier one of its tag.
pub(in crate::parser) fn repeated_attribute(text: &str, at: usize) -> Vec<Repair> {
    let both = || {
        let tag = text[..at].rfind('<')? + 1;
        let after = |end: usize| {
            let start = text.len() - text[end..].trim_start_matches(is_space).len();
            attribute_at(text, start).filter(|_| start < at)
        };
        let first = after(tag + name_at(&text[tag..]).len());
        let mut earlier = std::iter::successors(first, |(bytes, _)| after(bytes.end));
        let name = name_at(&text[at..]);
        let first = earlier.find(|(bytes, _)| name_at(&text[bytes.start..]) == name)?;
        Some((first, attribute_at(text, at)?))
    };
    let Some(((first, one), (second, other))) = both() else {
        return Vec::new();
    };
    let remove = |which: &str, bytes: Range<usize>| {
        let start = text[..bytes.start].trim_end_matches(is_space).len();
        Repair::new(format!("Remove the {which} one"), start..bytes.end, "")
    };
    let mut repairs = vec![remove("second", second).safe_if(one == other)];
    repairs.extend((one != other).then(|| remove("first", first)));
    repairs
}

/// Declares `prefix` on the root element.
pub(in crate::parser) fn declare_prefix(text: &str, prefix: &str, uri: &str) -> Option<Repair> {
    let name_end = |at: usize| {
        let name = name_at(text[at..].strip_prefix('<')?);
        (!name.is_empty()).then_some(at + 1 + name.len())
    };
    let end = marks(text, 0).find_map(name_end)?;
    let declaration = format!("xmlns:{prefix}=\"{uri}\"");
    Some(Repair::new(
        format!("Add {declaration}"),
        end..end,
        format!(" {declaration}"),
    ))
}

/// Where the element that begins at `start` probably ends, if that is not after `limit`: before the
/// next line that begins with a tag and is indented no further.
fn likely_end(text: &str, start: usize, limit: usize) -> usize {
    let line_start = text[..start].rfind(['\n', '\r']).map_or(0, |at| at + 1);
    let indentation = Some(&text[line_start..start]).filter(|it| it.chars().all(is_space));
    let breaks = text[start..limit].match_indices(['\n', '\r']);
    let mut lines = breaks.map(|(at, _)| start + at + 1);
    let sibling = indentation.and_then(|indentation| {
        lines.find(|&line| {
            let tag = text[line..].trim_start_matches([' ', '\t']);
            tag.starts_with('<') && text.len() - tag.len() - line <= indentation.len()
        })
    });
    text[..sibling.unwrap_or(limit)]
        .trim_end_matches(is_space)
        .len()
}

/// The end tag at `at` names `found`, while `open` is open, which began at `began` if that is in this text.
pub(in crate::parser) fn mismatched_tag(
    text: &str,
    (found, at): (&str, usize),
    (open, began): (&str, Option<usize>),
    closes_outer: bool,
) -> Vec<Repair> {
    let name = at + "</".len()..at + "</".len() + found.len();
    let rename = Repair::new(format!("Change to </{open}>"), name.clone(), open);
    if !closes_outer {
        let end = text[name.end..].strip_prefix('>').map(|_| name.end + 1);
        let remove = end.map(|end| Repair::new(format!("Remove </{found}>"), at..end, ""));
        let is_only_case = found.to_lowercase() == open.to_lowercase();
        let is_typo = is_only_case || crate::nearest(found, [open]).is_some();
        let mut repairs = Vec::from_iter(remove.filter(|_| !is_only_case));
        // If the open element is closed later, this tag is one too many.
        let is_closed_later = || {
            let mut tags = marks(text, name.end).map(|at| &text[at + 1..]);
            let own = tags.find(|tag| name_at(tag.strip_prefix('/').unwrap_or(tag)) == open);
            own.is_some_and(|tag| tag.starts_with('/'))
        };
        let rank = if is_typo || !is_closed_later() {
            0
        } else {
            repairs.len()
        };
        repairs.insert(rank, rename.safe_if(is_only_case));
        return repairs;
    }
    let end = began.map_or(at, |began| likely_end(text, began, at));
    let close = Repair::new(format!("Add </{open}>"), end..end, format!("</{open}>"));
    let tag_end = began.and_then(|began| crate::tree::tag_end(text, began));
    let empty =
        tag_end.map(|end| Repair::new(format!("Change to <{open}/>"), end - 1..end - 1, "/"));
    let mut repairs = Vec::from_iter(empty);
    let is_always_empty = EMPTY.contains(&open.rsplit(':').next().unwrap_or(open));
    repairs.insert(if is_always_empty { repairs.len() } else { 0 }, close);
    repairs
}
