//! Checks documents against a grammar.

mod derive;
mod ids;
mod recover;
mod values;
mod walk;
mod wording;

use std::sync::Arc;

use corpus_finding::Finding;
use corpus_xml::{Document, Limits, Node};

use crate::Grammar;
use derive::{Cache, Deriver};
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

    fn run(&mut self, root: Node, mode: Mode, limits: &Limits) -> Vec<Finding> {
        loop {
            let was_fresh = self.cache.is_fresh();
            let deriver =
                Deriver::new(&self.grammar, &mut self.cache, root.document().node_count());
            let (findings, exhausted) = Walk::new(deriver, root, mode, limits).run();
            if exhausted || self.cache.is_large() {
                self.cache = Cache::new(&self.grammar);
            }
            // A document must not be refused for the room that others took.
            if !exhausted || was_fresh {
                return findings;
            }
        }
    }
}
