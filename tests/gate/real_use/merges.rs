//! Merges of accepted branches, alone and in company.

use super::{
    NOT_ALLOWED, RULES_CHANGED, branch, fails, merge, overrides, passes, served, stanza, switch,
};
use crate::gate::history::add_entry;
use crate::support::Folder;
use crate::support::edition::{PUBLISHED, poem};

const POEM: &str = "poems/long.xml";

fn with_poem(steps: usize, lines: &[&str]) -> Folder {
    served(|clone| clone.write(POEM, poem("long", &PUBLISHED[..steps], &stanza(lines))))
}

#[test]
fn one_side_may_fix_an_error_while_the_other_accepts_a_like_one() {
    for (ours, theirs) in [("main", "topic"), ("topic", "main")] {
        let clone = with_poem(1, &["dawn", "noon", "dusk <odd/>"]);
        passes(
            branch(&clone, "topic", "main").edit(POEM, " <odd/>", ""),
            "editor",
        );
        overrides(switch(&clone, "main").edit(POEM, "dawn", "dawn <odd/>"));
        let merged = || merge(switch(&clone, ours), theirs);
        fails(merged().edit(POEM, "dusk", "dusk <odd/>"), NOT_ALLOWED);
        passes(merged(), "editor");
    }
}

#[test]
fn both_sides_may_have_like_errors() {
    let clone = with_poem(1, &["dawn", "noon", "dusk"]);
    overrides(branch(&clone, "topic", "main").edit(POEM, "dusk", "dusk <odd/>"));
    overrides(switch(&clone, "main").edit(POEM, "dawn", "dawn <odd/>"));
    fails(
        merge(&clone, "topic").edit(POEM, "noon", "noon <odd/>"),
        NOT_ALLOWED,
    );
    passes(merge(&clone, "topic"), "editor");
}

#[test]
fn both_sides_may_have_the_same_amendment() {
    let clone = with_poem(6, &["dawn", "noon", "dusk"]);
    branch(&clone, "topic", "main").edit(POEM, "dawn", "Dawn");
    passes(add_entry(&clone, POEM, "update"), "editor");
    switch(&clone, "main").edit(POEM, "dusk", "Dusk");
    passes(add_entry(&clone, POEM, "update"), "editor");
    fails(
        merge(&clone, "topic").edit(POEM, "noon", "Noon"),
        "workflow/changed-after-approval",
    );
    passes(merge(&clone, "topic"), "editor");
}

#[test]
fn an_older_branch_in_the_same_push_changes_no_verdict() {
    let clone = with_poem(1, &["dawn", "noon", "dusk"]);
    passes(
        branch(&clone, "older", "main").edit("poems/p1.xml", "Sing", "Tell"),
        "editor",
    );
    switch(&clone, "main")
        .edit(POEM, "dawn", "dawn <odd/>")
        .edit("schema/poem.rnc", "n | rend", "n | part | rend");
    overrides(&clone);
    passes(
        branch(&clone, "newer", "main").edit(POEM, "dusk", "Dusk"),
        "editor",
    );
    switch(&clone, "main")
        .edit(POEM, " <odd/>", "")
        .edit("schema/poem.rnc", "part | ", "met | ");
    passes(&clone, "max");
    let companies: [&[&str]; 3] = [&["newer"], &["newer", "older"], &["older", "newer"]];
    for company in companies {
        for (path, code) in [(POEM, NOT_ALLOWED), ("schema/poem.rnc", RULES_CHANGED)] {
            for name in company {
                merge(&clone, name);
            }
            clone.git(&["checkout", "newer", "--", path]);
            fails(&clone, code);
        }
    }
    // One merge commit with three parents.
    clone.git(&["merge", "-q", "--no-edit", "older", "newer"]);
    passes(&clone, "editor");
}

#[test]
fn a_merge_knows_which_of_several_like_errors_each_side_has_fixed() {
    let clone = with_poem(
        1,
        &[
            "dawn <odd/>",
            "morning",
            "noon <odd/>",
            "evening",
            "dusk <odd/>",
        ],
    );
    passes(
        branch(&clone, "topic", "main").edit(POEM, "dusk <odd/>", "dusk "),
        "editor",
    );
    passes(
        switch(&clone, "main").edit(POEM, "dawn <odd/>", "dawn "),
        "editor",
    );
    fails(
        merge(&clone, "topic").edit(POEM, "dusk ", "dusk <odd/>"),
        NOT_ALLOWED,
    );
    passes(merge(&clone, "topic"), "editor");
}

#[test]
fn both_sides_may_fix_an_error_and_bring_a_like_one() {
    let clone = with_poem(1, &["dawn", "morning", "noon", "evening", "dusk<odd/>"]);
    for (name, word) in [("topic", "dawn"), ("main", "noon")] {
        branch(&clone, name, "origin/main").edit(POEM, "<odd/>", "");
        passes(clone.edit(POEM, word, &format!("{word}<odd/>")), "editor");
    }
    fails(
        merge(&clone, "topic").edit(POEM, "dusk", "dusk<odd/>"),
        NOT_ALLOWED,
    );
    passes(merge(&clone, "topic"), "editor");
}

#[test]
fn the_same_amendment_on_both_sides_covers_their_edits_and_no_other() {
    let clone = with_poem(6, &["dawn", "noon", "dusk"]);
    for (name, old, new) in [("topic", "dawn", "Dawn"), ("main", "dusk", "Dusk")] {
        branch(&clone, name, "origin/main").edit(POEM, old, new);
        passes(add_entry(&clone, POEM, "update"), "editor");
    }
    let changed = "workflow/changed-after-approval";
    fails(
        merge(&clone, "topic").edit(POEM, "<l>noon</l>", ""),
        changed,
    );
    let undone = merge(&clone, "topic").edit(POEM, "Dawn", "dawn");
    fails(undone.edit(POEM, "Dusk", "dusk"), changed);
    let squash = || {
        clone.git(&["merge", "-q", "--squash", "topic"]);
        &clone
    };
    fails(squash().edit(POEM, "noon", "Noon"), changed);
    passes(squash(), "editor");
}
