//! Sets each document's status beside the one that it had at the beginning of the period.

use std::collections::HashMap;

use corpus_checks::workflow::History;
use corpus_checks::{DocumentStatus, Evaluation};
use serde::Serialize;

use super::links::Links;

/// One version of a document.
#[derive(Clone, Copy)]
pub struct Version<'a> {
    pub status: &'a DocumentStatus,
    /// `None` if it is not well-formed.
    pub history: Option<&'a History>,
}

/// A document now and, unless it is new, before.
pub struct Pair<'a> {
    pub now: Version<'a>,
    pub before: Option<Version<'a>>,
}

/// A document, as a report names it.
#[derive(Debug, Serialize)]
pub struct Named {
    path: String,
    title: Option<String>,
    link: Option<String>,
}

impl Named {
    pub fn new(document: &DocumentStatus, line: u32, links: &Links) -> Self {
        Self {
            path: document.path.clone(),
            title: document.title.clone(),
            link: links.to(&document.path, line, 1),
        }
    }
}

/// The versions that `evaluation` has of `documents`.
pub fn versions<'a>(
    documents: &[&'a DocumentStatus],
    evaluation: &'a Evaluation,
) -> Vec<Version<'a>> {
    let each = documents.iter().map(|status| {
        let result = evaluation.result(&status.path);
        let document = result
            .and_then(|result| result.document.as_ref())
            .filter(|document| document.parsed);
        Version {
            status,
            history: document.map(|document| &document.history),
        }
    });
    each.collect()
}

/// Each document of `now` with its earlier version, and the earlier ones that are gone.
///
/// `renamed` has the old path of a document by its new one.
pub fn pair<'a>(
    now: &[Version<'a>],
    before: &[Version<'a>],
    renamed: &HashMap<String, String>,
) -> (Vec<Pair<'a>>, Vec<Version<'a>>) {
    let by_path = before
        .iter()
        .map(|version| (&version.status.path, *version));
    let mut unpaired: HashMap<&String, Version<'a>> = by_path.collect();
    let pairs = now.iter().map(|&now| {
        let path = &now.status.path;
        Pair {
            now,
            before: unpaired.remove(renamed.get(path).unwrap_or(path)),
        }
    });
    let pairs = pairs.collect();
    let gone = before
        .iter()
        .filter(|version| unpaired.contains_key(&version.status.path));
    (pairs, gone.copied().collect())
}
