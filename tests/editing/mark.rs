//! What `corpus mark` accepts and refuses, and how it writes.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::support::edition::{CONFIG, edition, poem};
use crate::support::{Folder, Run};

fn mark(folder: &Folder, step: &str, paths: &[&str]) -> Run {
    folder.corpus(&[&["mark", step], paths].concat())
}

#[track_caller]
fn refuses(folder: &Folder, arguments: &[&str], code: i32) -> Run {
    folder.commit("Before");
    let run = folder.corpus(&[&["mark"], arguments].concat()).exits(code);
    assert_eq!(folder.git(&["status", "--porcelain"]), "");
    run
}

/// The edition with another workflow.
fn with_workflow(workflow: &str) -> Folder {
    let folder = edition();
    folder.write(
        "corpus.toml",
        format!(
            "{}[workflow.edition]\n{workflow}\n",
            CONFIG.split("[workflow.edition]").next().unwrap()
        ),
    );
    folder
        .remove("poems/p2.xml")
        .remove("poems/p3.xml")
        .write("poems/p1.xml", poem("p1", &[], ""));
    folder
}

#[test]
fn a_poem_goes_from_creation_to_publication_on_one_day() {
    let folder = edition();
    folder.write("poems/p4.xml", poem("p4", &[], "<l>New</l>"));
    for step in crate::support::edition::PUBLISHED
        .into_iter()
        .chain(["update"])
    {
        mark(&folder, step, &["poems/p4.xml"])
            .exits(0)
            .says(&format!("Marked poems/p4.xml: {step}"));
    }
    assert!(
        folder
            .check(&["--since", "HEAD"])
            .exits(0)
            .findings()
            .is_empty()
    );
    folder
        .corpus(&["log", "poems/p4.xml"])
        .says("meta: readyForPublicationMeta")
        .says("transcription: readyForPublicationTrans");
    let year = jiff::Timestamp::now().strftime("when=\"%Y-").to_string();
    assert!(folder.read("poems/p4.xml").contains(&year));
}

#[test]
fn illegal_steps_are_refused() {
    let folder = edition();
    refuses(&folder, &["readyForQMTrans", "poems/p1.xml"], 1)
        .says("workflow/skipped-step")
        .says("hasTranscript");
    refuses(&folder, &["hasTranscrpt", "poems/p1.xml"], 1).says("did you mean \"hasTranscript\"?");
    refuses(&folder, &["update", "poems/p1.xml"], 1).says("workflow/early-amend");
    for when in ["2024-02-30", "2999-01-01", "yesterday"] {
        refuses(
            &folder,
            &["hasTranscript", "poems/p1.xml", "--when", when],
            1,
        )
        .says("workflow/bad-date");
    }
    refuses(
        &folder,
        &["hasTranscript", "poems/p1.xml", "--when", "2001"],
        1,
    )
    .says("workflow/skipped-step");
    mark(&folder, "hasTranscript", &["poems/p2.xml"]).exits(0);
}

#[test]
fn what_is_no_document_is_an_error_of_use() {
    let folder = edition();
    refuses(&folder, &["created", "persons.xml"], 2).says("no collection");
    refuses(&folder, &["created", "schema"], 2).says("no document matched");
    refuses(&folder, &["created", "poems/p9.xml"], 2).says("no such file");
    refuses(
        &folder,
        &["hasTranscript", "poems/p1.xml", "-m", "a\u{7}"],
        2,
    )
    .says("U+0007");
    mark(&folder.bare_origin(), "hasTranscript", &["poems/p1.xml"])
        .exits(2)
        .says("bare repository");
    folder.edit("poems/p1.xml", "Sing", "& Sing");
    refuses(&folder, &["hasTranscript", "poems/p1.xml"], 1).says("xml/bare-ampersand");
}

#[test]
fn old_errors_bar_only_an_approval() {
    for (fault, code) in [
        ("<l><persname/></l>", "relaxng/element-not-allowed"),
        ("<l><persName key='nobody'/></l>", "pointer/"),
    ] {
        let folder = edition();
        folder.write("poems/p1.xml", poem("p1", &["created"], fault));
        mark(&folder, "readyForQMMeta", &["poems/p1.xml"]).exits(0);
        refuses(&folder, &["readyForPublicationMeta", "poems/p1.xml"], 1)
            .says("workflow/approved-with-errors")
            .says(code);
    }
}

#[test]
fn the_schema_decides_what_an_entry_needs() {
    let folder = edition();
    folder.edit(
        "schema/poem.rnc",
        "attribute type | status | when | who { text }*",
        "attribute who { '#editor' | '#ada' }, attribute type | when { text }*",
    );
    refuses(&folder, &["hasTranscript", "poems/p1.xml"], 1)
        .says("relaxng/missing-attribute")
        .says("git config corpus.who");
    refuses(
        &folder,
        &["hasTranscript", "poems/p1.xml", "--who", "#eve"],
        1,
    )
    .says("relaxng/invalid-value");
    folder.git(&["config", "corpus.who", "#ada"]);
    mark(&folder, "hasTranscript", &["poems/p1.xml"]).exits(0);
    assert!(folder.read("poems/p1.xml").contains("who=\"#ada\""));
}

