//! What the documents use of their schema.

use super::page::Html;
use super::{handbook, letter, with_generated_grammar, with_odd};

#[test]
fn elements_attributes_and_values_are_counted_with_an_example() {
    let folder = with_generated_grammar();
    let warm = |words: &str| format!("<letter tone='warm'><p>{words}</p></letter>");
    let names = "<name>Ada</name>\n<name kind=' place  person'>Paris</name>";
    folder
        .write("a.xml", letter("schema/letters.odd", &warm(names)))
        .write(
            "b.xml",
            letter("schema/letters.rng", &warm("<name kind='person'>Bo</name>")),
        )
        .write(
            "broken.xml",
            letter("schema/letters.odd", "<letter tone='cold'>"),
        )
        .write(
            "other.xml",
            letter("other.rng", "<letter tone='cold'><lb/></letter>"),
        );
    let html = handbook(&folder, "schema/letters.odd", &[]);
    let html = Html(&html);
    html.entry("name")
        .says("In this corpus Uses: 3 · Documents: 2 <name>Ada</name> a.xml, line 3")
        .says("person 2× <name kind=' place person'>Paris</name> a.xml, line 4 place 1×")
        .says("ship never used")
        .says("Inherited, and never used here att.kinded: @key");
    html.entry("att.kinded")
        .says("@kind 2×")
        .says("@key never used");
    html.entry("letter")
        .says("warm 2× with affection")
        .says("cold never used");
    html.entry("lb").says("<lb> never used");
    html.between("id=\"part:usage\">", "<article")
        .says("Documents that were counted: 2 a.xml b.xml")
        .says("were not counted: 1 broken.xml line 4:")
        .says("Allowed, but never used (1) lb Elements in use (4)");
    let arguments = ["schema", "compile", "schema/letters.odd", "--html", "-"];
    folder
        .corpus(&arguments)
        .exits(0)
        .says("1 document could not be read");
}

#[test]
fn a_document_that_another_includes_is_counted_once() {
    let folder = with_odd();
    let include =
        |file| format!("<include xmlns='http://www.w3.org/2001/XInclude' href='{file}'/>");
    folder
        .write(
            "all.xml",
            letter(
                "schema/letters.odd",
                &(include("one.xml") + &include("part.txt")),
            ),
        )
        .write("one.xml", letter("schema/letters.odd", "<letter/>"))
        .write("part.txt", "\n<p xmlns='http://www.tei-c.org/ns/1.0'/>");
    let html = handbook(&folder, "schema/letters.odd", &[]);
    Html(&html)
        .entry("letter")
        .says("Uses: 1 · Documents: 1 <letter/> one.xml, line 3");
    Html(&html)
        .entry("p")
        .says("Uses: 1 ·")
        .says("part.txt, line 2");
}

#[test]
fn a_generated_grammar_counts_for_the_schema_that_it_was_made_of() {
    let folder = with_odd();
    let second =
        "<schemaSpec ident='notes' start='TEI'><elementSpec ident='TEI'/></schemaSpec></body>";
    folder.edit("schema/letters.odd", "</body>", second);
    let compile = [
        "schema",
        "compile",
        "schema/letters.odd",
        "--ident",
        "notes",
        "--rnc",
        "any.rnc",
    ];
    folder.corpus(&compile).exits(0);
    folder
        .write(
            "out/letters.rnc",
            "# Schema generated from ODD source\nelement TEI { text }",
        )
        .write("schema/out/letters.rnc", folder.read("out/letters.rnc"))
        .write("a.xml", letter("schema/letters.odd", ""))
        .write("b.xml", letter("schema/out/letters.rnc", ""))
        .write("c.xml", letter("out/letters.rnc", ""))
        .write("d.xml", letter("any.rnc", ""));
    for (ident, counted) in [("letters", "2 a.xml b.xml"), ("notes", "1 d.xml")] {
        let html = handbook(&folder, "schema/letters.odd", &["--ident", ident]);
        Html(&html).says(&format!("counted: {counted} Allowed"));
    }
}
