//! Decides which schemas apply to a document.

use corpus_xml::{SchemaKind, SchemaReference};

use crate::file_result::SchemaUse;
use crate::finding::{Finding, Place};
use crate::impact::Trial;
use crate::locator::setting_uri;
use crate::rules::{CollectionRules, Rules};
use crate::snapshot::has_extension;

#[derive(Default)]
pub(super) struct Choice {
    /// Each with the place that names it.
    pub schemas: Vec<(SchemaUse, Place)>,
    pub problems: Vec<Finding>,
    /// Whether its collection says `schemas = []`.
    pub is_exempt: bool,
}

pub(super) fn whole(uri: &str) -> SchemaUse {
    SchemaUse {
        uri: uri.into(),
        grammar: true,
        rules: true,
        phase: None,
        loaded: false,
    }
}

/// `references` gives the schemas that the document itself names.
pub(super) fn choose(
    references: impl FnOnce() -> Vec<SchemaReference>,
    path: &str,
    collection: Option<&CollectionRules>,
    rules: &Rules,
) -> Choice {
    let mut choice = usual_choice(references, path, collection, rules);
    if let Some(trial) = rules.trial.as_ref().filter(|_| !choice.is_exempt) {
        choice.try_out(trial, rules);
    }
    choice
}

impl Choice {
    fn try_out(&mut self, trial: &Trial, rules: &Rules) {
        let displaced: Vec<_> = self
            .schemas
            .extract_if(.., |(schema, _)| trial.displaces(schema))
            .collect();
        if displaced.is_empty() && trial.replaces.is_some() {
            return;
        }
        let mut tried = whole(&trial.schema);
        // An xml-model line that names a grammar alone would not run the new one's rules either.
        tried.rules = !is_grammar_file(&trial.schema)
            || displaced.is_empty()
            || displaced.iter().any(|(schema, _)| schema.rules);
        self.schemas.push((
            tried,
            Place::start_of(&rules.locator.display(&trial.schema)),
        ));
        self.problems.clear();
    }
}

fn is_grammar_file(uri: &str) -> bool {
    has_extension(uri, "rng") || has_extension(uri, "rnc")
}

fn usual_choice(
    references: impl FnOnce() -> Vec<SchemaReference>,
    path: &str,
    collection: Option<&CollectionRules>,
    rules: &Rules,
) -> Choice {
    if !rules.options.schemas.is_empty() {
        let given = rules
            .options
            .schemas
            .iter()
            .map(|uri| (whole(uri), Place::start_of(&rules.locator.display(uri))));
        return Choice {
            schemas: given.collect(),
            ..Choice::default()
        };
    }
    let Some(configured) = collection.and_then(|collection| collection.settings.schemas.as_ref())
    else {
        return named_by_document(references(), path, rules);
    };
    let text = &rules.config.text;
    let schemas = configured.iter().map(|setting| {
        let (line, column) = text.position(setting);
        (
            whole(&setting_uri(setting)),
            Place {
                path: text.file().to_owned(),
                line,
                column,
            },
        )
    });
    Choice {
        schemas: schemas.collect(),
        problems: Vec::new(),
        is_exempt: configured.is_empty(),
    }
}

fn named_by_document(references: Vec<SchemaReference>, path: &str, rules: &Rules) -> Choice {
    let mut choice = Choice::default();
    let mut foreign = Vec::new();
    for reference in references {
        let (grammar, has_rules) = match reference.kind {
            SchemaKind::RelaxNg => (true, false),
            SchemaKind::Schematron => (false, true),
            SchemaKind::Odd => (true, true),
            _ => {
                foreign.push(reference);
                continue;
            }
        };
        let phase = reference.phase.filter(|_| has_rules);
        // Projects name one file twice, as grammar and as Schematron. It is read once.
        let joins = |known: &SchemaUse| {
            *known.uri == reference.uri && (!known.rules || !has_rules || known.phase == phase)
        };
        match choice.schemas.iter_mut().find(|(known, _)| joins(known)) {
            Some((known, _)) => {
                known.grammar |= grammar;
                known.rules |= has_rules;
                known.phase = known.phase.take().or(phase);
            }
            None => {
                let wanted = SchemaUse {
                    grammar,
                    rules: has_rules,
                    phase,
                    ..whole(&reference.uri)
                };
                choice
                    .schemas
                    .push((wanted, rules.locator.place(&reference.location)));
            }
        }
    }
    let has_grammar = choice.schemas.iter().any(|(wanted, _)| wanted.grammar);
    choice.problems.extend(
        foreign
            .iter()
            .filter_map(|reference| unsupported(reference, has_grammar, rules)),
    );
    if choice.schemas.is_empty() && choice.problems.is_empty() {
        let message = "this document names no schema, so it was not validated; add an <?xml-model?> line, or `schemas` to corpus.toml";
        choice.problems.push(Finding::error(
            "schema/none",
            Place::start_of(path),
            message,
        ));
    }
    choice
}

/// Beside a grammar that is checked, another kind of schema is no reason to fail.
fn unsupported(reference: &SchemaReference, has_grammar: bool, rules: &Rules) -> Option<Finding> {
    let language = match reference.kind {
        SchemaKind::Xsd => "a W3C XML Schema (XSD)",
        // A DTD beside a grammar is there for its entities, which are read.
        SchemaKind::Dtd if has_grammar => return None,
        SchemaKind::Dtd => "a DTD",
        _ => "in no schema language that corpus knows",
    };
    let name = if reference.href.is_empty() {
        "an <?xml-model?> without href".to_owned()
    } else {
        rules.locator.display(&reference.uri)
    };
    let message = format!(
        "{name} is {language}, so the document was not checked against it; the project's ODD, or a RELAX NG schema, will serve: name it under `schemas` in corpus.toml"
    );
    let place = rules.locator.place(&reference.location);
    let finding = if has_grammar {
        Finding::warning
    } else {
        Finding::error
    };
    Some(finding("schema/unsupported", place, message))
}
