//! The handbooks of a corpus: one for each grammar in use.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use corpus_checks::reading::SchemaReading;
use corpus_checks::{Checker, CompileOptions, Evaluation, Finding, SnapshotError, Target};
use corpus_finding::{Code, Family};
use corpus_xml::{Node, NodeId};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::Handbook;
use super::origin::odd_of;
use super::usage::read;

/// A schema that has a handbook.
#[derive(Serialize)]
#[non_exhaustive]
pub struct Book {
    /// The path or URL of the grammar.
    #[serde(rename = "schema")]
    pub name: String,
    /// How many documents use it.
    pub documents: usize,
    /// The URIs that name the grammar.
    #[serde(skip)]
    uris: Vec<Arc<str>>,
    /// The URI of the ODD that it was generated from, and how that was compiled.
    #[serde(skip)]
    odd: Option<(String, CompileOptions)>,
    #[serde(skip)]
    options: CompileOptions,
    /// The anchor of each element, by its namespace and its local name.
    #[serde(skip)]
    anchors: OnceLock<FxHashMap<(String, String), String>>,
}

/// The books of a corpus, the most used first.
#[derive(Default)]
#[non_exhaustive]
pub struct Shelf {
    pub books: Vec<Book>,
}

/// The page of an element that a finding is about.
#[derive(Clone, Serialize)]
#[non_exhaustive]
pub struct ElementLink {
    pub element: String,
    /// The name of the book.
    pub schema: String,
    pub anchor: String,
}

impl Book {
    /// The book of the ODD or grammar at `uri`, and of nothing else.
    pub fn at(uri: &str, options: CompileOptions, checker: &Checker) -> Self {
        Self {
            name: name_of(uri, checker),
            documents: 0,
            uris: vec![uri.into()],
            odd: None,
            options,
            anchors: OnceLock::new(),
        }
    }

    /// The language that was asked for.
    pub fn language(&self) -> Option<&str> {
        self.options.language.as_deref()
    }

    /// Lends `work` the ODD, with its name, if that is known and compiles. Otherwise it gets the grammar.
    pub fn read<T>(
        &self,
        checker: &Checker,
        work: impl Fn(&str, SchemaReading<'_>) -> T,
    ) -> Result<T, Vec<Finding>> {
        let read = |uri: &str, options: &CompileOptions| {
            checker.read_schema(uri, options, |it| work(&name_of(uri, checker), it))
        };
        match self.odd.as_ref().map(|(uri, options)| read(uri, options)) {
            Some(Ok(outcome)) => Ok(outcome),
            _ => read(&self.uris[0], &self.options),
        }
    }

    /// The files that use the schema or a grammar made from it, and those whose schemas are not known.
    /// `None` if no file is known to use it.
    pub(super) fn documents(
        &self,
        handbook: &Handbook<'_>,
        checker: &Checker,
    ) -> Result<Option<Vec<String>>, SnapshotError> {
        // An ODD may have several schemas. Without a choice, the first is used.
        let is_same_schema = |ident: Option<&str>| {
            let Some(own) = handbook.schema_spec.filter(|_| self.odd.is_none()) else {
                return true;
            };
            match ident {
                Some(ident) => own.attribute("ident").map(str::trim) == Some(ident),
                None => corpus_odd::schema_specs(own.document()).next() == Some(own),
            }
        };
        let is_named = |uri: &str| name_of(uri, checker) == self.name;
        let mut answers = FxHashMap::<Arc<str>, bool>::default();
        let mut is_this = |grammar: &Arc<str>| {
            *answers.entry(grammar.clone()).or_insert_with(|| {
                let is_made_of_it = |(odd, options): (String, CompileOptions)| {
                    is_named(&odd) && is_same_schema(options.ident.as_deref())
                };
                is_named(grammar) && is_same_schema(None)
                    || odd_of(grammar, checker).is_some_and(is_made_of_it)
            })
        };
        let mut users = checker.grammar_users()?;
        users.retain(|user| {
            user.grammars
                .as_ref()
                .is_none_or(|all| all.iter().any(&mut is_this))
        });
        let is_used = users.iter().any(|user| user.grammars.is_some());
        let mut paths = Vec::from_iter(users.into_iter().map(|user| user.path));
        paths.sort();
        Ok(is_used.then_some(paths))
    }

    fn link(&self, element: Node<'_>, checker: &Checker) -> Option<ElementLink> {
        let anchors = self.anchors.get_or_init(|| {
            let anchors = self.read(checker, |_, reading| {
                let handbook = Handbook::of(&reading, None);
                let each = handbook
                    .elements()
                    .into_iter()
                    .map(|((namespace, local), id)| {
                        (
                            (namespace.to_owned(), local.to_owned()),
                            handbook.entries[id].anchor.clone(),
                        )
                    });
                each.collect()
            });
            anchors.unwrap_or_default()
        });
        let name = (
            element.namespace().to_owned(),
            element.local_name().to_owned(),
        );
        Some(ElementLink {
            anchor: anchors.get(&name)?.clone(),
            element: name.1,
            schema: self.name.clone(),
        })
    }
}

impl Shelf {
    /// A book for each ODD and RELAX NG grammar that was loaded for `evaluation`. Nothing is compiled.
    pub fn of(checker: &Checker, evaluation: &Evaluation) -> Self {
        let mut counts = BTreeMap::<&Arc<str>, usize>::new();
        let documents = evaluation.documents().flat_map(|result| &result.document);
        for schema in documents.flat_map(|document| &document.schemas) {
            if schema.grammar && schema.loaded {
                *counts.entry(&schema.uri).or_default() += 1;
            }
        }
        let mut books = Vec::<Book>::new();
        for (uri, documents) in counts
            .into_iter()
            .filter(|(uri, _)| checker.can_read_schema(uri))
        {
            let book = Book {
                documents,
                odd: odd_of(uri, checker),
                ..Book::at(uri, CompileOptions::default(), checker)
            };
            match books.iter_mut().find(|known| known.name == book.name) {
                Some(known) => {
                    known.documents += documents;
                    known.uris.push(uri.clone());
                }
                None => books.push(book),
            }
        }
        books.sort_by(|one, other| (other.documents, &one.name).cmp(&(one.documents, &other.name)));
        Self { books }
    }

