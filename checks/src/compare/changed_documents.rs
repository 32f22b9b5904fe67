//! Which documents differ between two snapshots, and which old document each one used to be.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use memchr::memmem;
use rayon::prelude::*;

use super::Version;
use super::files::Files;
use super::renames::Renames;
use crate::model::{FileKind, FileResult, SnapshotError, file_name, workers};
use crate::passes::{Checker, Depth, Selection, check_file};

/// A document's path in the old snapshot and in the new one. It has at least one of them.
pub(crate) type Paths = [Option<String>; 2];

#[derive(Default)]
pub(crate) struct ChangedDocuments {
    pub documents: Vec<Paths>,
    /// The changed files that are no documents.
    pub other_files: Vec<String>,
}

pub(crate) fn find(
    checkers: [&Checker; 2],
    selection: &Selection,
) -> Result<ChangedDocuments, SnapshotError> {
    let exists = |side: usize, path: &str| {
        let kind = checkers[side].snapshot().kind(path);
        matches!(kind, Ok(Some(FileKind::File | FileKind::Link)))
    };
    let in_both = |path: &String| exists(0, path) && exists(1, path);
    let unmoved = |path: &String| [Some(path.clone()), Some(path.clone())];
    let mut found = ChangedDocuments::default();
    if !selection.files.is_empty()
        && selection.folders.is_empty()
        && selection.files.iter().all(in_both)
    {
        found.documents.extend(selection.files.iter().map(unmoved));
        return Ok(found);
    }

    let mut changed = Files::of(checkers[0]).edited_in(&Files::of(checkers[1]))?;
    let [old, new] = [0, 1].map(|side| {
        let present = changed.par_iter().filter(|path| exists(side, path));
        let each = present.map(|path| check_file(checkers[side], path, Depth::Facts));
        let documents = each.filter(|result| result.document.is_some());
        let documents = workers(|| documents.map(|result| (result, Vec::new())).collect());
        Version::of_documents(documents, checkers[side])
    });
    let renames = Renames::find(&old, &new);
    // A folder that moved together with its collection has no documents under today's rules.
    let gone = changed
        .iter()
        .filter(|path| old.result(path).is_none() && !exists(1, path));
    let mut left_behind: HashMap<_, _> =
        gone.map(|path| (file_name(path), path.as_str())).collect();
    for path in new.results.keys() {
        let origin = renames.origin(path).filter(|origin| exists(0, origin));
        let origin = origin.or_else(|| left_behind.remove(file_name(path)));
        found
            .documents
            .push([origin.map(str::to_owned), Some(path.clone())]);
    }
    for path in old.results.keys() {
        let successor = renames.successor(path);
        if successor.is_none_or(|now| new.result(now).is_none()) {
            let kept = successor.filter(|now| exists(1, now));
            found
                .documents
                .push([Some(path.clone()), kept.map(str::to_owned)]);
        }
    }

    let is_selected = selection.matcher();
    found
        .documents
        .retain(|paths| paths.iter().flatten().any(|path| is_selected(path)));
    let mut listed = BTreeSet::from_iter(found.documents.iter().flatten().flatten().cloned());
    for path in selection
        .files
        .iter()
        .filter(|path| listed.insert((*path).clone()))
    {
        found
            .documents
            .push([0, 1].map(|side| exists(side, path).then(|| path.clone())));
    }
    changed.retain(|path| !listed.contains(path));
    if changed.is_empty() {
        return Ok(found);
    }
    let mut others = checkers[1].snapshot().files()?;
    others.retain(|entry| is_selected(&entry.path) && !listed.contains(&entry.path));
    let readers = others
        .par_iter()
        .filter_map(|entry| with_changed_parts(checkers, &entry.path));
    for reader in workers(|| readers.collect::<Vec<_>>()) {
        found.documents.push(unmoved(&reader.path));
        for input in &reader.inputs {
            corpus_xml::uri::to_path(&input.uri).map(|path| changed.remove(&path));
        }
    }
    found
        .other_files
        .extend(changed.into_iter().filter(|path| is_selected(path)));
    Ok(found)
}

/// The document at `path`, if it includes a file that has changed.
fn with_changed_parts([old, new]: [&Checker; 2], path: &str) -> Option<Arc<FileResult>> {
    if !new.rules().settings.may_be_document(path) {
        return None;
    }
    let bytes = Files::of(new).bytes(path)?;
    // Most documents include nothing and need no parse. The zero is that of UTF-16.
    let signs: [&[u8]; 3] = [b"XInclude", b"<!DOCTYPE", b"\0"];
    let is_link = matches!(new.snapshot().kind(path), Ok(Some(FileKind::Link)));
    if !is_link
        && signs
            .iter()
            .all(|sign| memmem::find(&bytes, sign).is_none())
    {
        return None;
    }
    let result = check_file(new, path, Depth::Facts);
    let has_changed = result.inputs.iter().any(|input| !old.is_current(input));
    (result.document.is_some() && has_changed).then_some(result)
}
