//! Which `permanent` identifiers a change must keep. Nobody can cite one that was never committed.

use std::collections::HashSet;
use std::sync::Arc;

use corpus_finding::Place;

use crate::model::Snapshot;
use crate::passes::{Checker, Depth, Environment, Evaluation, check_each};

/// The permanent identifiers of some commits.
#[derive(Default)]
pub(super) struct Committed {
    values: HashSet<String>,
    /// The documents that could not be read, and so may have had any.
    unread: HashSet<String>,
}

impl Committed {
    /// Only the files that differ from those of `evaluation` are parsed. `None` if a commit cannot be listed.
    pub fn read(
        commits: &[Arc<dyn Snapshot>],
        (checker, evaluation): (&Checker, &Evaluation),
        environment: &Environment,
    ) -> Option<Self> {
        let (mut all, prior) = (Self::default(), evaluation.to_prior());
        for commit in commits {
            let (files, older) = (
                commit.files().ok()?,
                checker.for_older(commit.clone(), environment),
            );
            for result in check_each(&older, &files, &|_| Depth::Definitions, &prior, &|_, _| ()) {
                let permanent = result.facts.permanent_identifiers();
                all.values.extend(permanent.map(|it| it.value.to_owned()));
                all.unread
                    .extend(result.is_malformed().then(|| result.path.clone()));
            }
        }
        Some(all)
    }

    /// Whether they may have `value`, which is now in the document at `path`.
    pub fn may_have(&self, value: &str, path: &str) -> bool {
        self.values.contains(value) || self.unread.contains(path)
    }

    /// Where `evaluation` has the permanent identifiers that they lack.
    pub fn places_of_others(&self, evaluation: &Evaluation) -> HashSet<Place> {
        let each = evaluation.results().iter().flat_map(|result| {
            let permanent = result.facts.permanent_identifiers();
            let others = permanent.filter(|it| !self.may_have(it.value, &result.path));
            others.map(|fact| fact.place(&result.path))
        });
        each.collect()
    }
}
