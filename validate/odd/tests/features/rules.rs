//! Constraints and deprecations.

use crate::support::{Customization, NAMESPACES, changing};

const NONE: [&str; 0] = [];

fn constraint(content: &str) -> String {
    format!(
        r#"<constraintSpec ident="own" scheme="schematron"><constraint>{content}</constraint></constraintSpec>"#
    )
}

#[test]
fn constraints_of_the_source_run_until_they_are_deleted_or_replaced() {
    let untyped = "<p><rs subtype='a'/></p>";
    let with = |change: &str| {
        Customization::changing(&format!(
            r#"<classSpec ident="att.typed" type="atts" mode="change">{change}</classSpec>"#
        ))
        .findings(untyped)
    };
    assert_eq!(with(""), ["Error: no type"]);
    assert_eq!(
        with(r#"<constraintSpec ident="subtype" mode="delete"/>"#),
        NONE
    );
    assert_eq!(
        with(r#"<constraintSpec ident="subtype" mode="change"><desc>why</desc></constraintSpec>"#),
        ["Error: no type"]
    );
    let replacement = r#"<constraintSpec ident="subtype" mode="replace" scheme="schematron">
        <constraint><sch:report test="@subtype" role="warning">new</sch:report></constraint></constraintSpec>"#;
    assert_eq!(with(replacement), ["Warning: new"]);
}

#[test]
fn a_class_without_members_brings_no_rules() {
    let schema = Customization::changing(
        r#"<elementSpec ident="name" mode="delete"/><elementSpec ident="rs" mode="delete"/>"#,
    );
    assert_eq!(schema.findings("<p subtype='a'/>"), NONE);
}

#[test]
fn a_bare_assertion_is_about_what_declares_it() {
    let report = constraint(
        r#"<sch:let name="name" value="name()"/><sch:report test="true()">at [<sch:value-of select="$name"/>]</sch:report>"#,
    );
    let found = |declaration: String| {
        Customization::changing(&declaration)
            .findings("<p n='1'><hi n='2'/><rs/><name/><x:own/></p>")
    };
    let on_attribute =
        format!(r#"<attList><attDef ident="n" mode="change">{report}</attDef></attList>"#);
    assert_eq!(found(report.clone()), ["Error: at []"]);
    assert_eq!(
        found(format!(
            r#"<elementSpec ident="hi" mode="change">{report}</elementSpec>"#
        )),
        ["Error: at [hi]"]
    );
    assert_eq!(
        found(format!(
            r#"<elementSpec ident="own" ns="urn:x">{report}</elementSpec>"#
        )),
        ["Error: at [x:own]"]
    );
    assert_eq!(
        found(format!(
            r#"<elementSpec ident="hi" mode="change">{on_attribute}</elementSpec>"#
        )),
        ["Error: at [n]"]
    );
    assert_eq!(
        found(format!(
            r#"<classSpec ident="att.global" type="atts" mode="change">{on_attribute}</classSpec>"#
        )),
        ["Error: at [n]"; 2]
    );
    assert_eq!(
        found(format!(
            r#"<classSpec ident="model.nameLike" type="model" mode="change">{report}</classSpec>"#
        )),
        ["Error: at [name]", "Error: at [rs]"]
    );
}

#[test]
fn variables_keys_and_prefixes_serve_all_constraints() {
    let shared = r#"<sch:ns prefix="z" uri="urn:x"/><sch:pattern><sch:let name="most" value="1"/></sch:pattern>
        <xsl:key xmlns:xsl="http://www.w3.org/1999/XSL/Transform" name="numbered" match="z:own" use="@n"/>"#;
    let wrapped = r#"<sch:schema><sch:pattern><sch:rule context="tei:p">
        <sch:report test="count(key('numbered', @n)) > $most">too many</sch:report></sch:rule></sch:pattern></sch:schema>"#;
    let schema = Customization::changing(&format!(
        r#"{}<elementSpec ident="p" mode="change">{}</elementSpec>"#,
        constraint(shared),
        constraint(wrapped)
    ));
    assert_eq!(
        schema.findings("<p n='1'><x:own n='1'/><x:own n='1'/></p>"),
        ["Error: too many"]
    );
    assert_eq!(schema.findings("<p n='1'><x:own n='1'/></p>"), NONE);
}

#[test]
fn schematron_1_5_runs_as_iso() {
    let old = r#"<pattern xmlns="http://www.ascc.net/xml/schematron" name="old"><rule context="tei:p"><assert test="@n">no n on <name/></assert></rule></pattern>"#;
    assert_eq!(
        Customization::changing(&constraint(old)).findings("<p/>"),
        ["Error: no n on p"]
    );
}

#[test]
fn a_translated_constraint_does_not_fire_twice() {
    let in_language = |language: &str, test: &str| {
        format!(
            r#"<constraintSpec ident="{language}" xml:lang="{language}" scheme="schematron"><constraint><sch:assert test="{test}">{language}</sch:assert></constraint></constraintSpec>"#
        )
    };
    let constraints = [
        in_language("en", "@n"),
        in_language("fr", "@n"),
        in_language("de", "@xml:id"),
    ]
    .concat();
    let schema = Customization::changing(&format!(
        r#"<elementSpec ident="p" mode="change">{constraints}</elementSpec>"#
    ));
    assert_eq!(schema.findings("<p/>"), ["Error: de", "Error: en"]);
}

#[test]
fn what_is_deprecated_gets_a_warning() {
    let schema = Customization::changing(
        r#"<elementSpec ident="rs" mode="change" validUntil="2030-01-01"/>
        <classSpec ident="att.global" type="atts" mode="change"><attList><attDef ident="n" mode="change" validUntil="2031-01-01"/></attList></classSpec>
        <elementSpec ident="hi" mode="change"><attList><attDef ident="rend" mode="change">
          <valList mode="change"><valItem ident="it" mode="change" validUntil="2032-01-01"/></valList>
        </attDef></attList></elementSpec>"#,
    );
    assert_eq!(schema.findings("<p><hi rend='bold'/></p>"), NONE);
    assert_eq!(
        schema.findings("<p n='1'><rs/><hi rend='it'/></p>"),
        [
            "Warning: WARNING: use of deprecated attribute value — The value 'it' of @rend of the hi element will be removed from the TEI on 2032-01-01.",
            "Warning: WARNING: use of deprecated attribute — @n of the p element will be removed from the TEI on 2031-01-01.",
            "Warning: WARNING: use of deprecated element — The rs element will be removed from the TEI on 2030-01-01.",
        ]
    );
}

#[test]
fn a_behaviour_takes_only_its_own_parameters() {
    let schema = Customization::changing(
        r#"<elementSpec ident="model"><attList><attDef ident="behaviour"><valList type="semi">
          <valItem ident="link"><paramList><paramSpec ident="uri"/></paramList></valItem>
        </valList></attDef></attList></elementSpec>"#,
    );
    assert_eq!(
        schema.findings("<model behaviour='link'><param name='uri'/><param name='url'/></model>"),
        ["Error: Parameter name 'url' (on ) not allowed. Must be drawn from the list: uri"]
    );
}

#[test]
fn a_constraint_that_cannot_run_is_reported() {
    let schema = Customization::changing(
        r#"<constraintSpec ident="own" scheme="prolog"><constraint>fail.</constraint></constraintSpec>"#,
    );
    assert_eq!(
        schema.warnings,
        [
            "2 schema/odd: the constraint \"own\" is not checked: its scheme is \"prolog\", not \"schematron\""
        ]
    );
}

#[test]
fn rules_inside_a_grammar_are_reported() {
    let in_content =
        changing("<elementSpec ident='own'><content><sch:pattern/></content></elementSpec>");
    let module = format!("<rng:grammar {NAMESPACES}>\n<sch:pattern/></rng:grammar>");
    for text in [in_content, changing("<moduleRef url='x.rng'/>")] {
        assert_eq!(
            Customization::new(&text, &[("x.rng", &module)]).warnings,
            ["2 schema/odd: rules inside a grammar are not run; move them to a <constraintSpec>"]
        );
    }
}

#[test]
fn a_pattern_without_rules_declares_variables_and_keys_for_all() {
    let schema = Customization::changing(
        r#"<constraintSpec ident="shared" scheme="schematron"><constraint><sch:pattern>
          <key xmlns="http://www.w3.org/1999/XSL/Transform" name="numbered" match="tei:p" use="@n"/>
          <sch:let name="most" value="1"/>
        </sch:pattern></constraint></constraintSpec>
        <constraintSpec ident="once" scheme="schematron"><constraint><sch:rule context="tei:TEI">
          <sch:report test="count(key('numbered', 'a')) > $most">repeated</sch:report>
        </sch:rule></constraint></constraintSpec>"#,
    );
    assert_eq!(schema.findings("<p n='a'/><p n='a'/>"), ["Error: repeated"]);
    assert!(schema.findings("<p n='a'/><p n='b'/>").is_empty());
}
