//! Decides which schemas apply to a document.

use std::sync::Arc;

use corpus_finding::Finding;
use corpus_xml::dtd::Doctype;
use corpus_xml::{Document, NamedSchema, uri};

use super::loading::SchemaSet;
use super::origin::Origin;
use crate::model::{Input, InputState, Purpose, SchemaUse, has_extension};
use crate::settings::{Settings, Target, Trial};
use crate::sources::Sources;

#[derive(Default)]
pub(super) struct Choice {
    pub schemas: Vec<Chosen>,
    pub problems: Vec<Finding>,
    /// Whether its collection says `schemas = []`.
    pub is_exempt: bool,
    /// What was read to make this choice.
    pub inputs: Vec<Input>,
}

/// A schema that applies to a document.
pub(super) struct Chosen {
    pub set: SchemaSet,
    /// The place that names it.
    pub origin: Origin,
    /// Its errors are only warnings, and so are its own faults.
    pub only_warns: bool,
    /// Set if it is the document's DOCTYPE. Then `set` has its first file, or else the document.
    pub doctype: Option<Arc<Doctype>>,
}

impl Chosen {
    pub fn new(wanted: SchemaUse, origin: Origin) -> Self {
        Self {
            set: SchemaSet::of(wanted),
            origin,
            only_warns: false,
            doctype: None,
        }
    }

    /// Whether it is a DOCTYPE that has all its declarations in the document.
    pub fn is_in_document(&self) -> bool {
        let doctype = self.doctype.as_ref();
        doctype.is_some_and(|doctype| doctype.location.uri == self.set.first.uri)
    }

    /// One for each of its files.
    pub fn uses(&self, loaded: bool) -> impl Iterator<Item = SchemaUse> {
        self.set.uris().map(move |uri| SchemaUse {
            uri: uri.clone(),
            loaded,
            ..self.set.first.clone()
        })
    }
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
/// Without the parsed `document`, its DOCTYPE is not considered.
pub(super) fn choose(
    references: impl FnOnce() -> Vec<NamedSchema>,
    path: &str,
    document: Option<&Document>,
    sources: &Sources,
) -> Choice {
    let settings = &*sources.settings;
    let collection = match document {
        Some(document) => settings.collection_of_document(path, document),
        None => sources.collection_of(path),
    };
    let configured = collection.and_then(|it| Some((it.settings().schemas.as_ref()?, &it.schemas)));
    let mut choice = Choice::default();
    if !settings.options.schemas.is_empty() {
        let given =
            |uri: &String| Chosen::new(whole(uri), Origin::command_line(uri, &settings.locator));
        choice.schemas = settings.options.schemas.iter().map(given).collect();
    } else if let Some((configured, resolved)) = configured {
        for (setting, (uri, position)) in configured.iter().zip(resolved) {
            let origin = Origin::setting(setting, settings.config.text.file(), *position);
            let uri = choice.uri_of(setting, uri, sources);
            choice.schemas.push(Chosen::new(whole(&uri), origin));
        }
        choice.is_exempt = configured.is_empty();
    } else {
        choice.follow_document(references(), path, document, sources);
    }
    if let Some(trial) = &settings.trial
        && !choice.is_exempt
    {
        choice.try_out(trial, settings);
    }
    choice
}

impl Choice {
    /// The URI for the address `written`, which resolves to `resolved`. An absolute path names a file
    /// of the corpus if there is one, and otherwise one of this machine, which must be shown as such.
    pub fn uri_of(&mut self, written: &str, resolved: &str, sources: &Sources) -> String {
        if uri::is_absolute(written)
            && let Some(path) = uri::to_path(resolved)
            && sources.settings.locator.locate(resolved) == Target::Path(path)
        {
            let in_corpus = sources.input(Purpose::Part, resolved);
            let is_absent = matches!(in_corpus.state, InputState::Refused(_));
            self.inputs.push(in_corpus);
            if is_absent {
                return uri::on_host(resolved);
            }
        }
        resolved.to_owned()
    }

    fn try_out(&mut self, trial: &Trial, settings: &Settings) {
        // The parser has read it in place of the DOCTYPE's own DTD.
        let is_tried =
            |chosen: &Chosen| chosen.doctype.is_some() && *chosen.set.first.uri == trial.schema;
        if self.schemas.iter().any(is_tried) {
            return;
        }
        let displaced: Vec<_> = self
            .schemas
            .extract_if(.., |chosen| {
                chosen.uses(false).any(|it| trial.displaces(&it))
            })
            .collect();
        if displaced.is_empty() && trial.replaces.is_some() {
            return;
        }
        let mut tried = whole(&trial.schema);
        // An xml-model line that names a grammar alone would not run the new one's rules either.
        tried.rules = !is_grammar_file(&trial.schema)
            || displaced.is_empty()
            || displaced.iter().any(|chosen| chosen.set.first.rules);
        self.schemas.push(Chosen::new(
            tried,
            Origin::command_line(&trial.schema, &settings.locator),
        ));
        self.problems.clear();
    }
}

fn is_grammar_file(uri: &str) -> bool {
    ["rng", "rnc", "xsd", "dtd"]
        .iter()
        .any(|extension| has_extension(uri, extension))
}
