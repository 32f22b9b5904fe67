//! The commits that changed files, through their renames.

mod following;
mod renames;
mod span;
mod trees;
mod uncommitted;
mod walk;

use std::collections::HashMap;
use std::sync::Arc;

use corpus_checks::{Content, ContentId, ReadError};
use git2::Commit;
use jiff::tz::{Offset, TimeZone};
use jiff::{Timestamp, ZonedDateTime};

pub use self::following::{FileStep, Follower, Onward};
pub use self::span::Span;
use super::{CommitId, Git};
use crate::error::StoreError;

/// A commit that changed, added or renamed a file.
#[derive(Debug, Clone)]
pub struct FileCommit {
    /// The commit.
    pub id: CommitId,
    /// The name of its author.
    pub author: String,
    /// When it was written, in the author's time zone.
    pub time: ZonedDateTime,
    /// The first line of its message.
    pub subject: String,
    /// The file's path in it, from the top of the repository.
    pub path: String,
    /// The file's path before it, if that was another.
    pub renamed_from: Option<String>,
    /// The file's bytes in it, for [`Git::content`].
    pub content: ContentId,
}

/// Why a clone cannot tell all of a file's history.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum HistoryGap {
    /// It lacks older commits.
    Shallow,
    /// It has the commits, but lacks some of their files or folders.
    Partial,
}

/// The history of one file, as far as the clone has it.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct FileLog {
    /// Newest first.
    pub changes: Vec<FileChange>,
    /// The versions of the file at which the history breaks off, each with the reason.
    pub breaks: Vec<(ContentId, HistoryGap)>,
}

/// A commit in a [`FileLog`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FileChange {
    pub commit: FileCommit,
    /// The file's bytes in each parent that has it.
    pub before: Vec<ContentId>,
}

/// The histories of many files. A commit that changed thousands of them is kept once.
#[derive(Default)]
pub struct FileLogs(HashMap<String, StoredLog>);

#[derive(Default)]
struct StoredLog {
    changes: Vec<StoredChange>,
    breaks: Vec<(ContentId, HistoryGap)>,
}

struct StoredChange {
    commit: Arc<Description>,
    path: Arc<str>,
    renamed_from: Option<Arc<str>>,
    content: ContentId,
    before: Vec<ContentId>,
}

/// What a history shows of a commit.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Description {
    pub id: CommitId,
    /// The name of its author.
    pub author: String,
    /// The address of its author.
    pub address: String,
    /// When it was written, in the author's time zone.
    pub time: ZonedDateTime,
    /// The first line of its message.
    pub subject: String,
}

impl Follower for Vec<StoredLog> {
    fn changed(&mut self, commit: &Description, steps: &[FileStep]) -> Vec<Onward> {
        let commit = Arc::new(commit.clone());
        for step in steps {
            let is_new_path = step.before.iter().all(|(name, _)| *name != step.path);
            let first_name = step.before.first().map(|(name, _)| name.clone());
            let change = StoredChange {
                commit: commit.clone(),
                path: step.path.clone(),
                renamed_from: if is_new_path { first_name } else { None },
                content: step.content,
                before: step.before.iter().map(|(_, content)| *content).collect(),
            };
            let changes = &mut self[step.file].changes;
            match changes.last_mut() {
                // Two branches led here under different names. The order of a hash map must not choose.
                Some(last) if last.commit.id == commit.id => {
                    if change.path < last.path {
                        *last = change;
                    }
                }
                _ => changes.push(change),
            }
        }
        vec![Onward::All; steps.len()]
    }

    fn broke_off(&mut self, file: usize, content: ContentId, gap: HistoryGap) {
        self[file].breaks.push((content, gap));
    }
}

impl Description {
    fn of(commit: &Commit<'_>) -> Self {
        let author = commit.author();
        let offset = Offset::from_seconds(author.when().offset_minutes().saturating_mul(60))
            .unwrap_or(Offset::UTC);
        Self {
            id: CommitId::new(commit.id()),
            author: String::from_utf8_lossy(author.name_bytes()).into_owned(),
            address: String::from_utf8_lossy(author.email_bytes()).into_owned(),
            time: Timestamp::from_second(author.when().seconds())
                .unwrap_or_default()
                .to_zoned_datetime(TimeZone::fixed(offset)),
            subject: String::from_utf8_lossy(commit.summary_bytes().unwrap_or_default())
                .into_owned(),
        }
    }
}

impl FileLogs {
    /// The history of `path`, if that was among the paths asked for.
    pub fn of(&self, path: &str) -> Option<FileLog> {
        let log = self.0.get(path)?;
        let changes = log.changes.iter().map(|change| FileChange {
            commit: FileCommit {
                id: change.commit.id,
                author: change.commit.author.clone(),
                time: change.commit.time.clone(),
                subject: change.commit.subject.clone(),
                path: change.path.to_string(),
                renamed_from: change.renamed_from.as_deref().map(str::to_owned),
                content: change.content,
            },
            before: change.before.clone(),
        });
        Some(FileLog {
            changes: changes.collect(),
            breaks: log.breaks.clone(),
        })
    }
}

impl Git {
    /// The commits up to `tip` that changed the file at `path`, newest first.
    ///
    /// As in `git log`, a merge that took the file from one side is passed over with the other side.
    pub fn file_log(&self, tip: CommitId, path: &str) -> Result<Vec<FileCommit>, StoreError> {
        let log = self.file_logs(tip, &[path])?.of(path).unwrap_or_default();
        Ok(Vec::from_iter(
            log.changes.into_iter().map(|change| change.commit),
        ))
    }

    /// As [`Git::file_log`] for each of `paths`, in one walk through the history.
    pub fn file_logs(&self, tip: CommitId, paths: &[&str]) -> Result<FileLogs, StoreError> {
        let mut logs = Vec::from_iter(paths.iter().map(|_| StoredLog::default()));
        self.follow(tip, paths, &mut logs)?;
        let paths = paths.iter().map(|path| (*path).to_owned());
        Ok(FileLogs(paths.zip(logs).collect()))
    }

    /// The bytes of a blob of at most `max_size` bytes.
    pub fn content(&self, id: ContentId, max_size: usize) -> Result<Content, ReadError> {
        let id = self.whole_id(id);
        self.blob(
            id.map_err(|error| ReadError::Failed(error.to_string()))?,
            max_size,
        )
    }
}
