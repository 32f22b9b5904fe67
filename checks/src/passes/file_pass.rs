//! The per-file pass: which files are read, when an earlier result will do, and how a result ends.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use corpus_finding::{Finding, Severity};
use corpus_xml::uri;
use rayon::prelude::*;

use super::{Checker, document};
use crate::families::file;
use crate::families::schema::stamp;
use crate::model::{
    Fact, FileEntry, FileKind, FileResult, Omitted, Purpose, Space, comparable, decoded_text,
    underline_token, workers,
};

/// Earlier results by path, made under rules with the same digest. Those that still hold are reused.
pub type Prior = HashMap<String, Arc<FileResult>>;

/// Earlier results in any form.
pub(crate) trait Reusable: Sync {
    fn result_for(&self, path: &str) -> Option<&Arc<FileResult>>;
}

impl Reusable for Prior {
    fn result_for(&self, path: &str) -> Option<&Arc<FileResult>> {
        self.get(path)
    }
}

/// Is told how many files are done, and of how many.
pub type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

/// How much is wanted of a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Depth {
    /// Only the identifiers and keys, which the checks of other files need.
    Definitions,
    /// Also each `xml:id` as a target, the pointers and the history.
    Facts,
    /// All checks, if it is a document.
    Full,
    /// All checks, whatever it is.
    AsDocument,
}

impl Depth {
    pub(super) fn omits(self) -> Omitted {
        match self {
            Self::Definitions => Omitted::AllButDefinitions,
            Self::Facts => Omitted::Validation,
            Self::Full | Self::AsDocument => Omitted::Nothing,
        }
    }
}

/// `results` as the prior of a later run.
#[doc(hidden)]
pub fn by_path<'a>(results: impl IntoIterator<Item = &'a Arc<FileResult>>) -> Prior {
    results
        .into_iter()
        .map(|result| (result.path.clone(), result.clone()))
        .collect()
}

/// The results of `entries`, in their order.
pub(crate) fn check_each(
    checker: &Checker,
    entries: &[FileEntry],
    depth: &(dyn Fn(&str) -> Depth + Sync),
    prior: &dyn Reusable,
    progress: Progress<'_>,
) -> Vec<Arc<FileResult>> {
    let done = AtomicUsize::new(0);
    let check = |entry: &FileEntry| {
        let result = result(
            checker,
            entry,
            depth(&entry.path),
            prior.result_for(&entry.path),
        );
        progress(done.fetch_add(1, Ordering::Relaxed) + 1, entries.len());
        result
    };
    // Files differ in size a thousandfold, so the shares of work are kept small.
    workers(|| entries.par_iter().with_max_len(16).map(check).collect())
}

pub(super) fn check_bytes(checker: &Checker, path: &str, bytes: &[u8]) -> FileResult {
    let mut result = FileResult::new(path);
    document::examine(checker, bytes, Depth::AsDocument, &mut result);
    finish(checker, result, Some(bytes))
}

/// The result for a path: `prior` if that still holds, else a new one.
pub(super) fn result(
    checker: &Checker,
    entry: &FileEntry,
    depth: Depth,
    prior: Option<&Arc<FileResult>>,
) -> Arc<FileResult> {
    if let Some(prior) = prior.filter(|prior| still_holds(checker, prior, entry, depth)) {
        return prior.clone();
    }
    let outcome = catch_unwind(AssertUnwindSafe(|| check(checker, entry, depth)));
    Arc::new(outcome.unwrap_or_else(|_| {
        let mut result = FileResult::new(&entry.path);
        result.stop_at(file::internal_error(&entry.path));
        result.document = Some(document::blank(checker.rules().collection_of(&entry.path)));
        result
    }))
}

fn still_holds(checker: &Checker, prior: &FileResult, entry: &FileEntry, depth: Depth) -> bool {
    let is_deep_enough =
        prior.omitted <= depth.omits() && (depth != Depth::AsDocument || prior.document.is_some());
    let follows_link = || {
        prior
            .inputs
            .iter()
            .any(|input| *input.uri == uri::from_path(&entry.path))
    };
    is_deep_enough
        && (entry.kind == FileKind::File || follows_link())
        && prior
            .id
            .is_some_and(|id| checker.snapshot().id(&entry.path) == Some(id))
        && holds_for_same_bytes(checker, prior)
}

/// Whether nothing has changed that `result` depends on, apart from its own file.
pub(super) fn holds_for_same_bytes(checker: &Checker, result: &FileResult) -> bool {
    result.holds_at(checker.now) && result.inputs.iter().all(|input| checker.is_current(input))
}

