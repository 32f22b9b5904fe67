//! Runs one XPath on every document, and hands on the results in the order of their paths.

mod document;
mod ordered;

use std::collections::{HashMap, HashSet};
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};

use corpus_finding::{Finding, Place, digest};
use corpus_xml::ns;
use corpus_xpath::{Program, Query};

use self::document::Scope;
use super::{Checker, Selection};
use crate::families::file;
use crate::model::FileEntry;
use crate::rules::Rules;
use crate::settings::Compiler;

/// A compiled XPath, in which names without a prefix are TEI's.
pub struct Search {
    program: Program,
    query: Query,
    repeats_included: bool,
}

/// Why an XPath cannot be compiled.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct XPathMistake {
    /// What is wrong.
    pub message: String,
    /// The byte of the XPath at which it was noticed.
    pub offset: usize,
}

/// One result.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Match {
    /// The node, or the node that the value was computed from, or else the root element.
    pub place: Place,
    /// White space is normalized, except in attributes and computed values.
    pub value: String,
}

/// What one file gave.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Searched {
    /// Relative to the corpus root.
    pub path: String,
    /// Whether it is a document, and not a folder that was left out.
    pub is_document: bool,
    /// In the order that the XPath gives them.
    pub matches: Vec<Match>,
    /// Why it was not searched, with the place of the cause.
    pub failure: Option<(Place, String)>,
}

impl Searched {
    fn failed(path: &str, is_document: bool, cause: &Finding) -> Self {
        Self {
            path: path.to_owned(),
            is_document,
            matches: Vec::new(),
            failure: Some((cause.place.clone(), cause.full_message().into_owned())),
        }
    }

    fn memory(&self) -> usize {
        let each = self.matches.iter();
        each.map(|it| size_of::<Match>() + it.place.path.len() + it.value.len())
            .sum()
    }
}

impl Search {
    /// Compiles `xpath` with the namespaces and limits of `rules`.
    pub fn compile(xpath: &str, rules: &Rules) -> Result<Self, XPathMistake> {
        let context = Compiler::new(rules.config(), rules.limits()).reading_context(ns::TEI);
        let mut program = Program::default();
        let query = program.compile_with_origins(xpath, &context);
        let query = query.map_err(|error| XPathMistake {
            message: match error.suggestion(xpath) {
                Some(suggestion) => format!("{error}; {suggestion}"),
                None => error.to_string(),
            },
            offset: error.offset,
        })?;
        Ok(Self {
            program,
            query,
            repeats_included: false,
        })
    }

    /// Gives a result in an included file for each document that includes it, and not only once.
    #[must_use]
    pub fn repeating_included(self, repeats_included: bool) -> Self {
        Self {
            repeats_included,
            ..self
        }
    }

    /// Searches the documents of `selection` on all cores, and loads no schema. `each` gets them one
    /// at a time, while later ones are still being read. An error of it ends the search.
    pub fn run(
        &self,
        checker: &Checker,
        selection: &Selection,
        mut each: impl FnMut(Searched) -> io::Result<()> + Send,
    ) -> io::Result<()> {
        let scope = Scope::new(checker, selection).map_err(io::Error::other)?;
        let search = |entry: &FileEntry| {
            let outcome = catch_unwind(AssertUnwindSafe(|| scope.search(self, entry)));
            outcome.unwrap_or_else(|_| {
                let cause = file::internal_error(&entry.path);
                Some(Searched::failed(&entry.path, true, &cause))
            })
        };
        let memory = |searched: &Option<Searched>| searched.as_ref().map_or(0, Searched::memory);
        let mut seen = HashSet::new();
        ordered::for_each(&scope.entries, search, memory, |searched| {
            let Some(mut searched) = searched else {
                return Ok(());
            };
            if !self.repeats_included {
                drop_seen(&mut searched, &mut seen);
            }
            each(searched)
        })
    }
}

/// Gives each match of one document a key. Equal matches, as from `tokenize()`, get different ones.
#[derive(Default)]
struct Keys(HashMap<u64, u32>);

impl Keys {
    fn next(&mut self, found: &Match) -> (u64, u32) {
        let hash = digest((&found.place, &found.value));
        let repeats = self.0.entry(hash).or_default();
        *repeats += 1;
        (hash, *repeats)
    }
}

/// Drops the matches in other files that an earlier document gave. Only those are remembered.
fn drop_seen(searched: &mut Searched, seen: &mut HashSet<(u64, u32)>) {
    let mut keys = Keys::default();
    let Searched { path, matches, .. } = searched;
    matches.retain(|found| found.place.path == *path || seen.insert(keys.next(found)));
}
