//! Symbolic links and submodules: working files, commits and the gate agree.

use super::*;

const LINK: &str = "texts/link.xml";

fn link(folder: &Folder, path: &str, target: &str) {
    let path = folder.path.join(path);
    let _ = std::fs::remove_file(&path);
    std::os::unix::fs::symlink(target, path).unwrap();
}

/// A project with one sound document, which its server has.
fn gated() -> Folder {
    let folder = project();
    folder
        .write(DOCUMENT, document(MODEL, SOUND))
        .commit("Begin");
    folder.gated_origin();
    folder
}

/// Commits. Working files, index and commit have this one finding, and the gate refuses just when they fail.
#[track_caller]
fn assert_all_find(folder: &Folder, finding: &str, words: &str) {
    assert_finds(folder, &[finding], words);
    let push = folder.commit_and_push();
    let working = folder.check(&[]);
    for arguments in [&["--staged"][..], &["--rev", "HEAD"]] {
        assert_eq!(
            folder.check(arguments).says(words).findings(),
            working.findings(),
            "{arguments:?}"
        );
    }
    push.exits(working.code)
        .says(finding.rsplit(' ').next().unwrap());
}

#[test]
fn a_link_within_the_repository_is_checked_as_its_target() {
    let folder = gated();
    folder.write("drafts/b.txt", document(MODEL, SOUND));
    link(&folder, LINK, "../drafts/b.txt");
    assert_clean(&folder);
    folder.commit_and_push().exits(0);
    folder.write("drafts/b.txt", document(MODEL, FAULTY));
    assert_all_find(&folder, &format!("{LINK}:3 {NOT_ALLOWED}"), "<wrong>");
}

#[test]
fn a_schema_may_be_reached_through_a_linked_folder() {
    let folder = gated();
    link(&folder, "texts/schemas", "../schema");
    folder.write(
        DOCUMENT,
        document(r#"<?xml-model href="schemas/tei.rnc"?>"#, FAULTY),
    );
    assert_all_find(&folder, &format!("{DOCUMENT}:3 {NOT_ALLOWED}"), "<wrong>");
}

#[test]
fn a_link_that_leads_nowhere_or_out_of_the_repository_is_named_and_not_followed() {
    let folder = gated();
    let outside = folder.sibling("outside");
    outside.write("b.xml", document(MODEL, FAULTY));
    let absolute = format!("{}/b.xml", outside.path.display());
    for (target, words) in [
        ("gone.xml", "does not exist"),
        ("../../outside/b.xml", "outside the repository"),
        (&absolute, "outside the repository"),
        ("link.xml", "loop"),
    ] {
        link(&folder, LINK, target);
        let code = if words == "loop" {
            "file/unreadable"
        } else {
            "file/symlink"
        };
        assert_all_find(&folder, &format!("{LINK}:1 {code}"), words);
    }
}

#[test]
fn nothing_is_included_from_outside_through_a_linked_folder() {
    let folder = gated();
    folder
        .sibling("outside")
        .write("part.xml", format!("<p {TEI}/>"));
    link(&folder, "texts/parts", "../../outside");
    let include = r#"<include xmlns="http://www.w3.org/2001/XInclude" href="parts/part.xml"/>"#;
    folder.write(DOCUMENT, document(MODEL, include));
    assert_all_find(
        &folder,
        "texts/a.xml:3 xml/xinclude-unavailable",
        "outside the repository",
    );
}

fn add_submodule(folder: &Folder, path: &str) {
    let other = folder.sibling("other");
    other.git(&["init", "-q", "-b", "main"]);
    other
        .write("b.xml", document(MODEL, FAULTY))
        .write("tei.rnc", GRAMMAR)
        .commit("Begin");
    folder.git(&[
        "-c",
        "protocol.file.allow=always",
        "submodule",
        "add",
        "-q",
        other.path.to_str().unwrap(),
        path,
    ]);
}

#[test]
fn a_submodule_is_said_not_to_be_checked_whether_or_not_it_is_checked_out() {
    let folder = gated();
    add_submodule(&folder, "more");
    assert_all_find(&folder, "more:1 file/submodule", "not checked");
    assert_finds(
        &folder.clone_as("clone"),
        &["more:1 file/submodule"],
        "not checked",
    );
}

#[test]
fn a_schema_in_a_submodule_serves_working_files_and_the_gate_says_why_it_cannot_use_it() {
    let folder = gated();
    add_submodule(&folder, "shared");
    folder
        .write(
            "corpus.toml",
            "[[collection]]\nname = 'texts'\nfiles = ['texts/*']\n",
        )
        .write(
            DOCUMENT,
            document(r#"<?xml-model href="../shared/tei.rnc"?>"#, SOUND),
        );
    assert_clean(&folder);
    folder
        .commit_and_push()
        .exits(1)
        .says("schema/unavailable")
        .says("submodule");
    folder
        .check(&["--rev", "HEAD"])
        .exits(1)
        .says("submodule shared");
}
