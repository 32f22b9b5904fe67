//! Which accepted commits a push is judged against.

use super::{accepts, configure, gated, gated_with_old, journal, refuses};
use crate::support::Folder;
use crate::support::edition::{edition, poem};

fn commit_an_error(clone: &Folder) -> String {
    clone
        .edit("poems/p2.xml", "center", "middle")
        .commit("Use an unknown style")
}

#[test]
fn a_new_branch_inherits_old_errors_and_may_be_deleted() {
    let (clone, _server) = gated_with_old("<l><b/></l>");
    clone.git(&["switch", "-qc", "work/poems"]);
    accepts(clone.edit("poems/old.xml", "Poem", "Ode"));
    refuses(
        clone.edit("poems/p2.xml", "center", "middle"),
        "in work/poems",
    );
    clone.push_as("editor", &[":work/poems"]).exits(0);
}

#[test]
fn one_bad_ref_refuses_the_whole_push() {
    let (clone, server) = gated();
    clone.edit("poems/p1.xml", "Sing", "Tell").commit("Reword");
    clone.git(&["switch", "-qc", "bad"]);
    commit_an_error(&clone);
    clone
        .push_as("editor", &["main", "bad"])
        .exits(1)
        .says("1 new error in bad:");
    assert_ne!(
        server.git(&["rev-parse", "main"]),
        clone.git(&["rev-parse", "main"])
    );
}

#[test]
fn a_commit_parked_under_an_unchecked_ref_is_not_accepted() {
    let (clone, _server) = gated();
    commit_an_error(&clone);
    clone.git(&["tag", "-am", "Parked", "parked"]);
    clone
        .push_as("editor", &["parked", "HEAD:refs/drafts/mine"])
        .exits(0);
    clone
        .push_as("editor", &["main"])
        .exits(1)
        .says("The style middle");
    clone
        .push_as("editor", &["HEAD:refs/heads/other"])
        .exits(1)
        .says("The style middle");
}

#[test]
fn checked_tags_are_peeled_and_may_name_a_blob() {
    let (clone, server) = gated();
    configure(
        &server,
        "[gate]\nrefs = [\"refs/heads/*\", \"refs/tags/*\"]\n",
    );
    clone.git(&["tag", "-am", "Good", "good"]);
    clone.git(&["tag", "-am", "A file", "blob", "HEAD:corpus.toml"]);
    clone.push_as("editor", &["good", "blob"]).exits(0);
    commit_an_error(&clone);
    clone.git(&["tag", "-am", "Bad", "bad"]);
    clone
        .push_as("editor", &["bad"])
        .exits(1)
        .says("refs/tags/bad");
}

#[test]
fn a_merge_may_bring_what_another_branch_had_accepted() {
    let (clone, _server) = gated();
    clone.git(&["switch", "-qc", "draft"]);
    commit_an_error(&clone);
    clone
        .push_as(
            "editor",
            &["-o", "corpus.accept=the style comes later", "draft"],
        )
        .exits(0);
    clone.git(&["switch", "-q", "main"]);
    accepts(clone.edit("poems/p1.xml", "Sing", "Tell"));
    clone.git(&["merge", "-q", "--no-edit", "draft"]);
    refuses(
        clone.edit("poems/p1.xml", "homer", "homerus"),
        "1 new error",
    )
    .omits("middle");
    clone.push_as("editor", &["main"]).exits(0);
}

#[test]
fn an_error_that_a_push_passed_through_cannot_be_merged_back() {
    let (clone, _server) = gated();
    let bad = commit_an_error(&clone);
    accepts(clone.edit("poems/p2.xml", "middle", "right"));
    clone.git(&["switch", "-qc", "side", &bad]);
    accepts(clone.edit("poems/p1.xml", "Sing", "Tell"));
    clone.git(&["switch", "-q", "main"]);
    clone.git(&["merge", "-q", "--no-edit", "side"]);
    refuses(
        clone.edit("poems/p2.xml", "right", "middle"),
        "The style middle",
    );
    clone.push_as("editor", &["main"]).exits(0);
}

#[test]
fn a_force_push_is_judged_against_the_tip_that_it_replaces() {
    let (clone, _server) = gated_with_old("<l><b/></l>");
    accepts(clone.edit("poems/old.xml", "<b/>", "mended"));
    clone
        .push_as("editor", &["--force", "HEAD~1:main"])
        .exits(1)
        .says("<b>");
    clone.edit("poems/old.xml", "mended", "restored").git(&[
        "commit",
        "-qa",
        "--amend",
        "--no-edit",
    ]);
    clone.push_as("editor", &["--force", "main"]).exits(0);
}

#[test]
fn the_first_push_has_no_old_errors() {
    let clone = edition();
    let server = clone.sibling("server.git");
    server.git(&["init", "-q", "--bare", "-b", "main"]);
    server.corpus(&["hooks", "install"]).exits(0);
    clone.git(&["remote", "add", "origin", server.path.to_str().unwrap()]);
    clone.write("poems/old.xml", poem("old", &["created"], "<l><b/></l>"));
    refuses(&clone, "every error in it counts as new").says("corpus.accept");
    clone
        .push_as("editor", &["main"])
        .exits(0)
        .says("3 changed documents");
    assert_eq!(
        journal(&server)[1]["refs"][0]["old"],
        serde_json::Value::Null
    );
}

#[test]
fn pushes_at_the_same_time_each_get_their_verdict_and_record() {
    let (_clone, server) = gated();
    std::thread::scope(|scope| {
        for number in 0..6 {
            let clone = server.clone_as(&format!("clone{number}"));
            scope.spawn(move || {
                clone.git(&["switch", "-qc", &format!("branch{number}")]);
                clone.edit("poems/p2.xml", "center", ["right", "middle"][number % 2]);
                clone.commit_and_push().exits(number as i32 % 2);
            });
        }
    });
    let mut verdicts: Vec<String> = journal(&server)
        .iter()
        .map(|record| record["verdict"].as_str().unwrap().to_owned())
        .collect();
    verdicts.sort();
    assert_eq!(verdicts, [["accepted"; 3], ["refused"; 3]].concat());
}
