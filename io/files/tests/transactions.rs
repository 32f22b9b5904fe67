//! Transactions on a real folder.

use std::fs;
use std::path::{Path, PathBuf};

use corpus_files::{Destination, Transaction, WriteError, write};
use tempfile::TempDir;

struct Folder(TempDir);

impl Folder {
    /// It has the files `a` and `b`.
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        fs::write(folder.path("a"), "old a").unwrap();
        fs::write(folder.path("b"), "old b").unwrap();
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn file(&self, name: &str) -> Destination {
        Destination::file(self.path(name))
    }

    /// Everything in it, hidden files too.
    fn listing(&self) -> Vec<String> {
        listing(self.0.path())
    }
}

fn listing(folder: &Path) -> Vec<String> {
    let describe = |path: PathBuf| {
        let name = path.file_name().unwrap().display();
        if let Ok(target) = fs::read_link(&path) {
            format!("{name} -> {}", target.display())
        } else if path.is_dir() {
            format!("{name}/[{}]", listing(&path).join(", "))
        } else {
            format!("{name}: {}", fs::read_to_string(&path).unwrap())
        }
    };
    let entries = fs::read_dir(folder).unwrap();
    let mut lines: Vec<_> = entries
        .map(|entry| describe(entry.unwrap().path()))
        .collect();
    lines.sort();
    lines
}

/// Replaces `a`, removes `b`, and creates a file in new folders.
fn mixed(folder: &Folder) -> Transaction {
    let mut transaction = Transaction::default();
    transaction.write(folder.file("a"), b"new a").unwrap();
    transaction.remove(&folder.path("b"));
    transaction.remove(&folder.path("never there"));
    transaction
        .write(folder.file("x/y/c").creating_folders(), b"new c")
        .unwrap();
    transaction
}

#[test]
fn files_are_replaced_removed_and_created_together() {
    let folder = Folder::new();
    mixed(&folder).commit().unwrap();
    assert_eq!(folder.listing(), ["a: new a", "x/[y/[c: new c]]"]);
}

#[test]
fn without_a_commit_nothing_changes() {
    let folder = Folder::new();
    let mut transaction = mixed(&folder);
    let error = transaction
        .write(folder.file("missing/d"), b"new d")
        .unwrap_err();
    assert!(matches!(error, WriteError::Io { path, .. } if path == folder.path("missing/d")));
    drop(transaction);
    assert_eq!(folder.listing(), ["a: old a", "b: old b"]);
}

#[test]
fn a_failure_half_way_restores_the_earlier_files() {
    let folder = Folder::new();
    let mut transaction = mixed(&folder);
    transaction.write(folder.file("d"), b"new d").unwrap();
    transaction.write(folder.file("e"), b"new e").unwrap();
    fs::create_dir(folder.path("d")).unwrap();
    let error = transaction.commit().unwrap_err();
    assert!(matches!(error, WriteError::Io { path, .. } if path == folder.path("d")));
    assert_eq!(folder.listing(), ["a: old a", "b: old b", "d/[]"]);
}

#[test]
fn a_change_by_another_program_is_not_overwritten() {
    for their_text in [Some("old B"), Some("a longer text"), None] {
        let folder = Folder::new();
        let mut transaction = Transaction::default();
        transaction
            .write(folder.file("a").expecting(*b"old a"), b"new a")
            .unwrap();
        transaction
            .write(folder.file("b").expecting(*b"old b"), b"new b")
            .unwrap();
        match their_text {
            Some(text) => fs::write(folder.path("b"), text).unwrap(),
            None => fs::remove_file(folder.path("b")).unwrap(),
        }
        let error = transaction.commit().unwrap_err();
        assert!(matches!(error, WriteError::Changed { path } if path.ends_with("b")));
        let mut expected = vec!["a: old a".to_owned()];
        expected.extend(their_text.map(|text| format!("b: {text}")));
        assert_eq!(folder.listing(), expected);
    }
}

#[test]
fn a_change_during_the_commit_is_noticed() {
    let folder = Folder::new();
    let mut transaction = Transaction::default();
    for text in [b"first", b"later"] {
        transaction
            .write(folder.file("a").expecting(*b"old a"), text)
            .unwrap();
    }
    assert!(matches!(
        transaction.commit(),
        Err(WriteError::Changed { .. })
    ));
    assert_eq!(folder.listing(), ["a: old a", "b: old b"]);
}

#[test]
fn expectations_that_hold_let_the_files_be_written() {
    let folder = Folder::new();
    write(folder.file("a").expecting(*b"old a"), b"new a").unwrap();
    write(folder.file("c").expecting_no_file(), b"new c").unwrap();
    let again = write(folder.file("c").expecting_no_file(), b"newer c");
    assert!(matches!(again, Err(WriteError::Exists { .. })));
    assert_eq!(folder.listing(), ["a: new a", "b: old b", "c: new c"]);
}

#[test]
fn what_a_crash_left_beside_a_state_file_is_cleared() {
    let folder = Folder::new();
    fs::write(folder.path(".a.new"), "half").unwrap();
    fs::write(folder.path(".a.old"), "older a").unwrap();
    write(Destination::state(folder.path("a")), b"new a").unwrap();
    assert_eq!(folder.listing(), ["a: new a", "b: old b"]);
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use corpus_files::Links;

    use super::*;

    fn set_mode(path: &Path, mode: u32) {
        fs::set_permissions(path, fs::Permissions::from_mode(mode)).unwrap();
    }

    #[test]
    fn each_kind_of_file_gets_its_mode() {
        let folder = Folder::new();
        set_mode(&folder.path(""), 0o770);
        set_mode(&folder.path("a"), 0o604);
        write(folder.file("a"), b"").unwrap();
        write(Destination::state(folder.path("state/c")), b"").unwrap();
        write(Destination::script(folder.path("b")), b"").unwrap();
        let mode = |name| {
            fs::metadata(folder.path(name))
                .unwrap()
                .permissions()
                .mode()
                & 0o777
        };
        assert_eq!(
            ["a", "state", "state/c", "b"].map(mode),
            [0o604, 0o770, 0o660, 0o755]
        );
    }

    #[test]
    fn a_link_is_followed_replaced_or_refused() {
        let cases = [
            (Links::Follow, ["a: new", "b: old b", "link -> a"]),
            (Links::Replace, ["a: old a", "b: old b", "link: new"]),
            (Links::Refuse, ["a: old a", "b: old b", "link -> a"]),
        ];
        for (links, expected) in cases {
            let folder = Folder::new();
            symlink("a", folder.path("link")).unwrap();
            let outcome = write(folder.file("link").links(links), b"new");
            assert_eq!(outcome.is_err(), links == Links::Refuse);
            assert_eq!(folder.listing(), expected);
        }
    }

    #[test]
    fn a_link_is_moved_and_restored_as_a_link() {
        let folder = Folder::new();
        symlink("a", folder.path("link")).unwrap();
        let displacing = || {
            let mut transaction = Transaction::default();
            transaction
                .rename(&folder.path("link"), &folder.path("moved"))
                .unwrap();
            transaction
                .write(Destination::script(folder.path("link")), b"new")
                .unwrap();
            transaction
        };
        let mut failing = displacing();
        failing.remove(&folder.path(""));
        failing.commit().unwrap_err();
        assert_eq!(folder.listing(), ["a: old a", "b: old b", "link -> a"]);

        displacing().commit().unwrap();
        assert_eq!(
            folder.listing(),
            ["a: old a", "b: old b", "link: new", "moved -> a"]
        );
    }
}