fn check(checker: &Checker, entry: &FileEntry, depth: Depth) -> FileResult {
    let (rules, path) = (checker.rules(), entry.path.as_str());
    let settings = &*rules.settings;
    let mut result = FileResult::new(path);
    if rules.pointers.resolves_uris() {
        result
            .facts
            .extend(as_target(&comparable(path), entry.kind));
    }
    let may_be_document = depth == Depth::AsDocument || settings.may_be_document(path);
    let is_examined = entry.kind != FileKind::Submodule && (may_be_document || rules.is_read(path));
    let is_checked_whole = entry.kind == FileKind::File && depth.omits() == Omitted::Nothing;
    let may_be_outdated = (is_examined || is_checked_whole) && stamp::may_be_generated(path);
    if let Some(warning) = unentered_folder(checker, entry, may_be_document) {
        result.findings.push(warning);
    } else if is_examined || may_be_outdated {
        if entry.kind == FileKind::Link {
            // The link's target is another path, whose change must reach this result.
            result
                .inputs
                .push(checker.sources.input(Purpose::Part, &uri::from_path(path)));
        }
        match checker.snapshot().read(path, rules.limits().file_size) {
            Ok(content) => {
                result.id = checker.reusable.then(|| content.id());
                if is_examined {
                    document::examine(checker, &content.bytes, depth, &mut result);
                }
                if may_be_outdated {
                    stamp::check_is_current(&content.bytes, &checker.sources, &mut result);
                }
                return finish(checker, result, Some(&content.bytes));
            }
            // If a document needs this schema, it tells that the file cannot be read.
            Err(_) if !is_examined => {}
            Err(error) => {
                rules.pointers.collect_targets(None, settings, &mut result);
                if may_be_document {
                    result.stop_at(file::unreadable(entry, &error));
                    result.document = Some(document::blank(rules.collection_of(path)));
                }
            }
        }
    }
    finish(checker, result, None)
}

/// A pointer may lead to a file, and to each folder that holds one.
pub(super) fn as_target(path: &str, kind: FileKind) -> impl Iterator<Item = Fact<'_>> {
    let folders = path.match_indices('/').map(|(slash, _)| &path[..slash]);
    let folders = folders.chain((kind != FileKind::File).then_some(path));
    let folders = folders.map(|folder| Fact::target(Space::folder(folder), ""));
    folders.chain([Fact::target(Space::FILES, path)])
}

/// The warning for a submodule or a linked folder that may hold documents.
pub(super) fn unentered_folder(
    checker: &Checker,
    entry: &FileEntry,
    may_be_document: bool,
) -> Option<Finding> {
    let (settings, path) = (&checker.rules().settings, &entry.path);
    match entry.kind {
        FileKind::Submodule if settings.may_be_document(&format!("{path}/any.xml")) => {
            Some(file::submodule(path))
        }
        FileKind::Link if !may_be_document && hides_documents(checker, path) => {
            Some(file::linked_folder(path))
        }
        _ => None,
    }
}

/// Whether a link leads to no file, and a collection would have looked for documents below it.
fn hides_documents(checker: &Checker, link: &str) -> bool {
    let below = format!("{link}/any.xml");
    checker.rules().collection_of(&below).is_some() && checker.snapshot().id(link).is_none()
}

/// Gives each finding its range and the severity that the rules want. `bytes` are the file's.
pub(super) fn finish(
    checker: &Checker,
    mut result: FileResult,
    bytes: Option<&[u8]>,
) -> FileResult {
    let (rules, path) = (checker.rules(), result.path.as_str());
    let settings = &*rules.settings;
    let history = result.document.as_ref().map(|document| &document.history);
    let is_lenient = rules
        .workflow_of_result(&result)
        .zip(history)
        .is_some_and(|(workflow, history)| workflow.is_lenient(history));
    let mut texts = HashMap::new();
    let mut underline = |finding: &mut Finding| {
        // A schema's own faults got their ranges when it was loaded, once for all documents.
        if finding.is_about_schema() && finding.place.path != path {
            return;
        }
        underline_token(finding, |file| {
            let read = || match bytes {
                Some(bytes) if file == path => Some(decoded_text(bytes, file)),
                Some(_) => Some(decoded_text(
                    &checker
                        .snapshot()
                        .read(file, rules.limits().file_size)
                        .ok()?
                        .bytes,
                    file,
                )),
                None => None,
            };
            texts.entry(file.to_owned()).or_insert_with(read).clone()
        });
    };
    let complete = |finding: Finding| {
        let mut finding = settings.apply_severity_in(path, finding)?;
        let code = finding.code();
        if is_lenient && finding.is_error() && code.family().is_validation() && !code.stops_check()
        {
            finding.severity = Severity::Warning;
        }
        underline(&mut finding);
        Some(finding.in_document(path))
    };
    result.findings = result.findings.into_iter().filter_map(complete).collect();

    result.gaps.retain(|gap| {
        !gap.is_own_mistake || settings.severity_in(path, &gap.reason) != Some(Severity::Error)
    });
    result.gaps.sort_by_key(|gap| std::cmp::Reverse(gap.extent));
    result.gaps.truncate(1);
    for gap in &mut result.gaps {
        underline(&mut gap.reason);
    }
    result.inputs.sort();
    result.inputs.dedup();
    result.shrink();
    result
}
