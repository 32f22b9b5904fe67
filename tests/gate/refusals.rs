//! What a refusal tells the user to do, and what it leaves in the journal.

use super::screening::gated_in;
use super::{accepts, configure, gated, gated_with_old, journal, refuses};
use crate::support::edition::{PUBLISHED, edition, poem};
use crate::support::{BINARY, Folder, Run};

/// The lines `path:line:column: error[…]: …`.
fn errors(text: &str) -> Vec<String> {
    let lines = text.lines().filter(|line| line.contains(": error["));
    let plain = lines.map(|line| line.trim_start_matches("remote: ").trim_end().to_owned());
    let mut errors = Vec::from_iter(plain);
    errors.sort();
    errors.dedup();
    errors
}

/// The errors that the commands in `refusal` list.
fn listed(clone: &Folder, refusal: &Run) -> Vec<String> {
    let mut said = String::new();
    for quoted in refusal.stderr.split('`') {
        if let Some(rest) = quoted.strip_prefix("corpus check") {
            let script = format!("\"$0\" --offline check{rest}");
            said += &Run::of(clone.command("sh").args(["-c", &script, BINARY]))
                .exits(1)
                .stdout;
        }
    }
    errors(&said)
}

#[track_caller]
fn names_its_errors(clone: &Folder, refusal: Run, count: usize) {
    let refusal = refusal.exits(1);
    assert_eq!(errors(&refusal.stderr).len(), count, "{}", refusal.stderr);
    assert_eq!(
        listed(clone, &refusal),
        errors(&refusal.stderr),
        "{}",
        refusal.stderr
    );
}

fn rewrite_history(clone: &Folder, path: &str) {
    clone.edit(path, "2024-01-01", "2023-01-01").commit("Edit");
}

#[test]
fn the_command_lists_the_errors_that_do_not_fit_on_the_screen() {
    let clone = edition();
    let paths = Vec::from_iter((10..40).map(|number| format!("poems/p{number}.xml")));
    for path in &paths {
        clone.write(path, poem(&path[6..9], &PUBLISHED, "<l>Old</l>"));
    }
    clone.commit("Add poems");
    let _server = clone.gated_origin();
    for path in &paths {
        clone.edit(path, "Old", "New");
    }
    let refusal = refuses(&clone, "more errors");
    assert_eq!(listed(&clone, &refusal).len(), 30);

    let refs = (0..9).map(|number| {
        clone.edit(&paths[number], "Old", "New");
        format!("{}:refs/heads/b{number}", clone.commit("Edit"))
    });
    let refs = Vec::from_iter(refs);
    let refusal = clone.push_as("editor", &Vec::from_iter(refs.iter().map(String::as_str)));
    let said = refusal
        .stderr
        .lines()
        .filter(|line| line.starts_with("remote:"));
    assert!(said.count() <= 20, "{}", refusal.stderr);
}

#[test]
fn the_command_is_right_for_each_kind_of_push() {
    let (clone, _server) = gated_with_old("<l><b/></l>");
    clone.git(&["checkout", "-q", "-b", "topic"]);
    accepts(clone.write("poems/p1.xml", poem("p1", &PUBLISHED[..2], "<l/>")));
    clone.git(&["checkout", "-q", "main"]);
    accepts(clone.edit("poems/p2.xml", "A line", "The line"));

    clone.git(&["checkout", "-q", "-b", "merged"]);
    clone.git(&["merge", "-q", "--no-edit", "topic"]);
    clone
        .edit("poems/p1.xml", "2024-01-02", "2024-01-03")
        .commit("Edit");
    clone.git(&["checkout", "-q", "-b", "fresh", "main"]);
    rewrite_history(&clone, "poems/p2.xml");
    clone.git(&["checkout", "-q", "main"]);
    for (refs, count) in [
        (&["fresh"][..], 1),
        (&["fresh:main"], 1),
        (&["merged:main"], 1),
        (&["merged:topic"], 1),
        (&["merged", "fresh"], 2),
        (&["+main:topic"], 1),
    ] {
        names_its_errors(&clone, clone.push_as("editor", refs), count);
    }
}

#[test]
fn the_command_is_right_for_a_first_push() {
    let clone = edition();
    let server = clone.sibling("server.git");
    server.git(&["init", "-q", "--bare", "-b", "main"]);
    server.corpus(&["hooks", "install"]).exits(0);
    clone.git(&["remote", "add", "origin", server.path.to_str().unwrap()]);
    // Only the gate makes an error of a schema that `[severity]` hides.
    let lenient = clone.read("corpus.toml") + "[severity]\n\"schema/*\" = \"off\"\n";
    clone
        .write("corpus.toml", lenient)
        .remove("schema/poem.rnc");
    names_its_errors(&clone, clone.commit_and_push(), 3);
}

