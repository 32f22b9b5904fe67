//! What a finding says and where it is.

use corpus_xml::Severity;

use crate::{Setup, codes_and_lines};

#[test]
fn a_message_is_the_schemas_text() {
    let report = r#"<report test="true()">  <name/> of <emph><name path="name(..)"/></emph>:
        <value-of select="@n, 1 to 2"/>, <xsl:value-of select="*/text()"/><xsl:if test="@n">!</xsl:if></report>"#;
    assert_eq!(
        Setup::of_rule("p", report).messages("<a><p n='x'><b>1</b><b>2</b></p></a>"),
        ["p of a: x 1 2, 12!"]
    );
}

#[test]
fn white_space_alone_between_values_is_dropped_as_in_xslt() {
    let reports = r#"<report test="1"><name/> <name/></report><report test="1" xml:space="preserve"><name/> <name/></report>"#;
    assert_eq!(Setup::of_rule("a", reports).messages("<a/>"), ["aa", "a a"]);
}

#[test]
fn the_role_is_the_assertions_or_else_the_rules() {
    let setup = Setup::new(
        r#"<pattern><rule context="a" role="WARN"><assert test="b"/><assert test="b" role="information"/><assert test="b" role="odd"/></rule></pattern>
        <pattern><rule context="a"><report test="."/></rule></pattern>"#,
    );
    let findings = setup.run("<a/>").findings;
    let severities: Vec<_> = findings.iter().map(|finding| finding.severity).collect();
    assert_eq!(
        severities,
        [
            Severity::Warning,
            Severity::Info,
            Severity::Error,
            Severity::Error
        ]
    );
    assert_eq!(
        (findings[0].code().name(), findings[3].code().name()),
        ("schematron/assert", "schematron/report")
    );
}

#[test]
fn every_kind_of_node_can_be_the_context() {
    let setup = Setup::of_rule(
        "/ | @n | p/text() | comment() | processing-instruction()",
        "<report test='1'/>",
    );
    let findings = setup
        .run("\n<a n='1'>\n<p><b/>\n<b/></p>\n<!--c-->\n<?p?></a>")
        .findings;
    let places: Vec<_> = findings
        .iter()
        .map(|finding| (finding.place.line, finding.place.column))
        .collect();
    assert_eq!(places, [(1, 1), (2, 4), (3, 1), (5, 1), (6, 1)]);
    assert!(findings.iter().all(|finding| finding.node.is_some()));
}

#[test]
fn diagnostics_become_the_hint() {
    let setup = Setup::new(
        r#"<pattern><rule context="a" see="https://example.org/a"><let name="n" value="@n"/><assert test="b" diagnostics="d">No b.</assert></rule></pattern>
        <diagnostics><diagnostic id="d">Look at <value-of select="$n"/>.</diagnostic></diagnostics>"#,
    );
    assert_eq!(
        setup.run("<a n='7'/>").findings[0].hint.as_deref(),
        Some("Look at 7. See https://example.org/a")
    );
}

#[test]
fn an_error_is_a_finding_and_the_other_rules_still_run() {
    let rule = "<let name='unused' value='1 idiv 0'/>\n<assert test='xs:date(@when) lt current-date()'/><assert test='b'/>";
    let outcome = Setup::of_rule("a", rule).run("<a when='2024-02-30'/>");
    assert_eq!(
        codes_and_lines(&outcome.findings),
        [("schematron/evaluation", 1), ("schematron/assert", 1)]
    );
    assert!(outcome.findings[0].message.contains("FORG0001"));
    assert_eq!(outcome.findings[0].related[0].line, 2);
}

#[test]
fn the_cause_keeps_only_what_comes_from_the_node() {
    let cause = |padding: &str, list: &str, xml: &str| {
        let rule = format!(
            r#"{padding}<let name="known" value="doc('list.xml')//@id"/><let name="bad" value="tokenize(@ref)[not(. = $known)]"/>
            <assert test="empty($bad)"><value-of select="$bad"/> is not among <value-of select="$known"/>
            <value-of select="concat(name(), count(preceding::*))"/></assert>"#
        );
        Setup::of_rule("p", &rule)
            .with_file("list.xml", list)
            .run(xml)
            .findings
            .remove(0)
            .cause
    };
    let old = cause("", "<a id='x'/>", "<p ref='x y'/>");
    assert_eq!(
        old,
        cause(
            "\n\n",
            "<a id='x'><b id='w'/></a>",
            "<a><b/>\n<p ref='x y'/></a>"
        )
    );
    assert_ne!(old, cause("", "<a id='x'/>", "<p ref='x z'/>"));
}

#[test]
fn analyze_string_gives_matches_and_groups() {
    let parts = r#"analyze-string(., '((\d+)([rv]))|(x)')//*/concat(local-name(), @nr, '=', ., '/', count(ancestor::*))"#;
    let firsts = r#"(tokenize(.) ! analyze-string(., '\d+'))/*:match"#;
    let content = format!(
        r#"<report test="."><value-of select="{parts}"/></report><report test="."><value-of select="{firsts}"/></report>"#
    );
    assert_eq!(
        Setup::of_rule("locus", &content).messages("<locus>12r 3v!</locus>"),
        [
            "match=12r/1 group1=12r/2 group2=12/3 group3=r/3 non-match= /1 match=3v/1 group1=3v/2 group2=3/3 group3=v/3 non-match=!/1",
            "12 3"
        ]
    );
}
