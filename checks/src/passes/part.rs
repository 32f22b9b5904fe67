//! Checks some documents, at a cost that follows them and not the corpus.
//!
//! Their own checks show which identifiers and targets they need. Only the files that can define
//! those are looked at, and a file is parsed only if a stored index lacks its facts.

use std::sync::Arc;

use rayon::prelude::*;

use super::demand::{Demand, Need};
use super::evaluation::BetweenFiles;
use super::index::{Records, Row, StoredIndex, WantedFacts};
use super::{Checker, Depth, Evaluation, Prior, Progress, Selection, check_each, file_pass};
use crate::families::pointer::dangling;
use crate::model::{
    Definitions, FileEntry, FileKind, FileResult, Purpose, SnapshotError, Space, comparable,
    workers,
};

/// Results of earlier runs under the same rules. They need not be up to date or complete.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Earlier<'a> {
    pub stored: Option<&'a StoredIndex>,
    /// These come first.
    pub recent: &'a Prior,
}

impl Checker {
    /// As [`Checker::evaluate`], but the evaluation has only the results that `selection` asks for.
    /// Beside it come the results of all files that were looked at and are not in the stored index.
    #[doc(hidden)]
    pub fn evaluate_part(
        &self,
        selection: &Selection,
        earlier: Earlier<'_>,
        progress: Progress<'_>,
    ) -> Result<(Evaluation, Vec<Arc<FileResult>>), SnapshotError> {
        let list = || {
            if selection.stands_alone(self.rules()) {
                return Ok(Vec::new());
            }
            self.snapshot().files()
        };
        let check =
            |listed: &[FileEntry]| check_selected(self, selection, listed, earlier, progress);
        // Named files need no listing, so their schemas are compiled while it is made.
        let (listed, selected) = if selection.folders.is_empty() && !selection.is_everything() {
            let (listed, selected) = workers(|| rayon::join(list, || check(&[])));
            (listed?, selected?)
        } else {
            let listed = list()?;
            let selected = check(&listed)?;
            (listed, selected)
        };
        let Selected {
            results,
            mut unstored,
        } = selected;

        let is_selected = selection.matcher();
        let mut others = Others::new(self, earlier, listed, &is_selected);
        let selected = || results.iter().map(|result| &**result);
        let mut demand = Demand::of(selected());
        let between_files = loop {
            let found = others.meet(&demand, progress)?;
            let files = found.iter().chain(&others.read).chain(&results);
            let mut files = Vec::from_iter(files.map(|result| &**result));
            files.sort_by(|a, b| a.path.cmp(&b.path));
            let definitions = Definitions::of_some(files.into_iter(), |fact| demand.needs(fact));
            let facts = selected().flat_map(|result| &result.facts);
            let pointers = facts.filter(|fact| fact.is_pointer());
            let searched = pointers.filter_map(|it| dangling::space_to_search(it, &definitions));
            let searched = Vec::from_iter(searched);
            let outcome = BetweenFiles::new(selected(), &definitions, self.rules());
            if !demand.search(searched.into_iter().chain(definitions.anchors_asked_for())) {
                break outcome;
            }
        };
        unstored.append(&mut others.read);
        let evaluation = Evaluation::of_part(self, selection, results, between_files)?;
        Ok((evaluation, unstored))
    }
}

struct Selected {
    results: Vec<Arc<FileResult>>,
    unstored: Vec<Arc<FileResult>>,
}

fn check_selected(
    checker: &Checker,
    selection: &Selection,
    listed: &[FileEntry],
    earlier: Earlier<'_>,
    progress: Progress<'_>,
) -> Result<Selected, SnapshotError> {
    let is_selected = selection.matcher();
    let mut entries = Vec::from_iter(listed.iter().filter(|it| is_selected(&it.path)).cloned());
    selection.add_named_files(&mut entries, &**checker.snapshot())?;
    let paths = entries.iter().map(|entry| entry.path.as_str());
    let (recent, others): (Vec<_>, Vec<_>) = paths.partition(|it| earlier.recent.contains_key(*it));
    let stored = earlier.stored.map(|it| it.results_for(&others, &[]));
    let stored = stored.transpose()?.unwrap_or_default();
    let recent = recent.into_iter().filter_map(|it| earlier.recent.get(it));
    let prior = file_pass::by_path(recent.chain(&stored));
    let results = check_each(checker, &entries, &selection.depths(), &prior, progress);
    let is_stored = |result: &Arc<FileResult>| {
        let at = stored.binary_search_by(|it| it.path.cmp(&result.path));
        at.is_ok_and(|at| Arc::ptr_eq(&stored[at], result))
    };
    Ok(Selected {
        unstored: results
            .iter()
            .filter(|it| !is_stored(it))
            .cloned()
            .collect(),
        results,
    })
}

/// The files that were not asked for.
struct Others<'a> {
    checker: &'a Checker,
    earlier: Earlier<'a>,
    /// Each with whether it has been looked at.
    entries: Vec<(FileEntry, bool)>,
    stored: Option<StoredFiles>,
    /// The results of those whose facts the stored index lacks.
    read: Vec<Arc<FileResult>>,
}

/// What a stored index has, by the numbers of its files.
struct StoredFiles {
    rows: Vec<Row>,
    /// For each entry its number, unless something that it includes has changed.
    numbers: Vec<Option<usize>>,
    /// Whether the file is needed, and is known to be unchanged.
    is_in_use: Vec<bool>,
}

