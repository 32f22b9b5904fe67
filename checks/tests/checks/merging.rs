//! Moves, merges and branches with other rules. The first baseline is the main branch.

use corpus_config::Block;

use crate::support::{DONE, DRAFT, Files, brief, document};

const A: &str = "docs/a.xml";
const X: &str = "relaxng/element-not-allowed";

#[track_caller]
fn assert_objections(new: &Files, baselines: &[&Files], fork: Option<&Files>, expected: &str) {
    let (verdict, _) = new.after(baselines, fork);
    assert_eq!(brief(verdict.objections(Block::New)), expected);
}

#[test]
fn a_branch_with_other_rules_excuses_only_what_they_found() {
    let fork = Files::new().draft("a", "<div/>");
    let stricter = |files: &Files| files.edit("s.rnc", "| element div { any, block* }", "");
    let main = stricter(&fork);
    for (body, expected) in [
        ("<p/>", String::new()),
        ("<x/>", String::new()),
        ("<div/>", format!("docs/b.xml:3 {X}")),
    ] {
        let branch = fork.draft("b", body);
        assert_objections(
            &stricter(&branch),
            &[&main, &branch],
            Some(&fork),
            &expected,
        );
    }
}

#[test]
fn a_branch_without_the_workflow_has_judged_no_history() {
    let with_rules = Files::new().with(A, &document("a", DONE, "<p>text</p>"));
    let fork = with_rules.edit("corpus.toml", "workflow = \"w\"", "");
    for (old, new, expected) in [
        ("<p>", "  <p>", ""),
        (
            "2024-01-01",
            "2023-01-01",
            "docs/a.xml:2 workflow/history-rewritten",
        ),
        (
            "text",
            "other",
            "docs/a.xml:2 workflow/changed-after-approval",
        ),
    ] {
        let branch = fork.edit(A, old, new);
        assert_objections(
            &with_rules.edit(A, old, new),
            &[&with_rules, &branch],
            Some(&fork),
            expected,
        );
    }
}

#[test]
fn like_errors_of_two_sides_are_counted_once_each() {
    let with = |count| Files::new().draft("a", &"<x/>\n".repeat(count));
    // How many the fork, the two sides and the merge have, and whether that passes.
    for (fork, main, branch, merged, passes) in [
        (0, 1, 1, 2, true),
        (0, 1, 1, 3, false),
        (1, 1, 1, 2, false),
        (2, 1, 3, 2, true),
        (2, 1, 3, 3, false),
        (1, 0, 1, 1, false),
    ] {
        let (verdict, _) = with(merged).after(&[&with(main), &with(branch)], Some(&with(fork)));
        assert_eq!(
            verdict.objections(Block::New).is_empty(),
            passes,
            "{fork} {main} {branch} {merged}"
        );
    }
}

#[test]
fn documents_are_followed_when_their_numbers_shift_or_swap() {
    let letters = [
        ("2021", "<p>Dear Anna, the harvest is in <x/></p>"),
        ("2022", "<p>Sir, your bill remains unpaid</p>"),
        ("2023", "<p>We sail for Lisbon on Monday <y/></p>"),
        ("2024", "<p>A letter that was found later</p>"),
    ];
    let numbered = |order: &[usize]| {
        (1..)
            .zip(order)
            .fold(Files::new(), |files, (number, &letter)| {
                let ((year, body), id) = (letters[letter], format!("l{number}"));
                files.with(
                    &format!("docs/{id}.xml"),
                    &document(&id, &DRAFT.replace("2024", year), body),
                )
            })
    };
    let old = numbered(&[0, 1, 2]);
    for order in [&[3, 0, 1, 2][..], &[1, 2], &[1, 0, 2], &[2, 0, 1]] {
        assert_objections(&numbered(order), &[&old], None, "");
    }
    let shifted = numbered(&[3, 0, 1, 2]);
    assert_objections(
        &shifted.edit("docs/l3.xml", "2022", "2020"),
        &[&old],
        None,
        "docs/l3.xml:2 workflow/history-rewritten",
    );
    assert_objections(
        &shifted.edit("docs/l1.xml", "later", "<x/>"),
        &[&old],
        None,
        &format!("docs/l1.xml:3 {X}"),
    );
}

