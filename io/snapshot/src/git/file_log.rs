//! The commits that changed one file, through its renames.

use std::collections::HashMap;
use std::path::Path;

use corpus_checks::{Content, ContentId, ReadError};
use git2::{
    Commit, Delta, Diff, DiffFindOptions, DiffOptions, ErrorCode, ObjectType, Oid, Repository,
    Sort, Tree,
};
use jiff::tz::{Offset, TimeZone};
use jiff::{Timestamp, ZonedDateTime};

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

impl Git {
    /// The commits up to `tip` that changed the file at `path`, newest first.
    ///
    /// As in `git log`, a merge that took the file from one side is passed over with the other side.
    pub fn file_log(&self, tip: CommitId, path: &str) -> Result<Vec<FileCommit>, StoreError> {
        self.with(|repository| {
            let mut walker = repository.revwalk()?;
            walker.set_sorting(Sort::TOPOLOGICAL | Sort::TIME)?;
            walker.push(tip.oid())?;
            let mut pending = HashMap::from([(tip, path.to_owned())]);
            let mut log = Vec::new();
            while !pending.is_empty()
                && let Some(id) = walker.next().transpose()?
            {
                if let Some(path) = pending.remove(&CommitId::new(id)) {
                    log.extend(visit(
                        repository,
                        &repository.find_commit(id)?,
                        path,
                        &mut pending,
                    )?);
                }
            }
            Ok(log)
        })
    }

    /// The path that the working file at `path` has in `commit`, if it has been renamed since.
    pub fn committed_name(
        &self,
        commit: CommitId,
        path: &str,
    ) -> Result<Option<String>, StoreError> {
        self.with(|repository| {
            let tree = repository.find_commit(commit.oid())?.tree()?;
            if blob_at(&tree, path)?.is_some() {
                return Ok(None);
            }
            // An index that libgit2 cannot read makes the file look new, which it may well be.
            let compare = |options: &mut DiffOptions| {
                repository.diff_tree_to_workdir_with_index(Some(&tree), Some(options))
            };
            Ok(earlier_name(path, compare).unwrap_or_default())
        })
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

/// Gives `commit` if it changed the file, and notes in `pending` where to look next.
fn visit(
    repository: &Repository,
    commit: &Commit<'_>,
    path: String,
    pending: &mut HashMap<CommitId, String>,
) -> Result<Option<FileCommit>, git2::Error> {
    let tree = commit.tree()?;
    let Some(blob) = blob_at(&tree, &path)? else {
        return Ok(None);
    };
    let mut parents = Vec::new();
    for parent in commit.parents() {
        let earlier = blob_at(&parent.tree()?, &path)?;
        if earlier == Some(blob) {
            pending.entry(CommitId::new(parent.id())).or_insert(path);
            return Ok(None);
        }
        parents.push((parent, earlier.is_some()));
    }
    let is_new_path = !parents.iter().any(|(_, has_path)| *has_path);
    let mut renamed_from = None;
    for (parent, has_path) in parents {
        let old_tree = parent.tree()?;
        let compare = |options: &mut DiffOptions| {
            repository.diff_tree_to_tree(Some(&old_tree), Some(&tree), Some(options))
        };
        let name = if has_path {
            Some(path.clone())
        } else {
            earlier_name(&path, compare)?
        };
        let Some(name) = name else { continue };
        if is_new_path {
            renamed_from.get_or_insert(name.clone());
        }
        pending.entry(CommitId::new(parent.id())).or_insert(name);
    }
    let author = commit.author();
    let offset = Offset::from_seconds(author.when().offset_minutes().saturating_mul(60))
        .unwrap_or(Offset::UTC);
    Ok(Some(FileCommit {
        id: CommitId::new(commit.id()),
        author: String::from_utf8_lossy(author.name_bytes()).into_owned(),
        time: Timestamp::from_second(author.when().seconds())
            .unwrap_or_default()
            .to_zoned_datetime(TimeZone::fixed(offset)),
        subject: String::from_utf8_lossy(commit.summary_bytes().unwrap_or_default()).into_owned(),
        path,
        renamed_from,
        content: super::ids::content_id(blob),
    }))
}

fn blob_at(tree: &Tree<'_>, path: &str) -> Result<Option<Oid>, git2::Error> {
    match tree.get_path(Path::new(path)) {
        Ok(entry) => Ok((entry.kind() == Some(ObjectType::Blob)).then(|| entry.id())),
        Err(error) if error.code() == ErrorCode::NotFound => Ok(None),
        Err(error) => Err(error),
    }
}

/// Which of the files that a comparison shows as deleted has become `path`.
fn earlier_name<'a>(
    path: &str,
    compare: impl Fn(&mut DiffOptions) -> Result<Diff<'a>, git2::Error>,
) -> Result<Option<String>, git2::Error> {
    // Pairing every added file with every deleted one would take minutes after a folder is moved.
    let mut narrowed = DiffOptions::new();
    narrowed
        .disable_pathspec_match(true)
        .include_untracked(true)
        .recurse_untracked_dirs(true)
        .pathspec(path);
    for delta in compare(&mut DiffOptions::new())?
        .deltas()
        .filter(|delta| delta.status() == Delta::Deleted)
    {
        narrowed.pathspec(delta.old_file().path_bytes().unwrap_or_default());
    }
    let mut diff = compare(&mut narrowed)?;
    diff.find_similar(Some(
        DiffFindOptions::new()
            .renames(true)
            .for_untracked(true)
            .rename_limit(usize::MAX >> 1),
    ))?;
    let rename = diff.deltas().find(|delta| {
        delta.status() == Delta::Renamed && delta.new_file().path_bytes() == Some(path.as_bytes())
    });
    Ok(rename.and_then(|delta| Some(delta.old_file().path()?.to_str()?.to_owned())))
}
