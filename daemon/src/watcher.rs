//! File events for one repository.
//!
//! Each folder is watched by itself, before the scan that lists it. A recursive watch would take in
//! git's objects and ignored folders, and miss what is written to a folder that has just appeared.
//! Where the system itself watches whole trees, the events of all other folders are dropped.

use std::collections::{BTreeSet, HashSet};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use corpus_checks::Evaluation;
use corpus_platform::files::is_network_folder;
use corpus_platform::{KEEPS_EVENT_ORDER, WATCHES_WHOLE_TREES};
use corpus_repository::Corpus;
use ignore::WalkBuilder;
use notify::{
    Config, ErrorKind, Event, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher as _,
};
use tokio::sync::Notify;

use crate::lock;

const MARKER: &str = ".marker-";
const MARKER_TIMEOUT: Duration = Duration::from_millis(250);

#[derive(Default)]
struct Flags {
    changed: AtomicBool,
    /// Events were dropped, and so perhaps were watches.
    lost: AtomicBool,
    /// With watches on whole trees, the folders whose events count.
    wanted: Mutex<HashSet<PathBuf>>,
}

impl Flags {
    fn is_wanted(&self, path: &Path, state_folder: &Path) -> bool {
        let wanted = lock(&self.wanted);
        let is_in_wanted = path.parent().is_some_and(|folder| wanted.contains(folder));
        // Windows reports a folder as changed when the daemon writes in it.
        (is_in_wanted || wanted.contains(path)) && path != state_folder
    }
}

/// Watches the folders of one corpus.
pub struct Watcher {
    events: RecommendedWatcher,
    flags: Arc<Flags>,
    state_folder: PathBuf,
    markers_seen: mpsc::Receiver<PathBuf>,
    markers_made: u64,
}

impl Watcher {
    /// Signals `notifier` at each event. An error means that events cannot be relied on here.
    pub fn new(corpus: &Corpus, notifier: Arc<Notify>) -> anyhow::Result<Self> {
        anyhow::ensure!(
            !is_network_folder(corpus.root()),
            "its file system does not report changes made by other machines"
        );
        let flags = Arc::new(Flags {
            changed: true.into(),
            ..Flags::default()
        });
        let (seen, markers_seen) = mpsc::channel();
        let (state_folder, shared) = (corpus.state_folder().to_owned(), flags.clone());
        let handle = move |event: notify::Result<Event>| {
            let Some(event) = event.ok().filter(|event| !event.need_rescan()) else {
                shared.lost.store(true, Ordering::SeqCst);
                return notifier.notify_one();
            };
            for path in event.paths {
                if WATCHES_WHOLE_TREES && !shared.is_wanted(&path, &state_folder) {
                    continue;
                }
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                if path.parent() != Some(&state_folder) {
                    shared.changed.store(true, Ordering::SeqCst);
                    notifier.notify_one();
                } else if name.starts_with(MARKER) && event.kind.is_create() {
                    let _ = seen.send(path);
                } else if !name.starts_with('.') {
                    notifier.notify_one();
                }
            }
        };
        // The default kinds include reads, with which the daemon would wake itself.
        let events = RecommendedWatcher::new(
            handle,
            Config::default().with_event_kinds(EventKindMask::CORE),
        )?;
        let mut watcher = Self {
            events,
            flags,
            state_folder: corpus.state_folder().to_owned(),
            markers_seen,
            markers_made: 0,
        };
        watcher.add([corpus.state_folder().to_owned()])?;
        Ok(watcher)
    }

    /// Whether this must be replaced by a new one.
    pub fn has_lost_events(&self) -> bool {
        self.flags.lost.load(Ordering::SeqCst)
    }

    /// Whether an event has arrived since the last call.
    pub fn take_changed(&self) -> bool {
        self.flags.changed.swap(false, Ordering::SeqCst)
    }

    /// Waits for the events of all that has happened so far, and tells whether they came.
    ///
    /// Events arrive in order, so that of a marker file comes after them.
    pub fn catch_up(&mut self) -> bool {
        if !KEEPS_EVENT_ORDER {
            return false;
        }
        self.markers_made += 1;
        let marker = self
            .state_folder
            .join(format!("{MARKER}{}", self.markers_made));
        let is_made = File::create(&marker).is_ok();
        let _ = fs::remove_file(&marker);
        let mut seen = std::iter::from_fn(|| self.markers_seen.recv_timeout(MARKER_TIMEOUT).ok());
        is_made && seen.any(|path| path == marker)
    }