#[test]
fn an_error_moves_between_documents_only_with_its_text() {
    let (first, second) = (
        "<p>The first part stays here</p>",
        "<p>The second part moves <x/></p>",
    );
    let old = Files::new()
        .draft("a", &format!("{first}\n{second}"))
        .draft("b", "<p>Another text</p>");
    let in_b = format!("docs/b.xml:3 {X}");
    assert_objections(&old.draft("a", first).draft("c", second), &[&old], None, "");
    assert_objections(
        &old.edit(A, second, "")
            .edit("docs/b.xml", "</p>", &format!("</p>{second}")),
        &[&old],
        None,
        "",
    );
    assert_objections(
        &old.edit("docs/b.xml", "</p>", &format!("</p>{second}")),
        &[&old],
        None,
        &in_b,
    );
    assert_objections(
        &old.edit(A, "<x/>", "")
            .edit("docs/b.xml", "text", "text <x/>"),
        &[&old],
        None,
        &in_b,
    );
}

#[test]
fn a_clash_stays_old_only_between_the_same_documents() {
    let base = Files::new()
        .draft("a", "<p>A</p>")
        .draft("b", "<p>B</p>")
        .draft("c", "<p>C</p>");
    let with_ids = |ids: [&str; 3]| {
        let each = ["a", "b", "c"].into_iter().zip(ids);
        each.fold(base.clone(), |files, (name, id)| {
            files.edit(
                &format!("docs/{name}.xml"),
                &format!("id=\"{name}\""),
                &format!("id=\"{id}\""),
            )
        })
    };
    let old = with_ids(["k7", "k7", "c"]);
    assert_objections(&with_ids(["K-7", "K-7", "c"]), &[&old], None, "");
    assert_objections(
        &with_ids(["K-7", "b", "K-7"]),
        &[&old],
        None,
        "docs/a.xml:1 identity/duplicate, docs/c.xml:1 identity/duplicate",
    );
}

#[test]
fn a_folder_may_move_with_its_collection_but_not_out_of_it() {
    let old = Files::new().with(A, &document("a", DONE, "<x/>"));
    let moved = old.rename(A, "texts/a.xml");
    let (verdict, _) = moved.after(&[&old], None);
    assert_eq!(
        brief(verdict.new_findings()),
        "texts/a.xml:1 push/left-collections"
    );
    assert_eq!(verdict.changed_rules, ["texts/a.xml"]);

    let (verdict, period) = moved
        .edit("corpus.toml", "docs/**", "texts/**")
        .after(&[&old], None);
    assert_eq!(
        (brief(verdict.new_findings()), verdict.made_to_fail),
        (String::new(), Some(0))
    );
    assert_eq!(
        (
            period.renamed["texts/a.xml"].as_str(),
            period.errors_fixed.len()
        ),
        (A, 0)
    );
}

#[test]
fn an_edit_may_not_leave_a_file_malformed() {
    let authority =
        "[[collection.pointer]]\nselect = '//@key'\nfiles = ['names.xml']\n[workflow.w]";
    let old = Files::new()
        .edit("corpus.toml", "[workflow.w]", authority)
        .with("names.xml", "<names/>")
        .with("other.xml", "<other/>")
        .draft("a", "<p>Smith & Son</p>");
    assert_objections(
        &old.edit(A, "Son", "Daughter"),
        &[&old],
        None,
        "docs/a.xml:3 xml/bare-ampersand",
    );
    assert_objections(&old.rename(A, "docs/b.xml"), &[&old], None, "");
    assert_objections(
        &old.with("names.xml", "<names>&</names>"),
        &[&old],
        None,
        "names.xml:1 xml/bare-ampersand",
    );
    assert_objections(
        &old.with("other.xml", "<other>&</other>"),
        &[&old],
        None,
        "",
    );
}
