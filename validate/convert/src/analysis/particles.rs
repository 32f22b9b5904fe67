//! The child elements that a pattern allows, as a content model.

use std::cell::Cell;

use super::elements::Elements;
use super::losses::{Loss, Losses};
use super::summary::Summary;
use crate::model::{Holds, Model, Namespaces, Pattern};

/// Joining alternatives that begin alike can double a content model at each step.
const MOST_FACTORINGS: usize = 200;

/// A part of a content model. It is always deterministic.
#[derive(Clone, PartialEq)]
pub enum Particle<'a> {
    /// It is never a part of another particle.
    Empty,
    Element(usize),
    Any(Namespaces<'a>),
    /// The particle of this definition.
    Group(usize),
    Choice(Vec<Particle<'a>>),
    Sequence(Vec<Particle<'a>>),
    Repeat(Box<Particle<'a>>, Times),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Times {
    Optional,
    ZeroOrMore,
    OneOrMore,
}

pub struct Group<'a> {
    pub particle: Particle<'a>,
    pub losses: Losses,
    pub(super) summary: Summary,
    pub(super) is_single: bool,
    /// Whether each thing that it matches is one element, or text, or nothing.
    has_single_items: bool,
    /// Whether it matches text alone.
    can_be_text: bool,
}

pub struct Particles<'a> {
    model: &'a Model<'a>,
    pub(super) elements: &'a Elements<'a>,
    /// The namespaces that wildcards can tell apart.
    pub(super) namespaces: Vec<&'a str>,
    /// One for each definition.
    pub groups: Vec<Group<'a>>,
    /// How often alternatives may still be joined for the pattern at hand.
    pub(super) factorings_left: Cell<usize>,
}

impl<'a> Particles<'a> {
    pub fn new(model: &'a Model<'a>, elements: &'a Elements<'a>) -> Self {
        let wildcards = model.elements.iter().flat_map(|it| &it.names.wildcards);
        let mut namespaces: Vec<&str> = wildcards.filter_map(|it| it.namespace).collect();
        namespaces.push(elements.target);
        namespaces.sort_unstable();
        namespaces.dedup();
        let mut particles = Particles {
            model,
            elements,
            namespaces,
            groups: Vec::new(),
            factorings_left: Cell::new(0),
        };
        for definition in &model.definitions {
            let mut losses = Losses::new();
            let particle = particles.of(&definition.pattern, &mut losses);
            particles.groups.push(Group {
                summary: particles.summary(&particle),
                is_single: particles.is_single(&particle),
                has_single_items: particles.has_single_items(&definition.pattern),
                can_be_text: particles.can_be_text(&definition.pattern),
                particle,
                losses,
            });
        }
        particles
    }

    pub fn of(&self, pattern: &Pattern<'a>, losses: &mut Losses) -> Particle<'a> {
        let each = pattern.parts().iter().map(|part| self.of(part, losses));
        let mut parts: Vec<Particle> = each.collect();
        self.factorings_left.set(MOST_FACTORINGS);
        match *pattern {
            Pattern::Element(index) => self.element(index, losses),
            Pattern::Reference(index) => {
                let definition = &self.model.definitions[index];
                match (&definition.pattern, &self.groups[index].particle) {
                    (_, Particle::Empty) => Particle::Empty,
                    (Pattern::Element(_), element @ Particle::Element(_)) => element.clone(),
                    _ => Particle::Group(index),
                }
            }
            Pattern::Choice(_) => self.choice(parts, losses),
            Pattern::Group(_) => self.sequence(parts, losses),
            Pattern::OneOrMore(_) => self.repeated(parts.remove(0), losses),
            Pattern::Interleave(_) => {
                parts.retain(|part| *part != Particle::Empty);
                if parts.len() < 2 {
                    return parts.pop().unwrap_or(Particle::Empty);
                }
                if !parts.iter().all(|part| self.is_free(part)) {
                    losses.insert(Loss::Interleave);
                }
                self.in_any_order(&Particle::Sequence(parts), losses)
            }
            _ => Particle::Empty,
        }
    }

    fn element(&self, index: usize, losses: &mut Losses) -> Particle<'a> {
        let named = self.elements.named_by.get(&index).into_iter().flatten();
        let names = &self.model.elements[index].names;
        let any = names.namespaces(self.elements.target).map(Particle::Any);
        if any.is_some() {
            losses.insert(Loss::AnyElement);
        }
        let all = named.map(|number| Particle::Element(*number)).chain(any);
        self.choice(all.collect(), losses)
    }

    /// Whether it matches exactly one element.
    pub fn is_single(&self, particle: &Particle) -> bool {
        match particle {
            Particle::Element(_) | Particle::Any(_) => true,
            Particle::Group(index) => self.groups[*index].is_single,
            Particle::Choice(parts) => parts.iter().all(|part| self.is_single(part)),
            _ => false,
        }
    }

    /// Whether its elements may come in any order and number.
    pub fn is_free(&self, particle: &Particle) -> bool {
        match particle {
            Particle::Group(index) => self.is_free(&self.groups[*index].particle),
            Particle::Repeat(part, Times::ZeroOrMore) => self.is_single(part),
            _ => false,
        }
    }

    /// Whether `pattern` allows any text before, between and after its elements.
    pub fn has_text_everywhere(&self, pattern: &Pattern<'a>) -> bool {
        match self.model.only_part(pattern, Holds::content) {
            Pattern::Text => true,
            Pattern::Reference(index) => {
                self.has_text_everywhere(&self.model.definitions[*index].pattern)
            }
            Pattern::OneOrMore(part) => self.can_be_text(part) && self.has_single_items(part),
            Pattern::Interleave(parts) => parts.iter().any(|part| self.is_text(part)),
            Pattern::Choice(parts) => {
                matches!(&parts[..], [part, Pattern::Empty] if self.has_text_everywhere(part))
            }
            _ => false,
        }
    }

    fn is_text(&self, pattern: &Pattern) -> bool {
        let holds = self.model.holds(pattern);
        holds.text && !holds.elements
    }

    fn can_be_text(&self, pattern: &Pattern) -> bool {
        match pattern {
            Pattern::Reference(index) => self.groups[*index].can_be_text,
            Pattern::Choice(_) | Pattern::OneOrMore(_) => {
                pattern.parts().iter().any(|part| self.can_be_text(part))
            }
            _ => self.is_text(pattern),
        }
    }

    fn has_single_items(&self, pattern: &Pattern) -> bool {
        match pattern {
            Pattern::Reference(index) => self.groups[*index].has_single_items,
            Pattern::Group(_) | Pattern::Interleave(_) => false,
            _ => pattern.parts().iter().all(|it| self.has_single_items(it)),
        }
    }

    /// The children, each with whether it is optional, if `pattern` allows each once and in any order.
    pub fn unordered(&self, pattern: &Pattern<'a>) -> Option<Vec<(usize, bool)>> {
        let mut children: Vec<(usize, bool)> = Vec::new();
        let mut pending = vec![pattern];
        while let Some(pattern) = pending.pop() {
            let pattern = self.model.only_part(pattern, |holds| holds.elements);
            let child = match (pattern, self.of(pattern, &mut Losses::new())) {
                (_, Particle::Empty) => continue,
                (_, Particle::Element(number)) => (number, false),
                (_, Particle::Repeat(part, Times::Optional)) => match *part {
                    Particle::Element(number) => (number, true),
                    _ => return None,
                },
                (Pattern::Interleave(parts), _) => {
                    pending.extend(parts.iter().rev());
                    continue;
                }
                (Pattern::Reference(index), _) => {
                    pending.push(&self.model.definitions[*index].pattern);
                    continue;
                }
                _ => return None,
            };
            if children.iter().any(|other| other.0 == child.0) {
                return None;
            }
            children.push(child);
        }
        Some(children).filter(|children| children.len() > 1)
    }
}
