//! What `corpus init` writes, and when it refuses.

use super::*;
use crate::first_contact::example;

#[test]
fn it_prints_its_evidence_and_the_next_step() {
    let folder = example();
    init(folder.remove("corpus.toml"))
        .says("TEI/@xml:id equals the file name in 12 of 12 files")
        .says("28 of 28 pointers in persName/@key, placeName/@key have a target in register.xml")
        .says("Entries are written newest first in 11 of 11 files")
        .says("Run `corpus check`");
    assert_eq!(findings(&folder), ["poems/p093.xml:29 pointer/placeholder"]);
}

#[test]
fn the_inferred_workflow_finds_the_same_poems_ready_as_the_written_one() {
    let folder = example();
    let ready = || {
        folder
            .corpus(&["status", "--ready", "--format", "paths", "poems"])
            .exits(0)
            .stdout
    };
    let as_written = ready();
    folder.corpus(&["init", "--force"]).exits(0);
    assert_eq!((ready(), as_written.lines().count()), (as_written, 4));
}

#[test]
fn it_overwrites_only_when_told_and_then_even_a_broken_file() {
    let folder = letters(3, |_| Tei::default());
    folder.write("corpus.toml", "broken =");
    folder.corpus(&["init"]).exits(2).says("--force");
    folder
        .corpus(&["init", "--preset", "tei"])
        .exits(2)
        .says("--force");
    let shown = folder
        .corpus(&["init", "--dry-run"])
        .exits(0)
        .says("equals the file name")
        .stdout;
    assert_eq!(folder.read("corpus.toml"), "broken =");
    folder.corpus(&["init", "--force"]).exits(0);
    assert_eq!(folder.read("corpus.toml"), shown);
}

#[test]
fn it_does_not_write_through_a_link() {
    let folder = letters(3, |_| Tei::default());
    folder.write("other.txt", "kept");
    std::os::unix::fs::symlink("other.txt", folder.path.join("corpus.toml")).unwrap();
    folder.corpus(&["init", "--force"]).exits(0);
    assert_eq!(folder.read("other.txt"), "kept");
}

#[test]
fn it_writes_at_the_root_or_where_config_says() {
    let folder = letters(3, |_| Tei::default());
    folder
        .corpus(&["--config", "rules.toml", "init"])
        .exits(0)
        .says("Wrote rules.toml");
    folder.corpus(&["-C", "letters", "init"]).exits(0);
    assert_eq!(folder.read("corpus.toml"), folder.read("rules.toml"));
}

#[test]
fn a_bare_repository_allows_only_a_dry_run() {
    let folder = letters(3, |_| Tei::default());
    folder.commit("Add letters");
    let server = folder.bare_origin();
    server.corpus(&["init"]).exits(2).says("in a clone");
    server
        .corpus(&["init", "--dry-run"])
        .exits(0)
        .says(r#"files = ["letters/**/*.xml"]"#);
}

#[test]
fn without_documents_it_offers_a_preset() {
    let folder = Folder::plain();
    folder
        .write("build.xml", "<project/>")
        .corpus(&["init"])
        .exits(2)
        .says("--preset");
    folder
        .corpus(&["init", "--preset", "teii"])
        .exits(2)
        .says("rhodomanologia");
}

#[test]
fn odd_names_and_values_give_a_file_that_loads_and_stay_text() {
    let folder = project(1..=6, |number| {
        let publication = format!(r#"<idno type="it's &quot;&#10;[x]">\d"'{{x}}{number}</idno>"#);
        let header = r#"<revisionDesc status="a&quot;]&#x9b;2J\"/>"#.to_owned();
        (
            format!("Þ [1] {{a,b}}*\u{1b}\n/l{number}.xml"),
            Tei {
                publication,
                header,
                ..Tei::default()
            },
        )
    });
    init(&folder).omits("\u{1b}").omits("\u{9b}");
    let run = folder.check(&["--only", "identity,workflow"]).exits(0);
    assert_eq!(run.json()["summary"]["files"], 6);
}

#[test]
fn its_numbers_are_those_of_the_check_and_its_next_steps_fit_them() {
    let folder = letters(40, |number| Tei {
        body: match number {
            1 => "CafÃ©".to_owned(),
            2 => r#"<seg xml:id="s"/><ref target="s"/>"#.to_owned(),
            _ => "soft\u{ad}hyphen".to_owned() + r##"<seg xml:id="s"/><ref target="#s"/>"##,
        },
        ..Tei::default()
    });
    folder.git(&[
        "remote",
        "add",
        "origin",
        "git@gitlab.example.org:edition.git",
    ]);
    init(&folder)
        .says("mojibake (warns in 1 file)")
        .says("so they are off: invisible-character (warns in 38 files).")
        .says("38 of 39 pointers")
        .says("finds 1 error and 1 warning in 40 documents")
        .says("It has a safe fix for 1 finding")
        .says("corpus baseline")
        .says("--ci gitlab")
        .omits("--ci github");
    assert_eq!(
        findings(&folder),
        [
            "letters/l1.xml:4 text/mojibake",
            "letters/l2.xml:4 pointer/dangling"
        ]
    );
}

#[test]
fn status_sends_nobody_to_an_init_that_has_no_workflow_to_offer() {
    let folder = letters(3, |_| Tei::default());
    folder.corpus(&["status"]).exits(0).omits("corpus init");
    let folder = letters(3, |_| Tei {
        header: r#"<revisionDesc status="draft"/>"#.to_owned(),
        ..Tei::default()
    });
    folder.corpus(&["status"]).exits(0).says("corpus init");
    folder.write(
        "corpus.toml",
        "[[collection]]\nname = 'all'\nfiles = ['**/*.xml']\nschemas = []\n",
    );
    folder
        .corpus(&["status"])
        .exits(0)
        .omits("corpus init")
        .says("add a workflow to corpus.toml");
}
