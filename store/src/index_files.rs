//! The files in which commands keep results when no daemon runs.
//!
//! sled admits one process, and reads much of its data when it opens. So a command uses an index
//! that never changes and is read in part. A small second file has the results that were made since.
//! When that grows too large, both become a new index. Any number of commands may do so at once:
//! a file is replaced in one step, and a result is only used if its file is unchanged.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use corpus_checks::{Checker, FileResult, Prior, StoredIndex, by_path, seal, unseal, write_index};

use crate::cache::{FOLDER, RULES_KEPT};

const INDEX_FOLDER: &str = "index";
const ID_FOLDER: &str = "ids";
/// The recent results are read whole by every command, so they have these limits.
pub(crate) const MOST_RECENT_FILES: usize = 128;
const MOST_RECENT_BYTES: usize = 512 << 10;

/// Git may change line ends in a checkout, so working files and commits each have their own results.
#[derive(Clone, Copy)]
enum Origin {
    Working,
    Committed,
}

/// The results under one set of rules, for working files or for commits.
pub(crate) struct IndexFiles {
    folder: PathBuf,
    digest: u64,
    origin: Origin,
}

impl IndexFiles {
    pub fn of(state_folder: &Path, checker: &Checker) -> Self {
        Self {
            folder: state_folder.join(FOLDER).join(INDEX_FOLDER),
            digest: checker.rules().digest(),
            origin: match checker.snapshot().tree_id() {
                Some(_) => Origin::Committed,
                None => Origin::Working,
            },
        }
    }

    /// The files for commits if these are for working files, and the other way round.
    pub fn other(&self) -> Self {
        Self {
            folder: self.folder.clone(),
            digest: self.digest,
            origin: match self.origin {
                Origin::Working => Origin::Committed,
                Origin::Committed => Origin::Working,
            },
        }
    }

    fn file(&self, extension: &str) -> PathBuf {
        let origin = match self.origin {
            Origin::Working => "working",
            Origin::Committed => "committed",
        };
        let name = format!("{:016x}-{origin}.{extension}", self.digest);
        self.folder.join(name)
    }

    pub fn index(&self) -> Option<StoredIndex> {
        let file = File::open(self.file("index")).ok()?;
        let size = file.metadata().ok()?.len();
        let file = Mutex::new(file);
        let read_at = move |offset, buffer: &mut [u8]| {
            let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
            file.seek(SeekFrom::Start(offset))?;
            file.read_exact(buffer)
        };
        StoredIndex::open(self.digest, size, Box::new(read_at))
    }

    /// The results that were made since the index was written.
    pub fn recent(&self) -> Prior {
        let bytes = fs::read(self.file("recent")).unwrap_or_default();
        by_path(&unseal::<Vec<_>>(self.digest, &bytes).unwrap_or_default())
    }

    /// Every result, or `None` if the index is missing or damaged.
    pub fn everything(&self) -> Option<Prior> {
        let mut all = by_path(&self.index()?.results().ok()?);
        all.extend(self.recent());
        Some(all)
    }

    /// Adds `news` to `recent`, and keeps them beside the index. False means that they are too many for that.
    pub fn add_to_recent(&self, recent: &mut Prior, news: Prior) -> bool {
        if news.is_empty() {
            return true;
        }
        recent.extend(news);
        let results = Vec::from_iter(recent.values());
        let sealed = (results.len() <= MOST_RECENT_FILES).then(|| seal(self.digest, &results));
        match sealed {
            Some(Ok(bytes)) if bytes.len() <= MOST_RECENT_BYTES => {
                write(&self.file("recent"), |out| out.write_all(&bytes));
                true
            }
            _ => false,
        }
    }

    /// Replaces all that is kept. See [`write_index`].
    pub fn keep_all(&self, checker: &Checker, results: &[Arc<FileResult>], is_whole: bool) {
        write(&self.file("index"), |out| {
            write_index(checker, results, is_whole, out)
        });
        let _ = fs::remove_file(self.file("recent"));
        self.make_room();
    }

    pub fn discard_index(&self) {
        let _ = fs::remove_file(self.file("index"));
    }

    /// Removes the results of the rules that were written longest ago, and with them what crashes left.
    fn make_room(&self) {
        let mut by_rules: HashMap<String, (Option<SystemTime>, Vec<PathBuf>)> = HashMap::new();
        for entry in fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let rules = name.split('-').next().unwrap_or_default().to_owned();
            let (latest, files) = by_rules.entry(rules).or_default();
            *latest = (*latest).max(entry.metadata().and_then(|it| it.modified()).ok());
            files.push(entry.path());
        }
        by_rules.remove(&format!("{:016x}", self.digest));
        let mut others = Vec::from_iter(by_rules.into_values());
        others.sort_by_key(|(latest, _)| Reverse(*latest));
        for file in others.iter().skip(RULES_KEPT - 1).flat_map(|it| &it.1) {
            let _ = fs::remove_file(file);
        }
    }
}

/// The file with the ids of the working files under `root`.
pub(crate) fn id_file(state_folder: &Path, root: &Path) -> PathBuf {
    let name = format!("{:016x}", corpus_finding::digest(root));
    state_folder.join(FOLDER).join(ID_FOLDER).join(name)
}

/// Writes a file in a folder of the cache. A failure costs only time.
pub(crate) fn write(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
    // From the state folder down, so that each gets the permissions of the one around it.
    let folders = Vec::from_iter(path.ancestors().skip(1).take(3));
    let created = (folders.into_iter().rev()).try_for_each(corpus_files::create_shared_folder);
    if let Err(error) = created.and_then(|()| corpus_files::write_cache_file(path, fill)) {
        tracing::debug!("{} was not written: {error}", path.display());
    }
}
