//! Switching rules off.
//!
//! A schema is compiled once, and each document may have other rules switched off. So the compiler
//! records the schema's *parts* (patterns, rules, assertions, variables, keys and functions), the
//! names that each one has, and which other parts it needs. Callers switch off assertions. A part
//! that only those assertions need is then off too, and its faults do not matter.

use std::collections::HashMap;
use std::sync::Arc;

use corpus_finding::{Code, Finding};
use corpus_xml::Location;

/// The position of a part in its [`RuleIndex`].
pub(crate) type PartId = usize;

/// Something that a rule can be called.
#[derive(Clone)]
pub(crate) struct Name {
    pub text: Arc<str>,
    /// Whether it is fit to be copied into settings: easy to print, and not changed by other edits.
    pub is_recommended: bool,
}

#[derive(Default)]
pub(crate) struct SchemaPart {
    /// Its own names and those of the parts around it, the most readable first.
    pub names: Vec<Name>,
    /// The same for its findings, one on each line. An assertion's most exact name comes first.
    pub listed_names: Arc<str>,
    /// The code of its findings, if it is an assertion.
    pub code: Option<Code>,
    pub needs: Vec<PartId>,
    /// Whether its faults matter only if another part needs it.
    pub is_optional: bool,
    /// The context of the rule that it is in.
    pub context: Arc<str>,
}

/// An expression that may read a file.
pub(crate) struct Lookup {
    pub part: PartId,
    pub location: Location,
    pub text: String,
}

/// The names of a schema's rules, and what each rule needs.
#[derive(Default)]
pub struct RuleIndex {
    pub(crate) parts: Vec<SchemaPart>,
    pub(crate) lookups: Vec<Lookup>,
    /// For each problem of the compilation, the parts that have it. `None` is the schema as a whole.
    pub(crate) faulty: Vec<Vec<Option<PartId>>>,
    /// The assertions that have each name.
    bearers: HashMap<Arc<str>, Vec<PartId>>,
}

/// Which parts of one schema are off.
#[derive(Clone, PartialEq, Eq)]
pub struct Switches {
    states: Vec<State>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Unused,
    Off,
    /// This assertion is on and needs the part.
    NeededBy(PartId),
}

impl Switches {
    pub(crate) fn is_off(&self, part: PartId) -> bool {
        self.states.get(part) == Some(&State::Off)
    }
}

/// The rules that are off in one document.
#[derive(Clone)]
#[non_exhaustive]
pub struct DocumentSwitches {
    /// For the document's own file.
    pub own: Switches,
    /// For each included file that differs, by URI.
    pub included: Vec<(Arc<str>, Switches)>,
}

impl DocumentSwitches {
    /// The same switches for every file of the document.
    pub fn new(own: Switches) -> Self {
        Self {
            own,
            included: Vec::new(),
        }
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &Switches> {
        std::iter::once(&self.own).chain(self.included.iter().map(|(_, switches)| switches))
    }

    pub(crate) fn is_off_everywhere(&self, part: PartId) -> bool {
        self.all().all(|switches| switches.is_off(part))
    }
}

impl RuleIndex {
    /// Switches off each assertion for which `is_off` holds, given its code and its names.
    pub fn switches(&self, is_off: impl Fn(Code, &[&str]) -> bool) -> Switches {
        let mut states = vec![State::Unused; self.parts.len()];
        let (mut off, mut unused_inside) = (Vec::new(), Vec::new());
        for (id, part) in self.parts.iter().enumerate() {
            let names: Vec<&str> = part.names.iter().map(|name| &*name.text).collect();
            match (part.code, is_off(part.code.unwrap_or(Code::Assert), &names)) {
                (Some(_), false) => self.spread(id, State::NeededBy(id), &mut states),
                (Some(_), true) => off.push(id),
                (None, true) => unused_inside.push(id),
                (None, false) => {}
            }
        }
        for id in off.into_iter().chain(unused_inside) {
            self.spread(id, State::Off, &mut states);
        }
        Switches { states }
    }

    /// Gives `state` to a part and all that it needs, as far as they have none yet.
    fn spread(&self, from: PartId, state: State, states: &mut [State]) {
        let mut waiting = vec![from];
        while let Some(part) = waiting.pop() {
            if states[part] == State::Unused {
                states[part] = state;
                waiting.extend(&self.parts[part].needs);
            }
        }
    }

