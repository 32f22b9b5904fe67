//! What a change brings and fixes. The gate and the report must give one answer.

use corpus_checks::Impact;
use corpus_checks::change::EditAfterApproval;
use corpus_config::Block;

use crate::support::{DONE, DRAFT, Files, GRAMMAR, brief, document};

const A: &str = "docs/a.xml";
const WORDS: &str = "<p>one two three four five six seven eight nine ten eleven twelve</p>";

/// A change, with the errors that it brings and those that it fixes.
struct Case<'a>(&'a str, &'a Files, Files, &'a str, &'a str);

fn run(cases: &[Case<'_>]) {
    for Case(name, old, new, brought, fixed) in cases {
        let (verdict, period) = new.after(&[old], None);
        assert_eq!(
            brief(verdict.objections(Block::New)),
            *brought,
            "the gate, when {name}"
        );
        assert_eq!(
            brief(&period.errors_brought),
            *brought,
            "the report, when {name}"
        );
        assert_eq!(
            brief(&period.errors_fixed),
            *fixed,
            "what is fixed, when {name}"
        );
        assert_eq!(period.changed_rules, verdict.changed_rules, "{name}");
    }
}

#[test]
fn findings_are_paired_by_cause_and_surroundings() {
    let old = &Files::new().draft("a", "<div><x>old</x></div>\n<p>text</p>");
    let at = |line| format!("docs/a.xml:{line} relaxng/element-not-allowed");
    #[rustfmt::skip]
    run(&[
        Case("nothing changes", old, old.clone(), "", ""),
        Case("lines move", old, old.edit(A, "<div>", "\n\n<div>"), "", ""),
        Case("the wrong element is reworded", old, old.edit(A, ">old<", ">new<"), "", ""),
        Case("it is fixed", old, old.edit(A, "x>", "p>"), "", &at(3)),
        Case("it gets another wrong name", old, old.edit(A, "x>", "y>"), &at(3), &at(3)),
        Case("one like it comes after it", old, old.edit(A, "</x>", "</x>\n<x>new</x>"), &at(4), ""),
        Case("one like it comes before it", old, old.edit(A, "<x>", "<x>new</x>\n<x>"), &at(3), ""),
        Case("its document is deleted", old, old.without(A), "", ""),
        Case("its document is broken", old, old.edit(A, "</p>", "</q>"), "docs/a.xml:4 xml/mismatched-tag", ""),
        Case("another document gets one like it", old, old.draft("b", "<div><x>old</x></div>"), "docs/b.xml:3 relaxng/element-not-allowed", ""),
    ]);
}

#[test]
fn documents_are_followed_through_renames() {
    let old = &Files::new().draft("a", &format!("<x/>\n{WORDS}"));
    let moved = old.rename(A, "docs/b.xml");
    let renumbered = moved.edit("docs/b.xml", "id=\"a\"", "id=\"b\"");
    #[rustfmt::skip]
    run(&[
        Case("the content stays", old, moved.clone(), "", ""),
        Case("the identifier stays", old, moved.edit("docs/b.xml", WORDS, ""), "", ""),
        Case("most of the text stays", old, renumbered.edit("docs/b.xml", "ten", "TEN"), "", ""),
        Case("it is moved and fixed", old, moved.edit("docs/b.xml", "<x/>", ""), "", "docs/a.xml:3 relaxng/element-not-allowed"),
        Case("it is moved and harmed", old, moved.edit("docs/b.xml", "ten", "<y/>"), "docs/b.xml:4 relaxng/element-not-allowed", ""),
    ]);
    // Similar text keeps an old error old, but does not prove that it is the same document.
    assert_eq!(moved.after(&[old], None).1.renamed["docs/b.xml"], A);
    let other_entry = renumbered.edit("docs/b.xml", "when=", "who=\"#other\" when=");
    let similar = other_entry.edit("docs/b.xml", "nine ten eleven twelve", "9 10 11 12");
    run(&[Case(
        "its text is only similar",
        old,
        similar.clone(),
        "",
        "",
    )]);
    assert!(similar.after(&[old], None).1.renamed.is_empty());
    // Nearly all of its text proves it, and so do its entries.
    assert_eq!(other_entry.after(&[old], None).1.renamed["docs/b.xml"], A);
    let renumbered = renumbered.edit("docs/b.xml", "nine ten eleven twelve", "9 10 11 12");
    assert_eq!(renumbered.after(&[old], None).1.renamed["docs/b.xml"], A);
}

#[test]
fn a_change_is_blamed_for_what_it_breaks_elsewhere() {
    let part = r#"<p xmlns="http://www.tei-c.org/ns/1.0"/>"#;
    let old = &Files::new()
        .draft("a", r#"<p target="b.xml#here"/>"#)
        .draft("b", r#"<p xml:id="here"/>"#)
        .draft("c", r#"<xi:include href="../part.xml"/>"#)
        .with("part.xml", part);
    let dangling = &old.edit("docs/b.xml", "here", "there");
    let faulty_part = &old.edit("part.xml", "<p ", "<x ");
    #[rustfmt::skip]
    run(&[
        Case("a target goes", old, dangling.clone(), "docs/a.xml:3 pointer/dangling", ""),
        Case("it comes back", dangling, old.clone(), "", "docs/a.xml:3 pointer/dangling"),
        Case("a file is copied", old, old.with("docs/d.xml", &old.text("docs/b.xml")), "docs/b.xml:1 identity/duplicate, docs/d.xml:1 identity/duplicate", ""),
        Case("an included file is harmed", old, faulty_part.clone(), "part.xml:1 relaxng/element-not-allowed", ""),
        Case("a new document includes an old error", faulty_part, faulty_part.draft("d", r#"<xi:include href="../part.xml"/>"#), "", ""),
    ]);
}

#[test]
fn an_error_that_could_not_be_seen_before_is_old() {
    let malformed = &Files::new().draft("a", "<x/>\n<p>&</p>");
    let valid = &Files::new().draft("a", "<div/>");
    let strict = valid.edit("s.rnc", "| element div { any, block* }", "");
    let no_rules = &strict.without("corpus.toml").without("s.rnc");
    #[rustfmt::skip]
    run(&[
        Case("a malformed file is repaired", malformed, malformed.edit(A, "&", "and"), "", "docs/a.xml:4 xml/bare-ampersand"),
        Case("the repair brings an error", malformed, malformed.edit(A, "&", "<y/>"), "docs/a.xml:4 relaxng/element-not-allowed", "docs/a.xml:4 xml/bare-ampersand"),
        Case("the grammar gets stricter", valid, strict.clone(), "", ""),
        Case("it gets less strict", &strict, valid.clone(), "", "docs/a.xml:3 relaxng/element-not-allowed"),
        Case("the rules are added", no_rules, strict.clone(), "", "docs/a.xml:1 schema/none"),
        Case("the grammar is broken", valid, valid.edit("s.rnc", "block* }\nblock", "blok* }\nblock"), "s.rnc:4 schema/invalid", ""),
    ]);
    let (verdict, _) = strict.after(&[valid], None);
    assert_eq!(
        (verdict.changed_rules, verdict.made_to_fail),
        (vec!["s.rnc".to_owned()], Some(1))
    );
}

#[test]
fn a_file_that_a_schema_includes_is_a_rule_file() {
    let old = Files::new().draft("a", "<p/>");
    let old = old
        .with("s.rnc", "include \"part.txt\"")
        .with("part.txt", GRAMMAR);
    let (_, period) = old.edit("part.txt", "any =", "any  =").after(&[&old], None);
    assert_eq!(period.changed_rules, ["part.txt"]);
}

#[test]
fn edits_after_approval_are_the_same_for_the_gate_and_the_report() {
    let old = &Files::new().with(A, &document("a", DONE, "<p>text</p>"));
    let edited = old.edit(A, "text", "other");
    let entry =
        |step: &str| format!(r#"<revisionDesc><change status="{step}" when="2024-03-01"/>"#);
    let amended = edited.edit(A, "<revisionDesc>", &entry("update"));
    let reopened = edited.edit(A, "<revisionDesc>", &entry("draft"));
    let unrecorded = "docs/a.xml:2 workflow/changed-after-approval";
    #[rustfmt::skip]
    run(&[
        Case("the text changes", old, edited.clone(), unrecorded, ""),
        Case("an entry records that", old, amended.clone(), "", ""),
        Case("it is sent back", old, reopened.clone(), "", ""),
        Case("it is only indented", old, old.edit(A, "<p>", "    <p>"), "", ""),
        Case("an entry is dropped", old, old.edit(A, DONE, DRAFT), "docs/a.xml:2 workflow/history-rewritten", ""),
    ]);
    let edit = |new: &Files, old: &Files| new.after(&[old], None).1.edits_after_approval.remove(A);
    assert_eq!(edit(&edited, old), Some(EditAfterApproval::Unrecorded));
    assert!(
        matches!(edit(&amended, old), Some(EditAfterApproval::Recorded(entry)) if entry.step() == Some("update"))
    );
    assert_eq!(edit(&reopened, old), None);

    let without_amend = &old.edit("corpus.toml", "amend = \"update\"", "");
    assert_eq!(
        edit(&without_amend.edit(A, "text", "other"), without_amend),
        Some(EditAfterApproval::Unrecorded)
    );
    let with_crlf = without_amend
        .edit(A, "\n", "\r\n")
        .edit("s.rnc", "\n", "\r\n");
    let (verdict, period) = with_crlf.after(&[without_amend], None);
    assert_eq!(
        (
            verdict.documents,
            period.edits_after_approval.len(),
            period.changed_rules.len()
        ),
        (0, 0, 0)
    );
}

#[test]
fn a_merge_may_keep_what_a_side_accepted_but_not_bring_back_what_one_fixed() {
    let fork = Files::new().draft("a", "<x/>").draft("b", "<p/>");
    let (fixing, harming) = (
        fork.edit(A, "<x/>", "<p/>"),
        fork.edit("docs/b.xml", "<p/>", "<y/>"),
    );
    for (merged, brought) in [
        (harming.edit(A, "<x/>", "<p/>"), ""),
        (harming.clone(), "docs/a.xml:3 relaxng/element-not-allowed"),
    ] {
        let (verdict, _) = merged.after(&[&fixing, &harming], Some(&fork));
        assert_eq!(brief(verdict.objections(Block::New)), brought);
    }
}

#[test]
fn the_impact_of_a_schema_counts_each_further_error() {
    let old = Files::new()
        .draft("a", "<p/>")
        .draft("b", "<div/>")
        .draft("c", "<x/>")
        .draft("d", "<x/><y/><div/>");
    let new = old.edit("s.rnc", "element div", "element x");
    let impact = Impact::between(&old.evaluate(), &new.evaluate());
    assert_eq!(impact.start_failing.paths, ["docs/b.xml"]);
    assert_eq!(impact.stop_failing.paths, ["docs/c.xml"]);
    assert_eq!(impact.fail_further.paths, ["docs/d.xml"]);
    assert_eq!(impact.fail_further.causes.len(), 1);
}
