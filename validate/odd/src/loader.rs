//! Reads each document of a compilation once, and keeps it for as long as its nodes are in use.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use corpus_finding::Code;
use corpus_xml::{Document, FileReference, Limits, Node, NodeId, ParseOptions};
use rustc_hash::FxHashMap;
use typed_arena::Arena;

use crate::budget::Budget;
use crate::pointers::is_prefix_definition;
use crate::problems::{Problems, Stopped};
use crate::{Dialect, Options, Wanted};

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
    pub dialect: Dialect,
    pub wanted: Wanted<'a>,
    /// By the URI of their document.
    prefix_definitions: RefCell<FxHashMap<String, Rc<[NodeId]>>>,
}

impl<'a> Loader<'a> {
    pub fn new(
        documents: &'a Documents,
        options: &'a Options<'a>,
        dialect: Dialect,
        problems: &'a Problems,
    ) -> Self {
        Loader {
            documents,
            options,
            limits: options.limits,
            budget: Budget::new(options.limits, problems),
            problems,
            dialect,
            wanted: Wanted::default(),
            prefix_definitions: RefCell::default(),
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

    /// What stands for the releases on the TEI's web site.
    pub fn default_source(&self) -> Option<&'a str> {
        self.options.source
    }

    pub fn prefix_definitions(&self, document: &Document) -> Rc<[NodeId]> {
        let mut known = self.prefix_definitions.borrow_mut();
        let found = known.entry(document.uri().to_owned()).or_insert_with(|| {
            let nodes = document.root().descendants();
            let definitions = nodes.filter(|node| is_prefix_definition(*node));
            definitions.map(Node::id).collect()
        });
        found.clone()
    }
}
