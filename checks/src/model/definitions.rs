//! The identifiers and targets of many files, for the checks between files.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Fact, FileResult, Key, KeyTable, Layers, Role, Slot, Space, Suggestions, comparable};

/// The numbers of the files with targets in a space, and those targets.
type SpaceSuggestions<'a> = (Vec<usize>, OnceCell<Suggestions<'a>>);

/// The identifiers and targets of a set of files, by key.
#[derive(Default)]
pub(crate) struct Definitions<'a> {
    files: Vec<&'a FileResult>,
    keys: KeyTable,
    spaces: OnceCell<FxHashMap<Space, SpaceSuggestions<'a>>>,
    offered: RefCell<FxHashMap<Key, Option<&'a str>>>,
    /// The files whose `xml:id`s were left out, sorted by the space of those.
    not_indexed: Vec<(Space, &'a FileResult)>,
    anchors_asked_for: RefCell<Vec<Space>>,
    /// If it is present, it has the definitions.
    layers: Option<Layers<'a>>,
}

/// The wanted identifiers and targets of `files`. `left_out` gives a space to skip in the file with a number.
///
/// A fragment that thousands of documents include is one place, and is looked at once.
pub(super) fn definition_table(
    files: &[&FileResult],
    left_out: impl Fn(usize) -> Option<Space>,
    is_wanted: impl Fn(&Fact<'_>) -> bool,
) -> KeyTable {
    let is_wanted = &is_wanted;
    let entries = || {
        files.iter().enumerate().flat_map(|(file, result)| {
            let left_out = left_out(file);
            let is_defined = move |role, space| role != Role::Pointer && left_out != Some(space);
            let defined = result.facts.select(is_defined);
            let wanted = defined.filter(move |(_, fact)| is_wanted(fact));
            wanted.map(move |(number, fact)| (fact.key(), (file as u32, number)))
        })
    };
    let fact = |(file, number): Slot| files[file as usize].facts.get(number as usize);
    KeyTable::new(files.iter().map(|it| it.facts.len()).sum(), entries)
        .without_repeats(|later, kept| fact(later).is_included_like(&fact(kept)))
}

impl<'a> Definitions<'a> {
    /// `files` are sorted by path.
    pub fn new(files: impl Iterator<Item = &'a FileResult>) -> Self {
        Self::of_some(files, |_| true)
    }

    /// The same for a check of these files alone. Most `xml:id`s are in files that no pointer
    /// leads into, and those are not indexed.
    pub fn for_check(files: &'a [Arc<FileResult>]) -> Self {
        let files = Vec::from_iter(files.iter().map(|file| &**file));
        let cited =
            FxHashSet::from_iter(files.iter().flat_map(|it| it.facts.cited_anchor_spaces()));
        let left_out = Vec::from_iter(files.iter().map(|file| {
            file.facts.target_spaces().next()?;
            Some(Space::anchors(&comparable(&file.path))).filter(|it| !cited.contains(it))
        }));
        let pairs = left_out.iter().zip(&files);
        let mut not_indexed = Vec::from_iter(pairs.filter_map(|(it, file)| Some(((*it)?, *file))));
        not_indexed.sort_by_key(|(space, _)| *space);
        Self {
            keys: definition_table(&files, |file| left_out[file], |_| true),
            files,
            not_indexed,
            ..Self::default()
        }
    }

    /// The same, but only the wanted facts are found by their keys.
    pub fn of_some(
        files: impl Iterator<Item = &'a FileResult>,
        is_wanted: impl Fn(&Fact<'_>) -> bool,
    ) -> Self {
        let files = Vec::from_iter(files);
        Self {
            keys: definition_table(&files, |_| None, is_wanted),
            files,
            ..Self::default()
        }
    }

    /// Definitions that are sorted already.
    pub fn over(layers: Layers<'a>) -> Self {
        Self {
            layers: Some(layers),
            ..Self::default()
        }
    }

    pub fn has(&self, key: Key) -> bool {
        self.keys.find(key).next().is_some() || self.layers.as_ref().is_some_and(|it| it.has(key))
    }

    /// Whether the file at `path` has this `xml:id`. No fact need say that this file matters.
    pub fn has_anchor(&self, path: &str, id: &str) -> bool {
        let space = Space::anchors(path);
        self.anchors_asked_for.borrow_mut().push(space);
        let first = self
            .not_indexed
            .partition_point(|(other, _)| *other < space);
        let files = self.not_indexed[first..].iter();
        let files = files.take_while(|(other, _)| *other == space);
        let mut facts = files.flat_map(|(_, file)| file.facts.definitions());
        self.has(space.key(id)) || facts.any(|(_, it)| it.space == space && it.value == id)
    }

    /// The spaces in which [`Definitions::has_anchor`] has looked.
    pub fn anchors_asked_for(self) -> Vec<Space> {
        self.anchors_asked_for.into_inner()
    }

    /// Each definition of `key`, with the path of its file.
    pub fn of(&self, key: Key) -> impl Iterator<Item = (&'a str, Fact<'a>)> {
        let own = self.keys.find(key).map(|(file, number)| {
            let file = self.files[file as usize];
            (file.path.as_str(), file.facts.get(number as usize))
        });
        own.chain(self.layers.iter().flat_map(move |layers| layers.of(key)))
    }

    fn suggestions(&self, space: Space) -> Option<&Suggestions<'a>> {
        let spaces = self.spaces.get_or_init(|| {
            let mut spaces: FxHashMap<Space, SpaceSuggestions<'a>> = FxHashMap::default();
            for (number, file) in self.files.iter().enumerate() {
                for space in file.facts.target_spaces() {
                    let (holders, _) = spaces.entry(space).or_default();
                    if holders.last() != Some(&number) {
                        holders.push(number);
                    }
                }
            }
            spaces
        });
        let (holders, suggestions) = spaces.get(&space)?;
        Some(suggestions.get_or_init(|| {
            let holders = holders.iter().map(|it| &self.files[*it].facts);
            let facts = holders.flat_map(|it| it.select(|_, other| other == space));
            let targets = facts.filter(|(_, fact)| fact.is_offerable());
            Suggestions::new(targets.map(|(_, fact)| fact.value))
        }))
    }

    /// The target in `space` that is most like `value`.
    pub fn nearest(&self, space: Space, value: &str) -> Option<&'a str> {
        let search = || match &self.layers {
            Some(layers) => layers.around(space, value).nearest(value),
            None => self.suggestions(space)?.nearest(value),
        };
        let mut offered = self.offered.borrow_mut();
        *offered.entry(space.key(value)).or_insert_with(search)
    }

    /// Whether `meant` is the only target in `space` that differs from `value` in letter case alone.
    pub fn is_only_case_variant(&self, space: Space, value: &str, meant: &str) -> bool {
        if let Some(layers) = &self.layers {
            let near = layers.around(space, value);
            return near.is_only_case_variant(value, meant);
        }
        let suggestions = self.suggestions(space);
        suggestions.is_some_and(|all| all.is_only_case_variant(value, meant))
    }
}