#[test]
fn a_draft_keeps_its_faults_until_leniency_ends() {
    let folder =
        with_workflow("steps = ['draft', 'typed', 'review', 'final']\nlenient-until = 'review'");
    folder
        .write("poems/p1.xml", poem("p1", &[], "<line/>"))
        .edit("schema/poem.rnc", "| who { text }*", "{ text }*");
    refuses(&folder, &["draft", "poems/p1.xml", "--who", "#ada"], 1)
        .says("relaxng/attribute-not-allowed");
    mark(&folder, "draft", &["poems/p1.xml"]).exits(0);
    mark(&folder, "typed", &["poems/p1.xml"]).exits(0);
    refuses(&folder, &["review", "poems/p1.xml"], 1).says("<line>");
}

#[test]
fn a_schema_that_cannot_be_had_is_reported() {
    let folder = edition();
    folder.remove("schema/poem.rnc");
    mark(&folder, "hasTranscript", &["poems/p1.xml"])
        .exits(0)
        .says("not checked in full");
    refuses(&folder, &["readyForPublicationMeta", "poems/p2.xml"], 1).says("schema/unavailable");
}

#[test]
fn several_documents_are_marked_all_or_none() {
    let folder = edition();
    refuses(
        &folder,
        &["readyForPublicationMeta", "poems/p2.xml", "poems/p1.xml"],
        1,
    )
    .says("1 of 2 documents");
    mark(
        &folder,
        "readyForQMMeta",
        &["poems/p1.xml", "poems/p3.xml", "./poems/p1.xml"],
    )
    .exits(0);
    assert_eq!(
        folder.git(&["diff", "--numstat"]),
        "1\t0\tpoems/p1.xml\n1\t0\tpoems/p3.xml"
    );
}

#[test]
fn the_mode_and_a_link_are_kept() {
    let folder = edition();
    let (link, target) = (
        folder.path.join("poems/p1.xml"),
        folder.path.join("real.txt"),
    );
    fs::rename(&link, &target).unwrap();
    symlink("../real.txt", &link).unwrap();
    fs::set_permissions(&target, fs::Permissions::from_mode(0o750)).unwrap();
    folder.commit("Link");
    mark(&folder, "hasTranscript", &["poems/p1.xml"]).exits(0);
    assert_eq!(folder.git(&["status", "--porcelain"]), "M real.txt");
    assert_eq!(
        fs::metadata(&target).unwrap().permissions().mode() & 0o777,
        0o750
    );
}

#[test]
fn a_single_value_is_set_and_may_not_skip() {
    let folder =
        with_workflow("from = 'revisionDesc/@status'\nsteps = ['draft', 'review', 'final']");
    mark(&folder, "draft", &["poems/p1.xml"]).exits(0);
    refuses(&folder, &["final", "poems/p1.xml"], 1).says("workflow/skipped-step");
    mark(&folder, "review", &["poems/p1.xml"]).exits(0);
    let text = folder.read("poems/p1.xml");
    assert!(
        text.contains("<revisionDesc status=\"review\">\n      <change status=\"review\""),
        "{text}"
    );
    assert!(folder.check(&[]).findings().is_empty());

    let folder = with_workflow("from = 'revisionDesc/@status'\nsteps = ['draft', 'final']");
    folder.edit("schema/poem.rnc", "type | status | ", "");
    mark(&folder, "draft", &["poems/p1.xml", "--when", "2024"]).exits(0);
    assert!(
        folder
            .read("poems/p1.xml")
            .contains("<revisionDesc status=\"draft\">\n      <change when=\"2024\"/>")
    );
}

#[test]
fn a_step_that_an_xpath_selects_is_set_where_it_stands() {
    let folder = with_workflow("from = '//tei:l/@n'\nsteps = ['draft', 'final']");
    refuses(&folder, &["draft", "poems/p1.xml"], 2).says("by hand");
    folder.write("poems/p1.xml", poem("p1", &[], "<l n='draft'/>"));
    mark(&folder, "final", &["poems/p1.xml"]).exits(0);
    assert!(folder.read("poems/p1.xml").contains("<l n='final'/>"));
}

#[test]
fn the_status_of_revision_desc_follows_only_where_it_mirrors_the_entries() {
    for (before, after) in [("created", "hasTranscript"), ("embargoed", "embargoed")] {
        let folder = edition();
        folder.edit(
            "poems/p1.xml",
            "<revisionDesc>",
            &format!("<revisionDesc status='{before}'>"),
        );
        mark(&folder, "hasTranscript", &["poems/p1.xml"]).exits(0);
        assert!(
            folder
                .read("poems/p1.xml")
                .contains(&format!("<revisionDesc status='{after}'>"))
        );
    }
}
