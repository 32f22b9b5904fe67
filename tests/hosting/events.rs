//! Each event that starts a job, on each host and in each kind of checkout.

use super::host::{Checkout, Event, Host, Kind};
use super::{with_old_error, write_faulty};
use crate::support::Run;

fn with_baseline() -> Host {
    let clone = with_old_error();
    clone.corpus(&["baseline"]).exits(0);
    Host::with(clone)
}

#[test]
fn a_direct_push_answers_only_for_its_own_errors() {
    let host = Host::with(with_old_error());
    host.clone.edit("poems/old.xml", "Poem", "Ode");
    host.expects(&host.push(), &[]);
    write_faulty(&host.clone, "a");
    host.clone.commit("Add a poem");
    host.clone.edit("poems/p1.xml", "Poem", "Ode");
    let push = host.push();
    host.expects(&push, &["a"]);
    host.run(&push).says("There is no corpus.baseline");
}

#[test]
fn with_a_baseline_an_error_stays_red_until_it_is_fixed() {
    let host = with_baseline();
    write_faulty(&host.clone, "a");
    host.expects(&host.push(), &["a"]);
    host.clone.edit("poems/old.xml", "Poem", "Ode");
    let later = host.push();
    host.expects(&later, &["a"]);
    host.run(&later)
        .says("(not from this push)")
        .says("no new errors since")
        .says("Still to fix: 1 error from earlier pushes.")
        .omits("old.xml");
    host.clone.edit("poems/a.xml", "<a/>", "");
    host.expects(&host.push(), &[]);

    host.clone.edit("poems/old.xml", "<old/>", "");
    host.run(&host.push()).exits(0).says("baseline --prune");
    write_faulty(&host.clone, "old");
    host.run(&host.push()).exits(1).says("1 new error");
}

#[test]
fn a_first_push_answers_for_all_but_the_known_errors() {
    let host = Host::new(with_old_error());
    host.expects(&host.push(), &["old"]);

    let clone = with_old_error();
    clone.write("poems/broken.xml", "<TEI><text></TEI>");
    clone.corpus(&["baseline"]).exits(0);
    write_faulty(&clone, "a");
    let host = Host::new(clone);
    host.expects(&host.push(), &["a"]);
}

#[test]
fn a_new_branch_is_compared_with_the_commit_that_it_starts_from() {
    let host = Host::with(with_old_error());
    host.clone.git(&["branch", "work"]);
    host.clone.edit("poems/old.xml", "<old/>", "");
    host.push();
    host.clone.git(&["switch", "-q", "work"]);
    host.expects(&host.push(), &[]);
    host.clone.git(&["switch", "-qc", "other"]);
    write_faulty(&host.clone, "a");
    host.clone.commit("Add a poem");
    host.clone.edit("poems/p1.xml", "Poem", "Ode");
    host.expects(&host.push(), &["a"]);
}

#[test]
fn a_force_push_is_compared_with_the_tip_that_it_replaces() {
    let host = Host::with(with_old_error());
    write_faulty(&host.clone, "a");
    host.push();
    write_faulty(&host.clone, "b");
    host.clone.git(&["add", "-A"]);
    host.clone
        .git(&["commit", "-q", "--amend", "-m", "Add two poems"]);
    let push = host.push();
    host.expects(&push, &["b"]);

    host.server.git(&["gc", "-q", "--prune=now"]);
    let Event::Push { after, .. } = &push else {
        unreachable!()
    };
    let (_, mut job) = host.job(&push, Kind::GitHub, Checkout::Shallow);
    let commits = format!(r#"{{"commits":[{{"id":"{after}"}}],"#);
    host.runner().edit("event.json", "{", &commits);
    Run::of(&mut job)
        .exits(1)
        .says("no longer has the commit")
        .says("2 new errors")
        .omits("old.xml");
    host.run(&push).exits(1).says("3 errors");
}

#[test]
fn a_branch_that_merges_the_main_branch_is_not_blamed_for_its_errors() {
    for host in [Host::with(with_old_error()), with_baseline()] {
        host.clone.git(&["switch", "-qc", "work"]);
        host.clone.edit("poems/p1.xml", "Poem", "Ode");
        host.push();
        host.clone.git(&["switch", "-q", "main"]);
        write_faulty(&host.clone, "a");
        host.push();
        host.clone.git(&["switch", "-q", "work"]);
        host.clone.git(&["merge", "-q", "--no-edit", "main"]);
        write_faulty(&host.clone, "b");
        host.expects(&host.push(), &["b"]);
    }
}

#[test]
fn with_a_baseline_a_branch_stays_red_too() {
    let host = with_baseline();
    host.clone.git(&["switch", "-qc", "work"]);
    write_faulty(&host.clone, "a");
    host.push();
    host.clone.edit("poems/p1.xml", "Poem", "Ode");
    host.run(&host.push())
        .exits(1)
        .says("1 new error since main");
}

#[test]
fn a_merge_by_git_pull_answers_for_its_own_side() {
    let host = Host::with(with_old_error());
    let other = host.server.clone_as("other");
    write_faulty(&other, "a");
    other.commit_and_push().exits(0);
    write_faulty(&host.clone, "b");
    host.clone.commit("Add a poem");
    host.clone
        .git(&["pull", "-q", "--no-rebase", "--no-edit", "origin", "main"]);
    host.expects(&host.push(), &["b"]);
}

#[test]
fn a_pull_request_is_not_blamed_for_what_the_main_branch_got_since() {
    let host = with_baseline();
    let base = host.clone.git(&["rev-parse", "HEAD"]);
    host.clone.git(&["branch", "work"]);
    write_faulty(&host.clone, "a");
    host.push();
    host.clone.git(&["switch", "-q", "work"]);
    host.clone.edit("poems/p1.xml", "Poem", "Ode");
    host.expects(&host.request(&base), &[]);
    host.clone.git(&["merge", "-q", "--no-edit", "main"]);
    write_faulty(&host.clone, "b");
    let request = host.request(&base);
    host.expects(&request, &["b"]);

    let mut job = host
        .check_out("main", Checkout::Shallow)
        .command(crate::support::BINARY);
    host.describe(&request, Kind::GitHub, job.arg("ci"));
    Run::of(job.env("GITHUB_EVENT_NAME", "pull_request_target"))
        .exits(2)
        .says("not the pull request");
}

#[test]
fn the_rules_between_two_versions_run() {
    let host = with_baseline();
    host.clone.edit("poems/p3.xml", "A finished", "An edited");
    let push = host.push();
    host.expects(&push, &["p3"]);
    host.run(&push).says("workflow/changed-after-approval");
}

#[test]
fn a_job_without_a_change_counts_every_error_that_is_not_known() {
    let host = with_baseline();
    let run = |push: &Event| {
        let (_, mut job) = host.job(push, Kind::GitHub, Checkout::Shallow);
        Run::of(job.env("GITHUB_EVENT_NAME", "schedule"))
    };
    run(&host.push()).exits(0);
    write_faulty(&host.clone, "a");
    host.push();
    run(&host.push()).exits(1).says("a.xml").omits("old.xml");
}
