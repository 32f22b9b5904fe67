//! What a pointer without a target was meant to be, and whether that is certain.

use std::collections::BTreeMap;

use corpus_finding::{Edit, Finding, Fix};
use corpus_xml::uri;

use super::reach::decoded;
use super::{PointerRules, respelling};
use crate::model::{Definitions, Fact, FileResult, Space, Spelling, Suggestions, comparable};

/// Nobody types a longer pointer, and each place for a `#` costs a lookup.
const LONGEST: usize = 512;

pub(super) struct Meant {
    pub pointer: String,
    /// Whether nothing else can have been meant, so that the fix is safe.
    pub is_certain: bool,
}

impl Meant {
    fn certainly(pointer: impl Into<String>) -> Self {
        Self {
            pointer: pointer.into(),
            is_certain: true,
        }
    }
}

/// XML's own white space is gone by now. These come with text that is pasted from a web page.
fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\u{2060}' | '\u{feff}')
}

/// `pointer` without white space at its ends and beside its `#`.
fn trimmed(pointer: &str) -> String {
    let parts = pointer.split('#').map(|part| part.trim_matches(is_blank));
    Vec::from_iter(parts).join("#")
}

/// `pointer` without white space, or with the one `#` that it lacks, if it then `reaches` a target.
pub(super) fn mended(pointer: &str, reaches: impl Fn(&str) -> bool) -> Option<Meant> {
    let plain = trimmed(pointer);
    if plain != pointer && reaches(&plain) {
        return Some(Meant::certainly(plain));
    }
    if plain.contains('#') || plain.len() > LONGEST {
        return None;
    }
    let places = plain
        .char_indices()
        .map(|(offset, _)| plain.split_at(offset));
    let mut found = places
        .map(|(before, after)| format!("{before}#{after}"))
        .filter(|candidate| reaches(candidate));
    Some(Meant {
        pointer: found.next()?,
        is_certain: found.next().is_none(),
    })
}

/// `pointer` without white space, if that is all that keeps its `id` from existing.
pub(super) fn without_space(
    pointer: &str,
    id: &str,
    exists: impl Fn(&str) -> bool,
) -> Option<Meant> {
    let plain = trimmed(pointer);
    (plain != pointer && exists(id.trim_matches(is_blank))).then(|| Meant::certainly(plain))
}

/// `pointer`, which stands for `key`, with the nearest of `targets` in its place.
pub(super) fn nearest(pointer: &str, key: &str, targets: &Suggestions<'_>) -> Option<Meant> {
    let nearest = targets.nearest(key)?;
    Some(Meant {
        pointer: respelling::with_key(pointer, key, nearest)?,
        is_certain: targets.is_only_case_variant(key, nearest),
    })
}

/// A pointer into another file that has no target.
pub(super) struct Dangling<'a, 'd> {
    pub fact: Fact<'a>,
    /// The path of its document.
    pub owner: &'a str,
    /// The path of the file in which it is written.
    pub holder: &'a str,
    pub definitions: &'a Definitions<'d>,
}

impl Dangling<'_, '_> {
    /// If it leads to the path `file`, which does not exist.
    pub fn for_file(&self, file: &str) -> Option<Meant> {
        let (pointer, definitions) = (self.fact.written(), self.definitions);
        let exists = |path: &str, id: &str| match id {
            "" => definitions.has(Space::FILES.key(path)),
            _ => definitions.has_anchor(path, id),
        };
        let id = self.fact.file().map_or("", |_| self.fact.value);
        let plain_file: String = file.chars().filter(|it| !is_blank(*it)).collect();
        let base = self.fact.detail.and_then(|detail| detail.base.as_deref());
        let reaches = |candidate: &str| match candidate.split_once('#') {
            Some(("", id)) => {
                let mut files = base.into_iter().chain([self.owner]);
                files.any(|file| definitions.has_anchor(&comparable(file), &decoded(id)))
            }
            Some((_, id)) if !pointer.contains('#') => {
                let path = plain_file.strip_suffix(&decoded(id));
                path.is_some_and(|path| definitions.has_anchor(path, &decoded(id)))
            }
            Some((_, id)) => exists(&plain_file, &decoded(id)),
            None => exists(&plain_file, ""),
        };
        mended(pointer, reaches).or_else(|| {
            let nearest = definitions.nearest(Space::FILES, file)?;
            Some(Meant {
                pointer: respelling::with_file(pointer, self.holder, file, nearest)?,
                is_certain: definitions.is_only_case_variant(Space::FILES, file, nearest)
                    && exists(nearest, id),
            })
        })
    }

    /// If it has the form `key#id`, and the document with that key lacks the identifier.
    pub fn for_part(&self) -> Option<Meant> {
        let (space, value) = (self.fact.space.inside(), self.fact.value);
        let nearest = self.definitions.nearest(space, value)?;
        let ((key, id), (nearest_key, nearest_id)) =
            (value.split_once('#')?, nearest.split_once('#')?);
        let start = self
            .fact
            .written()
            .strip_suffix(id)
            .filter(|_| key == nearest_key)?;
        Some(Meant {
            pointer: format!("{start}{nearest_id}"),
            is_certain: self.definitions.is_only_case_variant(space, value, nearest),
        })
    }

