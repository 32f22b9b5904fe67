//! Fixes for the XML declaration and processing instructions.

use super::Repair;
use crate::is_space;

pub(in crate::parser) fn missing_space(at: usize) -> Repair {
    Repair::new("Add the missing space", at..at, " ").safe_if(true)
}

/// The XML declaration at `at` is not the first thing in the file.
pub(in crate::parser) fn late_declaration(text: &str, at: usize) -> Option<Repair> {
    let end = at + text[at..].find("?>")? + "?>".len();
    let before = text[..at].trim_matches(|it| is_space(it) || it == '\u{feff}');
    let rest = &text[end..];
    let line_end = ["\r\n", "\n"].into_iter().find(|it| rest.starts_with(it));
    let whole = at..end + line_end.map_or(0, str::len);
    Some(if before.is_empty() {
        Repair::new("Remove the white space before the declaration", 0..at, "").safe_if(true)
    } else if before.starts_with("<?xml ") {
        Repair::new("Remove this second declaration", whole, "")
    } else if before.starts_with('<') {
        let declaration = &text[whole.clone()];
        Repair::new("Move the declaration to the start", 0..0, declaration).and(whole, "")
    } else {
        Repair::new("Remove the text before the declaration", 0..at, "")
    })
}

/// The `target` of an instruction ends at `end`, where no space follows. It may have run into its first name.
pub(in crate::parser) fn glued_target(text: &str, target: &str, end: usize) -> Option<Repair> {
    let glued = ["xml-model", "xml-stylesheet", "oxygen"].into_iter();
    let mut names = glued.filter_map(|known| target.strip_prefix(known));
    let name = names
        .next()
        .or_else(|| target.strip_prefix("xml").filter(|it| *it == "version"))?;
    (!name.is_empty() && text[end..].starts_with('=')).then(|| missing_space(end - name.len()))
}
