//! What must be known of a particle to tell whether a model around it is deterministic.

use std::collections::BTreeSet;

use super::particles::{Particle, Particles, Times};
use crate::model::Namespaces;

/// The numbers of elements. Higher numbers stand for the undeclared names of each namespace.
pub type Symbols = BTreeSet<usize>;

#[derive(Clone, Default)]
pub struct Summary {
    pub can_be_empty: bool,
    /// What it can begin with.
    pub first: Symbols,
    /// What it can go on with, when it has matched something and could also end.
    pub further: Symbols,
}

impl Summary {
    /// Whether an element could belong to this particle and also to the `next` one.
    pub fn clashes_with(&self, next: &Summary) -> bool {
        !self.further.is_disjoint(&next.first)
            || self.can_be_empty && !self.first.is_disjoint(&next.first)
    }
}

impl Particles<'_> {
    pub(super) fn summary(&self, particle: &Particle) -> Summary {
        let mut all = Summary::default();
        match particle {
            Particle::Empty => all.can_be_empty = true,
            Particle::Element(number) => all.first = Symbols::from([*number]),
            Particle::Any(namespaces) => all.first = self.symbols(namespaces),
            Particle::Group(index) => all = self.groups[*index].summary.clone(),
            Particle::Choice(parts) => {
                for part in parts.iter().map(|part| self.summary(part)) {
                    all.can_be_empty |= part.can_be_empty;
                    all.first.extend(part.first);
                    all.further.extend(part.further);
                }
            }
            Particle::Sequence(parts) => {
                all.can_be_empty = true;
                for (place, part) in parts.iter().map(|it| self.summary(it)).enumerate() {
                    if all.can_be_empty {
                        all.first.extend(&part.first);
                    }
                    if !part.can_be_empty {
                        all.further.clear();
                    } else if place > 0 {
                        all.further.extend(part.first);
                    }
                    all.further.extend(part.further);
                    all.can_be_empty &= part.can_be_empty;
                }
            }
            Particle::Repeat(part, times) => {
                all = self.summary(part);
                all.can_be_empty |= *times != Times::OneOrMore;
                if *times != Times::Optional {
                    all.further.extend(&all.first);
                }
            }
        }
        all
    }

    pub(super) fn symbols(&self, namespaces: &Namespaces) -> Symbols {
        let declared = self.elements.all.iter().map(|element| element.name.0);
        let known = declared.chain(self.namespaces.iter().copied());
        let each = known.map(|namespace| namespaces.contains(namespace, self.elements.target));
        let is_open = !matches!(namespaces, Namespaces::Listed(_));
        let numbered = each.chain([is_open]).enumerate();
        numbered.filter(|it| it.1).map(|it| it.0).collect()
    }

    /// For each of `alternatives`, whether it can begin as another one can.
    pub(super) fn clashing(&self, alternatives: &[Particle]) -> Vec<bool> {
        let firsts: Vec<Symbols> = (alternatives.iter())
            .map(|part| self.summary(part).first)
            .collect();
        let mut seen = Symbols::new();
        let all = firsts.iter().flatten().copied();
        let shared: Symbols = all.filter(|symbol| !seen.insert(*symbol)).collect();
        firsts.iter().map(|it| !it.is_disjoint(&shared)).collect()
    }
}
