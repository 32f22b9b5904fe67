//! Pairs each document with what it was at the beginning of the period.

use std::collections::{HashMap, HashSet};

use corpus_checks::workflow::History;
use corpus_checks::{ContentId, DocumentStatus, Evaluation};
use serde::Serialize;

use super::links::Links;

/// One version of a document.
#[derive(Clone, Copy)]
pub struct Version<'a> {
    pub status: &'a DocumentStatus,
    /// `None` if it is not well-formed.
    pub history: Option<&'a History>,
    pub content: Option<ContentId>,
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
            content: result.and_then(|result| result.id),
        }
    });
    each.collect()
}

/// What a document that has moved is known by, in the order of trust.
#[derive(PartialEq, Eq, Hash)]
enum Mark<'a> {
    Content(ContentId),
    Id(&'a str),
    FileName(&'a str),
}

impl<'a> Version<'a> {
    fn marks(self) -> impl Iterator<Item = Mark<'a>> {
        let name = self
            .status
            .path
            .rsplit('/')
            .next()
            .filter(|_| self.status.id.is_none());
        [
            self.content.map(Mark::Content),
            self.status.id.as_deref().map(Mark::Id),
            name.map(Mark::FileName),
        ]
        .into_iter()
        .flatten()
    }
}

/// Each document of `now` with its earlier version, and the earlier ones that are gone.
pub fn pair<'a>(now: &[Version<'a>], before: &[Version<'a>]) -> (Vec<Pair<'a>>, Vec<Version<'a>>) {
    let mut unpaired: HashMap<&str, Version<'a>> = before
        .iter()
        .map(|version| (version.status.path.as_str(), *version))
        .collect();
    let mut pairs: Vec<_> = now
        .iter()
        .map(|&now| Pair {
            now,
            before: unpaired.remove(now.status.path.as_str()),
        })
        .collect();
    let gone = || {
        before
            .iter()
            .filter(|version| unpaired.contains_key(version.status.path.as_str()))
    };
    let by_mark: HashMap<Mark<'a>, &Version<'a>> = gone()
        .flat_map(|version| version.marks().map(move |mark| (mark, version)))
        .collect();
    let mut moved = HashSet::new();
    for pair in pairs.iter_mut().filter(|pair| pair.before.is_none()) {
        let mut candidates = pair.now.marks().filter_map(|mark| by_mark.get(&mark));
        pair.before = candidates
            .find(|version| moved.insert(&version.status.path))
            .map(|version| **version);
    }
    let removed = gone()
        .filter(|version| !moved.contains(&version.status.path))
        .copied()
        .collect();
    (pairs, removed)
}
