//! Which documents start or stop failing between two evaluations of the same files.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use serde::Serialize;

use crate::checker::{Checker, Environment};
use crate::evaluation::Evaluation;
use crate::file_result::{FileResult, SchemaUse};
use crate::finding::{Finding, Place, digest};
use crate::rules::Rules;
use crate::snapshot::{Snapshot, has_extension};

/// A schema that is tried in place of others.
#[derive(Debug, Clone, Hash)]
pub struct Trial {
    /// The URI of the schema to try.
    pub schema: String,
    /// The URI of the schema that it replaces. Without it, a grammar replaces each document's
    /// grammars and a `.sch` file its Schematron files.
    pub replaces: Option<String>,
}

impl Trial {
    /// Whether it takes the place of `schema`.
    pub fn displaces(&self, schema: &SchemaUse) -> bool {
        match &self.replaces {
            Some(uri) => *schema.uri == **uri,
            None => {
                has_extension(&self.schema, "sch")
                    == (!schema.grammar || has_extension(&schema.uri, "sch"))
            }
        }
    }
}

impl Rules {
    /// These rules with `trial` in force.
    pub fn with_trial(self, trial: Trial) -> Self {
        Self {
            digest: digest((self.digest, &trial)),
            trial: Some(trial),
            ..self
        }
    }

    /// These rules as if `corpus.lock` were empty.
    pub fn without_pins(mut self) -> Self {
        self.locator.pins.clear();
        Self {
            digest: digest((self.digest, "without pins")),
            ..self
        }
    }
}

impl Checker {
    /// A checker for the same documents under the same rules, with the schema files of `snapshot`.
    pub fn with_schemas_from(
        &self,
        snapshot: Arc<dyn Snapshot>,
        environment: &Environment,
    ) -> Self {
        Self::new(self.rules().clone(), snapshot, environment)
            .for_older(self.snapshot().clone(), environment)
    }
}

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
                    code: error.code.clone(),
                    message: error.message.clone(),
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
        fn errors<'a>(evaluation: &'a Evaluation, result: &'a FileResult) -> Vec<&'a Finding> {
            evaluation
                .findings_of(result)
                .filter(|finding| finding.is_error())
                .collect()
        }
        let mut impact = Self::default();
        for document in after.documents() {
            let Some(earlier) = before.result(&document.path) else {
                continue;
            };
            let (old, new) = (errors(before, earlier), errors(after, document));
            impact.documents += 1;
            if old.is_empty() {
                impact.start_failing.add(&document.path, new);
            } else if new.is_empty() {
                impact.stop_failing.add(&document.path, old);
            } else {
                let known: HashSet<u64> = old.iter().map(|error| error.cause).collect();
                impact.fail_further.add(
                    &document.path,
                    new.into_iter()
                        .filter(|error| !known.contains(&error.cause)),
                );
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
