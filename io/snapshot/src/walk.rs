//! Lists the working files that git does not ignore. Folders are read side by side.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use corpus_checks::{FileEntry, FileKind, SnapshotError, join_path, workers};
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use rayon::prelude::*;

use crate::checkout::Checkout;
use crate::folder::open;
use crate::git::Git;

const IGNORE_FILE: &str = ".gitignore";

pub(crate) struct Walked {
    pub entries: Vec<FileEntry>,
    /// Whether git may track something that is on disk and not among the entries.
    pub may_lack_tracked: bool,
}

/// The patterns that hold in a folder: those of one file, and then the weaker ones.
struct Ignored<'a> {
    patterns: Gitignore,
    weaker: Option<&'a Ignored<'a>>,
}

struct Walk<'a> {
    checkout: &'a Checkout,
    is_in_repository: bool,
    /// The patterns from outside the corpus root, the strongest first.
    outer: Vec<Gitignore>,
    may_lack_tracked: AtomicBool,
}

pub(crate) fn walk(
    root: &Path,
    git: Option<&Git>,
    checkout: &Checkout,
) -> Result<Walked, SnapshotError> {
    let top = git.and_then(Git::working_folder);
    let mut walk = Walk {
        checkout,
        is_in_repository: top.is_some(),
        outer: Vec::new(),
        // Names that collide are one file on disk, and the folder of a submodule may be missing.
        may_lack_tracked: AtomicBool::new(
            !checkout.is_literal() || top.is_some_and(|top| top.join(".gitmodules").exists()),
        ),
    };
    if let Some((git, top)) = git.zip(top) {
        walk.outer = walk.outer_patterns(root, git, top);
    }
    let entries = workers(|| walk.folder(root, "", None))?;
    Ok(Walked {
        entries,
        may_lack_tracked: walk.may_lack_tracked.into_inner(),
    })
}

impl Walk<'_> {
    fn builder(&self, folder: &Path) -> GitignoreBuilder {
        let mut builder = GitignoreBuilder::new(folder);
        let _ = builder.case_insensitive(self.checkout.ignores_case());
        builder
    }

    /// The patterns of `file`, which hold in `folder`. A missing file or a faulty line hides nothing.
    fn patterns(&self, folder: &Path, file: &Path) -> Gitignore {
        let mut builder = self.builder(folder);
        builder.add(file);
        builder.build().unwrap_or_else(|_| Gitignore::empty())
    }

    fn outer_patterns(&self, root: &Path, git: &Git, top: &Path) -> Vec<Gitignore> {
        let above = root.ancestors().skip(1);
        let above = above.take_while(|folder| folder.starts_with(top));
        let mut all = Vec::from_iter(above.map(|it| self.patterns(it, &it.join(IGNORE_FILE))));
        let common = git.common_folder().ok();
        all.extend(common.map(|folder| self.patterns(top, &folder.join("info/exclude"))));
        all.push(self.builder(top).build_global().0);
        all.retain(|patterns| !patterns.is_empty());
        all
    }

    fn is_ignored(&self, entry: &fs::DirEntry, is_folder: bool, own: Option<&Ignored<'_>>) -> bool {
        if own.is_none() && self.outer.is_empty() {
            return false;
        }
        let file = entry.path();
        let nearest_first = std::iter::successors(own, |it| it.weaker).map(|it| &it.patterns);
        let mut verdicts =
            (nearest_first.chain(&self.outer)).map(|it| it.matched(&file, is_folder));
        verdicts
            .find(|it| !it.is_none())
            .is_some_and(|it| it.is_ignore())
    }

    fn note_gap(&self) {
        self.may_lack_tracked.store(true, Ordering::Relaxed);
    }

    /// The entry for `file`, whose name on disk gives `path`.
    fn entry(&self, file: impl FnOnce() -> PathBuf, path: String, kind: FileKind) -> FileEntry {
        if self.checkout.is_literal() {
            return FileEntry { path, kind };
        }
        let path = self.checkout.git_path(&file());
        let kind = self.checkout.kind_in_git(&path, kind);
        FileEntry { path, kind }
    }

    /// All that is in `folder`, which has this `path` from the root.
    fn folder(
        &self,
        folder: &Path,
        path: &str,
        weaker: Option<&Ignored<'_>>,
    ) -> Result<Vec<FileEntry>, SnapshotError> {
        let items = items_of(folder)?;
        let has = |name: &str| items.iter().any(|item| item.name == name);
        if !path.is_empty() && has(".git") && folder.join(".git").exists() {
            self.note_gap();
            let entry = self.entry(|| folder.to_owned(), path.to_owned(), FileKind::Submodule);
            return Ok(vec![entry]);
        }
        // `corpus site` wrote it.
        let is_generated = !path.is_empty() && has(corpus_files::GENERATED_LIST);
        if is_generated || items.is_empty() {
            self.note_gap();
            return Ok(Vec::new());
        }
        let own = (self.is_in_repository && has(IGNORE_FILE)).then(|| Ignored {
            patterns: self.patterns(folder, &folder.join(IGNORE_FILE)),
            weaker,
        });
        let ignored = own.as_ref().or(weaker);
        let (mut entries, mut folders) = (Vec::with_capacity(items.len()), Vec::new());
        for item in items.iter().filter(|item| item.name != ".git") {
            let Item { entry, name, kind } = item;
            let path = join_path(path, name);
            if self.is_ignored(entry, kind.is_dir(), ignored) || item.is_apple_double() {
                self.note_gap();
            } else if kind.is_dir() {
                folders.push((entry.path(), path));
            } else if kind.is_symlink() {
                self.note_gap();
                entries.push(self.entry(|| entry.path(), path, FileKind::Link));
            } else if kind.is_file() {
                entries.push(self.entry(|| entry.path(), path, FileKind::File));
            }
        }
        // Each item keeps its folder open.
        drop(items);
        let below = folders.par_iter().with_max_len(1);
        let below = below.map(|(folder, path)| self.folder(folder, path, ignored));
        entries.extend(below.collect::<Result<Vec<_>, _>>()?.into_iter().flatten());
        Ok(entries)
    }
}

struct Item {
    entry: fs::DirEntry,
    name: String,
    kind: fs::FileType,
}

impl Item {
    /// On network folders and USB drives, macOS keeps what it knows about `a.xml` in `._a.xml`.
    fn is_apple_double(&self) -> bool {
        const SIGNATURE: [u8; 4] = [0, 5, 0x16, 7];
        let mut start = [0; 4];
        self.name.starts_with("._")
            && open(&self.entry.path()).is_ok_and(|mut it| it.read_exact(&mut start).is_ok())
            && start == SIGNATURE
    }
}

/// A folder or a file may vanish while it is listed.
fn items_of(folder: &Path) -> Result<Vec<Item>, SnapshotError> {
    let is_there = |error: &io::Error| error.kind() != io::ErrorKind::NotFound;
    let item = |entry: io::Result<fs::DirEntry>| {
        let entry = entry?;
        let name = entry.file_name().into_string();
        Ok(Item {
            name: name.unwrap_or_else(|name| name.to_string_lossy().into_owned()),
            kind: entry.file_type()?,
            entry,
        })
    };
    let items = fs::read_dir(folder).and_then(|entries| {
        let items = entries.map(item);
        items
            .filter(|it| it.as_ref().err().is_none_or(is_there))
            .collect()
    });
    match items {
        Err(error) if is_there(&error) => Err(SnapshotError(format!(
            "the files cannot be listed: {}: {error}",
            folder.display()
        ))),
        items => Ok(items.unwrap_or_default()),
    }
}
