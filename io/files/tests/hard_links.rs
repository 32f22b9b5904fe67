//! Files with several names are written in place, and still all change or none does.

use std::fs;
use std::path::Path;

use corpus_files::{Destination, RecordFile, Recovery, Transaction, WriteError};
use serde_json::json;
use xxhash_rust::xxh3::xxh3_128;

const OLD: &str = "<a>the old text</a>";
const NEW: &str = "<a><b/>the new and longer text</a>";

/// A folder in which `a` and `other` are one file.
fn linked() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a"), OLD).unwrap();
    fs::hard_link(folder.path().join("a"), folder.path().join("other")).unwrap();
    folder
}

fn edit(path: &Path) -> Destination {
    Destination::file(path).expecting(OLD.as_bytes())
}

#[test]
fn a_later_failure_restores_the_file_under_all_its_names() {
    let folder = linked();
    let path = |name| folder.path().join(name);
    let mut transaction = Transaction::default();
    transaction.write(edit(&path("a")), NEW.as_bytes()).unwrap();
    let conflict = transaction.write(edit(&path("other")), b"something else");
    assert!(matches!(conflict, Err(WriteError::SameFile { .. })));
    // This holds before the first change, and no longer after it.
    transaction.remove_expecting(&path("other"), OLD.as_bytes().into());
    assert!(matches!(
        transaction.commit(),
        Err(WriteError::Changed { .. })
    ));
    assert_eq!(fs::read_to_string(path("other")).unwrap(), OLD);
    fs::write(path("a"), "still one file").unwrap();
    assert_eq!(fs::read(path("other")).unwrap(), b"still one file");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn recovery_completes_a_torn_file_and_keeps_an_edited_one() {
    let hash = |text: &str| format!("{:032x}", xxh3_128(text.as_bytes()));
    let torn = [&NEW[..9], &OLD[9..]].concat();
    for (found, has_backup, recovery, expected) in [
        (OLD, false, Recovery::Undone, OLD),
        (&*torn, true, Recovery::Finished, NEW),
        (&NEW[..25], true, Recovery::Finished, NEW),
        (
            "<a>edited since</a>",
            true,
            Recovery::Finished,
            "<a>edited since</a>",
        ),
        (
            "<a>edited since</a>",
            false,
            Recovery::Undone,
            "<a>edited since</a>",
        ),
    ] {
        let folder = linked();
        let path = |name| folder.path().join(name);
        let planned = json!({
            "target": "a", "hidden": ".corpus-1", "old": hash(OLD), "new": hash(NEW),
            "has_namesake": false, "is_in_place": true,
        });
        let lines = [
            json!({ "prefix": ".corpus-" }),
            json!({ "folder": "" }),
            json!({ "plan": [planned] }),
        ];
        fs::write(
            path("record"),
            lines.map(|line| format!("{line}\n")).concat(),
        )
        .unwrap();
        fs::write(path(".corpus-1.new"), NEW).unwrap();
        fs::write(path(".corpus-1.old"), if has_backup { OLD } else { "" }).unwrap();
        fs::write(path("a"), found).unwrap();

        let record = RecordFile::new(path("record"), folder.path());
        assert_eq!(record.recover().unwrap(), Some(recovery), "{found}");
        assert_eq!(fs::read_to_string(path("other")).unwrap(), expected);
        assert!(!path(".corpus-1.new").exists() && !path(".corpus-1.old").exists());
    }
}
