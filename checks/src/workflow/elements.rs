//! A document's entries together with the elements that hold them.

use std::collections::HashMap;

use corpus_xml::{Document, Node};

use super::{History, change_elements, observe, revision_desc};
use crate::rules::Rules;

impl Rules {
    /// The history of `document`, which lies at `path`, and the `change` element of each of its entries.
    pub fn history_with_elements<'a>(
        &self,
        path: &str,
        document: &'a Document,
    ) -> (History, Vec<Node<'a>>) {
        let history = self.workflow_of(path).map_or_else(
            || observe(document, self),
            |workflow| workflow.history(document, self),
        );
        // Entries that come from one entity share their place.
        let mut by_place: HashMap<_, Vec<Node<'a>>> = HashMap::new();
        for change in revision_desc(document)
            .into_iter()
            .flat_map(change_elements)
        {
            let location = change.location();
            let included =
                (*location.uri != *document.uri()).then(|| self.locator.place(&location).path);
            by_place
                .entry((included, location.line, location.column))
                .or_default()
                .push(change);
        }
        let elements = history.entries.iter().filter_map(|entry| {
            by_place
                .get_mut(&(entry.included.clone(), entry.line, entry.column))?
                .pop()
        });
        let elements = elements.collect();
        (history, elements)
    }
}
