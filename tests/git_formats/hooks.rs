//! The gate and the client hooks.

use super::{BOTH, Format, REFTABLE, SHA256, Transcript, broken, same_as_usual};
use crate::mail::{LEAD, TO_FOLDER, exported, subscribe};

fn a_gated_server(format: Format, said: &mut Transcript) {
    let clone = format.edition();
    let server = format.origin(&clone);
    said.corpus(&server, "hooks install").exits(0);
    clone.write("poems/old.xml", broken("old")).commit("Break");
    said.git(&clone, "push -q origin main")
        .exits(1)
        .says("old.xml");
    said.git(&clone, "push -q origin main~1:refs/heads/main")
        .exits(0);
    // An error that is already on the server is accepted only if the gate sees the server's refs.
    server.git(&["fetch", "-q", "../edition", "main:main"]);
    clone.git(&["checkout", "-q", "-b", "draft"]);
    clone.edit("poems/p1.xml", "Sing", "Tell").commit("Reword");
    said.git(&clone, "push -q origin draft").exits(0);
    clone.git(&["tag", "-a", "-m", "Release", "v1"]);
    said.git(&clone, "push -q origin v1").exits(0);

    subscribe(&server, TO_FOLDER, LEAD, "day 07:00");
    server.corpus(&["report", "--send"]).exits(0);
    let point = exported(&server, "report")[0].to_string();
    assert!(
        point.contains(&server.git(&["rev-parse", "HEAD"])),
        "{point}"
    );

    clone.git(&["checkout", "-q", "main"]);
    clone.edit("poems/p2.xml", "center", "right").commit("Move");
    clone.git(&["merge", "-q", "--no-ff", "-m", "Merge", "draft"]);
    said.git(&clone, "push -q origin main :draft").exits(0);
    server.git(&["gc", "-q"]);
    clone
        .edit("persons.xml", "homer", "homerus")
        .commit("Rename");
    said.git(&clone, "push -q origin main")
        .exits(1)
        .says("p1.xml");

    said.corpus(&server, "status --format json").exits(0);
    said.corpus(&server, "log poems/p1.xml --format json")
        .says("Reword");
    said.corpus(&server, "report --format json").exits(0);
    let journal = server.read("corpus/journal.jsonl");
    assert!(
        journal.contains(&clone.git(&["rev-parse", "HEAD"])),
        "{journal}"
    );
}

fn a_clone_with_hooks(format: Format, said: &mut Transcript) {
    let first = format.edition();
    let server = format.origin(&first);
    first.write("poems/old.xml", broken("old")).commit("Break");
    first.git(&["push", "-q", "origin", "main:trunk"]);
    server.git(&["symbolic-ref", "HEAD", "refs/heads/trunk"]);
    let clone = format.clone_of(&server, "clone", &[]);
    said.corpus(&clone, "hooks install").exits(0);

    clone.edit("poems/p1.xml", "Sing", "Tell");
    said.git(&clone, "commit -q -a -m Reword").exits(0);
    said.git(&clone, "push -q origin HEAD:draft").exits(0);
    clone.edit("poems/p2.xml", "center", "top");
    said.git(&clone, "commit -q -a -m Style")
        .exits(1)
        .says("p2.xml");
    said.git(&clone, "commit -q -a -m Style --no-verify")
        .exits(0);
    said.git(&clone, "push -q origin trunk")
        .exits(1)
        .says("p2.xml");

    // The error comes from the other side of the merge, which only MERGE_HEAD names.
    clone.git(&["checkout", "-q", "draft"]);
    clone.git(&["merge", "-q", "--no-ff", "--no-commit", "trunk"]);
    said.git(&clone, "commit -q -m Merge").exits(0);
}

#[test]
fn hooks_work_with_sha256() {
    same_as_usual(&[SHA256], a_gated_server);
    same_as_usual(&[SHA256], a_clone_with_hooks);
}

#[test]
#[ignore = "needs git 2.45 or later"]
fn hooks_work_with_reftable() {
    same_as_usual(&[REFTABLE, BOTH], a_gated_server);
    same_as_usual(&[REFTABLE, BOTH], a_clone_with_hooks);
}
