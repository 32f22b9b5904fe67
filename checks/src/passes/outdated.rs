//! A check of some documents also tells if a schema of theirs is older than its ODD.

use std::sync::Arc;

use super::{Checker, Depth, Prior, by_path, file_pass};
use crate::families::schema::problems;
use crate::model::{FileEntry, FileKind, FileResult};
use crate::settings::Target;

/// The results of the schemas that are older than their ODDs, among those that are not selected
/// themselves but serve a selected document.
pub(super) fn outdated_schemas(
    checker: &Checker,
    results: &[Arc<FileResult>],
    is_selected: &dyn Fn(&str) -> bool,
    prior: &Prior,
) -> Prior {
    let selected = results.iter().filter(|result| is_selected(&result.path));
    let each = problems::usage(selected.map(|result| &**result)).into_keys();
    let entries = each.filter_map(|uri| match checker.rules().locate(&uri) {
        Target::Path(path)
            if !is_selected(&path) && !checker.sources.settings.may_be_document(&path) =>
        {
            let kind = FileKind::File;
            Some(FileEntry { path, kind })
        }
        _ => None,
    });
    let each = entries.map(|it| file_pass::result(checker, &it, Depth::Full, prior.get(&it.path)));
    by_path(
        &each
            .filter(|it| !it.findings.is_empty())
            .collect::<Vec<_>>(),
    )
}
