//! What the commands other than `check` do with a file that is past a limit.

use super::{nested, set_limit};
use crate::support::Folder;
use crate::support::edition::{edition, poem};

const POEM: &str = "poems/p1.xml";

/// An edition in which one poem is past the limit with this name.
fn past(limit: &str) -> Folder {
    let folder = edition();
    let body = nested("<l>", &"word ".repeat(1000), "</l>", 30);
    let value = if limit == "file-size" { 4000 } else { 20 };
    set_limit(&folder, limit, value);
    folder.write(POEM, poem("p1", &["created"], &body));
    folder
}

#[test]
fn each_command_names_the_file_and_the_limit() {
    for limit in ["file-size", "element-depth"] {
        let folder = past(limit);
        for command in [
            "fix",
            "baseline",
            "init --dry-run",
            "init --ci github --dry-run",
            "site --out ../site",
            "refs sappho",
            "refs --unused",
            "schema compile schema/poem.rnc --html ../handbook.html",
            "log poems/p1.xml",
        ] {
            let _ = std::fs::remove_file(folder.path.join("corpus.baseline"));
            let run = folder.corpus(&Vec::from_iter(command.split(' ')));
            let words = format!("limit `{limit}` = ");
            let names_both = |line: &str| line.contains(POEM) && line.contains(&words);
            assert!(
                run.stderr.lines().any(names_both),
                "{command}: {}",
                run.text()
            );
            run.omits("well-formed");
        }
    }
}

#[test]
fn the_baseline_cannot_excuse_a_file_that_is_too_large() {
    let folder = past("file-size");
    folder
        .corpus(&["baseline"])
        .exits(0)
        .says("with 0 known errors")
        .says("never listed");
    folder.check(&[]).exits(1);

    // An earlier version wrote such entries.
    folder.write("corpus.baseline", format!("version 1\n{POEM}\txml/limit\tthis file was not checked\t7f30780c0000000000000000-00000000000000000000000000000000\n"));
    assert_eq!(
        folder.check(&[]).exits(1).findings(),
        ["poems/p1.xml:1 xml/limit"]
    );
    set_limit(&folder, "file-size", 1_000_000);
    folder
        .corpus(&["baseline", "--prune"])
        .exits(0)
        .says("1 removed");
}

#[test]
fn the_merge_driver_leaves_a_file_that_is_too_large_to_git() {
    let folder = past("file-size");
    let merge = |words: usize| {
        let body = format!("<l>{}</l>", "word ".repeat(words));
        for (name, steps) in [
            ("base", &["created"][..]),
            ("ours", &["created", "hasTranscript"]),
            ("theirs", &["created", "readyForQMMeta"]),
        ] {
            folder.write(name, poem("p1", steps, &body));
        }
        folder.corpus(&["merge-driver", "base", "ours", "theirs", POEM])
    };
    merge(10).exits(0).says("entries of both sides");
    merge(1000).exits(1).says("limit `file-size` = 4000");
    let merged = folder.read("ours");
    for part in ["<<<<<<<", "hasTranscript", "readyForQMMeta"] {
        assert!(merged.contains(part), "{merged}");
    }
}
