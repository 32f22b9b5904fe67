//! Which of the files that a commit deleted has become a file that it added.
//!
//! As in git, this is the file with the same bytes, or else a similar file with the same name, or
//! else the most similar file. Two files are similar if they share half of their lines. Each added
//! file is answered on its own, so its history does not depend on which other files are followed.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use corpus_checks::{ObjectId, file_name};
use git2::{Oid, Repository};

use super::trees::differences;
use crate::git::ids::object_id;

const LEAST_SIMILARITY: f64 = 0.5;
/// A longer line counts as several, so that a file without line breaks can be similar to another.
const LONGEST_LINE: usize = 80;
/// A larger file is recognized only by the same bytes.
const LARGEST_FILE: usize = 256 << 20;

#[derive(Clone)]
pub(super) struct DeletedFile {
    pub path: String,
    pub blob: Oid,
}

/// The files that one tree has, and the next does not.
pub(super) struct Deleted<'a> {
    repository: &'a Repository,
    /// Sorted by path. The maps hold numbers in this list.
    files: Vec<DeletedFile>,
    by_blob: HashMap<ObjectId, Vec<usize>>,
    by_name: HashMap<String, Vec<usize>>,
    /// Made on first use, because it reads every deleted file.
    by_line: Option<Result<LineIndex, git2::Error>>,
}

/// How often a file has each line.
#[derive(Default)]
struct Lines {
    counts: HashMap<u64, usize>,
    total: usize,
}

#[derive(Default)]
struct LineIndex {
    /// For each line, the files that have it and how often.
    files: HashMap<u64, Vec<(usize, usize)>>,
    totals: Vec<usize>,
}

impl<'a> Deleted<'a> {
    pub fn between(repository: &'a Repository, old: Oid, new: Oid) -> Result<Self, git2::Error> {
        let differences = differences(repository, Some(old), new)?.into_iter();
        let gone = differences.filter(|file| file.new.is_none());
        let mut files = Vec::from_iter(gone.filter_map(|file| {
            Some(DeletedFile {
                path: file.path,
                blob: file.old?,
            })
        }));
        files.sort_unstable_by(|one, other| one.path.cmp(&other.path));
        let (mut by_blob, mut by_name) = (HashMap::<_, Vec<_>>::new(), HashMap::<_, Vec<_>>::new());
        for (number, file) in files.iter().enumerate() {
            let name = file_name(&file.path).to_owned();
            by_name.entry(name).or_default().push(number);
            let blob = object_id(file.blob);
            by_blob.entry(blob).or_default().push(number);
        }
        Ok(Self {
            repository,
            files,
            by_blob,
            by_name,
            by_line: None,
        })
    }

    /// The file that has become `blob` at `path`.
    pub fn source_of(&mut self, path: &str, blob: Oid) -> Result<Option<DeletedFile>, git2::Error> {
        let number = self.number_of_source(file_name(path), blob)?;
        Ok(number.map(|number| self.files[number].clone()))
    }

    fn number_of_source(&mut self, name: &str, blob: Oid) -> Result<Option<usize>, git2::Error> {
        if self.files.is_empty() {
            return Ok(None);
        }
        if let Some(equal) = self.by_blob.get(&object_id(blob)) {
            let has_name = |number: &&usize| file_name(&self.files[**number].path) == name;
            return Ok(equal.iter().find(has_name).or(equal.first()).copied());
        }
        let lines = Lines::read(self.repository, blob)?;
        if let Some(&[namesake]) = self.by_name.get(name).map(Vec::as_slice) {
            let index = LineIndex::of(self.repository, &self.files[namesake..=namesake])?;
            if index.most_similar(&lines).is_some() {
                return Ok(Some(namesake));
            }
        }
        let index = self
            .by_line
            .get_or_insert_with(|| LineIndex::of(self.repository, &self.files));
        match index {
            Ok(index) => Ok(index.most_similar(&lines)),
            Err(error) => Err(git2::Error::new(
                error.code(),
                error.class(),
                error.message(),
            )),
        }
    }
}

impl Lines {
    fn read(repository: &Repository, blob: Oid) -> Result<Self, git2::Error> {
        let (objects, mut lines) = (repository.odb()?, Self::default());
        if objects.read_header(blob)?.0 > LARGEST_FILE {
            return Ok(lines);
        }
        let object = objects.read(blob)?;
        let whole_lines = object.data().split(|byte| *byte == b'\n');
        for line in whole_lines.flat_map(|line| line.trim_ascii().chunks(LONGEST_LINE)) {
            let mut hasher = DefaultHasher::new();
            line.hash(&mut hasher);
            *lines.counts.entry(hasher.finish()).or_default() += 1;
            lines.total += 1;
        }
        Ok(lines)
    }
}

impl LineIndex {
    fn of(repository: &Repository, files: &[DeletedFile]) -> Result<Self, git2::Error> {
        let mut index = Self::default();
        for (number, file) in files.iter().enumerate() {
            let lines = Lines::read(repository, file.blob)?;
            index.totals.push(lines.total);
            for (line, count) in lines.counts {
                index.files.entry(line).or_default().push((number, count));
            }
        }
        Ok(index)
    }

    fn most_similar(&self, lines: &Lines) -> Option<usize> {
        let mut shared = vec![0; self.totals.len()];
        for (line, &wanted) in &lines.counts {
            for &(number, count) in self.files.get(line).into_iter().flatten() {
                shared[number] += wanted.min(count);
            }
        }
        let similarity = |number: usize| {
            2.0 * shared[number] as f64 / (lines.total + self.totals[number]).max(1) as f64
        };
        // Among equals, the first path wins.
        let numbers = (0..shared.len()).rev();
        let best = numbers.max_by(|one, other| similarity(*one).total_cmp(&similarity(*other)))?;
        (similarity(best) >= LEAST_SIMILARITY).then_some(best)
    }
}
