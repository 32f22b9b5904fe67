//! Content models.

use crate::support::Customization;

/// A schema in which the root has this content model.
fn root_content(model: &str) -> Customization {
    Customization::changing(&format!(
        r#"<elementSpec ident="TEI" mode="change"><content>{model}</content></elementSpec>"#
    ))
}

#[test]
fn occurrences_are_counted() {
    root_content(r#"<elementRef key="p" minOccurs="2" maxOccurs="3"/>"#)
        .verdicts(&["<p/><p/>", "<p/><p/><p/>"], &["<p/>", "<p/><p/><p/><p/>"]);
    root_content(r#"<alternate minOccurs="2" maxOccurs="unbounded"><elementRef key="p"/><elementRef key="hi"/></alternate>"#)
        .verdicts(&["<hi/><p/>", "<p/><hi/><p/><p/>"], &["<p/>"]);
    root_content(r#"<elementRef key="p" minOccurs="0" maxOccurs="0"/>"#).verdicts(&[""], &["<p/>"]);
}

#[test]
fn an_optional_counted_particle_may_occur_once_more_and_the_odd_is_told() {
    let schema = root_content(r#"<elementRef key="p" minOccurs="0" maxOccurs="2"/>"#);
    schema.verdicts(&["", "<p/><p/><p/>"], &["<p/><p/><p/><p/>"]);
    assert!(schema.warnings[0].contains("allows 3 occurrences"));
}

#[test]
fn a_sequence_may_be_unordered() {
    let members = r#"<elementRef key="p"/><elementRef key="hi"/>"#;
    root_content(&format!("<sequence>{members}</sequence>"))
        .verdicts(&["<p/><hi/>"], &["<hi/><p/>"]);
    root_content(&format!(
        "<sequence preserveOrder='false'>{members}</sequence>"
    ))
    .verdicts(&["<hi/><p/>"], &["<hi/>"]);
}

#[test]
fn a_class_expands_in_five_ways_in_both_languages() {
    let cases: [(&str, &[&str], &[&str]); 5] = [
        ("alternation", &["<name/>", "<rs/>"], &["", "<name/><rs/>"]),
        ("sequence", &["<name/><rs/>"], &["<rs/>", "<rs/><name/>"]),
        (
            "sequenceOptional",
            &["", "<rs/>", "<name/><rs/>"],
            &["<rs/><rs/>", "<rs/><name/>"],
        ),
        ("sequenceRepeatable", &["<name/><name/><rs/>"], &["<rs/>"]),
        (
            "sequenceOptionalRepeatable",
            &["", "<rs/><rs/>"],
            &["<rs/><name/>"],
        ),
    ];
    for (expansion, valid, invalid) in cases {
        root_content(&format!(
            r#"<classRef key="model.nameLike" expand="{expansion}"/>"#
        ))
        .verdicts(valid, invalid);
        root_content(&format!(r#"<rng:ref name="model.nameLike_{expansion}"/>"#))
            .verdicts(valid, invalid);
    }
}

#[test]
fn a_class_reference_selects_members() {
    root_content(r#"<classRef key="model.phrase" include="hi rs"/>"#)
        .verdicts(&["<hi/>", "<rs/>"], &["<name/>"]);
    root_content(r#"<classRef key="model.phrase" except="rs"/>"#)
        .verdicts(&["<hi/>", "<name/>"], &["<rs/>"]);
    root_content(r#"<classRef key="model.phrase" except="model.nameLike"/>"#)
        .verdicts(&["<hi/>"], &["<name/>"]);
}

#[test]
fn what_the_schema_lacks_is_pruned() {
    let pure = r#"<sequence><elementRef key="seg"/><alternate><sequence><elementRef key="seg" minOccurs="0"/></sequence><elementRef key="p"/></alternate></sequence>"#;
    let embedded = r#"<rng:group><rng:ref name="seg"/><rng:choice><rng:optional><rng:ref name="seg"/></rng:optional><rng:ref name="p"/></rng:choice></rng:group>"#;
    for model in [pure, embedded] {
        let schema = root_content(model);
        schema.verdicts(&["<p/>"], &["", "<seg/><p/>"]);
        assert_eq!(schema.warnings, [""; 0]);
    }
    root_content(r#"<elementRef key="seg"/>"#).verdicts(&[""], &["text"]);
}

#[test]
fn text_can_be_typed_or_listed() {
    root_content(r#"<dataRef name="integer"><dataFacet name="maxInclusive" value="9"/></dataRef>"#)
        .verdicts(&["9"], &["10", "x"]);
    root_content(r#"<valList type="closed"><valItem ident="yes"/></valList>"#)
        .verdicts(&["yes"], &["no"]);
    root_content("<empty/>").verdicts(&[""], &["text"]);
}

#[test]
fn any_element_leaves_out_the_tei_unless_told_otherwise() {
    root_content("<anyElement/>").verdicts(
        &["<x:a b='c'>text<y:d/></x:a>"],
        &["<p/>", "<x:a><p/></x:a>", ""],
    );
    root_content(r#"<anyElement require="urn:x"/>"#).verdicts(&["<x:a/>"], &["<y:a/>"]);
    root_content(r#"<anyElement except="urn:y x:b"/>"#)
        .verdicts(&["<x:a/>", "<other/>"], &["<y:a/>", "<x:b/>"]);
}

#[test]
fn any_element_does_not_clash_with_identifiers_of_foreign_elements() {
    Customization::changing(
        r#"<elementSpec ident="own" ns="urn:x"><classes><memberOf key="att.global"/><memberOf key="model.pLike"/></classes></elementSpec>
        <elementSpec ident="head" mode="change"><content><anyElement/></content></elementSpec>"#,
    )
    .verdicts(&["<head><x:other/></head><x:own xml:id='a'/>"], &[]);
}

#[test]
fn embedded_relax_ng_defines_elements_and_attributes() {
    root_content(
        r#"<rng:mixed><rng:element name="x:mark">
          <rng:ref name="att.typed.attributes"/><rng:ref name="att.global.attribute.xmlid"/>
          <rng:attribute name="size"><rng:data type="integer"><rng:param name="minInclusive">1</rng:param></rng:data></rng:attribute>
        </rng:element></rng:mixed>"#,
    )
    .verdicts(&["a<x:mark size='1' type='b' xml:id='c'/>"], &["<x:mark size='0'/>", "<x:mark size='1' n='1'/>"]);
}

#[test]
fn the_macros_of_old_releases_have_successors() {
    let schema = root_content(r#"<rng:ref name="data.count"/>"#);
    schema.verdicts(&["1"], &["one"]);
    assert_eq!(
        schema.warnings,
        ["2 schema/odd: the TEI no longer has \"data.count\"; teidata.count is used in its place"]
    );
    root_content(r#"<rng:ref name="macro.anyXML"/>"#).verdicts(&["<x:a/>"], &["<p/>"]);
}

#[test]
fn a_datatype_may_be_named_by_a_pointer() {
    let year = r#"<dataRef ref="http://www.w3.org/2001/XMLSchema#gYear" restriction="1.*"/>"#;
    root_content(year).verdicts(&["1900"], &["2000", "1st"]);
    root_content(r##"<dataRef ref="#teidata.count"/>"##).verdicts(&["3"], &["-3"]);
    Customization::changing(
        r##"<dataSpec xml:id="flag" ident="own.flag"><content><dataRef name="boolean"/></content></dataSpec>
        <elementSpec ident="TEI" mode="change"><content><dataRef ref="#flag"/></content></elementSpec>"##,
    )
    .verdicts(&["true"], &["yes"]);
}

#[test]
fn a_name_list_stands_for_any_element_of_the_schema() {
    root_content("<?NameList?>").verdicts(&["<hi/>", "<head/>"], &["", "<seg/>", "<hi><p/></hi>"]);
}
