//! Checks a whole snapshot again after a change, as a daemon does. Both passes look only at the
//! files that the change can affect.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::between_files::BetweenFiles;
use super::file_pass::holds_for_same_bytes;
use super::index::{Records, Table, WantedFacts, same_results};
use super::{Checker, Depth, Evaluation, Index, Selection, check_each};
use crate::model::{FileEntry, FileResult, Key, Role, SnapshotError};

/// If more than this part of the files is affected, and more than a few, a pass over all of them is quicker.
const AFFECTED_SHARE: usize = 8;
const FEW_FILES: usize = 64;

impl Checker {
    /// Checks all files. `last` is an evaluation of a whole snapshot, under rules with the same digest.
    ///
    /// With `changed`, the paths at which the two snapshots differ, the other files are not even listed.
    #[doc(hidden)]
    pub fn evaluate_after(
        &self,
        last: &Evaluation,
        changed: Option<&[String]>,
    ) -> Result<Evaluation, SnapshotError> {
        let everything = Selection::default();
        let Some(changed) = changed else {
            let entries = everything.entries(&**self.snapshot(), self.rules())?;
            return Evaluation::new(self, &everything, &entries, last, &|_, _| ());
        };
        let mut doubtful = BTreeSet::from_iter(changed.iter().map(String::as_str));
        let mut results = Vec::with_capacity(last.results().len() + changed.len());
        for result in last.results() {
            let holds = result.id.is_some() && holds_for_same_bytes(self, result);
            if holds && !doubtful.contains(result.path.as_str()) {
                results.push(result.clone());
            } else {
                doubtful.insert(&result.path);
            }
        }
        let mut entries = Vec::new();
        for path in doubtful {
            let (kind, path) = (self.snapshot().kind(path)?, path.to_owned());
            entries.extend(kind.map(|kind| FileEntry { path, kind }));
        }
        results.extend(check_each(
            self,
            &entries,
            &|_| Depth::Full,
            last,
            &|_, _| (),
        ));
        // This merges the two sorted halves.
        results.sort_by(|one, other| one.path.cmp(&other.path));
        Evaluation::of_results(self, &everything, results)
    }
}

/// The old and the new result of a path.
type Versions<'a> = [Option<&'a FileResult>; 2];

fn changed_results<'a>(
    last: &'a Evaluation,
    new: &'a Evaluation,
) -> BTreeMap<&'a str, Versions<'a>> {
    let mut changed: BTreeMap<&str, Versions<'_>> = BTreeMap::new();
    for (side, [own, other]) in [[last, new], [new, last]].into_iter().enumerate() {
        let numbers = same_results(own.results(), other.results());
        for (result, _) in (own.results().iter().zip(numbers)).filter(|(_, it)| it.is_none()) {
            changed.entry(&result.path).or_default()[side] = Some(result);
        }
    }
    changed
}

/// The keys of the identifiers of `result`, or else of its targets.
fn defined_keys(result: Option<&FileResult>, of_targets: bool) -> impl Iterator<Item = Key> {
    let defined = result.into_iter().flat_map(|it| it.facts.definitions());
    let wanted = defined.filter(move |(_, fact)| (fact.role == Role::Target) == of_targets);
    wanted.map(|(_, fact)| fact.key())
}

impl Evaluation {
    /// Runs the corpus pass with the help of its outcome for `last`. `index` is that of this evaluation.
    #[doc(hidden)]
    pub fn join_after(&self, last: &Self, index: &Index) {
        let is_too_many = |count| count > FEW_FILES.max(self.results().len() / AFFECTED_SHARE);
        let changed = changed_results(last, self);
        if is_too_many(changed.len()) {
            return;
        }
        let affected = Self::affected_by(&changed, last.between_files(), index);
        if is_too_many(affected.len()) {
            return;
        }
        let results = affected
            .iter()
            .map(|&it| self.results()[it as usize].clone());
        let results = Vec::from_iter(results);
        let Ok(mut outcome) = BetweenFiles::on_demand(&results, &self.rules, |demand| {
            index.cut_down(&WantedFacts {
                defining: &Vec::from_iter(demand.keys.iter().copied()),
                citing: &[],
                spaces: &Vec::from_iter(demand.searched.iter().copied()),
                is_from: &|file| !affected.contains(&file),
            })
        });
        outcome.keep_from(last.between_files(), |path| {
            let place = results.binary_search_by(|it| it.path.as_str().cmp(path));
            place.is_err() && !changed.contains_key(path)
        });
        self.between_files.get_or_init(|| outcome);
    }

    /// The numbers of the files for which the corpus pass may find something else than `last`.
    fn affected_by(
        changed: &BTreeMap<&str, Versions<'_>>,
        last: &BetweenFiles,
        index: &Index,
    ) -> BTreeSet<u32> {
        let (mut identifiers, mut targets) = (Vec::new(), Vec::new());
        for versions in changed.values() {
            // A duplicate names the line of its partner, so an identifier counts even if it has stayed.
            identifiers.extend(versions.iter().flat_map(|it| defined_keys(*it, false)));
            let [then, now] = versions.map(|it| FxHashSet::from_iter(defined_keys(it, true)));
            targets.extend(then.symmetric_difference(&now));
        }
        // Any new or lost target may change what is suggested for a dangling pointer.
        let with_findings = last.found.keys().filter(|_| !targets.is_empty());
        let paths = with_findings.map(String::as_str);
        let paths = paths.chain(changed.keys().copied()).map(Key::of);
        let Ok(mut files) = index.files_in(Table::Paths, paths);
        let Ok(partners) = index.files_in(Table::Definitions, identifiers.into_iter());
        let Ok(citers) = index.files_in(Table::Citations, targets.into_iter());
        files.extend(partners.into_iter().chain(citers));
        files
    }
}
