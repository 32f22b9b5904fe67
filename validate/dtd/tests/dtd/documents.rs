//! Mistakes in documents.

use corpus_finding::Code;
use corpus_xml::dtd::Doctype;
use corpus_xml::{Limits, MemoryResolver};

use crate::{URI, check, findings, parse, said};

const DTD: &str = r#"
<!ELEMENT text (head?, p+)>
<!ATTLIST text xmlns CDATA #FIXED "urn:text" xmlns:m CDATA #IMPLIED>
<!ELEMENT head (#PCDATA)>
<!ELEMENT p (#PCDATA | lb | m:note | list | unknown)*>
<!ATTLIST p id ID #IMPLIED next IDREFS #IMPLIED rend (bold | italic) #IMPLIED n NMTOKEN #IMPLIED
  image ENTITY #IMPLIED form CDATA #FIXED "p" xml:lang CDATA #IMPLIED>
<!ELEMENT lb EMPTY>
<!ELEMENT m:note ANY>
<!ATTLIST m:note m:key CDATA #REQUIRED>
<!ELEMENT list (item+)>
<!NOTATION png SYSTEM "png">
<!ENTITY map SYSTEM "map.png" NDATA png>
"#;

fn of(body: &str) -> Vec<String> {
    let text = format!("<!DOCTYPE text SYSTEM 'a.dtd'><text xmlns:m='urn:m'>{body}</text>");
    said(&findings(DTD, &text))
}

#[test]
fn valid_documents_have_no_finding() {
    for body in [
        "<head>a</head> <!-- b --> <p>c<lb/><lb></lb></p>",
        "<p id=' a ' next='a  b:c' rend=' bold '/><p id='b:c' image='map' form='p' xml:lang='de'/>",
        // XML Schema's names lack these letters.
        "<p id='ሰላም' next='ሰላም' n='ᚠ'/>",
        "<p><m:note m:key=''>a<head/></m:note></p>",
    ] {
        assert_eq!(of(body), [""; 0], "{body}");
    }
}

#[test]
fn each_mistake_gives_one_finding() {
    for (body, code, words) in [
        ("<p><Lb/></p>", "element-not-allowed", "did you mean <lb>?"),
        (
            "<p><m:noet m:key=''/></p>",
            "element-not-allowed",
            "did you mean <m:note>?",
        ),
        (
            "<p><m:lb/></p>",
            "element-not-allowed",
            "did you mean <lb>?",
        ),
        (
            "<p><unknown/></p>",
            "element-not-allowed",
            "no such element",
        ),
        ("<p/><head/>", "element-not-allowed", "after <p>"),
        ("<head/>", "missing-element", "add <p>"),
        (
            "a<p/>",
            "text-not-allowed",
            "put it in an element such as <p>",
        ),
        (
            "&#32;<p/>",
            "text-not-allowed",
            "a character reference counts as text",
        ),
        (
            "<![CDATA[ ]]><p/>",
            "text-not-allowed",
            "a CDATA section counts as text",
        ),
        ("<p><lb> </lb></p>", "text-not-allowed", "white space"),
        ("<p><lb><!----></lb></p>", "text-not-allowed", "a comment"),
        (
            "<p><lb>a<!----></lb></p>",
            "text-not-allowed",
            "the text \"a\"",
        ),
        (
            "<p xml:id='a'/><p next='a'/>",
            "attribute-not-allowed",
            "did you mean @id?",
        ),
        (
            "<p xmlns='urn:text'/>",
            "attribute-not-allowed",
            "@xmlns is not allowed on <p>",
        ),
        ("<p><m:note/></p>", "missing-attribute", "add @m:key"),
        (
            "<p rend='blod'/>",
            "invalid-value",
            "did you mean \"bold\"?",
        ),
        ("<p rend='&#9;bold'/>", "invalid-value", "a tab"),
        ("<p form='q'/>", "invalid-value", "\"p\""),
        ("<p n='a b'/>", "invalid-value", "@n"),
        ("<p image='plan'/>", "invalid-value", "unparsed entity"),
        ("<p id='#a'/><p next='a'/>", "invalid-value", "@id"),
        ("<p id='a'/><p id='a'/>", "duplicate-id", "already used"),
        (
            "<p id='first' next='frist'/>",
            "unknown-id",
            "did you mean \"first\"?",
        ),
    ] {
        let found = of(body);
        let is_right = |it: &String| it.starts_with(&format!("dtd/{code}: ")) && it.contains(words);
        assert!(found.len() == 1 && is_right(&found[0]), "{body}: {found:?}");
    }
}

#[test]
fn an_element_that_needs_an_undeclared_one_is_explained() {
    let found = findings(
        DTD,
        "<!DOCTYPE text SYSTEM 'a.dtd'><text><p><list/></p></text>",
    );
    let hint = "The DTD requires <item> in <list>, but does not declare <item>.";
    assert_eq!(found[0].hint.as_deref(), Some(hint));
}

#[test]
fn the_root_and_its_namespace_are_those_of_the_doctype() {
    assert_eq!(
        said(&findings(
            DTD,
            "<!DOCTYPE p SYSTEM 'a.dtd'><text xmlns='urn:txet'><p/></text>"
        )),
        [
            "dtd/element-not-allowed: the root element is <text>, but the DOCTYPE names <p>; use the same name in both",
            "dtd/invalid-value: @xmlns=\"urn:txet\" on <text> is not allowed; expected \"urn:text\"",
        ]
    );
}

#[test]
fn a_wrong_claim_to_stand_alone_is_one_finding() {
    let text = "<?xml version='1.0' standalone='yes'?><!DOCTYPE text SYSTEM 'a.dtd'><text> <p/> <p/></text>";
    let codes: Vec<_> = findings(DTD, text).iter().map(|it| it.code()).collect();
    assert_eq!(codes, [Code::DtdStandalone]);
}

#[test]
fn a_dtd_on_its_own_takes_any_root_and_its_findings_are_limited() {
    let files = MemoryResolver::default().with("file:///a.dtd", DTD);
    let limits = Limits {
        findings_per_file: 2,
        ..Limits::default()
    };
    let doctype = Doctype::read("file:///a.dtd", &files, &limits).unwrap();
    let codes = |text: &str| {
        let found = check(&doctype, &parse(text, URI, &files), &limits);
        found.iter().map(|it| it.code()).collect::<Vec<_>>()
    };
    assert_eq!(codes("<p id=' a ' next='a' image='map'/>"), []);
    assert_eq!(
        codes("<p next='a b c d'/>"),
        [Code::DtdUnknownId, Code::DtdUnknownId, Code::DtdLimit]
    );
}