    /// If its key or identifier does not exist.
    pub fn for_target(&self, rules: &PointerRules) -> Option<Meant> {
        let (pointer, definitions) = (self.fact.written(), self.definitions);
        let (space, key) = (self.fact.space, self.fact.value);
        let has = |key: &str| definitions.has(space.key(key));
        let is_in_named_file = |candidate: &str| {
            candidate.split_once('#').is_some_and(|(file, key)| {
                definitions.of(space.key(key)).any(|(path, _)| {
                    let named = uri::resolve(&uri::from_path(self.holder), file);
                    uri::to_path(&named).as_deref() == Some(path)
                })
            })
        };
        let reaches = |candidate: &str| {
            let mut keys = rules.with_keys(space).map(|rule| rule.stripped(candidate));
            has(candidate) || keys.any(|key| key.is_some_and(has)) || is_in_named_file(candidate)
        };
        let is_key = self.fact.file().is_none();
        without_space(pointer, key, has)
            .or_else(|| is_key.then(|| mended(pointer, reaches)).flatten())
            .or_else(|| {
                let nearest = definitions.nearest(space, key)?;
                Some(Meant {
                    pointer: respelling::with_key(pointer, key, nearest)?,
                    is_certain: definitions.is_only_case_variant(space, key, nearest),
                })
            })
    }
}

/// The fix for a `pointer/dangling` `finding` of the document `result`, if its target was renamed.
///
/// `paths` and `ids` lead from old paths and old document identifiers to new ones. The fix is not marked as safe.
pub(crate) fn fix_after_renames(
    finding: &Finding,
    result: &FileResult,
    paths: &BTreeMap<String, String>,
    ids: &BTreeMap<String, String>,
) -> Option<Fix> {
    let fact = result.facts.iter().find(|fact| {
        fact.is_pointer()
            && fact.site.range == finding.range()
            && fact.place(&result.path) == finding.place
    })?;
    let (site, holder) = (fact.site, &finding.place.path);
    let is_to_file = fact.space == Space::FILES;
    let file = fact.file().or(is_to_file.then_some(fact.value));
    let mut pointer = fact.written().to_owned();
    if let Some((old, new)) = file.and_then(|file| paths.get_key_value(file)) {
        pointer = respelling::with_file(&pointer, holder, old, new)?;
    } else if file.is_some_and(|file| !paths.values().any(|new| new == file)) {
        // An identifier in a file that was not renamed is not that of a renamed document.
        return None;
    }
    if let Some(new) = ids.get(fact.value).filter(|_| !is_to_file) {
        pointer = respelling::with_key(&pointer, fact.value, new)?;
    }
    if pointer == fact.written() || site.spelling == Spelling::Indirect {
        return None;
    }
    let suggestion = site.suggestion(&pointer);
    Some(suggestion.fix(vec![Edit::new(holder, site.range, &suggestion.text)]))
}

#[cfg(test)]
mod tests {
    use corpus_finding::{Code, Place, Point, TextRange};

    use super::*;
    use crate::model::{Detail, Role, ValueSite};

    #[test]
    fn a_pointer_follows_a_rename_that_git_shows() {
        let pair = |old: &str, new: &str| BTreeMap::from([(old.to_owned(), new.to_owned())]);
        let (paths, ids) = (pair("d/p006.xml", "e/p060.xml"), pair("p006", "p060"));
        let in_file = |path| (Space::anchors(path), Some(path));
        for (written, (space, file), value, fixed) in [
            (
                "p006.xml",
                (Space::FILES, None),
                "d/p006.xml",
                Some("../e/p060.xml"),
            ),
            (
                "p006.xml#l1",
                in_file("d/p006.xml"),
                "l1",
                Some("../e/p060.xml#l1"),
            ),
            (
                "p006.xml#p006",
                in_file("d/p006.xml"),
                "p006",
                Some("../e/p060.xml#p060"),
            ),
            ("#p006", (Space::keys(0), None), "p006", Some("#p060")),
            ("other.xml#p006", in_file("d/other.xml"), "p006", None),
        ] {
            let site = ValueSite {
                range: TextRange::of_length(Point::START, written.len()),
                spelling: Spelling::Literal,
            };
            let detail = Detail {
                written: Some(written.into()),
                file: file.map(Into::into),
                ..Detail::default()
            };
            let fact = Fact::new(Role::Pointer, space, value).with(&detail);
            let mut result = FileResult::new("d/a.xml");
            result.facts.push(fact.at(Point::START, site));
            let finding = Finding::new(Code::Dangling, Place::start_of("d/a.xml"), "");
            let fix = fix_after_renames(&finding.with_range(site.range), &result, &paths, &ids);
            assert_eq!(fix.as_ref().map(|fix| &*fix.edits[0].text), fixed);
        }
    }
}
