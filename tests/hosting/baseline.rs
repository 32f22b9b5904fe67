//! `corpus baseline`, and what its file means for `check` and for the gate.

use super::{faulty, with_old_error, write_faulty};
use crate::support::edition::{GRAMMAR, edition, poem};
use crate::support::{Folder, Run};

const FILE: &str = "corpus.baseline";

fn recorded() -> Folder {
    let clone = with_old_error();
    clone
        .corpus(&["baseline"])
        .exits(0)
        .says("1 known error: 1 added");
    clone.commit("Record the errors");
    clone
}

fn check(clone: &Folder) -> Run {
    clone.corpus(&["check"])
}

fn listed_paths(clone: &Folder) -> Vec<String> {
    let text = clone.read(FILE);
    let paths = text
        .lines()
        .filter_map(|line| Some(line.split_once('\t')?.0));
    paths.map(str::to_owned).collect()
}

/// A poem of many words that no other has, with the error that all of them have.
fn long_poem(id: &str, theme: &str) -> String {
    let words: String = (0..40).map(|number| format!("{theme}{number} ")).collect();
    poem(id, &["created"], &format!("<l>{words}<b/></l>"))
}

#[test]
fn only_errors_that_are_not_listed_fail() {
    let clone = recorded();
    check(&clone)
        .exits(0)
        .says("1 known error")
        .omits("old.xml");
    let report = clone.check(&[]).exits(0).json();
    assert_eq!(report["findings"][0]["known"], true);
    assert_eq!(report["summary"]["known"], 1);
    clone.corpus(&["check", "poems/old.xml"]).exits(0);
    clone
        .corpus(&["check", "--no-baseline"])
        .exits(1)
        .says("old.xml:9");
    clone.corpus(&["status", "--failing"]).says("old.xml");
    clone.corpus(&["report"]).says("old.xml");
    clone.corpus(&["baseline"]).exits(0).says("up to date");

    clone.edit("poems/old.xml", "</body>", "<l>Again <old/></l></body>");
    check(&clone)
        .exits(1)
        .says("old.xml:10:")
        .says("1 new error");
    clone.corpus(&["check", "--rev", "HEAD"]).exits(0);
}

#[test]
fn an_entry_survives_moved_lines_and_other_white_space() {
    let clone = recorded();
    let text = clone.read("poems/old.xml").replace("  ", "\t");
    let text = text
        .replace("<l>", "<l>First</l>\n\n<l>\n")
        .replace(" has ", "\n has ");
    clone.write("poems/old.xml", text.replace('\n', "\r\n"));
    clone.write(
        FILE,
        format!("\u{feff}{}", clone.read(FILE).replace('\n', "\r\n")),
    );
    check(&clone).exits(0);
    clone
        .corpus(&["baseline"])
        .exits(0)
        .says("0 added, 0 removed");
    assert!(clone.read(FILE).ends_with("\r\n"));
}

#[test]
fn an_entry_follows_a_renamed_document_but_no_copy_and_no_other() {
    let clone = edition();
    clone.write("poems/a.xml", long_poem("a", "sea"));
    clone.corpus(&["baseline"]).exits(0);
    clone.write("poems/new/z.xml", long_poem("z", "sea"));
    check(&clone).exits(1).says("z.xml").omits("a.xml");
    clone.remove("poems/a.xml");
    check(&clone).exits(0);
    clone.corpus(&["check", "poems/new/z.xml"]).exits(0);
    clone
        .corpus(&["baseline", "--prune"])
        .exits(0)
        .says("up to date");
    clone.write("poems/new/z.xml", long_poem("z", "land"));
    check(&clone).exits(1);
    clone.write("poems/new/z.xml", long_poem("z", "sea"));
    clone.corpus(&["baseline"]).exits(0);
    assert_eq!(listed_paths(&clone), ["poems/new/z.xml"]);
}

#[test]
fn entries_follow_renumbered_documents() {
    let clone = edition();
    let write = |first: usize| {
        for (theme, number) in ["sea", "land", "sky"].into_iter().zip(first..) {
            let text = long_poem(&format!("n{number}"), theme);
            let text = text.replace("sea1 ", "sea1 <b/>");
            clone.write(&format!("poems/n{number}.xml"), text);
        }
    };
    write(1);
    clone.corpus(&["baseline"]).exits(0).says("4 added");
    write(2);
    clone.write(
        "poems/n1.xml",
        poem("n1", &["created"], "<l>A new beginning</l>"),
    );
    check(&clone).exits(0).says("4 known errors");
}

#[test]
fn an_error_in_an_included_file_has_one_entry() {
    let clone = edition();
    let include = r#"<include xmlns="http://www.w3.org/2001/XInclude" href="../refrain.txt"/>"#;
    let add = |id: &str| {
        clone.write(&format!("poems/{id}.xml"), poem(id, &["created"], include));
    };
    clone.write(
        "refrain.txt",
        r#"<l xmlns="http://www.tei-c.org/ns/1.0"><b/></l>"#,
    );
    ["a", "b"].into_iter().for_each(add);
    clone.corpus(&["baseline"]).exits(0);
    assert_eq!(listed_paths(&clone), ["refrain.txt"]);
    add("c");
    check(&clone).exits(0).says("1 known error");
}

