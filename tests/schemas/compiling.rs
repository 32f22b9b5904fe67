//! `corpus schema compile` with several outputs, and with a plain grammar.

use super::odd::with_odd;
use crate::support::{Folder, Run};

/// It needs a companion for `xml:lang`.
const GRAMMAR: &str = "namespace sch = 'http://purl.oclc.org/dsdl/schematron'\n\
    include 'line.rnc'\nstart = element poem { attribute xml:lang { 'en' }?, line+ }\n\
    sch:pattern [ sch:rule [ context = 'poem' sch:assert [ test = 'l[2]' 'too short' ] ] ]";

fn compile(folder: &Folder, arguments: &str) -> Run {
    let words = ["schema", "compile"]
        .into_iter()
        .chain(arguments.split(' '));
    folder.corpus(&words.collect::<Vec<_>>())
}

fn with_grammar() -> Folder {
    let folder = Folder::repository();
    folder
        .write("poem.rnc", GRAMMAR)
        .write("line.rnc", "line = element l { text }")
        .write("out/.keep", "")
        .write("p.xml", "<poem xml:lang='de'>\n<l/></poem>");
    folder
}

#[test]
fn each_language_gives_the_verdict_of_the_odd() {
    let folder = with_odd();
    compile(
        &folder,
        "schema/verse.odd --rnc v.rnc --xsd v.xsd --dtd v.dtd",
    )
    .exits(0);
    let findings = |schema| folder.check(&["--schema", schema, "p.xml"]).findings();
    assert_eq!(findings("v.rnc"), findings("schema/verse.odd"));
    assert_eq!(findings("v.xsd"), ["p.xml:2 xsd/invalid-value"]);
    assert_eq!(findings("v.dtd"), ["p.xml:2 dtd/invalid-value"]);
    for file in ["v.rnc", "v.xsd", "v.dtd"] {
        assert!(folder.read(file).contains("two rhyming lines"), "{file}");
    }
}

#[test]
fn a_plain_grammar_is_written_with_all_that_it_includes() {
    let folder = with_grammar();
    let outputs = "--rng out/p.rng --rnc out/p.rnc --sch out/p.sch --xsd out/p.xsd --dtd out/p.dtd";
    compile(&folder, &format!("poem.rnc {outputs}"))
        .exits(0)
        .says("Wrote out/p.xml.xsd");
    let findings = |schema| folder.check(&["--schema", schema, "p.xml"]).findings();
    let expected = findings("poem.rnc");
    assert_eq!(
        expected,
        ["p.xml:1 schematron/assert", "p.xml:1 relaxng/invalid-value"]
    );
    assert_eq!(findings("out/p.rng"), expected);
    assert_eq!(findings("out/p.rnc"), expected);
    assert_eq!(findings("out/p.sch"), expected[..1]);
    assert_eq!(findings("out/p.xsd"), ["p.xml:1 xsd/invalid-value"]);
    assert_eq!(findings("out/p.dtd"), ["p.xml:1 dtd/invalid-value"]);

    folder.commit("Compile");
    compile(&folder, &format!("poem.rnc {outputs}")).exits(0);
    assert_eq!(folder.git(&["status", "--porcelain"]), "");
    assert!(
        !compile(&folder, "out/p.rng --rnc -")
            .exits(0)
            .stdout
            .contains("file=poem.rnc")
    );
}

#[test]
fn nothing_is_written_if_one_file_must_not_be() {
    let folder = with_grammar();
    folder.write("own.xml.xsd", "<!-- written by hand -->");
    folder.write("broken.rnc", "\nstart = absent");
    folder.commit("Begin");
    for (arguments, complaint) in [
        (
            "poem.rnc --xsd own.xsd",
            "own.xml.xsd, but that file exists",
        ),
        ("poem.rnc --xsd -", "needs 2 files"),
        ("poem.rnc --xsd a.xsd --rng a.xml.xsd", "name the same file"),
        ("poem.rnc --rng out/../new.dtd", "name the same file"),
        ("poem.rnc --rng - --rnc -", "name the same file"),
        ("poem.rnc --rnc line.rnc", "a file that the schema reads"),
        ("poem.rnc --rnc ./poem.rnc", "a file that the schema reads"),
        ("poem.rnc --ident poem", "--ident needs an ODD"),
        ("broken.rnc", "broken.rnc:2:"),
        ("own.xml.xsd", "only an ODD or a RELAX NG grammar"),
    ] {
        compile(&folder, &format!("{arguments} --dtd new.dtd"))
            .exits(2)
            .says(complaint);
        assert_eq!(folder.git(&["status", "--porcelain"]), "", "{arguments}");
    }
}

#[test]
fn what_a_dtd_must_refuse_is_told() {
    let folder = Folder::plain();
    folder.write("a.rnc", "element notes { element * - notes { text }* }");
    let run = compile(&folder, "a.rnc --dtd -").exits(0);
    assert!(
        run.stderr.contains("any element or attribute in <notes>"),
        "{run:?}"
    );
    assert!(run.stdout.contains("Allows less"));
}

#[test]
fn ident_and_lang_choose_the_schema_and_its_descriptions() {
    let folder = with_odd();
    let second = "<schemaSpec ident='lines' start='l'><moduleRef key='verse'/>\
        <elementSpec ident='l' mode='change'><desc xml:lang='en'>a line</desc>\
        <desc xml:lang='de'>ein Vers</desc></elementSpec></schemaSpec>";
    folder.edit("schema/verse.odd", "<!-- examples -->", second);
    let written = |options| compile(&folder, &format!("schema/verse.odd --rnc -{options}"));
    written("")
        .exits(0)
        .says("start = TEI")
        .says("only the first");
    written(" --ident lines")
        .exits(0)
        .says("start = l\n")
        .says("## a line")
        .omits("only the first");
    written(" --ident lines --lang de")
        .exits(0)
        .says("## ein Vers");
    written(" --ident prose")
        .exits(2)
        .says("the ODD has \"verse\", \"lines\"");
}
