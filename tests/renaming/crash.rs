//! A rename of 1,000 files that is killed.

use std::process::{Child, Stdio};

use super::*;
use crate::support::BINARY;

const COUNT: usize = 1000;
const STOPPED: &str = "an earlier corpus command was stopped";

type Files = BTreeMap<String, Vec<u8>>;

fn letter(number: usize) -> String {
    format!("letters/{}/l{number:04}.xml", number / 250)
}

/// A corpus in which every letter cites `ada.xml`, and its files before and after the rename.
fn cited_everywhere(folder: &Folder) -> (Files, Files) {
    folder.write("corpus.toml", RULES).write("ada.xml", tei(""));
    for number in 0..COUNT {
        folder.write(&letter(number), tei("<ref target=\"../../ada.xml\"/>"));
    }
    let before = files(folder);
    let renamed = |text: &str| text.replace("ada.xml", "new/lovelace.xml");
    let each = before.iter().map(|(path, bytes)| {
        (
            renamed(path),
            renamed(str::from_utf8(bytes).unwrap()).into(),
        )
    });
    let after = each.collect();
    (before, after)
}

fn is_renamed(folder: &Folder, number: usize) -> bool {
    folder.read(&letter(number)).contains("lovelace")
}

/// Starts the rename, and returns as soon as `has_come`.
fn start(folder: &Folder, has_come: impl Fn() -> bool) -> Child {
    let mut command = folder.command(BINARY);
    command.args(["--offline", "rename", "ada.xml", "new/lovelace.xml"]);
    let mut child = command.stdout(Stdio::null()).spawn().unwrap();
    while !has_come() {
        assert!(
            child.try_wait().unwrap().is_none() || has_come(),
            "the rename has failed"
        );
        std::thread::sleep(std::time::Duration::from_micros(200));
    }
    child
}

fn kill(mut child: Child) {
    child.kill().unwrap();
    child.wait().unwrap();
}

fn restore(folder: &Folder, before: &Files) {
    let _ = fs::remove_dir_all(folder.path.join("new"));
    for (path, bytes) in before {
        if fs::read(folder.path.join(path)).ok().as_ref() != Some(bytes) {
            folder.write(path, bytes);
        }
    }
}

#[test]
fn outside_git_a_kill_at_any_moment_leaves_all_or_none() {
    let folder = Folder::plain();
    let (before, after) = cited_everywhere(&folder);
    let has_hidden_files = || fs::read_dir(folder.path.join("letters/1")).unwrap().count() > 250;
    let moments: [&dyn Fn() -> bool; 3] = [
        &|| has_hidden_files() || is_renamed(&folder, 0),
        &|| folder.path.join("new/lovelace.xml").exists(),
        &|| is_renamed(&folder, COUNT - 1),
    ];
    for moment in moments {
        kill(start(&folder, moment));
        folder.corpus(&["explain", &letter(1)]).exits(0);
        let now = files(&folder);
        assert!(now == before || now == after, "{:?}", now.keys().take(5));
        assert_eq!(folder.path.join("new").exists(), now == after);
        restore(&folder, &before);
    }
}

#[test]
fn recovery_waits_for_a_living_process_and_keeps_what_was_edited() {
    let folder = Folder::repository();
    let (before, after) = cited_everywhere(&folder);
    folder.commit("Begin");
    // On a busy machine, the process may be done before the signal comes.
    let mut attempts = (0..10).filter_map(|_| {
        let mut child = start(&folder, || is_renamed(&folder, 0));
        let id = child.id().to_string();
        let signal = |name: &str| {
            Run::of(
                folder
                    .command("sh")
                    .args(["-c", &format!("kill {name} {id}")]),
            )
            .exits(0)
        };
        signal("-STOP");
        if !is_renamed(&folder, COUNT - 1) {
            return Some(child);
        }
        signal("-CONT");
        child.wait().unwrap();
        restore(&folder, &before);
        None
    });
    let child = attempts
        .next()
        .expect("the rename was never caught halfway");
    let status = |folder: &Folder| folder.corpus(&["explain", &letter(1)]).exits(0);
    let halfway = files(&folder);
    status(&folder).says("is writing files now");
    assert!(files(&folder) == halfway);
    kill(child);

    let (first, last) = (letter(0), letter(COUNT - 1));
    let after_edits = |name: &str, edited: &[&str], message: &str, expected: &Files| {
        let copy = folder.sibling(name);
        Run::of(folder.command("cp").args(["-a", "."]).arg(&copy.path)).exits(0);
        let mut expected = expected.clone();
        for path in edited {
            copy.write(path, tei("<p>Edited</p>"));
            expected.insert(path.to_string(), tei("<p>Edited</p>").into());
        }
        status(&copy).says(STOPPED).says(message);
        assert!(files(&copy) == expected, "{name}");
        status(&copy).omits(STOPPED);
    };
    after_edits("waiting", &[&last], "no file has its change", &before);
    after_edits("done", &[&first], "is now complete", &after);
    after_edits(
        "both",
        &[&first, &last],
        &format!("but these:\n  {last}\n"),
        &after,
    );
    folder.corpus(&["check"]).exits(0).says("is now complete");
    assert!(files(&folder) == after);
}

#[test]
fn a_record_of_a_later_version_is_left_alone() {
    let folder = letters(&[]);
    rename(&folder, &["ada", "augusta"]);
    let state = fs::read_dir(folder.path.join(".git/corpus")).unwrap();
    let mut paths = state.map(|entry| entry.unwrap().path());
    let lock = paths
        .find(|path| path.to_str().unwrap().contains("writing-"))
        .unwrap();
    let record = lock.with_extension("jsonl");
    fs::write(&record, "{\"version\":2}\n").unwrap();
    folder.corpus(&["check"]).exits(2).says("newer corpus");

    folder.write(".corpus-1-2-3.new", "half");
    let lines =
        "{\"version\":1}\n{\"prefix\":\".corpus-1-2-\"}\n{\"folder\":\"\"}\n{\"plan\":[{\"tar";
    fs::write(&record, lines).unwrap();
    folder
        .corpus(&["check"])
        .exits(0)
        .says("no file has its change");
    assert!(!record.exists() && !folder.path.join(".corpus-1-2-3.new").exists());
}

#[test]
fn a_file_that_was_changed_meanwhile_is_neither_moved_nor_removed() {
    let folder = Folder::plain();
    folder.write("a.xml", "edited");
    let record =
        corpus_files::RecordFile::new(folder.sibling("state").path.join("r.jsonl"), &folder.path);
    let (old, new) = (folder.path.join("a.xml"), folder.path.join("d/b.xml"));
    for moves in [true, false] {
        let mut transaction = corpus_files::Transaction::recorded(&record).unwrap();
        let read = b"as read".as_slice().into();
        if moves {
            transaction
                .move_and_write((&old, read), (&new, b"new"))
                .unwrap();
        } else {
            transaction.remove_expecting(&old, read);
        }
        let error = transaction.commit().unwrap_err().to_string();
        assert!(error.contains("changed by another program"), "{error}");
        assert_eq!(
            Vec::from_iter(files(&folder)),
            [("a.xml".into(), "edited".into())]
        );
        assert_eq!(record.recover().unwrap(), None);
    }
}
