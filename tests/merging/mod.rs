//! `corpus merge-driver`, alone and as git calls it.

mod edits;
mod forms;
mod histories;
mod installing;
mod kinds;
mod properties;

use std::fs;

use crate::support::{Folder, Run};

/// Runs the driver on a base, ours and theirs as the file `poems/p1.xml`, and gives the result.
fn drive_bytes(folder: &Folder, versions: [&[u8]; 3]) -> (Run, Vec<u8>) {
    let files = folder.sibling("versions");
    for (name, bytes) in ["base", "ours", "theirs"].into_iter().zip(versions) {
        files.write(name, bytes);
    }
    let [base, ours, theirs] = ["../versions/base", "../versions/ours", "../versions/theirs"];
    let run = folder.corpus(&["merge-driver", base, ours, theirs, "poems/p1.xml"]);
    (run, fs::read(files.path.join("ours")).unwrap())
}

fn drive(folder: &Folder, versions: [&str; 3]) -> (Run, String) {
    let (run, bytes) = drive_bytes(folder, versions.map(str::as_bytes));
    (run, String::from_utf8(bytes).unwrap())
}

/// The result of a merge that must leave no conflict, in a folder without rules.
#[track_caller]
fn merged(base: &str, ours: &str, theirs: &str) -> String {
    let (run, text) = drive(&Folder::plain(), [base, ours, theirs]);
    assert_eq!(run.code, 0, "{}{text}", run.text());
    text
}

/// Requires the conflict that git leaves on its own.
#[track_caller]
fn stays_a_conflict(base: &str, ours: &str, theirs: &str) -> Run {
    let folder = Folder::plain();
    let (run, text) = drive(&folder, [base, ours, theirs]);
    folder
        .write("base", base)
        .write("ours", ours)
        .write("theirs", theirs);
    let of_git = try_git(&folder, &["merge-file", "-p", "ours", "base", "theirs"]);
    assert!(of_git.code > 0, "git finds no conflict");
    assert_eq!(text, of_git.stdout);
    run.exits(1)
}

fn try_git(folder: &Folder, arguments: &[&str]) -> Run {
    Run::of(folder.command("git").args(arguments))
}

/// A `change` on a day of January 2024.
fn change(day: u32, text: &str) -> String {
    format!("<change when=\"2024-01-{day:02}\">{text}</change>")
}

/// A document with these lines in its `revisionDesc` and in its body.
fn document(entries: &[&str], body: &[&str]) -> String {
    let lines = |all: &[&str]| String::from_iter(all.iter().map(|it| format!("      {it}\n")));
    format!(
        "<TEI xmlns=\"http://www.tei-c.org/ns/1.0\">\n  <teiHeader>\n    <fileDesc/>\n    <revisionDesc>\n{}    </revisionDesc>\n  </teiHeader>\n  <text>\n    <body>\n{}    </body>\n  </text>\n</TEI>\n",
        lines(entries),
        lines(body)
    )
}

/// A base, ours and theirs that have each added an entry, and their merge.
fn two_marks() -> [String; 4] {
    let [old, ours, theirs] =
        [(1, "Begun"), (2, "Søren"), (3, "Zoë")].map(|(day, text)| change(day, text));
    let lists: [&[&str]; 4] = [
        &[&old],
        &[&ours, &old],
        &[&theirs, &old],
        &[&theirs, &ours, &old],
    ];
    lists.map(|entries| document(entries, &["<l>One line</l>"]))
}
