//! The elements or attributes of each pattern, computed once for all that share it.

use std::rc::Rc;

use crate::grammar::Grammar;
use crate::names::NameId;
use crate::pattern::{Named, Pattern, PatternId};

/// Names with the declarations that have them, sorted. `None` stands for a wildcard.
pub(super) type NameSet = Rc<[(Option<NameId>, u32)]>;

pub(super) struct NameSets<'g> {
    grammar: &'g Grammar,
    kind: Named,
    sets: Vec<Option<NameSet>>,
    empty: NameSet,
    pub work: usize,
}

impl<'g> NameSets<'g> {
    pub fn new(grammar: &'g Grammar, kind: Named) -> Self {
        Self {
            grammar,
            kind,
            sets: vec![None; grammar.patterns.len()],
            empty: Rc::new([]),
            work: 0,
        }
    }

    /// Once the work passes the limit the sets are left empty, and the caller must give up.
    pub fn of(&mut self, pattern: PatternId) -> NameSet {
        let patterns = &self.grammar.patterns;
        if !patterns.traits(pattern).has(self.kind) || self.work > super::MOST_STEPS {
            return self.empty.clone();
        }
        if let Some(known) = &self.sets[pattern.index()] {
            return known.clone();
        }
        let mut parts = patterns.parts(pattern);
        parts.retain(|part| patterns.traits(*part).has(self.kind));
        let set = match (patterns.get(pattern), &parts[..]) {
            (Pattern::Named(_, index), _) => {
                let class = &self.grammar.declaration(index).class;
                let names = class
                    .is_infinite()
                    .then_some(None)
                    .into_iter()
                    .chain(class.names.iter().copied().map(Some));
                names.map(|name| (name, index)).collect()
            }
            (_, [only]) => self.of(*only),
            _ => {
                let mut entries = Vec::new();
                for part in parts {
                    let set = self.of(part);
                    // An entry is kept, so it weighs more than a mere step.
                    self.work += 4 * set.len();
                    entries.extend_from_slice(&set);
                }
                entries.sort();
                entries.dedup();
                entries.into()
            }
        };
        self.sets[pattern.index()].insert(set).clone()
    }

    /// A name that both patterns allow, and a declaration of it in each.
    pub fn overlap(&mut self, first: PatternId, second: PatternId) -> Option<(NameId, u32, u32)> {
        let traits = |pattern| self.grammar.patterns.traits(pattern);
        let (one, other) = (traits(first), traits(second));
        if !one.has(self.kind) || !other.has(self.kind) || one.name_filter & other.name_filter == 0
        {
            return None;
        }
        let (first, second) = (self.of(first), self.of(second));
        self.work += first.len();
        let wildcards = second.partition_point(|entry| entry.0.is_none());
        for &(name, one) in first.iter() {
            if let Some(name) = name
                && let Ok(found) = second.binary_search_by_key(&Some(name), |entry| entry.0)
            {
                return Some((name, one, second[found].1));
            }
            for &(_, other) in if name.is_none() {
                &second
            } else {
                &second[..wildcards]
            } {
                if self.work > super::MOST_STEPS {
                    return None;
                }
                if let Some(name) = self.common_name(one, other) {
                    return Some((name, one, other));
                }
            }
        }
        None
    }

    fn common_name(&mut self, one: u32, other: u32) -> Option<NameId> {
        let classes = [one, other].map(|index| &self.grammar.declaration(index).class);
        let names = [classes[0].representatives(), classes[1].representatives()].concat();
        self.work +=
            4 * names.len() * (1 + classes[0].wildcards.len() + classes[1].wildcards.len());
        let mut names = names
            .into_iter()
            .take_while(|_| self.work <= super::MOST_STEPS);
        names.find(|&name| {
            classes
                .iter()
                .all(|class| class.contains(name, &self.grammar.names))
        })
    }
}