    /// `problem`, which is at `position` in [`Compilation::problems`](crate::Compilation::problems),
    /// unless it only concerns rules that are off. It gets the names of a rule that it still stops.
    pub fn remaining_problem(
        &self,
        position: usize,
        problem: Finding,
        switches: &DocumentSwitches,
    ) -> Option<Finding> {
        let parts = self.faulty.get(position).map_or(&[None][..], Vec::as_slice);
        let mut remaining = None;
        for part in parts {
            for switches in switches.all() {
                match part.and_then(|part| switches.states.get(part)) {
                    Some(State::Off) => {}
                    Some(State::NeededBy(user)) => return Some(self.named(problem, *user)),
                    Some(State::Unused) | None => remaining = Some(*part),
                }
            }
        }
        Some(match remaining? {
            Some(part) => self.named(problem, part),
            None => problem,
        })
    }

    /// The elements whose expressions may read files, but are off under all of `switches`.
    pub fn lookups_that_are_off(&self, switches: &[Switches]) -> Vec<Location> {
        let is_off = |lookup: &&Lookup| switches.iter().all(|one| one.is_off(lookup.part));
        let (off, on): (Vec<_>, Vec<_>) = self.lookups.iter().partition(is_off);
        let mut locations: Vec<_> = off.iter().map(|off| off.location.clone()).collect();
        // An abstract rule may be off in one place and on in another.
        locations.retain(|location| on.iter().all(|on| on.location != *location));
        locations
    }

    /// The problems of the compilation, each with the names of a rule that it stops.
    pub(crate) fn name_problems(&self, problems: Vec<Finding>) -> Vec<Finding> {
        if problems.is_empty() {
            return problems;
        }
        let all_on = DocumentSwitches::new(self.switches(|_, _| false));
        let each = problems.into_iter().enumerate();
        each.filter_map(|(position, problem)| self.remaining_problem(position, problem, &all_on))
            .collect()
    }

    pub(crate) fn named(&self, finding: Finding, part: PartId) -> Finding {
        finding.with_rule_names(self.parts[part].listed_names.clone())
    }

    /// Completes the index once all parts are there.
    pub(crate) fn finish(&mut self) {
        for (id, part) in self.parts.iter().enumerate() {
            for name in part.names.iter().filter(|_| part.code.is_some()) {
                let bearers = self.bearers.entry(name.text.clone()).or_default();
                if bearers.last() != Some(&id) {
                    bearers.push(id);
                }
            }
        }
        for part in &mut self.parts {
            let breadth = |name: &&Name| self.bearers.get(&name.text).map_or(0, Vec::len);
            let recommended = part.names.iter().filter(|name| name.is_recommended);
            let best = recommended.min_by_key(breadth).map(|name| &*name.text);
            let all = part.names.iter().map(|name| &*name.text);
            let others = all.filter(|name| Some(*name) != best);
            part.listed_names = Vec::from_iter(best.into_iter().chain(others))
                .join("\n")
                .into();
        }
    }

    /// The expression at `location`, as `part` or something that it needs has it.
    pub(crate) fn lookup_for(&self, part: PartId, location: &Location) -> Option<&Lookup> {
        let mut states = vec![State::Unused; self.parts.len()];
        self.spread(part, State::NeededBy(part), &mut states);
        let mut lookups = self.lookups.iter();
        lookups.find(|lookup| lookup.location == *location && states[lookup.part] != State::Unused)
    }

    /// Names that switch off the assertions which need `lookup` or `part`, and no others.
    pub(crate) fn names_to_switch_off(
        &self,
        part: PartId,
        lookup: Option<&Lookup>,
        switches: Option<&DocumentSwitches>,
    ) -> Vec<String> {
        let mut is_affected = vec![false; self.parts.len()];
        is_affected[part] = true;
        for other in &self.lookups {
            is_affected[other.part] |=
                lookup.is_some_and(|own| own.location == other.location && own.text == other.text);
        }
        // Most parts need earlier ones, so this takes few rounds.
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (id, part) in self.parts.iter().enumerate() {
                if !is_affected[id] && part.needs.iter().any(|needed| is_affected[*needed]) {
                    (is_affected[id], has_grown) = (true, true);
                }
            }
        }
        let mut is_covered = vec![false; self.parts.len()];
        let mut chosen = Vec::new();
        for (id, part) in self.parts.iter().enumerate() {
            let is_off = switches.is_some_and(|switches| switches.is_off_everywhere(id));
            if part.code.is_none() || !is_affected[id] || is_covered[id] || is_off {
                continue;
            }
            let recommended = part.names.iter().filter(|name| name.is_recommended);
            let best = recommended.min_by_key(|name| {
                let bearers = &self.bearers[&name.text];
                let others = bearers.iter().filter(|other| !is_affected[**other]);
                (others.count(), std::cmp::Reverse(bearers.len()))
            });
            if let Some(name) = best {
                for bearer in &self.bearers[&name.text] {
                    is_covered[*bearer] = true;
                }
                chosen.push(name.text.to_string());
            }
        }
        chosen
    }
}
