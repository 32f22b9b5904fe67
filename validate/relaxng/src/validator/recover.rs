//! Reports each error and repairs the state, so that no error is the echo of another.

use std::rc::Rc;

use corpus_xml::{Diagnostic, Location, Node, NodeId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::derive::{Opening, Step};
use super::values::{Place, is_blank};
use super::walk::{Entry, Mode, UNCHECKED, Walk};
use super::wording::{self, Expectation, MOST_ADVICE, Remedy, Speller, Words};
use crate::analysis::Missing;
use crate::names::{NameClass, NameId};
use crate::pattern::{NOT_ALLOWED, Named, PatternId};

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
    needed_next: FxHashMap<PatternId, Rc<[NameId]>>,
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
    fn report(
        &mut self,
        code: &'static str,
        node: Node,
        location: Location,
        words: Words,
        cause: String,
    ) {
        // Past a limit the derivatives are wrong, and so would the finding be.
        if !self.is_stopped() {
            let finding = Diagnostic::error(code, words.message, location)
                .with_node(node.id())
                .with_cause(cause);
            let hint = words.hint.filter(|_| self.findings.len() < MOST_ADVICE);
            self.findings.push(Diagnostic { hint, ..finding });
        }
    }

    fn speller(&self, place: Node<'d>) -> Speller<'_> {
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
    pub fn misplaced_element(&mut self, element: Node<'d>) -> Entry {
        let (name, parent) = (self.name_of(element), self.parent());
        let mut entry = Entry {
            content: self.any_definition(name),
            resume: self.state,
            is_ambiguous: false,
        };
        if self.state == UNCHECKED && parent.is_some() {
            return entry;
        }
        let later = self.deriver.step(self.state, Opening::LaterElement, name);
        let words = if later.is_allowed() {
            // Either the elements before it are missing, or they are still to come.
            entry = Entry {
                resume: self.deriver.patterns().either(self.state, later.follow),
                ..later.into()
            };
            self.too_early(element)
        } else {
            self.not_allowed(element, &mut entry)
        };
        if let Some(words) = words {
            self.memory.misplaced.insert((parent.map(Node::id), name));
            let cause = format!(
                "{} in {}",
                wording::name(element),
                parent.map_or("", wording::name)
            );
            self.report(
                "relaxng/element-not-allowed",
                element,
                element.location(),
                words,
                cause,
            );
        }
        entry
    }

    /// `None` if this is the echo of an earlier error.
    fn too_early(&mut self, element: Node<'d>) -> Option<Words> {
        let parent = self.parent().map(Node::id);
        let compute = || self.deriver.view().needed_next(self.state).into();
        let needed = self
            .memory
            .needed_next
            .entry(self.state)
            .or_insert_with(compute)
            .clone();
        if needed.iter().any(|&needed| self.is_excused(parent, needed)) {
            return None;
        }
        if let [only] = needed[..] {
            self.memory.awaited.insert((parent, only));
        }
        Some(wording::too_early(
            self.speller(element),
            self.parent(),
            &needed,
        ))
    }

    /// `None` if this is the echo of an earlier error.
    fn not_allowed(&mut self, element: Node<'d>, entry: &mut Entry) -> Option<Words> {
        let name = self.name_of(element);
        let remedy = self.remedy(element, Named::Element);
        if let Some(meant) = remedy.meant {
            entry.content = UNCHECKED;
            entry.resume = self.perhaps_after(self.state, self.opening(), meant);
        } else if self.fits_elsewhere(name, Named::Element) {
            entry.resume = self.start_over(name);
        }
        let was_awaited = self
            .memory
            .awaited
            .remove(&(self.parent().map(Node::id), name));
        (!was_awaited).then(|| remedy.words.clone())
    }

    /// An element is out of order. The culprit may be one before it, and then those after it are
    /// in order, so the parent's content may also be read afresh from here.
    fn start_over(&mut self, name: NameId) -> PatternId {
        let Some(parent) = self.open.last() else {
            return self.state;
        };
        let (parent, whole) = (parent.node, parent.entry.content);
        if self.memory.disordered.insert(parent.id()) {
            for child in parent.child_elements() {
                self.memory
                    .misplaced
                    .insert((Some(parent.id()), self.name_of(child)));
            }
        }
        let from_start = self.deriver.close_leniently(whole);
        self.perhaps_after(from_start, Opening::LaterElement, name)
    }

    fn is_excused(&self, parent: Option<NodeId>, name: NameId) -> bool {
        name != NameId::FOREIGN && self.memory.misplaced.contains(&(parent, name))
    }

    #[cold]
    pub fn undefined_example(&mut self, element: Node<'d>) {
        let words = wording::undefined(self.speller(element));
        self.report(
            "relaxng/element-not-allowed",
            element,
            element.location(),
            words,
            wording::name(element).to_owned(),
        );
    }

    #[cold]
    pub fn misplaced_attribute(&mut self, attribute: Node<'d>) {
        if self.state == UNCHECKED {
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
        self.report(
            "relaxng/attribute-not-allowed",
            attribute,
            attribute.location(),
            remedy.words.clone(),
            cause,
        );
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
                "relaxng/missing-attribute",
                element,
                element.location(),
                words,
                cause,
            );
        }
        self.deriver.close_leniently(self.state)
    }

    fn expectation(&mut self, mut leaves: Vec<PatternId>) -> Rc<Expectation> {
        leaves.sort_unstable();
        leaves.dedup();
        let grammar = self.deriver.grammar;
        self.memory
            .expectations
            .entry(leaves)
            .or_insert_with_key(|leaves| Rc::new(Expectation::new(grammar, leaves)))
            .clone()
    }

    fn expectation_of_attribute(&mut self, step: Step) -> Rc<Expectation> {
        let view = self.deriver.view();
        let leaves = self
            .deriver
            .branches(step)
            .into_iter()
            .flat_map(|(content, _)| view.leaves(content, true))
            .collect();
        self.expectation(leaves)
    }

    /// Words a refused value. In a list, it is the first refused word that is explained.
    fn explain(&mut self, node: Node<'d>, text: &str, expectation: &Expectation) -> Words {
        let grammar = self.deriver.grammar;
        let Some(mut state) = expectation.only_list else {
            return expectation.explain(grammar, node, text, None);
        };
        let mut refused = "";
        for word in text.split_ascii_whitespace() {
            match self.deriver.after_data(state, word, &Place(node)) {
                NOT_ALLOWED => {
                    refused = word;
                    break;
                }
                next => state = next,
            }
        }
        self.expectation(self.deriver.view().leaves(state, true))
            .explain(grammar, node, text, Some(refused))
    }

    /// Gives the state to go on from.
    #[cold]
    pub fn invalid_attribute(&mut self, attribute: Node<'d>, step: Step) -> PatternId {
        let expectation = self.expectation_of_attribute(step);
        let words = self.explain(attribute, attribute.value(), &expectation);
        let owner = self.parent().map_or("", wording::name);
        let cause = format!(
            "@{}={} on {owner}",
            wording::name(attribute),
            attribute.value()
        );
        self.report(
            "relaxng/invalid-value",
            attribute,
            attribute.location(),
            words,
            cause,
        );
        self.deriver.follow(step, |_, _| true)
    }

    #[cold]
    pub fn invalid_content(&mut self, element: Node<'d>, text: &str) {
        if self.mode != Mode::FeasibleExample || !is_blank(text) {
            let expectation = self.expectation(self.deriver.view().leaves(self.state, true));
            let words = self.explain(element, text, &expectation);
            let cause = format!(
                "{} in {}",
                corpus_xml::normalize_space(text),
                wording::name(element)
            );
            self.report(
                "relaxng/invalid-value",
                element,
                element.end_location(),
                words,
                cause,
            );
        }
        self.state = UNCHECKED;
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
            "relaxng/text-not-allowed",
            text,
            first_visible(text),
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
        let is_echo = match missing.all {
            true => missing.names.iter().all(is_excused),
            false => {
                missing.names.iter().any(is_excused) || traits.has_data && !traits.has_elements
            }
        };
        if !is_echo {
            let speller = self.speller(element);
            let (words, cause) = (
                wording::incomplete(speller, &missing),
                wording::missing_cause(speller, &missing, Named::Element),
            );
            self.report(
                "relaxng/missing-element",
                element,
                element.end_location(),
                words,
                cause,
            );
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
