//! Reads a stored index, a page at a time.

use std::any::Any;
use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use rayon::prelude::*;
use serde::de::DeserializeOwned;

use super::pages::{
    Directory, FACTS_IN_PAGE, FILES_IN_GROUP, Group, Page, PageReader, Rest, Row, damaged,
};
use super::tables::Table;
use super::{Answer, Overview, Query, ReadAt, Records};
use crate::model::{
    ContentId, Facts, FileResult, Key, Slot, SnapshotError, TableEntry, lock, with_key, workers,
};
use crate::passes::Checker;

type Read<T> = Result<T, SnapshotError>;

/// Results in a file that [`super::write_index`] wrote. Damage shows as an error, never as an answer.
#[doc(hidden)]
pub struct StoredIndex {
    reader: PageReader,
    directory: Directory,
    decoded: Mutex<HashMap<Page, Arc<dyn Any + Send + Sync>>>,
}

/// Where the result of one file is.
struct Located<'a> {
    group: &'a Group,
    rows: Arc<Vec<Row>>,
    position: usize,
}

impl Located<'_> {
    fn row(&self) -> &Row {
        &self.rows[self.position]
    }

    /// The numbers of its facts within its group.
    fn facts(&self) -> Range<usize> {
        let start: usize = self.rows[..self.position].iter().map(|it| it.facts).sum();
        start..start + self.row().facts
    }
}

fn joined(row: Row, rest: Rest, facts: Facts) -> Arc<FileResult> {
    Arc::new(FileResult {
        path: row.path,
        id: row.id,
        inputs: rest.inputs,
        expires: rest.expires,
        holds_from: rest.holds_from,
        gaps: rest.gaps,
        omitted: row.omitted,
        findings: rest.findings,
        facts,
        document: rest.document,
    })
}

impl StoredIndex {
    /// The index in a file of `size` bytes, if it was made under the rules with this digest.
    pub fn open(digest: u64, size: u64, read_at: ReadAt) -> Option<Self> {
        let reader = PageReader { read_at, digest };
        Some(Self {
            directory: reader.directory(size)?,
            reader,
            decoded: Mutex::default(),
        })
    }

    /// The git tree of which it has every result, if they all hold at the time of `checker`.
    pub fn tree_for(&self, checker: &Checker) -> Option<ContentId> {
        let Directory { tree, period, .. } = &self.directory;
        tree.filter(|_| period.contains(&checker.now))
    }

    /// How many results depend on something that would read differently for `checker`.
    pub fn count_outdated(&self, checker: &Checker) -> Read<usize> {
        let mut inputs = self.overview()?.inputs;
        inputs.retain(|input| !checker.is_current(input));
        Ok(self.readers(&inputs)?.len())
    }

    /// The reply to `query`.
    pub fn answer(&self, query: &Query) -> Read<Answer> {
        self.reply(query)
    }

    /// Every result, sorted by path.
    pub fn results(&self) -> Read<Vec<Arc<FileResult>>> {
        self.of_each_group(|group| {
            let rows: Vec<Row> = self.reader.read(group.rows)?;
            let rests: Vec<Rest> = self.reader.read(group.rests)?;
            let pages = group.facts.par_iter().map(|page| self.reader.read(*page));
            let pages = pages.collect::<Read<Vec<Vec<Facts>>>>()?;
            let mut pieces = pages.into_iter().flatten();
            let results = rows.into_iter().zip(rests).map(|(row, rest)| {
                let (mut own, mut count) = (Vec::new(), 0);
                while count < row.facts {
                    let piece = pieces.next().ok_or_else(damaged)?;
                    count += piece.len();
                    own.push(piece);
                }
                Ok(joined(row, rest, Facts::joined(own)))
            });
            results.collect()
        })
    }

    /// The path and id of every result, sorted by path.
    pub(crate) fn rows(&self) -> Read<Vec<Row>> {
        self.of_each_group(|group| self.reader.read(group.rows))
    }

