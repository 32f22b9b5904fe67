use corpus_xml::NodeKind;

use super::*;
use crate::{Expected, ExpectedName};

/// What is expected before the instruction `<?here?>`. The same is asked of the parent's end if
/// nothing follows the instruction.
fn expected(schema: &str, text: &str) -> Expected {
    let document = Document::parse_str(text, "file:///document.xml").unwrap();
    let here = document
        .nodes()
        .find(|node| node.kind() == NodeKind::ProcessingInstruction)
        .unwrap();
    let (mut validator, parent) = (validator(schema), here.parent().unwrap());
    let expected = validator.expected_at(parent, Some(here), &Limits::default());
    if here.next_sibling().is_none() {
        assert_eq!(
            validator.expected_at(parent, None, &Limits::default()),
            expected
        );
    }
    expected
}

/// `!` marks what is required, and `?` a name that has no prefix yet.
fn names(names: &[ExpectedName]) -> Vec<String> {
    let shown = names.iter().map(|name| {
        let typed = name
            .qualified
            .clone()
            .unwrap_or_else(|| format!("?{}", name.local));
        if name.is_required { typed + "!" } else { typed }
    });
    shown.collect()
}

fn content(expected: &Expected) -> String {
    let mut words = names(&expected.elements);
    words.extend(expected.allows_other_elements.then(|| "*".to_owned()));
    words.extend(expected.allows_text.then(|| "#text".to_owned()));
    words.extend(expected.may_end.then(|| "#end".to_owned()));
    words.join(" ")
}

#[test]
fn the_content_that_may_follow() {
    for (text, allowed) in [
        ("<?here?><TEI/>".to_owned(), "TEI!"),
        ("<wrong/><?here?>".to_owned(), "#end"),
        ("<TEI><?here?></TEI>".to_owned(), "header!"),
        (with_header("<title/><?here?><source/>"), "author source!"),
        (with_header("<title/><source/><?here?>"), "year #end"),
        (with_body("<?here?><p/>"), "head l p"),
        (
            with_body("<p/><p>a<?here?></p>"),
            "date lb persName ptr #text #end",
        ),
        (with_body("<p><lb><?here?></lb></p>"), "#end"),
        (
            with_header("<title/><source/><year><?here?>1850</year>"),
            "#text",
        ),
        (
            with_header("<title/><source/><year>1850<?here?></year>"),
            "#text #end",
        ),
    ] {
        let expected = expected(EDITION, &text);
        assert_eq!(
            (expected.is_known, content(&expected).as_str()),
            (true, allowed),
            "{text}"
        );
    }
}

#[test]
fn earlier_errors_are_passed_over() {
    for (text, allowed) in [
        (
            "<TEI><header/><body>x<p rend=''><q/></p><?here?></body></TEI>".to_owned(),
            "l p #end",
        ),
        (with_header("<titel/><?here?>"), "author source! title"),
        (
            with_body("<table><header><?here?></header></table>"),
            "title!",
        ),
    ] {
        assert_eq!(content(&expected(EDITION, &text)), allowed, "{text}");
    }
    assert_eq!(
        expected(EDITION, &with_body("<table><?here?></table>")),
        Expected::default()
    );
}

#[test]
fn the_attributes_that_are_left() {
    for (body, left) in [
        ("<p><?here?></p>", "xml:id n"),
        ("<p n='a b'><lb/><?here?></p>", "xml:id"),
        ("<p><ptr><?here?></ptr></p>", "target!"),
        ("<p><date><?here?></date></p>", "notBefore when"),
        ("<p><date when='1850'><?here?></date></p>", ""),
    ] {
        assert_eq!(
            names(&expected(EDITION, &with_body(body)).attributes).join(" "),
            left,
            "{body}"
        );
    }
}

#[test]
fn prefixes_wildcards_and_competing_definitions() {
    let schema = "namespace o = 'urn:o' namespace w = 'urn:w'
        element a { attribute w:* { text }*, (element o:b { empty } | element w:* { empty })* }";
    let bound = expected(schema, "<a xmlns:x='urn:o'><?here?></a>");
    assert_eq!(
        (content(&bound).as_str(), bound.allows_other_attributes),
        ("x:b * #end", true)
    );
    assert_eq!(content(&expected(schema, "<a><?here?></a>")), "?b * #end");
    let schema = "element a { (element b { element x { empty } }, element y { empty }) | element b { empty } }";
    assert_eq!(
        content(&expected(schema, "<a><b><?here?></b></a>")),
        "x #end"
    );
    assert_eq!(
        content(&expected(schema, "<a><b><x/></b><?here?></a>")),
        "y!"
    );
}

#[test]
fn a_place_that_does_not_exist_or_lies_past_a_limit_is_not_known() {
    let document = Document::parse_str(&with_body("<q/><q/><p/>"), "file:///a.xml").unwrap();
    let (root, last) = (
        document.root_element().unwrap(),
        document.nodes().next_back().unwrap(),
    );
    let (mut validator, limits) = (validator(EDITION), Limits::default());
    assert!(validator.expected_at(last, None, &limits).is_known);
    assert!(!validator.expected_at(root, Some(last), &limits).is_known);
    let limits = Limits {
        findings_per_file: 1,
        ..limits
    };
    assert!(!validator.expected_at(last, None, &limits).is_known);
}
