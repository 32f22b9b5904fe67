//! What a branch had accepted stays accepted in a copy of its commits.

use super::{
    APPROVAL, NOT_ALLOWED, NOT_AN_APPROVER, REWRITTEN, branch, fails, overrides, passes, push,
    served, switch, without_workflow,
};
use crate::gate::history::add_entry;
use crate::support::Folder;
use crate::support::edition::{PUBLISHED, poem};

const POEM: &str = "poems/p2.xml";

#[derive(Debug, Clone, Copy)]
enum Way {
    Squash,
    Rebase,
    CherryPick,
}

const WAYS: [Way; 3] = [Way::Squash, Way::Rebase, Way::CherryPick];

/// Lets the main branch move on, and then copies the commits of `topic` onto it.
fn copy(clone: &Folder, way: Way) -> &Folder {
    println!("{way:?}");
    passes(
        switch(clone, "main").edit("poems/p1.xml", "</l>", ".</l>"),
        "editor",
    );
    match way {
        Way::Squash => clone.git(&["merge", "-q", "--squash", "topic"]),
        Way::Rebase => clone.git(&["rebase", "-q", "main", "topic"]),
        Way::CherryPick => clone.git(&["cherry-pick", "main..topic"]),
    };
    clone
}

/// The editor pushes the copy, and after a rebase moves the main branch to it.
#[track_caller]
fn reaches_main(clone: &Folder) {
    passes(clone, "editor")
        .push_as("editor", &["HEAD:main"])
        .exits(0);
}

fn with_approval_on_topic() -> Folder {
    let clone = served(|clone| clone);
    passes(
        add_entry(branch(&clone, "topic", "main"), POEM, APPROVAL),
        "ada",
    );
    clone
}

fn with_single_status(clone: &Folder) -> &Folder {
    let workflow = "[workflow.edition]\nfrom = \"revisionDesc/@status\"\n\
                    steps = [\"draft\", \"underReview\", \"published\"]\n";
    let collections = without_workflow().replace("schemas =", "workflow = \"edition\"\nschemas =");
    clone.write("corpus.toml", collections + workflow).edit(
        POEM,
        "<revisionDesc>",
        "<revisionDesc status=\"draft\">",
    )
}

fn with_single_status_published_on_topic() -> Folder {
    let clone = served(with_single_status);
    passes(
        branch(&clone, "topic", "main").edit(POEM, "draft", "underReview"),
        "editor",
    );
    passes(clone.edit(POEM, "underReview", "published"), "ada");
    clone
}

#[test]
fn an_approval_is_carried_if_what_it_covers_is_unchanged() {
    for way in WAYS {
        let clone = with_approval_on_topic();
        passes(switch(&clone, "main").edit(POEM, "Poem", "Ode"), "editor");
        reaches_main(copy(&clone, way));
    }
}

#[test]
fn an_approval_is_not_carried_to_another_text() {
    for way in WAYS {
        let clone = with_approval_on_topic();
        fails(
            copy(&clone, way).edit(POEM, "middle", "centre"),
            "error[workflow/",
        );
        passes(
            switch(&clone, "main").edit(POEM, "middle", "centre"),
            "editor",
        );
        fails(copy(&clone, way), "error[workflow/");
    }
}

#[test]
fn an_approval_that_the_server_never_accepted_is_not_carried() {
    for way in WAYS {
        let clone = served(|clone| clone);
        passes(branch(&clone, "topic", "main"), "editor");
        add_entry(&clone, POEM, APPROVAL).commit("Approve");
        clone
            .push_as("editor", &["HEAD:refs/drafts/topic"])
            .exits(0);
        fails(copy(&clone, way), NOT_AN_APPROVER);
    }
}

#[test]
fn the_steps_of_a_single_status_are_carried() {
    for way in WAYS {
        reaches_main(copy(&with_single_status_published_on_topic(), way));
    }
}

