//! Gets the facts that some documents need from the other files: from a stored index, or else by reading them.

use std::sync::Arc;

use rayon::prelude::*;

use super::demand::{Demand, Need};
use super::index::{Records, Row, StoredIndex, WantedFacts};
use super::{Checker, Depth, Earlier, Prior, Progress, by_path, check_each, file_pass};
use crate::model::{
    FileEntry, FileKind, FileResult, Omitted, Purpose, SnapshotError, Space, comparable, workers,
};

/// The files that were not asked for.
pub(super) struct Others<'a> {
    checker: &'a Checker,
    earlier: Earlier<'a>,
    /// Sorted by path.
    files: Vec<Other>,
    /// Those of the stored index, once it is needed.
    rows: Option<Vec<Row>>,
    /// The results of the files whose facts the stored index lacks.
    pub read: Prior,
}

struct Other {
    entry: FileEntry,
    /// Its number in the stored index, unless something that it includes has changed.
    number: Option<usize>,
    source: Option<Source>,
}

/// Where the facts of a needed file come from.
#[derive(Clone, Copy)]
enum Source {
    Stored(Omitted),
    Unread(Depth),
    Read(Omitted),
}

impl Other {
    /// Finds a source for what is needed of this file, unless it has one.
    fn meet(&mut self, need: Need, rows: &[Row], checker: &Checker) {
        let depth = match need {
            Need::No => return,
            Need::AsHost | Need::Keys => Depth::Definitions,
            Need::Anchors => Depth::Facts,
        };
        if let Some(Source::Stored(omitted) | Source::Read(omitted)) = self.source
            && omitted <= depth.omits()
        {
            return;
        }
        let FileEntry { path, kind } = &self.entry;
        let holds = |row: &&Row| {
            *kind == FileKind::File
                && row.omitted <= depth.omits()
                && row
                    .id
                    .is_some_and(|id| checker.snapshot().id(path) == Some(id))
        };
        self.source = match self.number.map(|number| &rows[number]).filter(holds) {
            Some(row) => Some(Source::Stored(row.omitted)),
            None if need == Need::AsHost && !may_be_host(checker, path) => None,
            None => Some(Source::Unread(depth)),
        };
    }
}

/// Whether the file at `path` may be a `teiCorpus`, itself or by what it includes.
fn may_be_host(checker: &Checker, path: &str) -> bool {
    let root = checker.sources.root_of(path);
    root.is_none_or(|root| matches!(root.as_str(), "teiCorpus" | "include"))
}

impl<'a> Others<'a> {
    pub fn new(
        checker: &'a Checker,
        earlier: Earlier<'a>,
        listed: Vec<FileEntry>,
        is_selected: &dyn Fn(&str) -> bool,
    ) -> Self {
        let others = listed.into_iter().filter(|entry| !is_selected(&entry.path));
        let files = others.map(|entry| Other {
            entry,
            number: None,
            source: None,
        });
        Self {
            checker,
            earlier,
            files: files.collect(),
            rows: None,
            read: Prior::new(),
        }
    }

    /// Reads the files that `demand` needs into `self.read`, and gives the facts that need no reading.
    pub fn meet(
        &mut self,
        demand: &Demand,
        progress: Progress<'_>,
    ) -> Result<Vec<Arc<FileResult>>, SnapshotError> {
        if demand.is_empty() {
            return Ok(Vec::new());
        }
        if let (Some(index), None) = (self.earlier.stored, &self.rows) {
            self.number_files(index)?;
        }
        let (checker, rows) = (self.checker, self.rows.as_deref().unwrap_or_default());
        let need_of = |file: &Other| demand.need_of(&file.entry.path, checker.rules());
        let files = self.files.par_iter_mut().with_max_len(256);
        workers(|| files.for_each(|file| file.meet(need_of(file), rows, checker)));
        for depth in [Depth::Definitions, Depth::Facts] {
            self.read_unread(depth, progress);
        }
        let mut found = self.stored_facts(demand)?;
        if demand.needs_paths() {
            found.extend(self.paths(demand));
        }
        Ok(found)
    }

    fn number_files(&mut self, index: &StoredIndex) -> Result<(), SnapshotError> {
        let (rows, checker) = (self.rows.insert(index.rows()?), self.checker);
        // What a rule reads with `doc()` cannot change the facts of a file.
        let inputs = index.overview()?.inputs.into_par_iter();
        let changed = inputs.filter(|it| it.purpose != Purpose::Lookup && !checker.is_current(it));
        let outdated = index.readers(&workers(|| changed.collect::<Vec<_>>()))?;
        let mut rows = rows.iter().enumerate().peekable();
        for Other { entry, number, .. } in &mut self.files {
            while rows.next_if(|(_, row)| row.path < entry.path).is_some() {}
            let found = rows.next_if(|(_, row)| row.path == entry.path);
            *number = (found.map(|it| it.0)).filter(|it| !outdated.contains(&(*it as u32)));
        }
        Ok(())
    }

    fn read_unread(&mut self, depth: Depth, progress: Progress<'_>) {
        let mut entries = Vec::new();
        for file in &mut self.files {
            if matches!(file.source, Some(Source::Unread(wanted)) if wanted == depth) {
                file.source = Some(Source::Read(depth.omits()));
                entries.push(file.entry.clone());
            }
        }
        let results = check_each(
            self.checker,
            &entries,
            &|_| depth,
            self.earlier.recent,
            progress,
        );
        self.read.extend(by_path(&results));
    }

    fn stored_facts(&self, demand: &Demand) -> Result<Vec<Arc<FileResult>>, SnapshotError> {
        let Some((index, rows)) = self.earlier.stored.zip(self.rows.as_ref()) else {
            return Ok(Vec::new());
        };
        let mut is_in_use = vec![false; rows.len()];
        for file in &self.files {
            if let (Some(number), Some(Source::Stored(_))) = (file.number, file.source) {
                is_in_use[number] = true;
            }
        }
        // The listing has the paths, and is quicker to read.
        let searched = demand.searched.iter().filter(|it| **it != Space::FILES);
        index.cut_down(&WantedFacts {
            defining: &Vec::from_iter(demand.keys.iter().copied()),
            citing: &[],
            spaces: &Vec::from_iter(searched.copied()),
            is_from: &|file| is_in_use.get(file as usize) == Some(&true),
        })
    }

    /// The needed files and folders, as the facts of no file.
    fn paths(&self, demand: &Demand) -> Vec<Arc<FileResult>> {
        let of_some = |files: &[Other]| {
            let mut result = FileResult::default();
            for Other { entry, .. } in files {
                let path = comparable(&entry.path);
                let facts = file_pass::as_target(&path, entry.kind);
                result.facts.extend(facts.filter(|it| demand.needs(it)));
            }
            Arc::new(result)
        };
        workers(|| self.files.par_chunks(1024).map(of_some).collect())
    }
}
