//! Attribute values and typed text that are refused.

use std::rc::Rc;

use corpus_finding::{Code, SuggestionKind};
use corpus_xml::{Node, ValuePart, is_blank, ns, token_ranges};

use crate::pattern::{NOT_ALLOWED, PatternId};
use crate::validator::derive::Step;
use crate::validator::values::Place;
use crate::validator::walk::{Mode, UNCHECKED, Walk};
use crate::validator::wording::{self, Expectation, Explanation, Respellings};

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

    /// Explains a refused value, and finds the part that is wrong. In a list, that is the first refused word.
    fn explain(
        &mut self,
        node: Node<'d>,
        text: &str,
        expectation: &Expectation,
    ) -> (Explanation, ValuePart<'d>) {
        let grammar = self.deriver.grammar;
        let Some(mut state) = expectation.only_list else {
            return (
                expectation.explain(grammar, node, text, None),
                node.whole_value(),
            );
        };
        let mut refused = None;
        for bytes in token_ranges(text) {
            match self
                .deriver
                .after_data(state, &text[bytes.clone()], &Place(node))
            {
                NOT_ALLOWED => {
                    refused = Some(bytes);
                    break;
                }
                next => state = next,
            }
        }
        let (word, part) = match refused {
            Some(bytes) => (&text[bytes.clone()], node.value_part(bytes)),
            None => ("", node.whole_value()),
        };
        let expectation = self.expectation(self.deriver.view().leaves(state, true));
        (expectation.explain(grammar, node, text, Some(word)), part)
    }

    /// Reports `text`, the value of an attribute or an element.
    fn report_value(
        &mut self,
        node: Node<'d>,
        text: &str,
        expectation: &Expectation,
        cause: String,
    ) {
        let (explanation, part) = self.explain(node, text, expectation);
        // An element's content is transcribed text.
        let is_safe =
            explanation.is_only_case_variant && !node.is_element() && !node.has_name(ns::XML, "id");
        let finding = self.finding(
            Code::InvalidValue,
            node,
            node.end_location().into(),
            explanation.words,
            cause,
        );
        let meant = explanation.meant.as_deref();
        let finding = part.suggest(finding, SuggestionKind::Value, meant, is_safe);
        let Respellings { values, is_certain } = explanation.respellings;
        let is_safe = is_certain && !node.is_element();
        let fixes = values.iter().filter_map(|value| part.fix(value, is_safe));
        self.add(finding.with_fixes(fixes));
    }

    /// Gives the state to go on from.
    #[cold]
    pub fn invalid_attribute(&mut self, attribute: Node<'d>, step: Step) -> PatternId {
        let expectation = self.expectation_of_attribute(step);

        let owner = self.parent().map_or("", wording::name);
        let cause = format!(
            "@{}={} on {owner}",
            wording::name(attribute),
            attribute.value()
        );
        self.report_value(attribute, attribute.value(), &expectation, cause);
        self.deriver.follow(step, |_, _| true)
    }

    #[cold]
    pub fn invalid_content(&mut self, element: Node<'d>, text: &str) {
        if self.mode != Mode::FeasibleExample || !is_blank(text) {
            let expectation = self.expectation(self.deriver.view().leaves(self.state, true));

            let cause = format!(
                "{} in {}",
                corpus_xml::normalize_space(text),
                wording::name(element)
            );
            self.report_value(element, text, &expectation, cause);
        }
        self.state = UNCHECKED;
    }
}
