//! The restrictions of section 7 of the specification, checked once for each pattern.

use super::expand::Origins;
use super::name_sets::NameSets;
use super::{MOST_STEPS, fault_at, ids};
use crate::grammar::{Grammar, Origin};
use crate::pattern::{NOT_ALLOWED, Named, Pattern, PatternId};
use crate::{Fault, too_large};

/// The kinds of pattern that occur in a pattern, short of its elements' content.
type Kinds = u16;

const ELEMENT: Kinds = 1;
const ATTRIBUTE: Kinds = 1 << 1;
const TEXT: Kinds = 1 << 2;
const LIST: Kinds = 1 << 3;
const DATA: Kinds = 1 << 4;
const GROUP: Kinds = 1 << 5;
const INTERLEAVE: Kinds = 1 << 6;
const REPETITION: Kinds = 1 << 7;
const EMPTY: Kinds = 1 << 8;
const GROUPED_ATTRIBUTE: Kinds = 1 << 9;
const LONE_WILDCARD_ATTRIBUTE: Kinds = 1 << 10;
const DATA_IN_SEQUENCE: Kinds = 1 << 11;
const ID_TYPE: Kinds = 1 << 12;

const KIND_NAMES: [&str; 13] = [
    "an element",
    "an attribute",
    "text",
    "a list",
    "data or a value",
    "a group",
    "an interleave",
    "a repetition",
    "an empty or optional pattern",
    "a group or interleave of attributes",
    "an attribute with a wildcard name, unless it may be repeated",
    "data that is repeated or is next to other content, except in a list",
    "data of type ID, IDREF or IDREFS, except as the whole value of an attribute",
];

/// Also fills in the grammar's reachable elements and its ID types.
pub(super) fn check(grammar: &mut Grammar, origins: &Origins) -> Result<(), Fault> {
    let mut checker = Checker {
        grammar,
        origins,
        kinds: vec![None; grammar.patterns.len()],
        elements: Vec::new(),
        attribute_names: NameSets::new(grammar, Named::Attribute),
        element_names: NameSets::new(grammar, Named::Element),
    };
    checker.forbid(grammar.start, !ELEMENT, "the start", origins.start)?;
    let mut next = 0;
    while let Some(&index) = checker.elements.get(next) {
        let element = grammar.declaration(index);
        let forbidden = LONE_WILDCARD_ATTRIBUTE | DATA_IN_SEQUENCE | ID_TYPE;
        checker.forbid(element.content, forbidden, "an element", element.origin)?;
        next += 1;
    }
    let Checker {
        mut elements,
        mut attribute_names,
        element_names,
        ..
    } = checker;
    elements.sort_unstable();
    let id_kinds = ids::kinds(grammar, &elements, &mut attribute_names)?;
    if attribute_names.work.max(element_names.work) > MOST_STEPS {
        return Err(too_large(
            "schema-steps",
            MOST_STEPS,
            grammar.node(origins.start).anchor(),
        ));
    }
    (grammar.elements, grammar.id_kinds) = (elements, id_kinds);
    Ok(())
}

struct Checker<'g> {
    grammar: &'g Grammar,
    origins: &'g Origins,
    kinds: Vec<Option<Kinds>>,
    elements: Vec<u32>,
    attribute_names: NameSets<'g>,
    element_names: NameSets<'g>,
}

