//! Git as people really use it. Each case comes with its opposite, which must get the other verdict.

mod ancestry;
mod carrying;
mod following;
mod leaving;
mod malformed;
mod merges;
mod older_rules;

use super::configure;
use crate::support::edition::{CONFIG, edition};
use crate::support::{Folder, Run};

const APPROVAL: &str = "readyForPublicationTrans";
const NOT_ALLOWED: &str = "relaxng/element-not-allowed";
const NOT_AN_APPROVER: &str = "workflow/not-an-approver";
const REWRITTEN: &str = "workflow/history-rewritten";
const RULES_CHANGED: &str = "push/rules-changed";
/// Edits that an editor may not push: a path, its old and its new text, and the code of the refusal.
const WORKFLOW_FAULTS: [(&str, &str, &str, &str); 3] = [
    (
        "poems/p2.xml",
        "</revisionDesc>",
        r#"<change type="readyForPublicationTrans" when="2024-06-01"/></revisionDesc>"#,
        NOT_AN_APPROVER,
    ),
    ("poems/p2.xml", "#editor", "#other", REWRITTEN),
    (
        "poems/p3.xml",
        "finished",
        "polished",
        "workflow/changed-after-approval",
    ),
];

/// Gives `clone` a gated server on which ada is the only approver and max the only maintainer.
fn serve(clone: &Folder) -> Folder {
    clone.commit("Prepare");
    let server = clone.gated_origin();
    let approvers = format!("{APPROVAL} = [\"ada\"]\npublished = [\"ada\"]");
    configure(
        &server,
        &format!("[gate]\nmaintainers = [\"max\"]\n[gate.approvers]\n{approvers}\n"),
    );
    server
}

/// The test edition after `prepare`, with such a server.
fn served(prepare: impl FnOnce(&Folder) -> &Folder) -> Folder {
    let clone = edition();
    serve(prepare(&clone));
    clone
}

fn without_workflow() -> String {
    let collections = CONFIG.split("[workflow.edition]").next().unwrap();
    collections.replace("workflow = \"edition\"\n", "")
}

/// Lines that are far enough apart for git to merge changes to two of them.
fn stanza(lines: &[&str]) -> String {
    let lines: Vec<_> = lines.iter().map(|line| format!("<l>{line}</l>")).collect();
    lines.join("\n\n")
}

fn branch<'a>(clone: &'a Folder, name: &str, start: &str) -> &'a Folder {
    clone.git(&["checkout", "-q", "-B", name, start]);
    clone
}

fn switch<'a>(clone: &'a Folder, name: &str) -> &'a Folder {
    clone.git(&["checkout", "-q", name]);
    clone
}

fn merge<'a>(clone: &'a Folder, name: &str) -> &'a Folder {
    clone.git(&["merge", "-q", "--no-ff", "--no-edit", name]);
    clone
}

/// Commits the working files if they changed, and pushes the current branch, by force if need be.
#[track_caller]
fn push(clone: &Folder, user: &str, options: &[&str]) -> Run {
    if !clone.git(&["status", "--porcelain"]).is_empty() {
        clone.commit("Edit");
    }
    clone.push_as(user, &[options, &["--force", "HEAD"]].concat())
}

#[track_caller]
fn passes<'a>(clone: &'a Folder, user: &str) -> &'a Folder {
    push(clone, user, &[]).exits(0);
    clone
}

/// Expects that the push needs an override, and uses one.
#[track_caller]
fn overrides(clone: &Folder) -> &Folder {
    push(clone, "max", &[]).exits(1);
    push(clone, "max", &["-o", "corpus.accept=it cannot wait"]).exits(0);
    clone
}

/// Expects that the editor's push is refused with `code`, and returns to what the server has.
#[track_caller]
fn fails<'a>(clone: &'a Folder, code: &str) -> &'a Folder {
    push(clone, "editor", &[]).exits(1).says(code);
    let name = clone.git(&["branch", "--show-current"]);
    branch(clone, &name, &format!("origin/{name}"))
}
