//! Finds the running number in the names of a collection's files.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use regex::Regex;
use regex_syntax::hir::{Class, Hir, HirKind};

/// A path, cut around a number: `poems/`, `p`, `017` and `.xml`.
#[derive(Clone, Copy)]
pub(super) struct Numbered<'a> {
    pub folder: &'a str,
    pub prefix: &'a str,
    pub digits: &'a str,
    pub suffix: &'a str,
    pub number: u64,
}

impl<'a> Numbered<'a> {
    fn at(path: &'a str, digits: Range<usize>) -> Option<Self> {
        let name = path[..digits.start].rfind('/').map_or(0, |slash| slash + 1);
        Some(Self {
            folder: &path[..name],
            prefix: &path[name..digits.start],
            suffix: &path[digits.end..],
            number: path[digits.clone()].parse().ok()?,
            digits: &path[digits],
        })
    }

    /// Each way to read `path`. If `pattern` has the group `number`, that is the only one.
    pub fn all(path: &'a str, pattern: Option<&Regex>) -> Vec<Self> {
        if let Some(group) = pattern.and_then(|it| it.captures(path)?.name("number")) {
            return Vec::from_iter(Self::at(path, group.range()));
        }
        let (mut all, mut done) = (Vec::new(), 0);
        while let Some(start) = path[done..].find(|it: char| it.is_ascii_digit()) {
            let (start, rest) = (done + start, &path[done + start..]);
            done = path.len()
                - rest
                    .trim_start_matches(|it: char| it.is_ascii_digit())
                    .len();
            all.extend(Self::at(path, start..done));
        }
        all
    }

    /// The same path with other digits. A folder that is named like the file follows.
    pub fn with(&self, digits: &str) -> String {
        let own = format!("{}{}", self.prefix, self.digits);
        let name = format!("{}{digits}", self.prefix);
        let follows = |folder| if folder == own { &*name } else { folder };
        let folders = Vec::from_iter(self.folder.split('/').map(follows)).join("/");
        format!("{folders}{name}{}", self.suffix)
    }
}

/// The paths that have the usual prefix and suffix, lowest number first. None if most have others.
pub(super) fn series<'a>(paths: &[&'a str], pattern: Option<&Regex>) -> Vec<Numbered<'a>> {
    let mut by_form: BTreeMap<_, Vec<Numbered<'a>>> = BTreeMap::new();
    for numbered in paths.iter().flat_map(|path| Numbered::all(path, pattern)) {
        let form = (numbered.prefix, numbered.suffix);
        by_form.entry(form).or_default().push(numbered);
    }
    let rank = |members: &Vec<Numbered<'a>>| {
        let numbers = BTreeSet::from_iter(members.iter().map(|it| it.number));
        let first = &members[0];
        // Of two numbers in a path, the later one counts the documents.
        (
            numbers.len(),
            std::cmp::Reverse(first.suffix.len()),
            numbers.last().copied(),
        )
    };
    let mut best = by_form.into_values().max_by_key(rank).unwrap_or_default();
    if best.len() * 2 < paths.len()
        || (best.len() == 1 && paths.len() > 1 && best[0].suffix.contains(['-', '_']))
    {
        best.clear();
    }
    best.sort_by_key(|it| it.number);
    best
}

/// The shortest path that `pattern` describes, with a `0` for each digit. `None` if it leaves a choice.
pub(super) fn example(pattern: &Regex) -> Option<String> {
    fn text(part: &Hir) -> Option<String> {
        match part.kind() {
            HirKind::Empty | HirKind::Look(_) => Some(String::new()),
            HirKind::Literal(literal) => String::from_utf8(literal.0.to_vec()).ok(),
            HirKind::Class(Class::Unicode(class)) => {
                let first = class.ranges().first()?;
                let has_letters = class
                    .ranges()
                    .iter()
                    .any(|it| it.start().is_ascii_alphabetic());
                (first.start() == '0' && first.end() == '9' && !has_letters).then(|| "0".to_owned())
            }
            HirKind::Class(Class::Bytes(_)) => None,
            HirKind::Repetition(repeated) if repeated.min == 0 => Some(String::new()),
            HirKind::Repetition(repeated) => {
                Some(text(&repeated.sub)?.repeat(repeated.min as usize))
            }
            HirKind::Capture(group) => text(&group.sub),
            HirKind::Concat(parts) => parts.iter().map(text).collect(),
            HirKind::Alternation(choices) => choices.iter().find_map(text),
        }
    }
    text(&regex_syntax::parse(pattern.as_str()).ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn next(paths: &[&str]) -> Option<String> {
        let last = series(paths, None).pop()?;
        Some(last.with(&format!("{:03}", last.number + 1)))
    }

    #[test]
    fn the_running_number_is_told_from_other_numbers() {
        for (paths, expected) in [
            (
                &["p/p009.xml", "p/p002.xml", "p/index.xml"][..],
                Some("p/p010.xml"),
            ),
            (&["1850/l001.xml", "1851/l002.xml"], Some("1851/l003.xml")),
            (&["vol2_001.xml", "vol2_007.xml"], Some("vol2_008.xml")),
            (&["vol2/l001.xml"], Some("vol2/l002.xml")),
            (
                &["d/p001/p001.xml", "d/p002/p002.xml"],
                Some("d/p003/p003.xml"),
            ),
            (
                &["d/001/text.xml", "d/004/text.xml"],
                Some("d/005/text.xml"),
            ),
            (&["001-faust.xml", "002-tell.xml"], None),
            (&["faust.xml", "tell.xml", "henry4.xml"], None),
        ] {
            assert_eq!(next(paths).as_deref(), expected, "{paths:?}");
        }
    }

    #[test]
    fn a_pattern_shows_the_first_name() {
        let of = |pattern| example(&Regex::new(pattern).unwrap());
        assert_eq!(
            of(r"^poems/p(?<number>\d{3})[a-z]?\.xml$").unwrap(),
            "poems/p000.xml"
        );
        assert_eq!(of(r"(?:^|/)(?<number>\d+)\.xml$").unwrap(), "0.xml");
        assert_eq!(of(r"^\w+-\d+\.xml$"), None);
        assert_eq!(of(r"^[a-z]+-\d+\.xml$"), None);
    }
}
