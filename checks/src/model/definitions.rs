//! The identifiers and targets of many files, for the checks between files.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Fact, FileResult, Key, Layers, Space, Suggestions, comparable};

type SpaceSuggestions<'a> = (Vec<&'a str>, OnceCell<Suggestions<'a>>);

/// A fact that defines a key.
struct Definition<'a> {
    file: &'a FileResult,
    fact: &'a Fact,
    /// The next definition of the same key.
    next: Option<u32>,
}

/// The identifiers and targets of a set of files, by key.
#[derive(Default)]
pub(crate) struct Definitions<'a> {
    /// In the order of the files.
    entries: Vec<Definition<'a>>,
    /// The first and the last definition of each key.
    ends: FxHashMap<Key, (u32, u32)>,
    spaces: OnceCell<FxHashMap<Space, SpaceSuggestions<'a>>>,
    offered: RefCell<FxHashMap<Key, Option<&'a str>>>,
    /// The files whose `xml:id`s were left out, sorted by the space of those.
    not_indexed: Vec<(Space, &'a FileResult)>,
    anchors_asked_for: RefCell<Vec<Space>>,
    /// If it is present, it has the definitions.
    layers: Option<Layers<'a>>,
}

impl<'a> Definitions<'a> {
    /// `files` are sorted by path.
    pub fn new(files: impl Iterator<Item = &'a FileResult>) -> Self {
        Self::of_some(files, |_| true)
    }

    /// The same for a check of these files alone. Most `xml:id`s are in files that no pointer
    /// leads into, and those are not indexed.
    pub fn for_check(files: &'a [Arc<FileResult>]) -> Self {
        let facts = files.iter().flat_map(|file| &file.facts);
        let into_files = facts.filter(|fact| fact.file().is_some());
        let cited: FxHashSet<Space> = into_files.map(|fact| fact.space).collect();
        let mut all = Self::default();
        for file in files {
            let anchors = Space::anchors(&comparable(&file.path));
            let is_cited = cited.contains(&anchors);
            all.add(file, |fact| is_cited || fact.space != anchors);
            if !is_cited {
                all.not_indexed.push((anchors, file));
            }
        }
        all.not_indexed.sort_by_key(|(space, _)| *space);
        all.linked()
    }

    /// The same with only the wanted facts.
    pub fn of_some(
        files: impl Iterator<Item = &'a FileResult>,
        is_wanted: impl Fn(&Fact) -> bool,
    ) -> Self {
        let mut all = Self::default();
        files.for_each(|file| all.add(file, &is_wanted));
        all.linked()
    }

    fn add(&mut self, file: &'a FileResult, is_wanted: impl Fn(&Fact) -> bool) {
        let facts = file.facts.iter().filter(|fact| !fact.is_pointer());
        let wanted = facts.filter(|fact| is_wanted(fact));
        self.entries.extend(wanted.map(|fact| Definition {
            file,
            fact,
            next: None,
        }));
    }

    /// Links the definitions of each key.
    fn linked(mut self) -> Self {
        self.entries.shrink_to_fit();
        self.ends.reserve(self.entries.len());
        for number in 0..self.entries.len() as u32 {
            let fact = self.entries[number as usize].fact;
            let (_, last) = self.ends.entry(fact.key()).or_insert((number, number));
            let before = &mut self.entries[*last as usize];
            // A fragment that thousands of documents include is one place, and is looked at once.
            let is_included = || fact.detail().is_some_and(|it| it.included.is_some());
            if *last != number && !(is_included() && fact == before.fact) {
                before.next = Some(number);
                *last = number;
            }
        }
        self
    }

    /// Definitions that are sorted already.
    pub fn over(layers: Layers<'a>) -> Self {
        Self {
            layers: Some(layers),
            ..Self::default()
        }
    }

    pub fn has(&self, key: Key) -> bool {
        self.ends.contains_key(&key) || self.layers.as_ref().is_some_and(|it| it.has(key))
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
        let mut facts = files.flat_map(|(_, file)| &file.facts);
        self.has(space.key(id))
            || facts.any(|it| it.space == space && !it.is_pointer() && *it.value == *id)
    }

    /// The spaces in which [`Definitions::has_anchor`] has looked.
    pub fn anchors_asked_for(self) -> Vec<Space> {
        self.anchors_asked_for.into_inner()
    }

    /// Each definition of `key`, with the path of its file.
    pub fn of(&self, key: Key) -> impl Iterator<Item = (&'a str, &'a Fact)> {
        let first = self.ends.get(&key).map(|(first, _)| *first);
        let numbers = std::iter::successors(first, |number| self.entries[*number as usize].next);
        let entries = numbers.map(|number| &self.entries[number as usize]);
        let layered = self.layers.iter().flat_map(move |layers| layers.of(key));
        (entries.map(|it| (it.file.path.as_str(), it.fact))).chain(layered)
    }

    fn suggestions(&self, space: Space) -> Option<&Suggestions<'a>> {
        let spaces = self.spaces.get_or_init(|| {
            let mut spaces: FxHashMap<Space, SpaceSuggestions<'a>> = FxHashMap::default();
            for alike in self.entries.chunk_by(|a, b| a.fact.space == b.fact.space) {
                let targets = alike.iter().filter(|it| it.fact.is_offerable());
                let (values, _) = spaces.entry(alike[0].fact.space).or_default();
                values.extend(targets.map(|it| &*it.fact.value));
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
