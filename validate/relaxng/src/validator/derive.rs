//! Derivatives: what a pattern still allows after a tag, an attribute's name or some text.
//!
//! Unlike in the textbook algorithm, a state does not hold the chain of open elements. The walk
//! keeps that on a stack, so that a state is shared by all the places where an element occurs.
//! Only while several definitions of an open element compete is the state a choice of `After`s.

use corpus_xml::ShortText;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::recent::Recent;
use crate::analysis::View;
use crate::grammar::Grammar;
use crate::names::NameId;
use crate::pattern::{EMPTY, NOT_ALLOWED, Named, Pattern, PatternId, Patterns, UNBOUNDED};

/// The entries that a cache may keep from one document to the next, at about 50 bytes each.
const KEPT_ENTRIES: usize = 300_000;
/// The entries that one document may need.
pub(super) const MOST_ENTRIES: usize = 4_000_000;
const BASE_STEPS: usize = 50_000_000;
const STEPS_PER_NODE: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Opening {
    Element,
    /// An element, even if required ones before it are missing.
    LaterElement,
    Attribute,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Open(Opening, NameId),
    /// The end of a start tag, and whether missing attributes count as given.
    Close(bool),
    /// Text, whatever it says.
    Text,
}

/// Where a start tag or an attribute's name leads.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub content: PatternId,
    /// What may follow. If it is not allowed, `content` is a choice of `After`s, or not allowed.
    pub follow: PatternId,
    /// In a grammar with types, the first declaration that a start tag matches.
    pub declaration: Option<u32>,
}

impl Step {
    pub fn is_allowed(self) -> bool {
        self.content != NOT_ALLOWED
    }
}

/// The two commonest derivatives of a state, which need no hashing.
#[derive(Clone, Copy, Default)]
struct Slots {
    closed: Option<PatternId>,
    after_text: Option<PatternId>,
}

pub(super) struct Cache {
    patterns: Patterns,
    own_size: usize,
    derivatives: FxHashMap<(PatternId, Operation), PatternId>,
    /// The derivatives of whole states, unpacked: elements, later elements, attributes.
    steps: [FxHashMap<(PatternId, NameId), Step>; 3],
    recent_steps: [Recent<(PatternId, NameId), Step>; 3],
    slots: Vec<Slots>,
    /// Short values that have matched a pattern.
    valid_values: Recent<(PatternId, ShortText), ()>,
    /// The grammar's id for names of documents, by their serial numbers.
    names: Recent<u64, NameId>,
}

impl Cache {
    pub fn new(grammar: &Grammar) -> Cache {
        Cache {
            patterns: grammar.patterns.clone(),
            own_size: grammar.patterns.size(),
            derivatives: FxHashMap::default(),
            steps: Default::default(),
            recent_steps: Default::default(),
            slots: Vec::new(),
            valid_values: Recent::default(),
            names: Recent::default(),
        }
    }

    fn size(&self) -> usize {
        let steps: usize = self.steps.iter().map(FxHashMap::len).sum();
        self.patterns.size() - self.own_size + (self.derivatives.len() + steps) / 2
    }

    pub fn is_fresh(&self) -> bool {
        self.steps.iter().all(FxHashMap::is_empty)
    }

    pub fn is_large(&self) -> bool {
        self.size() > KEPT_ENTRIES
    }
}

pub(super) struct Deriver<'a> {
    pub grammar: &'a Grammar,
    cache: &'a mut Cache,
    most_steps: usize,
    /// Once set, derivatives are wrong, and the cache must be dropped.
    pub exhausted: bool,
    /// Set when a limit kept a value from being checked.
    pub undecided: Option<String>,
}

type Alternatives = SmallVec<[PatternId; 8]>;

impl<'a> Deriver<'a> {
    pub fn new(grammar: &'a Grammar, cache: &'a mut Cache, node_count: usize) -> Self {
        cache.patterns.work = 0;
        let most_steps = BASE_STEPS + STEPS_PER_NODE * node_count;
        Deriver {
            grammar,
            cache,
            most_steps,
            exhausted: false,
            undecided: None,
        }
    }

