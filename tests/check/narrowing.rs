//! `--code`, `--errors-only` and `--by-cause`, and one fault that many documents meet.

use serde_json::json;

use super::{collection, tei};
use crate::support::Folder;
use crate::support::edition::{edition, poem};

/// An error of the grammar in p1, a dangling pointer in p2 and a warning in p4.
fn mixed() -> Folder {
    let clone = edition();
    clone
        .edit("poems/p1.xml", "Sing", "<b/>")
        .edit("poems/p2.xml", "A line", "<persName key='nobody'/>")
        .write("poems/p4.xml", poem("p4", &[], "<l/>"));
    clone
}

#[test]
fn code_decides_the_list_the_counts_and_the_exit_code() {
    let clone = mixed();
    let run = clone
        .check(&["--code", "pointer,workflow/no-status"])
        .exits(1);
    assert_eq!(
        run.findings(),
        [
            "poems/p2.xml:12 pointer/dangling",
            "poems/p4.xml:4 workflow/no-status"
        ]
    );
    assert_eq!(
        run.json()["summary"],
        json!({ "files": 4, "errors": 1, "warnings": 1, "unchecked": 0 })
    );
    for format in ["text", "full", "json", "github", "sarif", "junit"] {
        let run = clone.corpus(&["check", "--code", "workflow", "--format", format]);
        run.exits(0).says("workflow/no-status").omits("relaxng");
    }
}

#[test]
fn a_code_that_could_never_be_found_is_refused() {
    let clone = mixed();
    let refused = |arguments: &[&str]| clone.check(arguments).exits(2);
    refused(&["--code", "pointer/danglin"]).says("did you mean `pointer/dangling`?");
    refused(&["--code", "dangling"]).says("did you mean `pointer/dangling`?");
    refused(&["--code", "xml,pionter"]).says("did you mean `pointer`?");
    refused(&["--code", "pointer", "--only", "relaxng"]).says("add pointer to --only");
}

#[test]
fn a_filter_never_hides_that_something_was_not_checked() {
    let clone = edition();
    clone.remove("schema/poem.rnc");
    for format in ["text", "json", "github", "sarif", "junit"] {
        let run = clone.corpus(&["check", "--code", "relaxng", "--format", format]);
        assert!(run.stderr.contains("--code schema/unavailable"), "{run:?}");
        let said = ["could not be checked in full", "\"unchecked\": 3"];
        assert!(
            said.iter().any(|words| run.stdout.contains(words)),
            "{run:?}"
        );
    }
    let clone = edition();
    clone.edit("poems/p1.xml", "Sing", "&");
    let run = clone.check(&["--code", "pointer"]);
    run.says("could not run").says("--code xml/bare-ampersand");
    let folder = dangling(0, 0);
    folder.write("a.xml", tei("", "<p ref='#xpath(//p)'/>"));
    let run = folder.check(&["--code", "pointer/dangling"]);
    run.says("--code pointer/unchecked");
    assert_eq!(folder.check(&["--code", "identity"]).stderr, "");
    assert_eq!(mixed().check(&["--code", "pointer"]).stderr, "");
}

#[test]
fn errors_only_hides_warnings_and_says_how_many() {
    let clone = mixed();
    let run = clone.corpus(&["check", "--errors-only"]).exits(1);
    run.omits("warning[")
        .says("2 errors. Not shown: 1 warning.");
    let run = clone.check(&["--errors-only"]);
    assert_eq!(run.findings().len(), 2);
    assert_eq!(run.json()["summary"]["warnings"], 1);
}

#[test]
fn the_options_combine_with_since() {
    let clone = mixed();
    clone.commit("Accept the errors");
    clone.write("poems/p5.xml", poem("p5", &["created"], "<l><b/></l>"));
    let since = |more: &[&str]| clone.corpus(&[&["check", "--since", "HEAD"], more].concat());
    since(&["--code", "pointer"])
        .exits(0)
        .says("no new errors since HEAD. Not shown: 1 old error.");
    since(&["--by-cause", "--errors-only"])
        .exits(1)
        .says("1 error[relaxng/element-not-allowed]: <b>")
        .says("(1 document, at poems/p5.xml:9:")
        .omits("pointer");
}

