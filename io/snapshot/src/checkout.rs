//! The working files under the names that git has for them.
//!
//! A server on Linux sees exactly the names in a commit. On Windows and macOS, a file also opens
//! under another letter case, its name on disk may differ from the committed one in case or in how
//! accents are encoded, and a symbolic link may be an ordinary file that holds its target. So that
//! an editor gets the server's verdict, the checks see git's names, and this translates between the
//! two. Where git reports none of these habits, the names are the same and nothing is listed.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use corpus_checks::{FileKind, ReadError, file_name, join_path};
use corpus_platform::paths;
use unicode_normalization::UnicodeNormalization;

use crate::folder::read_file;
use crate::git::{Git, Habits, LONGEST_LINK, MOST_LINKS};
use crate::lock;

/// Translates the paths of one corpus. It remembers folders, so take a new one for each look at the files.
pub struct Checkout {
    root: PathBuf,
    /// The top of the repository, or else the root.
    top: PathBuf,
    prefix: String,
    git: Option<Git>,
    habits: Habits,
    tracked: OnceLock<Tracked>,
    folders: Mutex<HashMap<PathBuf, Arc<Listing>>>,
}

/// What the index has, by paths from the top.
#[derive(Default)]
struct Tracked {
    /// Files and folders under their folded paths.
    spellings: HashMap<String, Vec<String>>,
    links: HashSet<String>,
}

/// The entries of a folder on disk, under their folded names.
type Listing = HashMap<String, Vec<(OsString, fs::FileType)>>;

/// Where a path leads on disk.
pub(crate) struct Located {
    pub file: PathBuf,
    /// Whether it is known to be in the repository, with no real link on the way.
    pub is_direct: bool,
}

/// One more name of a path.
struct Step {
    git_path: String,
    disk_path: String,
    file: PathBuf,
    /// `None` if the folder's listing lacks it.
    kind: Option<fs::FileType>,
}

impl Checkout {
    /// The corpus in the folder `root`, which git knows as `prefix`.
    pub fn new(root: &Path, git: Option<&Git>, prefix: &str) -> Self {
        let git = git.filter(|git| git.working_folder().is_some());
        let mut habits = git.map(Git::habits).unwrap_or_default();
        habits.ignores_case |= corpus_platform::IGNORES_CASE;
        habits.composes_accents |= corpus_platform::DECOMPOSES_NAMES;
        Self {
            root: root.to_owned(),
            top: git.and_then(Git::working_folder).unwrap_or(root).to_owned(),
            prefix: prefix.to_owned(),
            git: git.cloned(),
            habits,
            tracked: OnceLock::new(),
            folders: Mutex::default(),
        }
    }

    /// Whether git's names are those on disk.
    pub(crate) fn is_literal(&self) -> bool {
        self.habits == Habits::default()
    }

    /// Whether letter case does not count in what a user types, or in `.gitignore`.
    pub fn ignores_case(&self) -> bool {
        self.habits.ignores_case
    }

    /// The path from the corpus root that git has for `file`, which lies under the root.
    pub fn git_path(&self, file: &Path) -> String {
        if self.is_literal() {
            return paths::slashed(file.strip_prefix(&self.root).unwrap_or(file));
        }
        let on_disk = paths::slashed(file.strip_prefix(&self.top).unwrap_or(file));
        self.without_prefix(&self.spelling(&on_disk))
    }

    /// A path from the corpus root as git spells it, if it differs only in what this file system ignores.
    pub fn respelled(&self, path: &str) -> String {
        if self.is_literal() || path.split('/').next() == Some("..") {
            return path.to_owned();
        }
        let typed = join_path(&self.prefix, path);
        let (mut step, mut names) = (self.start(), typed.split('/').peekable());
        while let Some(next) = names.peek().and_then(|name| self.step(&step, name)) {
            step = next;
            names.next();
        }
        let rest = names.map(|name| self.composed(name));
        self.without_prefix(&rest.fold(step.git_path, |path, name| join_path(&path, &name)))
    }

