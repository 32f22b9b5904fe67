//! A check of some documents also tells if a schema of theirs is older than its ODD.

use std::sync::Arc;

use super::{Checker, Depth, Prior, file_pass};
use crate::families::schema::{problems, stamp};
use crate::model::{FileEntry, FileKind, FileResult};
use crate::settings::Target;

/// The results of the outdated schemas that serve a selected document but are not selected themselves.
pub(super) fn outdated_schemas(
    checker: &Checker,
    results: &[Arc<FileResult>],
    is_selected: &dyn Fn(&str) -> bool,
) -> Prior {
    let rules = checker.rules();
    let selected = results.iter().filter(|result| is_selected(&result.path));
    let used = problems::usage(selected.map(|result| &**result)).into_keys();
    let each = used.filter_map(|uri| {
        let Target::Path(path) = rules.locate(&uri) else {
            return None;
        };
        let is_document = checker.sources.settings.may_be_document(&path);
        if is_selected(&path) || is_document || !stamp::may_be_generated(&path) {
            return None;
        }
        // A whole result needs the hash of a large file, so it is made only if it has a finding.
        let content = checker.snapshot().read(&path, rules.limits().file_size);
        let mut trial = FileResult::new(&path);
        stamp::check_is_current(&content.ok()?.bytes, &checker.sources, &mut trial);
        trial.findings.first()?;
        let kind = FileKind::File;
        let result = file_pass::result(checker, &FileEntry { path, kind }, Depth::Full, None);
        Some((trial.path, result))
    });
    each.collect()
}