/// `common` documents with two pointers to one missing target, and `rare` with one of their own each.
fn dangling(common: usize, rare: usize) -> Folder {
    let folder = collection("[[collection.pointer]]\nselect = \"//@ref\"\n");
    for number in 0..common {
        let content = "<p ref='#gone'/><p ref='#gone'/>";
        folder.write(&format!("common{number}.xml"), tei("", content));
    }
    for number in 0..rare {
        let content = format!("<p ref='#key{number}'/>");
        folder.write(&format!("rare{number}.xml"), tei("", &content));
    }
    folder
}

#[test]
fn by_cause_gives_a_line_and_a_count_for_each_cause() {
    let folder = dangling(3, 5);
    let text = folder.corpus(&["check", "--by-cause"]).exits(1).stdout;
    let lines: Vec<&str> = text.lines().collect();
    assert_eq!(lines.len(), 7, "{text}");
    assert!(
        lines[0].starts_with("6 error[pointer/dangling]: "),
        "{text}"
    );
    assert!(
        lines[0].ends_with("(3 documents, for example at common0.xml:2:4)"),
        "{text}"
    );
    assert_eq!(lines[6], "Checked 8 documents: 11 errors.");
    let run = folder.corpus(&["check", "--by-cause", "--format", "sarif"]);
    run.exits(2).says("use text or json");
}

#[test]
fn causes_that_differ_only_in_the_value_share_a_line_in_text_but_not_in_json() {
    let folder = dangling(3, 200);
    let text = folder.corpus(&["check", "--by-cause"]).stdout;
    let lines: Vec<&str> = text.lines().collect();
    assert_eq!(lines.len(), 4, "{text}");
    assert!(
        lines[0].starts_with("200 error[pointer/dangling]: 200 causes, such as: "),
        "{text}"
    );
    assert!(
        lines[1].starts_with("  6 error") && lines[1].contains("#gone"),
        "{text}"
    );

    let report = folder.check(&["--by-cause"]).json();
    let causes = report["causes"].as_array().unwrap();
    assert_eq!(causes.len(), 201);
    assert_eq!([&causes[0]["count"], &causes[0]["documents"]], [6, 3]);
    assert_eq!(causes[0]["example"]["path"], "common0.xml");
}

#[test]
fn a_fault_of_a_schema_counts_the_documents_that_use_it() {
    let clone = edition();
    let run = clone
        .remove("schema/poem.rnc")
        .corpus(&["check", "--by-cause"]);
    run.says("1 error[schema/unavailable]")
        .says("(3 documents, at ");
}

#[test]
fn only_a_long_list_ends_with_the_options_that_shorten_it() {
    dangling(1, 1).corpus(&["check"]).omits("--by-cause");
    let text = dangling(1, 30).corpus(&["check"]).stdout;
    let summary = text.lines().last().unwrap();
    for words in [
        "Checked 31 documents",
        "--by-cause",
        "--errors-only",
        "--code",
    ] {
        assert!(summary.contains(words), "{summary}");
    }
}

#[test]
fn people_see_a_fault_in_an_included_file_once_and_scripts_for_each_document() {
    let clone = edition();
    let include = "<include xmlns='http://www.w3.org/2001/XInclude' href='../refrain.xml'/>";
    for id in ["p4", "p5", "p6"] {
        clone.write(&format!("poems/{id}.xml"), poem(id, &["created"], include));
    }
    clone.write("refrain.xml", "<l xmlns='http://www.tei-c.org/ns/1.0'/>");
    clone.commit("Add a refrain");
    clone.gated_origin();
    clone.edit("refrain.xml", "/>", "><b/></l>");

    let report = clone.check(&[]).json();
    assert_eq!(report["findings"].as_array().unwrap().len(), 3);
    assert_eq!(report["summary"]["errors"], 3);
    let check = |format| clone.corpus(&["check", "--format", format]);
    let runs = [
        check("text").says(": 1 error."),
        check("github").says(": 1 error."),
        check("sarif"),
        clone.commit_and_push().says("because of 1 new error"),
    ];
    for run in runs {
        let text = run.says("(included by 3 documents)").text();
        assert_eq!(text.matches("<b> is not allowed").count(), 1, "{text}");
    }

    // Now it is a document too.
    let run = clone.corpus(&[
        "check",
        "--schema",
        "schema/poem.rnc",
        "poems",
        "refrain.xml",
    ]);
    assert_eq!(run.stdout.matches("]: <b> ").count(), 1, "{run:?}");
}
