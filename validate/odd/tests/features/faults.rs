//! Mistakes in an ODD, loops and limits.

use corpus_relaxng::Grammar;
use corpus_xml::{Limits, MemoryResolver};

use crate::support::{Customization, MODULES, changing, compile, error, odd, only_error};

#[test]
fn modes_that_do_not_fit_are_warnings_at_their_lines() {
    let schema = Customization::changing(
        r#"<elementSpec ident="head"/>
        <elementSpec ident="nmae" mode="change"/>
        <elementSpec ident="seg" mode="replace"/>
        <elementSpec ident="hi" mode="change"><attList>
          <attDef ident="n"/>
          <attDef ident="size" mode="change"/>
          <attDef ident="rend" mode="change"><valList mode="change"><valItem ident="red" mode="delete"/></valList></attDef>
        </attList></elementSpec>
        <moduleRef key="linkin"/>
        <moduleRef key="core" include="seg"/>
        <elementSpec ident="rs" mode="change"><content><elementRef key="haed"/></content></elementSpec>"#,
    );
    assert_eq!(
        schema.warnings,
        [
            r#"2 schema/odd: the element <head> is added but already exists; write mode="change" or mode="replace""#,
            r#"3 schema/odd: the element <nmae> is not in the schema, so mode="change" has no effect; did you mean "name"?"#,
            r#"4 schema/odd: the element <seg> is not in the schema, so mode="replace" has no effect; include it from the module "linking""#,
            r#"6 schema/odd: the attribute @n of "hi" is added but already exists; write mode="change" or mode="replace""#,
            r#"7 schema/odd: the attribute @size of "hi" is changed but does not exist"#,
            r#"8 schema/odd: the value "red" is deleted but does not exist"#,
            r#"10 schema/odd: the source has no module "linkin", or the module is empty; did you mean "linking"?"#,
            r#"11 schema/odd: the module "core" has no element <seg>; it is in "linking""#,
            r#"12 schema/odd: "haed" is not specified anywhere, so this reference is left out; did you mean "head"?"#,
        ]
    );
}