impl StoredFiles {
    fn new(
        index: &StoredIndex,
        entries: &[(FileEntry, bool)],
        checker: &Checker,
    ) -> Result<Self, SnapshotError> {
        let rows = index.rows()?;
        // What a rule reads with `doc()` cannot change the facts of a file.
        let inputs = index.overview()?.inputs.into_par_iter();
        let changed = inputs.filter(|it| it.purpose != Purpose::Lookup && !checker.is_current(it));
        let outdated = index.readers(&workers(|| changed.collect::<Vec<_>>()))?;
        let mut numbered = rows.iter().enumerate().peekable();
        let numbers = entries.iter().map(|(entry, _)| {
            while numbered.next_if(|(_, row)| row.path < entry.path).is_some() {}
            let (file, _) = numbered.next_if(|(_, row)| row.path == entry.path)?;
            (!outdated.contains(&(file as u32))).then_some(file)
        });
        Ok(Self {
            numbers: numbers.collect(),
            is_in_use: vec![false; rows.len()],
            rows,
        })
    }

    /// The number of the stored result for the `entry` at `position`, if its facts still hold.
    fn current(&self, position: usize, entry: &FileEntry, checker: &Checker) -> Option<usize> {
        let file = self.numbers[position]?;
        let id = self.rows[file].id?;
        let holds = entry.kind == FileKind::File && checker.snapshot().id(&entry.path) == Some(id);
        holds.then_some(file)
    }
}

/// Where the facts of a file come from.
enum Source {
    Stored(usize),
    Read,
}

impl<'a> Others<'a> {
    fn new(
        checker: &'a Checker,
        earlier: Earlier<'a>,
        listed: Vec<FileEntry>,
        is_selected: &dyn Fn(&str) -> bool,
    ) -> Self {
        let others = listed.into_iter().filter(|entry| !is_selected(&entry.path));
        Self {
            checker,
            earlier,
            entries: others.map(|entry| (entry, false)).collect(),
            stored: None,
            read: Vec::new(),
        }
    }

    /// Reads the files that `demand` needs into `self.read`, and gives the facts that need no reading.
    fn meet(
        &mut self,
        demand: &Demand,
        progress: Progress<'_>,
    ) -> Result<Vec<Arc<FileResult>>, SnapshotError> {
        if demand.is_empty() {
            return Ok(Vec::new());
        }
        if let (Some(index), None) = (self.earlier.stored, &self.stored) {
            self.stored = Some(StoredFiles::new(index, &self.entries, self.checker)?);
        }
        let unread = self.sort_out(demand);
        let (depth, prior) = (|_: &str| Depth::Definitions, self.earlier.recent);
        (self.read).extend(check_each(self.checker, &unread, &depth, prior, progress));

        let searched = demand.searched.iter().copied();
        let mut found = match self.earlier.stored.zip(self.stored.as_ref()) {
            // The listing has the paths, and is quicker to read.
            Some((index, files)) => index.cut_down(&WantedFacts {
                defining: &Vec::from_iter(demand.keys.iter().copied()),
                citing: &[],
                spaces: &Vec::from_iter(searched.filter(|space| *space != Space::FILES)),
                is_from: &|file| files.is_in_use.get(file as usize) == Some(&true),
            })?,
            None => Vec::new(),
        };
        found.extend(demand.needs_paths().then(|| self.paths(demand)));
        Ok(found)
    }

    /// Notes which stored results `demand` can use, and gives the files that it needs beside them.
    fn sort_out(&mut self, demand: &Demand) -> Vec<FileEntry> {
        let (checker, stored) = (self.checker, &self.stored);
        let source_of = |(position, (entry, is_seen)): (usize, &mut (FileEntry, bool))| {
            let need = (!*is_seen).then(|| demand.need_of(&entry.path, checker.rules()));
            let need = need.filter(|need| *need != Need::No)?;
            let source = match stored
                .as_ref()
                .and_then(|it| it.current(position, entry, checker))
            {
                Some(file) => Source::Stored(file),
                None if need == Need::AsHost && !may_be_host(checker, &entry.path) => return None,
                None => Source::Read,
            };
            *is_seen = true;
            Some(source)
        };
        let entries = self.entries.par_iter_mut().enumerate().with_max_len(256);
        let sources: Vec<Option<Source>> = workers(|| entries.map(source_of).collect());
        let mut unread = Vec::new();
        for ((entry, _), source) in self.entries.iter().zip(sources) {
            match (source, &mut self.stored) {
                (Some(Source::Stored(file)), Some(stored)) => stored.is_in_use[file] = true,
                (Some(_), _) => unread.push(entry.clone()),
                (None, _) => {}
            }
        }
        unread
    }

    /// The needed files and folders, as the facts of no file.
    fn paths(&self, demand: &Demand) -> Arc<FileResult> {
        let needed = self.entries.par_iter().flat_map_iter(|(entry, _)| {
            let path = comparable(&entry.path);
            Vec::from_iter(file_pass::as_target(&path, entry.kind).filter(|it| demand.needs(it)))
        });
        Arc::new(FileResult {
            facts: workers(|| needed.collect()),
            ..FileResult::default()
        })
    }
}

/// Whether the file at `path` may be a `teiCorpus`, itself or by what it includes.
fn may_be_host(checker: &Checker, path: &str) -> bool {
    let root = checker.sources.root_of(path);
    root.is_none_or(|root| matches!(root.as_str(), "teiCorpus" | "include"))
}
