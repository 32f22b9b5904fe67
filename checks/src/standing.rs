//! Whether a file is a document, and if not, why not.

use crate::checker::{Checker, Depth};
use crate::snapshot::{FileKind, SnapshotError, has_extension};
use crate::workflow::History;

/// What a check of the whole corpus takes a file for.
pub enum Standing {
    /// A document with this history.
    Document(History),
    /// No document, for this reason.
    NoDocument(String),
}

impl Checker {
    /// What the file at `path` is to the corpus. No schema is loaded.
    pub fn standing(&self, path: &str) -> Result<Standing, SnapshotError> {
        let no = |reason: &str| Ok(Standing::NoDocument(reason.to_owned()));
        let files = self.snapshot().files()?;
        let Some(entry) = files.iter().find(|entry| entry.path == path) else {
            return no(if path.starts_with("../") {
                "it lies outside the corpus root"
            } else {
                "git ignores it, or it lies in a submodule or a linked folder"
            });
        };
        if let Some(document) = &self.result(entry, Depth::Facts, None).document {
            return Ok(Standing::Document(document.history.clone()));
        }
        let collections = &self.rules().collections;
        if entry.kind == FileKind::Submodule {
            no("it is a submodule")
        } else if let Some(collection) = collections
            .iter()
            .find(|collection| collection.files.matches(path))
        {
            no(&format!(
                "the `exclude` of the collection \"{}\" leaves it out",
                collection.settings.name
            ))
        } else if !collections.is_empty() {
            let patterns = collections
                .iter()
                .flat_map(|collection| &collection.settings.files)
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
