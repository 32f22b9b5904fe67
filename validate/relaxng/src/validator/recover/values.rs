//! Attribute values and typed text that are refused.

use std::rc::Rc;

use corpus_finding::Code;
use corpus_xml::Node;

use crate::pattern::{NOT_ALLOWED, PatternId};
use crate::validator::derive::Step;
use crate::validator::values::{Place, is_blank};
use crate::validator::walk::{Mode, UNCHECKED, Walk};
use crate::validator::wording::{self, Expectation, Words};

impl<'d> Walk<'_, 'd> {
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

    pub(super) fn expectation_of_attribute(&mut self, step: Step) -> Rc<Expectation> {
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
            Code::InvalidValue,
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
                Code::InvalidValue,
                element,
                element.end_location(),
                words,
                cause,
            );
        }
        self.state = UNCHECKED;
    }
}
