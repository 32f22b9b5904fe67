//! Questions about a pattern that messages and descriptions ask.
//!
//! Pattern ids depend on what a validator has seen before, so no answer depends on their order.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::Grammar;
use crate::names::{NameClass, NameId};
use crate::pattern::{NOT_ALLOWED, Named, Pattern, PatternId, Patterns};

/// A grammar with its own patterns, or with those that a validator derived from them.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub grammar: &'a Grammar,
    pub patterns: &'a Patterns,
}

impl Grammar {
    pub(crate) fn view(&self) -> View<'_> {
        View {
            grammar: self,
            patterns: &self.patterns,
        }
    }
}

/// What a pattern cannot do without.
#[derive(Clone, Default)]
struct Needs {
    /// Names that must all occur, in the order of the schema.
    all: Vec<NameId>,
    /// Names of which one is the next that must occur. A wildcard counts as [`NameId::FOREIGN`].
    next: Vec<NameId>,
}

/// What is missing, for a message.
pub(crate) struct Missing {
    pub names: Vec<NameId>,
    /// Whether all the names are needed, or any one.
    pub all: bool,
}

impl View<'_> {
    /// The patterns without parts in `pattern`. With `only_first`, those that can match next.
    /// They all belong to the grammar, so their order is fixed.
    pub fn leaves(self, pattern: PatternId, only_first: bool) -> Vec<PatternId> {
        let mut seen = FxHashSet::default();
        let (mut pending, mut leaves) = (vec![pattern], Vec::new());
        while let Some(pattern) = pending.pop() {
            if !seen.insert(pattern) {
                continue;
            }
            match (self.patterns.get(pattern), self.patterns.parts(pattern)) {
                (Pattern::Group(first, _), _)
                    if only_first && !self.patterns.is_nullable(first) =>
                {
                    pending.push(first)
                }
                (_, parts) if parts.is_empty() => leaves.push(pattern),
                (_, parts) => pending.extend(parts),
            }
        }
        leaves.sort_unstable();
        leaves
    }

    /// The declarations among some leaves.
    pub fn declarations(self, leaves: Vec<PatternId>, kind: Named) -> impl Iterator<Item = u32> {
        leaves
            .into_iter()
            .filter_map(move |leaf| match self.patterns.get(leaf) {
                Pattern::Named(found, index) if found == kind => Some(index),
                _ => None,
            })
    }

    fn names(self, leaves: Vec<PatternId>, kind: Named) -> NameClass {
        let declarations = self.declarations(leaves, kind);
        NameClass::union(
            declarations
                .map(|index| self.grammar.declaration(index).class.clone())
                .collect(),
        )
    }

    /// The names that may occur anywhere in `pattern`.
    pub fn mentioned(self, pattern: PatternId, kind: Named) -> NameClass {
        self.names(self.leaves(pattern, false), kind)
    }

    /// The names that may come next.
    pub fn expected(self, pattern: PatternId, kind: Named) -> NameClass {
        let mut leaves = self.leaves(pattern, kind == Named::Element);
        leaves.retain(|&leaf| match self.patterns.get(leaf) {
            Pattern::Named(_, index) => self.grammar.declaration(index).content != NOT_ALLOWED,
            _ => false,
        });
        self.names(leaves, kind)
    }

    /// The names that must all occur if there are such, else those of which one must.
    pub fn missing(self, pattern: PatternId, kind: Named) -> Missing {
        let needs = Rc::unwrap_or_clone(self.needs(pattern, kind, &mut FxHashMap::default()));
        let all = !needs.all.is_empty();
        Missing {
            names: if all { needs.all } else { needs.next },
            all,
        }
    }

    /// The elements of which one must come first, if `name` is to be reached.
    pub fn needed_before(self, pattern: PatternId, name: NameId) -> Vec<NameId> {
        let (mut holders, mut needs) = (FxHashMap::default(), FxHashMap::default());
        let (mut pending, mut seen, mut needed) = (vec![pattern], FxHashSet::default(), Vec::new());
        while let Some(pattern) = pending.pop() {
            if !self.holds(pattern, name, &mut holders) || !seen.insert(pattern) {
                continue;
            }
            match self.patterns.get(pattern) {
                Pattern::Group(first, _) if !self.patterns.is_nullable(first) => {
                    if self.holds(first, name, &mut holders) {
                        pending.push(first);
                    } else {
                        needed.extend(&self.needs(first, Named::Element, &mut needs).next);
                    }
                }
                _ => pending.extend(self.patterns.parts(pattern)),
            }
        }
        needed.sort_unstable();
        needed.dedup();
        needed
    }

    /// Whether an element of this name can occur in `pattern`.
    fn holds(
        self,
        pattern: PatternId,
        name: NameId,
        known: &mut FxHashMap<PatternId, bool>,
    ) -> bool {
        if let Some(&answer) = known.get(&pattern) {
            return answer;
        }
        let answer = match self.patterns.get(pattern) {
            Pattern::Named(Named::Element, index) => self
                .grammar
                .declaration(index)
                .class
                .contains(name, &self.grammar.names),
            _ => self
                .patterns
                .parts(pattern)
                .iter()
                .any(|&part| self.holds(part, name, known)),
        };
        known.insert(pattern, answer);
        answer
    }

    fn needs(
        self,
        pattern: PatternId,
        kind: Named,
        known: &mut FxHashMap<PatternId, Rc<Needs>>,
    ) -> Rc<Needs> {
        let traits = self.patterns.traits(pattern);
        if traits.nullable || !traits.has(kind) {
            return Rc::default();
        }
        if let Some(needs) = known.get(&pattern) {
            return needs.clone();
        }
        let parts: Vec<_> = self
            .patterns
            .parts(pattern)
            .iter()
            .map(|&part| self.needs(part, kind, known))
            .collect();
        let needs = Rc::new(match self.patterns.get(pattern) {
            Pattern::Named(_, index) => {
                let class = &self.grammar.declaration(index).class;
                let next: Vec<_> = class
                    .names
                    .iter()
                    .copied()
                    .chain(class.is_infinite().then_some(NameId::FOREIGN))
                    .collect();
                Needs {
                    all: if next.len() == 1 {
                        next.clone()
                    } else {
                        Vec::new()
                    },
                    next,
                }
            }
            Pattern::Choice(_) => needs_of_any(&parts),
            _ => {
                let mut seen = FxHashSet::default();
                let all = parts
                    .iter()
                    .flat_map(|part| &part.all)
                    .copied()
                    .filter(|name| seen.insert(*name));
                let first = parts.iter().find(|part| !part.next.is_empty());
                Needs {
                    all: all.collect(),
                    next: first.map(|part| part.next.clone()).unwrap_or_default(),
                }
            }
        });
        known.insert(pattern, needs.clone());
        needs
    }
}

fn needs_of_any(alternatives: &[Rc<Needs>]) -> Needs {
    if alternatives.iter().any(|needs| needs.next.is_empty()) {
        return Needs::default();
    }
    let mut counts = FxHashMap::<NameId, usize>::default();
    for &name in alternatives.iter().flat_map(|needs| &needs.all) {
        *counts.entry(name).or_default() += 1;
    }
    let mut all = alternatives
        .iter()
        .map(|needs| &needs.all)
        .min()
        .cloned()
        .unwrap_or_default();
    all.retain(|name| counts.get(name) == Some(&alternatives.len()));
    let mut next: Vec<_> = alternatives
        .iter()
        .flat_map(|needs| &needs.next)
        .copied()
        .collect();
    next.sort_unstable();
    next.dedup();
    Needs { all, next }
}
