//! A branch goes on under its own rules. What it wrote must meet the newer ones when the two meet.

use super::{
    NOT_ALLOWED, RULES_CHANGED, WORKFLOW_FAULTS, branch, fails, merge, overrides, passes, served,
    switch, without_workflow,
};
use crate::gate::history::add_entry;
use crate::gate::journal;
use crate::support::Folder;
use crate::support::edition::{CONFIG, poem};

const DATE: &str = "<date when=\"2024-01-01\">today</date>";

/// Every way in which the editor can bring `topic` and the rules of the main branch together.
const MEETINGS: [&[&[&str]]; 5] = [
    &[&["checkout", "main"], &["merge", "--no-edit", "topic"]],
    &[&["checkout", "main"], &["merge", "--squash", "topic"]],
    &[&["checkout", "main"], &["cherry-pick", "main..topic"]],
    &[&["checkout", "topic"], &["merge", "--no-edit", "main"]],
    // The tip that this replaces has the fault too, but under the older rules.
    &[&["rebase", "main", "topic"]],
];

fn meet<'a>(clone: &'a Folder, commands: &[&[&str]]) -> &'a Folder {
    println!("{commands:?}");
    for command in commands {
        clone.git(command);
    }
    clone
}

/// The main branch forbids dates, of which `p1.xml` has an old one. `topic` starts before that.
fn with_stricter_grammar() -> Folder {
    let clone = served(|clone| clone.edit("poems/p1.xml", "</l>", &format!("{DATE}</l>")));
    clone.git(&["branch", "topic"]);
    passes(
        clone.edit("schema/poem.rnc", "(name | date)*", "name*"),
        "max",
    );
    switch(&clone, "topic");
    clone
}

/// The main branch has the whole configuration. `topic` starts where it had `old`, or none.
fn with_later_configuration(old: Option<&str>) -> Folder {
    let clone = served(|clone| match old {
        Some(old) => clone.write("corpus.toml", old),
        None => clone.remove("corpus.toml"),
    });
    clone.git(&["branch", "topic"]);
    passes(clone.write("corpus.toml", CONFIG), "max");
    switch(&clone, "topic");
    clone
}

#[test]
fn what_only_the_newer_grammar_forbids_is_refused_wherever_the_two_meet() {
    let clone = with_stricter_grammar();
    passes(clone.edit("poems/p2.xml", "middle", DATE), "editor");
    for meeting in MEETINGS {
        fails(meet(&clone, meeting), NOT_ALLOWED);
    }
    passes(
        switch(&clone, "topic").edit("poems/p2.xml", DATE, "centre"),
        "editor",
    );
    passes(meet(&clone, MEETINGS[0]), "editor");
}

#[test]
fn an_old_branch_keeps_what_it_had_at_the_fork_and_what_its_own_rules_found() {
    for meeting in MEETINGS {
        let clone = with_stricter_grammar();
        passes(clone.edit("poems/p1.xml", "Sing", "Tell"), "editor");
        passes(
            clone.write("poems/p4.xml", poem("p4", &["created"], "<l>New</l>")),
            "editor",
        );
        overrides(clone.edit("poems/p2.xml", "middle", "<odd/>"));
        passes(meet(&clone, meeting), "editor");
        clone.push_as("editor", &["HEAD:main"]).exits(0);
    }
}

#[test]
fn the_old_tip_of_the_main_branch_excuses_when_a_branch_brings_the_stricter_rules() {
    let clone = served(|clone| clone);
    branch(&clone, "topic", "main").edit("schema/poem.rnc", "(name | date)*", "name*");
    passes(&clone, "max");
    passes(
        switch(&clone, "main").edit("poems/p2.xml", "middle", DATE),
        "editor",
    );
    fails(
        merge(&clone, "topic").edit("poems/p1.xml", "Sing", DATE),
        NOT_ALLOWED,
    );
    passes(merge(&clone, "topic"), "editor");
}

#[test]
fn a_branch_from_before_the_workflow_or_the_configuration_must_meet_them() {
    for old in [None, Some(without_workflow())] {
        let clone = with_later_configuration(old.as_deref());
        for (path, old, new, _) in WORKFLOW_FAULTS {
            passes(clone.edit(path, old, new), "editor");
        }
        for meeting in MEETINGS {
            fails(meet(&clone, meeting), "error[workflow/");
            // The message has no room for all three.
            let record = journal(&clone.sibling("server.git")).pop().unwrap();
            for (.., code) in WORKFLOW_FAULTS {
                assert!(record["examples"].to_string().contains(code), "{record}");
            }
        }
    }
}

#[test]
fn a_branch_from_before_the_configuration_brings_good_work_but_no_errors() {
    let clone = with_later_configuration(None);
    passes(clone.edit("poems/p2.xml", "middle", "<odd/>"), "editor");
    for meeting in MEETINGS {
        fails(meet(&clone, meeting), NOT_ALLOWED);
    }
    switch(&clone, "topic").edit("poems/p2.xml", "<odd/>", "centre");
    passes(add_entry(&clone, "poems/p1.xml", "hasTranscript"), "editor");
    passes(meet(&clone, MEETINGS[4]), "editor");
    passes(meet(&clone, MEETINGS[0]), "editor");
}

#[test]
fn a_branch_from_before_the_configuration_may_move_an_old_error_but_no_document_out() {
    let clone = served(|clone| {
        clone
            .remove("corpus.toml")
            .edit("poems/p1.xml", "Sing", "Sing <odd/>")
    });
    clone.git(&["branch", "topic"]);
    passes(clone.write("corpus.toml", CONFIG), "max");
    switch(&clone, "topic").git(&["mv", "poems/p2.xml", "p2.xml"]);
    passes(&clone, "editor");
    for meeting in MEETINGS {
        fails(meet(&clone, meeting), RULES_CHANGED);
    }
    switch(&clone, "topic").git(&["mv", "p2.xml", "poems/p2.xml"]);
    clone
        .remove("poems/p1.xml")
        .edit("poems/p2.xml", "</l>", "</l>\n<l>Sing <odd/></l>");
    passes(&clone, "editor");
    passes(meet(&clone, MEETINGS[0]), "editor");
}

#[test]
fn an_overridden_malformed_file_is_carried_to_other_rules_but_no_edit_of_it() {
    let clone = with_stricter_grammar();
    overrides(clone.edit("poems/p2.xml", "middle", "&"));
    fails(
        meet(&clone, MEETINGS[1]).edit("poems/p2.xml", "line", "verse"),
        "error[xml/",
    );
    passes(meet(&clone, MEETINGS[1]), "editor");
}