#[test]
fn the_command_finds_a_corpus_in_a_subfolder() {
    let (clone, _server) = gated_in("our texts");
    rewrite_history(&clone, "our texts/poems/p1.xml");
    let refusal = clone
        .push_as("editor", &["main"])
        .says("in the top folder of your clone");
    names_its_errors(&clone, refusal, 1);
}

#[test]
fn old_errors_that_block_get_a_command_too() {
    let (clone, server) = gated_with_old("<l><b/></l>");
    configure(&server, "[gate]\nblock = \"all\"\n");
    clone.edit("poems/old.xml", "Poem", "Ode");
    names_its_errors(&clone, clone.commit_and_push(), 1);
}

#[test]
fn the_client_hooks_name_a_command() {
    let clone = edition();
    let _server = clone.bare_origin();
    clone.corpus(&["hooks", "install"]).exits(0);
    clone
        .edit("poems/p1.xml", "2024-01-01", "2023-01-01")
        .git(&["add", "-A"]);
    names_its_errors(
        &clone,
        Run::of(clone.command("git").args(["commit", "-m", "Edit"])),
        1,
    );
    clone.git(&["commit", "-q", "--no-verify", "-m", "Edit"]);
    names_its_errors(&clone, clone.push_as("editor", &["main"]), 1);
}

#[test]
fn errors_that_no_clone_can_find_come_first() {
    let (clone, server) = gated();
    configure(
        &server,
        "[gate.approvers]\nreadyForPublicationMeta = [\"ada\"]\n",
    );
    for number in 0..30 {
        let id = format!("a{number}");
        clone.write(&format!("poems/{id}.xml"), poem(&id, &["created"], "<b/>"));
    }
    clone.write("poems/z.xml", poem("z", &PUBLISHED, "<l/>"));
    let refusal = refuses(&clone, "that leaves out 1 error about rights");
    let first = refusal.stderr.lines().find(|line| line.contains("error["));
    assert!(
        first.unwrap().contains("workflow/not-an-approver"),
        "{}",
        refusal.stderr
    );
}

#[test]
fn a_conflict_in_the_history_says_to_keep_both_entries() {
    let (clone, _server) = gated();
    let conflict = |old: &str, [ours, theirs]: [&str; 2]| {
        clone.git(&["checkout", "-q", "-B", "other", "main"]);
        clone.edit("poems/p1.xml", old, theirs).commit("Theirs");
        clone.git(&["checkout", "-q", "-B", "mine", "main"]);
        clone.edit("poems/p1.xml", old, ours).commit("Ours");
        Run::of(clone.command("git").args(["merge", "other"])).exits(1);
    };
    let end = "    </revisionDesc>";
    let entry =
        |who| format!("      <change type=\"update\" when=\"2024-02-01\" who=\"#{who}\"/>\n{end}");
    conflict(end, [&entry("ada"), &entry("ben")]);
    clone
        .corpus(&["check"])
        .exits(1)
        .says("keep both entries")
        .omits("the right version");
    clone.commit_and_push().exits(1).says("keep both entries");
    clone.edit("poems/p1.xml", "<<<<<<< HEAD\n", "");
    clone.corpus(&["check"]).says("keep both entries");
    clone.git(&["reset", "-q", "--hard"]);

    conflict("Sing", ["Tell", "Speak"]);
    clone
        .commit_and_push()
        .exits(1)
        .says("keep the right version")
        .omits("both entries");
}

#[test]
fn a_denied_override_is_in_the_journal_and_the_report() {
    let (clone, server) = gated();
    configure(&server, "[gate]\nmaintainers = [\"ada\"]\n");
    clone
        .edit("poems/p2.xml", "center", "middle")
        .commit("Edit");
    let push = |user, option| clone.push_as(user, &["-o", option, "main"]).exits(1);
    push("ben", "corpus.accept=<b>in a hurry</b>");
    push("ada", "corpus.accept");
    push("ada", "other=option");
    let denial = "an override was denied, because ben is not a maintainer; the reason given was: ";
    let records = journal(&server);
    assert_eq!(records[0]["verdict"], "refused");
    assert_eq!(records[0]["reason"], format!("{denial}<b>in a hurry</b>"));
    assert_eq!(
        records[1]["reason"],
        "an override was denied, because no reason was given"
    );
    assert!(records[2]["reason"].is_null());

    server
        .corpus(&["report"])
        .exits(0)
        .says("ben is not a maintainer");
    server
        .corpus(&["report", "--format", "html"])
        .says(&format!("{denial}&lt;b&gt;in a hurry"))
        .omits("<b>in a hurry");

    configure(&server, "[gate\n");
    push("ada", "corpus.accept=urgent");
    let reason = journal(&server)[3]["reason"].to_string();
    assert!(
        reason.contains("server.toml") && reason.contains("urgent"),
        "{reason}"
    );
}
