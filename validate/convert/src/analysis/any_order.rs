//! The widest content model that still names the elements of a particle.

use rustc_hash::FxHashSet;

use super::deterministic::combined;
use super::losses::{Loss, Losses};
use super::particles::{Particle, Particles, Times};
use super::summary::Symbols;
use crate::model::Namespaces;

impl<'a> Particles<'a> {
    /// The elements of `particle` in any order and number. One is needed if `particle` needs one.
    pub(super) fn in_any_order(
        &self,
        particle: &Particle<'a>,
        losses: &mut Losses,
    ) -> Particle<'a> {
        let choice = combined(
            self.distinct(std::slice::from_ref(particle), losses),
            Particle::Choice,
        );
        let times = match self.summary(particle).can_be_empty {
            true => Times::ZeroOrMore,
            false => Times::OneOrMore,
        };
        Particle::Repeat(Box::new(choice), times)
    }

    /// Alternatives for one element each, which match all the elements in `parts`, and none twice.
    pub fn distinct(&self, parts: &[Particle<'a>], losses: &mut Losses) -> Vec<Particle<'a>> {
        let (mut found, mut seen) = (Vec::new(), Symbols::new());
        if let Some(namespaces) = self.wildcards_in(parts) {
            losses.insert(Loss::AnyElement);
            seen = self.symbols(&namespaces);
            found.push(Particle::Any(namespaces));
        }
        self.visit(parts, |part| {
            let first = self.summary(part).first;
            let is_new = self.is_single(part) && first.is_disjoint(&seen);
            if is_new {
                seen.extend(first);
                found.push(part.clone());
            } else if let Particle::Group(index) = part {
                losses.extend(&self.groups[*index].losses);
            }
            !is_new
        });
        found
    }

    fn wildcards_in(&self, parts: &[Particle<'a>]) -> Option<Namespaces<'a>> {
        let mut all = Vec::new();
        self.visit(parts, |part| {
            if let Particle::Any(namespaces) = part {
                all.push(namespaces.clone());
            }
            true
        });
        let each = all.into_iter();
        each.reduce(|one, other| one.union(other, self.elements.target))
    }

    /// Shows each element, wildcard and group to `enters`, which tells whether to look into it.
    fn visit(&self, parts: &[Particle<'a>], mut enters: impl FnMut(&Particle<'a>) -> bool) {
        let mut pending: Vec<&Particle> = parts.iter().rev().collect();
        let mut seen = FxHashSet::default();
        while let Some(part) = pending.pop() {
            match part {
                Particle::Empty => {}
                Particle::Choice(parts) | Particle::Sequence(parts) => {
                    pending.extend(parts.iter().rev())
                }
                Particle::Repeat(part, _) => pending.push(part),
                Particle::Group(index) => {
                    if seen.insert(*index) && enters(part) {
                        pending.push(&self.groups[*index].particle);
                    }
                }
                Particle::Element(_) | Particle::Any(_) => drop(enters(part)),
            }
        }
    }
}
