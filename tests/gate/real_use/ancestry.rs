//! Wrong clocks, shallow servers, and commits in the middle of a push.

use super::{
    APPROVAL, NOT_ALLOWED, NOT_AN_APPROVER, REWRITTEN, RULES_CHANGED, branch, fails, merge, passes,
    push, served, switch,
};
use crate::gate::history::add_entry;
use crate::support::edition::edition;
use crate::support::{Folder, Run};

fn with_old_error(clone: &Folder) -> &Folder {
    clone.edit("poems/p1.xml", "Sing", "<old/>Sing")
}

#[test]
fn commit_dates_decide_nothing() {
    for year in [1999, 2080] {
        let clone = served(with_old_error);
        let start = clone.git(&["rev-parse", "HEAD"]);
        for day in (10..20).rev() {
            let mut git = clone.command("git");
            git.env("GIT_COMMITTER_DATE", format!("{year}-01-{day}T12:00:00Z"));
            Run::of(git.args(["commit", "--allow-empty", "-m", "Wait"])).exits(0);
        }
        passes(&clone, "editor");
        branch(&clone, "topic", &start).edit("poems/p2.xml", "middle", "centre");
        passes(&clone, "editor");
        fails(clone.edit("poems/p2.xml", "centre", "<new/>"), NOT_ALLOWED);
        passes(merge(switch(&clone, "main"), "topic"), "editor");
    }
}

#[test]
fn a_shallow_server_tells_old_errors_from_new_ones() {
    let clone = edition();
    with_old_error(&clone).commit("Make a mistake");
    clone.commit("Go on");
    let server = clone.sibling("server.git");
    let source = format!("file://{}", clone.path.display());
    server.git(&["clone", "-q", "--bare", "--depth", "1", &source, "."]);
    server.corpus(&["hooks", "install"]).exits(0);
    clone.git(&["remote", "add", "origin", server.path.to_str().unwrap()]);
    passes(clone.edit("poems/p1.xml", "Sing", "Tell"), "editor");
    fails(clone.edit("poems/p1.xml", "Tell", "<new/>"), NOT_ALLOWED);
    branch(&clone, "topic", "main~1").edit("poems/p2.xml", "middle", "centre");
    passes(&clone, "editor");
    passes(merge(switch(&clone, "main"), "topic"), "editor");
}

#[test]
fn a_commit_in_the_middle_of_a_push_excuses_nothing() {
    let clone = served(with_old_error);
    branch(&clone, "topic", "main").edit("poems/p2.xml", "middle", "<new/>");
    let bad = clone.commit("Make a mistake");
    let good = clone
        .edit("poems/p2.xml", "<new/>", "centre")
        .commit("Fix it");
    passes(clone.edit("poems/p2.xml", "centre", "heart"), "editor");
    fails(merge(switch(&clone, "main"), &bad), NOT_ALLOWED);
    push(branch(&clone, "bad", &bad), "editor", &[])
        .exits(1)
        .says(NOT_ALLOWED);
    passes(branch(&clone, "good", &good), "editor");
    passes(merge(switch(&clone, "main"), "good"), "editor");
}

#[test]
fn a_fault_that_the_main_branch_only_passed_through_cannot_return_to_it() {
    type Fault = fn(&Folder) -> &Folder;
    let faults: [(Fault, &str); 7] = [
        (
            |clone| clone.edit("poems/p2.xml", "middle", "<new/>"),
            NOT_ALLOWED,
        ),
        (
            |clone| clone.edit("poems/p2.xml", "middle", "&"),
            "error[xml/",
        ),
        (
            |clone| clone.edit("poems/p2.xml", "#editor", "#other"),
            REWRITTEN,
        ),
        (
            |clone| add_entry(clone, "poems/p2.xml", APPROVAL),
            NOT_AN_APPROVER,
        ),
        (
            |clone| clone.edit("poems/p3.xml", "finished", "new"),
            "workflow/changed-after-approval",
        ),
        (
            |clone| clone.edit("schema/poem.rnc", "n | ", ""),
            RULES_CHANGED,
        ),
        (
            |clone| {
                clone
                    .write("p2.xml", clone.read("poems/p2.xml"))
                    .remove("poems/p2.xml")
            },
            RULES_CHANGED,
        ),
    ];
    for (fault, code) in faults {
        let clone = served(|clone| clone);
        let bad = fault(&clone).commit("Make a mistake");
        clone.git(&["revert", "--no-edit", "HEAD"]);
        passes(&clone, "editor");
        passes(
            branch(&clone, "topic", &bad).edit("poems/p1.xml", "Sing", "Tell"),
            "editor",
        );
        clone
            .push_as("editor", &["--force", "topic:main"])
            .exits(1)
            .says(code);
        fails(fault(merge(switch(&clone, "main"), "topic")), code);
        passes(merge(&clone, "topic"), "editor");
    }
}

#[test]
fn an_earlier_tip_of_a_branch_is_a_baseline() {
    let clone = served(|clone| clone);
    branch(&clone, "topic", "main");
    passes(add_entry(&clone, "poems/p1.xml", "hasTranscript"), "editor");
    let earlier = clone.git(&["rev-parse", "HEAD"]);
    passes(clone.edit("poems/p2.xml", "middle", "centre"), "editor");
    branch(&clone, "main", &earlier).git(&["revert", "--no-edit", "HEAD"]);
    fails(&clone, REWRITTEN);
    passes(
        branch(&clone, "main", &earlier).edit("poems/p1.xml", "Sing", "Tell"),
        "editor",
    );
}