    pub fn view(&self) -> View<'_> {
        View {
            grammar: self.grammar,
            patterns: &self.cache.patterns,
        }
    }

    pub fn patterns(&mut self) -> &mut Patterns {
        &mut self.cache.patterns
    }

    pub fn valid_values(&mut self) -> &mut Recent<(PatternId, ShortText), ()> {
        &mut self.cache.valid_values
    }

    pub fn recent_names(&mut self) -> &mut Recent<u64, NameId> {
        &mut self.cache.names
    }

    /// Counts some work, and says whether it may be done.
    pub fn spend(&mut self, steps: usize) -> bool {
        self.cache.patterns.work += steps;
        self.exhausted |=
            self.cache.patterns.work > self.most_steps || self.cache.size() > MOST_ENTRIES;
        !self.exhausted
    }

    #[inline(always)]
    pub fn step(&mut self, state: PatternId, opening: Opening, name: NameId) -> Step {
        let known = self.cache.recent_steps[opening as usize].get((state, name));
        known.unwrap_or_else(|| self.rare_step(state, opening, name))
    }

    #[cold]
    fn rare_step(&mut self, state: PatternId, opening: Opening, name: NameId) -> Step {
        let known = self.cache.steps[opening as usize].get(&(state, name));
        let step = known
            .copied()
            .unwrap_or_else(|| self.new_step(state, opening, name));
        self.cache.recent_steps[opening as usize].insert((state, name), step);
        step
    }

    #[cold]
    fn new_step(&mut self, state: PatternId, opening: Opening, name: NameId) -> Step {
        let derivative = self.derive(state, Operation::Open(opening, name));
        let mut pairs = afters(self.patterns(), derivative);
        pairs.sort_unstable();
        let step = if self.is_typed(opening) {
            self.typed_step(&pairs)
        } else {
            self.merged_step(&pairs)
        };
        self.cache.steps[opening as usize].insert((state, name), step);
        step
    }

    /// If so, the first half of an `After` is the element's own pattern, and not its content.
    fn is_typed(&self, opening: Opening) -> bool {
        self.grammar.typing.is_some() && opening != Opening::Attribute
    }

    fn merged_step(&mut self, pairs: &[(PatternId, PatternId)]) -> Step {
        let patterns = self.patterns();
        let merged: Alternatives = pairs
            .chunk_by(|one, other| one.0 == other.0)
            .map(|same_content| {
                let follow = patterns.choice(
                    &same_content
                        .iter()
                        .map(|pair| pair.1)
                        .collect::<Alternatives>(),
                );
                patterns.after(same_content[0].0, follow)
            })
            .collect();
        let merged = patterns.choice(&merged);
        let (content, follow) = match patterns.get(merged) {
            Pattern::After(content, follow) => (content, follow),
            _ => (merged, NOT_ALLOWED),
        };
        Step {
            content,
            follow,
            declaration: None,
        }
    }

    /// The contents of a step, each with what may follow it.
    pub fn branches(&self, step: Step) -> SmallVec<[(PatternId, PatternId); 4]> {
        if step.follow == NOT_ALLOWED {
            return afters(&self.cache.patterns, step.content);
        }
        SmallVec::from_slice(&[(step.content, step.follow)])
    }

    /// What may follow those branches of a step whose content passes a test.
    pub fn follow(
        &mut self,
        step: Step,
        mut passes: impl FnMut(&mut Self, PatternId) -> bool,
    ) -> PatternId {
        let branches = self.branches(step).into_iter();
        let follows: Alternatives = branches
            .filter(|&(content, _)| passes(self, content))
            .map(|branch| branch.1)
            .collect();
        self.spend(follows.len());
        self.patterns().choice(&follows)
    }

    /// The state after a start tag's last attribute.
    #[inline(always)]
    pub fn close(&mut self, state: PatternId) -> PatternId {
        let known = self.cache.slots.get(state.index()).and_then(|it| it.closed);
        known.unwrap_or_else(|| self.fill_slot(state, Operation::Close(false)))
    }

    /// The same, as if the missing attributes were there.
    pub fn close_leniently(&mut self, state: PatternId) -> PatternId {
        self.derive(state, Operation::Close(true))
    }

    /// The state after text that is not data.
    #[inline(always)]
    pub fn after_text(&mut self, state: PatternId) -> PatternId {
        let slots = self.cache.slots.get(state.index());
        let known = slots.and_then(|it| it.after_text);
        known.unwrap_or_else(|| self.fill_slot(state, Operation::Text))
    }

    #[cold]
    fn fill_slot(&mut self, state: PatternId, operation: Operation) -> PatternId {
        let derivative = self.derive(state, operation);
        let slots = &mut self.cache.slots;
        slots.resize(self.cache.patterns.len(), Slots::default());
        match operation {
            Operation::Text => slots[state.index()].after_text = Some(derivative),
            _ => slots[state.index()].closed = Some(derivative),
        }
        derivative
    }

    fn derive(&mut self, pattern: PatternId, operation: Operation) -> PatternId {
        let traits = self.cache.patterns.traits(pattern);
        match operation {
            Operation::Open(opening, name)
                if traits.name_filter & name.bit() == 0 || !traits.has(opening.kind()) =>
            {
                return NOT_ALLOWED;
            }
            Operation::Close(_) if !traits.has_attributes => return pattern,
            Operation::Text if !traits.has_text => return NOT_ALLOWED,
            _ => {}
        }
        match (self.cache.patterns.get(pattern), operation) {
            (Pattern::Named(_, index), Operation::Open(opening, name)) => {
                let declaration = self.grammar.declaration(index);
                let matches = declaration.class.contains(name, &self.grammar.names);
                let content = if self.is_typed(opening) {
                    pattern
                } else {
                    declaration.content
                };
                return if matches {
                    self.patterns().after(content, EMPTY)
                } else {
                    NOT_ALLOWED
                };
            }
            (Pattern::Named(..), Operation::Close(lenient)) => {
                return if lenient { EMPTY } else { NOT_ALLOWED };
            }
            (Pattern::Text, _) => return pattern,
            _ => {}
        }
        if let Some(&known) = self.cache.derivatives.get(&(pattern, operation)) {
            return known;
        }
        if !self.spend(4) {
            return NOT_ALLOWED;
        }
        let derivative = match operation {
            Operation::Open(opening, _) => {
                self.derive_parts(pattern, Some(opening), &mut |this, part| {
                    this.derive(part, operation)
                })
            }
            Operation::Text => self.derive_parts(pattern, None, &mut |this, part| {
                this.derive(part, operation)
            }),
            Operation::Close(_) => self.close_parts(pattern, operation),
        };
        self.cache
            .derivatives
            .insert((pattern, operation), derivative);
        derivative
    }

    fn map_members(
        &mut self,
        choice: u32,
        mut derive: impl FnMut(&mut Self, PatternId) -> PatternId,
    ) -> PatternId {
        let members = self.cache.patterns.members(choice).clone();
        self.spend(members.len());
        let derived: Alternatives = members
            .iter()
            .map(|&member| derive(self, member))
            .filter(|&member| member != NOT_ALLOWED)
            .collect();
        self.patterns().choice(&derived)
    }

    fn close_parts(&mut self, pattern: PatternId, operation: Operation) -> PatternId {
        let (join, first, second): (fn(_, _) -> _, _, _) = match self.cache.patterns.get(pattern) {
            Pattern::Choice(choice) => {
                return self.map_members(choice, |this, member| this.derive(member, operation));
            }
            Pattern::OneOrMore(item) => {
                let item = self.derive(item, operation);
                return self.patterns().one_or_more(item);
            }
            Pattern::After(content, follow) => {
                let content = self.derive(content, operation);
                return self.patterns().after(content, follow);
            }
            Pattern::Group(first, second) => (Pattern::Group, first, second),
            Pattern::Interleave(first, second) => (Pattern::Interleave, first, second),
            _ => return pattern,
        };
        let (first, second) = (
            self.derive(first, operation),
            self.derive(second, operation),
        );
        self.patterns().both(join, first, second)
    }

    /// The derivative of a compound pattern, given those of its parts. Without an `opening`, it
    /// is the derivative by some text.
    pub fn derive_parts(
        &mut self,
        pattern: PatternId,
        opening: Option<Opening>,
        derive: &mut dyn FnMut(&mut Self, PatternId) -> PatternId,
    ) -> PatternId {
        let mut part =
            |this: &mut Self, part, join: &dyn Fn(&mut Patterns, PatternId) -> PatternId| {
                let derivative = derive(this, part);
                if opening.is_none() {
                    return join(this.patterns(), derivative);
                }
                let mut joined = Alternatives::new();
                for (content, follow) in afters(this.patterns(), derivative) {
                    let follow = join(this.patterns(), follow);
                    joined.push(this.patterns().after(content, follow));
                    if !this.spend(1) {
                        break;
                    }
                }
                this.patterns().choice(&joined)
            };
        let (one, other) = match self.cache.patterns.get(pattern) {
            Pattern::Choice(choice) => return self.map_members(choice, derive),
            Pattern::After(content, follow) => {
                return part(self, content, &|patterns, rest| {
                    patterns.after(rest, follow)
                });
            }
            Pattern::OneOrMore(item) => {
                let again = self.patterns().either(pattern, EMPTY);
                return part(self, item, &|patterns, rest| patterns.group(rest, again));
            }
            Pattern::Repeat(item, least, most) => {
                let most = if most == UNBOUNDED { most } else { most - 1 };
                let again = self.patterns().repeat(item, least.saturating_sub(1), most);
                return part(self, item, &|patterns, rest| patterns.group(rest, again));
            }
            Pattern::Interleave(first, second) => (
                part(self, first, &|patterns, rest| {
                    patterns.interleave(rest, second)
                }),
                part(self, second, &|patterns, rest| {
                    patterns.interleave(first, rest)
                }),
            ),
            Pattern::Group(first, second) => (
                part(self, first, &|patterns, rest| patterns.group(rest, second)),
                if opening == Some(Opening::Attribute) {
                    part(self, second, &|patterns, rest| patterns.group(first, rest))
                } else if opening == Some(Opening::LaterElement)
                    || self.cache.patterns.is_nullable(first)
                {
                    derive(self, second)
                } else {
                    NOT_ALLOWED
                },
            ),
            _ => return NOT_ALLOWED,
        };
        self.patterns().either(one, other)
    }
}

impl Opening {
    fn kind(self) -> Named {
        if self == Opening::Attribute {
            Named::Attribute
        } else {
            Named::Element
        }
    }
}

/// The halves of each `After` in a choice of them.
fn afters(patterns: &Patterns, choice: PatternId) -> SmallVec<[(PatternId, PatternId); 4]> {
    let halves = |&member| match patterns.get(member) {
        Pattern::After(content, follow) => Some((content, follow)),
        _ => None,
    };
    patterns
        .alternatives(&choice)
        .iter()
        .filter_map(halves)
        .collect()
}
