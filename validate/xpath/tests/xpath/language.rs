//! Values and errors.

use corpus_xml::Limits;
use corpus_xpath::{ErrorKind, variable_references};

use crate::{LETTER, context, document, evaluate, select};

fn check(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(evaluate(text).as_deref(), Ok(*expected), "{text}");
    }
}

#[test]
fn paths() {
    check(&[
        ("//tei:p/@n", "1|2"),
        ("//*:hi/ancestor::*[1]/@n", "1"),
        ("(//tei:hi/ancestor::*)[1]/name()", "TEI"),
        ("//tei:p[2]/preceding::node()[2]/name()", "hi"),
        ("//tei:p[1]/@n/following::text()", "One |two|three"),
        ("//@when/preceding-sibling::node()", ""),
        (
            "//(tei:hi | comment() | processing-instruction('pi'))",
            "draft|two|x",
        ),
        ("(//tei:p except //*[@when])/@xml:id", "a"),
        ("//Q{urn:tei}p[last()] ! string(@n)", "2"),
        ("id('b a')/@n", "1|2"),
        (
            "//tei:hi/lang('de'), document-uri(/)",
            "true|file:///letters/one.xml",
        ),
        (
            "//tei:p[@n = current()/*/*[2]/@n]/path()",
            "/Q{urn:tei}TEI[1]/Q{urn:tei}p[2]",
        ),
    ]);
}

#[test]
fn numbers_and_dates() {
    check(&[
        (
            "1 div 3, 10 div 4, 7 idiv 2, -7 mod 2",
            "0.333333333333333333|2.5|3|-1",
        ),
        (
            "1e6, 123456e0, 1e-7, -0e0, 1e0 div 0",
            "1.0E6|123456|1.0E-7|-0|INF",
        ),
        (
            "round(-2.5), round(2.5e0), round-half-to-even(2.345, 2), round(1250, -2)",
            "-2|3|2.34|1300",
        ),
        (
            "sum(//@n), avg((1, 2)), max((1, 2.5e0)), min(('b', 'a'))",
            "3|1.5|2.5|a",
        ),
        (
            "xs:date('2024-01-31') + xs:yearMonthDuration('P1M')",
            "2024-02-29",
        ),
        ("xs:date('1850-04-01') - xs:date(//@when)", "P5D"),
        (
            "//@when < xs:date('1900-01-01'), '1900-02-29' castable as xs:date",
            "true|false",
        ),
        (
            "format-date(xs:date(//@when), '[FNn], [D] [MNn,*-3] [Y0001]/[M01]/[Y01]')",
            "Wednesday, 27 Mar 1850/03/50",
        ),
        (
            "format-number(1234567.125, '#,##0.00'), format-number(7, '000'), format-number(9.96, '0.0')",
            "1,234,567.12|007|10.0",
        ),
        (
            "format-number(0.256, '0.#%'), format-number(-3, '0;(0)'), format-number(0.5, '#.#'), format-number(0, '#')",
            "25.6%|(3)|.5|0",
        ),
    ]);
}

#[test]
fn strings_and_sequences() {
    check(&[
        (r"tokenize(' a  b ', '\s+')", "|a|b|"),
        ("tokenize('a  b', ' '), tokenize(' c d ')", "a||b|c|d"),
        (r"replace('1850-03', '(\d+)-(\d+)', '$2/$1\$')", "03/1850$"),
        (
            r"matches('Ärger', '^ä\w+$', 'i'), matches('abab', '^(ab)\1$')",
            "true|true",
        ),
        (
            "substring('añbc', 2, 2), translate('abc', 'ab', 'x')",
            "ñb|xc",
        ),
        (
            "let $a := 'it''s' return ($a || 1) => upper-case()",
            "IT'S1",
        ),
        (
            "for $i in 1 to 3, $j in $i to 2 return $i * $j (: a (: nested :) comment :)",
            "1|2|4",
        ),
        (
            "distinct-values((2, 1, 2.0, '2')), sort((3, 1.5, 2e0))",
            "2|1|2|1.5|2|3",
        ),
        (
            "every $p in //tei:p satisfies $p/@n, deep-equal(//tei:p[1], //tei:p[2])",
            "true|false",
        ),
    ]);
}

