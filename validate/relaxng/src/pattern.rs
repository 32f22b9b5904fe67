//! The arena of interned patterns. Equal patterns have equal ids.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A pattern of one grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PatternId(u32);

/// Matches nothing.
pub const NOT_ALLOWED: PatternId = PatternId(0);
/// Matches only the absence of anything.
pub const EMPTY: PatternId = PatternId(1);
/// Matches any text.
pub const TEXT: PatternId = PatternId(2);
/// As the most repetitions: any number. No document has this many nodes.
pub const UNBOUNDED: u32 = u32::MAX;

impl PatternId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The numbers are indices into the tables of the arena and of the grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Pattern {
    NotAllowed,
    Empty,
    Text,
    Choice(u32),
    Group(PatternId, PatternId),
    Interleave(PatternId, PatternId),
    OneOrMore(PatternId),
    /// An item, and the least and the most times that it occurs. RELAX NG itself has no counts.
    Repeat(PatternId, u32, u32),
    /// The rest of an element or attribute, and what may follow it.
    After(PatternId, PatternId),
    List(PatternId),
    Data {
        datatype: u32,
        except: PatternId,
    },
    Values(u32),
    Named(Named, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Named {
    Element,
    Attribute,
}

/// What a pattern holds, short of the content of its elements, attributes and lists.
#[derive(Clone, Copy, Default)]
pub(crate) struct Traits {
    /// The bits of its elements' and attributes' names.
    pub name_filter: u64,
    pub depth: u32,
    pub nullable: bool,
    pub has_text: bool,
    /// Whether what a text says matters, and not only that it is there.
    pub has_data: bool,
    pub has_elements: bool,
    pub has_attributes: bool,
}

impl Traits {
    pub fn has(self, kind: Named) -> bool {
        match kind {
            Named::Element => self.has_elements,
            Named::Attribute => self.has_attributes,
        }
    }

    fn merge(self, other: Traits, nullable: bool) -> Traits {
        Traits {
            name_filter: self.name_filter | other.name_filter,
            depth: self.depth.max(other.depth),
            nullable,
            has_text: self.has_text | other.has_text,
            has_data: self.has_data | other.has_data,
            has_elements: self.has_elements | other.has_elements,
            has_attributes: self.has_attributes | other.has_attributes,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Patterns {
    entries: Vec<(Pattern, Traits)>,
    ids: FxHashMap<Pattern, PatternId>,
    /// The members of each choice: sorted, distinct, and none a choice itself.
    choices: Vec<Arc<[PatternId]>>,
    choice_ids: FxHashMap<Arc<[PatternId]>, PatternId>,
    member_count: usize,
    /// Members handled in building choices, for those who bound their work.
    pub work: usize,
}

impl Default for Patterns {
    fn default() -> Self {
        let nullable = Traits {
            nullable: true,
            ..Traits::default()
        };
        Patterns {
            entries: vec![
                (Pattern::NotAllowed, Traits::default()),
                (Pattern::Empty, nullable),
                (
                    Pattern::Text,
                    Traits {
                        has_text: true,
                        ..nullable
                    },
                ),
            ],
            ids: FxHashMap::default(),
            choices: Vec::new(),
            choice_ids: FxHashMap::default(),
            member_count: 0,
            work: 0,
        }
    }
}

impl Patterns {
    pub fn get(&self, id: PatternId) -> Pattern {
        self.entries[id.index()].0
    }

    pub fn traits(&self, id: PatternId) -> Traits {
        self.entries[id.index()].1
    }

    pub fn is_nullable(&self, id: PatternId) -> bool {
        self.traits(id).nullable
    }

    pub fn members(&self, choice: u32) -> &Arc<[PatternId]> {
        &self.choices[choice as usize]
    }

    /// The members of a choice; any other pattern is its own only alternative.
    pub fn alternatives<'a>(&'a self, id: &'a PatternId) -> &'a [PatternId] {
        match self.get(*id) {
            Pattern::Choice(choice) => self.members(choice),
            Pattern::NotAllowed => &[],
            _ => std::slice::from_ref(id),
        }
    }

    /// The direct parts of a pattern, short of what [`Traits`] leaves out.
    pub fn parts(&self, id: PatternId) -> SmallVec<[PatternId; 2]> {
        match self.get(id) {
            Pattern::Choice(choice) => SmallVec::from_slice(self.members(choice)),
            Pattern::Group(first, second) | Pattern::Interleave(first, second) => {
                [first, second].into()
            }
            Pattern::OneOrMore(only) | Pattern::Repeat(only, ..) | Pattern::After(only, _) => {
                SmallVec::from_slice(&[only])
            }
            _ => SmallVec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// A measure of the memory taken, in units of about one pattern.
    pub fn size(&self) -> usize {
        self.entries.len() + self.choices.len() + self.member_count / 8
    }

    fn push(&mut self, pattern: Pattern, traits: Traits) -> PatternId {
        self.entries.push((
            pattern,
            Traits {
                depth: traits.depth + 1,
                ..traits
            },
        ));
        PatternId(self.entries.len() as u32 - 1)
    }

    fn intern(&mut self, pattern: Pattern, traits: Traits) -> PatternId {
        if let Some(&known) = self.ids.get(&pattern) {
            return known;
        }
        let id = self.push(pattern, traits);
        self.ids.insert(pattern, id);
        id
    }

    /// An element or attribute. Each has one pattern, so there is nothing to look up.
    pub fn named(&mut self, kind: Named, index: u32, name_filter: u64, depth: u32) -> PatternId {
        let (has_elements, has_attributes) = (kind == Named::Element, kind == Named::Attribute);
        let traits = Traits {
            name_filter,
            depth,
            has_elements,
            has_attributes,
            ..Traits::default()
        };
        self.push(Pattern::Named(kind, index), traits)
    }

    /// A `List`, `Data` or `Values`.
    pub fn data(&mut self, pattern: Pattern) -> PatternId {
        let depth = match pattern {
            Pattern::List(NOT_ALLOWED) => return NOT_ALLOWED,
            Pattern::List(inner) | Pattern::Data { except: inner, .. } => self.traits(inner).depth,
            _ => 0,
        };
        self.intern(
            pattern,
            Traits {
                has_data: true,
                depth,
                ..Traits::default()
            },
        )
    }

    pub fn group(&mut self, first: PatternId, second: PatternId) -> PatternId {
        self.both(Pattern::Group, first, second)
    }

    pub fn interleave(&mut self, first: PatternId, second: PatternId) -> PatternId {
        self.both(Pattern::Interleave, first, second)
    }

    pub fn both(
        &mut self,
        join: fn(PatternId, PatternId) -> Pattern,
        first: PatternId,
        second: PatternId,
    ) -> PatternId {
        match (first, second) {
            (NOT_ALLOWED, _) | (_, NOT_ALLOWED) => NOT_ALLOWED,
            (EMPTY, only) | (only, EMPTY) => only,
            _ => {
                let (one, other) = (self.traits(first), self.traits(second));
                self.intern(
                    join(first, second),
                    one.merge(other, one.nullable && other.nullable),
                )
            }
        }
    }

    pub fn one_or_more(&mut self, item: PatternId) -> PatternId {
        match self.get(item) {
            Pattern::NotAllowed | Pattern::Empty | Pattern::OneOrMore(_) => item,
            _ => self.intern(Pattern::OneOrMore(item), self.traits(item)),
        }
    }

    pub fn repeat(&mut self, item: PatternId, least: u32, most: u32) -> PatternId {
        let traits = self.traits(item);
        let least = if traits.nullable { 0 } else { least };
        match (item, least, most) {
            (_, _, 0) | (EMPTY, ..) | (NOT_ALLOWED, 0, _) => EMPTY,
            (NOT_ALLOWED, ..) | (_, 1, 1) => item,
            (_, 0, 1) if traits.nullable => item,
            (_, 0, 1) => self.either(item, EMPTY),
            (_, 1, UNBOUNDED) => self.one_or_more(item),
            (_, 0, UNBOUNDED) => {
                let repeated = self.one_or_more(item);
                self.either(repeated, EMPTY)
            }
            _ => {
                let nullable = least == 0;
                self.intern(
                    Pattern::Repeat(item, least, most),
                    Traits { nullable, ..traits },
                )
            }
        }
    }

    /// Joins parts in a balanced tree, so that a long sequence is not a deep one.
    pub fn balanced(
        &mut self,
        join: fn(PatternId, PatternId) -> Pattern,
        parts: &[PatternId],
    ) -> PatternId {
        match parts {
            [] => EMPTY,
            [only] => *only,
            _ => {
                let (first, second) = parts.split_at(parts.len() / 2);
                let (first, second) = (self.balanced(join, first), self.balanced(join, second));
                self.both(join, first, second)
            }
        }
    }

    pub fn after(&mut self, content: PatternId, follow: PatternId) -> PatternId {
        if content == NOT_ALLOWED || follow == NOT_ALLOWED {
            return NOT_ALLOWED;
        }
        self.intern(
            Pattern::After(content, follow),
            Traits {
                nullable: false,
                ..self.traits(content)
            },
        )
    }

    pub fn either(&mut self, one: PatternId, other: PatternId) -> PatternId {
        match (one, other) {
            (NOT_ALLOWED, only) | (only, NOT_ALLOWED) => only,
            _ => self.choice(&[one, other]),
        }
    }

    pub fn choice(&mut self, alternatives: &[PatternId]) -> PatternId {
        if let [only] = *alternatives {
            return only;
        }
        let mut members = SmallVec::<[PatternId; 16]>::new();
        for alternative in alternatives {
            members.extend_from_slice(self.alternatives(alternative));
            // Many large, overlapping choices must not pile up.
            if members.len() > 2 * self.entries.len() {
                self.work += members.len();
                members.sort();
                members.dedup();
            }
        }
        self.work += members.len();
        members.sort();
        members.dedup();
        match members[..] {
            [] => return NOT_ALLOWED,
            [only] => return only,
            _ => {}
        }
        if let Some(&known) = self.choice_ids.get(&members[..]) {
            return known;
        }
        let traits = members.iter().fold(Traits::default(), |sum, &member| {
            let member = self.traits(member);
            sum.merge(member, sum.nullable || member.nullable)
        });
        let id = self.push(Pattern::Choice(self.choices.len() as u32), traits);
        let members: Arc<[PatternId]> = members[..].into();
        self.member_count += members.len();
        self.choices.push(members.clone());
        self.choice_ids.insert(members, id);
        id
    }
}
