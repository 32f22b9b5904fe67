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
        fn errors(findings: &[Finding]) -> Vec<&Finding> {
            findings
                .iter()
                .filter(|finding| finding.is_error())
                .collect()
        }
        let comparison = Comparison::between(
            Version::of_evaluation(before),
            Version::of_evaluation(after),
        );
        let (earlier, later) = (&comparison.first_baseline().version, &comparison.new);
        let mut impact = Self::default();
        for path in later
            .results
            .keys()
            .filter(|path| before.result(path).is_some())
        {
            let (old, mut new) = (
                errors(earlier.findings_of(path)),
                errors(later.findings_of(path)),
            );
            impact.documents += 1;
            if old.is_empty() {
                impact.start_failing.add(path, new);
            } else if new.is_empty() {
                impact.stop_failing.add(path, old);
            } else {
                new.retain(|error| error.new == Some(true));
                impact.fail_further.add(path, new);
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
