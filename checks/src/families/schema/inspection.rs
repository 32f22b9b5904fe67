//! What schemas say and read, apart from any document's verdict.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::sync::Arc;

use corpus_finding::{Finding, Place};
use corpus_odd::Background;
use corpus_relaxng::ElementDescription;
use corpus_xml::{Document, HalfTags, ParseOptions, Resolver, decode_lossily, uri};

use super::choice::{Choice, choose, whole};
use super::language::{Language, language};
use super::loading::{CompileOptions, LoadedSchema, compile_odd};
use super::origin::Origin;
use super::{SchemaOutline, Schemas, problems, switching};
use crate::model::{Purpose, SchemaUse, SnapshotError};
use crate::settings::{Target, setting_uri};

impl Schemas {
    /// The schemas that apply to the file at `path`, each with the place that names it, and what is
    /// wrong with that choice.
    pub fn schemas_of(&self, path: &str) -> (Vec<(SchemaUse, Place)>, Vec<Finding>) {
        let choice = self.choice_for(path, true);
        let placed = choice.schemas.iter().flat_map(|chosen| {
            let uses = chosen.uses(false);
            uses.map(|it| (it, chosen.origin.place.clone()))
        });
        (placed.collect(), choice.problems)
    }

    /// Only `with_doctype` is the file parsed, and only if it has one.
    pub(super) fn choice_for(&self, path: &str, with_doctype: bool) -> Choice {
        let limit = self.sources.settings.limits().file_size;
        // If its collection names the schemas, the file is not read at all.
        let content = OnceCell::new();
        let read = || {
            self.sources
                .documents
                .read(path, limit)
                .map(|it| it.bytes)
                .unwrap_or_default()
        };
        let references =
            || corpus_xml::read_named_schemas(content.get_or_init(read), &uri::from_path(path));
        let choice = choose(references, path, None, &self.sources);
        match content.get() {
            Some(bytes) if with_doctype && decode_lossily(bytes).contains("<!DOCTYPE") => {
                let (recovered, _) = self.sources.recover(path, bytes, false, HalfTags::Omit);
                choose(references, path, Some(&recovered.document), &self.sources)
            }
            _ => choice,
        }
    }

    /// Each different DTD that a DOCTYPE makes a document's grammar, with its name.
    pub fn doctype_outlines(&self) -> Result<Vec<(String, SchemaOutline)>, SnapshotError> {
        let (mut seen, mut outlines) = (Vec::new(), Vec::new());
        let files = self.sources.documents.files()?;
        for entry in files
            .iter()
            .filter(|it| self.sources.may_be_document(&it.path))
        {
            for chosen in self.choice_for(&entry.path, true).schemas {
                let Some(declarations) = chosen.doctype.as_ref().map(|it| &it.declarations) else {
                    continue;
                };
                if !seen.iter().any(|known| Arc::ptr_eq(known, declarations)) {
                    seen.push(declarations.clone());
                    let (wanted, schema) = (&chosen.set.first, self.get_chosen(&chosen));
                    outlines.push((
                        wanted.name(),
                        self.outline_of(wanted, schema, &chosen.origin),
                    ));
                }
            }
        }
        Ok(outlines)
    }

    /// Each schema that `corpus.toml` or a document names, the most used first. Nothing is validated,
    /// and DOCTYPEs are left out.
    pub fn named_schemas(&self) -> Result<Vec<SchemaUse>, SnapshotError> {
        let settings = &*self.sources.settings;
        let configured = settings
            .config
            .collections
            .iter()
            .flat_map(|collection| collection.schemas.iter().flatten());
        let mut counts: HashMap<SchemaUse, usize> = configured
            .map(|setting| {
                (
                    whole(&Choice::default().uri_of(setting, &setting_uri(setting), &self.sources)),
                    0,
                )
            })
            .collect();
        for entry in self
            .sources
            .documents
            .files()?
            .iter()
            .filter(|entry| self.sources.may_be_document(&entry.path))
        {
            let choice = self.choice_for(&entry.path, false);
            for schema in choice.schemas.iter().flat_map(|chosen| chosen.uses(false)) {
                *counts.entry(schema).or_default() += 1;
            }
        }
        let mut counted: Vec<_> = counts.into_iter().collect();
        counted.sort_by(|(one, few), (other, many)| {
            (many, &one.uri, one.rules).cmp(&(few, &other.uri, other.rules))
        });
        Ok(counted.into_iter().map(|(schema, _)| schema).collect())
    }

