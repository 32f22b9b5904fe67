//! The per-file pass for text that is being typed, and so is often not well-formed.

use std::sync::Arc;

use super::{Checker, Depth, document, file_pass};
use crate::model::{FileEntry, FileKind, FileResult};

/// The result of the file at `path`.
pub(crate) fn check_typed(checker: &Checker, path: &str, depth: Depth) -> Arc<FileResult> {
    let entry = FileEntry {
        path: path.to_owned(),
        kind: FileKind::File,
    };
    file_pass::result(checker, &entry, depth, None)
}

impl Checker {
    /// Whether the content of the file at `path` shows that it is a document.
    pub(crate) fn looks_like_document(&self, path: &str) -> bool {
        let content = self.snapshot().read(path, self.rules().limits().file_size);
        content.is_ok_and(|content| {
            let (parsed, _) = self.parse_file(path, &content.bytes);
            !content.bytes.is_empty() && document::looks_like_document(&parsed, &content.bytes)
        })
    }
}
