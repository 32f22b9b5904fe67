//! Reports each error and repairs the state, so that no error is the echo of another.

mod additions;
mod elements;
mod values;

use std::rc::Rc;

use corpus_finding::{Code, Finding, Fix};
use corpus_xml::{Anchor, Location, Node, NodeId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::derive::Opening;
use super::finding_at;
use super::walk::{Mode, UNCHECKED, Walk};
use super::wording::{self, Expectation, MOST_ADVICE, Remedy, Speller, Typo, Words};
use crate::analysis::Missing;
use crate::names::{NameClass, NameId};
use crate::pattern::{Named, PatternId};

/// What has been worked out for this document's errors. A file often repeats one many times.
#[derive(Default)]
pub(super) struct Memory {
    /// Elements whose children are out of order.
    disordered: FxHashSet<NodeId>,
    /// Elements that may be out of place, by their parent. They are not missing as well.
    misplaced: FxHashSet<(Option<NodeId>, NameId)>,
    /// Elements reported as needed earlier, by their parent. They are not out of place as well.
    awaited: FxHashSet<(Option<NodeId>, NameId)>,
    definitions: FxHashMap<NameId, PatternId>,
    expected: FxHashMap<(PatternId, Named), Rc<NameClass>>,
    needed_before: FxHashMap<(PatternId, NameId), Rc<[NameId]>>,
    missing: FxHashMap<(PatternId, Named), Rc<Missing>>,
    remedies: FxHashMap<RemedyKey, Rc<Remedy>>,
    /// By the parent's whole content.
    mentioned: FxHashMap<(PatternId, Named), NameClass>,
    expectations: FxHashMap<Vec<PatternId>, Rc<Expectation>>,
}

#[derive(PartialEq, Eq, Hash)]
struct RemedyKey {
    kind: Named,
    state: PatternId,
    fits_elsewhere: bool,
    /// The document's names for the node, its parent and the element before it.
    names: [Option<usize>; 3],
}

impl<'d> Walk<'_, 'd> {
    fn finding(
        &self,
        code: Code,
        node: Node,
        anchor: Anchor,
        words: Words,
        cause: String,
    ) -> Finding {
        let mut finding = finding_at(node, anchor, code, words.message).with_cause(cause);
        if self.findings.len() < MOST_ADVICE {
            finding.hint = words.hint;
        }
        finding
    }

    fn add(&mut self, finding: Finding) {
        // Past a limit the derivatives are wrong, and so would the finding be.
        if !self.is_stopped() {
            self.findings.push(finding);
        }
    }

    fn report(&mut self, code: Code, node: Node, anchor: Anchor, words: Words, cause: String) {
        self.add(self.finding(code, node, anchor, words, cause));
    }

    /// Adds fixes to the finding that was reported last, unless the file has too many findings for that.
    fn offer(&mut self, fixes: impl FnOnce(&Self) -> Vec<Fix>) {
        if self.is_stopped() || self.findings.len() > MOST_ADVICE {
            return;
        }
        let fixes = fixes(self);
        let last = self.findings.pop();
        self.findings
            .extend(last.map(|last| last.with_fixes(fixes)));
    }

    /// Reports an element or attribute whose name is not allowed.
    fn report_name(&mut self, node: Node<'d>, words: Words, typo: Option<Typo>, cause: String) {
        let code = if node.is_element() {
            Code::ElementNotAllowed
        } else {
            Code::AttributeNotAllowed
        };
        let anchor = Anchor::new(node.location(), node.name_range());
        let finding = self.finding(code, node, anchor, words, cause);
        self.add(match typo {
            Some(typo) => typo.add_to(finding, self.speller(node)),
            None => finding,
        });
    }

    pub fn speller(&self, place: Node<'d>) -> Speller<'_> {
        Speller {
            grammar: self.deriver.grammar,
            place,
            in_example: self.mode != Mode::Document,
        }
    }

    fn parent(&self) -> Option<Node<'d>> {
        self.open.last().map(|parent| parent.node)
    }

    fn expected(&mut self, kind: Named) -> Rc<NameClass> {
        let compute = || Rc::new(self.deriver.view().expected(self.state, kind));
        self.memory
            .expected
            .entry((self.state, kind))
            .or_insert_with(compute)
            .clone()
    }

    fn missing(&mut self, kind: Named) -> Rc<Missing> {
        let compute = || Rc::new(self.deriver.view().missing(self.state, kind));
        self.memory
            .missing
            .entry((self.state, kind))
            .or_insert_with(compute)
            .clone()
    }

    /// The content of an element by any definition of its name, wherever that is allowed.
    pub fn any_definition(&mut self, name: NameId) -> PatternId {
        *self.memory.definitions.entry(name).or_insert_with(|| {
            let contents = self.deriver.grammar.contents_of(name);
            self.deriver.patterns().choice(&contents)
        })
    }

    /// Whether the open element allows `name` at some point.
    fn fits_elsewhere(&mut self, name: NameId, kind: Named) -> bool {
        let Some(whole) = self.open.last().map(|parent| parent.entry.content) else {
            return false;
        };
        let view = self.deriver.view();
        let mentioned = self
            .memory
            .mentioned
            .entry((whole, kind))
            .or_insert_with(|| view.mentioned(whole, kind));
        mentioned.contains(name, &view.grammar.names)
    }

    fn remedy(&mut self, node: Node<'d>, kind: Named) -> Rc<Remedy> {
        let name = self.name_of(node);
        let fits_elsewhere = self.fits_elsewhere(name, kind);
        let mut earlier = std::iter::successors(fits_elsewhere.then_some(node), |node| {
            node.previous_sibling()
        })
        .skip(1);
        let previous = earlier.find(|node| node.is_element());
        let names = [Some(node), self.parent(), previous].map(|node| node?.name_index());
        let key = RemedyKey {
            kind,
            state: self.state,
            fits_elsewhere,
            names,
        };
        if let Some(known) = self.memory.remedies.get(&key) {
            return known.clone();
        }
        let expected = self.expected(kind);
        let view = self.deriver.view();
        let situation = wording::Situation {
            node,
            name,
            parent: self.parent(),
            previous,
            expected: &expected,
            fits_elsewhere,
            traits: view.patterns.traits(self.state),
            may_guess: self.memory.remedies.len() < MOST_ADVICE,
            may_end: self.deriver.may_end(self.state),
        };
        let speller = self.speller(node);
        let remedy = Rc::new(match kind {
            Named::Element => situation.element_remedy(speller),
            Named::Attribute => situation.attribute_remedy(speller),
        });
        self.memory.remedies.insert(key, remedy.clone());
        remedy
    }

    /// The present state, widened by what would follow `name` in the state `from`.
    fn perhaps_after(&mut self, from: PatternId, opening: Opening, name: NameId) -> PatternId {
        let step = self.deriver.step(from, opening, name);
        let follow = self.deriver.follow(step, |_, _| true);
        self.deriver.patterns().either(self.state, follow)
    }

    #[cold]
    pub fn misplaced_attribute(&mut self, attribute: Node<'d>) {
        let typing = self.deriver.grammar.typing.as_ref();
        if self.state == UNCHECKED || typing.is_some_and(|it| it.is_always_allowed(attribute)) {
            return;
        }
        let remedy = self.remedy(attribute, Named::Attribute);
        if let Some(meant) = remedy.meant {
            self.state = self.perhaps_after(self.state, Opening::Attribute, meant);
        }
        let cause = format!(
            "@{} on {}",
            wording::name(attribute),
            self.parent().map_or("", wording::name)
        );
        self.report_name(attribute, remedy.words.clone(), remedy.typo, cause);
    }

    /// Gives the state to go on from.
    #[cold]
    pub fn missing_attributes(&mut self, element: Node<'d>) -> PatternId {
        if self.mode != Mode::FeasibleExample {
            let missing = self.missing(Named::Attribute);
            let speller = self.speller(element);
            let mut words = wording::missing_attributes(speller, &missing);
            let cause = wording::missing_cause(speller, &missing, Named::Attribute);
            if let [only] = missing.names[..] {
                let step = self.deriver.step(self.state, Opening::Attribute, only);
                words.hint = self.expectation_of_attribute(step).advice();
            }
            self.report(
                Code::MissingAttribute,
                element,
                element.anchor(),
                words,
                cause,
            );
            self.offer(|walk| {
                additions::attributes(walk.speller(element), &missing.names, missing.all)
            });
        }
        self.deriver.close_leniently(self.state)
    }

    /// Gives the index of the next node to visit: text that only comments divide is one error.
    #[cold]
    pub fn misplaced_text(&mut self, text: Node<'d>) -> usize {
        let run = std::iter::successors(Some(text), |node| node.next_sibling());
        let next = run
            .take_while(|node| !node.is_element())
            .last()
            .unwrap_or(text)
            .subtree_end();
        let traits = self.deriver.patterns().traits(self.state);
        let Some(parent) = self.parent() else {
            return next;
        };
        if traits.has_data && !traits.has_elements {
            // The text is typed, and the fault is the element beside it.
            return next;
        }
        let expected = self.expected(Named::Element);
        let words = wording::misplaced_text(
            self.speller(parent),
            text.value(),
            &expected,
            traits.has_text,
        );
        let cause = format!(
            "{} in {}",
            corpus_xml::normalize_space(text.value()),
            wording::name(parent)
        );
        self.report(
            Code::TextNotAllowed,
            text,
            Anchor::new(first_visible(text), text.subject_range()),
            words,
            cause,
        );
        next
    }

    #[cold]
    pub fn incomplete(&mut self, element: Node<'d>) {
        if self.mode == Mode::FeasibleExample {
            return;
        }
        let missing = self.missing(Named::Element);
        let is_excused = |&name: &NameId| self.is_excused(Some(element.id()), name);
        let traits = self.deriver.view().patterns.traits(self.state);
        let is_echo = if missing.all {
            missing.names.iter().all(is_excused)
        } else {
            missing.names.iter().any(is_excused) || traits.has_data && !traits.has_elements
        };
        if !is_echo {
            let speller = self.speller(element);
            let (words, cause) = (
                wording::incomplete(speller, &missing),
                wording::missing_cause(speller, &missing, Named::Element),
            );
            self.report(
                Code::MissingElement,
                element,
                element.end_anchor(),
                words,
                cause,
            );
            let next = self.expected(Named::Element);
            let mut names = missing.names.clone();
            names.retain(|name| next.names.contains(name));
            self.offer(|walk| additions::elements(walk.speller(element), &names, (element, None)));
        }
    }
}

/// The place of a text's first character that is not white space.
fn first_visible(text: Node) -> Location {
    let mut location = text.location();
    for space in text.value().bytes().take_while(u8::is_ascii_whitespace) {
        (location.line, location.column) = if space == b'\n' {
            (location.line + 1, 1)
        } else {
            (location.line, location.column + 1)
        };
    }
    location
}