#[test]
fn pruning_removes_only_what_was_fixed() {
    let clone = edition();
    clone
        .corpus(&["baseline", "--prune"])
        .exits(2)
        .says("there is no");
    ["a", "b", "c", "d"]
        .iter()
        .for_each(|name| write_faulty(&clone, name));
    clone.corpus(&["baseline"]).exits(0);
    let before = clone.read(FILE);
    clone.edit("poems/a.xml", "<a/>", "").remove("poems/b.xml");
    clone.edit("poems/c.xml", "</body>", "");
    clone.edit("poems/d.xml", "A line", "Another line");
    write_faulty(&clone, "e");
    let run = clone.corpus(&["baseline", "--prune"]).exits(0);
    run.says("0 added, 2 removed")
        .says("still fails with 2 errors");
    assert_eq!(listed_paths(&clone), ["poems/c.xml", "poems/d.xml"]);
    assert!(clone.read(FILE).lines().all(|line| before.contains(line)));

    clone.write("schema/poem.rnc", "broken");
    clone.corpus(&["baseline", "--prune"]).says("up to date");
}

#[test]
fn a_broken_schema_is_never_listed() {
    let clone = recorded();
    clone.remove("schema/poem.rnc");
    clone.corpus(&["baseline"]).exits(0).says("never listed");
    check(&clone).exits(1).says("schema/unavailable");
    clone.write("schema/poem.rnc", GRAMMAR);
    check(&clone).exits(0);

    let folder = Folder::plain();
    let write = |id: &str, schema: &str| {
        let text = poem(id, &[], "<l/>");
        folder.write(
            &format!("{id}.xml"),
            format!("<?xml-model href=\"{schema}\"?>{text}"),
        );
    };
    folder.write("poem.rnc", GRAMMAR);
    write("a", "peom.rnc");
    folder.corpus(&["baseline"]).exits(0).says("never listed");
    write("b", "poem.rnc");
    folder.corpus(&["baseline"]).exits(0).says("1 added");
    check(&folder)
        .exits(0)
        .says("1 document could not be checked");
    write("c", "peom.rnc");
    check(&folder).exits(1).says("c.xml");
}

#[test]
fn a_damaged_file_is_named_with_its_line() {
    let clone = recorded();
    let good = clone.read(FILE);
    for (text, words) in [
        (
            good.replace("version 1", "version 2"),
            ":3:1: this corpus reads version 1",
        ),
        (
            good.replace("version 1\n", ""),
            ":3:1: the line `version 1`",
        ),
        (good.replace('\t', " "), ":4:1: an entry needs"),
        (
            format!("{}é\n", &good[..good.len() - 3]),
            ":4:1: an entry needs",
        ),
    ] {
        clone.write(FILE, &text);
        check(&clone).exits(2).says(&format!("{FILE}{words}"));
        clone.corpus(&["baseline"]).exits(2);
        assert_eq!(clone.read(FILE), text);
    }
}

#[test]
fn pruning_resolves_a_merge_conflict() {
    let clone = edition();
    ["a", "b", "c"]
        .iter()
        .for_each(|name| write_faulty(&clone, name));
    clone.corpus(&["baseline"]).exits(0);
    let start = clone.commit("Record the errors");
    for name in ["a", "b"] {
        clone.git(&["switch", "-qc", name, &start]);
        clone.edit(&format!("poems/{name}.xml"), &format!("<{name}/>"), "");
        clone.corpus(&["baseline", "--prune"]).exits(0);
        clone.commit("Fix a poem");
    }
    Run::of(clone.command("git").args(["merge", "a"])).exits(1);
    check(&clone).exits(2).says("corpus baseline --prune");
    clone.corpus(&["baseline", "--prune"]).exits(0);
    assert_eq!(listed_paths(&clone), ["poems/c.xml"]);
}

#[test]
fn adding_to_the_file_is_a_change_of_the_rules() {
    let clone = recorded();
    let server = clone.gated_origin();
    server.write("corpus/server.toml", "[gate]\nmaintainers = [\"ada\"]\n");
    let push = |user: &str| {
        clone.commit("Edit");
        clone.push_as(user, &["HEAD"])
    };
    write_faulty(&clone, "a");
    push("ada").exits(1).says("a.xml");
    clone.corpus(&["baseline"]).exits(0);
    push("editor")
        .exits(1)
        .says("corpus.baseline:1:1: error[push/rules-changed]");
    push("ada").exits(0);
    let journal = server.read("corpus/journal.jsonl");
    assert!(
        journal
            .trim_end()
            .ends_with(r#""changed_rules":["corpus.baseline"]}"#),
        "{journal}"
    );

    clone
        .edit("poems/a.xml", "<a/>", "")
        .edit("poems/old.xml", "<old/>", "");
    push("editor").exits(0);
    clone.write("poems/old.xml", poem("old", &["created"], &faulty("old")));
    push("editor").exits(1).says("old.xml:9");
    clone.edit("poems/old.xml", "<old/>", "");
    clone.corpus(&["baseline", "--prune"]).says("2 removed");
    push("editor").exits(0);
    clone.write(FILE, "nonsense");
    push("ada").exits(1).says("push/rules-invalid");
    clone.remove(FILE);
    push("editor").exits(1).says("push/rules-changed");
}

#[test]
fn an_old_corpus_can_be_imported_through_the_gate_with_its_baseline() {
    let clone = with_old_error();
    let server = clone.sibling("server.git");
    server.git(&["init", "-q", "--bare", "-b", "main"]);
    server.corpus(&["hooks", "install"]).exits(0);
    clone.git(&["remote", "add", "origin", server.path.to_str().unwrap()]);
    clone.commit_and_push().exits(1);
    clone.corpus(&["baseline"]).exits(0);
    clone.commit_and_push().exits(0);
}
