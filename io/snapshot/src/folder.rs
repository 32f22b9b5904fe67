//! The working files as a snapshot.

use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use corpus_checks::{
    Content, ContentId, FileEntry, FileKind, IdFormat, ReadError, Snapshot, SnapshotError, workers,
};
use corpus_platform::files::{self, Stamp};
use corpus_platform::{busy, paths};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::checkout::{Checkout, Located};
use crate::git::Git;
use crate::known_ids::{KnownIds, PathKey, is_settled, path_key};
use crate::walk::walk;

/// The files in a folder that git does not ignore.
pub struct FolderSnapshot {
    root: PathBuf,
    checkout: Checkout,
    git: Option<Git>,
    prefix: String,
    known_ids: Arc<KnownIds>,
    /// Files are found more quickly from there. Not every system can open a folder.
    open_root: OnceLock<Option<File>>,
    /// The paths that the first listing reached without following a link.
    walked: OnceLock<FxHashSet<PathKey>>,
    beyond_repository: bool,
}

fn read_error(error: io::Error) -> ReadError {
    match error.kind() {
        io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => ReadError::NotFound,
        _ if files::is_link_loop(&error) => ReadError::LinkLoop,
        _ => ReadError::Failed(error.to_string()),
    }
}

pub(crate) fn open(path: &Path) -> Result<File, ReadError> {
    busy::retry(busy::READING, || files::open_for_reading(path)).map_err(read_error)
}

fn read_open(mut file: &File, max_size: usize) -> Result<Content, ReadError> {
    let metadata = file.metadata().map_err(read_error)?;
    if !metadata.is_file() {
        return Err(ReadError::NotFound);
    }
    let size = usize::try_from(metadata.len())
        .ok()
        .filter(|size| *size <= max_size)
        .ok_or(ReadError::TooLarge(max_size))?;
    // Read straight into the shared buffer, so that a large file is never held twice.
    let mut bytes: Arc<[u8]> = std::iter::repeat_n(0, size).collect();
    if let Some(buffer) = Arc::get_mut(&mut bytes) {
        let mut is_first = true;
        let read = || {
            if !std::mem::take(&mut is_first) {
                file.rewind()?;
            }
            file.read_exact(buffer)
        };
        busy::retry(busy::READING, read).map_err(read_error)?;
    }
    Ok(Content {
        bytes,
        known_id: None,
    })
}

/// Reads an ordinary file of at most `max_size` bytes.
pub fn read_file(path: &Path, max_size: usize) -> Result<Content, ReadError> {
    read_open(&open(path)?, max_size)
}

fn kind_of(path: &Path, file_type: fs::FileType) -> Option<FileKind> {
    match file_type {
        _ if file_type.is_symlink() => Some(FileKind::Link),
        _ if file_type.is_dir() => path.join(".git").exists().then_some(FileKind::Submodule),
        _ => file_type.is_file().then_some(FileKind::File),
    }
}

impl FolderSnapshot {
    pub fn new(
        root: &Path,
        git: Option<Git>,
        prefix: &str,
        known_ids: Arc<KnownIds>,
        beyond_repository: bool,
    ) -> Self {
        Self {
            root: root.to_owned(),
            checkout: Checkout::new(root, git.as_ref(), prefix),
            git,
            prefix: prefix.to_owned(),
            known_ids,
            open_root: OnceLock::new(),
            walked: OnceLock::new(),
            beyond_repository,
        }
    }

    fn open_root(&self) -> Option<&File> {
        let open = || files::open_for_reading(&self.root).ok();
        self.open_root.get_or_init(open).as_ref()
    }

    /// A clone's documents may read what a server's could, so that both reach one verdict.
    fn open(&self, path: &str) -> Result<File, ReadError> {
        // Most paths have no link in them, and Linux can tell that while it opens them.
        if self.checkout.is_literal()
            && !path.starts_with("../")
            && !path.starts_with('/')
            && let Some(root) = self.open_root()
            && let Some(opened) = files::open_without_links(root, Path::new(path))
        {
            return Ok(opened);
        }
        let Located { file, is_direct } = self.checkout.locate(path, true)?;
        if is_direct {
            return open(&file);
        }
        let real = paths::real(&file).map_err(read_error)?;
        let top = self.git.as_ref().and_then(Git::working_folder);
        if !self.beyond_repository && top.is_some_and(|top| !real.starts_with(top)) {
            return Err(ReadError::Outside);
        }
        open(&real)
    }