    /// The file on disk that has the content of `path`.
    pub fn file(&self, path: &str) -> Result<PathBuf, ReadError> {
        Ok(self.locate(path, true)?.file)
    }

    /// As [`Checkout::file`], with no links in its path. `None` if there is no such file.
    pub fn real_file(&self, path: &str) -> Option<PathBuf> {
        paths::real(&self.file(path).ok()?).ok()
    }

    /// What git takes `path` for, when the disk has `kind` there. It may have written a link as an ordinary file.
    pub(crate) fn kind_in_git(&self, path: &str, kind: FileKind) -> FileKind {
        let is_link = kind == FileKind::File
            && self.habits.writes_links_as_files
            && (self.tracked().links).contains(&join_path(&self.prefix, path));
        if is_link { FileKind::Link } else { kind }
    }

    /// The names that git has for what is in `folder`.
    pub(crate) fn names_in(&self, folder: &str) -> Vec<String> {
        let Ok(Located { file, .. }) = self.locate(folder, true) else {
            return Vec::new();
        };
        let entries = fs::read_dir(&file).into_iter().flatten().flatten();
        let names = entries.map(|entry| entry.file_name().to_string_lossy().into_owned());
        let on_disk = file.strip_prefix(&self.top).map(paths::slashed);
        let Some(on_disk) = on_disk.ok().filter(|_| !self.is_literal()) else {
            return names.collect();
        };
        let mut known = Vec::new();
        for path in names.map(|name| join_path(&on_disk, &name)) {
            // One file on disk may stand for several names that collide.
            let spellings = self.tracked().spellings.get(&self.folded(&path));
            let others = spellings.into_iter().flatten().cloned();
            let all = others.chain([self.spelling(&path)]);
            known.extend(all.map(|path| file_name(&path).to_owned()));
        }
        known.sort_unstable();
        known.dedup();
        known
    }

    /// Finds `path` if it is spelled as git spells it. The system itself follows real links.
    pub(crate) fn locate(&self, path: &str, follows_link: bool) -> Result<Located, ReadError> {
        let as_written = |folder: &Path, path: &str| {
            let file = paths::join(folder, path).ok_or(ReadError::NotFound)?;
            let is_direct = false;
            Ok(Located { file, is_direct })
        };
        if self.is_literal() || path.starts_with('/') {
            return as_written(&self.root, path);
        }
        let reversed = |path: &str| Vec::from_iter(path.rsplit('/').map(str::to_owned));
        let mut pending = reversed(&join_path(&self.prefix, path));
        let (mut here, mut above, mut links) = (self.start(), Vec::new(), 0);
        while let Some(name) = pending.pop() {
            match name.as_str() {
                "" | "." => continue,
                ".." => {
                    let Some(parent) = above.pop() else {
                        pending.push(name);
                        pending.reverse();
                        return as_written(&self.top, &pending.join("/"));
                    };
                    here = parent;
                    continue;
                }
                _ => {}
            }
            let next = match self.step(&here, &name) {
                Some(next) if file_name(&next.git_path) == name => next,
                Some(_) => return Err(ReadError::NotFound),
                // It may have appeared since the folder was listed.
                None => Step {
                    git_path: join_path(&here.git_path, &name),
                    disk_path: join_path(&here.disk_path, &name),
                    file: as_written(&here.file, &format!("./{name}"))?.file,
                    kind: None,
                },
            };
            if !self.holds_link(&next) || (pending.is_empty() && !follows_link) {
                above.push(std::mem::replace(&mut here, next));
                continue;
            }
            links += 1;
            let target = read_file(&next.file, LONGEST_LINK)?.bytes;
            if links > MOST_LINKS {
                return Err(ReadError::LinkLoop);
            } else if target.starts_with(b"/") {
                return Err(ReadError::Outside);
            }
            pending.extend(reversed(&String::from_utf8_lossy(&target)));
        }
        let is_no_link = |step: &Step| step.kind.is_some_and(|kind| !kind.is_symlink());
        Ok(Located {
            is_direct: above.iter().skip(1).all(is_no_link) && is_no_link(&here),
            file: here.file,
        })
    }

