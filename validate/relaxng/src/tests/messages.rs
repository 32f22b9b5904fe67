use corpus_finding::Finding;

use super::*;

/// The one finding in a document.
fn finding(document: &str) -> Finding {
    let mut findings = check(&mut validator(EDITION), document);
    assert_eq!(findings.len(), 1, "{document}: {findings:#?}");
    findings.remove(0)
}

#[test]
fn each_mistake_has_its_code_and_words() {
    let in_body = [
        (
            "<l><persname/></l>",
            "element-not-allowed",
            "<persname> is not allowed in <l>; did you mean <persName>?",
        ),
        (
            "<l><p/></l>",
            "element-not-allowed",
            "<p> is not allowed in <l>; expected <date>, <lb>, <persName>, <ptr>, text or the end of <l>",
        ),
        (
            "<p/><head/>",
            "element-not-allowed",
            "<head> is not allowed after <p> in <body>; move it further up or remove it",
        ),
        (
            "<head/><head/><p/>",
            "element-not-allowed",
            "<head> is not allowed again in <body>; remove it, or merge it with the one before",
        ),
        (
            "<p xmlns='urn:x'/>",
            "element-not-allowed",
            "<p> is not allowed in <body>; it is in the namespace urn:x, but must be in none",
        ),
        (
            "<p/><table/>",
            "element-not-allowed",
            "<table> is not allowed in <body>; the schema has no such element; expected <l>, <p> or the end of <body>",
        ),
        (
            "",
            "missing-element",
            "<body> is incomplete; add <l> or <p>",
        ),
        (
            "<p/> a\n <!-- --> b",
            "text-not-allowed",
            "the text \"a\" is not allowed in <body>; put it in an element such as <p>, or remove it",
        ),
        (
            "<p id='a'/>",
            "attribute-not-allowed",
            "@id is not allowed on <p>; did you mean @xml:id?",
        ),
        (
            "<p><ptr taget='a'/></p>",
            "attribute-not-allowed",
            "@taget is not allowed on <ptr>; did you mean @target?",
        ),
        (
            "<p><date when='1850' notBefore='1850-01-01'/></p>",
            "attribute-not-allowed",
            "@notBefore is not allowed on <date>; it cannot be used together with an attribute before it, so remove one of the two",
        ),
        (
            "<p><ptr/></p>",
            "missing-attribute",
            "<ptr> lacks a required attribute; add @target",
        ),
        (
            "<p><date when='1900-02-30'/></p>",
            "invalid-value",
            "@when=\"1900-02-30\" on <date> is not a date: February has no day 30",
        ),
        (
            "<p><date when='850'/></p>",
            "invalid-value",
            "@when=\"850\" on <date> is not a date: a year needs four digits, as in 0850",
        ),
        (
            "<p><date when='3/1850'/></p>",
            "invalid-value",
            "@when=\"3/1850\" on <date> is not a date; write it like 1850, 1850-03 or 1850-03-27",
        ),
        (
            "<p><persName cert='hihg'/></p>",
            "invalid-value",
            "@cert=\"hihg\" on <persName> is not allowed; did you mean \"high\"?",
        ),
        (
            "<p><persName cert='maybe'/></p>",
            "invalid-value",
            "@cert=\"maybe\" on <persName> is not allowed; expected \"high\" or \"low\"",
        ),
        (
            "<p n='1 a'/>",
            "invalid-value",
            "@n=\"1 a\" on <p> is not allowed: it must be one word without spaces",
        ),
        (
            "<p xml:id='1a'/>",
            "invalid-value",
            "@xml:id=\"1a\" on <p> is not an identifier: it must not start with \"1\"",
        ),
        (
            "<p><ptr target='#a #b#c'/></p>",
            "invalid-value",
            "\"#b#c\" in @target on <ptr> is not a URI: it has more than one \"#\"",
        ),
        (
            "<p><ptr target=''/></p>",
            "invalid-value",
            "@target on <ptr> is empty; expected a URI",
        ),
    ];
    let in_header = [
        (
            "",
            "missing-element",
            "<header> is incomplete; add <title> and <source>",
        ),
        (
            "<source/>",
            "element-not-allowed",
            "<source> is not allowed yet in <header>; <title> must come before it",
        ),
        (
            "<title/><source/><year>MDC</year>",
            "invalid-value",
            "the text \"MDC\" in <year> is not a year; write it like 1850",
        ),
    ];
    let documents = in_body.map(|(body, code, message)| (with_body(body), code, message));
    for (document, code, message) in documents
        .into_iter()
        .chain(in_header.map(|(header, code, message)| (with_header(header), code, message)))
    {
        let finding = finding(&document);
        assert_eq!(
            (finding.code().name(), finding.full_message().as_ref()),
            (format!("relaxng/{code}").as_str(), message)
        );
        assert!(finding.node.is_some());
    }
}

