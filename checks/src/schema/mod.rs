//! Finds, loads and applies a document's schemas.

mod choice;
mod inspection;
mod loading;
mod odd_document;
pub(crate) mod problems;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use corpus_schematron::DocumentPool;
use corpus_xml::{Diagnostic, Document};

pub use self::inspection::SchemaOutline;
use self::loading::LoadedSchema;
use crate::file_result::{FileResult, SchemaUse};
use crate::finding::{Finding, Place};
use crate::rules::CollectionRules;
use crate::sources::{Purpose, Sources};
use crate::workflow::DAY;

/// Compiled schemas, kept from one snapshot to the next.
#[derive(Default)]
pub struct SchemaCache {
    /// The most recently compiled last, each with the digest of the rules that it was made under.
    entries: Mutex<Vec<(u64, SchemaUse, Arc<LoadedSchema>)>>,
}

impl SchemaCache {
    const CAPACITY: usize = 16;

    fn get_or_load(&self, wanted: &SchemaUse, sources: &Sources) -> Arc<LoadedSchema> {
        let digest = sources.rules.digest();
        let entries = || self.entries.lock().unwrap_or_else(PoisonError::into_inner);
        let candidates: Vec<Arc<LoadedSchema>> = entries()
            .iter()
            .filter(|entry| entry.0 == digest && entry.1 == *wanted)
            .map(|entry| entry.2.clone())
            .collect();
        if let Some(current) = candidates
            .into_iter()
            .find(|schema| schema.inputs.iter().all(|input| sources.is_current(input)))
        {
            return current;
        }
        let loaded = Arc::new(LoadedSchema::load(wanted, sources));
        let mut entries = entries();
        if entries.len() == Self::CAPACITY {
            entries.remove(0);
        }
        entries.push((digest, wanted.clone(), loaded.clone()));
        loaded
    }
}

/// The schemas of one snapshot, each loaded when the first document needs it.
pub(crate) struct Schemas {
    sources: Arc<Sources>,
    cache: Arc<SchemaCache>,
    loaded: Mutex<HashMap<SchemaUse, Arc<OnceLock<Arc<LoadedSchema>>>>>,
    pool: DocumentPool,
    now: i64,
}

impl Schemas {
    pub fn new(sources: Arc<Sources>, cache: Arc<SchemaCache>, now: i64) -> Self {
        let pool = DocumentPool::new(sources.clone(), sources.rules.limits().clone(), now);
        Self {
            sources,
            cache,
            loaded: Mutex::default(),
            pool,
            now,
        }
    }

    fn get(&self, wanted: &SchemaUse) -> Arc<LoadedSchema> {
        let slot = self
            .loaded
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(wanted.clone())
            .or_default()
            .clone();
        slot.get_or_init(|| self.cache.get_or_load(wanted, &self.sources))
            .clone()
    }

    /// Validates `document`, adds what was found and read to `result`, and gives the schemas.
    pub fn apply(
        &self,
        document: &Document,
        collection: Option<&CollectionRules>,
        result: &mut FileResult,
    ) -> Vec<SchemaUse> {
        let rules = &self.sources.rules;
        let is_odd = odd_document::check(document, self, result);
        let choice = choice::choose(
            || corpus_xml::schema_references(document),
            &result.path,
            collection,
            rules,
        );
        let misplaced_root = corpus_xml::diagnose_root(document);
        // An ODD has been checked by compiling it, and a wrong root is the better explanation.
        let is_explained = |problem: &Finding| match misplaced_root {
            Some(_) => choice.schemas.is_empty(),
            None => is_odd && problem.code == "schema/none",
        };
        result.findings.extend(
            choice
                .problems
                .into_iter()
                .filter(|problem| !is_explained(problem)),
        );

        let start = result.findings.len();
        let mut uses = Vec::new();
        let mut root_is_accepted = false;
        for (wanted, origin) in choice.schemas {
            let schema = self.get(&wanted);
            result.inputs.extend(schema.inputs.iter().cloned());
            result
                .findings
                .extend(self.problems(&schema, &wanted, origin));
            if rules.runs("relaxng")
                && let Some(diagnostics) =
                    schema.with_validator(|validator| validator.validate(document, rules.limits()))
            {
                let root = document.root_element().map(|root| root.id());
                root_is_accepted |= !diagnostics
                    .iter()
                    .any(|found| found.node == root && found.code.contains("element"));
                self.record(diagnostics, document, result);
            }
            self.run_rules(&schema, document, result);
            uses.push(SchemaUse {
                loaded: schema.is_usable(),
                ..wanted
            });
        }
        let grammar_ran = rules.runs("relaxng") || uses.is_empty();
        if let Some(diagnostic) =
            misplaced_root.filter(|_| grammar_ran && !root_is_accepted && !choice.is_exempt)
        {
            let consequences = result.findings.split_off(start);
            result.findings.extend(
                consequences
                    .into_iter()
                    .filter(|finding| finding.family() == "schema"),
            );
            result
                .findings
                .push(rules.locator.finding(diagnostic, None));
        }
        uses
    }

    fn problems(&self, schema: &LoadedSchema, wanted: &SchemaUse, origin: Place) -> Vec<Finding> {
        let unavailable = schema
            .unavailable
            .as_ref()
            .map(|reason| problems::unavailable(&wanted.uri, reason, origin, &self.sources.rules));
        schema.problems.iter().cloned().chain(unavailable).collect()
    }

    fn run_rules(&self, schema: &LoadedSchema, document: &Document, result: &mut FileResult) {
        let rules = &self.sources.rules;
        let Some(schematron) = schema.rules.as_ref().filter(|_| rules.runs("schematron")) else {
            return;
        };
        let outcome = schematron.validate(document, &self.pool, rules.limits());
        result.inputs.extend(
            outcome
                .reads
                .iter()
                .map(|uri| self.sources.input(Purpose::Lookup, uri)),
        );
        if outcome.used_clock {
            result.expire_at((self.now.div_euclid(DAY) + 1) * DAY);
        }
        result.findings.extend(
            outcome
                .problems
                .into_iter()
                .map(|problem| rules.locator.finding(problem, None)),
        );
        self.record(outcome.findings, document, result);
    }

    fn record(&self, diagnostics: Vec<Diagnostic>, document: &Document, result: &mut FileResult) {
        result
            .findings
            .extend(diagnostics.into_iter().map(|diagnostic| {
                let node = diagnostic.node.map(|id| document.node(id));
                self.sources.rules.locator.finding(diagnostic, node)
            }));
    }
}
