//! Commands that write at the same time, and files that are linked or protected.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use crate::support::edition::{edition, poem};
use crate::support::{BINARY, Folder};

const P1: &str = "poems/p1.xml";

/// Starts all commands at once, and gives what each printed. All must succeed.
pub(super) fn at_once(folder: &Folder, commands: &[Vec<&str>]) -> Vec<String> {
    let start = |(number, arguments): (usize, &Vec<&str>)| {
        let mut command = folder.command(BINARY);
        // Outside git, each user keeps their state in a place of their own.
        command.env(
            "XDG_CACHE_HOME",
            folder.path.with_extension(format!("cache{number}")),
        );
        command
            .arg("--offline")
            .args(arguments)
            .stdout(Stdio::piped())
            .spawn()
            .unwrap()
    };
    let children = Vec::from_iter(commands.iter().enumerate().map(start));
    let outputs = children.into_iter().map(|child| {
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success());
        String::from_utf8(output.stdout).unwrap()
    });
    outputs.collect()
}

#[test]
fn commands_at_the_same_time_all_succeed() {
    for is_clone in [true, false] {
        let folder = edition();
        if !is_clone {
            fs::remove_dir_all(folder.path.join(".git")).unwrap();
        }
        let names = ["#a", "#b", "#c", "#d", "#e"];
        let mut commands =
            Vec::from(names.map(|who| vec!["mark", "hasTranscript", P1, "--who", who]));
        commands.push(vec!["rename", "homer", "homeros"]);
        at_once(&folder, &commands);
        let text = folder.read(P1);
        for word in names.into_iter().chain(["homeros"]) {
            assert!(
                text.contains(&format!("\"{word}\"")),
                "{word} is lost: {text}"
            );
        }
    }
}

#[test]
fn a_hard_link_sees_every_change() {
    let folder = edition();
    fs::hard_link(folder.path.join(P1), folder.path.join("other.txt")).unwrap();
    folder.corpus(&["mark", "hasTranscript", P1]).exits(0);
    assert!(folder.read("other.txt").contains("hasTranscript"));
    folder.corpus(&["rename", P1, "poems/p7.xml"]).exits(0);
    assert!(folder.read("other.txt").contains("xml:id=\"p7\""));

    fs::hard_link(
        folder.path.join("other.txt"),
        folder.path.join("poems/p8.xml"),
    )
    .unwrap();
    folder.corpus(&["mark", "readyForQMMeta", "poems"]).exits(0);
    assert_eq!(
        folder.read("other.txt").matches("readyForQMMeta").count(),
        1
    );
    assert_eq!(folder.read("poems/p7.xml"), folder.read("other.txt"));
    assert!(!folder.git(&["status", "--porcelain"]).contains(".corpus-"));
}

#[test]
fn a_read_only_file_stops_the_whole_change() {
    let folder = edition();
    folder
        .write("poems/p0.xml", poem("p0", &["created"], ""))
        .commit("Add a poem");
    fs::set_permissions(folder.path.join(P1), fs::Permissions::from_mode(0o444)).unwrap();
    for arguments in [
        ["mark", "hasTranscript", "poems"],
        ["rename", "homer", "homeros"],
        ["rename", P1, "poems/p7.xml"],
    ] {
        folder
            .corpus(&arguments)
            .exits(2)
            .says("p1.xml is read-only");
        assert_eq!(folder.git(&["status", "--porcelain"]), "");
    }
}
