//! What changed in documents, for a person to read.

use std::collections::HashSet;
use std::sync::Arc;

use corpus_finding::digest;
use corpus_xml::{Document, Node};
use rayon::prelude::*;
use serde::Serialize;

use crate::compare::changed_documents::{self, Paths};
use crate::compare::content::{ContentChanges, Line, MarkupChange, count_words};
use crate::model::{Snapshot, SnapshotError, workers};
use crate::passes::{Checker, Environment, Selection};

/// What changed in one document. Its strings are not escaped.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct DocumentDiff {
    /// Its path now, or its last path.
    pub path: String,
    /// Its old path, if that was another.
    pub renamed_from: Option<String>,
    /// What became of it.
    #[serde(flatten)]
    pub outcome: Outcome,
    /// Empty unless both versions could be read.
    #[serde(flatten)]
    pub changes: ContentChanges,
    /// Why the comparison may be inexact, as sentences.
    pub notices: Vec<String>,
}

/// What became of a document.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(tag = "state", rename_all = "kebab-case")]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant describes its fields")]
pub enum Outcome {
    /// Both versions were compared.
    Changed,
    /// It is new, and has so many words.
    Added { words: usize },
    /// It is gone, and had so many words.
    Removed { words: usize },
    /// It could not be compared. The `reason` names the file and the line.
    Failed { reason: String },
}

/// What changed between two versions of a corpus.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Differences {
    /// Sorted by path.
    pub documents: Vec<DocumentDiff>,
    /// The documents whose bytes changed, but not their text or markup.
    pub only_layout: Vec<String>,
    /// The changed files that are neither documents nor parts of one.
    pub other_files: Vec<String>,
}

/// Compares documents with those of an older snapshot.
pub struct Differ<'a> {
    old: Checker,
    new: &'a Checker,
}

impl<'a> Differ<'a> {
    /// Both versions are read under the rules of `new`.
    pub fn new(old: Arc<dyn Snapshot>, new: &'a Checker, environment: &Environment) -> Self {
        let old = new.for_older(old, environment);
        Self { old, new }
    }

    /// Compares the documents of `selection`, which may name old paths too.
    pub fn all(&self, selection: &Selection) -> Result<Differences, SnapshotError> {
        let changed = changed_documents::find([&self.old, self.new], selection)?;
        let each = changed.documents.par_iter().map(|it| self.compare(it));
        let mut documents: Vec<DocumentDiff> = workers(|| each.collect());
        documents.sort_by(|one, other| one.path.cmp(&other.path));
        documents.dedup_by(|one, other| one == other);
        let is_unchanged = |document: &mut DocumentDiff| document.is_unchanged();
        let unchanged = documents.extract_if(.., is_unchanged).map(|it| it.path);
        let only_layout = Vec::from_iter(unchanged.filter(|path| !self.has_same_bytes(path)));
        drop_repeats(&mut documents);
        documents.retain(|document| !document.is_unchanged());
        Ok(Differences {
            documents,
            only_layout,
            other_files: changed.other_files,
        })
    }

    /// Compares the document at `path` with the one that was at `old_path`.
    pub fn one(&self, old_path: &str, path: &str) -> DocumentDiff {
        workers(|| self.compare(&[old_path, path].map(|it| Some(it.to_owned()))))
    }

    fn has_same_bytes(&self, path: &str) -> bool {
        let [old, new] = [&self.old, self.new].map(|checker| (&**checker.snapshot(), path));
        crate::model::has_same_content(old, new, self.new.rules().limits().file_size)
    }

    fn compare(&self, [old_path, path]: &Paths) -> DocumentDiff {
        let shown = path.as_ref().or(old_path.as_ref());
        let mut diff = DocumentDiff {
            path: shown.cloned().unwrap_or_default(),
            renamed_from: old_path.clone().filter(|old| Some(old) != shown),
            outcome: Outcome::Changed,
            changes: ContentChanges::default(),
            notices: Vec::new(),
        };
        let new = path.as_ref().map(|path| self.new.parse_at(path));
        let old = old_path
            .as_ref()
            .map(|it| self.read_old(it, &mut diff.notices));
        let words = |document: Result<Document, _>| document.map_or(0, |it| count_words(&it));
        diff.outcome = match (old, new) {
            (Some(old), None) => Outcome::Removed { words: words(old) },
            (_, Some(Err(reason))) | (Some(Err(reason)), _) => Outcome::Failed { reason },
            (None, new) => Outcome::Added {
                words: new.map_or(0, words),
            },
            (Some(Ok(old)), Some(Ok(new))) => {
                let locate = |node: Node<'_>| {
                    let (location, locator) = (node.location(), &self.new.rules().settings.locator);
                    Line {
                        included: locator.included_path(&location, &new),
                        line: location.line,
                    }
                };
                diff.changes = ContentChanges::between(&old, &new, &locate);
                Outcome::Changed
            }
        };
        diff
    }

    /// A fix of the XML is a usual change, so an old version with a fault is read as far as possible.
    fn read_old(&self, path: &str, notices: &mut Vec<String>) -> Result<Document, String> {
        let in_old = |reason| format!("in the old version, {reason}");
        let bytes = self.old.bytes_at(path).map_err(in_old)?;
        let fault = match self.old.parse_file(path, &bytes).0 {
            Ok(document) => return Ok(document),
            Err(fault) => self.old.fault_in_words(fault),
        };
        let recovered = self.old.recover_file(path, &bytes).0;
        if !recovered.is_checkable {
            return Err(in_old(fault));
        }
        notices.push(format!(
            "The old version was not well-formed, so the comparison may be inexact ({fault})."
        ));
        Ok(recovered.document)
    }
}

impl DocumentDiff {
    /// For a document that could not be compared.
    pub fn failed(path: &str, reason: String) -> Self {
        Self {
            path: path.to_owned(),
            renamed_from: None,
            outcome: Outcome::Failed { reason },
            changes: ContentChanges::default(),
            notices: Vec::new(),
        }
    }

    /// Whether there is nothing to tell.
    pub fn is_unchanged(&self) -> bool {
        self.outcome == Outcome::Changed
            && self.changes.is_empty()
            && self.renamed_from.is_none()
            && self.notices.is_empty()
    }
}

/// Leaves a change in an included file only where it is shown first. If that file is a document too, it is shown there.
fn drop_repeats(documents: &mut [DocumentDiff]) {
    let own = HashSet::<String>::from_iter(documents.iter().map(|it| it.path.clone()));
    let mut shown = HashSet::new();
    for document in documents {
        let mut shown_here = Vec::new();
        let mut is_first = |place: &Line, hash: u64| {
            let Some(file) = &place.included else {
                return true;
            };
            shown_here.push(hash);
            !own.contains(file) && !shown.contains(&hash)
        };
        let changes = &mut document.changes;
        changes.text.retain(|it| is_first(&it.place, digest(it)));
        let mut is_first = |it: &MarkupChange| is_first(&it.place, digest(it));
        changes.markup.retain(&mut is_first);
        changes.history.retain(&mut is_first);
        shown.extend(shown_here);
    }
}
