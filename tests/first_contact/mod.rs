//! What a newcomer meets first: the example, the demo, the generated files and the manual.

mod demo;
mod generate;
mod manual;

use std::path::{Path, PathBuf};

use crate::support::Folder;

pub fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// A repository with the example edition as its one commit.
pub fn example() -> Folder {
    let folder = Folder::repository();
    folder.copy_in(&checkout().join("examples"), ".");
    folder.commit("Add the edition");
    folder
}

#[test]
fn the_example_has_no_errors_and_the_one_warning_that_its_readme_names() {
    let run = example().check(&[]).exits(0);
    assert_eq!(run.findings(), ["poems/p093.xml:29 pointer/placeholder"]);
    assert_eq!(run.json()["summary"]["files"], 13);
}

#[test]
fn each_schematron_rule_of_the_example_can_fail() {
    let folder = example();
    folder.edit("poems/p005.xml", r#"n="2""#, r#"n="3""#);
    folder.edit(
        "poems/p013.xml",
        r#"<persName key="fabullus">"#,
        "<persName>",
    );
    folder.edit("poems/p049.xml", "hendecasyllable", "elegiac");
    folder.edit(
        "poems/p101.xml",
        r#"type="created""#,
        r#"type="readyForQMTrans""#,
    );
    (folder.corpus(&["check", "--only", "schematron"]).exits(1))
        .says("This is line 2, but it is numbered 3.")
        .says(r#"Link "Fabulle" to the register"#)
        .says("this poem has 7 lines")
        .says("Transcribe the poem before it goes to review.");
}
