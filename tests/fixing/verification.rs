//! A fix is written only if its finding goes and none comes.

use super::{POEM, draft, with_poem};
use crate::support::edition::{CONFIG, edition, poem};

#[test]
fn a_fix_that_would_bring_a_finding_is_left_out_and_the_others_are_made() {
    let lines = |attribute: &str| {
        let good = format!(r#"<l {attribute}="center"/>"#).repeat(9);
        format!(r#"{good}<l Rend="top"/>{good}"#)
    };
    let clone = with_poem(&lines("Rend"));
    clone
        .corpus(&["fix"])
        .exits(1)
        .says("not fixed[relaxng/attribute-not-allowed]")
        .says("it would bring poems/a.xml:9")
        .says("The style top")
        .says("Made 18 fixes");
    assert_eq!(clone.read(POEM), draft(&lines("rend")));
}

#[test]
fn a_fix_that_would_break_another_document_is_left_out() {
    let clone = edition();
    let rule = "[[collection.pointer]]\nselect = \"//tei:l/@corresp\"\n\n[workflow.edition]\n";
    clone.write("corpus.toml", CONFIG.replace("[workflow.edition]\n", rule));
    for number in 0..6 {
        clone.write(
            &format!("poems/n{number}.xml"),
            poem(&format!("old{number}"), &["created"], "<l/>"),
        );
    }
    clone.write(
        POEM,
        draft(r#"<L corresp="n3.xml#old3"/><l corresp="n4.xml#old4"/>"#),
    );
    clone
        .corpus(&["fix", "--unsafe"])
        .exits(1)
        .says("pointer/dangling");
    let is_renamed = |number: usize| {
        clone
            .read(&format!("poems/n{number}.xml"))
            .contains(&format!("\"n{number}\""))
    };
    assert_eq!(Vec::from_iter((0..6).filter(|it| !is_renamed(*it))), [3, 4]);
    assert!(clone.read(POEM).contains("<l corresp=\"n3.xml#old3\"/>"));
    clone.corpus(&["fix", "--unsafe"]).says("Nothing was fixed");
}

#[test]
fn a_repair_may_uncover_old_errors() {
    let clone = with_poem("<l>a & b <b/></l>");
    clone
        .corpus(&["fix"])
        .exits(1)
        .says("Made 1 fix")
        .says("Left: 1 error");
    assert_eq!(clone.read(POEM), draft("<l>a &amp; b <b/></l>"));
}

#[test]
fn half_a_repair_is_not_written_and_the_obstacle_is_named() {
    let body = "<l>a & b</l>\n<l>c";
    let clone = with_poem(body);
    clone
        .corpus(&["fix"])
        .exits(1)
        .says("first fix poems/a.xml:11:3: error[xml/mismatched-tag]");
    assert_eq!(clone.read(POEM), draft(body));
}

#[test]
fn nothing_is_written_if_an_amendment_would_be_invalid() {
    let clone = with_poem("<L/>");
    clone
        .edit("poems/p3.xml", "<l>", "<L>")
        .edit("poems/p3.xml", "</l>", "</L>");
    let required = "attribute who { text }, attribute type | status | when { text }*";
    clone.edit(
        "schema/poem.rnc",
        "attribute type | status | when | who { text }*",
        required,
    );
    clone.commit("Require who");
    clone
        .corpus(&["fix"])
        .exits(1)
        .says("--who")
        .says("Nothing was written");
    assert_eq!(clone.git(&["status", "--porcelain"]), "");
    clone.corpus(&["fix", "--who", "#ada"]).exits(0);
}
