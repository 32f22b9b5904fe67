//! Puts particles together so that each child element matches at only one place.
//!
//! XSDs and DTDs demand this, and RELAX NG does not. The parts are deterministic already. If they
//! clash, they are first rewritten to something that matches the same. If that does not help, the
//! fewest parts that end the clash are replaced by their elements in any order and number.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::losses::{Loss, Losses};
use super::particles::{Particle, Particles, Times};
use super::summary::Summary;

/// `a?, a?, …` is written as `(a, (a, …)?)?`, and parsers limit that depth.
const MOST_NESTED: usize = 30;

impl<'a> Particles<'a> {
    pub(super) fn choice(&self, parts: Vec<Particle<'a>>, losses: &mut Losses) -> Particle<'a> {
        let (mut parts, mut can_be_empty) = alternatives(parts);
        let mut is_factored = false;
        loop {
            let clashing = self.clashing(&parts);
            let Some(place) = clashing.iter().position(|it| *it) else {
                break;
            };
            let (mut rivals, mut others) = (Vec::new(), Vec::new());
            for (part, clashes) in parts.into_iter().zip(clashing) {
                if clashes { &mut rivals } else { &mut others }.push(part);
            }
            let settled = if rivals.iter().all(|part| self.is_single(part)) {
                self.distinct(&rivals, losses)
            } else if rivals.iter().any(|it| matches!(it, Particle::Group(_))) {
                let each = rivals.iter().map(|part| self.opened(part, losses).clone());
                each.collect()
            } else if !std::mem::replace(&mut is_factored, true) && self.may_factor() {
                self.factored(rivals, losses)
            } else {
                losses.insert(Loss::Ambiguity);
                vec![self.in_any_order(&Particle::Choice(rivals), losses)]
            };
            let (settled, adds_empty) = alternatives(settled);
            can_be_empty |= adds_empty;
            others.splice(place..place, settled);
            parts = others;
        }
        let choice = combined(parts, Particle::Choice);
        if can_be_empty {
            self.optional(choice)
        } else {
            choice
        }
    }

    fn may_factor(&self) -> bool {
        let left = self.factorings_left.get();
        self.factorings_left.set(left.saturating_sub(1));
        left > 0
    }

    /// Joins the alternatives that begin alike: `(a, b) | (a, c)` is `a, (b | c)`.
    fn factored(&self, alternatives: Vec<Particle<'a>>, losses: &mut Losses) -> Vec<Particle<'a>> {
        let mut families: Vec<(Particle, Vec<VecDeque<Particle>>)> = Vec::new();
        for alternative in alternatives {
            let items = VecDeque::from(items(vec![alternative]));
            let first = head(&items).clone();
            match families.iter_mut().find(|family| family.0 == first) {
                Some((_, members)) => members.push(items),
                None => families.push((first, vec![items])),
            }
        }
        let each = families.into_iter().map(|(_, mut members)| {
            let mut shared = Vec::new();
            while members.len() > 1
                && (members.iter()).all(|it| !it.is_empty() && head(it) == head(&members[0]))
            {
                shared.push(head(&members[0]).clone());
                members.iter_mut().for_each(drop_head);
            }
            let rests = members.into_iter();
            let rests = rests.map(|rest| self.sequence(rest.into(), losses));
            let rests = rests.collect();
            shared.push(self.choice(rests, losses));
            self.sequence(shared, losses)
        });
        each.collect()
    }

    pub(super) fn sequence(&self, parts: Vec<Particle<'a>>, losses: &mut Losses) -> Particle<'a> {
        let mut done: Vec<(Particle, Summary)> = Vec::new();
        for mut next in self.with_runs_joined(items(parts), losses) {
            loop {
                let summary = self.summary(&next);
                let open = done.iter().rposition(|it| !it.1.can_be_empty).unwrap_or(0);
                let rival = done[open..]
                    .iter()
                    .rposition(|it| it.1.clashes_with(&summary));
                let Some(rival) = rival else {
                    done.push((next, summary));
                    break;
                };
                let mut rivals: Vec<_> = done.drain(open + rival..).map(|it| it.0).collect();
                rivals.push(next);
                let absorbs = |one, other| self.absorbs(one, other);
                next = match &rivals[..] {
                    [one, other] if absorbs(one, other) => one.clone(),
                    [one, other] if absorbs(other, one) => other.clone(),
                    _ => {
                        losses.insert(Loss::Ambiguity);
                        self.in_any_order(&Particle::Sequence(rivals), losses)
                    }
                };
            }
        }
        combined(
            done.into_iter().map(|it| it.0).collect(),
            Particle::Sequence,
        )
    }

    /// Whether `other` adds nothing when it stands next to `free`.
    fn absorbs(&self, free: &Particle<'a>, other: &Particle<'a>) -> bool {
        let first = |particle| self.summary(particle).first;
        self.is_free(free)
            && self.summary(other).can_be_empty
            && first(&self.in_any_order(other, &mut Losses::new())).is_subset(&first(free))
    }

    /// Puts what is required first wherever one particle is repeated: `a?, a` is `a, a?`.
    fn with_runs_joined(&self, items: Vec<Particle<'a>>, losses: &mut Losses) -> Vec<Particle<'a>> {
        let mut joined = Vec::new();
        for run in items.chunk_by(|one, other| counted(one).0 == counted(other).0) {
            let part = counted(&run[0]).0;
            let count = |wanted: &[Option<Times>]| {
                let each = run.iter().filter(|it| wanted.contains(&counted(it).1));
                each.count()
            };
            if run.len() == 1 || self.summary(part).clashes_with(&self.summary(part)) {
                joined.extend_from_slice(run);
                continue;
            }
            let required = count(&[None, Some(Times::OneOrMore)]);
            let optional = count(&[Some(Times::Optional)]);
            let is_unbounded = count(&[Some(Times::OneOrMore), Some(Times::ZeroOrMore)]) > 0;
            joined.extend(std::iter::repeat_n(part.clone(), required));
            if is_unbounded || optional > MOST_NESTED {
                losses.extend((!is_unbounded).then_some(Loss::Ambiguity));
                let times = if required > 0 && joined.pop().is_some() {
                    Times::OneOrMore
                } else {
                    Times::ZeroOrMore
                };
                joined.push(Particle::Repeat(Box::new(part.clone()), times));
            } else if optional > 0 {
                joined.push((0..optional).fold(Particle::Empty, |rest, _| {
                    let both = self::items(vec![part.clone(), rest]);
                    self.optional(combined(both, Particle::Sequence))
                }));
            }
        }
        joined
    }

    pub(super) fn repeated(&self, part: Particle<'a>, losses: &mut Losses) -> Particle<'a> {
        let mut rounds = Vec::new();
        self.rounds(&part, &mut rounds, &mut FxHashSet::default(), losses);
        let round = self.choice(rounds, losses);
        let summary = self.summary(&round);
        let repeated = if round == Particle::Empty {
            round
        } else if summary.clashes_with(&summary) {
            losses.insert(Loss::Ambiguity);
            self.in_any_order(&round, losses)
        } else {
            Particle::Repeat(Box::new(round), Times::OneOrMore)
        };
        if self.summary(&part).can_be_empty {
            self.optional(repeated)
        } else {
            repeated
        }
    }

    /// What one round of a repetition of `part` can be: `(a* | (b?, c?))*` is `(a | b | c)*`.
    fn rounds(
        &self,
        part: &Particle<'a>,
        found: &mut Vec<Particle<'a>>,
        opened: &mut FxHashSet<usize>,
        losses: &mut Losses,
    ) {
        let summary = self.summary(part);
        let inner = match part {
            _ if !summary.clashes_with(&summary) => return found.push(part.clone()),
            Particle::Group(index) if !opened.insert(*index) => return,
            Particle::Group(_) => std::slice::from_ref(self.opened(part, losses)),
            Particle::Repeat(inner, _) => std::slice::from_ref(&**inner),
            Particle::Choice(inner) => inner,
            Particle::Sequence(inner) if summary.can_be_empty => inner,
            Particle::Sequence(inner) => return found.push(self.round_of_sequence(inner)),
            _ => return found.push(part.clone()),
        };
        for part in inner {
            self.rounds(part, found, opened, losses);
        }
    }

    /// `(a+, b?)+` is `(a, b?)+`, because nothing but `a` is required.
    fn round_of_sequence(&self, items: &[Particle<'a>]) -> Particle<'a> {
        let required = items.iter().filter(|it| !self.summary(it).can_be_empty);
        let is_alone = required.count() == 1;
        let each = items.iter().map(|item| match item {
            Particle::Repeat(part, Times::OneOrMore) if is_alone => (**part).clone(),
            _ => item.clone(),
        });
        Particle::Sequence(self::items(each.collect()))
    }

    fn optional(&self, part: Particle<'a>) -> Particle<'a> {
        match part {
            Particle::Repeat(inner, Times::OneOrMore) => Particle::Repeat(inner, Times::ZeroOrMore),
            _ if self.summary(&part).can_be_empty => part,
            _ => Particle::Repeat(Box::new(part), Times::Optional),
        }
    }

    /// What is in `part` if it is a group, and else itself.
    fn opened<'p>(&'p self, part: &'p Particle<'a>, losses: &mut Losses) -> &'p Particle<'a> {
        let Particle::Group(index) = part else {
            return part;
        };
        losses.extend(&self.groups[*index].losses);
        &self.groups[*index].particle
    }
}

/// The alternatives of a choice of `parts`, and whether it can also be empty.
fn alternatives(mut parts: Vec<Particle>) -> (Vec<Particle>, bool) {
    let (mut found, mut can_be_empty) = (Vec::new(), false);
    parts.reverse();
    while let Some(part) = parts.pop() {
        match part {
            Particle::Empty => can_be_empty = true,
            Particle::Repeat(inner, Times::Optional) => parts.extend([*inner, Particle::Empty]),
            Particle::Choice(inner) => parts.extend(inner.into_iter().rev()),
            _ => found.push(part),
        }
    }
    (found, can_be_empty)
}

/// The items of a sequence of `parts`.
fn items(parts: Vec<Particle>) -> Vec<Particle> {
    let each = parts.into_iter().flat_map(|part| match part {
        Particle::Empty => Vec::new(),
        Particle::Sequence(inner) => inner,
        _ => vec![part],
    });
    each.collect()
}

pub(super) fn combined<'a>(
    mut parts: Vec<Particle<'a>>,
    combine: fn(Vec<Particle<'a>>) -> Particle<'a>,
) -> Particle<'a> {
    match parts.len() {
        0 | 1 => parts.pop().unwrap_or(Particle::Empty),
        _ => combine(parts),
    }
}

fn counted<'p, 'a>(particle: &'p Particle<'a>) -> (&'p Particle<'a>, Option<Times>) {
    match particle {
        Particle::Repeat(part, times) => (part, Some(*times)),
        _ => (particle, None),
    }
}

/// What a sequence of `items` begins with, if `a+` is read as `a, a*`.
fn head<'p, 'a>(items: &'p VecDeque<Particle<'a>>) -> &'p Particle<'a> {
    match &items[0] {
        Particle::Repeat(part, Times::OneOrMore) => part,
        first => first,
    }
}

fn drop_head(items: &mut VecDeque<Particle>) {
    if let Some(Particle::Repeat(part, Times::OneOrMore)) = items.pop_front() {
        items.push_front(Particle::Repeat(part, Times::ZeroOrMore));
    }
}
