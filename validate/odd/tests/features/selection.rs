//! What a schema takes from its sources, and the modes of whole specifications.

use corpus_odd::Options;
use corpus_xml::{Limits, MemoryResolver};

use crate::support::{Customization, MODULES, NAMESPACES, SOURCE, changing, odd};

const BASIS: &str = r#"<moduleRef key="tei"/><moduleRef key="textstructure"/>"#;

fn taking(references: &str) -> Customization {
    Customization::new(&odd("", &format!("{BASIS}{references}")), &[])
}

#[test]
fn modules_bring_their_elements_and_classes() {
    let linking = ["<p><seg/></p>", "<p next='a'/>"];
    Customization::changing("").verdicts(&["<head/><p n='1'><hi><name/></hi></p>"], &linking);
    Customization::changing(r#"<moduleRef key="linking"/>"#).verdicts(&linking, &[]);
}

#[test]
fn include_and_except_select_elements_but_not_classes() {
    taking(r#"<moduleRef key="core" include="p hi"/>"#)
        .verdicts(&["<p><hi/></p>"], &["<head/>", "<p><rs/></p>"]);
    taking(r#"<moduleRef key="core" except="hi"/><moduleRef key="linking" except="seg"/>"#)
        .verdicts(
            &["<p next='a'><rs/></p>"],
            &["<p><hi/></p>", "<p><seg/></p>"],
        );
}

#[test]
fn single_references_need_no_module() {
    let references = r#"<elementRef key="TEI"/><elementRef key="p"/><elementRef key="name"/><macroRef key="macro.phrases"/>
        <classRef key="model.pLike"/><classRef key="model.phrase"/><classRef key="model.nameLike"/>
        <classRef key="att.typed" except="subtype"/><dataRef key="teidata.count"/>"#;
    Customization::new(&odd("", references), &[]).verdicts(
        &["<p>a <name type='b'/></p>"],
        &[
            "<p n='1'/>",
            "<p><name subtype='b'/></p>",
            "<p><name type='two words'/></p>",
        ],
    );
}

#[test]
fn start_names_the_roots() {
    let schema = Customization::new(&odd("start='p head'", MODULES), &[]);
    assert!(schema.accepts_document(&format!("<head {NAMESPACES}/>")));
    schema.verdicts(&[], &[""]);
}

#[test]
fn ns_moves_the_elements() {
    let schema = Customization::new(&odd("ns=''", MODULES), &[]);
    assert!(schema.accepts_document("<TEI><p/></TEI>"));
    schema.verdicts(&[], &["<p/>"]);
}

#[test]
fn specifications_are_added_replaced_changed_and_deleted() {
    let schema = Customization::changing(
        r#"<elementSpec ident="gap" mode="change"><attList><attDef ident="why"/></attList></elementSpec>
        <elementSpec ident="gap"><classes><memberOf key="model.pLike"/></classes></elementSpec>
        <elementSpec ident="hi" mode="replace"><classes><memberOf key="model.pLike"/></classes></elementSpec>
        <elementSpec ident="head" mode="delete"/>
        <classSpec ident="model.nameLike" type="model" mode="delete"/>
        <dataSpec ident="teidata.word" mode="change"><content><dataRef name="date"/></content></dataSpec>
        <elementSpec ident="p" mode="change"><classes mode="change"><memberOf key="att.typed"/></classes></elementSpec>"#,
    );
    schema.verdicts(
        &["<gap why='torn'/><hi/><p n='1' type='2001-02-03'>text</p>"],
        &[
            "<gap>text</gap>",
            "<hi rend='it'/>",
            "<p><hi/></p>",
            "<head/>",
            "<p><rs/></p>",
            "<p type='word'/>",
        ],
    );
    assert_eq!(schema.warnings, [""; 0]);
}

#[test]
fn macros_are_changed_and_deleted() {
    Customization::changing(r#"<macroSpec ident="macro.phrases" mode="replace"><content><textNode/></content></macroSpec>"#)
        .verdicts(&["<p>text</p>"], &["<p><hi/></p>"]);
    Customization::changing(r#"<macroSpec ident="macro.phrases" mode="delete"/>"#)
        .verdicts(&["<p/>"], &["<p>text</p>"]);
}

#[test]
fn classes_are_replaced_unless_the_mode_is_change() {
    let name_with = |classes| {
        Customization::changing(&format!(
            r#"<elementSpec ident="name" mode="change">{classes}</elementSpec>"#
        ))
    };
    name_with(r#"<classes><memberOf key="model.pLike"/></classes>"#)
        .verdicts(&["<name/>"], &["<name n='1'/>", "<p><name/></p>"]);
    name_with(r#"<classes mode="change"><memberOf key="att.typed" mode="delete"/></classes>"#)
        .verdicts(&["<p><name n='1'/></p>"], &["<p><name type='a'/></p>"]);
}

#[test]
fn a_foreign_element_may_share_a_name_with_one_of_the_tei() {
    let schema = Customization::changing(
        r#"<elementSpec ident="p" ns="urn:x"><classes><memberOf key="model.pLike"/></classes></elementSpec>
        <elementSpec ident="p" ns="urn:x" mode="change"><attList><attDef ident="own"/></attList></elementSpec>"#,
    );
    schema.verdicts(
        &["<p>text</p><x:p own='1'/>"],
        &["<x:p>text</x:p>", "<p own='1'/>"],
    );
    assert_eq!(schema.warnings, [""; 0]);
}

#[test]
fn alt_ident_renames_elements_attributes_and_values() {
    Customization::changing(
        r#"<elementSpec ident="hi" mode="change"><altIdent>mark</altIdent><attList>
          <attDef ident="rend" mode="change"><altIdent>look</altIdent>
            <valList mode="change"><valItem ident="it" mode="change"><altIdent>italic</altIdent></valItem></valList>
          </attDef></attList></elementSpec>"#,
    )
    .verdicts(&["<p><mark look='italic'/></p>"], &["<p><hi/></p>", "<p><mark rend='bold'/></p>", "<p><mark look='it'/></p>"]);
}

#[test]
fn groups_count_only_when_they_are_referred_to() {
    let text = format!(
        r##"<TEI {NAMESPACES}>
          <specGrp xml:id="outer">{MODULES}<specGrpRef target="more/groups.xml#inner"/></specGrp>
          <specGrp xml:id="unused"><elementSpec ident="p" mode="delete"/></specGrp>
          <schemaSpec ident="test"><specGrpRef target="#outer"/><specGrpRef target="#outer"/></schemaSpec>
        </TEI>"##
    );
    let groups = format!(
        r#"<div {NAMESPACES}><specGrp xml:id="inner"><elementSpec ident="hi" mode="delete"/></specGrp></div>"#
    );
    let schema = Customization::new(&text, &[("more/groups.xml", &groups)]);
    schema.verdicts(&["<p/>"], &["<p><hi/></p>"]);
    assert_eq!(schema.warnings, [""; 0]);
}

#[test]
fn xinclude_brings_declarations() {
    let text = changing(r#"<include xmlns="http://www.w3.org/2001/XInclude" href="hi.xml"/>"#);
    let deletion = format!(r#"<elementSpec {NAMESPACES} ident="hi" mode="delete"/>"#);
    Customization::new(&text, &[("hi.xml", &deletion)]).verdicts(&["<p/>"], &["<p><hi/></p>"]);
}

#[test]
fn a_customization_can_be_the_source_of_another() {
    let base = changing(
        r#"<elementSpec ident="hi" mode="delete"/>
        <elementSpec ident="gap"><classes><memberOf key="model.pLike"/></classes></elementSpec>
        <elementSpec ident="p" mode="change"><attList><attDef ident="n" mode="change" usage="req"/></attList></elementSpec>"#,
    );
    let declarations = format!(
        r#"{MODULES}<elementRef key="gap"/><elementRef key="seg" source="tei:current"/>
        <elementSpec ident="p" mode="change"><attList>
          <attDef ident="n" mode="change"><datatype><dataRef key="teidata.count"/></datatype></attDef>
        </attList></elementSpec>"#
    );
    Customization::new(
        &odd("source='base/base.odd'", &declarations),
        &[("base/base.odd", &base)],
    )
    .verdicts(
        &["<gap/><p n='1'><seg/></p>"],
        &["<p/>", "<p n='one'/>", "<p n='1'><hi/></p>"],
    );
}

#[test]
fn a_compiled_customization_can_be_a_source() {
    let compiled = odd(
        "source='tei:1.0.0'",
        r#"<moduleSpec ident="core"/><elementSpec module="core" ident="TEI" mode="replace"><content><textNode/></content></elementSpec>"#,
    );
    Customization::new(
        &odd("source='compiled.xml'", r#"<moduleRef key="core"/>"#),
        &[("compiled.xml", &compiled)],
    )
    .verdicts(&["text"], &["<p/>"]);
}

#[test]
fn releases_of_the_tei_are_found_by_their_urls() {
    for (attribute, release) in [
        ("", "current"),
        ("source='tei:current'", "current"),
        ("source='tei:4.9.0'", "4.9.0"),
    ] {
        let resolver = MemoryResolver::default()
            .with("file:///test.odd", odd(attribute, MODULES).as_bytes())
            .with(
                format!("https://www.tei-c.org/Vault/P5/{release}/xml/tei/odd/p5subset.xml"),
                SOURCE.as_bytes(),
            );
        let options = Options {
            source: None,
            resolver: &resolver,
            limits: &Limits::default(),
        };
        assert_eq!(
            corpus_odd::compile_schemas("file:///test.odd", &options).err(),
            None
        );
    }
}

#[test]
fn the_configured_source_stands_for_any_release() {
    for source in [
        "tei:2.0.0",
        "http://www.tei-c.org/release/xml/tei/odd/p5subset.xml",
    ] {
        Customization::new(&odd(&format!("source='{source}'"), MODULES), &[])
            .verdicts(&["<p/>"], &[]);
    }
}
