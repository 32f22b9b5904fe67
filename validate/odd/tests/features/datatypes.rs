//! Restrictions on datatypes, and changes to their lists of values.

use crate::support::{Customization, changing, error, with_attributes, with_root_content};

const IGNORED: &str = "but the TEI Stylesheets ignore it";
const AMENDED: &str = "corpus applies these changes to the earlier values";
const SIZES: &str = r#"<dataSpec ident="size"><content><alternate><dataRef key="teidata.count"/>
    <valList><valItem ident="big"/><valItem ident="small"/></valList></alternate></content></dataSpec>"#;

fn root_of(content: &str, others: &str) -> Customization {
    Customization::changing(&(with_root_content(content) + others))
}

#[test]
fn a_restriction_on_a_key_holds_for_that_reference_alone() {
    let attributes = r#"<attDef ident="n" mode="change"><datatype><dataRef key="teidata.count" restriction="\d\d"/></datatype></attDef>
        <attDef ident="all"><datatype maxOccurs="unbounded"><dataRef key="teidata.count" restriction="\d"/></datatype></attDef>
        <attDef ident="free"><datatype><dataRef key="teidata.count"/></datatype></attDef>"#;
    Customization::changing(&with_attributes("p", attributes))
        .warns(&[])
        .verdicts(
            &["<p n='12' all='1 2' free='123'/>"],
            &["<p n='1'/>", "<p all='1 22'/>"],
        );
}

