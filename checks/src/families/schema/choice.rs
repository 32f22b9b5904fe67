//! Decides which schemas apply to a document.

use corpus_finding::{Code, Finding, Place, Severity};
use corpus_xml::{SchemaKind, SchemaReference, SourceText, uri};

use super::origin::Origin;
use crate::model::{Input, InputState, Purpose, SchemaUse, has_extension};
use crate::settings::{Settings, Target, Trial, setting_uri};
use crate::sources::Sources;

#[derive(Default)]
pub(super) struct Choice {
    /// Each with the place that names it.
    pub schemas: Vec<(SchemaUse, Origin)>,
    pub problems: Vec<Finding>,
    /// Whether its collection says `schemas = []`.
    pub is_exempt: bool,
    /// What was read to make this choice.
    pub inputs: Vec<Input>,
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

/// `references` gives the schemas that the document itself names, and `text` is its text if that is at hand.
pub(super) fn choose(
    references: impl FnOnce() -> Vec<SchemaReference>,
    path: &str,
    text: Option<&SourceText>,
    sources: &Sources,
) -> Choice {
    let settings = &*sources.settings;
    let collection = sources.collection_of(path);
    let configured = collection.and_then(|collection| collection.settings().schemas.as_ref());
    let mut choice = Choice::default();
    if !settings.options.schemas.is_empty() {
        let given = |uri: &String| (whole(uri), Origin::command_line(uri, &settings.locator));
        choice.schemas = settings.options.schemas.iter().map(given).collect();
    } else if let Some(configured) = configured {
        for setting in configured {
            let origin = Origin::setting(setting, &settings.config.text);
            let uri = choice.uri_of(setting, &setting_uri(setting), sources);
            choice.schemas.push((whole(&uri), origin));
        }
        choice.is_exempt = configured.is_empty();
    } else {
        choice.follow_document(references(), path, text, sources);
    }
    if let Some(trial) = &settings.trial
        && !choice.is_exempt
    {
        choice.try_out(trial, settings);
    }
    choice
}

impl Choice {
    fn follow_document(
        &mut self,
        references: Vec<SchemaReference>,
        path: &str,
        text: Option<&SourceText>,
        sources: &Sources,
    ) {
        let settings = &*sources.settings;
        let mut foreign = Vec::new();
        for reference in references {
            let (grammar, rules) = match reference.kind {
                SchemaKind::RelaxNg => (true, false),
                SchemaKind::Schematron => (false, true),
                SchemaKind::Odd => (true, true),
                _ => {
                    foreign.push(reference);
                    continue;
                }
            };
            let wanted = SchemaUse {
                grammar,
                rules,
                phase: if rules { reference.phase.clone() } else { None },
                ..whole(&self.uri_of(&reference.href, &reference.uri, sources))
            };
            self.add(wanted, Origin::reference(&reference, &settings.locator));
        }
        let has_grammar = self.schemas.iter().any(|(wanted, _)| wanted.grammar);
        for reference in &foreign {
            let name =
                settings
                    .locator
                    .display(&self.uri_of(&reference.href, &reference.uri, sources));
            self.problems
                .extend(unsupported(reference, &name, has_grammar, text, settings));
        }
        if self.schemas.is_empty() && self.problems.is_empty() {
            let message = "this document names no schema, so it was not validated; add an <?xml-model?> line, or set `schemas` in corpus.toml";
            self.problems
                .push(Finding::new(Code::NoSchema, Place::start_of(path), message));
        }
    }

    /// Projects name one file twice, as grammar and as Schematron. It is read once.
    fn add(&mut self, wanted: SchemaUse, origin: Origin) {
        let joins = |known: &SchemaUse| {
            known.uri == wanted.uri
                && (!known.rules || !wanted.rules || known.phase == wanted.phase)
        };
        match self.schemas.iter_mut().find(|(known, _)| joins(known)) {
            Some((known, _)) => {
                known.grammar |= wanted.grammar;
                known.rules |= wanted.rules;
                known.phase = known.phase.take().or(wanted.phase);
            }
            None => self.schemas.push((wanted, origin)),
        }
    }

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
            Origin::command_line(&trial.schema, &settings.locator),
        ));
        self.problems.clear();
    }
}

fn is_grammar_file(uri: &str) -> bool {
    has_extension(uri, "rng") || has_extension(uri, "rnc")
}

/// Beside a grammar that is checked, another kind of schema is no reason to fail.
fn unsupported(
    reference: &SchemaReference,
    name: &str,
    has_grammar: bool,
    text: Option<&SourceText>,
    settings: &Settings,
) -> Option<Finding> {
    let what = match reference.kind {
        _ if reference.href.is_empty() => "this <?xml-model?> has no href".to_owned(),
        SchemaKind::Xsd => format!("{name} is a W3C XML Schema (XSD)"),
        // A DTD beside a grammar is there for its entities, which are read.
        SchemaKind::Dtd if has_grammar => return None,
        SchemaKind::Dtd => format!("{name} is a DTD"),
        _ => format!("{name} is in a schema language that corpus does not know"),
    };
    let message = format!(
        "{what}, so the document was not checked against it; use the project's ODD or a RELAX NG schema instead, and name it under `schemas` in corpus.toml"
    );
    let finding = Origin::reference(reference, &settings.locator).finding(
        Code::SchemaUnsupported,
        message,
        text,
    );
    Some(if has_grammar {
        finding.with_severity(Severity::Warning)
    } else {
        finding
    })
}