    pub fn book(&self, name: &str) -> Option<&Book> {
        self.books.iter().find(|book| book.name == name)
    }

    /// The book with this name. Without a name, the most used one.
    pub fn chosen(&self, name: Option<&str>) -> Option<&Book> {
        name.map_or(self.books.first(), |name| self.book(name))
    }

    /// For each of the `findings` of the document at `path`, the pages that explain it.
    pub fn links(
        &self,
        checker: &Checker,
        evaluation: &Evaluation,
        path: &str,
        findings: &[&Finding],
    ) -> Vec<Vec<ElementLink>> {
        let summary = evaluation
            .result(path)
            .and_then(|result| result.document.as_ref());
        let schemas = || {
            summary
                .into_iter()
                .flat_map(|it| &it.schemas)
                .filter(|it| it.grammar)
        };
        let is_used = |book: &&Book| schemas().any(|schema| book.uris.contains(&schema.uri));
        let books = Vec::from_iter(self.books.iter().filter(is_used));
        let is_explained = |finding: &Finding| finding.code().family() == Family::RelaxNg;
        if books.is_empty() || !findings.iter().any(|it| is_explained(it)) {
            return Vec::new();
        }
        let Ok(document) = read(checker, path) else {
            return Vec::new();
        };
        let each = findings.iter().map(|finding| {
            let index = finding.node.map(|index| index as usize);
            let index = index.filter(|&it| it < document.node_count() && is_explained(finding));
            let node = index.map(|index| document.node(NodeId::from_index(index)));
            let around = node
                .into_iter()
                .flat_map(|it| std::iter::once(it).chain(it.ancestors()));
            // The parent's page tells what is allowed in the place of an element.
            let count = if finding.code() == Code::ElementNotAllowed {
                2
            } else {
                1
            };
            let elements = around.filter(|it| it.is_element()).take(count);
            let link = |element| books.iter().find_map(|book| book.link(element, checker));
            let mut links = Vec::from_iter(elements.filter_map(link));
            links.dedup_by(|one, other| one.anchor == other.anchor);
            links
        });
        each.collect()
    }
}

/// The path of the file that stands for `uri`, or else its URL. A pinned copy goes by its URL.
fn name_of(uri: &str, checker: &Checker) -> String {
    match checker.rules().locate(uri) {
        Target::Path(path) | Target::HostPath(path) => path,
        Target::Pinned(_) | Target::Remote(_) => uri.to_owned(),
    }
}
