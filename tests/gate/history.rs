//! The workflow rules between two versions.

use super::{accepts, configure, gated, gated_with_old, refuses};
use crate::support::Folder;
use crate::support::edition::{CONFIG, edition, poem};

pub(super) fn add_entry<'a>(clone: &'a Folder, path: &str, step: &str) -> &'a Folder {
    clone.edit(
        path,
        "</revisionDesc>",
        &format!("<change type=\"{step}\" when=\"2024-06-01\" who=\"#editor\"/></revisionDesc>"),
    )
}

#[test]
fn an_accepted_entry_keeps_its_step_date_and_author() {
    let (clone, _server) = gated();
    let code = "workflow/history-rewritten";
    refuses(clone.edit("poems/p2.xml", "2024-01-04", "2024-01-05"), code)
        .says("\"readyForQMTrans\" of 2024-01-04");
    refuses(clone.edit("poems/p2.xml", "#editor", "#other"), code);
    refuses(
        clone.write("poems/p2.xml", poem("p2", &["created"], "<l/>")),
        code,
    );
    refuses(
        clone
            .write("poems/moved/p2.xml", poem("p2", &["created"], "<l/>"))
            .remove("poems/p2.xml"),
        code,
    );
    accepts(clone.edit(
        "poems/p2.xml",
        "who=\"#editor\"/>",
        "who='#editor'>Set up the file</change>",
    ));
}

#[test]
fn a_force_push_cannot_drop_an_entry() {
    let (clone, _server) = gated();
    accepts(add_entry(&clone, "poems/p1.xml", "hasTranscript"));
    clone
        .push_as("editor", &["--force", "HEAD~1:main"])
        .exits(1)
        .says("workflow/history-rewritten");
}

#[test]
fn a_new_document_does_not_inherit_the_history_of_a_deleted_one() {
    let (clone, _server) = gated();
    accepts(
        clone
            .remove("poems/p2.xml")
            .write("poems/p8.xml", poem("p8", &["created"], "<l>A line</l>")),
    );
}

#[test]
fn an_entry_with_a_finding_may_be_mended() {
    let clone = edition();
    add_entry(&clone, "poems/p1.xml", "hasTranskript")
        .edit("poems/p2.xml", "2024-01-04", "2024-02-30")
        .commit("Slip twice");
    let _server = clone.gated_origin();
    accepts(
        clone
            .edit("poems/p1.xml", "hasTranskript", "hasTranscript")
            .edit("poems/p2.xml", "2024-02-30", "2024-02-03"),
    );
}

#[test]
fn a_change_after_approval_needs_an_amendment() {
    let (clone, _server) = gated();
    refuses(
        clone.edit("poems/p3.xml", "finished", "polished"),
        "workflow/changed-after-approval",
    )
    .says("\"transcription\"")
    .omits("\"meta\"");
    refuses(
        clone.edit("poems/p3.xml", "Poem", "Ode"),
        "the track \"meta\"",
    );
    accepts(add_entry(
        clone.edit("poems/p3.xml", "finished", "polished"),
        "poems/p3.xml",
        "update",
    ));
    refuses(
        clone.edit("poems/p3.xml", "polished", "final"),
        "workflow/changed-after-approval",
    );
    accepts(add_entry(
        clone.edit("poems/p3.xml", "polished", "final"),
        "poems/p3.xml",
        "readyForQMTrans",
    ));
}

#[test]
fn layout_is_no_change_after_approval() {
    let clone = edition();
    clone
        .edit(
            "poems/p3.xml",
            "<l>A finished",
            "<l n=\"1\" rend=\"right\">A <persName>finished</persName>",
        )
        .commit("Mark up");
    let _server = clone.gated_origin();
    clone.edit(
        "poems/p3.xml",
        "<l n=\"1\" rend=\"right\">A ",
        "<!-- checked -->\n<l rend='right'\n n='1'>\n  A<!-- sic -->\n  ",
    );
    accepts(clone.edit("poems/p3.xml", "<text><body>", "<text>\n  <body>"));
    refuses(
        clone.edit("poems/p3.xml", "</persName> line", "</persName>line"),
        "changed-after-approval",
    );
}

