//! Who brought an error, and how long an override needs attention.

use serde_json::json;

use super::{each, report};
use crate::support::edition::edition;
use crate::support::{Folder, Run};

fn commit_as(folder: &Folder, author: &str) {
    let mut git = folder.command("git");
    Run::of(
        git.env("GIT_AUTHOR_NAME", author)
            .args(["commit", "-qam", "Work"]),
    )
    .exits(0);
}

#[test]
fn a_new_error_names_the_author_of_the_commit_that_brought_it() {
    let folder = edition();
    let start = folder.git(&["rev-parse", "HEAD"]);
    commit_as(folder.edit("poems/p2.xml", "<l ", "<l kind='x' "), "Ada");
    commit_as(folder.edit("poems/p3.xml", "</l>", ""), "Bob");
    // This breaks a pointer in a file that Cy never touches.
    commit_as(folder.edit("persons.xml", "homer", "homerus"), "Cy");
    folder.edit("poems/p2.xml", "middle", "centre");
    commit_as(folder.edit("poems/p3.xml", "finished", "last"), "Dee");
    folder.edit("poems/p1.xml", "</body>", "<line/></body>");

    let errors = &report(&folder, &["--since", &start])["changes"]["errors_brought"];
    assert_eq!(
        each(errors, "path"),
        json!([
            "poems/p1.xml",
            "poems/p2.xml",
            "poems/p3.xml",
            "poems/p1.xml"
        ])
    );
    assert_eq!(each(errors, "author"), json!(["Cy", "Ada", "Bob", null]));
    for format in ["text", "html", "markdown"] {
        folder
            .corpus(&["report", "--since", &start, "--format", format])
            .says("by Ada, in commit ");
    }
}

#[test]
fn an_override_needs_attention_until_its_errors_are_fixed() {
    let clone = edition();
    let server = clone.gated_origin();
    let force = |branch, reason: &str| {
        clone.commit("Work");
        clone
            .push_as("ada", &["-o", &format!("corpus.accept={reason}"), branch])
            .exits(0);
    };
    let reasons = || {
        let report = report(&server, &[]);
        [
            &report["attention"]["overrides"],
            &report["changes"]["overrides_fixed"],
        ]
        .map(|list| each(list, "reason"))
    };
    clone.edit("poems/p1.xml", "<l>", "<l kind='x'>");
    force("main", "first");
    clone.edit("poems/p2.xml", "<l ", "<l kind='x' ");
    force("main", "second");
    clone.git(&["checkout", "-qb", "side"]);
    clone.edit("poems/p1.xml", "</body>", "<line/></body>");
    force("side", "third");
    clone.git(&["checkout", "-q", "main"]);
    clone.edit("poems/p1.xml", " kind='x'", "");
    clone.edit("poems/p2.xml", "<text>", "\n\n<text>");
    clone.commit_and_push().exits(0);
    assert_eq!(reasons(), [json!(["third", "second"]), json!(["first"])]);
}
