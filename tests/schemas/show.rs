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
fn an_odd_and_its_grammar_show_the_same_rules() {
    let folder = with_odd();
    let show = |schema| {
        folder
            .corpus(&["schema", "show", "lg", "--schema", schema])
            .exits(0)
            .stdout
    };
    assert_eq!(
        show("schema/verse.odd"),
        PAGE.replace("Attributes", "Module\n  verse\n\nAttributes")
    );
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

#[test]
fn an_odd_adds_classes_notes_and_examples() {
    let folder = with_odd();
    let specifications = r#"<classSpec ident="att.numbered" type="atts"><attList><attDef ident="n"/></attList></classSpec>
        <classSpec ident="model.lineLike" type="model"/>
        <elementSpec ident="l" mode="change">
          <classes><memberOf key="att.numbered"/><memberOf key="model.lineLike"/></classes>
          <exemplum><egXML xmlns="http://www.tei-c.org/ns/Examples">
            <l n="1">Sing,
              goddess</l>
          </egXML></exemplum>
          <remarks xml:lang="de"><p>Anderes.</p></remarks>
          <remarks xml:lang="en"><p>Number it with <att>n</att>.</p></remarks>
        </elementSpec></schemaSpec>"#;
    folder.edit("schema/verse.odd", "</schemaSpec>", specifications);
    let run = folder
        .corpus(&["schema", "show", "l", "--schema", "schema/verse.odd"])
        .exits(0);
    run.says("Member of\n  model.lineLike\n")
        .says("@n (optional, from att.numbered)")
        .says("Note\n  Number it with @n.\n")
        .says("Example\n  <l n=\"1\">Sing,\n    goddess</l>\n")
        .omits("Anderes");
}
