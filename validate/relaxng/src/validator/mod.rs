//! Checks documents against a grammar.

mod derive;
mod expected;
mod ids;
mod recent;
mod recover;
mod typed;
mod values;
mod walk;
mod wording;

use std::sync::Arc;

use corpus_finding::{Code, Finding};
use corpus_xml::{Anchor, Document, Limits, Node};

use crate::Grammar;
use crate::typed::Assignment;
use derive::{Cache, Deriver};
pub use expected::{Expected, ExpectedName, ExpectedValue, ExpectedValues, Piece, Selection};
pub use ids::Identifiers;
pub use values::Place;
pub use walk::too_many_findings;
use walk::{Mode, Walk};

/// Checks documents, and gets quicker as it does. Keep one for each thread.
///
/// What it remembers is bounded, and changes no finding.
pub struct Validator {
    grammar: Arc<Grammar>,
    cache: Cache,
}

impl Validator {
    /// A validator that has seen nothing yet.
    pub fn new(grammar: Arc<Grammar>) -> Validator {
        Validator {
            cache: Cache::new(&grammar),
            grammar,
        }
    }

    /// Every independent error in a document, in the order in which they are met.
    pub fn check(&mut self, document: &Document, limits: &Limits) -> Vec<Finding> {
        let root = document.root_element();
        root.map(|root| self.run(root, Mode::Document, limits))
            .unwrap_or_default()
    }

    /// As [`Validator::check`], for a grammar with types. It also tells which were chosen.
    #[doc(hidden)]
    pub fn check_typed<'d>(
        &mut self,
        root: Node<'d>,
        limits: &Limits,
    ) -> (Vec<Finding>, Vec<Assignment<'d>>) {
        self.with_walk(root, Mode::Document, limits, |walk| {
            (walk.run(), std::mem::take(&mut walk.progress.assignments))
        })
    }

    /// Checks one element of an `egXML` against any definition of its name. The namespace of
    /// TEI examples counts as the TEI's. If the example is only `feasible`, it may lack parts.
    pub fn check_example(
        &mut self,
        element: Node,
        limits: &Limits,
        feasible: bool,
    ) -> Vec<Finding> {
        self.run(
            element,
            if feasible {
                Mode::FeasibleExample
            } else {
                Mode::Example
            },
            limits,
        )
    }

    /// What the grammar allows in `parent`, an element or the document node, just before its child
    /// `before`, or with `None` at its end. Errors earlier in the document are passed over in the
    /// same way as by [`Validator::check`].
    pub fn expected_at(&mut self, parent: Node, before: Option<Node>, limits: &Limits) -> Expected {
        self.ask(parent, limits, |walk| walk.expected_at(parent, before))
    }

    /// The attributes that `element` may get, if its attribute `without` is left out.
    pub fn expected_in_tag<'d>(
        &mut self,
        element: Node<'d>,
        without: Option<Node<'d>>,
        limits: &Limits,
    ) -> Expected {
        self.ask(element, limits, |walk| {
            walk.expected_in_tag(element, without)
        })
    }

    /// The values of an attribute or element. In a list, they are those that may follow the items
    /// `earlier`. `None` if the grammar does not allow the node, or a limit was reached.
    pub fn expected_values(
        &mut self,
        node: Node,
        earlier: &str,
        limits: &Limits,
    ) -> Option<ExpectedValues> {
        self.ask(node, limits, |walk| walk.expected_values(node, earlier))
    }

    /// What is expected where `selection` begins, with only those elements that can hold all of it,
    /// and that the rest of the parent may follow.
    pub fn wrappers(&mut self, selection: &Selection, limits: &Limits) -> Expected {
        self.ask(selection.parent, limits, |walk| walk.wrappers(selection))
    }

    /// Runs `question` on a new walk through the document of `node`.
    fn ask<'d, T>(
        &mut self,
        node: Node<'d>,
        limits: &Limits,
        question: impl Fn(&mut Walk<'_, 'd>) -> T,
    ) -> T {
        let root = node.document().root_element().unwrap_or(node);
        self.with_walk(root, Mode::Document, limits, question)
    }

    fn run(&mut self, root: Node, mode: Mode, limits: &Limits) -> Vec<Finding> {
        self.with_walk(root, mode, limits, |walk| walk.run())
    }

    fn with_walk<'d, T>(
        &mut self,
        root: Node<'d>,
        mode: Mode,
        limits: &Limits,
        task: impl Fn(&mut Walk<'_, 'd>) -> T,
    ) -> T {
        loop {
            let was_fresh = self.cache.is_fresh();
            let deriver =
                Deriver::new(&self.grammar, &mut self.cache, root.document().node_count());
            let mut walk = Walk::new(deriver, root, mode, limits);
            let result = task(&mut walk);
            let exhausted = walk.deriver.exhausted;
            if exhausted || self.cache.is_large() {
                self.cache = Cache::new(&self.grammar);
            }
            // A document must not be refused for the room that others took.
            if !exhausted || was_fresh {
                return result;
            }
        }
    }
}

/// A finding about `node` that is reported at `anchor`.
fn finding_at(node: Node, anchor: Anchor, code: Code, message: String) -> Finding {
    let mut finding = anchor.finding(code, message);
    finding.node = Some(node.id().into());
    finding
}
