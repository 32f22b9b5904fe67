//! Reads each document of a compilation once, and keeps it for as long as its nodes are in use.

use std::cell::RefCell;
use std::sync::Arc;

use corpus_finding::Code;
use corpus_xml::{Document, FileReference, Limits, Node, ParseOptions, uri};
use rustc_hash::FxHashMap;
use typed_arena::Arena;

use crate::Options;
use crate::budget::Budget;
use crate::markup::trimmed;
use crate::problems::{Problems, Stopped};

/// The documents read so far.
#[derive(Default)]
pub struct Documents {
    by_uri: RefCell<FxHashMap<String, Arc<Document>>>,
    /// Lets a document stay borrowed while others are added.
    lent: Arena<Arc<Document>>,
}

impl Documents {
    fn get(&self, uri: &str) -> Option<&Document> {
        Some(self.lent.alloc(self.by_uri.borrow().get(uri)?.clone()))
    }

    fn keep(&self, document: Arc<Document>) -> &Document {
        self.by_uri
            .borrow_mut()
            .insert(document.uri().to_owned(), document.clone());
        self.lent.alloc(document)
    }
}

pub struct Loader<'a> {
    documents: &'a Documents,
    options: &'a Options<'a>,
    pub limits: &'a Limits,
    pub problems: &'a Problems,
    pub budget: Budget<'a>,
}

impl<'a> Loader<'a> {
    pub fn new(documents: &'a Documents, options: &'a Options<'a>, problems: &'a Problems) -> Self {
        Loader {
            documents,
            options,
            limits: options.limits,
            budget: Budget::new(options.limits, problems),
            problems,
        }
    }

    /// The document in `file`. Messages call it `what`.
    pub fn load(&self, file: &FileReference, what: &str) -> Result<&'a Document, Stopped> {
        let uri = &file.uri;
        if let Some(document) = self.documents.get(uri) {
            return Ok(document);
        }
        let bytes = self.read(file, what)?;
        let options = ParseOptions {
            resolver: self.options.resolver,
            limits: self.limits,
            xinclude: true,
        };
        let document = Document::parse(&bytes, uri, &options)
            .map_err(|fault| self.problems.add(*corpus_xml::as_schema_fault(fault)))?;
        for warning in document.parse_warnings() {
            // A fallback means that some of the declarations are missing.
            if warning.code() == Code::XIncludeFallback {
                self.problems
                    .add(warning.clone().with_code(Code::OddMistake));
            }
        }
        self.budget.spend_on_declarations(&document)?;
        Ok(self.documents.keep(Arc::new(document)))
    }

    /// The RELAX NG document in `file`, converted if it is in the compact syntax.
    pub fn load_grammar(&self, file: &FileReference) -> Result<&'a Document, Stopped> {
        let uri = &file.uri;
        if let Some(document) = self.documents.get(uri) {
            return Ok(document);
        }
        // A file that cannot be read is the fault of the place that names it.
        self.read(file, "the module")?;
        let documents = corpus_relaxng::read_schema_files(uri, self.options.resolver, self.limits)
            .map_err(|faults| {
                faults
                    .into_iter()
                    .fold(Stopped, |_, fault| self.problems.add(fault))
            })?;
        for document in documents {
            self.documents.keep(document);
        }
        self.load(file, "the module")
    }

    fn read(&self, file: &FileReference, what: &str) -> Result<Arc<[u8]>, Stopped> {
        file.read(what, self.options.resolver)
            .map_err(|problem| self.problems.add(*problem))
    }

    /// The URI of the specifications that the `source` of `holder` names, or of the default ones.
    pub fn source_uri(&self, holder: Node) -> String {
        let published =
            match trimmed(holder, "source").and_then(|list| list.split_ascii_whitespace().next()) {
                None => release_uri("current"),
                Some(source) => match source.strip_prefix("tei:") {
                    Some(version) => release_uri(version),
                    None if is_on_tei_site(source) => source.to_owned(),
                    None => return uri::resolve(&holder.base_uri(), source),
                },
            };
        self.options.source.map_or(published, str::to_owned)
    }
}

fn release_uri(version: &str) -> String {
    format!("https://www.tei-c.org/Vault/P5/{version}/xml/tei/odd/p5subset.xml")
}

/// Whether `source` is a release of P5, and not for example one of the site's customizations.
fn is_on_tei_site(source: &str) -> bool {
    let Some((host, path)) = source
        .split_once("://")
        .and_then(|(_, rest)| rest.split_once('/'))
    else {
        return false;
    };
    matches!(host, "tei-c.org" | "www.tei-c.org") && path.contains("p5subset")
}