    /// Loads all of the schema at `uri`.
    pub fn outline_at(&self, uri: &str) -> SchemaOutline {
        self.outline(&whole(uri))
    }

    /// Loads the parts of a schema that `wanted` asks for.
    pub fn outline(&self, wanted: &SchemaUse) -> SchemaOutline {
        let schema = self.get(&SchemaUse {
            loaded: false,
            ..wanted.clone()
        });
        let origin = Origin::command_line(&wanted.uri, &self.sources.settings.locator);
        self.outline_of(wanted, schema, &origin)
    }

    fn outline_of(
        &self,
        wanted: &SchemaUse,
        schema: Arc<LoadedSchema>,
        origin: &Origin,
    ) -> SchemaOutline {
        let settings = &*self.sources.settings;
        let paths =
            schema
                .inputs
                .iter()
                .filter_map(|input| match settings.locator.locate(&input.uri) {
                    Target::Path(path) => Some(path),
                    Target::Pinned(pin) => Some(pin.path),
                    Target::HostPath(_) | Target::Remote(_) => None,
                });
        let read_rules = |resolver: &dyn Resolver| self.rule_files(&wanted.uri, &schema, resolver);
        let rule_files = schema
            .rules
            .as_ref()
            .and_then(|_| self.sources.with_resolver(Purpose::Schema, read_rules).0);
        SchemaOutline {
            uri: wanted.uri.clone(),
            paths: paths.collect(),
            limits: settings.limits().clone(),
            problems: problems::of_schema(&schema, origin, None, None, settings),
            unused_lookups: switching::unused_lookups(&schema.rule_index, &self.sources),
            rule_files: rule_files.unwrap_or_default(),
            schema,
        }
    }

    /// What the schema of `outline` says of an element beyond its grammar, if it is an ODD.
    pub fn background(
        &self,
        outline: &SchemaOutline,
        element: &ElementDescription,
    ) -> Option<Background> {
        let settings = &*self.sources.settings;
        let source = settings
            .config
            .odd
            .source
            .as_ref()
            .map(|source| setting_uri(source));
        let read = |resolver: &dyn Resolver| {
            let is_odd = matches!(
                language(&resolver.read(&outline.uri).ok()?, &outline.uri),
                Language::Odd
            );
            let options = corpus_odd::Options {
                source: source.as_deref(),
                resolver,
                limits: settings.limits(),
            };
            is_odd.then(|| {
                corpus_odd::background(&outline.uri, &element.namespace, &element.name, &options)
            })?
        };
        self.sources.with_resolver(Purpose::Schema, read).0
    }

    fn rule_files(
        &self,
        uri: &str,
        schema: &LoadedSchema,
        resolver: &dyn Resolver,
    ) -> Option<Vec<Arc<Document>>> {
        let limits = self.sources.settings.limits();
        let parse = |uri: &str| {
            Document::parse(
                &resolver.read(uri).ok()?,
                uri,
                &ParseOptions {
                    resolver,
                    limits,
                    xinclude: false,
                },
            )
            .ok()
        };
        match language(&resolver.read(uri).ok()?, uri) {
            Language::RelaxNg => corpus_relaxng::read_schema_files(uri, resolver, limits).ok(),
            Language::Odd => Some(vec![Arc::new(
                compile_odd(
                    uri,
                    &CompileOptions::default(),
                    resolver,
                    &self.sources.settings,
                )
                .ok()?
                .rules,
            )]),
            Language::Schematron | Language::Xsd => Some(
                schema
                    .inputs
                    .iter()
                    .filter_map(|input| parse(&input.uri))
                    .map(Arc::new)
                    .collect(),
            ),
            Language::Dtd => None,
        }
    }
}
