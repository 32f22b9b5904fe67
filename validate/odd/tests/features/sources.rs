//! How an ODD names its sources and its other files.

use crate::support::{Customization, MODULES, NAMESPACES, SOURCE, changing, odd};

const WITHOUT_HI: &str = "<elementSpec ident='hi' mode='delete'/>";

fn release(edition: &str) -> String {
    let header = format!(
        "<teiHeader><fileDesc><editionStmt><edition>{edition}</edition></editionStmt></fileDesc></teiHeader>"
    );
    SOURCE.replacen("<text>", &(header + "<text>"), 1)
}

fn with_prefixes(odd: &str) -> String {
    let definitions = r#"<teiHeader><listPrefixDef><prefixDef ident="my" matchPattern="(\d)\.(\d)" replacementPattern="tei:$1.$2.0"/><prefixDef ident="my" matchPattern="([a-z.#]+)" replacementPattern="parts/$1"/></listPrefixDef></teiHeader>"#;
    odd.replacen("<schemaSpec", &format!("{definitions}<schemaSpec"), 1)
}

#[test]
fn another_release_than_the_one_asked_for_is_named() {
    let source = release("P5 <ref>Version</ref> <ref>4.9.0a</ref>. Last updated on 21.10.2024");
    let base = odd("source='tei:3.5.0'", MODULES);
    let compiled =
        |text: &str| Customization::new(text, &[("source.xml", &source), ("base.odd", &base)]);
    for text in [
        base.clone(),
        odd(
            "source='http://www.tei-c.org/Vault/P5/3.5.0/xml/tei/odd/p5subset.xml'",
            MODULES,
        ),
        odd("source='base.odd'", MODULES),
        with_prefixes(&odd("source='my:3.5'", MODULES)),
        changing("<elementRef key='seg' source='tei:3.5.0'/>"),
    ] {
        compiled(&text)
            .warns(&["the ODD asks for TEI P5 3.5.0, but release 4.9.0a is used, from source.xml"]);
    }
    compiled(&odd("source='tei:4.2'", MODULES)).warns(&["asks for TEI P5 4.2, but release 4.9.0a"]);
    for source in ["", "source='tei:current'", "source='tei:4.9.0'"] {
        let schema = compiled(&odd(source, MODULES));
        assert!(
            schema
                .warns(&[])
                .rng_text
                .contains("from an ODD and TEI P5 4.9.0a by")
        );
    }
    Customization::new(&base, &[])
        .warns(&["source.xml is used, which does not say what release it is"]);
}

#[test]
fn a_prefix_definition_expands_each_pointer_to_a_file() {
    let group = format!("<div {NAMESPACES}><specGrp xml:id='g'>{WITHOUT_HI}</specGrp></div>");
    let files = [
        ("parts/tei.xml", &*SOURCE.replace("\"seg\"", "\"span\"")),
        ("parts/group.xml", &group),
        ("parts/x.rnc", "box = element box { empty }"),
    ];
    let compiled = |text: String| Customization::new(&with_prefixes(&text), &files);
    for text in [
        odd(
            "source='my:tei.xml'",
            &format!("{MODULES}<moduleRef key='linking'/>"),
        ),
        changing("<moduleRef key='linking' source='my:tei.xml'/>"),
        changing("<elementRef key='span' source='my:tei.xml'/>"),
    ] {
        compiled(text)
            .warns(&[])
            .verdicts(&["<p><span/></p>"], &["<p><seg/></p>"]);
    }
    compiled(changing("<specGrpRef target='my:group.xml#g'/>"))
        .warns(&["write \"parts/group.xml#g\""])
        .verdicts(&["<p/>"], &["<p><hi/></p>"]);
    compiled(changing("<moduleRef url='my:x.rnc'/><elementSpec ident='p' mode='change'><content><rng:ref name='box'/></content></elementSpec>"))
        .warns(&["write \"parts/x.rnc\""])
        .verdicts(&["<p><box/></p>"], &["<p/>"]);
}

#[test]
fn a_whole_file_serves_as_a_group() {
    let without_rs = "<classSpec ident='model.nameLike' type='model' mode='delete'/>";
    let both = format!("{WITHOUT_HI}{without_rs}");
    let unwanted = "<elementSpec ident='p' mode='delete'/>";
    let example = format!("<egXML xmlns='http://www.tei-c.org/ns/Examples'>{unwanted}</egXML>");
    let with = |part: String, others: &str| {
        let part = part.replacen('>', &format!(" {NAMESPACES}>"), 1);
        let schema = Customization::new(
            &changing(&format!("<specGrpRef target='part.odd'/>{others}")),
            &[("part.odd", &part)],
        );
        schema.verdicts(&["<p/>"], &["<p><hi/></p>", "<p><rs/></p>"]);
        schema
    };
    with(
        "<elementSpec ident='hi' mode='delete'></elementSpec>".to_owned(),
        without_rs,
    )
    .warns(&[]);
    with(
        "<classSpec ident='model.phrase' mode='delete'></classSpec>".to_owned(),
        "",
    )
    .warns(&[]);
    with(
        format!("<specGrp>{both}</specGrp>"),
        "<specGrpRef target='part.odd'/>",
    )
    .warns(&[]);
    with(
        format!("<TEI><text><body><div>{both}{example}</div></body></text></TEI>"),
        "",
    )
    .warns(&[]);
    with(
        format!("<TEI><schemaSpec ident='part'>{both}</schemaSpec></TEI>"),
        "",
    )
    .warns(&[]);
    with(format!("<div><specGrpRef target='#g'/><specGrp xml:id='g'>{both}</specGrp><specGrp>{unwanted}</specGrp></div>"), "").warns(&[]);
    with(
        format!("<div><specGrp>{WITHOUT_HI}</specGrp><specGrp>{without_rs}</specGrp></div>"),
        "",
    )
    .warns(&["only if a <specGrpRef>"; 2]);
    Customization::new(
        &changing("<specGrpRef target='part.odd'/>"),
        &[("part.odd", "<empty/>")],
    )
    .warns(&["there is no <specGrp> \"part.odd\""]);
}

#[test]
fn a_change_outside_the_schema_takes_effect() {
    let outside = format!("<div>{WITHOUT_HI}<elementSpec ident='p'/></div></TEI>");
    Customization::new(&changing("").replace("</TEI>", &outside), &[])
        .warns(&["this change to the element <hi> is outside the <schemaSpec>"])
        .verdicts(&["<p n='1'/>"], &["<p><hi/></p>"]);
}
