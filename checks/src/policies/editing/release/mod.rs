//! The documents that are ready for publication, with all that they need.

mod gathering;
mod verifying;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use corpus_finding::Place;

use crate::model::{ContentId, InputState, Purpose};
use crate::passes::{Checker, Evaluation};

/// The files of a release.
#[derive(Default)]
#[non_exhaustive]
pub struct Release {
    /// The ready documents, sorted by path.
    pub documents: Vec<Released>,
    /// All files, by their paths from the corpus root. A path may begin with `../`.
    pub files: BTreeMap<String, Arc<[u8]>>,
    /// What leads to documents that are not ready.
    pub dangling: BTreeSet<Dangling>,
    /// The linked files that the corpus does not have, each with the first place that names it.
    pub absent: BTreeMap<String, Place>,
}

/// A ready document.
#[non_exhaustive]
pub struct Released {
    /// Relative to the corpus root.
    pub path: String,
    /// Its identifier.
    pub id: Option<String>,
    /// Its title.
    pub title: Option<String>,
    /// Its own bytes, and those of the files that it includes.
    content: Vec<ContentId>,
}

/// How a file needs another.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Need {
    /// It points to it.
    Pointer,
    /// It includes it, and cannot be read without it.
    Inclusion,
    /// One of its rules reads it.
    Lookup,
}

/// A place in a released file that needs a document that is not ready.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Dangling {
    /// Where it is written.
    pub place: Place,
    /// The path of the document that is not ready.
    pub target: String,
    /// What it is.
    pub need: Need,
    /// The pointer as it is written. It is empty if only the check knows of the need.
    pub value: String,
}

/// How the ready documents differ from those of an earlier version. The lists have sorted paths.
#[non_exhaustive]
pub struct Differences {
    /// They were not ready then.
    pub new: Vec<String>,
    /// They, or files that they include, have other bytes.
    pub changed: Vec<String>,
    /// They are no longer ready, or gone.
    pub withdrawn: Vec<String>,
}

impl Released {
    /// The ready documents of `evaluation`, which `checker` made of the whole corpus.
    pub fn all(checker: &Checker, evaluation: &Evaluation) -> Vec<Self> {
        let ready = evaluation
            .status()
            .documents
            .into_iter()
            .filter(|it| it.ready);
        let each = ready.map(|document| {
            let inputs = evaluation
                .result(&document.path)
                .into_iter()
                .flat_map(|it| &it.inputs);
            let parts = inputs.filter_map(|input| match input.state {
                InputState::Found(id) if input.purpose == Purpose::Part => Some(id),
                _ => None,
            });
            let own = checker.snapshot().id(&document.path);
            Self {
                content: own.into_iter().chain(parts).collect(),
                path: document.path,
                id: document.id,
                title: document.title,
            }
        });
        each.collect()
    }
}

impl Release {
    /// Compares its documents with `earlier` ones.
    pub fn differences_from(&self, earlier: &[Released]) -> Differences {
        let [old, new] = [earlier, &self.documents]
            .map(|all| BTreeMap::from_iter(all.iter().map(|it| (&it.path, &it.content))));
        let mut differences = Differences {
            new: Vec::new(),
            changed: Vec::new(),
            withdrawn: Vec::new(),
        };
        for path in BTreeSet::from_iter(old.keys().chain(new.keys()).copied()) {
            match (old.get(path), new.get(path)) {
                (None, _) => differences.new.push(path.clone()),
                (_, None) => differences.withdrawn.push(path.clone()),
                (before, now) if before != now => differences.changed.push(path.clone()),
                _ => {}
            }
        }
        differences
    }
}
