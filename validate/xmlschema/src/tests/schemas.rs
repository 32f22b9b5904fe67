//! Schemas that are refused.

use corpus_finding::Code;

use super::{file, read, root};

#[track_caller]
fn assert_refused(body: &str, code: Code, words: &str) {
    let faults = read(body, &file("", "")).err().expect(body);
    let said = Vec::from_iter(faults.iter().map(|it| (it.code(), it.full_message())));
    assert!(
        matches!(&said[..], [only] if only.0 == code && only.1.contains(words)),
        "{body}: {said:?}"
    );
}

#[test]
fn the_rest_of_version_1_1_is_refused_by_name() {
    let any = "<xs:any notQName='b'/>";
    let zoned =
        "<xs:restriction base='xs:date'><xs:explicitTimezone value='required'/></xs:restriction>";
    for (body, name) in [
        (
            "<xs:override schemaLocation='other.xsd'/>".into(),
            "xs:override",
        ),
        (
            root("<xs:openContent><xs:any/></xs:openContent>"),
            "xs:openContent",
        ),
        (
            root(&format!("<xs:sequence>{any}</xs:sequence>")),
            "@notQName",
        ),
        (
            format!("<xs:simpleType name='t'>{zoned}</xs:simpleType>"),
            "xs:explicitTimezone",
        ),
        (
            "<xs:element name='a' type='xs:dateTimeStamp'/>".into(),
            "xs:dateTimeStamp",
        ),
        (
            root("<xs:assert test='@n instance of attribute(*, xs:int)'/>"),
            "attribute()",
        ),
    ] {
        assert_refused(&body, Code::SchemaUnsupported, name);
    }
}

#[test]
fn a_mistake_is_named_once() {
    for (body, words) in [
        ("<xs:elemnt name='a'/>".into(), "xs:element"),
        ("<xs:element name='a' type='xs:strng'/>".into(), "xs:string"),
        (
            "<xs:element name='a' type='string'/>".into(),
            "change the prefix",
        ),
        ("<xs:element name='a' type='o:t'/>".into(), "import a file"),
        (
            "<xs:element name='a'/><xs:element name='a'/>".into(),
            "already defined",
        ),
        (
            "<xs:element name='a' type='xs:int' default='x'/>".into(),
            "default value",
        ),
        (
            "<xs:import namespace='urn:o' schemaLocation='other.xsd'/>".into(),
            "no namespace",
        ),
        (
            root("<xs:sequence minOccurs='2'/>"),
            "greater than maxOccurs",
        ),
        (root("<xs:assert test='1 +'/>"), "the test cannot be used"),
    ] {
        assert_refused(&body, Code::SchemaInvalid, words);
    }
}

#[test]
fn a_missing_file_is_not_passed_over() {
    let body = "<xs:include schemaLocation='gone.xsd'/>";
    assert_refused(body, Code::SchemaUnavailable, "gone.xsd");
}

#[test]
fn a_definition_may_not_need_itself() {
    for body in [
        "<xs:group name='g'><xs:sequence><xs:group ref='g'/></xs:sequence></xs:group>",
        "<xs:attributeGroup name='g'><xs:attributeGroup ref='g'/></xs:attributeGroup>",
        "<xs:simpleType name='t'><xs:union memberTypes='t'/></xs:simpleType>",
        "<xs:complexType name='t'><xs:complexContent><xs:extension base='t'/></xs:complexContent></xs:complexType>",
    ] {
        assert_refused(body, Code::SchemaInvalid, "is defined by itself");
    }
    let circle =
        "<xs:element name='a' substitutionGroup='b'/><xs:element name='b' substitutionGroup='a'/>";
    assert_refused(circle, Code::SchemaInvalid, "form a circle");
}
