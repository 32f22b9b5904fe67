//! What all files define, include and link to. `refs` and `rename` start from it.
//!
//! Only an outline of each file is kept, so a question parses the few files that can answer it again.

use std::collections::{HashMap, HashSet};

use corpus_finding::digest;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::host::Host;
use super::outline::{Outline, Word};
use crate::families::pointer::links::Targets;
use crate::model::{FileKind, SnapshotError, comparable, workers};
use crate::passes::Checker;

/// The identifiers and links of all files.
pub struct Survey<'c> {
    pub(crate) checker: &'c Checker,
    pub(crate) targets: Targets,
    /// The symbolic links.
    pub(crate) links: Vec<String>,
    /// Sorted by path.
    files: Outlines,
    /// The files that others include.
    parts: HashSet<String>,
    has_news: bool,
}

/// What a later survey under the same rules can start from.
#[derive(Default, Serialize, Deserialize)]
pub struct Outlines(Vec<Outline>);

impl<'c> Survey<'c> {
    /// Parses every file of `checker`.
    pub fn new(checker: &'c Checker) -> Result<Self, SnapshotError> {
        Self::resume(checker, Outlines::default())
    }

    /// Parses only the files for which `earlier` holds no more.
    pub fn resume(checker: &'c Checker, earlier: Outlines) -> Result<Self, SnapshotError> {
        let entries = checker.snapshot().files()?;
        let paths_of = |kind| {
            let of_kind = entries.iter().filter(move |entry| entry.kind == kind);
            of_kind.map(|entry| entry.path.as_str())
        };
        let mut survey = Self {
            checker,
            targets: Targets::default(),
            links: paths_of(FileKind::Link).map(str::to_owned).collect(),
            files: Outlines::default(),
            parts: HashSet::new(),
            has_news: false,
        };
        (survey.targets.files).extend(entries.iter().map(|entry| comparable(&entry.path)));
        let current = earlier
            .0
            .into_par_iter()
            .filter(|it| it.is_current(checker));
        let mut earlier = workers(|| current.map(|it| (it.path.clone(), it)).collect());

        // The keys come first, because they decide how the pointers of other files are read.
        let (xml, others): (Vec<_>, Vec<_>) =
            paths_of(FileKind::File).partition(|path| Host::is_xml(checker, path));
        let (of_keys, documents) =
            (xml.into_iter()).partition(|path| checker.rules().pointers.has_keys_in(path));
        let mut counted = HashSet::new();
        survey.add(of_keys, &mut earlier, &mut counted);
        survey.add(documents, &mut earlier, &mut counted);
        let parsed = survey.files.0.iter().filter(|file| file.is_parsed);
        survey.parts = parsed.flat_map(|file| file.parts.clone()).collect();
        let parts = others.into_iter().filter(|path| survey.is_part(path));
        survey.add(parts.collect(), &mut earlier, &mut counted);

        survey.read_misfits_again();
        (survey.files.0).sort_by(|one, other| one.path.cmp(&other.path));
        Ok(survey)
    }

    /// `counted` has a hash of each address with its place, which several files may include.
    fn add(
        &mut self,
        paths: Vec<&str>,
        earlier: &mut HashMap<String, Outline>,
        counted: &mut HashSet<u64>,
    ) {
        let start = self.files.0.len();
        let mut unknown = Vec::new();
        for path in paths {
            match earlier.remove(path) {
                Some(outline) => self.files.0.push(outline),
                None => unknown.push(path),
            }
        }
        self.has_news |= !unknown.is_empty();
        let each = unknown.par_iter().with_max_len(16);
        let each = each.map(|path| Outline::of(self.checker, path, &self.targets));
        workers(|| self.files.0.par_extend(each));
        for shared in self.files.0[start..].iter().flat_map(|file| &file.shared) {
            if counted.insert(digest(shared)) {
                *self.targets.addresses.entry(shared.0.clone()).or_default() += 1;
            }
        }
    }

    /// A file may have been read before all targets were known, or while they were different.
    fn read_misfits_again(&mut self) {
        let hashes = self.targets.hashes();
        let misfits = self.files.0.par_iter_mut().filter(|it| !it.fits(&hashes));
        let each = misfits.map(|file| *file = Outline::of(self.checker, &file.path, &self.targets));
        self.has_news |= workers(|| each.count()) > 0;
    }

    /// Its outlines, if it had to parse a file for them.
    pub fn news(&self) -> Option<&Outlines> {
        self.has_news.then_some(&self.files)
    }

    /// Whether a well-formed file includes the one at `path`.
    pub(crate) fn is_part(&self, path: &str) -> bool {
        self.parts.contains(path)
    }

    /// The files that could not be read as XML, on their own or as a part of another.
    pub(crate) fn unreadable(&self) -> impl Iterator<Item = &str> {
        let files = self.files.0.iter();
        let unread = files.filter(|file| !file.is_parsed && !self.is_part(&file.path));
        unread.map(|file| file.path.as_str())
    }

    /// What `work` makes of each file, in the order of the paths.
    pub(crate) fn each<T: Send>(&self, work: impl Fn(&Host<'c>) -> T + Sync) -> Vec<T> {
        self.each_if(|_| true, work)
    }

    /// The same for the files that may define `value`.
    pub(crate) fn each_defining<T: Send>(
        &self,
        value: &str,
        work: impl Fn(&Host<'c>) -> T + Sync,
    ) -> Vec<T> {
        let value = Word::new(value);
        self.each_if(|file| file.may_define(value), work)
    }

    /// The same for the file at `path`, and those that include it.
    pub(crate) fn each_holding<T: Send>(
        &self,
        path: &str,
        work: impl Fn(&Host<'c>) -> T + Sync,
    ) -> Vec<T> {
        self.each_if(|file| file.holds(path), work)
    }

    pub(crate) fn each_if<T: Send>(
        &self,
        is_wanted: impl Fn(&Outline) -> bool + Sync,
        work: impl Fn(&Host<'c>) -> T + Sync,
    ) -> Vec<T> {
        let files = self.files.0.par_iter().with_max_len(16);
        let wanted = files.filter(|it| is_wanted(it));
        let results = wanted.filter_map(|it| Some(work(&Host::open(self.checker, &it.path)?)));
        workers(|| results.collect())
    }
}
