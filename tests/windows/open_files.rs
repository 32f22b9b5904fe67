//! Files that another program holds open.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use super::*;
use crate::support::daemon::{Daemon, eventually};
use crate::support::wine;

const MARK: [&str; 6] = [
    "mark",
    "hasTranscript",
    r"poems\p096.xml",
    r"poems\p101.xml",
    "--who",
    "#editor",
];
const HELD: &str = "poems/p101.xml";
const IN_USE: &str = "another program has this file open";

/// A Windows program that holds a file until this is dropped.
struct Editor(Child);

impl Editor {
    fn open(clone: &Folder, arguments: &[&str]) -> Self {
        let mut command = clone.with_wine("wine");
        command.arg(wine::built("hold.exe")).args(arguments);
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap())
            .read_line(&mut line)
            .unwrap();
        assert_eq!(line.trim(), "held");
        Self(child)
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        drop(self.0.stdin.take());
        let _ = self.0.wait();
    }
}

/// Starts `mark`, and returns when it has prepared both files.
fn start_marking(clone: &Folder) -> Daemon {
    let mark = Daemon::spawn(clone, clone.windows_corpus().args(MARK));
    eventually("the new files", || {
        let names = fs::read_dir(clone.path.join("poems")).unwrap();
        let hidden = names.filter(|name| {
            name.as_ref()
                .unwrap()
                .file_name()
                .to_string_lossy()
                .starts_with('.')
        });
        (hidden.count() == 2).then_some(())
    });
    mark
}

#[test]
#[ignore = "needs Wine"]
fn mark_names_the_file_and_changes_nothing_or_waits_until_it_is_closed() {
    let clone = windows_clone(&origin());
    let editor = Editor::open(&clone, &[HELD, "shared"]);
    clone
        .on_windows(&MARK)
        .exits(2)
        .says("nothing was written")
        .says("p101.xml")
        .says(IN_USE);
    assert_eq!(clone.git(&["status", "--porcelain"]), "");

    let mark = start_marking(&clone);
    drop(editor);
    mark.ended().exits(0);
    assert_eq!(
        clone.git(&["status", "--porcelain"]),
        "M poems/p096.xml\n M poems/p101.xml"
    );
}

#[test]
#[ignore = "needs Wine"]
fn ctrl_c_during_the_wait_leaves_nothing_behind() {
    let clone = windows_clone(&origin());
    let _editor = Editor::open(&clone, &[HELD, "shared"]);
    let mark = start_marking(&clone);
    mark.signal("INT");
    mark.ended().omits("Marked");
    assert_eq!(clone.git(&["status", "--porcelain"]), "");
}

#[test]
#[ignore = "needs Wine"]
fn a_file_that_cannot_be_read_is_reported_and_is_checked_once_it_is_closed() {
    let clone = windows_clone(&origin());
    let check = || clone.on_windows(&["check", "--format", "json", "poems/p1*"]);
    let editor = Editor::open(&clone, &[HELD]);
    let run = check().exits(1).says(IN_USE);
    assert_eq!(run.findings(), [format!("{HELD}:1 file/unreadable")]);
    drop(editor);
    check().exits(0);
}
