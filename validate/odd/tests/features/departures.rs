//! Each place where the TEI Stylesheets give other results has a warning.

use crate::support::{Customization, MODULES, SOURCE, odd, with_attributes, with_root_content};

#[test]
fn a_class_changes_what_it_inherits() {
    for (mode, valid, invalid) in [
        ("delete", "<p/>", "<p next='a'/>"),
        ("change", "<p next='a'/>", "<p/>"),
        ("replace", "<p next='a'/>", "<p/>"),
    ] {
        Customization::changing(&format!(
            "<moduleRef key='linking'/><classSpec ident='att.global' type='atts' mode='change'><attList><attList>
            <attDef ident='next' mode='{mode}' usage='req'/></attList><attDef ident='n' mode='{mode}'/></attList></classSpec>"
        ))
        .warns(&[&format!(
            "3 schema/odd: \"att.global\" only inherits @next; corpus {mode}s it for the members of this class, but the TEI Stylesheets do not; {mode} it in \"att.global.linking\""
        )])
        .verdicts(&[valid], &[invalid]);
    }
}

#[test]
fn name_is_read_as_key() {
    let content = "<elementRef name='head'/><classRef name='model.pLike' maxOccurs='2'/><macroRef name='macro.phrases'/>";
    Customization::changing(&with_root_content(content))
        .warns(&["as the TEI Stylesheets do"; 3])
        .verdicts(&["<head/><p/><p/>a<hi/>"], &["<p/>", "<head/>"]);
    Customization::changing(&with_root_content("<dataRef name='teidata.count'/>"))
        .warns(&["write key=\"teidata.count\""])
        .verdicts(&["1"], &["a"]);
    let elsewhere = "<elementRef name='seg'/><elementSpec ident='p' mode='change'><classes mode='change'><memberOf name='att.typed'/></classes></elementSpec>";
    Customization::changing(elsewhere)
        .warns(&["but the TEI Stylesheets ignore this reference"; 2])
        .verdicts(&["<p type='a'><seg/></p>"], &[]);
}

#[test]
fn the_stylesheets_lose_a_list_where_the_source_changes_the_attribute_too() {
    let source = SOURCE.replace(
        "<attDef ident=\"rend\">",
        "<attDef ident='n' mode='change'><valList type='open'/></attDef><attDef ident='rend'>",
    );
    let closing = |name, mode| {
        let list = format!(
            "<attDef ident='{name}' mode='{mode}'><valList type='closed' mode='replace'><valItem ident='a'/></valList></attDef>"
        );
        let text = odd(
            "source='other.xml'",
            &format!("{MODULES}{}", with_attributes("hi", &list)),
        );
        Customization::new(&text, &[("other.xml", &source)])
    };
    closing("n", "change")
        .warns(&["the TEI Stylesheets lose this list"])
        .verdicts(&["<hi n='a'/>"], &["<hi n='b'/>"]);
    closing("n", "replace").warns(&[]);
    closing("rend", "change").warns(&[]);
}

#[test]
fn the_other_departures_are_named_at_their_lines() {
    let in_german = |name| {
        format!(
            "<constraintSpec ident='{name}'><constraint><sch:assert test='*'>leer</sch:assert></constraint></constraintSpec>"
        )
    };
    let cases = [
        ("<elementSpec ident='p' mode='change'>\n<attList org='choice'><attDef ident='a'/></attList></elementSpec>".to_owned(), "outermost <attList>"),
        (with_root_content("\n<anyElement require='urn:x'/>"), "@require"),
        (with_root_content("\n<classRef key='model.phrase' except='rs'/>"), "<rs> is only in a subclass"),
        (with_root_content("\n<dataRef ref='#teidata.word'/>"), "ignore @ref"),
        (with_root_content("\n<dataRef name='int' restriction='.'><dataFacet name='minInclusive' value='1'/></dataRef>"), "ignore @restriction"),
        (format!("\n<elementSpec ident='p' mode='change' xml:lang='de'>{}{}</elementSpec>", in_german("a"), in_german("b")), "xml:lang=\"de\""),
        ("\n<specGrp><elementSpec ident='hi' mode='delete'/></specGrp>".to_owned(), "only if a <specGrpRef>"),
        ("\n<constraintDecl scheme='schematron' queryBinding='xslt'/>".to_owned(), "queryBinding"),
    ];
    for (change, part) in cases {
        let schema = Customization::changing(&change);
        schema
            .warns(&[part])
            .warns(&["TEI Stylesheets"])
            .warns(&["3 schema/odd"]);
    }
}

#[test]
fn declarations_about_one_element_apply_one_after_the_other() {
    let paragraph = |mode: &str, child: &str| {
        format!(
            "<elementSpec ident='p' mode='{mode}'><classes><memberOf key='model.pLike'/></classes>\
             <content><elementRef key='{child}'/></content></elementSpec>"
        )
    };
    for (first, warning) in [
        ("replace", "ignore it, because line 2 replaces that"),
        ("change", "add it to the content that line 2 gives"),
    ] {
        let (earlier, later) = (paragraph(first, "name"), paragraph("change", "hi"));
        Customization::changing(&format!("{earlier}\n{later}"))
            .warns(&[warning])
            .warns(&["3 schema/odd"])
            .verdicts(
                &["<p><hi/></p>"],
                &["<p><name/></p>", "<p><name/><hi/></p>"],
            );
    }
}

#[test]
fn a_member_occurs_as_often_as_its_membership_says() {
    let member = "<elementSpec ident='rs' mode='change'><classes><memberOf key='model.nameLike' min='0' max='2'/></classes></elementSpec>";
    Customization::changing(
        &(with_root_content("<classRef key='model.nameLike' expand='sequence'/>") + member),
    )
    .verdicts(
        &["<name/>", "<name/><rs/><rs/>"],
        &["<name/><rs/><rs/><rs/>"],
    );
}
