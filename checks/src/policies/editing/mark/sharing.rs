//! Refuses an entry in an included file if it would also appear in another document.

use std::collections::HashMap;

use corpus_finding::Edit;
use corpus_xml::{Document, Node, ns};
use rayon::prelude::*;

use super::{Marked, Refusal};
use crate::model::workers;
use crate::passes::Checker;

/// The edits of included files by path, each with the number and the path of its document.
type Included<'a> = HashMap<&'a str, Vec<(usize, &'a str, &'a Edit)>>;

/// `paths` are the documents of `outcomes`. The corpus is read only if an included file is to change.
pub(super) fn refuse_shared_files<'a>(
    checker: &Checker,
    paths: impl Iterator<Item = &'a str>,
    outcomes: &mut [Result<Marked, Refusal>],
) {
    let mut included = Included::new();
    for (number, (path, outcome)) in paths.zip(&*outcomes).enumerate() {
        let edits = outcome.iter().flat_map(|marked| &marked.edits);
        for edit in edits.filter(|edit| edit.path != path) {
            let of_file = included.entry(&edit.path).or_default();
            of_file.push((number, path, edit));
        }
    }
    if included.is_empty() {
        return;
    }
    let reasons: Vec<(usize, String)> = match checker.snapshot().files() {
        Ok(files) => workers(|| {
            let each = files.par_iter();
            each.flat_map_iter(|it| shared_with(checker, &it.path, &included))
                .collect()
        }),
        Err(error) => (included.values().flatten())
            .map(|(number, ..)| (*number, error.to_string()))
            .collect(),
    };
    for (number, reason) in reasons.into_iter().rev() {
        outcomes[number] = Err(reason.into());
    }
}

/// The documents whose edits would also change the one at `other`, each with a sentence that says so.
fn shared_with(checker: &Checker, other: &str, included: &Included<'_>) -> Vec<(usize, String)> {
    let settings = &checker.rules().settings;
    if !settings.may_be_document(other) && settings.template_owner(other).is_none() {
        return Vec::new();
    }
    let Ok(bytes) = checker.bytes_at(other) else {
        return Vec::new();
    };
    let (parsed, inputs) = checker.parse_file(other, &bytes);
    let rules = checker.rules();
    let files = rules.paths_of(&inputs).chain([other.to_owned()]);
    let edits = files.filter_map(|file| included.get(&*file)).flatten();
    let mut edits = edits.filter(|(_, path, _)| *path != other).peekable();
    if edits.peek().is_none() {
        return Vec::new();
    }
    // If it is not well-formed, all of each file that it has read counts.
    let pieces = parsed.as_ref().ok().map(|document| {
        let each = own_part(document).into_iter().flat_map(Node::descendants);
        let written = each.filter(|it| it.is_element()).filter_map(|node| {
            let (own, outer) = (node.written()?, node.parent().and_then(Node::written));
            let is_start = own_part(document) == Some(node)
                || outer.is_none_or(|outer| outer.source.uri != own.source.uri);
            is_start.then(|| Some((rules.path_of(&own.source.uri)?, own.range())))?
        });
        Vec::from_iter(written)
    });
    let is_within = |edit: &Edit| {
        let point = edit.range.start;
        pieces.as_ref().is_none_or(|pieces| {
            (pieces.iter())
                .any(|(file, it)| *file == edit.path && it.start < point && point < it.end)
        })
    };
    let reason = |edit: &Edit| {
        let file = &edit.path;
        format!(
            "its entries are in {file}, which is also a part of {other}, so the step would count for both; give each document its own <revisionDesc>"
        )
    };
    let shared = edits.filter(|(.., edit)| is_within(edit));
    Vec::from_iter(shared.map(|(number, _, edit)| (*number, reason(edit))))
}

/// What counts for the history of `document` itself, and not for documents within it.
fn own_part(document: &Document) -> Option<Node<'_>> {
    let root = document.root_element()?;
    let child = |name| root.child_elements().find(|it| it.has_name(ns::TEI, name));
    let header = child("teiHeader")?;
    let has_members = child("TEI").or(child("teiCorpus")).is_some();
    Some(if has_members { header } else { root })
}