    /// Watches the folders that `corpus` has now.
    pub fn cover(&mut self, corpus: &Corpus) -> anyhow::Result<()> {
        // A folder may have appeared in one that was listed but not yet watched.
        while self.add(folders(corpus))? {}
        Ok(())
    }

    /// Watches the ignored folders in which git tracks files. Those files are looked at once more.
    pub fn cover_tracked(&mut self, root: &Path, evaluation: &Evaluation) -> anyhow::Result<()> {
        let parents: HashSet<&Path> = evaluation
            .results()
            .iter()
            .filter_map(|result| Path::new(&result.path).parent())
            .collect();
        if self.add(
            parents
                .into_iter()
                .flat_map(Path::ancestors)
                .map(|folder| root.join(folder)),
        )? {
            self.flags.changed.store(true, Ordering::SeqCst);
        }
        Ok(())
    }

    /// Tells whether any of `folders` was new.
    fn add(&mut self, folders: impl IntoIterator<Item = PathBuf>) -> anyhow::Result<bool> {
        let mut watched: HashSet<PathBuf> = self
            .events
            .watched_paths()?
            .into_iter()
            .map(|watched| watched.path)
            .collect();
        let mut has_added = false;
        // In this order, each folder comes before those in it.
        for folder in BTreeSet::from_iter(folders) {
            if WATCHES_WHOLE_TREES {
                has_added |= lock(&self.flags.wanted).insert(folder.clone());
                self.watch_tree(folder, &mut watched)?;
            } else if !watched.contains(&folder) {
                has_added |= self.watch(&folder, RecursiveMode::NonRecursive)?;
            }
        }
        Ok(has_added)
    }

    /// Makes sure that one of the `watched` trees has `folder` in it.
    fn watch_tree(
        &mut self,
        folder: PathBuf,
        watched: &mut HashSet<PathBuf>,
    ) -> anyhow::Result<()> {
        let is_covered = folder.ancestors().any(|above| watched.contains(above));
        if !is_covered && self.watch(&folder, RecursiveMode::Recursive)? {
            for inner in watched.extract_if(|inner| inner.starts_with(&folder)) {
                // If this fails, events only come twice.
                let _ = self.events.unwatch(&inner);
            }
            watched.insert(folder);
        }
        Ok(())
    }

    /// Tells whether `folder` exists, and so is watched now.
    fn watch(&mut self, folder: &Path, mode: RecursiveMode) -> anyhow::Result<bool> {
        match self.events.watch(folder, mode) {
            Ok(()) => Ok(true),
            Err(error) if matches!(error.kind, ErrorKind::MaxFilesWatch) => {
                anyhow::bail!(
                    "the system allows no more watches; raise fs.inotify.max_user_watches"
                )
            }
            Err(error) if !matches!(error.kind, ErrorKind::PathNotFound) && folder.is_dir() => {
                Err(error.into())
            }
            Err(_) => Ok(false),
        }
    }
}

/// The folders in which a change can matter.
fn folders(corpus: &Corpus) -> Vec<PathBuf> {
    let below = |walker: &WalkBuilder| {
        let entries = walker
            .build()
            .flatten()
            .filter(|entry| entry.file_type().is_some_and(|kind| kind.is_dir()));
        entries.map(ignore::DirEntry::into_path).collect::<Vec<_>>()
    };
    let mut folders = Vec::new();
    if let Some(git) = corpus.git() {
        let common = git
            .common_folder()
            .unwrap_or_else(|_| git.folder().to_owned());
        folders.extend([
            git.folder().to_owned(),
            common.join("info"),
            common.join("refs"),
            common.join("reftable"),
            git.folder().join("reftable"),
            common.clone(),
        ]);
        folders.extend(below(
            WalkBuilder::new(common.join("refs/heads")).standard_filters(false),
        ));
        // A .gitignore above the corpus applies to it.
        let is_in_repository = |folder: &&Path| {
            git.working_folder()
                .is_some_and(|top| folder.starts_with(top))
        };
        folders.extend(
            corpus
                .root()
                .ancestors()
                .take_while(is_in_repository)
                .map(Path::to_owned),
        );
    }
    if !corpus.is_bare() {
        // A plain folder may have the user's cache, and so its own state, in it.
        let state_folder = corpus.state_folder().to_owned();
        let is_content = move |entry: &ignore::DirEntry| {
            entry.file_name() != ".git" && entry.path() != state_folder
        };
        folders.extend(below(
            WalkBuilder::new(corpus.root())
                .hidden(false)
                .ignore(false)
                .filter_entry(is_content),
        ));
    }
    folders
}
