//! Reads a schema with all that it says about itself, and finds the documents that use it.

use std::sync::Arc;

use corpus_finding::{Code, Finding, Place};
use corpus_odd::{Provenance, Specifications};
use corpus_relaxng::Grammar;
use corpus_xml::{Document, FileReference, Resolver};
use rayon::prelude::*;

use super::Schemas;
use super::compiled::read_grammar;
use super::language::{Language, language};
use super::loading::{CompileOptions, as_problems, with_odd_options};
use crate::model::{Purpose, SnapshotError};

/// An ODD or a RELAX NG schema that has compiled.
#[non_exhaustive]
pub struct SchemaReading<'a> {
    /// Set if it is an ODD.
    pub specifications: Option<Specifications<'a>>,
    /// The whole grammar in the XML syntax.
    pub file: &'a Document,
    /// The grammar as documents are checked against it.
    pub grammar: &'a Grammar,
    /// Reads what the schema may read.
    pub resolver: &'a dyn Resolver,
}

/// A file that may be a document.
#[non_exhaustive]
pub struct GrammarUser {
    /// Relative to the corpus root.
    pub path: String,
    /// The URIs of its grammars. `None` if it names them itself and cannot be read.
    pub grammars: Option<Vec<Arc<str>>>,
}

impl Schemas {
    /// Whether the file at `uri` is there, and is an ODD or in RELAX NG.
    pub fn can_read(&self, uri: &str) -> bool {
        let read = |resolver: &dyn Resolver| resolver.read(uri).ok();
        let (bytes, _) = self.sources.with_resolver(Purpose::Schema, read);
        bytes
            .is_some_and(|bytes| matches!(language(&bytes, uri), Language::Odd | Language::RelaxNg))
    }

    /// Compiles the schema at `uri`, and lends it to `work`.
    pub fn read<T>(
        &self,
        uri: &str,
        options: &CompileOptions,
        work: impl FnOnce(SchemaReading<'_>) -> T,
    ) -> Result<T, Vec<Finding>> {
        let settings = &*self.sources.settings;
        let limits = settings.limits();
        let read = |resolver: &dyn Resolver| {
            let bytes = FileReference::first(uri).read("the schema", resolver);
            match language(&bytes.map_err(|fault| vec![*fault])?, uri) {
                Language::Odd => {
                    let load = |specifications: Specifications<'_>,
                                compiled: corpus_odd::Schemas| {
                        let odd = Some((specifications, &compiled.provenance));
                        self.lend(&Arc::new(compiled.grammar), odd, work)
                    };
                    with_odd_options(options, resolver, settings, |options, dialect, wanted| {
                        corpus_odd::with_specifications(uri, options, dialect, wanted, load)
                    })?
                }
                Language::RelaxNg => {
                    self.lend(&Arc::new(read_grammar(uri, resolver, limits)?), None, work)
                }
                Language::Xsd | Language::Dtd | Language::Schematron => {
                    let message = "only an ODD or a RELAX NG schema has a handbook";
                    let place = Place::start_of(uri);
                    Err(vec![Finding::new(Code::SchemaUnsupported, place, message)])
                }
            }
        };
        let report = |resolver: &dyn Resolver| {
            read(resolver).map_err(|faults| as_problems(faults, resolver, settings))
        };
        self.sources.with_resolver(Purpose::Schema, report).0
    }

    /// Lends `work` the grammar in `file`, with what is known of the ODD that it was compiled from.
    pub(super) fn lend<T>(
        &self,
        file: &Arc<Document>,
        odd: Option<(Specifications<'_>, &Provenance)>,
        work: impl FnOnce(SchemaReading<'_>) -> T,
    ) -> Result<T, Vec<Finding>> {
        let limits = self.sources.settings.limits();
        let (specifications, provenance) = odd.unzip();
        let grammar = &match provenance {
            Some(provenance) => provenance.load(file.clone(), limits)?,
            None => Grammar::compile_files(std::slice::from_ref(file), limits)?,
        };
        // What `work` reads is no source of the schema.
        let (outcome, _) = self.sources.with_resolver(Purpose::Schema, |resolver| {
            work(SchemaReading {
                specifications,
                file,
                grammar,
                resolver,
            })
        });
        Ok(outcome)
    }

    /// The files that may be documents, with their grammars. Nothing is validated, and DOCTYPEs are left out.
    pub fn grammar_users(&self) -> Result<Vec<GrammarUser>, SnapshotError> {
        let (sources, limit) = (&self.sources, self.sources.settings.limits().file_size);
        let files = sources.documents.files()?.into_par_iter();
        let users = files
            .filter(|entry| sources.may_be_document(&entry.path))
            .map(|entry| {
                let choice = self.choice_for(&entry.path, false);
                let uses = choice.schemas.iter().flat_map(|chosen| chosen.uses(false));
                let grammars = Vec::from_iter(uses.filter(|it| it.grammar).map(|it| it.uri));
                let is_known = !grammars.is_empty()
                    || choice.is_exempt
                    || sources.documents.read(&entry.path, limit).is_ok();
                GrammarUser {
                    path: entry.path,
                    grammars: is_known.then_some(grammars),
                }
            });
        Ok(users.collect())
    }
}