#[test]
fn a_document_with_old_errors_cannot_be_approved() {
    let (clone, _server) = gated_with_old("<l><b/></l>");
    accepts(add_entry(&clone, "poems/old.xml", "readyForQMMeta"));
    refuses(
        add_entry(&clone, "poems/old.xml", "readyForPublicationMeta"),
        "workflow/approved-with-errors",
    );
    accepts(add_entry(
        clone.edit("poems/old.xml", "<b/>", ""),
        "poems/old.xml",
        "readyForPublicationMeta",
    ));
}

#[test]
fn only_approvers_bring_their_steps() {
    let (clone, server) = gated();
    configure(
        &server,
        "[gate.approvers]\nreadyForPublicationMeta = [\"ada\"]\n",
    );
    add_entry(&clone, "poems/p2.xml", "readyForPublicationMeta").commit("Approve");
    clone
        .push_as("editor", &["main"])
        .exits(1)
        .says("workflow/not-an-approver")
        .says("(ada)");
    clone.push_as("ada", &["main"]).exits(0);
    accepts(clone.edit("poems/p2.xml", "middle", "centre"));
}

#[test]
fn a_draft_may_have_errors_until_it_leaves_its_lenient_steps() {
    let clone = edition();
    clone
        .edit(
            "corpus.toml",
            "covers = \"/tei:TEI/tei:text\"",
            "lenient-until = \"hasTranscript\"",
        )
        .commit("Be lenient");
    let _server = clone.gated_origin();
    accepts(clone.edit("poems/p1.xml", "Sing", "<b/>"))
        .says("warning[relaxng/element-not-allowed]");
    refuses(
        clone.edit("poems/p1.xml", "xml:id=\"p1\"", "xml:id=\"p7\""),
        "error[identity/mismatch]",
    );
    refuses(
        add_entry(&clone, "poems/p1.xml", "hasTranscript"),
        "error[relaxng/element-not-allowed]",
    );
}

#[test]
fn a_single_value_takes_its_steps_in_commits() {
    let clone = edition();
    let workflow = "[workflow.edition]\nfrom = \"revisionDesc/@status\"\nsteps = [\"draft\", \"underReview\", \"published\"]\n";
    clone.write(
        "corpus.toml",
        format!(
            "{}{workflow}",
            CONFIG.split("[workflow.edition]").next().unwrap()
        ),
    );
    clone
        .edit(
            "poems/p1.xml",
            "<revisionDesc>",
            "<revisionDesc status=\"draft\">",
        )
        .commit("Keep a single status");
    let server = clone.gated_origin();
    refuses(
        clone.edit("poems/p1.xml", "draft", "published"),
        "but skips \"underReview\"",
    );
    clone
        .edit("poems/p1.xml", "draft", "underReview")
        .commit("Submit");
    clone
        .edit("poems/p1.xml", "underReview", "published")
        .commit("Publish");
    configure(&server, "[gate.approvers]\nunderReview = [\"ada\"]\n");
    clone
        .push_as("editor", &["main"])
        .exits(1)
        .says("workflow/not-an-approver");
    clone.push_as("ada", &["main"]).exits(0);
    accepts(clone.edit("poems/p1.xml", "published", "draft"));
}

#[test]
fn each_of_many_documents_is_judged_by_its_own_commits() {
    let clone = edition();
    let workflow =
        "[workflow.edition]\nfrom = 'revisionDesc/@status'\nsteps = ['draft', 'review', 'done']\n";
    let rules = CONFIG.split("[workflow.edition]").next().unwrap();
    clone.write("corpus.toml", format!("{rules}{workflow}"));
    let set = |id: &str, step: &str| {
        let status = format!("<revisionDesc status='{step}'>");
        let text = poem(id, &[], "<l/>").replace("<revisionDesc>", &status);
        clone.write(&format!("poems/{id}.xml"), text).commit(step)
    };
    let base = ["a", "b", "c", "d"].map(|id| set(id, "draft"));
    // The first commit of the change is read in another way than the later ones.
    for id in ["d", "a", "b"] {
        set(id, "review");
    }
    for id in ["a", "b", "c", "d"] {
        set(id, "done");
    }
    let run = clone
        .check(&["--since", &base[3], "--errors-only"])
        .exits(1);
    assert_eq!(run.findings(), ["poems/c.xml:4 workflow/skipped-step"]);
}
