//! Mistakes in a DTD, and its limits.

use corpus_finding::Code;

use crate::{findings, said};

const DOCUMENT: &str = "<!DOCTYPE a SYSTEM 'a.dtd'><a/>";

#[test]
fn each_mistake_is_reported_once_at_its_line() {
    for (declarations, words) in [
        ("<!ELEMENT a EMPTY>", "<a> is declared twice"),
        ("<!ELEMENT b (#PCDATA|a|a)*>", "lists <a> twice"),
        (
            "<!ATTLIST a n (x|x) #IMPLIED>",
            "lists the value \"x\" twice",
        ),
        ("<!ATTLIST a n (x|y) 'z'>", "has the default \"z\""),
        ("<!ATTLIST a n NMTOKEN 'x y'>", "has the default \"x y\""),
        ("<!ATTLIST a n ID 'x'>", "cannot have a default"),
        (
            "<!ATTLIST a n ID #IMPLIED m ID #IMPLIED>",
            "second attribute of the type ID",
        ),
        (
            "<!ATTLIST a n NOTATION (png) #IMPLIED>",
            "\"png\" is not declared",
        ),
        (
            "<!ENTITY e SYSTEM 'e.png' NDATA png>",
            "\"png\" is not declared",
        ),
        (
            "<!NOTATION n SYSTEM 'n'><!NOTATION n SYSTEM 'n'>",
            "declared twice",
        ),
        (
            "<!ENTITY % open '(a'><!ELEMENT b %open;)>",
            "one of a pair of parentheses",
        ),
        (
            "<!ENTITY % turn 'a),(a'><!ELEMENT b ((%turn;))>",
            "one of a pair of parentheses",
        ),
        ("<!ENTITY % end 'ANY>'><!ELEMENT b %end;", "holds the \">\""),
        ("<!ENTITY % on 'INCLUDE['><![%on; ]]>", "holds the \"[\""),
        ("%unknown;", "%unknown; is not declared"),
    ] {
        let found = findings(&format!("<!ELEMENT a ANY>\n{declarations}"), DOCUMENT);
        let [fault] = &found[..] else {
            panic!("{declarations}: {:?}", said(&found));
        };
        let place = (fault.place.path.as_str(), fault.place.line);
        assert_eq!(
            (fault.code(), place),
            (Code::SchemaInvalid, ("file:///a.dtd", 2))
        );
        assert!(fault.message.contains(words), "{}", fault.message);
    }
}

#[test]
fn an_ambiguous_content_model_is_used() {
    let dtd = "<!ELEMENT a ((b, b) | (b, a))><!ELEMENT b EMPTY>";
    let with =
        |content: &str| findings(dtd, &format!("<!DOCTYPE a SYSTEM 'a.dtd'><a>{content}</a>"));
    assert_eq!(said(&with("<b/><a><b/><b/></a>")), [""; 0]);
    assert_eq!(with("<b/>")[0].code(), Code::DtdMissingElement);
}

#[test]
fn a_deep_content_model_meets_a_limit() {
    let depth = 100_000;
    let dtd = format!(
        "\n<!ELEMENT a {}a{}>",
        "(a,".repeat(depth),
        ")?".repeat(depth)
    );
    let found = findings(&dtd, DOCUMENT);
    assert_eq!(
        (found[0].code(), found[0].place.line),
        (Code::SchemaLimit, 2)
    );
    assert!(found[0].message.contains("schema-depth"));
}
