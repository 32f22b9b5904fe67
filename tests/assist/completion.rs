//! What is offered, and what it writes.

use super::*;

const PHRASES: &str = "choice date hi lb note persName ptr";

/// `!` marks what is required.
fn labels(completions: &Completions) -> String {
    let each = completions
        .items
        .iter()
        .map(|item| format!("{}{}", item.label, if item.is_required { "!" } else { "" }));
    Vec::from_iter(each).join(" ")
}

#[test]
fn only_what_the_grammar_allows_is_offered() {
    let checker = checker(&[]);
    for (body, offered) in [
        ("|", "div p"),
        ("<|", "div p"),
        ("<p>é𝄞 |</p>", PHRASES),
        ("<p>a <|</p>", PHRASES),
        ("<p>a <pers|b c</p>", PHRASES),
        ("<p>a <p|</p>", PHRASES),
        ("<p><h|i>a</hi></p>", "choice date hi lb persName ptr"),
        ("<div><|<p/></div>", "p! head"),
        ("<div><head/>\n<|\n</div>", "p!"),
        ("<p><choice><sic/>|</choice></p>", "corr!"),
        ("<bogus/><p x='1'>&nbsp; & </b></p><div>|</div>", "p! head"),
        ("<p><persName |</p>", "key! cert type"),
        ("<p><persName\n   ke|</p>", "key! cert type"),
        ("<p><persName | key='a'>b</persName></p>", "cert type"),
        ("<p><persName ce|rt='low' key='a'/></p>", "cert type"),
        ("<p><date |/></p>", "exact from when"),
        ("<p><date | when='2000-01-01'/></p>", "exact"),
        ("<p><persName cert='|'/></p>", "high low a&b"),
        ("<p><persName cert=\"hi|</p>", "high low a&b"),
        (
            "<p><persName cert=\"| key=\"a\">b</persName></p>",
            "high low a&b",
        ),
        ("<p><persName type='|'/></p>", "birth pen"),
        ("<p><date exact='|'/></p>", "true false"),
        ("<p><hi rend='bold |'/></p>", "italic bold"),
        ("<p><hi at='top |'/></p>", "left right"),
        ("<p id='a'/><p same='|'/><p id='b'/>", "a b"),
        ("<p><hi>a</|</p>", "/hi!"),
        ("<p><persName key='a'>b|</p>", "/persName!"),
        ("<p><persName key='a'>b<|</p>", "/persName!"),
        ("<p><!-- | --></p>", ""),
        ("<p><!-- |</p>", ""),
        ("<p><![CDATA[ > | ]]></p>", ""),
        ("<p xmlns:x='a |'/>", ""),
        ("<bogus>|</bogus>", ""),
    ] {
        assert_eq!(
            labels(&completions(&checker, &document(body), None)),
            offered,
            "{body}"
        );
    }
    let state = document("<p/>").replace("<title/>", "<title/><state>|</state>");
    assert_eq!(labels(&completions(&checker, &state, None)), "draft done");
    for start in ["|", "<|", "<T|"] {
        let root = format!("<?xml-model href='../s.rnc'?>\n{start}");
        assert_eq!(
            labels(&completions(&checker, &root, None)),
            "TEI!",
            "{start}"
        );
    }
}

