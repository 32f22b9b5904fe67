//! XSDs that recurse, count far, or name one another.

use super::*;

pub(super) fn schema(body: &str) -> String {
    format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>{body}</xs:schema>")
}

/// The element `a`, with this inside its complex type.
pub(super) fn root(content: &str) -> String {
    format!("<xs:element name='a'><xs:complexType>{content}</xs:complexType></xs:element>")
}

fn under(body: &str) -> Folder {
    let folder = lenient_corpus();
    folder
        .edit("corpus.toml", "schema.rnc", "schema.xsd")
        .write("schema.xsd", schema(body));
    folder
}

#[test]
fn a_huge_count_costs_nothing() {
    let folder = under(&root(
        "<xs:sequence maxOccurs='99999999999999999999'><xs:element name='b' minOccurs='3000' maxOccurs='1000000000'/></xs:sequence>",
    ));
    folder.write(DOCUMENT, format!("<a>{}</a>", "<b/>".repeat(3000)));
    assert_passes(&folder);
    folder.edit(DOCUMENT, "<b/>", "");
    assert_eq!(
        check(&folder).findings(),
        [format!("{DOCUMENT}:1 xsd/missing-element")]
    );
}

#[test]
#[ignore = "slow in a debug build"]
fn counts_within_counts() {
    let counted = "<xs:sequence minOccurs='50' maxOccurs='100'>";
    let element = "<xs:element name='b' maxOccurs='100'/>";
    let folder = under(&root(&nested(counted, element, "</xs:sequence>", 6)));
    folder.write(DOCUMENT, format!("<a>{}</a>", "<b/>".repeat(100_000)));
    assert_refused(&folder, "xsd/limit", "grammar-states");
}

#[test]
fn a_long_chain_of_groups() {
    let chain = numbered(5000, |number| {
        let next = number + 1;
        format!(
            "<xs:group name='g{number}'><xs:sequence><xs:group ref='g{next}'/></xs:sequence></xs:group>"
        )
    });
    let last = "<xs:group name='g5000'><xs:sequence/></xs:group>";
    assert_refused(&under(&(chain + last)), "schema/limit", "schema-depth");
}

#[test]
fn groups_that_double() {
    let chain = numbered(100, |number| {
        let next = format!("<xs:group ref='g{}' minOccurs='0'/>", number + 1);
        format!("<xs:group name='g{number}'><xs:sequence>{next}{next}</xs:sequence></xs:group>")
    });
    let last = "<xs:group name='g100'><xs:sequence><xs:element name='b'/></xs:sequence></xs:group>";
    let folder = under(&(chain + last + &root("<xs:group ref='g0'/>")));
    folder.write(DOCUMENT, "<a><c/></a>");
    assert_eq!(
        check(&folder).findings(),
        [format!("{DOCUMENT}:1 xsd/element-not-allowed")]
    );
}

#[test]
fn unions_that_double() {
    let chain = numbered(50, |number| {
        let next = number + 1;
        format!(
            "<xs:simpleType name='t{number}'><xs:union memberTypes='t{next} t{next}'/></xs:simpleType>"
        )
    });
    let last = "<xs:simpleType name='t50'><xs:restriction base='xs:int'/></xs:simpleType>";
    assert_refused(&under(&(chain + last)), "schema/limit", "union-members");
}

#[test]
fn a_circle_of_includes() {
    let include = |number: usize| format!("<xs:include schemaLocation='part{number}.xsd'/>");
    let folder = under(&(include(0) + &root("")));
    for number in 0..100 {
        let next = include((number + 1) % 100);
        folder.write(&format!("part{number}.xsd"), schema(&next));
    }
    assert_passes(&folder);
    set_limit(&folder, "schema-depth", 50);
    assert_refused(&folder, "schema/limit", "schema-depth");
}

#[test]
fn an_assertion_without_end() {
    let test = "every $a in 1 to 100000, $b in 1 to 100000 satisfies $a + $b gt 0";
    let folder = under(&root(&format!("<xs:assert test='{test}'/>")));
    set_limit(&folder, "xpath-steps", 100_000);
    assert_refused(&folder, "xsd/limit", "xpath-steps");
}

#[test]
fn more_includes_than_files_may_be_read() {
    let includes = numbered(10_001, |number| {
        format!("<xs:include schemaLocation='part{number}.xsd'/>")
    });
    assert_refused(
        &under(&(includes + &root(""))),
        "schema/limit",
        "schema-files",
    );
}

#[test]
#[ignore = "slow"]
fn attributes_that_many_types_inherit() {
    let attributes = numbered(2100, |number| format!("<xs:attribute name='a{number}'/>"));
    let types = numbered(2100, |number| {
        format!("<xs:complexType name='t{number}'><xs:attributeGroup ref='all'/></xs:complexType>")
    });
    let group = format!("<xs:attributeGroup name='all'>{attributes}</xs:attributeGroup>");
    assert_refused(
        &under(&(group + &types + &root(""))),
        "schema/limit",
        "xsd-size",
    );
}
