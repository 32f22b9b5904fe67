//! `corpus schema show`.

use super::odd::with_odd;
use crate::support::Folder;
use crate::support::edition::edition;

const PAGE: &str = "\
<lg> in schema/verse.odd
  (line group) holds the lines of a stanza.

Attributes
  @type (required)
      gives the form of the stanza.
      Legal values:
        couplet: two rhyming lines
        free: any number of lines

Contained by
  <TEI>

May contain
  <l>

Rules
  - A couplet has two lines, not ….
";

#[test]
fn an_odd_and_its_grammar_show_the_same_page() {
    let folder = with_odd();
    let show = |schema| {
        folder
            .corpus(&["schema", "show", "lg", "--schema", schema])
            .exits(0)
            .stdout
    };
    assert_eq!(show("schema/verse.odd"), PAGE);
    folder
        .corpus(&[
            "schema",
            "compile",
            "schema/verse.odd",
            "--rng",
            "schema/verse.rng",
        ])
        .exits(0);
    assert_eq!(show("schema/verse.rng"), PAGE.replace(".odd", ".rng"));
}

#[test]
fn the_schemas_of_the_corpus_are_used() {
    let folder = edition();
    folder.edit(
        "schema/poem.rnc",
        "line = ",
        "line =\n  ## A line of verse.\n  ",
    );
    let run = folder
        .corpus(&["schema", "show", "<tei:l>"])
        .exits(0)
        .says("<l> in schema/poem.rnc\n  A line of verse.");
    run.says("text, <date>, <persName>")
        .says("The style … is not one of: ….");
    folder
        .corpus(&["schema", "show", "date"])
        .exits(0)
        .says("@when (required): a date")
        .omits("Rules");
    folder
        .corpus(&["schema", "show", "persname"])
        .exits(2)
        .says("did you mean <persName>?");
    Folder::plain()
        .corpus(&["schema", "show", "l"])
        .exits(2)
        .says("--schema");
}
