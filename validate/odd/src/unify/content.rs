//! The content of an element, macro or datatype, after the changes made to it.
//!
//! A later `content` takes the place of an earlier one. But a `valList` with `mode="change"` only
//! makes sense together with the list that was there before, so it amends that list.

use corpus_xml::Node;
use rustc_hash::FxHashMap;

use super::spec::{Kind, Spec};
use super::values::{ValueList, amends};
use crate::markup::{child, tei_name, trimmed};
use crate::problems::Problems;

/// For a `valList` in a content model, all the lists that make it up, oldest first.
pub type Amendments<'a> = FxHashMap<Node<'a>, Vec<Node<'a>>>;

#[derive(Default)]
pub struct Content<'a> {
    /// The `content`, or what older ODDs have in its place.
    pub model: Option<Node<'a>>,
    pub amendments: Amendments<'a>,
    /// The lists that stand beside the model.
    beside: Vec<Node<'a>>,
}

impl<'a> Content<'a> {
    pub fn of(spec: &Spec<'a>, problems: &Problems) -> Self {
        let mut content = Content::default();
        for layer in spec.layers.iter() {
            let model = ["content", "datatype", "dataRef"]
                .into_iter()
                .find_map(|name| child(layer, name));
            if let Some(model) = model {
                content.take_model(model, spec.kind, problems);
            }
            if let Some(list) = child(layer, "valList") {
                content.take_list(list, problems);
            }
        }
        content
    }

    /// The values that the specification lists beside its model.
    pub fn values(&self, problems: &Problems) -> Option<ValueList<'a>> {
        ValueList::combined(&self.beside, problems)
    }

    fn take_model(&mut self, model: Node<'a>, kind: Kind, problems: &Problems) {
        let lists = lists_in(Some(model));
        let mut particles = model.child_elements();
        if let (Some(only), None) = (particles.next(), particles.next())
            && lists.first() == Some(&only)
            && amends(only)
            && self.amend(only, problems)
        {
            return;
        }
        let mut earlier: Vec<Vec<Node>> = lists_in(self.model)
            .into_iter()
            .map(|list| self.amendments.remove(&list).unwrap_or(vec![list]))
            .collect();
        // A datatype has either a model or a list, so a new model ends its list.
        if kind != Kind::Element && !self.beside.is_empty() {
            earlier.push(std::mem::take(&mut self.beside));
        }
        for (list, mut history) in lists.into_iter().zip(earlier) {
            if amends(list) {
                warn_of_amendment(list, problems);
                history.push(list);
                self.amendments.insert(list, history);
            }
        }
        self.model = Some(model).filter(|model| trimmed(*model, "mode") != Some("delete"));
    }

    fn take_list(&mut self, list: Node<'a>, problems: &Problems) {
        if !(amends(list) && self.amend(list, problems)) {
            self.beside = vec![list];
        }
    }

    /// Adds `list` to the list that is in force. Gives whether there is one.
    fn amend(&mut self, list: Node<'a>, problems: &Problems) -> bool {
        if !self.beside.is_empty() {
            self.beside.push(list);
        } else if let Some(&first) = lists_in(self.model).first() {
            let history = self.amendments.entry(first).or_insert(vec![first]);
            history.push(list);
        } else {
            return false;
        }
        warn_of_amendment(list, problems);
        true
    }
}

fn lists_in(model: Option<Node<'_>>) -> Vec<Node<'_>> {
    let parts = model.into_iter().flat_map(Node::descendants);
    parts.filter(|part| tei_name(*part) == "valList").collect()
}

fn warn_of_amendment(list: Node, problems: &Problems) {
    problems.warn(
        list,
        "corpus applies these changes to the earlier values, but the TEI Stylesheets allow \
         just the values that are written here, even deleted ones; write the whole list with \
         mode=\"replace\"",
    );
}