#[test]
fn errors_have_the_w3c_code() {
    for (text, code) in [
        ("1 +", "XPST0003"),
        ("1 = 2 = 3", "XPST0003"),
        ("$missing", "XPST0008"),
        ("x:p", "XPST0081"),
        ("count()", "XPST0017"),
        ("string(//tei:p)", "XPTY0004"),
        ("xs:date('2024-02-30')", "FORG0001"),
        ("//tei:hi = 1", "FORG0001"),
        ("1 idiv 0", "FOAR0001"),
        ("matches('a', '(')", "FORX0002"),
        ("if (1, 2) then 1 else 2", "FORG0006"),
    ] {
        let error = evaluate(text).unwrap_err();
        assert_eq!(
            (&*error.code, error.kind),
            (code, ErrorKind::Invalid),
            "{text}"
        );
    }
    assert_eq!(evaluate("a[@b = ]").unwrap_err().offset, 7);
}

#[test]
fn the_namespace_axis() {
    let xml = r#"<a xmlns="urn:a" xmlns:p="urn:p"><z/><b xmlns="" xmlns:q="urn:q" n="1"><c/></b><d/></a>"#;
    let document = document(xml);
    for (text, expected) in [
        ("//b/namespace::*/name()", "p|q|xml"),
        ("/*/namespace::*[not(name())]", "urn:a"),
        ("//c/namespace::q", "urn:q"),
        ("count(//namespace-node())", "15"),
        ("count(//@n/namespace::* | /namespace::*)", "0"),
        ("//b/namespace::p is //c/../namespace::p", "true"),
        ("//b/namespace::p is //c/namespace::p", "false"),
        (
            "(//c | //@n | //b/namespace::q | /*/namespace::p | //b)/name()",
            "p|b|q|n|c",
        ),
        ("//b/namespace::q/ancestor::*/name()", "a|b"),
        ("//b/namespace::q/following::node()/name()", "c|d"),
        ("//b/namespace::q/preceding::node()/name()", "z"),
        (
            "count(//b/namespace::q/(node() | @* | following-sibling::node() | preceding-sibling::node()))",
            "0",
        ),
        (
            "outermost((//b/namespace::q, //b, /*/namespace::p))/name()",
            "p|b",
        ),
        (
            "count(distinct-values((//* | //namespace::*)/generate-id()))",
            "20",
        ),
        (
            "//b/namespace::q/path()",
            "/Q{urn:a}a[1]/Q{}b[1]/namespace::q",
        ),
        ("data(//b/namespace::q) instance of xs:string", "true"),
    ] {
        let result = select(text, &document, &context(), &Limits::default());
        assert_eq!(result.as_deref(), Ok(expected), "{text}");
    }
}

#[test]
fn idref_finds_what_a_dtd_declares() {
    let xml = r#"<!DOCTYPE a [<!ATTLIST b one IDREF #IMPLIED many IDREFS #IMPLIED>]><a><b one="x" other="x"/><b many="y x"/><b one="xy"/></a>"#;
    let result = select(
        "idref('x')/name()",
        &document(xml),
        &context(),
        &Limits::default(),
    );
    assert_eq!(result.as_deref(), Ok("one|many"));
}

#[test]
fn what_is_left_out_is_refused_by_name() {
    for (text, name) in [
        ("map { 1: 2 }", "a map"),
        ("[1]", "an array"),
        ("count#1", "a function item"),
        ("collection()", "collection()"),
        ("normalise-space()", "the function normalise-space()"),
        ("compare('a', 'b', 'urn:german')", "the collation"),
        ("doc('other.xml')", "reading another file"),
    ] {
        let error = evaluate(text).unwrap_err();
        assert!(
            error.kind == ErrorKind::Unsupported && error.message.contains(name),
            "{text}: {error}"
        );
    }
}

#[test]
fn compatibility_with_xpath_1() {
    let text = "string(//tei:p), //@n + 1, '10' > '9', //tei:hi = 1, //tei:none = false(), contains(123, 2)";
    let result = select(
        text,
        &document(LETTER),
        &context().with_compatibility(true),
        &Limits::default(),
    );
    assert_eq!(result.unwrap(), "One two|2|true|false|true|true");
}

#[test]
fn variables_in_strings_and_comments_are_not_references() {
    assert_eq!(
        variable_references("$a + '$b' (: $c :) + $ p:d"),
        ["a", "p:d"]
    );
}

#[test]
fn an_unknown_function_suggests_the_nearest() {
    for (text, meant) in [
        ("1 + normalise-space()", Some("normalize-space()")),
        ("fn:cuont(a)", Some("fn:count()")),
        ("xs:cuont(a)", None),
        ("count()", None),
    ] {
        let compiled = corpus_xpath::Program::default().compile(text, &Default::default());
        let suggestion = compiled.err().unwrap().suggestion(text);
        assert_eq!(
            suggestion.map(|suggestion| suggestion.text).as_deref(),
            meant,
            "{text}"
        );
    }
}
