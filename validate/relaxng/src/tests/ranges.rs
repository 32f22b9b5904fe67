use corpus_xml::{ParseOptions, ns};

use super::*;

#[test]
fn a_finding_underlines_exactly_what_is_wrong() {
    for (body, wrong) in [
        ("<p>𝄞\r\né<x:table xmlns:x='urn:x'/></p>", "x:table"),
        ("<p n='é'\r\n rend = 'x'/>", "rend"),
        ("<p><date when = ' 1900-02-30\r\n'/></p>", "1900-02-30"),
        ("<p><date when='&#32;1&#57;'/></p>", "1&#57;"),
        ("<p><date when=''/></p>", "when=''"),
        ("<p><ptr target='#𝄞&#32;#b#c #d'/></p>", "#b#c"),
        ("<p/>\r\n stray text \r\n", "stray text"),
        ("<p/><![CDATA[ stray ]]>", "stray"),
        ("<p><ptr\n/></p>", "ptr"),
        ("&wrong;", "&wrong;"),
        ("<l/>", "l"),
    ] {
        let dtd = "<!DOCTYPE TEI [<!ENTITY wrong '<p><q/></p>'><!ATTLIST l part CDATA 'N'>]>";
        let text = format!("{dtd}{}", with_body(body));
        let findings = check(&mut validator(EDITION), &text);
        let found: Vec<_> = findings
            .iter()
            .map(|finding| underlined(&text, finding))
            .collect();
        assert_eq!(found, [wrong], "{body}");
    }
}

#[test]
fn the_right_one_of_equal_words_is_underlined() {
    for (schema, text, columns) in [
        (
            "element a { attribute n { list { 'x', 'y' } } }",
            "<a n='x x'/>",
            (9, 10),
        ),
        ("element a { list { 'x', 'y' } }", "<a>x x</a>", (6, 7)),
        ("element a { element b { empty } }", "<a></a>", (6, 7)),
        ("element a { element b { empty } }", "<a/>", (2, 3)),
        ("element a { attribute n { text } }", "<a></a>", (2, 3)),
    ] {
        let range = check(&mut validator(schema), text)[0].range();
        assert_eq!((range.start.column, range.end.column), columns, "{text}");
    }
}

#[test]
fn a_finding_and_its_fix_lie_in_the_included_file() {
    let part = "\n<p><persname>A</persname></p>";
    let options = ParseOptions {
        resolver: &MemoryResolver::default().with("file:///part.xml", part),
        limits: &Limits::default(),
        xinclude: true,
    };
    let text = with_body(&format!(
        "<include xmlns='{}' href='part.xml'/>",
        ns::XINCLUDE
    ));
    let document = Document::parse(text.as_bytes(), "file:///a.xml", &options).unwrap();
    let findings = validator(EDITION).check(&document, options.limits);
    assert_eq!(underlined(part, &findings[0]), "persname");
    let edits = findings[0].fixes()[0].edits.iter();
    let edits: Vec<_> = edits
        .map(|edit| (edit.path.as_str(), edit.range.start.column))
        .collect();
    assert_eq!(edits, [("file:///part.xml", 5), ("file:///part.xml", 17)]);
}

#[test]
fn two_grammars_agree_on_one_fault() {
    let text = "<a><hii/><b n='x'/></a>";
    let faults = |schema| {
        let findings = check(&mut validator(schema), text).into_iter();
        findings
            .map(|finding| (finding.range(), finding.cause, finding.place))
            .collect::<Vec<_>>()
    };
    let one = faults(
        "element a { element hi { empty }?, element b { attribute n { 'X' }, attribute k { text }, attribute l { text } } }",
    );
    let other = faults(
        "element a { element b { attribute l { text }, attribute k { text }, attribute n { xsd:int } }* }",
    );
    assert_eq!((one.len(), &one), (3, &other));
}

#[test]
fn a_fault_of_a_schema_is_underlined_in_both_syntaxes() {
    let xml = |content| {
        format!(
            "<grammar xmlns='{}' datatypeLibrary='{}'><start>{content}</start></grammar>",
            ns::RELAX_NG,
            ns::XSD_DATATYPES
        )
    };
    for (schema, wrong, words) in [
        (xml("<ref name=' gone '/>"), "gone", "not defined"),
        (xml("<data type='tokn'/>"), "tokn", "did you mean `token`?"),
        (xml("<Empty/>"), "Empty", "did you mean <empty>?"),
        (xml("<empty nam='x'/>"), "nam", "has no attribute"),
        (
            xml("<externalRef href='/home/x/a.rng'/>"),
            "/home/x/a.rng",
            " /home/x/a.rng ",
        ),
        (
            "start = élement-a\r\nélement.a = empty".into(),
            "élement-a",
            "did you mean `élement.a`?",
        ),
        ("element a { xsd:tokn }".into(), "xsd:tokn", "has no type"),
        ("element a { ; }".into(), ";", "not allowed"),
        (
            "element a { empty \n".into(),
            "empty",
            "the end of the file",
        ),
    ] {
        let fault = load(&schema).unwrap_err().remove(0);
        assert_eq!(underlined(&schema, &fault), wrong);
        assert!(fault.full_message().contains(words), "{fault}");
    }
}
