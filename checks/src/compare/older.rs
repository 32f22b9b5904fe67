//! An older version, seen from the new one.

use std::collections::HashMap;
use std::sync::Arc;

use corpus_finding::Finding;

use super::own_rules::OwnRules;
use super::renames::Renames;
use super::witnesses::Witness;
use super::{Version, pairing};
use crate::model::FileResult;

/// What is known of a side apart from its files.
#[derive(Default)]
pub(super) struct Background {
    /// Present if it was accepted under other rules, and is not in the history of the main branch.
    pub own_rules: Option<OwnRules>,
    /// Present if the new version does not build on it.
    pub witness: Option<Witness>,
    /// The real path of each document that was moved together with its collection, by its new path.
    pub relocated: HashMap<String, String>,
}

pub(crate) struct Older {
    pub version: Version,
    pub(super) renames: Renames,
    pub(super) background: Arc<Background>,
    /// For each document that is not well-formed here, its last version that was.
    pub(super) readable: HashMap<String, (FileResult, Arc<[u8]>)>,
}

impl Older {
    pub(super) fn new(version: Version, new: &Version) -> Self {
        Self {
            renames: Renames::find(&version, new),
            version,
            background: Arc::default(),
            readable: HashMap::new(),
        }
    }

    /// The same files as `version` has them, which was checked under its own rules.
    pub fn rechecked(&self, version: Version) -> Self {
        let mut renames = self.renames.clone();
        for (new, old) in &self.background.relocated {
            renames.add(old, new, true);
        }
        Self {
            version,
            renames,
            background: Arc::default(),
            readable: HashMap::new(),
        }
    }

    /// The new and the old path of each document that was surely renamed.
    pub fn renamed(&self) -> impl Iterator<Item = (&str, &str)> {
        let certain = self.renames.iter().filter(|(_, origin)| origin.is_certain);
        let relocated = self.background.relocated.iter();
        let found = certain.map(|(path, origin)| (path, origin.path.as_str()));
        found.chain(relocated.map(|(new, old)| (new.as_str(), old.as_str())))
    }

    /// Whether it was accepted under the rules of the new version, or is in the history of the main branch.
    pub fn is_trusted(&self) -> bool {
        self.background.own_rules.is_none()
    }

    /// Whether it is trusted, or its own rules too had a document at `path` in a collection.
    pub fn has_judged(&self, path: &str) -> bool {
        let own_rules = self.background.own_rules.as_ref();
        own_rules.is_none_or(|own| own.collect(self.real_path(path)))
    }

    /// Whether it is trusted, or its own rules too saw a move from `old` to `new` as leaving the collections.
    pub(super) fn has_judged_departure(&self, old: &str, new: &str) -> bool {
        let own_rules = self.background.own_rules.as_ref();
        own_rules.is_none_or(|own| own.collect(old) && !own.collect(new))
    }

    /// The path that its own commit has for the file that it has at `path`.
    pub(super) fn real_path<'a>(&'a self, path: &'a str) -> &'a str {
        self.background
            .relocated
            .get(path)
            .map_or(path, String::as_str)
    }

    /// This version of the file that is now at `path`.
    pub fn result_for(&self, path: &str) -> Option<&FileResult> {
        self.version.result(self.renames.origin(path)?)
    }

    /// The findings that this version has in the file that is now at `path`.
    pub(super) fn findings_for(&self, path: &str) -> &[Finding] {
        self.renames
            .origin(path)
            .map_or(&[], |old| self.version.findings_of(old))
    }

    /// This version's bytes of the file that is now at `path`.
    pub(super) fn bytes(&self, path: &str) -> Option<Arc<[u8]>> {
        self.version.bytes(self.renames.origin(path)?)
    }

    /// Whether the file that is now at `path` holds what it held here.
    pub(super) fn has_same(&self, path: &str, new: &Version) -> bool {
        let files = self.version.files.as_ref().zip(new.files.as_ref());
        let both = files.zip(self.renames.origin(path));
        both.is_some_and(|((old, new), origin)| old.has_same(origin, new, path))
    }

    /// Whether it is a witness, and a baseline once had what `new` has at `path`.
    pub(super) fn was_taken(&self, path: &str, new: &Version) -> bool {
        let taken = self
            .background
            .witness
            .iter()
            .flat_map(|witness| witness.taken(path));
        taken
            .into_iter()
            .any(|version| new.bytes(path).as_ref() == Some(version))
    }

    /// The findings of this version that `new` no longer has, each with the path of its document here.
    ///
    /// A finding is not fixed by deleting its document, or by keeping that from being checked.
    pub fn fixed<'a>(&'a self, new: &Version) -> Vec<(&'a str, &'a Finding)> {
        let mut fixed = Vec::new();
        for (old_path, before) in &self.version.findings {
            let Some(path) = self.renames.successor(old_path) else {
                continue;
            };
            let result = new.result(path);
            let is_deleted = result.is_none() && self.version.results.contains_key(old_path);
            if is_deleted || result.is_some_and(FileResult::is_malformed) {
                continue;
            }
            let is_unchecked = result.is_some_and(FileResult::is_unchecked);
            let was_looked_for =
                |finding: &Finding| !is_unchecked || finding.code().family().always_runs();
            let paired = before
                .iter()
                .zip(pairing::successors(before, new.findings_of(path)));
            let gone =
                paired.filter(|(finding, partner)| partner.is_none() && was_looked_for(finding));
            fixed.extend(gone.map(|(finding, _)| (old_path.as_str(), finding)));
        }
        fixed
    }
}
