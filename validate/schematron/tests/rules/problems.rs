//! Rules that cannot run are reported at their place, and the others still run.

use crate::{NAMESPACES, Setup, codes_and_lines, messages};

#[test]
fn what_is_unsupported_or_wrong_is_reported_once() {
    let setup = Setup::new(
        r#"<ns prefix="my" uri="urn:my"/>
        <xsl:function name="my:f"><xsl:param name="a"/><xsl:iterate/></xsl:function>
        <pattern><rule context="a"><let name="v" value="my:f(.)"/>
        <assert test="$v">hidden</assert><assert test="not($v)">hidden</assert>
        <assert test="map { 1: 2 }">hidden</assert>
        <assert test="b[">hidden</assert>
        <asert test="b">hidden</asert>
        <assert test="b">shown</assert></rule>
        <rule context="*"><report test="1">hidden</report></rule></pattern>"#,
    );
    let outcome = setup.run("<a/>");
    let (unsupported, invalid) = ("schema/unsupported", "schema/invalid");
    assert_eq!(
        codes_and_lines(&outcome.problems),
        [
            (unsupported, 5),
            (invalid, 6),
            (invalid, 7),
            (unsupported, 2)
        ]
    );
    assert_eq!(messages(&outcome.findings), ["shown"]);
}

#[test]
fn a_skipped_rule_keeps_its_nodes_from_later_rules() {
    let fired = |context: &str| {
        let rules = format!(
            r#"<pattern><rule context="{context}"/><rule context="*"><report test="1"><name/></report></rule></pattern>"#
        );
        let outcome = Setup::new(&rules).run("<a><b/></a>");
        assert_eq!(outcome.problems.len(), 1);
        messages(&outcome.findings)
    };
    assert_eq!(fired("b[unknown(']')]"), ["a"]);
    assert_eq!(fired("b[doc('absent.xml')]"), ["a"]);
    assert!(fired("unknown()").is_empty());
}

#[test]
fn a_schema_that_cannot_be_used_has_no_rules() {
    let rule = "<pattern><rule context='a'><assert test='b'/></rule></pattern>";
    for (setup, code) in [
        (
            Setup {
                files: Default::default(),
                ..Setup::new(rule)
            },
            "schema/unavailable",
        ),
        (Setup::of_text("<schema>"), "schema/invalid"),
        (Setup::of_text("<html/>"), "schema/invalid"),
        (
            Setup::of_text(&format!(
                "<schema {NAMESPACES} queryBinding='stx'>{rule}</schema>"
            )),
            "schema/unsupported",
        ),
        (
            Setup {
                phase: Some("absent"),
                ..Setup::new(rule)
            },
            "schema/invalid",
        ),
        (
            Setup::new("<include href='absent.sch'/>"),
            "schema/unavailable",
        ),
        (
            Setup::new("<let name='a' value='$b'/><let name='b' value='$a'/>"),
            "schema/invalid",
        ),
    ] {
        let loaded = setup.load();
        assert_eq!(codes_and_lines(&loaded.problems), [(code, 1)]);
        assert!(loaded.schema.is_empty());
    }
}