impl Checker<'_> {
    fn forbid(
        &mut self,
        pattern: PatternId,
        forbidden: Kinds,
        owner: &str,
        origin: Origin,
    ) -> Result<Kinds, Fault> {
        let kinds = self.kinds(pattern)?;
        match KIND_NAMES.get((kinds & forbidden).trailing_zeros() as usize) {
            Some(kind) => Err(fault_at(
                self.grammar.node(origin),
                format!("{owner} must not contain {kind}"),
            )),
            None => Ok(kinds),
        }
    }

    fn kinds(&mut self, pattern: PatternId) -> Result<Kinds, Fault> {
        if let Some(known) = self.kinds[pattern.index()] {
            return Ok(known);
        }
        let (grammar, origin) = (self.grammar, self.origins.of(pattern));
        let shape = grammar.patterns.get(pattern);
        let id_type = grammar
            .datatype_of(shape)
            .and_then(|datatype| datatype.id_kind())
            .map_or(0, |_| ID_TYPE);
        let kinds = match shape {
            Pattern::NotAllowed | Pattern::After(..) => 0,
            Pattern::Empty => EMPTY,
            Pattern::Text => TEXT,
            Pattern::Values(_)
            | Pattern::Data {
                except: NOT_ALLOWED,
                ..
            } => DATA | id_type,
            Pattern::Data { except, .. } => {
                self.forbid(except, !DATA, "an exception", origin)? | id_type
            }
            Pattern::List(item) => {
                self.forbid(
                    item,
                    ELEMENT | ATTRIBUTE | TEXT | LIST | INTERLEAVE | ID_TYPE,
                    "a list",
                    origin,
                )?;
                LIST
            }
            Pattern::Choice(choice) => {
                let mut members = grammar.patterns.members(choice).iter();
                members.try_fold(0, |kinds, &member| {
                    self.kinds(member).map(|more| kinds | more)
                })?
            }
            Pattern::Group(first, second) => GROUP | self.pair(first, second)?,
            Pattern::Interleave(first, second) => {
                let kinds = INTERLEAVE | self.pair(first, second)?;
                self.check_interleave(first, second, origin)?;
                kinds
            }
            Pattern::OneOrMore(item) | Pattern::Repeat(item, ..) => {
                let kinds = self.forbid(item, GROUPED_ATTRIBUTE, "a repetition", origin)?;
                REPETITION | kinds & !LONE_WILDCARD_ATTRIBUTE | data_in_sequence(kinds, kinds)
            }
            Pattern::Named(Named::Element, index) => {
                self.elements.push(index);
                ELEMENT
            }
            Pattern::Named(Named::Attribute, index) => {
                let attribute = grammar.declaration(index);
                let id_type = if ids::kind(grammar, attribute).is_some() {
                    0
                } else {
                    ID_TYPE
                };
                let forbidden = ELEMENT | ATTRIBUTE | DATA_IN_SEQUENCE | id_type;
                self.forbid(attribute.content, forbidden, "an attribute", origin)?;
                ATTRIBUTE
                    | if attribute.class.is_infinite() {
                        LONE_WILDCARD_ATTRIBUTE
                    } else {
                        0
                    }
            }
        };
        self.kinds[pattern.index()] = Some(kinds);
        Ok(kinds)
    }

    fn pair(&mut self, first: PatternId, second: PatternId) -> Result<Kinds, Fault> {
        let (one, other) = (self.kinds(first)?, self.kinds(second)?);
        if let Some((name, earlier, later)) = self.attribute_names.overlap(first, second) {
            let name = self.grammar.names.plain(name);
            let subject = if name.is_empty() {
                "an attribute".to_owned()
            } else {
                format!("the attribute {name}")
            };
            return Err(self.clash(
                format!("{subject} is declared twice for one element"),
                earlier,
                later,
            ));
        }
        let grouped = if (one | other) & ATTRIBUTE == 0 {
            0
        } else {
            GROUPED_ATTRIBUTE
        };
        Ok(one | other | grouped | data_in_sequence(one, other))
    }

    fn check_interleave(
        &mut self,
        first: PatternId,
        second: PatternId,
        origin: Origin,
    ) -> Result<(), Fault> {
        if self.kinds(first)? & self.kinds(second)? & TEXT != 0 {
            return Err(fault_at(
                self.grammar.node(origin),
                "text occurs in two parts of an interleave",
            ));
        }
        let Some((name, earlier, later)) = self.element_names.overlap(first, second) else {
            return Ok(());
        };
        let name = self.grammar.names.local(name);
        let subject = if name.is_empty() {
            "an element".to_owned()
        } else {
            format!("the element {name}")
        };
        let message = format!("{subject} occurs in two parts of an interleave");
        let mut fault = *fault_at(self.grammar.node(origin), message);
        for index in [earlier, later] {
            let node = self.grammar.node(self.grammar.declaration(index).origin);
            let place = node.location().into();
            if !fault.related.contains(&place) {
                fault.add_related(place, node.subject_range(), "declared here".to_owned());
            }
        }
        Err(Box::new(fault))
    }

    fn clash(&self, message: String, earlier: u32, later: u32) -> Fault {
        let node = |index| self.grammar.node(self.grammar.declaration(index).origin);
        Box::new(fault_at(node(later), message).with_related(
            node(earlier).location(),
            node(earlier).subject_range(),
            "first declared here",
        ))
    }
}

fn data_in_sequence(one: Kinds, other: Kinds) -> Kinds {
    let clashes = |data: Kinds, beside: Kinds| {
        data & (DATA | LIST) != 0 && beside & (DATA | LIST | TEXT | ELEMENT) != 0
    };
    if clashes(one, other) || clashes(other, one) {
        DATA_IN_SEQUENCE
    } else {
        0
    }
}
