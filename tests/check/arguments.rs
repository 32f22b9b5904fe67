//! What is checked, and the exit codes.

use crate::support::Folder;
use crate::support::edition::{edition, poem};

#[test]
fn working_files_index_and_commits_are_checked_apart() {
    let clone = edition();
    clone
        .edit("poems/p1.xml", "Sing", "<b/>")
        .git(&["add", "-A"]);
    clone
        .edit("poems/p1.xml", "<b/>", "Sing")
        .edit("poems/p2.xml", "center", "top");
    assert_eq!(
        clone.check(&[]).exits(1).findings(),
        ["poems/p2.xml:12 schematron/assert"]
    );
    assert_eq!(
        clone.check(&["--staged"]).exits(1).findings(),
        ["poems/p1.xml:9 relaxng/element-not-allowed"]
    );
    assert_eq!(
        clone.check(&["--rev", "HEAD"]).exits(0).json()["summary"]["files"],
        3
    );
    assert_eq!(
        clone.bare_origin().check(&[]).exits(0).json()["summary"]["files"],
        3
    );
}

#[test]
fn paths_are_relative_to_where_the_command_runs() {
    let clone = edition();
    clone
        .edit("poems/p1.xml", "homer", "homerus")
        .write("poems/new/p3.xml", clone.read("poems/p3.xml"));
    assert_eq!(
        clone.check(&["-C", "poems", "p1.xml"]).findings(),
        ["poems/p1.xml:9 pointer/dangling"]
    );
    assert_eq!(
        clone.check(&["poems/new"]).findings(),
        ["poems/new/p3.xml:1 identity/duplicate"]
    );
    assert_eq!(
        clone.check(&["./poems/../poems/p2.xml"]).exits(0).json()["summary"]["files"],
        1
    );
    assert_eq!(
        clone.check(&["--only", "pointer,workflow"]).findings(),
        ["poems/p1.xml:9 pointer/dangling"]
    );
}

#[test]
fn a_job_that_cannot_be_done_exits_with_2() {
    let clone = edition();
    clone
        .check(&["poems/p9.xml"])
        .exits(2)
        .says("poems/p9.xml: there is no such file");
    clone
        .check(&["--rev", "nowhere"])
        .exits(2)
        .says("`nowhere` is not a commit");
    clone.check(&["--only", "relax"]).exits(2).says("relaxng");
    clone
        .check(&["--config", "other.toml"])
        .exits(2)
        .says("other.toml");
    Folder::plain()
        .write("pom.xml", "<project/>")
        .check(&[])
        .exits(2)
        .says("no document matched");
    Folder::plain()
        .check(&["--staged"])
        .exits(2)
        .says("not in a git repository");
}

#[test]
fn without_collections_documents_are_known_by_their_root_or_schema() {
    let clone = edition();
    clone.remove("corpus.toml").write(
        "other.xml",
        "<?xml-model href=\"schema/poem.rnc\"?><other/>",
    );
    clone
        .write(".gitignore", "build/\npersons.xml\n")
        .write("build/p1.xml", poem("p1", &[], ""));
    let run = clone.check(&[]).exits(1);
    assert_eq!(
        run.findings(),
        [
            "other.xml:1 relaxng/element-not-allowed",
            "persons.xml:1 schema/none"
        ]
    );
    assert_eq!(
        [
            &run.json()["summary"]["files"],
            &run.json()["summary"]["unchecked"]
        ],
        [5, 4]
    );
    clone
        .check(&["--schema", "schema/poem.rnc", "poems"])
        .exits(0);
}

#[test]
fn a_missing_schema_is_reported_once_and_passes_nothing() {
    let clone = edition();
    let run = clone
        .remove("schema/poem.rnc")
        .check(&[])
        .exits(1)
        .says("this concerns 3 documents");
    assert_eq!(run.findings(), ["corpus.toml:6 schema/unavailable"]);
    assert_eq!(run.json()["summary"]["unchecked"], 3);
}

#[test]
fn the_cache_follows_everything_that_a_result_depends_on() {
    let clone = edition();
    clone.check(&[]).exits(0);
    for (path, old, new) in [
        ("poems/p1.xml", "Sing", "<b/>"),
        ("schema/poem.rnc", "key | ref", "type | ref"),
        ("schema/poem.sch", "@rend = ", "@n = "),
        ("styles.xml", "center", "centre"),
        ("persons.xml", "homer", "hesiod"),
        ("corpus.toml", "{stem}", "{name}"),
    ] {
        let cached = clone.edit(path, old, new).check(&[]).exits(1);
        assert_eq!(cached.json(), clone.check(&["--no-cache"]).json(), "{path}");
        clone.edit(path, new, old).check(&[]).exits(0);
    }
}
