//! The outcome of the corpus pass for many files.

use std::collections::HashMap;
use std::sync::Arc;

use corpus_finding::Finding;

use super::corpus_pass;
use super::demand::Demand;
use crate::families::pointer::dangling;
use crate::model::{Definitions, FileResult};
use crate::rules::Rules;

/// By path. Most files are in neither list.
#[derive(Default)]
pub(super) struct BetweenFiles {
    pub found: HashMap<String, Vec<Finding>>,
    /// What is left of a file's own findings, where the pass took some back.
    pub remaining: HashMap<String, Vec<Finding>>,
}

impl BetweenFiles {
    pub fn new<'a>(
        results: impl Iterator<Item = &'a FileResult>,
        definitions: &Definitions<'_>,
        rules: &Rules,
    ) -> Self {
        let mut all = Self::default();
        for result in results.filter(|result| !result.facts.is_empty()) {
            let found = corpus_pass::check(result, definitions, rules);
            if !found.is_empty() {
                all.found.insert(result.path.clone(), found);
            }
            let remaining = corpus_pass::remaining(result, definitions);
            all.remaining
                .extend(remaining.map(|it| (result.path.clone(), it)));
        }
        all
    }

    /// The same for a few `results`. `meet` gives what they need of the facts of the other files.
    pub fn on_demand<E>(
        results: &[Arc<FileResult>],
        rules: &Rules,
        mut meet: impl FnMut(&Demand) -> Result<Vec<Arc<FileResult>>, E>,
    ) -> Result<Self, E> {
        let selected = || results.iter().map(|result| &**result);
        let mut demand = Demand::of(selected());
        loop {
            let others = meet(&demand)?;
            let mut files = Vec::from_iter(others.iter().chain(results).map(|it| &**it));
            files.sort_by(|a, b| a.path.cmp(&b.path));
            let definitions = Definitions::of_some(files.into_iter(), |fact| demand.needs(fact));
            let pointers = selected().flat_map(|result| result.facts.pointers());
            let searched = pointers.filter_map(|it| dangling::space_to_search(it, &definitions));
            if demand.search(searched) {
                continue;
            }
            let outcome = Self::new(selected(), &definitions, rules);
            if !demand.search(definitions.anchors_asked_for()) {
                return Ok(outcome);
            }
        }
    }

    /// Adds what `last` has for the paths at which it `still_holds`.
    pub fn keep_from(&mut self, last: &Self, still_holds: impl Fn(&str) -> bool) {
        for (own, last) in [
            (&mut self.found, &last.found),
            (&mut self.remaining, &last.remaining),
        ] {
            let kept = last.iter().filter(|(path, _)| still_holds(path));
            own.extend(kept.map(|(path, findings)| (path.clone(), findings.clone())));
        }
    }
}
