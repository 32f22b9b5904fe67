//! Which documents start or stop failing between two evaluations of the same files.

use std::collections::{HashMap, HashSet};

use corpus_finding::{Finding, Place};
use serde::Serialize;

use crate::compare::{Comparison, Version};
use crate::passes::Evaluation;

/// What a change of schemas does to the documents.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Impact {
    /// How many documents were compared.
    pub documents: usize,
    /// Those that pass before and fail after, with their errors.
    pub start_failing: Affected,
    /// Those that fail before and pass after, with the errors that they had.
    pub stop_failing: Affected,
    /// Those that fail either way, with the errors that they gain.
    pub fail_further: Affected,
}

/// Some documents, and their errors by cause.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Affected {
    /// Sorted.
    pub paths: Vec<String>,
    /// The most widespread first.
    pub causes: Vec<Cause>,
    #[serde(skip)]
    numbers: HashMap<u64, usize>,
}

/// Errors of one kind about the same thing.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Cause {
    /// `family/name`.
    pub code: String,
    /// The message of the first.
    pub message: String,
    /// The first place in each document.
    pub documents: Vec<Place>,
}

impl Affected {
    fn add<'a>(&mut self, path: &str, errors: impl IntoIterator<Item = &'a Finding>) {
        let mut seen = HashSet::new();
        for error in errors.into_iter().filter(|error| seen.insert(error.cause)) {
            let number = *self.numbers.entry(error.cause).or_insert(self.causes.len());
            if number == self.causes.len() {
                self.causes.push(Cause {
                    code: error.code_name().to_owned(),
                    message: error.full_message().into_owned(),
                    documents: Vec::new(),
                });
            }
            let place = if error.place.path == path {
                error.place.clone()
            } else {
                Place::start_of(path)
            };
            self.causes[number].documents.push(place);
        }
        if !seen.is_empty() {
            self.paths.push(path.to_owned());
        }
    }
}

impl Impact {
    /// Compares the documents that both evaluations have.
    pub fn between(before: &Evaluation, after: &Evaluation) -> Self {
        let mut impact = Self::default();
        // One document at a time, because a copy of all findings may be as large as the rest.
        for document in after.documents() {
            let path = document.path.as_str();
            let [Some(old), Some(new)] = [before, after].map(|it| Version::of_one_in(it, path))
            else {
                continue;
            };
            impact.documents += 1;
            if errors(&old, path).next().is_none() {
                impact.start_failing.add(path, errors(&new, path));
            } else if errors(&new, path).next().is_none() {
                impact.stop_failing.add(path, errors(&old, path));
            } else {
                let comparison = Comparison::between(old, new);
                let gained = errors(&comparison.new, path).filter(|it| it.new == Some(true));
                impact.fail_further.add(path, gained);
            }
        }
        for affected in [
            &mut impact.start_failing,
            &mut impact.stop_failing,
            &mut impact.fail_further,
        ] {
            affected
                .causes
                .sort_by_key(|cause| std::cmp::Reverse(cause.documents.len()));
        }
        impact
    }
}

fn errors<'a>(version: &'a Version, path: &str) -> impl Iterator<Item = &'a Finding> + use<'a> {
    version.findings_of(path).iter().filter(|it| it.is_error())
}