#[test]
fn a_single_status_is_not_carried_to_another_text_or_further_than_it_went() {
    for way in WAYS {
        let clone = with_single_status_published_on_topic();
        passes(
            switch(&clone, "main").edit(POEM, "middle", "centre"),
            "editor",
        );
        fails(copy(&clone, way), NOT_AN_APPROVER);

        let clone = served(with_single_status);
        passes(
            branch(&clone, "topic", "main").edit(POEM, "draft", "underReview"),
            "editor",
        );
        fails(
            copy(&clone, way).edit(POEM, "underReview", "published"),
            NOT_AN_APPROVER,
        );
    }
}

#[test]
fn a_carried_approval_cannot_be_used_again_after_the_document_was_sent_back() {
    let clone = with_approval_on_topic();
    reaches_main(copy(&clone, Way::Squash));
    passes(add_entry(&clone, POEM, "readyForQMTrans"), "editor");
    fails(add_entry(&clone, POEM, APPROVAL), NOT_AN_APPROVER);
    passes(add_entry(&clone, POEM, APPROVAL), "ada");

    let clone = with_single_status_published_on_topic();
    reaches_main(copy(&clone, Way::Squash));
    passes(clone.edit(POEM, "published", "underReview"), "editor");
    clone.git(&["cherry-pick", "topic"]);
    fails(&clone, NOT_AN_APPROVER);
    passes(clone.edit(POEM, "underReview", "published"), "ada");
}

#[test]
fn an_overridden_error_is_carried_but_a_second_one_is_not() {
    for way in WAYS {
        let clone = served(|clone| clone);
        branch(&clone, "topic", "main")
            .edit(POEM, "middle", "<odd/>")
            .edit("poems/p3.xml", "#editor", "#other");
        overrides(&clone);
        fails(
            copy(&clone, way).edit(POEM, "</l>", "</l><l><odd/></l>"),
            NOT_ALLOWED,
        );
        reaches_main(copy(&clone, way));
    }
}

#[test]
fn a_carried_error_cannot_come_back_after_it_was_fixed() {
    let clone = served(|clone| clone);
    overrides(branch(&clone, "topic", "main").edit(POEM, "middle", "<odd/>"));
    reaches_main(copy(&clone, Way::Squash));
    passes(clone.edit(POEM, "<odd/>", "centre"), "editor");
    fails(clone.edit(POEM, "centre", "<odd/>"), NOT_ALLOWED);
}

#[test]
fn a_branch_that_replaced_a_document_does_not_excuse_a_rewritten_entry() {
    let clone = served(|clone| clone);
    let other = poem("p9", &PUBLISHED[..4], "<l>Other words</l>");
    branch(&clone, "topic", "main")
        .remove(POEM)
        .write("poems/p9.xml", other.replace("2024-", "2023-"));
    passes(&clone, "editor");
    fails(
        switch(&clone, "main").edit(POEM, "#editor", "#other"),
        REWRITTEN,
    );
}

#[test]
fn a_step_on_a_branch_counts_only_for_the_same_document() {
    let clone = served(with_single_status);
    let (old, other) = (
        "A line in the middle",
        "Nine years they fought before the walls of Troy",
    );
    branch(&clone, "topic", "main").edit(POEM, "draft", "underReview");
    passes(clone.edit(POEM, old, other), "editor");
    switch(&clone, "main").edit(POEM, "draft", "published");
    push(&clone, "ada", &[])
        .exits(1)
        .says("workflow/skipped-step");
    passes(clone.edit(POEM, old, &other.replace("Nine", "Ten")), "ada");
}

#[test]
fn an_accepted_rewrite_of_an_entry_excuses_no_other_rewrite() {
    let clone = served(|clone| clone);
    overrides(branch(&clone, "topic", "main").edit(POEM, "#editor", "#ada"));
    fails(
        switch(&clone, "main").edit(POEM, "#editor", "#max"),
        REWRITTEN,
    );
    reaches_main(copy(&clone, Way::Squash));
}
