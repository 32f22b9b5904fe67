use corpus_xml::ns;

use super::*;

fn count(document: &str) -> usize {
    messages(EDITION, document).len()
}

#[test]
fn one_mistake_is_one_finding() {
    for header in [
        "<titel>a <b>b</b></titel><source/>",
        "<source/><title/>",
        "<author/><author/><source/><title/>",
        "<title/><year>1850</year><source/>",
        "<title/><source/><author/><author/><author/>",
        "<title/><source/><year>18<lb/>50</year>",
    ] {
        assert_eq!(
            count(&with_header(header)),
            1,
            "{:#?}",
            messages(EDITION, &with_header(header))
        );
    }
}

#[test]
fn independent_mistakes_are_all_found() {
    let body = "<p n='' x='1'><ptr/><foo/><foo/></p>stray<div><date when='x'/></div><l><p><lb>x</lb></p></l>";
    assert_eq!(count(&with_body(body)), 10);
}

#[test]
fn a_wildcard_elsewhere_does_not_judge_an_unknown_element() {
    let schema = "element a { element b { element * - (a | b) { empty } }? }";
    assert_eq!(
        messages(schema, "<a><unknown x='1'>text</unknown></a>").len(),
        1
    );
}

#[test]
fn competing_definitions_decide_what_follows() {
    let schema = "start = element a { (one, element x { empty }) | (two, element y { empty }) }
        one = element b { attribute n { '1' }?, one?, element c { empty }? }
        two = element b { attribute n { '2' }?, two?, element d { empty }? }";
    for (content, errors) in [
        ("<b/><x/>", 0),
        ("<b><b><b><d/></b></b></b><y/>", 0),
        ("<b><b n='1'/></b><x/>", 0),
        ("<b><b n='1'/></b><x/><y/>", 1),
        ("<b><b n='3'/></b><y/>", 1),
        ("<b><b><e/></b></b><x/>", 1),
    ] {
        assert_eq!(
            messages(schema, &format!("<a>{content}</a>")).len(),
            errors,
            "{content}"
        );
    }
    assert!(!messages(schema, "<a><b><b n='1'/></b><y/></a>").is_empty());
}

#[test]
fn findings_do_not_depend_on_earlier_documents() {
    let parts = [
        "<p>",
        "<l n=''>",
        "<head>",
        "<date when='1'>",
        "<header>",
        "<source>",
        "<title>",
        "<ptr>",
        "<year>",
    ];
    let mut seed = 1u64;
    let mut pick = || {
        seed = seed
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        let tag = parts[(seed >> 33) as usize % parts.len()];
        (tag, tag[1..].split([' ', '>']).next().unwrap())
    };
    let grammar = Arc::new(load(EDITION).unwrap());
    let mut seasoned = Validator::new(grammar.clone());
    for _ in 0..300 {
        let mut element = |inside: &str| {
            let (tag, name) = pick();
            format!("{tag}{inside}</{name}>")
        };
        let inside = element("x") + &element("");
        let document = with_body(&(element(&inside) + &element("")));
        assert_eq!(
            check(&mut seasoned, &document),
            check(&mut Validator::new(grammar.clone()), &document)
        );
    }
}

#[test]
fn examples_are_checked_against_any_definition() {
    let mut validator = validator(&format!("default namespace = '{}' {EDITION}", ns::TEI));
    let mut count = |example: &str, feasible| {
        let text = format!("<egXML xmlns='{}'>{example}</egXML>", ns::TEI_EXAMPLES);
        let document = Document::parse_str(&text, "file:///odd.xml").unwrap();
        let element = document.root_element().unwrap().first_child().unwrap();
        validator
            .check_example(element, &Limits::default(), feasible)
            .len()
    };
    for (example, as_valid, as_feasible) in [
        ("<l><persName/></l><unknown/>", 0, 0),
        ("<header><author/><year/></header>", 3, 0),
        ("<ptr/>", 1, 0),
        ("<date when='x'/>", 1, 1),
        ("<header><title/><source/><title/></header>", 1, 1),
        ("<unknown/>", 1, 1),
    ] {
        assert_eq!(
            (count(example, false), count(example, true)),
            (as_valid, as_feasible),
            "{example}"
        );
    }
}

#[test]
fn a_value_that_was_valid_before_is_judged_by_its_own_place_and_type() {
    let mut validator = validator(
        "start = element a { attribute name { xsd:QName }?, attribute n { xsd:integer }?, attribute id { xsd:NCName }? }",
    );
    for (document, errors) in [
        ("<a xmlns:x='urn:x' name='x:b' n='1'/>", 0),
        ("<a name='x:b'/>", 1),
        ("<a id='1'/>", 1),
        ("<a id='1'/>", 1),
    ] {
        assert_eq!(check(&mut validator, document).len(), errors, "{document}");
    }
}
