//! Whether a file is a document, and if not, why not.

use super::{Checker, Depth, file_pass};
use crate::model::{FileKind, History, SnapshotError, has_extension};

/// What a check of the whole corpus takes a file for.
pub enum Standing {
    /// A document with this history.
    Document(History),
    /// No document, for this reason.
    NoDocument(String),
}

impl Standing {
    pub(super) fn of(checker: &Checker, path: &str) -> Result<Self, SnapshotError> {
        let no = |reason: &str| Ok(Self::NoDocument(reason.to_owned()));
        let files = checker.snapshot().files()?;
        let Some(entry) = files.iter().find(|entry| entry.path == path) else {
            return no(if path.starts_with("../") {
                "it is outside the corpus root"
            } else {
                "git ignores it, or it is in a submodule or a linked folder"
            });
        };
        if let Some(document) = &file_pass::result(checker, entry, Depth::Facts, None).document {
            return Ok(Self::Document(document.history.clone()));
        }
        let collections = &checker.rules().settings.collections;
        if entry.kind == FileKind::Submodule {
            no("it is a submodule")
        } else if let Some(collection) = checker.rules().settings.template_owner(path) {
            let name = &collection.settings().name;
            no(&format!("it is the template of the collection \"{name}\""))
        } else if let Some(collection) = collections
            .iter()
            .find(|collection| collection.files.matches(path))
        {
            let key = if collection.matches(path) {
                "roots"
            } else {
                "exclude"
            };
            no(&format!(
                "the `{key}` of the collection \"{}\" leaves it out",
                collection.settings().name
            ))
        } else if !collections.is_empty() {
            let patterns = collections
                .iter()
                .flat_map(|collection| &collection.settings().files)
                .map(|pattern| pattern.as_str());
            no(&format!(
                "it matches the `files` of no collection ({})",
                patterns.collect::<Vec<_>>().join(", ")
            ))
        } else if has_extension(path, "xml") {
            no("its root is neither <TEI> nor <teiCorpus>, and it names no schema")
        } else {
            no("its name does not end in .xml")
        }
    }
}
