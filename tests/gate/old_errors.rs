//! Only what is new fails.

use super::{accepts, configure, gated, gated_with_old, refuses};
use crate::support::edition::poem;

const MISSPELT: &str = "<l>An <persname>old</persname> slip</l>";

#[test]
fn a_bad_push_is_refused_at_its_place_and_leaves_the_branch_alone() {
    let (clone, server) = gated();
    let before = server.git(&["rev-parse", "main"]);
    clone.write("poems/p4.xml", poem("p4", &["created"], MISSPELT));
    refuses(
        &clone,
        "poems/p4.xml:9:11: error[relaxng/element-not-allowed]",
    )
    .says("did you mean <persName>");
    assert_eq!(server.git(&["rev-parse", "main"]), before);
}

#[test]
fn a_schematron_rule_refuses_in_its_own_words() {
    let (clone, _server) = gated();
    clone.edit("poems/p2.xml", "center", "middle");
    refuses(
        &clone,
        "error[schematron/assert]: The style middle is not one of: center right.",
    );
}

#[test]
fn a_thousand_errors_take_one_screen() {
    let (clone, _server) = gated();
    clone.write(
        "poems/p4.xml",
        poem("p4", &["created"], &format!("{MISSPELT}\n").repeat(1000)),
    );
    let run = refuses(&clone, "1000 new errors").says("more errors");
    assert!(run.stderr.lines().count() <= 24, "{}", run.stderr);
}

#[test]
fn an_old_error_survives_shifting_indenting_and_editing_around_it() {
    let (clone, _server) = gated_with_old(MISSPELT);
    clone.edit(
        "poems/old.xml",
        "<l>An",
        "<l>A new line</l>\n<l n=\"2\">Another",
    );
    accepts(&clone).says("1 old error").omits("persname");
    clone.write(
        "poems/old.xml",
        clone.read("poems/old.xml").replace("\n", "\r\n\t\t"),
    );
    accepts(&clone);
    clone.edit("poems/old.xml", ">old<", ">ancient<");
    accepts(&clone);
}

#[test]
fn an_old_error_survives_moving_and_renaming() {
    let (clone, _server) = gated_with_old(MISSPELT);
    clone
        .write("poems/early/old.xml", clone.read("poems/old.xml"))
        .remove("poems/old.xml");
    accepts(&clone);
    clone
        .write("poems/p9.xml", poem("p9", &["created"], MISSPELT))
        .remove("poems/early/old.xml");
    accepts(&clone);
}

#[test]
fn a_copy_of_an_old_error_is_new() {
    let (clone, _server) = gated_with_old(MISSPELT);
    clone.edit(
        "poems/old.xml",
        "<l>An",
        "<l>A <persname>fresh</persname> one</l>\n<l>An",
    );
    refuses(&clone, "poems/old.xml:9:")
        .says("1 new error")
        .omits("old.xml:10:");
    clone.write("poems/p9.xml", poem("p9", &["created"], MISSPELT));
    refuses(&clone, "poems/p9.xml:9:");
}

#[test]
fn another_error_in_its_place_is_new() {
    let (clone, _server) = gated_with_old(&format!("{MISSPELT}<l rend=\"left\"/>"));
    clone.edit(
        "poems/old.xml",
        "<persname>old</persname>",
        "<place>old</place>",
    );
    refuses(&clone, "<place>");
    clone.edit("poems/old.xml", "left", "top");
    refuses(&clone, "The style top");
}

#[test]
fn an_old_error_survives_a_change_in_the_list_that_it_quotes() {
    let (clone, _server) = gated_with_old("<l rend=\"left\"/>");
    clone
        .edit("styles.xml", "</styles>", "<style>top</style></styles>")
        .edit("poems/old.xml", "Poem", "Ode");
    accepts(&clone);
}

#[test]
fn an_error_mended_within_the_push_is_none() {
    let (clone, _server) = gated();
    clone
        .edit("poems/p1.xml", "</l>", "</line>")
        .commit("Break it");
    clone.edit("poems/p1.xml", "</line>", ", goddess</l>");
    accepts(&clone);
}

#[test]
fn mending_a_malformed_file_is_not_blamed_for_what_that_uncovers() {
    let (clone, _server) = gated_with_old(&format!("{MISSPELT}\n<l>Unclosed"));
    clone.edit("poems/old.xml", "Unclosed", "<b>Closed</b></l>");
    refuses(&clone, "<b>").omits("persname");
    clone.edit("poems/old.xml", "Unclosed", "Closed</l>");
    accepts(&clone);
}

#[test]
fn block_all_refuses_old_errors_in_changed_files_only() {
    let (clone, server) = gated_with_old(MISSPELT);
    configure(&server, "[gate]\nblock = \"all\"\n");
    accepts(clone.edit("poems/p1.xml", "Sing", "Tell"));
    refuses(clone.edit("poems/old.xml", "slip", "error"), "persname");
}

#[test]
fn block_none_only_advises() {
    let (clone, server) = gated();
    configure(&server, "[gate]\nblock = \"none\"\n");
    accepts(clone.edit("poems/p2.xml", "center", "middle"))
        .says("only advises")
        .says("The style middle");
}

#[test]
fn check_since_marks_each_finding() {
    let (clone, _server) = gated_with_old(MISSPELT);
    let marks = |run: crate::support::Run| -> Vec<String> {
        run.json()["findings"]
            .as_array()
            .unwrap()
            .iter()
            .map(|found| format!("{} {}", found["path"], found["new"]))
            .collect()
    };
    assert_eq!(
        marks(clone.check(&["--since", "HEAD"]).exits(0)),
        [r#""poems/old.xml" false"#]
    );
    clone.edit("poems/p2.xml", "center", "middle");
    assert_eq!(
        marks(clone.check(&["--since", "HEAD"]).exits(1)),
        [r#""poems/old.xml" false"#, r#""poems/p2.xml" true"#]
    );
    clone
        .corpus(&["check", "--since", "HEAD"])
        .exits(1)
        .says("1 new error")
        .says("1 old error")
        .omits("persname");
    clone.check(&["--since", "HEAD", "--staged"]).exits(0);
}
