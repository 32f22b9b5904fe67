//! What `corpus ci` fetches, and what it does when it cannot.

use super::host::{Checkout, Host, Kind};
use super::{with_old_error, write_faulty};
use crate::support::edition::edition;
use crate::support::{Folder, Run};

fn add_empty_commits(clone: &Folder, count: usize) {
    let script = r#"tip=$(git rev-parse HEAD)
        for n in $(seq "$0"); do tip=$(git commit-tree -p "$tip" -m "$n" "HEAD^{tree}"); done
        git reset -q "$tip""#;
    Run::of(
        clone
            .command("sh")
            .args(["-ec", script, &count.to_string()]),
    )
    .exits(0);
}

#[test]
fn a_fork_far_back_is_found_although_a_short_way_leads_past_it() {
    let host = Host::with(edition());
    let clone = &host.clone;
    clone.git(&["branch", "early"]);
    write_faulty(clone, "a");
    clone.commit("Add a poem");
    clone.git(&["branch", "work"]);
    add_empty_commits(clone, 120);
    clone.git(&["switch", "-q", "early"]);
    clone.commit("Do nothing");
    clone.git(&["switch", "-q", "main"]);
    clone.git(&["merge", "-q", "--no-edit", "early"]);
    host.push();
    clone.git(&["switch", "-q", "work"]);
    write_faulty(clone, "b");
    host.expects(&host.push(), &["b"]);
}

#[test]
fn files_that_no_check_reads_are_not_fetched() {
    let clone = edition();
    clone.write("scans/page.tif", "An image");
    let host = Host::with(clone);
    host.clone.edit("poems/p1.xml", "Poem", "Ode");
    let (work, mut job) = host.job(&host.push(), Kind::GitHub, Checkout::Sparse);
    Run::of(&mut job).exits(0).says("Checked 3 documents");
    let objects = work.git(&["rev-list", "--objects", "--missing=print", "HEAD"]);
    let image = work.git(&["rev-parse", "HEAD:scans/page.tif"]);
    assert!(objects.contains(&format!("?{image}")), "{objects}");
    assert_eq!(work.git(&["for-each-ref"]), "");
}

#[test]
fn a_job_that_cannot_fetch_does_not_pass() {
    let host = Host::with(with_old_error());
    host.clone.edit("poems/p1.xml", "Poem", "Ode");
    let push = host.push();
    for checkout in [Checkout::Shallow, Checkout::Blobless] {
        let (work, mut job) = host.job(&push, Kind::GitHub, checkout);
        work.git(&["remote", "set-url", "origin", "/no/such/repository"]);
        Run::of(&mut job).exits(2).says("cannot fetch");
        work.git(&[
            "remote",
            "set-url",
            "origin",
            "https://a:hunter2@example.invalid/r",
        ]);
        Run::of(&mut job)
            .exits(2)
            .says("--offline")
            .omits("hunter2");
    }
    let (work, mut job) = host.job(&push, Kind::GitHub, Checkout::Full);
    work.git(&["remote", "remove", "origin"]);
    Run::of(&mut job).exits(0);
}

#[test]
fn the_corpus_is_found_in_its_folder() {
    let clone = Folder::repository();
    let source = with_old_error();
    std::fs::remove_dir_all(source.path.join(".git")).unwrap();
    clone.copy_in(&source.path, "./data");
    let host = Host::with(clone);
    host.clone.edit("data/poems/p2.xml", "center", "top");
    host.run(&host.push())
        .exits(1)
        .says("::error file=data/poems/p2.xml,")
        .omits("old.xml");
    host.clone.write("other/corpus.toml", "");
    host.run(&host.push()).exits(2).says("data, other");
}

#[test]
fn a_base_can_be_named_and_must_be_outside_a_job() {
    let host = Host::with(with_old_error());
    host.clone.git(&["switch", "-qc", "work"]);
    write_faulty(&host.clone, "a");
    host.push();
    let work = host.check_out("work", Checkout::Shallow);
    work.corpus(&["ci"]).exits(2).says("corpus ci --since main");
    work.corpus(&["ci", "--since", "main"])
        .exits(1)
        .says("1 new error since main");
    work.corpus(&["ci", "--since", "none"])
        .exits(1)
        .says("2 errors");
    work.corpus(&["ci", "--since", "absent"])
        .exits(2)
        .says("absent");
}

#[test]
fn a_bad_event_or_bad_rules_are_named() {
    let host = Host::with(edition());
    host.clone.edit("corpus.toml", "workflow =", "workflwo =");
    let (_, mut job) = host.job(&host.push(), Kind::GitHub, Checkout::Shallow);
    Run::of(&mut job)
        .exits(2)
        .says("::error file=corpus.toml,line=7,");
    host.runner()
        .write("event.json", r#"{"before": "--upload-pack=x"}"#);
    Run::of(&mut job).exits(2).says("is not the id of a commit");
    host.runner().write("event.json", "{\n,");
    Run::of(&mut job).exits(2).says("event.json").says("line 2");
    host.runner().write("event.json", r#"{"deleted": true}"#);
    Run::of(&mut job).exits(0).says("nothing to check");
}