#[test]
fn what_leaves_no_usable_schema_is_an_error() {
    let content = |model| {
        changing(&format!(
            r#"<elementSpec ident="p" mode="change"><content>{model}</content></elementSpec>"#
        ))
    };
    let cases = [
        (
            "<TEI/>".to_owned(),
            "1 schema/invalid: this file has no <schemaSpec>",
        ),
        (changing("<unclosed>"), "2 schema/invalid"),
        (
            odd("start='text'", MODULES),
            "1 schema/invalid: documents must start with <text>",
        ),
        (
            odd("source='gone.xml'", MODULES),
            "1 schema/unavailable: the source gone.xml does not exist",
        ),
        (
            changing(r#"<elementRef key="sge"/>"#),
            "2 schema/invalid: <elementRef> names \"sge\"",
        ),
        (
            changing(r#"<elementSpec ident="two words"/>"#),
            "2 schema/invalid: <elementSpec> needs an XML name",
        ),
        (
            content(r#"<textNode maxOccurs="many"/>"#),
            "2 schema/invalid: maxOccurs=\"many\"",
        ),
        (
            content(r#"<dataRef ref="urn:types"/>"#),
            "2 schema/unsupported",
        ),
        (
            content(r#"<elementRef key="hi" minOccurs="5000" maxOccurs="unbounded"/>"#),
            "2 schema/limit",
        ),
    ];
    for (text, beginning) in cases {
        let found = error(&text, &[]);
        assert!(found.starts_with(beginning), "{found}");
    }
}

#[test]
fn faults_of_the_grammar_point_into_the_odd() {
    let text = changing(
        "\n<dataSpec ident='teidata.word' mode='change'>\n<content><dataRef name='intger'/></content></dataSpec>",
    );
    let limits = Limits::default();
    let grammar = compile(&text, &[], &limits).unwrap().grammar;
    let Err(faults) = Grammar::compile(grammar.into(), &MemoryResolver::default(), &limits) else {
        panic!("the grammar loaded")
    };
    assert_eq!(
        (&*faults[0].place.path, faults[0].place.line),
        ("file:///test.odd", 4)
    );
}

#[test]
fn loops_are_errors() {
    let classes = changing(
        r#"<classSpec ident="model.phrase" type="model" mode="change"><classes><memberOf key="model.nameLike"/></classes></classSpec>"#,
    );
    assert_eq!(
        error(&classes, &[]),
        "2 schema/invalid: a class is a member of itself: model.phrase -> model.nameLike -> model.phrase"
    );

    let groups = changing(
        r##"<specGrp xml:id="a"><specGrpRef target="#b"/></specGrp><specGrp xml:id="b"><specGrpRef target="#a"/></specGrp>"##,
    );
    assert_eq!(
        error(&groups, &[]),
        "2 schema/invalid: the group \"#a\" includes itself through this reference"
    );

    let base = odd("source='test.odd'", MODULES);
    assert_eq!(
        error(&odd("source='base.odd'", MODULES), &[("base.odd", &base)]),
        "1 schema/invalid: the sources form a loop: file:///test.odd -> file:///base.odd -> file:///test.odd"
    );
}

#[test]
fn nesting_is_limited() {
    let limits = Limits {
        schema_depth: 10,
        ..Limits::default()
    };
    let chain = |link: fn(usize, usize) -> String| {
        (0..20)
            .map(|number| link(number, number + 1))
            .collect::<String>()
    };
    let nested = format!(
        "{}<textNode/>{}",
        "<sequence>".repeat(20),
        "</sequence>".repeat(20)
    );
    for declarations in [
        chain(|this, next| {
            format!(
                "<classSpec ident='c{this}' type='model'><classes><memberOf key='c{next}'/></classes></classSpec>"
            )
        }),
        chain(|next, this| {
            format!(
                "<classSpec ident='c{this}' type='model'><classes><memberOf key='c{next}'/></classes></classSpec>"
            )
        }),
        chain(|this, next| {
            format!("<specGrp xml:id='g{this}'><specGrpRef target='#g{next}'/></specGrp>")
        }),
        format!("<elementSpec ident='deep'><content>{nested}</content></elementSpec>"),
    ] {
        let found = only_error(compile(&changing(&declarations), &[], &limits));
        assert!(
            found.ends_with("too deeply (limit `schema-depth` = 10)"),
            "{found}"
        );
    }
}

#[test]
fn nested_counts_do_not_multiply() {
    let nested = format!(
        "{}<elementRef key='p'/>{}",
        "<sequence minOccurs='9' maxOccurs='9'>".repeat(30),
        "</sequence>".repeat(30)
    );
    let text = changing(&format!(
        "<elementSpec ident='deep'><content>{nested}</content></elementSpec>"
    ));
    assert!(
        compile(&text, &[], &Limits::default())
            .unwrap()
            .grammar
            .node_count()
            < 2000
    );
}

#[test]
fn the_size_of_the_schema_is_limited() {
    let particles = "<elementRef key='p' minOccurs='400' maxOccurs='400'/>".repeat(10);
    let text = changing(&format!(
        "<elementSpec ident='long'><content>{particles}</content></elementSpec>"
    ));
    let limits = Limits {
        xinclude_total: 1 << 20,
        ..Limits::default()
    };
    assert_eq!(
        only_error(compile(&text, &[], &limits)),
        "2 schema/limit: the schema grows too large (limit `xinclude-total` = 1048576)"
    );
}

#[test]
fn a_fault_underlines_the_wrong_word_and_offers_a_fix() {
    let text = odd(
        "",
        "<moduleRef key='tei'/><moduleRef key='core' except='hi nmae'/><moduleRef key='textstructure'/>",
    );
    let warnings = compile(&text, &[], &Limits::default()).unwrap().warnings;
    let source = corpus_xml::SourceText::new("", text);
    assert_eq!(source.slice(warnings[0].range()), Some("nmae"));
    let edit = &warnings[0].fixes()[0].edits[0];
    assert_eq!(
        (edit.range, edit.text.as_str()),
        (warnings[0].range(), "name")
    );
}

#[test]
fn a_fault_in_the_compiled_grammar_has_a_range_in_the_odd() {
    let text = changing(
        "<elementSpec ident='p' mode='change'><content><dataRef name='tokn'/></content></elementSpec>",
    );
    let limits = Limits::default();
    let grammar = compile(&text, &[], &limits).unwrap().grammar;
    let faults = corpus_relaxng::Grammar::compile_files(&[grammar.into()], &limits).unwrap_err();
    assert_eq!(
        corpus_xml::SourceText::new("", text).slice(faults[0].range()),
        Some("dataRef")
    );
}
