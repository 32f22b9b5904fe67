//! The per-file pass for text that is being typed, and so is often not well-formed.

use std::sync::Arc;

use corpus_xml::{HalfTags, Recovered};

use super::{Checker, Depth, document, file_pass};
use crate::model::{FileEntry, FileKind, FileResult, Input, Space};

/// The result of the file at `path`, as `check` has it.
pub(crate) fn check_file(checker: &Checker, path: &str, depth: Depth) -> Arc<FileResult> {
    let entry = FileEntry {
        path: path.to_owned(),
        kind: FileKind::File,
    };
    file_pass::result(checker, &entry, depth, None)
}

/// The same, but the checks go on after a fault of the XML, on what the text most likely means.
pub(crate) fn check_typed(checker: &Checker, path: &str, depth: Depth) -> Arc<FileResult> {
    let strict = check_file(checker, path, depth);
    let rules = checker.rules();
    let is_broken_list =
        strict.document.is_none() && !strict.gaps.is_empty() && rules.pointers.has_keys_in(path);
    let content = (strict.is_malformed() || is_broken_list)
        .then(|| checker.snapshot().read(path, rules.limits().file_size));
    let Some(Ok(content)) = content else {
        return strict;
    };
    let (recovered, inputs) = checker.recover_file(path, &content.bytes);
    let mut result = FileResult::clone(&strict);
    result.inputs.extend(inputs);
    result.findings.clear();
    if let Some(collection) = rules.settings.collection_of_result(&strict) {
        (result.findings).extend(rules.identity[collection.index].check_path(path));
    }
    if recovered.is_checkable {
        let document = &recovered.document;
        let facts = strict.facts.iter();
        let of_path = facts.filter(|fact| fact.space == Space::FILES || fact.value.is_empty());
        result.facts = of_path.collect();
        (rules.pointers).collect_targets(Some(document), &rules.settings, &mut result);
        if !is_broken_list {
            let mut summary = document::check_document(checker, document, depth, &mut result);
            summary.parsed = false;
            result.document = Some(summary);
        }
    }
    for fault in recovered.faults {
        result.stop_at(rules.settings.locator.with_paths(fault));
    }
    Arc::new(file_pass::finish(checker, result, Some(&content.bytes)))
}

impl Checker {
    /// As [`Checker::parse_file`], but it reads on after a fault.
    pub(crate) fn recover_file(&self, path: &str, bytes: &[u8]) -> (Recovered, Vec<Input>) {
        let xinclude = self.rules().config().xinclude.unwrap_or(true);
        self.sources.recover(path, bytes, xinclude, HalfTags::Omit)
    }

    /// Whether the content of the file at `path` shows that it is a document.
    pub(crate) fn looks_like_document(&self, path: &str) -> bool {
        let content = self.snapshot().read(path, self.rules().limits().file_size);
        content.is_ok_and(|content| {
            let (parsed, _) = self.parse_file(path, &content.bytes);
            corpus_xml::read_prolog(&content.bytes, path).root.is_some()
                && document::looks_like_document(&parsed, &content.bytes)
        })
    }
}
