//! Reads the files of one document. Its DTD is a part of it, unless that is its grammar.
//!
//! A grammar is a schema: it may be downloaded, pinned or lie outside the repository, and the gate
//! treats it as a rule file. The parser needs the DTD before any schema is chosen, so this is
//! decided here, from the head of the document.

use std::sync::{Arc, OnceLock};

use corpus_finding::Code;
use corpus_xml::dtd::{DtdCache, DtdFiles, Request};
use corpus_xml::{Naming, ResolveError, Resolver, SchemaKind, SharedIncludes, uri};

use super::{Recorder, Sources};
use crate::model::{DOCUMENT_ROOTS, Input, Purpose, has_extension};
use crate::settings::Unvalidated;

pub(super) struct DocumentRecorder<'a> {
    recorder: Recorder<'a>,
    path: &'a str,
    bytes: &'a [u8],
    dtd_purpose: OnceLock<Purpose>,
}

impl<'a> DocumentRecorder<'a> {
    pub fn new(sources: &'a Sources, path: &'a str, bytes: &'a [u8]) -> Self {
        Self {
            recorder: Recorder::new(sources, Purpose::Part),
            path,
            bytes,
            dtd_purpose: OnceLock::new(),
        }
    }

    pub fn into_inputs(self) -> Vec<Input> {
        self.recorder.into_inputs()
    }

    fn dtd_purpose(&self) -> Purpose {
        *self.dtd_purpose.get_or_init(|| {
            if self.has_external_grammar() {
                Purpose::Schema
            } else {
                Purpose::Part
            }
        })
    }

    /// Whether its DOCTYPE names a DTD, nothing else gives it a grammar, and it must have one.
    fn has_external_grammar(&self) -> bool {
        let settings = &*self.recorder.sources.settings;
        let uri = uri::from_path(self.path);
        let named = corpus_xml::read_named_schemas(self.bytes, &uri);
        if !settings.options.schemas.is_empty()
            || named.iter().all(|it| it.naming != Naming::Doctype)
            || named.iter().any(|it| it.displaces_doctype())
        {
            return false;
        }
        let root = corpus_xml::read_prolog(self.bytes, &uri).root;
        let name = root.as_ref().map(|(_, name)| name.as_str());
        let collection = settings.collection_with_root(self.path, || name);
        if collection.is_some_and(|it| it.settings().schemas.is_some()) {
            return false;
        }
        let mut lines = (named.iter()).filter(|it| matches!(it.naming, Naming::Instruction(_)));
        // The DTD of a web page or a build file is not worth a download.
        let is_document = collection.is_some()
            || settings.may_be_document(self.path)
                && (lines.clone().next().is_some()
                    || name.is_some_and(|name| DOCUMENT_ROOTS.contains(&name)));
        let unvalidated = Unvalidated {
            root: root.and_then(|(namespace, name)| corpus_xml::root_mistake(&namespace, &name)),
            reason: Some(Code::SchemaUnsupported),
            has_rules: lines.any(|it| it.reference.kind == SchemaKind::Schematron),
        };
        is_document && !settings.tolerates(self.path, &unvalidated)
    }
}

impl Resolver for DocumentRecorder<'_> {
    fn read(&self, uri: &str) -> Result<Arc<[u8]>, ResolveError> {
        self.recorder.read(uri)
    }

    fn by_public_id(&self, public_id: &str) -> Option<String> {
        self.recorder.by_public_id(public_id)
    }

    fn dtd_files(&self) -> Option<&dyn DtdFiles> {
        Some(self)
    }

    fn shared_includes(&self) -> Option<&SharedIncludes> {
        Some(&self.recorder.sources.includes)
    }
}

impl DtdFiles for DocumentRecorder<'_> {
    fn read_declarations(&self, uri: &str) -> Result<Arc<[u8]>, ResolveError> {
        self.recorder.read_for(self.dtd_purpose(), uri)
    }

    fn is_grammar(&self) -> bool {
        self.dtd_purpose() == Purpose::Schema
    }

    fn cache(&self) -> &DtdCache {
        match self.dtd_purpose() {
            Purpose::Schema => &self.recorder.sources.schema_dtds,
            _ => &self.recorder.sources.part_dtds,
        }
    }

    fn recall(&self, request: &Request) {
        let purpose = if request.is_for_declarations {
            self.dtd_purpose()
        } else {
            Purpose::Part
        };
        let sources = self.recorder.sources;
        self.recorder.note(sources.input(purpose, &request.uri));
    }

    /// `schema impact` tries a DTD with the switches that each document sets.
    fn replacement(&self, uris: &[&str]) -> Option<String> {
        let trial = self.recorder.sources.settings.trial.as_ref()?;
        let replaces = trial.replaces.as_deref();
        let is_tried = has_extension(&trial.schema, "dtd")
            && replaces.is_none_or(|old| uris.contains(&old))
            && self.is_grammar();
        is_tried.then(|| trial.schema.clone())
    }
}
