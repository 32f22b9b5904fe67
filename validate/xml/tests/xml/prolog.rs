use corpus_xml::SchemaKind::{Dtd, Odd, Other, RelaxNg, Schematron, Xsd};
use corpus_xml::{SchemaKind, ns, read_prolog, schema_references};

use crate::{URI, document, place};

/// The schemas of a well-formed file, on which both readers must agree.
fn schemas(text: &str) -> Vec<(SchemaKind, String)> {
    let references = schema_references(&document(text));
    assert_eq!(references, read_prolog(text.as_bytes(), URI).schemas);
    references
        .into_iter()
        .map(|reference| (reference.kind, reference.uri))
        .collect()
}

#[test]
fn xml_model_as_people_write_it() {
    let cases = [
        (
            r#"href="s.rng" type="application/xml" schematypens="http://purl.oclc.org/dsdl/schematron""#,
            Schematron,
            "file:///texts/s.rng",
        ),
        (
            r#"href="s"schematypens="http://relaxng.org/ns/structure/1.0""#,
            RelaxNg,
            "file:///texts/s",
        ),
        (
            "type='application/relax-ng-compact-syntax'\n href = 's'",
            RelaxNg,
            "file:///texts/s",
        ),
        (
            "href='odd.xml' type='application/tei+xml'",
            Odd,
            "file:///texts/odd.xml",
        ),
        (
            "href='my%20sch%C3%A9ma.RNC'",
            RelaxNg,
            "file:///texts/my%20schéma.RNC",
        ),
        (
            r"href='..\my schemas\s.sch'",
            Schematron,
            "file:///my%20schemas/s.sch",
        ),
        (r"href='C:\tei\s.odd'", Odd, "file:///C:/tei/s.odd"),
        ("href='file:/C:/tei/s.xsd'", Xsd, "file:///C:/tei/s.xsd"),
        ("href='../../s.rng'", RelaxNg, "file:///../s.rng"),
        (
            "href='https://example.org/s.rng?a=1&amp;b=2&c'",
            RelaxNg,
            "https://example.org/s.rng?a=1&b=2&c",
        ),
        ("href='s.nvdl'", Other, "file:///texts/s.nvdl"),
        (
            "schematypens='http://relaxng.org/ns/structure/1.0'",
            Other,
            "",
        ),
    ];
    for (data, kind, uri) in cases {
        assert_eq!(
            schemas(&format!("<?xml-model {data}?><a/>")),
            [(kind, uri.to_owned())],
            "{data}"
        );
    }
}

#[test]
fn every_way_of_naming_a_schema_is_listed_in_order() {
    let text = "<?oxygen RNGSchema='a.rnc' type='compact' SCHSchema='b.sch'?><!-- <?xml-model href='no.rng'?> -->
        <!DOCTYPE a PUBLIC 'p' 'c.dtd'><?xml-model href='d.sch'?>
        <a xmlns:s='http://www.w3.org/2001/XMLSchema-instance' s:schemaLocation='u e.xsd'><?xml-model href='no.rng'?></a>";
    let kinds: Vec<_> = schemas(text).into_iter().map(|(kind, _)| kind).collect();
    assert_eq!(kinds, [RelaxNg, Schematron, Dtd, Schematron, Xsd]);
}

#[test]
fn a_reference_has_its_phase_and_place() {
    let reference =
        &read_prolog(b"\n <?xml-model href='a b.sch' phase='final'?><a/>", URI).schemas[0];
    assert_eq!(
        (reference.href.as_str(), reference.phase.as_deref()),
        ("a b.sch", Some("final"))
    );
    assert_eq!(place(&reference.location), "a.xml:2:2");
}

#[test]
fn the_head_of_a_broken_file_is_read() {
    let (model, tei) = ("<?xml-model href='s.rng'?>", ns::TEI);
    let cases = [
        format!("{model}<TEI xmlns='{tei}'>& <"),
        format!("junk\n<?xml version='1.0'>{model}<t:TEI xmlns:t='{tei}' n='1>"),
        format!("<<<<<<< HEAD\n{model}\n=======\n>>>>>>> main\n<TEI xmlns='{tei}'/>"),
        format!("<!-- {} -->{model}<TEI xmlns='{tei}'>", "é".repeat(40_000)),
        format!(
            "{model}<!DOCTYPE TEI [<!-- it's --><!ENTITY b '<b/>'><!ENTITY tei '{tei}'>]><TEI xmlns='&tei;'>&"
        ),
    ];
    for text in cases {
        let prolog = read_prolog(text.as_bytes(), URI);
        assert_eq!(
            (prolog.root, prolog.schemas.len()),
            (Some((tei.into(), "TEI".into())), 1),
            "{text}"
        );
    }
    assert_eq!(read_prolog(b"<a n='\xE9'>", URI).root.unwrap().1, "a");
    assert_eq!(read_prolog(b"", URI).root, None);
}

#[test]
fn a_well_formed_head_is_read_as_the_parser_reads_it() {
    let model = "<?xml-model href='s.rng'?>";
    assert_eq!(schemas(&format!("<?note > <b> {model}<a/>")), []);
    let long = format!("<?note > <b> {} ?>{model}<a/>", " ".repeat(3000));
    assert_eq!(schemas(&long).len(), 1);
}