    /// The id of a listed file that is known to be unchanged. The file is not opened.
    fn known_id(&self, path: &str, key: PathKey) -> Option<ContentId> {
        self.walked.get()?.get(&key)?;
        let root = self.open_root()?;
        let stamp = if self.checkout.is_literal() {
            Stamp::within(root, Path::new(path))
        } else {
            Stamp::within(root, &self.checkout.locate(path, true).ok()?.file)
        };
        self.known_ids.get(key, stamp?)
    }

    /// What git tracks, and a walk that found the paths with these `keys` did not.
    fn unlisted(&self, git: &Git, keys: &FxHashSet<PathKey>) -> Vec<FileEntry> {
        let index = open(&git.index_file()).ok();
        let stamp = index.and_then(|index| Stamp::of(&index).ok());
        let stamp = stamp.filter(|stamp| is_settled(*stamp));
        let known = stamp.and_then(|stamp| self.known_ids.tracked(stamp));
        if known.is_some_and(|known| known.iter().all(|key| keys.contains(key))) {
            return Vec::new();
        }
        // An index that libgit2 cannot read adds nothing.
        let Ok(tracked) = git.tracked(&self.prefix) else {
            return Vec::new();
        };
        let (listed, unlisted): (Vec<_>, Vec<_>) =
            (tracked.into_iter()).partition(|entry| keys.contains(&path_key(&entry.path)));
        if let Some(stamp) = stamp.filter(|_| unlisted.is_empty()) {
            let paths = listed.iter().map(|entry| path_key(&entry.path));
            self.known_ids.set_tracked(stamp, paths.collect());
        }
        unlisted
    }
}

impl Snapshot for FolderSnapshot {
    fn files(&self) -> Result<Vec<FileEntry>, SnapshotError> {
        let walked = walk(&self.root, self.git.as_ref(), &self.checkout)?;
        let mut entries = walked.entries;
        let keys: FxHashSet<PathKey> = entries.iter().map(|it| path_key(&it.path)).collect();
        // Git does not ignore what it already tracks.
        let git = self.git.as_ref().filter(|_| walked.may_lack_tracked);
        for entry in git.map(|git| self.unlisted(git, &keys)).unwrap_or_default() {
            let kind = if entry.kind == FileKind::Submodule {
                Some(entry.kind)
            } else {
                self.kind(&entry.path)?
            };
            entries.extend(kind.map(|kind| FileEntry { kind, ..entry }));
        }
        self.known_ids.prune(&keys);
        self.walked.get_or_init(|| keys);
        workers(|| entries.par_sort_unstable_by(|a, b| a.path.cmp(&b.path)));
        entries.dedup();
        Ok(entries)
    }

    fn kind(&self, path: &str) -> Result<Option<FileKind>, SnapshotError> {
        let Ok(Located { file, .. }) = self.checkout.locate(path, false) else {
            return Ok(None);
        };
        let found = fs::symlink_metadata(&file).ok();
        let kind = found.and_then(|found| kind_of(&file, found.file_type()));
        Ok(kind.map(|kind| self.checkout.kind_in_git(path, kind)))
    }

    fn names_in(&self, folder: &str) -> Result<Vec<String>, SnapshotError> {
        Ok(self.checkout.names_in(folder))
    }

    fn id(&self, path: &str) -> Option<ContentId> {
        let key = path_key(path);
        self.known_id(path, key).or_else(|| {
            let file = self.open(path).ok()?;
            let stamp = Stamp::of(&file).ok()?;
            let hash = || self.id_format().id_of_stream(stamp.size(), file).ok();
            self.known_ids.get_or_hash(key, stamp, hash)
        })
    }

    fn read(&self, path: &str, max_size: usize) -> Result<Content, ReadError> {
        let file = self.open(path)?;
        let stamp = self.known_ids.is_kept().then(|| Stamp::of(&file).ok());
        let stamp = stamp.flatten().filter(|stamp| is_settled(*stamp));
        let mut content = read_open(&file, max_size)?;
        let is_unchanged = |stamp| Stamp::of(&file).is_ok_and(|now| now == stamp);
        let hash = || self.id_format().id_of(&content.bytes);
        content.known_id = match stamp {
            Some(stamp) if is_unchanged(stamp) => {
                (self.known_ids).get_or_hash(path_key(path), stamp, || Some(hash()))
            }
            // `Content::id` hashes only when it is asked, but always with SHA-1.
            _ => (self.id_format() != IdFormat::Sha1).then(hash),
        };
        Ok(content)
    }

    fn id_format(&self) -> IdFormat {
        self.git.as_ref().map(Git::id_format).unwrap_or_default()
    }
}
