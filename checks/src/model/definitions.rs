//! The identifiers and targets of many files, for the checks between files.

use std::cell::{OnceCell, RefCell};

use rustc_hash::FxHashMap;

use super::{Fact, FileResult, Key, Layers, Space, Suggestions};

type SpaceSuggestions<'a> = (Vec<&'a str>, OnceCell<Suggestions<'a>>);

/// The identifiers and targets of a set of files, by key.
pub(crate) struct Definitions<'a> {
    /// Sorted by key and then in the order of the files.
    entries: Vec<(Key, &'a FileResult, &'a Fact)>,
    first: FxHashMap<Key, u32>,
    spaces: OnceCell<FxHashMap<Space, SpaceSuggestions<'a>>>,
    offered: RefCell<FxHashMap<Key, Option<&'a str>>>,
    anchors_asked_for: RefCell<Vec<Space>>,
    /// If it is present, it has the definitions.
    layers: Option<Layers<'a>>,
}

impl<'a> Definitions<'a> {
    /// `files` are sorted by path.
    pub fn new(files: impl Iterator<Item = &'a FileResult>) -> Self {
        Self::of_some(files, |_| true)
    }

    /// The same with only the wanted facts.
    pub fn of_some(
        files: impl Iterator<Item = &'a FileResult>,
        is_wanted: impl Fn(&Fact) -> bool,
    ) -> Self {
        let facts = files.flat_map(|file| file.facts.iter().map(move |fact| (file, fact)));
        let mut entries: Vec<_> = facts
            .filter(|(_, fact)| !fact.is_pointer() && is_wanted(fact))
            .map(|(file, fact)| (fact.key(), file, fact))
            .collect();
        entries.sort_by_key(|(key, ..)| *key);
        // A fragment that thousands of documents include is one place, and is looked at once.
        let is_included = |fact: &Fact| {
            fact.detail()
                .is_some_and(|detail| detail.included.is_some())
        };
        entries.dedup_by(|(.., fact), (.., kept)| is_included(fact) && fact == kept);
        let first = entries
            .iter()
            .enumerate()
            .rev()
            .map(|(index, (key, ..))| (*key, index as u32))
            .collect();
        Self {
            entries,
            first,
            spaces: OnceCell::new(),
            offered: RefCell::default(),
            anchors_asked_for: RefCell::default(),
            layers: None,
        }
    }

    /// Definitions that are sorted already.
    pub fn over(layers: Layers<'a>) -> Self {
        Self {
            layers: Some(layers),
            ..Self::new(std::iter::empty())
        }
    }

    pub fn has(&self, key: Key) -> bool {
        self.first.contains_key(&key) || self.layers.as_ref().is_some_and(|it| it.has(key))
    }

    /// Whether the file at `path` has this `xml:id`. No fact need say that this file matters.
    pub fn has_anchor(&self, path: &str, id: &str) -> bool {
        let space = Space::anchors(path);
        self.anchors_asked_for.borrow_mut().push(space);
        self.has(space.key(id))
    }

    /// The spaces in which [`Definitions::has_anchor`] has looked.
    pub fn anchors_asked_for(self) -> Vec<Space> {
        self.anchors_asked_for.into_inner()
    }

    /// Each definition of `key`, with the path of its file.
    pub fn of(&self, key: Key) -> impl Iterator<Item = (&'a str, &'a Fact)> {
        let start = self
            .first
            .get(&key)
            .map_or(self.entries.len(), |&index| index as usize);
        let entries = self.entries[start..]
            .iter()
            .take_while(move |(other, ..)| *other == key);
        let layered = self.layers.iter().flat_map(move |layers| layers.of(key));
        (entries.map(|&(_, file, fact)| (file.path.as_str(), fact))).chain(layered)
    }

    fn suggestions(&self, space: Space) -> Option<&Suggestions<'a>> {
        let spaces = self.spaces.get_or_init(|| {
            let mut spaces: FxHashMap<Space, SpaceSuggestions<'a>> = FxHashMap::default();
            for &(_, _, fact) in self
                .entries
                .iter()
                .filter(|(_, _, fact)| fact.is_offerable())
            {
                spaces.entry(fact.space).or_default().0.push(&fact.value);
            }
            spaces
        });
        let (values, suggestions) = spaces.get(&space)?;
        Some(suggestions.get_or_init(|| Suggestions::new(values.iter().copied())))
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