    fn of_each_group<T: Send>(&self, read: impl Fn(&Group) -> Read<Vec<T>> + Sync) -> Read<Vec<T>> {
        let groups = self.directory.groups.par_iter();
        let each: Vec<Vec<T>> = workers(|| groups.map(&read).collect::<Read<_>>())?;
        Ok(each.into_iter().flatten().collect())
    }

    /// A page that is decoded only once.
    fn page<T: DeserializeOwned + Send + Sync + 'static>(&self, page: Page) -> Read<Arc<T>> {
        let mut decoded = lock(&self.decoded);
        if let Some(known) = decoded.get(&page) {
            return known.clone().downcast().map_err(|_| damaged());
        }
        let content = Arc::new(self.reader.read::<T>(page)?);
        decoded.insert(page, content.clone());
        Ok(content)
    }

    fn locate(&self, file: u32) -> Read<Located<'_>> {
        let (number, position) = (
            file as usize / FILES_IN_GROUP,
            file as usize % FILES_IN_GROUP,
        );
        let group = self.directory.groups.get(number).ok_or_else(damaged)?;
        let rows: Arc<Vec<Row>> = self.page(group.rows)?;
        rows.get(position).ok_or_else(damaged)?;
        Ok(Located {
            group,
            rows,
            position,
        })
    }

    /// Copies the facts with these numbers within `group`.
    fn copy_facts(&self, group: &Group, mut numbers: Range<usize>, to: &mut Facts) -> Read<()> {
        while !numbers.is_empty() {
            let page = group.facts.get(numbers.start / FACTS_IN_PAGE);
            let pieces: Arc<Vec<Facts>> = self.page(*page.ok_or_else(damaged)?)?;
            let mut start = numbers.start % FACTS_IN_PAGE;
            let has_start = |piece: &&Facts| match start.checked_sub(piece.len()) {
                Some(rest) => {
                    start = rest;
                    false
                }
                None => true,
            };
            let piece = pieces.iter().find(has_start).ok_or_else(damaged)?;
            let count = numbers.len().min(piece.len() - start);
            to.extend((start..start + count).map(|number| piece.get(number)));
            numbers.start += count;
        }
        Ok(())
    }
}

impl Records for StoredIndex {
    type Error = SnapshotError;

    fn overview(&self) -> Read<Overview> {
        self.reader.read(self.directory.overview)
    }

    fn everything(&self) -> Read<Vec<Arc<FileResult>>> {
        self.results()
    }

    fn result(&self, file: u32) -> Read<Arc<FileResult>> {
        let at = self.locate(file)?;
        let rests: Arc<Vec<Rest>> = self.page(at.group.rests)?;
        let rest = rests.get(at.position).ok_or_else(damaged)?.clone();
        Ok(joined(
            at.row().clone(),
            rest,
            self.facts(file)?.into_owned(),
        ))
    }

    fn path(&self, file: u32) -> Read<String> {
        Ok(self.locate(file)?.row().path.clone())
    }

    fn facts(&self, file: u32) -> Read<Cow<'_, Facts>> {
        let (at, mut facts) = (self.locate(file)?, Facts::default());
        self.copy_facts(at.group, at.facts(), &mut facts)?;
        Ok(Cow::Owned(facts))
    }

    fn copy_fact(&self, (file, number): Slot, to: &mut Facts) -> Read<()> {
        let at = self.locate(file)?;
        let number = at.facts().start + number as usize;
        self.copy_facts(at.group, number..number + 1, to)
    }

    fn find(&self, table: Table, key: Key) -> Read<Vec<Slot>> {
        let pages = self.directory.tables.get(table as usize);
        let pages = pages.ok_or_else(damaged)?;
        // The entries of a key may begin at the end of the page before the first that starts with it.
        let start = pages.partition_point(|(first, _)| *first < key);
        let candidates = pages[start.saturating_sub(1)..].iter();
        let mut slots = Vec::new();
        for (_, page) in candidates.take_while(|(first, _)| *first <= key) {
            slots.extend(with_key(&self.page::<Vec<TableEntry>>(*page)?, key));
        }
        Ok(slots)
    }
}
