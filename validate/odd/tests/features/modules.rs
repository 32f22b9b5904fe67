//! External RELAX NG modules.

use crate::support::{Customization, MODULES, changing, error, odd};

fn grammar(content: &str) -> String {
    format!(
        r#"<grammar xmlns="http://relaxng.org/ns/structure/1.0" ns="urn:x">{content}</grammar>"#
    )
}

#[test]
fn a_module_extends_classes_and_uses_the_patterns_of_the_tei() {
    let module = grammar(
        r#"<start><ref name="p"/></start>
        <define name="p"><element name="p"><ref name="tei_att.typed.attributes"/><ref name="tei_model.nameLike_sequence"/></element></define>
        <define name="flag"><optional><attribute name="flag"/></optional></define>"#,
    );
    let declarations = format!(
        r#"{MODULES}<moduleRef url="x.rng"><content>
          <rng:define name="tei_model.pLike" combine="choice"><rng:ref name="p"/></rng:define>
        </content></moduleRef>
        <classSpec ident="att.global" type="atts" mode="change"><attList><attRef name="flag"/></attList></classSpec>
        <elementSpec ident="head" mode="change">
          <content autoPrefix="false"><rng:ref name="p"/><rng:ref name="tei_p"/></content>
        </elementSpec>"#
    );
    let schema = Customization::new(&odd("prefix='tei_'", &declarations), &[("x.rng", &module)]);
    let foreign = "<x:p type='a'><name/><rs/></x:p>";
    schema.verdicts(
        &[
            foreign,
            "<p flag='1'/>",
            &format!("<head>{foreign}<p/></head>"),
        ],
        &["<x:p/>", "<head><p/><p/></head>"],
    );
    assert!(!schema.accepts_document("<p xmlns='urn:x'><name xmlns='http://www.tei-c.org/ns/1.0'/><rs xmlns='http://www.tei-c.org/ns/1.0'/></p>"));
}

#[test]
fn what_a_module_includes_is_copied_too() {
    let outer = grammar(
        r#"<include href="parts/inner.rng"><define name="size"><value>big</value></define></include>"#,
    );
    let inner = grammar(
        r#"<define name="box"><element name="box"><attribute name="size"><ref name="size"/></attribute><externalRef href="lid.rng"/></element></define>
        <define name="size"><text/></define>"#,
    );
    let lid = r#"<element xmlns="http://relaxng.org/ns/structure/1.0" xmlns:other="urn:y" name="other:lid"><empty/></element>"#;
    let text = changing(
        r#"<moduleRef url="outer.rng" prefix="x_"/>
        <elementSpec ident="TEI" mode="change"><content><elementRef key="x_box"/></content></elementSpec>"#,
    );
    Customization::new(
        &text,
        &[
            ("outer.rng", &outer),
            ("parts/inner.rng", &inner),
            ("parts/lid.rng", lid),
        ],
    )
    .verdicts(
        &["<x:box size='big'><y:lid/></x:box>"],
        &[
            "<x:box size='small'><y:lid/></x:box>",
            "<x:box size='big'/>",
        ],
    );
}

#[test]
fn a_module_may_be_in_the_compact_syntax() {
    let text = changing(
        r#"<moduleRef url="x.rnc"/><elementSpec ident="TEI" mode="change"><content><rng:ref name="box"/></content></elementSpec>"#,
    );
    let files = [
        (
            "x.rnc",
            "namespace x = 'urn:x'\ninclude 'size.rnc'\nbox = element x:box { size }",
        ),
        ("size.rnc", "size = xsd:integer"),
    ];
    Customization::new(&text, &files).verdicts(&["<x:box>1</x:box>"], &["<x:box>one</x:box>"]);
}

#[test]
fn a_module_that_is_missing_or_includes_itself_is_an_error() {
    let text = changing(r#"<moduleRef url="x.rng"/>"#);
    assert_eq!(
        error(&text, &[]),
        "2 schema/unavailable: the module x.rng does not exist"
    );
    let looping = grammar(r#"<include href="x.rng"/>"#);
    assert!(error(&text, &[("x.rng", &looping)]).starts_with("1 schema/invalid"));
}

#[test]
fn a_compact_module_inherits_its_namespace_also_in_what_it_replaces() {
    let text = changing(
        r#"<moduleRef url="x.rnc"/><elementSpec ident="TEI" mode="change"><content><rng:ref name="box"/></content></elementSpec>"#,
    );
    let files = [
        (
            "x.rnc",
            "namespace x = 'urn:x' include 'box.rnc' inherit = x { lid = element lid { empty } }",
        ),
        ("box.rnc", "box = element box { lid } lid = empty"),
    ];
    Customization::new(&text, &files)
        .verdicts(&["<x:box><lid/></x:box>"], &["<x:box><x:lid/></x:box>"]);
}

#[test]
fn declarations_are_included_by_a_path_and_a_fallback_is_reported() {
    let including = |path: &str| {
        let text = changing(&format!(
            r#"<include xmlns="http://www.w3.org/2001/XInclude" href="other.odd"
              xpointer="xmlns(t=http://www.tei-c.org/ns/1.0)xpointer({path})"><fallback/></include>"#
        ));
        let other = changing(
            r#"<elementSpec ident="hi" mode="delete"/><elementSpec ident="rs" mode="delete"/>"#,
        );
        Customization::new(&text, &[("other.odd", &other)])
    };
    including("//t:elementSpec[@ident='hi']").verdicts(&["<p><rs/></p>"], &["<p><hi/></p>"]);
    let warnings = including("//t:elementSpec[last()]").warnings;
    assert!(
        warnings[0].starts_with("2 schema/odd: the fallback"),
        "{warnings:?}"
    );
}
