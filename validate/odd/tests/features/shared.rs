//! The prefixes, variables, keys and functions that all constraints share.

use corpus_xml::Limits;

use crate::support::{Customization, MODULES, NAMESPACES, SOURCE, changing, compile, odd};

const XSL: &str = "xmlns:xsl='http://www.w3.org/1999/XSL/Transform'";
const DECLARATIONS: &str = "<sch:ns prefix='t' uri='http://www.tei-c.org/ns/1.0'/><sch:let name='few' value='1'/><sch:let name='most' value='$few'/>
    <xsl:key name='numbered' match='t:p' use='@n'/>";
const RULE: &str = r#"<constraintSpec ident="once"><constraint><sch:rule context="t:TEI">
    <sch:report test="count(key('numbered', 'a')) > $most">repeated</sch:report></sch:rule></constraint></constraintSpec>"#;

fn declaration(content: &str) -> String {
    format!(
        "<constraintDecl scheme='schematron' queryBinding='xslt2' {XSL}>{content}</constraintDecl>"
    )
}

fn with_header(odd: &str, content: &str) -> String {
    let header = format!(
        "<teiHeader><encodingDesc>{}</encodingDesc></teiHeader>",
        declaration(content)
    );
    odd.replacen("<schemaSpec", &(header + "<schemaSpec"), 1)
}

#[track_caller]
fn assert_allows(schema: &Customization, most: usize) {
    assert_eq!(schema.findings(&"<p n='a'/>".repeat(most)), [""; 0]);
    assert_eq!(
        schema.findings(&"<p n='a'/>".repeat(most + 1)),
        ["Error: repeated"]
    );
}

#[test]
fn a_declaration_counts_in_the_header_in_the_schema_and_in_a_group() {
    let part = format!(
        "<TEI {NAMESPACES}><teiHeader>{}</teiHeader><specGrp xml:id='g'>{RULE}</specGrp></TEI>",
        declaration(DECLARATIONS)
    );
    for text in [
        with_header(&changing(RULE), DECLARATIONS),
        changing(&(RULE.to_owned() + &declaration(DECLARATIONS))),
        changing("<specGrpRef target='part.odd#g'/>"),
    ] {
        assert_allows(
            Customization::new(&text, &[("part.odd", &part)]).warns(&[]),
            1,
        );
    }
}

#[test]
fn the_constraints_of_a_source_bring_what_they_need() {
    let on_root = format!("<elementSpec ident='TEI' mode='change'>{RULE}</elementSpec>");
    let unused = format!("{DECLARATIONS}<sch:let name='broken' value='$absent'/>");
    let in_constraint = format!(
        "<constraintSpec ident='shared' {XSL}><constraint>{unused}</constraint></constraintSpec>"
    );
    let root = "<elementSpec module=\"textstructure\" ident=\"TEI\">";
    let derived = odd("source='base.odd'", MODULES);
    for base in [
        with_header(&changing(&on_root), &unused),
        changing(&(on_root.clone() + &in_constraint)),
        SOURCE.replace(root, &format!("{}{root}{RULE}", declaration(&unused))),
    ] {
        let files = [("base.odd", base.as_str())];
        assert_allows(&Customization::new(&derived, &files), 1);
        let overriding = with_header(&derived, "<sch:let name='few' value='2'/>");
        assert_allows(&Customization::new(&overriding, &files), 2);
    }
}

#[test]
fn a_variable_beside_a_bare_assertion_is_about_the_same_element() {
    let schema = Customization::changing(&format!(
        "<elementSpec ident='p' mode='change'><constraintSpec ident='own' {XSL}><constraint><xsl:variable name='n' select='@n'/>
        <sch:assert test='$n'>no n</sch:assert></constraint></constraintSpec></elementSpec>"
    ));
    assert_eq!(schema.findings("<p n='1'/><p/>"), ["Error: no n"]);
}

#[test]
fn functions_and_includes_are_written_whole_and_once() {
    let function = r#"<xsl:function xmlns:f="urn:f" name="f:twice"><xsl:param name="n"/><xsl:text> </xsl:text><xsl:sequence select="2 * $n"/></xsl:function>"#;
    let constraint = |name, language| {
        format!(
            "<constraintSpec ident='{name}' xml:lang='{language}'><constraint>{function}<xsl:include href='{name}.xsl'/></constraint></constraintSpec>"
        )
    };
    let part = format!(
        "<specGrp {NAMESPACES} {XSL}>{}{}</specGrp>",
        constraint("one", "en"),
        constraint("two", "de")
    );
    let text =
        changing("<specGrpRef target='parts/rules.odd'/><constraintDecl queryBinding='xslt3'/>");
    let schemas = compile(&text, &[("parts/rules.odd", &part)], &Limits::default()).unwrap();
    for (written, folder) in [
        (schemas.sch_text(), "parts/"),
        (schemas.sch_text_at("file:///parts/out.sch"), ""),
        (schemas.rng_text_at("file:///out/out.rng"), "../parts/"),
    ] {
        let body = &function[function.find("<xsl:param").unwrap()..];
        assert_eq!(written.matches(body).count(), 1, "{written}");
        assert!(written.contains("prefix=\"f\" uri=\"urn:f\""));
        for name in ["one", "two"] {
            assert!(
                written.contains(&format!("href=\"{folder}{name}.xsl\"")),
                "{written}"
            );
        }
    }
    assert!(schemas.sch_text().contains("queryBinding=\"xslt3\""));
}
