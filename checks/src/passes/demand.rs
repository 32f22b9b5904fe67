//! What the corpus pass needs from other files to judge some documents, and which files can have it.

use std::collections::HashSet;

use rustc_hash::FxHashSet;

use crate::model::{Fact, FileResult, Key, Role, Space, comparable};
use crate::rules::Rules;

/// Whether a file must be looked at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Need {
    No,
    /// Only if it is a `teiCorpus`.
    AsHost,
    Keys,
    /// For its `xml:id`s.
    Anchors,
}

#[derive(Default)]
pub(super) struct Demand {
    /// The keys whose definitions are needed.
    pub keys: FxHashSet<Key>,
    /// The spaces whose every target is needed, to suggest one.
    pub searched: HashSet<Space>,
    /// The spaces of both.
    spaces: HashSet<Space>,
}

impl Demand {
    pub fn of<'a>(results: impl Iterator<Item = &'a FileResult>) -> Self {
        let mut demand = Self::default();
        for fact in results.flat_map(|result| result.facts.iter()) {
            if matches!(
                fact.role,
                Role::Pointer | Role::Identifier { unique: true, .. }
            ) {
                demand.keys.extend(fact.keys());
                demand.spaces.insert(fact.space);
                demand.spaces.extend(fact.file().map(|_| Space::FILES));
            }
        }
        demand
    }

    /// Also asks for every target in `spaces`. Tells whether that is more than before.
    pub fn search(&mut self, spaces: impl IntoIterator<Item = Space>) -> bool {
        let before = self.searched.len();
        self.searched.extend(spaces);
        self.spaces.extend(&self.searched);
        self.searched.len() > before
    }

    pub fn is_empty(&self) -> bool {
        self.spaces.is_empty()
    }

    /// Whether a pointer leads to a file or a folder.
    pub fn needs_paths(&self) -> bool {
        self.spaces.contains(&Space::FILES)
    }

    pub fn needs(&self, fact: &Fact<'_>) -> bool {
        self.keys.contains(&fact.key())
            || (fact.is_offerable() && self.searched.contains(&fact.space))
    }

    /// Whether the content of the file at `path` may define something that is needed.
    pub fn need_of(&self, path: &str, rules: &Rules) -> Need {
        let (settings, pointers) = (&*rules.settings, &rules.pointers);
        let is_needed = |space| self.spaces.contains(&space);
        let has_identifiers = settings.collections.iter().any(|collection| {
            rules.identity[collection.index].spaces().any(is_needed) && collection.matches(path)
        });
        let has_anchors = || {
            is_needed(Space::anchors(&comparable(path))) && pointers.offers_anchors(path, settings)
        };
        if self.needs_paths() && has_anchors() {
            Need::Anchors
        } else if has_identifiers || pointers.spaces_with_keys_from(path).any(is_needed) {
            Need::Keys
        } else if is_needed(Space::HEADERS) && rules.is_read(path) {
            Need::AsHost
        } else {
            Need::No
        }
    }
}