#[test]
fn an_item_writes_what_is_missing_and_keeps_the_text() {
    let checker = checker(&[]);
    for (body, label, result) in [
        (
            "<p>a <pers|Horace</p>",
            "persName",
            r#"<p>a <persName key="$1">$2</persName>Horace</p>"#,
        ),
        ("<p id='a'>|</p>", "ptr", "<p id='a'><ptr target='$0'/></p>"),
        ("<p><|></p>", "lb", "<p><lb/></p>"),
        ("<p><l|></p>", "lb", "<p><lb/></p>"),
        ("<p><h|i>a</hi></p>", "date", "<p><date>a</date></p>"),
        (
            "<p>|</p>",
            "note",
            r#"<p><note xmlns="urn:music">$0</note></p>"#,
        ),
        (
            "<p xmlns:u='urn:music'>|</p>",
            "u:note",
            "<p xmlns:u='urn:music'><u:note>$0</u:note></p>",
        ),
        (
            "<p |/>",
            "key",
            r#"<p ns1:key="$0" xmlns:ns1="urn:music"/>"#,
        ),
        ("<p sa|/>", "same", r#"<p same="$0"/>"#),
        ("<p |id='a'/>", "same", "<p same='$0' id='a'/>"),
        ("<p i|d='a'/>", "same", "<p same='a'/>"),
        (
            "<p><persName cert='h|x'/></p>",
            "a&b",
            "<p><persName cert='a&amp;b'/></p>",
        ),
        (
            "<p><persName cert='h| words</p>",
            "high",
            "<p><persName cert='high' words</p>",
        ),
        (
            "<p><persName cert=|/></p>",
            "low",
            r#"<p><persName cert="low"/></p>"#,
        ),
        (
            "<p><hi rend='bold i|t bold'/></p>",
            "italic",
            "<p><hi rend='bold italic bold'/></p>",
        ),
        ("<p><hi>a</|b</p>", "/hi", "<p><hi>a</hi>b</p>"),
        ("<p><hi>a</h|x></p>", "/hi", "<p><hi>a</hi></p>"),
        ("<p><hi>a|</p>", "/hi", "<p><hi>a</hi></p>"),
    ] {
        let offer = completions(&checker, &document(body), None);
        let item = offer
            .items
            .iter()
            .find(|item| item.label == label)
            .expect(body);
        let (snippet, text) = (item.text.snippet(), document(body).replace('|', ""));
        let other = item
            .other_edit
            .iter()
            .map(|edit| (edit.range, edit.text.as_str()));
        assert_eq!(
            replaced(&text, other.chain([(offer.range, snippet.as_str())])),
            document(result)
        );
    }
}

#[test]
fn each_of_several_grammars_must_allow_it() {
    let narrow = r#"default namespace t = "http://www.tei-c.org/ns/1.0"
        start = any
        any = element * - (hi | date | persName) { attribute * { text }*, (text | any | name)* }
        name = element persName { attribute key { "horace" }, attribute cert { "low" | "none" }, text }"#;
    let checker = checker(&[("narrow.rnc", narrow)]);
    for (body, offered) in [
        ("<p>|</p>", "choice lb note persName ptr"),
        ("<p><persName |</p>", "cert! key!"),
        ("<p><persName cert='|</p>", "low"),
        ("<p><persName key='|</p>", "horace"),
    ] {
        let text = format!("<?xml-model href='../narrow.rnc'?>{}", document(body));
        assert_eq!(
            labels(&completions(&checker, &text, None)),
            offered,
            "{body}"
        );
    }
}

#[test]
fn a_fragment_is_completed_through_its_host() {
    let host = document("<div xmlns:m='urn:music'><p/><xi:include href='a.xml'/></div>");
    let checker = checker(&[("texts/host.xml", &host), (PATH, "<saved/>")]);
    for (fragment, offered) in [
        (
            "<div xmlns='http://www.tei-c.org/ns/1.0'><|</div>",
            "p! head",
        ),
        (
            "<p xmlns='http://www.tei-c.org/ns/1.0'><date when='2000-01-01' |",
            "exact",
        ),
        ("<|", "div p"),
        ("<p xmlns='http://www.tei-c.org/ns/1.0'>|</p>", PHRASES),
    ] {
        assert_eq!(
            labels(&completions(&checker, fragment, Some("texts/host.xml"))),
            offered,
            "{fragment}"
        );
    }
}

#[test]
fn what_an_include_brings_counts() {
    let checker = checker(&[(
        "texts/head.xml",
        "<head xmlns='http://www.tei-c.org/ns/1.0'/>",
    )]);
    for (body, offered) in [
        ("<div><xi:include href='head.xml'/>|</div>", "p!"),
        ("<div>|<xi:include href='head.xml'/></div>", "p! head"),
        ("<xi:include href='missing.xml'/><div><|</div>", "p! head"),
    ] {
        assert_eq!(
            labels(&completions(&checker, &document(body), None)),
            offered,
            "{body}"
        );
    }
}

#[test]
fn an_odd_gives_its_descriptions_and_sample_values() {
    let odd = r#"<TEI xmlns="http://www.tei-c.org/ns/1.0"><text><body><schemaSpec ident="s" start="doc" source="empty.odd">
      <elementSpec ident="doc" mode="add"><content><textNode/></content><attList><attDef ident="kind"><desc>its kind</desc>
        <valList type="open"><valItem ident="letter"/><valItem ident="poem"/></valList>
      </attDef></attList></elementSpec></schemaSpec></body></text></TEI>"#;
    let empty = r#"<TEI xmlns="http://www.tei-c.org/ns/1.0"><moduleSpec ident="none"/></TEI>"#;
    let checker = checker(&[("s.odd", odd), ("empty.odd", empty)]);
    let start = "<?xml-model href='../s.odd' type='application/tei+xml'?><doc xmlns='http://www.tei-c.org/ns/1.0'";
    let attributes = completions(&checker, &format!("{start} |"), None);
    assert!(
        attributes.items[0]
            .description
            .as_ref()
            .unwrap()
            .starts_with("its kind")
    );
    assert_eq!(
        labels(&completions(&checker, &format!("{start} kind='|"), None)),
        "letter poem"
    );
}

#[test]
fn hover_describes_names_and_values() {
    let checker = checker(&[]);
    for (body, said) in [
        (
            "<p><pers|Name/></p>",
            "persName <persName>: a personal name [It must have @key.]",
        ),
        (
            "<persName></pers|Name>",
            "persName <persName>: a personal name []",
        ),
        (
            "<p><persName c|ert='x'/></p>",
            "cert @cert: how sure the editor is [Its value is one of: high, low, a&b.]",
        ),
        (
            "<p><date wh|en='x'/></p>",
            "when @when:  [Its value is a date.]",
        ),
        (
            "<p><persName cert='hi|gh'/></p>",
            "high cert=\"high\": beyond doubt []",
        ),
        (
            "<p><persName type='b|irth'/></p>",
            "birth type=\"birth\": given at birth []",
        ),
        ("<p>te|xt</p>", ""),
    ] {
        let (text, points) = unmarked(&document(body));
        let hover = Typed::new(&checker, PATH, &text, None)
            .hover(points[0])
            .map(|it| {
                let description = it.description.unwrap_or_default();
                format!(
                    "{} {}: {description} [{}]",
                    slice(&text, it.range),
                    it.title,
                    it.notes.join(" ")
                )
            });
        assert_eq!(hover.unwrap_or_default(), said);
    }
}
