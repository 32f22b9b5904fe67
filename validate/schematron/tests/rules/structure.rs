//! Patterns, phases, variables, keys, and rules that are put together from parts.

use std::sync::Arc;

use corpus_schematron::Schema;
use corpus_xml::{Document, Limits, MemoryResolver};

use crate::{NAMESPACES, Setup};

#[test]
fn only_the_first_matching_rule_of_a_pattern_fires() {
    let setup = Setup::new(
        r#"<pattern><rule context="*[@n]"/><rule context="b"><report test="1">b</report></rule><rule context="*"><report test="1">any</report></rule></pattern>
        <pattern><rule context="b"><report test="1">again</report></rule></pattern>"#,
    );
    assert_eq!(
        setup.messages("<a><b/><b n='1'/></a>"),
        ["any", "b", "again", "again"]
    );
}

#[test]
fn a_phase_chooses_patterns_and_variables() {
    let schema = format!(
        r#"<schema {NAMESPACES} defaultPhase="draft"><let name="v" value="'all'"/>
        <phase id="draft"><let name="v" value="'draft'"/><active pattern="one"/></phase><phase id="final"><active pattern="two"/></phase>
        <pattern id="one"><rule context="/"><report test="1">one <value-of select="$v"/></report></rule></pattern>
        <pattern id="two"><rule context="/"><report test="1">two</report></rule></pattern></schema>"#
    );
    let messages = |phase| {
        Setup {
            phase,
            ..Setup::of_text(&schema)
        }
        .messages("<a/>")
    };
    assert_eq!(messages(None), ["one draft"]);
    assert_eq!(messages(Some("final")), ["two"]);
    assert_eq!(messages(Some("#ALL")), ["one all", "two"]);
}

#[test]
fn variables_of_every_level_and_form() {
    let setup = Setup::new(
        r#"<let name="twice" value="2 * $later"/><let name="later" value="count(*/*)"/>
        <let name="table"><row xmlns="" key="x">ex</row> <row xmlns="" key="y">why</row></let>
        <pattern><let name="own" value="'first'"/></pattern>
        <pattern><let name="own" value="name(*)"/><rule context="b"><let name="twice" value="$twice + 1"/>
        <xsl:variable name="n" select="@n" as="xs:integer"/>
        <xsl:variable name="word"><xsl:choose><xsl:when test="$n eq 1">one</xsl:when><xsl:otherwise>it's <xsl:value-of select="@n"/></xsl:otherwise></xsl:choose></xsl:variable>
        <report test="1"><value-of select="$own, $twice, $word, $table/row[@key = current()/@key]"/></report></rule></pattern>"#,
    );
    assert_eq!(
        setup.messages("<a><b n='01' key='y'/><b n='2' key='x'/></a>"),
        ["a 5 one why", "a 5 it's 2 ex"]
    );
}

#[test]
fn abstract_rules_and_patterns_and_includes() {
    let setup = Setup::new(
        r#"<include href="parts/patterns.sch#needs"/>
        <pattern is-a="needs"><param name="parent" value="a"/><param name="parent-child" value="b"/></pattern>
        <pattern is-a="needs"><param name="parent" value="c"/><param name="parent-child" value="d"/></pattern>"#,
    )
    .with_file(
        "parts/patterns.sch",
        r#"<schema NAMESPACES><pattern abstract="true" id="needs"><rule abstract="true" id="numbered"><extends href="number.sch"/></rule>
        <rule context="$parent"><extends rule="numbered"/><assert test="$parent-child"><name/> is empty</assert></rule></pattern></schema>"#,
    )
    .with_file("parts/number.sch", r#"<rule NAMESPACES><assert test="@n"><name/> has no number</assert></rule>"#);
    assert_eq!(
        setup.messages("<a><b/><c n='1'/></a>"),
        ["a has no number", "c is empty"]
    );
}

#[test]
fn keys_find_nodes_in_any_document() {
    let setup = Setup::new(
        r#"<xsl:key name="by-id" match="*[@id]" use="@id"/><pattern><rule context="@ref">
        <assert test="key('by-id', .) or key('by-id', ., doc('list.xml'))"><value-of select="."/></assert></rule></pattern>"#,
    );
    assert_eq!(
        setup
            .with_file("list.xml", "<a id='y'/>")
            .messages("<a id='x'><b ref='x'/><b ref='y'/><b ref='z'/></a>"),
        ["z"]
    );
}

#[test]
fn schematron_1_5_has_the_conversions_of_xpath_1() {
    let setup = Setup::of_text(
        r#"<schema xmlns="http://www.ascc.net/xml/schematron"><pattern name="old"><rule context="a"><key name="k" match="b" path="."/>
        <report test="contains(b, '1') and key('k', 2)"><value-of select="b"/></report></rule></pattern></schema>"#,
    );
    assert_eq!(setup.messages("<a><b>1</b><b>2</b></a>"), ["1"]);
}

#[test]
fn rules_are_gathered_from_an_untidy_grammar() {
    let setup = Setup::of_text(
        r#"<grammar xmlns="http://relaxng.org/ns/structure/1.0" xmlns:s="http://purl.oclc.org/dsdl/schematron" xmlns:own="urn:t"
            xmlns:sqf="http://www.schematron-quickfix.com/validator/process">
        <define name="a"><s:pattern id="same"><s:rule context="t:a"><s:report test="1">first</s:report><sqf:fix id="f"/></s:rule></s:pattern>
        <s:schema><s:ns prefix="t" uri="urn:t"/><s:pattern id="same"><s:rule context="own:a"><s:report test="1">second</s:report></s:rule></s:pattern></s:schema>
        <sqf:fix id="g"><s:value-of select="."/></sqf:fix></define></grammar>"#,
    );
    assert_eq!(setup.messages("<a xmlns='urn:t'/>"), ["first", "second"]);
}

#[test]
fn a_grammar_without_rules_is_empty() {
    let grammar = Document::parse_str(
        "<grammar xmlns='http://relaxng.org/ns/structure/1.0'/>",
        "file:///a.rng",
    )
    .unwrap();
    let loaded = Schema::compile(
        &[Arc::new(grammar)],
        None,
        &MemoryResolver::default(),
        &Limits::default(),
    );
    assert!(loaded.schema.is_empty() && loaded.problems.is_empty());
    assert!(
        !Setup::of_rule("a", "<assert test='b'/>")
            .load()
            .schema
            .is_empty()
    );
}
