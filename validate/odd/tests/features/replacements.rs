//! What is deleted and defined in one place stays, as compiled ODDs write a replacement.

use corpus_odd::Dialect;
use corpus_xml::Limits;

use crate::support::{Customization, changing, compile_dialect, odd, with_attributes};

/// A deletion and a definition in both orders, with each mode that defines.
fn pairs(deletion: &str, definition: &str) -> Vec<String> {
    let definitions =
        ["", "mode='add'", "mode='replace'"].map(|mode| definition.replace("MODE", mode));
    let orders = |definition: &String| {
        [
            format!("{deletion}{definition}"),
            format!("{definition}{deletion}"),
        ]
    };
    definitions.iter().flat_map(orders).collect()
}

fn attribute_pairs(name: &str) -> Vec<String> {
    let deletion = format!("<attDef ident='{name}' mode='delete'/>");
    let definition = format!(
        "<attDef ident='{name}' MODE><valList type='closed'><valItem ident='new'/></valList></attDef>"
    );
    let nested = format!("<attList><attList org='choice'>{definition}</attList></attList>");
    [pairs(&deletion, &definition), pairs(&deletion, &nested)].concat()
}

#[test]
fn an_attribute_of_an_element_stays() {
    // Its own, an inherited one and a new one.
    for name in ["rend", "n", "other"] {
        for pair in attribute_pairs(name) {
            Customization::changing(&with_attributes("hi", &pair))
                .warns(&[])
                .verdicts(
                    &[&format!("<hi {name}='new'/>")],
                    &[&format!("<hi {name}='it'/>")],
                );
        }
    }
}

#[test]
fn an_attribute_of_a_class_stays() {
    for mode in ["change", "replace"] {
        for pair in attribute_pairs("n") {
            let class = format!(
                "<classSpec ident='att.global' type='atts' mode='{mode}'><attList>{pair}</attList></classSpec>"
            );
            Customization::changing(&class)
                .warns(&[])
                .verdicts(&["<p n='new'/>"], &["<p n='1'/>"]);
        }
    }
}

#[test]
fn an_attribute_stays_in_a_compiled_source_until_a_later_odd_deletes_it() {
    let pair = &attribute_pairs("n")[1];
    let compiled = odd(
        "",
        &format!(
            "<moduleSpec ident='m'/><elementSpec module='m' ident='TEI' mode='replace'><attList>{pair}</attList></elementSpec>"
        ),
    );
    let document = "<TEI xmlns='http://www.tei-c.org/ns/1.0' n='new'/>";
    let based = |change: &str| {
        let derived = odd(
            "source='compiled.odd'",
            &format!("<moduleRef key='m'/>{change}"),
        );
        Customization::new(&derived, &[("compiled.odd", &compiled)]).accepts_document(document)
    };
    assert!(Customization::new(&compiled, &[]).accepts_document(document));
    assert!(based(""));
    assert!(!based(
        "<elementSpec ident='TEI' mode='change'><attList><attDef ident='n' mode='delete'/></attList></elementSpec>"
    ));
}

#[test]
fn two_changes_to_one_element_count_as_one() {
    let changes = [
        "<attDef ident='own'/>",
        "\n<attDef ident='own' mode='delete'/>",
    ]
    .map(|it| with_attributes("p", it));
    Customization::changing(&changes.concat())
        .warns(&["3 schema/odd: @own stays, as in the TEI Stylesheets, because line 2 defines it"])
        .verdicts(&["<p own='a'/>"], &[]);
}

#[test]
fn an_attribute_of_another_namespace_can_follow_a_deleted_one() {
    let attributes = "<attDef ident='n' ns='urn:x'/><attDef ident='n' mode='delete'/>";
    Customization::changing(&with_attributes("p", attributes))
        .verdicts(&["<p x:n='1'/>"], &["<p n='1'/>"]);
}

#[test]
fn a_value_a_membership_and_a_constraint_stay() {
    for pair in pairs(
        "<valItem ident='it' mode='delete'/>",
        "<valItem ident='it' MODE/>",
    ) {
        let attribute = format!(
            "<attDef ident='rend' mode='change'><valList mode='change'>{pair}</valList></attDef>"
        );
        Customization::changing(&with_attributes("hi", &attribute))
            .warns(&[])
            .verdicts(&["<hi rend='it'/>"], &[]);
    }
    for pair in pairs(
        "<memberOf key='att.global' mode='delete'/>",
        "<memberOf key='att.global' MODE/>",
    ) {
        Customization::changing(&format!("<elementSpec ident='p' mode='change'><classes mode='change'>{pair}</classes></elementSpec>"))
            .verdicts(&["<p n='1'/>"], &[]);
    }
    let constraint = "<constraintSpec ident='subtype' MODE><constraint><sch:assert test='@type'>new</sch:assert></constraint></constraintSpec>";
    for pair in pairs(
        "<constraintSpec ident='subtype' mode='delete'/>",
        constraint,
    ) {
        let schema = Customization::changing(&format!(
            "<classSpec ident='att.typed' type='atts' mode='change'>{pair}</classSpec>"
        ));
        assert_eq!(
            schema.warns(&[]).findings("<p><rs subtype='a'/></p>"),
            ["Error: new"]
        );
    }
}

#[test]
fn a_list_without_a_mode_applies_if_the_dialect_says_so() {
    let mut dialect = Dialect::default();
    dialect.applies_modeless_value_lists = true;
    let schema = |changes: &str| {
        Customization::of(
            compile_dialect(&changing(changes), &[], &Limits::default(), dialect).unwrap(),
        )
    };
    let listing = |name, items| {
        format!(
            "<attDef ident='{name}' mode='change'><valList type='closed'>{items}</valList></attDef>"
        )
    };
    let red = "<valItem ident='red'/>";
    schema(&with_attributes(
        "hi",
        &(listing("rend", red) + &listing("n", red)),
    ))
    .warns(&[])
    .verdicts(
        &["<hi rend='red' n='red'/>", "<p n='1'/>"],
        &["<hi rend='it'/>", "<hi n='1'/>"],
    );
    schema(&format!(
        "<classSpec ident='att.global' type='atts' mode='change'><attList>{}</attList></classSpec>",
        listing("n", red)
    ))
    .verdicts(&["<p n='red'/>"], &["<p n='1'/>"]);
    schema(&with_attributes(
        "hi",
        &listing("rend", "<valItem ident='it' mode='delete'/>"),
    ))
    .verdicts(&["<hi rend='bold'/>"], &["<hi rend='it'/>"]);
}