    fn holds_link(&self, step: &Step) -> bool {
        self.habits.writes_links_as_files
            && step.kind.is_some_and(|kind| kind.is_file())
            && self.tracked().links.contains(&step.git_path)
    }

    fn start(&self) -> Step {
        Step {
            git_path: String::new(),
            disk_path: String::new(),
            file: self.top.clone(),
            kind: None,
        }
    }

    /// The entry of `folder` that this file system would take `name` for.
    fn step(&self, folder: &Step, name: &str) -> Option<Step> {
        let listing = self.listing(&folder.file);
        let entries = listing.get(&self.folded(name))?;
        let exact = entries.iter().find(|(on_disk, _)| on_disk == name);
        let (on_disk, kind) = exact.or(entries.first())?;
        let disk_path = join_path(&folder.disk_path, &on_disk.to_string_lossy());
        let typed = join_path(&folder.git_path, name);
        let git_path = match self.tracked_spelling(&typed) {
            Some(tracked) if *tracked == typed => typed,
            _ => self.spelling(&disk_path),
        };
        Some(Step {
            git_path,
            disk_path,
            file: folder.file.join(on_disk),
            kind: Some(*kind),
        })
    }

    fn listing(&self, folder: &Path) -> Arc<Listing> {
        let mut folders = lock(&self.folders);
        if let Some(known) = folders.get(folder) {
            return known.clone();
        }
        let mut listing = Listing::new();
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            if let Ok(kind) = entry.file_type() {
                let name = entry.file_name();
                let folded = self.folded(&name.to_string_lossy());
                listing.entry(folded).or_default().push((name, kind));
            }
        }
        let listing = Arc::new(listing);
        folders.insert(folder.to_owned(), listing.clone());
        listing
    }

    /// The path that `git add` would give to the file at `on_disk`. Both start at the top.
    fn spelling(&self, on_disk: &str) -> String {
        if let Some(tracked) = self.tracked_spelling(on_disk) {
            return tracked.clone();
        }
        match on_disk.rsplit_once('/') {
            Some((folder, name)) => join_path(&self.spelling(folder), &self.composed(name)),
            None => self.composed(on_disk),
        }
    }

    fn tracked_spelling(&self, path: &str) -> Option<&String> {
        let spellings = self.tracked().spellings.get(&self.folded(path))?;
        let exact = spellings.iter().find(|tracked| *tracked == path);
        exact.or(spellings.first())
    }

    fn tracked(&self) -> &Tracked {
        self.tracked.get_or_init(|| {
            let mut tracked = Tracked::default();
            let entries = self.git.as_ref().and_then(|git| git.tracked("").ok());
            for entry in entries.unwrap_or_default() {
                let mut path = entry.path.as_str();
                while !path.is_empty() {
                    let known = tracked.spellings.entry(self.folded(path)).or_default();
                    if known.iter().any(|known| known == path) {
                        break;
                    }
                    known.push(path.to_owned());
                    path = path.rsplit_once('/').map_or("", |(folder, _)| folder);
                }
                if entry.kind == FileKind::Link {
                    tracked.links.insert(entry.path);
                }
            }
            tracked
        })
    }

    fn without_prefix(&self, from_top: &str) -> String {
        let depth = self.prefix.split_terminator('/').count();
        let rest = from_top.splitn(depth + 1, '/').nth(depth);
        rest.unwrap_or_default().to_owned()
    }

    fn composed(&self, name: &str) -> String {
        if self.habits.composes_accents && !name.is_ascii() {
            name.nfc().collect()
        } else {
            name.to_owned()
        }
    }

    /// The same text for all names that this file system does not tell apart.
    fn folded(&self, name: &str) -> String {
        if self.habits.ignores_case {
            self.composed(&name.to_lowercase())
        } else {
            self.composed(name)
        }
    }
}