#[test]
fn a_restriction_joins_that_of_the_datatype() {
    root_of(r#"<dataRef key="teidata.word" restriction="a.*"/>"#, "")
        .warns(&[IGNORED])
        .verdicts(&["ab"], &["ba", "a b"]);
}

#[test]
fn a_restriction_reaches_through_all_that_a_datatype_is_made_of() {
    let restricted = r#"<dataRef key="size" restriction=".{3}"/>"#;
    root_of(restricted, SIZES).verdicts(&["big", "100"], &["small", "1", "abc"]);
    for content in [
        "<textNode/>",
        "<rng:text/>",
        "<rng:data type='NCName'/>",
        "<rng:ref name='teidata.word'/>",
        "<rng:choice><rng:value>big</rng:value><rng:value>small</rng:value></rng:choice>",
    ] {
        let datatype = format!("<dataSpec ident='size'><content>{content}</content></dataSpec>");
        root_of(restricted, &datatype).verdicts(&["big"], &["small"]);
    }
}

#[test]
fn a_facet_on_a_key_holds_for_the_types_that_have_it() {
    let facet = |name, value| {
        format!("<dataRef key='size'><dataFacet name='{name}' value='{value}'/></dataRef>")
    };
    root_of(&facet("maxInclusive", 5), SIZES)
        .warns(&[IGNORED, "not checked for listed values"])
        .verdicts(&["5", "small"], &["6"]);
    root_of(&facet("maxLength", 3), SIZES)
        .warns(&[IGNORED, "not checked for values of type nonNegativeInteger"])
        .verdicts(&["1000", "big"], &["small"]);
}

#[test]
fn a_broken_restriction_that_the_stylesheets_ignore_is_only_a_warning() {
    root_of(r#"<dataRef key="teidata.word" restriction="("/>"#, "")
        .warns(&["this restriction is not checked"])
        .verdicts(&["a"], &["a b"]);
}

#[test]
fn a_restricted_datatype_must_not_refer_to_itself() {
    let looping = r#"<dataSpec ident="loop"><content><alternate><dataRef key="loop"/><dataRef key="loop"/></alternate></content></dataSpec>"#;
    let odd = changing(&(with_root_content(r#"<dataRef key="loop" restriction="a"/>"#) + looping));
    assert_eq!(
        error(&odd, &[]),
        "2 schema/invalid: \"loop\" refers to itself"
    );
}

#[test]
fn datatypes_that_double_at_each_step_meet_the_limit() {
    let step = |n: usize| {
        format!(
            "<dataSpec ident='d{}'><content><alternate><dataRef key='d{n}'/><dataRef key='d{n}'/></alternate></content></dataSpec>",
            n - 1
        )
    };
    let steps: String = (1..60).map(step).collect();
    let odd = changing(&(with_root_content("<dataRef key='d0' restriction='a'/>") + &steps));
    assert!(error(&odd, &[]).contains("schema/limit"));
}

#[test]
fn a_change_to_listed_values_starts_from_the_earlier_ones() {
    let items = r#"<valItem ident="big" mode="delete"/><valItem ident="huge"/>"#;
    for change in [
        format!("<content><valList mode='change'>{items}</valList></content>"),
        format!("<content><valList>{items}</valList></content>"),
        format!("<valList mode='change'>{items}</valList>"),
        format!(
            "<content><alternate><valList mode='change'>{items}</valList><dataRef name='int'/></alternate></content>"
        ),
    ] {
        for kind in ["dataSpec", "macroSpec"] {
            let specs = format!("{SIZES}<dataSpec ident='size' mode='change'>{change}</dataSpec>");
            root_of("<macroRef key='size'/>", &specs.replace("dataSpec", kind))
                .warns(&[AMENDED])
                .verdicts(&["small", "huge", "1"], &["big"]);
        }
    }
}

#[test]
fn the_values_of_an_element_change_wherever_they_are_listed() {
    let list = |mode, items| format!("<valList type='closed' mode='{mode}'>{items}</valList>");
    let first = list("add", "<valItem ident='a'/><valItem ident='b'/>");
    let second = list("change", "<valItem ident='a' mode='delete'/>");
    let places = |list: &str| [list.to_owned(), format!("<content>{list}</content>")];
    for first in places(&first) {
        for second in places(&second) {
            Customization::changing(&format!(
                "{}<elementSpec ident='own'>{first}</elementSpec><elementSpec ident='own' mode='change'>{second}</elementSpec>",
                with_root_content("<elementRef key='own'/>")
            ))
            .warns(&[AMENDED])
            .verdicts(&["<own>b</own>"], &["<own>a</own>"]);
        }
    }
}

#[test]
fn a_new_model_ends_the_old_values_of_a_datatype() {
    let listed =
        "<dataSpec ident='size'><valList type='closed'><valItem ident='big'/></valList></dataSpec>";
    for model in [
        "<content><dataRef name='int'/></content>",
        "<dataRef name='int'/>",
    ] {
        let specs = format!("{listed}<dataSpec ident='size' mode='change'>{model}</dataSpec>");
        root_of("<dataRef key='size'/>", &specs).verdicts(&["1"], &["big"]);
    }
}

#[test]
fn a_sequence_of_datatypes_is_a_list() {
    let pair = r#"<sequence><dataRef key="teidata.count"/><dataRef name="boolean"/></sequence>"#;
    root_of(pair, "").verdicts(&["2 true"], &["2", "true 2"]);
    let specs = format!(
        "<dataSpec ident='pair'><content>{pair}</content></dataSpec><dataSpec ident='any'><content><textNode/></content></dataSpec>{}",
        with_attributes("p", "<attDef ident='pairs'><datatype maxOccurs='unbounded'><dataRef key='pair'/></datatype></attDef>
            <attDef ident='two'><datatype maxOccurs='2'><dataRef key='any'/></datatype></attDef>")
    );
    Customization::changing(&specs).verdicts(
        &["<p pairs='1 true 2 false' two='a b'/>"],
        &["<p pairs='1 true 2'/>", "<p two='a b c'/>"],
    );
}

#[test]
fn a_hyphen_is_written_as_jing_wants_it() {
    let schema = root_of(
        r#"<dataRef name="token" restriction="[-a-c-e\d-][^-][x-z-[y]]-"/>"#,
        "",
    );
    let escaped = r"[\-a-c\-e\d\-][^\-][x-z-[y]]-";
    schema
        .warns(&[escaped])
        .verdicts(&["-ax-", "bbz-"], &["dax-", "a-x-", "aay-"]);
    assert!(schema.rng_text.contains(escaped));
}
