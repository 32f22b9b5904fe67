//! Attributes, their inheritance and their values.

use crate::support::{Customization, with_attributes};

/// A schema in which `element` has these changes to its attributes, and may stand in the root.
fn attributes_of(element: &str, changes: &str) -> Customization {
    Customization::changing(&with_attributes(element, changes))
}

#[test]
fn a_local_override_leaves_the_class_alone() {
    attributes_of(
        "name",
        r#"<attDef ident="type" mode="change" usage="req"/><attDef ident="n" mode="delete"/>"#,
    )
    .verdicts(
        &[
            "<name type='a' subtype='b' xml:id='c'/>",
            "<p n='1'><rs/></p>",
        ],
        &[
            "<name/>",
            "<name type='two words'/>",
            "<name type='a' n='1'/>",
        ],
    );
    attributes_of("name", r#"<attDef ident="type" mode="replace"/>"#)
        .verdicts(&["<name type='two words'/>"], &[]);
}

#[test]
fn a_change_to_a_class_reaches_its_members() {
    Customization::changing(
        r#"<moduleRef key="linking"/>
        <classSpec ident="att.global" type="atts" mode="change"><attList>
          <attDef ident="n" mode="delete"/><attDef ident="next" mode="delete"/><attDef ident="hand"/>
        </attList></classSpec>"#,
    )
    .verdicts(&["<p hand='a' prev='b'/>"], &["<p n='1'/>", "<p next='a'/>"]);
}

#[test]
fn a_class_that_is_inherited_twice_counts_once() {
    Customization::changing(
        r#"<classSpec ident="att.own" type="atts"><classes><memberOf key="att.global"/></classes><attList><attDef ident="own"/></attList></classSpec>
        <elementSpec ident="p" mode="change"><classes mode="change"><memberOf key="att.own"/></classes></elementSpec>"#,
    )
    .verdicts(&["<p n='1' own='a'/>"], &[]);
}

#[test]
fn a_choice_allows_one_alternative() {
    attributes_of(
        "p",
        r#"<attList org="choice"><attDef ident="when" usage="req"/>
          <attList><attDef ident="from" usage="req"/><attDef ident="to"/></attList></attList>"#,
    )
    .verdicts(
        &["<p when='1'/>", "<p from='1' to='2'/>"],
        &["<p/>", "<p when='1' to='2'/>"],
    );
}

#[test]
fn att_ref_takes_one_attribute_or_a_whole_class() {
    for reference in [
        r#"<attRef class="att.typed" name="subtype"/>"#,
        r#"<attRef name="att.typed.attribute.subtype"/>"#,
    ] {
        attributes_of("p", reference).verdicts(&["<p subtype='a'/>"], &["<p type='a'/>"]);
    }
    attributes_of(
        "p",
        r#"<attRef class="att.typed"/><attDef ident="type" mode="change" usage="req"/>"#,
    )
    .verdicts(&["<p type='a' subtype='b'/>"], &["<p subtype='b'/>"]);
}

#[test]
fn attributes_may_have_namespaces() {
    attributes_of(
        "p",
        r#"<attDef ident="n" ns="urn:x" usage="req"/><attDef ident="y:link"/>"#,
    )
    .verdicts(
        &["<p x:n='1' n='2' y:link='3'/>"],
        &["<p n='2'/>", "<p x:n='1' link='3'/>"],
    );
}

#[test]
fn a_datatype_that_repeats_is_a_list() {
    attributes_of(
        "p",
        r#"<attDef ident="pair"><datatype minOccurs="2" maxOccurs="2"><dataRef key="teidata.count"/></datatype></attDef>
        <attDef ident="words"><datatype maxOccurs="unbounded"><rng:text/></datatype></attDef>
        <attDef ident="flags"><datatype maxOccurs="unbounded"><dataRef key="teidata.word"/></datatype>
          <valList type="closed"><valItem ident="a"/><valItem ident="b"/></valList></attDef>"#,
    )
    .verdicts(&["<p pair='1 2' words='a b' flags='b a'/>"], &["<p pair='1'/>", "<p pair='1 2 3'/>", "<p flags='a c'/>"]);
}

#[test]
fn only_a_closed_list_refuses_other_values() {
    let listed = |openness| {
        attributes_of(
            "p",
            &format!(
                r#"<attDef ident="size"><datatype><dataRef key="teidata.count"/></datatype>
                  <valList type="{openness}"><valItem ident="big"/></valList></attDef>"#
            ),
        )
    };
    listed("closed").verdicts(&["<p size='big'/>"], &["<p size='1'/>"]);
    listed("semi").verdicts(
        &["<p size='big'/>", "<p size='1'/>"],
        &["<p size='small'/>"],
    );
    listed("open").verdicts(&["<p size='1'/>"], &["<p size='big'/>"]);
}

#[test]
fn value_lists_combine_by_their_modes() {
    let rend = |list| {
        attributes_of(
            "hi",
            &format!(r#"<attDef ident="rend" mode="change">{list}</attDef>"#),
        )
    };
    let (italic, bold, red) = ("<hi rend='it'/>", "<hi rend='bold'/>", "<hi rend='red'/>");
    rend(r#"<valList mode="change"><valItem ident="red"/><valItem ident="it" mode="delete"/></valList>"#).verdicts(&[bold, red], &[italic]);
    rend(r#"<valList mode="replace" type="closed"><valItem ident="red"/></valList>"#)
        .verdicts(&[red], &[bold]);
    rend(r#"<valList mode="add" type="closed"><valItem ident="red"/></valList>"#)
        .verdicts(&[red], &[bold]);
    rend(r#"<valList mode="delete"/>"#).verdicts(&[red], &["<hi rend='two words'/>"]);

    let without_mode = rend(r#"<valList type="closed"><valItem ident="red"/></valList>"#);
    without_mode.verdicts(&[bold], &[red]);
    assert!(without_mode.warnings[0].contains("without @mode has no effect"));
}