#[test]
fn hints_give_glosses_and_homes() {
    let hint = |body| finding(&with_body(body)).hint.unwrap();
    assert_eq!(
        hint("<p><persName cert='x'/></p>"),
        "The schema lists these values:\n  high: beyond doubt\n  low: a guess"
    );
    assert_eq!(
        hint("<p/><date/>"),
        "<date> is allowed here inside <l> or <p>."
    );
    assert_eq!(hint("<p><title/></p>"), "<title> belongs in <header>.");
}

#[test]
fn findings_point_at_the_fault() {
    let place = |body| finding(&with_body(body)).place;
    let places = [
        "\n<p\n  rend='x'/>",
        "\n\n ",
        "<p/>\n\n   stray",
        "\n <p><ptr\n/></p>",
    ];
    let places = places.map(place).map(|place| (place.line, place.column));
    assert_eq!(places, [(3, 3), (3, 2), (3, 4), (2, 5)]);
}

#[test]
fn the_cause_ignores_what_was_expected() {
    let (first, later) = (
        finding(&with_body("<table/><p/>")),
        finding(&with_body("<p/><table/>")),
    );
    assert_ne!(first.message, later.message);
    assert_eq!(first.cause, later.cause);
    assert_ne!(first.cause, finding(&with_body("<p><table/></p>")).cause);
}

#[test]
fn what_must_come_first_is_what_bars_the_way() {
    let schema =
        "element a { (element label { empty }, element item { empty })*, element end { empty } }";
    assert_eq!(
        messages(schema, "<a><item/><end/></a>"),
        ["<item> is not allowed yet in <a>; <label> must come before it"]
    );
}

#[test]
fn an_element_that_nothing_satisfies_is_not_offered() {
    let schema = "element a { element b { notAllowed } | element c { empty } }";
    assert_eq!(
        messages(schema, "<a><b/><c/></a>"),
        ["<b> is not allowed anywhere; no content can satisfy the schema's definition of it"]
    );
    assert_eq!(
        messages(schema, "<a>x<c/></a>"),
        ["the text \"x\" is not allowed in <a>; expected <c>"]
    );
}

#[test]
fn text_that_fits_is_not_blamed_for_a_missing_element() {
    let schema = "element a { xsd:int | (text, element b { empty }) }";
    assert_eq!(messages(schema, "<a>x</a>"), ["<a> is incomplete; add <b>"]);
}

#[test]
fn long_lists_are_cut_short() {
    let elements: Vec<_> = (0..300)
        .map(|number| format!("element e{number} {{ empty }}"))
        .collect();
    let schema = format!(
        "element a {{ {} | element p {{ text }} }}",
        elements.join("|")
    );
    assert_eq!(
        messages(&schema, "<a/>"),
        ["<a> is incomplete; add <p>, <e0>, <e1>, <e10>, <e100>, <e101>, <e102> or 294 others"]
    );
}

#[test]
fn names_have_the_prefixes_of_the_document() {
    let schema = "default namespace = 'urn:t' element a { element b { empty } }";
    assert_eq!(
        messages(schema, "<t:a xmlns:t='urn:t'/>"),
        ["<t:a> is incomplete; add <t:b>"]
    );
    let bare =
        "<a> is not allowed as the root element; it has no namespace, so give it xmlns=\"urn:t\"";
    assert_eq!(messages(schema, "<a><b/></a>"), [bare]);
}

#[test]
fn identifiers_are_unique_and_found() {
    let schema = "element a { element b { attribute xml:id { xsd:ID }?, attribute id { xsd:ID }?, attribute to { xsd:IDREFS }? }* }";
    assert_eq!(
        messages(
            schema,
            "<a><b to='x y' xml:id='z'/><b xml:id='z'/>\n<b id='x'/><b xml:id=' x '/></a>"
        ),
        [
            "the identifier \"x\" is already used on line 2; change one of them",
            "@to refers to \"y\", but no element has that identifier"
        ]
    );
}

#[test]
fn a_phrase_between_paragraphs_is_sent_into_one() {
    let blocks: String = (1..=9)
        .map(|n| format!(" | element b{n} {{ empty }}"))
        .collect();
    let schema = format!(
        "element div {{ (element p {{ element hi {{ empty }}* }} | element list {{ element item {{ empty }} }}{blocks})* }}"
    );
    assert_eq!(
        messages(&schema, "<div><hi/><item/></div>"),
        [
            "<hi> is not allowed in <div>; put it in an element such as <p>, or remove it",
            "<item> is not allowed in <div>; move it elsewhere or remove it"
        ]
    );
}
