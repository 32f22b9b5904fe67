//! Wildcards beside elements that have identifiers.

use crate::support::{Customization, changing};

const OPEN_HEAD: &str =
    "<elementSpec ident='head' mode='change'><content><anyElement/></content></elementSpec>";
const AS_PARAGRAPH: &str = "<classes><memberOf key='model.pLike'/></classes>";

fn with_module(module: &str, others: &str) -> Customization {
    let text = changing(&format!(
        "<moduleRef url='x.rnc' prefix='x_'><content><rng:define name='model.pLike' combine='choice'><rng:ref name='x_sum'/></rng:define></content></moduleRef>{others}"
    ));
    Customization::new(
        &text,
        &[("x.rnc", &format!("namespace x = 'urn:x' {module}"))],
    )
}

#[test]
fn any_element_still_matches_an_element_that_has_an_identifier() {
    let own = |parts: &str| {
        Customization::changing(&format!(
            "{OPEN_HEAD}<dataSpec ident='id'><content><dataRef name='ID'/></content></dataSpec>{parts}"
        ))
    };
    for schema in [
        with_module(
            "sum = element x:sum { attribute id { xsd:ID }? }",
            OPEN_HEAD,
        ),
        with_module(
            "sum = element x:sum | x:product { common } common = attribute id { id }?, attribute to { xsd:IDREFS }? id = xsd:ID",
            OPEN_HEAD,
        ),
        with_module(
            "sum = grammar { start = element x:sum { parent id } } id = attribute id { xsd:ID }?",
            OPEN_HEAD,
        ),
        own(&format!(
            "<elementSpec ident='sum' ns='urn:x'>{AS_PARAGRAPH}<attList><attDef ident='id'><datatype><dataRef key='id'/></datatype></attDef></attList></elementSpec>"
        )),
        own(&format!(
            "<macroSpec ident='sum'>{AS_PARAGRAPH}<content><rng:element name='x:sum'><rng:attribute name='id'><rng:data type='ID'/></rng:attribute></rng:element></content></macroSpec>"
        )),
    ] {
        schema.verdicts(
            &[
                "<x:sum id='a'/>",
                "<head><x:sum id='a' more='b'><x:other id='1'><x:sum/></x:other></x:sum></head>",
            ],
            &[
                "<x:sum id='1'/>",
                "<x:sum id='a'/><x:sum id='a'/>",
                "<head><x:sum><p/></x:sum></head>",
            ],
        );
    }
}

#[test]
fn a_wildcard_of_a_module_still_matches_the_elements_of_the_tei() {
    with_module(
        "sum = element x:sum { any* } any = element * - x:* { attributes, (text | any)* } attributes = attribute * { text }*",
        "",
    )
    .verdicts(&["<x:sum><p xml:id='a' more='b'><y:a/></p></x:sum>"], &["<x:sum><x:a/></x:sum>"]);
}

#[test]
fn a_wildcard_for_a_namespace_is_split_too() {
    with_module(
        "sum = element x:sum { attribute id { xsd:ID }?, element x:* | other { attribute id { text }? }* }",
        "",
    )
    .verdicts(&["<x:sum><x:sum id='a'/><x:a id='1'/><other/></x:sum>"], &["<x:sum><x:sum n='a'/></x:sum>", "<x:sum><y:a/></x:sum>"]);
}
