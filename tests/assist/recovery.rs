//! Reading text that is not well-formed.

use corpus_finding::Code;
use corpus_xml::{Document, HalfTags, Limits, MemoryResolver, ParseOptions, Recovered, serialize};

use super::*;

const URI: &str = "file:///texts/a.xml";

fn with_options<T>(limits: &Limits, work: impl FnOnce(&ParseOptions<'_>) -> T) -> T {
    let resolver = MemoryResolver::default().with("file:///texts/part.xml", "<p>a <hi</p>");
    work(&ParseOptions {
        resolver: &resolver,
        limits,
        xinclude: true,
    })
}

/// Also checks the first fault against the strict parser.
fn recover(text: &str) -> Recovered {
    with_options(&Limits::default(), |options| {
        let recovered = Document::recover(text.as_bytes(), URI, options, HalfTags::Omit);
        match Document::parse(text.as_bytes(), URI, options) {
            Err(error) => assert_eq!(recovered.faults.first(), Some(&*error), "{text}"),
            Ok(document) => {
                assert_eq!(recovered.faults, [], "{text}");
                assert_eq!(
                    serialize(recovered.document.root()),
                    serialize(document.root())
                );
            }
        }
        recovered
    })
}

fn tree(recovered: &Recovered) -> String {
    let xml = serialize(recovered.document.root_element().unwrap());
    xml.replace([' ', '\n'], "").replace('"', "'")
}

#[test]
fn one_mistake_gives_one_fault_and_the_tree_that_was_meant() {
    let half_tags = [
        "<",
        "<pers",
        "<p",
        "<persName ",
        "<persName ke",
        "<persName key=",
        "<persName key=\"",
        "<persName key=\"ho",
        "<p n='1' ",
        "</",
        "</x>",
        "<!-- c",
        "<?",
        "<!",
        "<![CDATA[",
    ];
    for half in half_tags {
        let recovered = recover(&format!(
            "<d><p>a {half}\n<b n=\"1\">c</b></p><p/><!-- e --></d>"
        ));
        assert_eq!(
            (tree(&recovered).as_str(), recovered.faults.len()),
            ("<d><p>a<bn='1'>c</b></p><p/><!--e--></d>", 1),
            "{half}"
        );
    }
    for (text, meant) in [
        ("<p>a <hi>b</p>", "<p>a<hi>b</hi></p>"),
        ("<p><hi>a</hj>b</p>", "<p><hi>a</hi>b</p>"),
        ("<p><hi>a</p>b</p>", "<p><hi>a</hi>b</p>"),
        ("<p><hi>a</hi b</p>", "<p><hi>a</hi>b</p>"),
        ("<p><a><b>x</a></b></p>", "<p><a><b>x</b></a></p>"),
        ("<p><a ke n='1'>x</a></p>", "<p><an='1'>x</a></p>"),
        ("<p><a k='1 n='2'>x</a></p>", "<p><ak='1'n='2'>x</a></p>"),
        (
            "<p><a k='1>x</a><b n='2'/></p>",
            "<p><ak='1'>x</a><bn='2'/></p>",
        ),
        ("<p><a k=1/>x</p>", "<p><ak='1'/>x</p>"),
        ("<p><a k='1<2'/></p>", "<p><ak='1&lt;2'/></p>"),
        ("<p><a k='1&2'/></p>", "<p><ak='1&amp;2'/></p>"),
        ("<p><a n='1'<b/></a></p>", "<p><an='1'><b/></a></p>"),
        ("<p><aword more</a></p>", "<p><aword/></p>"),
        ("<p>a <xi:</p>", "<p>a</p>"),
        ("<d>\n <p><p>\n  a\n </p>\n</d>", "<d><p/><p>a</p></d>"),
        ("<p>a & b</p>", "<p>a&amp;b</p>"),
        ("<p><x:a>b</x:a></p>", "<p><x:a>b</x:a></p>"),
        ("<d><p>a</p>", "<d><p>a</p></d>"),
        ("x<?xml version='1.0'?><p/>", "<p/>"),
        (
            "<!DOCTYPE p [<!ENTITY e '<a/>' <!ENTITY f 'b'>]><p>&f;</p>",
            "<p>&amp;f;</p>",
        ),
        ("<d>\n <h>\n <p/>\n <p/>\n</d>", "<d><h></h><p/><p/></d>"),
        ("<d>\n<p>a\n<p>b</p>\n</d>", "<d><p>a</p><p>b</p></d>"),
        (
            "<t>\n <d>\n  <d>\n   <d>\n   <p/>\n  </d>\n </d>\n <d/>\n</t>",
            "<t><d><d><d></d><p/></d></d><d/></t>",
        ),
    ] {
        let recovered = recover(text);
        assert_eq!(
            (tree(&recovered).as_str(), recovered.faults.len()),
            (meant, 1),
            "{text}"
        );
    }
}

#[test]
fn later_faults_are_found_too() {
    let recovered = recover(&document(
        "<p>a <pers</p>\n<p>&</p>\n<p><hi></p>\n<xi:include href='part.xml'/>",
    ));
    let faults = recovered.faults.iter().map(|it| (it.place.line, it.code()));
    assert_eq!(
        Vec::from_iter(faults),
        [
            (4, Code::NotWellFormed),
            (5, Code::BareAmpersand),
            (6, Code::MismatchedTag),
            (1, Code::NotWellFormed)
        ]
    );
    assert!(recovered.is_checkable);
}

#[test]
fn unfinished_markup_neither_hides_findings_nor_adds_any() {
    let grammar = corpus_relaxng::Grammar::read(
        "file:///s.rnc",
        &MemoryResolver::default().with("file:///s.rnc", GRAMMAR),
        &Limits::default(),
    );
    let mut validator = corpus_relaxng::Validator::new(Arc::new(grammar.unwrap()));
    for typed in [
        "<p>a <pers <lb/></p>",
        "<div",
        "<div>",
        "<",
        "<p><persName ke>a</persName></p>",
        "<p><persName key='a' cert='hi>b</persName></p>",
        "<p><lb>a <hi/></p>",
        "<p><choice>a</p>",
        "<p><x:y/></p>",
        "<p x:y='1'/>",
        "<p><hi>a</ho></p>",
        "<p>a",
        "a <lb/></p>",
    ] {
        let recovered = recover(&document(&format!(
            "  <p bad='1'/>\n  {typed}\n  <p/><bogus/>"
        )));
        let mut findings = validator.check(&recovered.document, &Limits::default());
        findings.retain(|finding| !recovered.document.is_echo(finding));
        let found = Vec::from_iter(findings.iter().map(|it| (it.place.line, it.code())));
        assert_eq!(
            found,
            [(4, Code::AttributeNotAllowed), (6, Code::ElementNotAllowed)],
            "{typed}"
        );
    }
}

#[test]
fn limits_hold() {
    let limits = Limits {
        element_depth: 10,
        ..Limits::default()
    };
    for text in ["<a>&".repeat(11), format!("<a>{}</a>", "<".repeat(100_000))] {
        let recovered = with_options(&limits, |options| {
            Document::recover(text.as_bytes(), URI, options, HalfTags::Omit)
        });
        assert_eq!(
            (
                recovered.faults.last().unwrap().code(),
                recovered.is_checkable
            ),
            (Code::XmlLimit, false)
        );
    }
    let conflict = recover("<a>\n<<<<<<< ours\n<b/>\n=======\n<c/>\n>>>>>>> theirs\n</a>");
    assert_eq!((conflict.faults.len(), conflict.is_checkable), (1, false));
}

#[test]
fn no_damage_causes_a_panic_or_a_place_outside_the_text() {
    const PIECES: [&str; 26] = [
        "",
        "<",
        ">",
        "/>",
        "</",
        "&",
        ";",
        "'",
        "\"",
        "=",
        " ",
        "é",
        "\r\n",
        ":",
        "<!--",
        "-->",
        "<?",
        "<![CDATA[",
        "]]>",
        "<p",
        "<p>",
        "</p>",
        "</div>",
        " n='",
        "&e;",
        "\u{1}",
    ];
    let body = "<div>\n  <head>é &amp; &e;</head>\n  <p id='a' same=\"a\">𝄞 <persName key='k' cert=\"low\">b</persName><![CDATA[<]]></p>
  <div><p><hi rend='bold italic'><lb/></hi><!-- c --><choice><sic/></choice></p></div><xi:include href='part.xml'/>\n</div>";
    let doctype = "<!DOCTYPE TEI [<!ENTITY e '<lb/>é'><!ATTLIST lb n CDATA '1'>]>\n<TEI";
    let whole = format!(
        "<?xml version='1.0'?>{}",
        document(body).replace("<TEI", doctype)
    );
    let checker = checker(&[("texts/part.xml", "<p>a</p>")]);
    let mut random = fastrand::Rng::with_seed(16);
    for _ in 0..1500 {
        let mut characters: Vec<char> = whole.chars().collect();
        let mut last = 0;
        for _ in 0..random.usize(1..6) {
            last = random.usize(..characters.len());
            let end = characters.len().min(last + random.usize(..4));
            characters.splice(last..end, PIECES[random.usize(..PIECES.len())].chars());
        }
        let text = String::from_iter(&characters);
        let source = SourceText::new("", text.clone());
        let is_inside = |range| assert!(source.bytes(range).is_some(), "{range:?} in {text}");
        let recovered = recover(&text);
        for node in recovered
            .document
            .nodes()
            .filter(|it| *it.location().uri == *URI)
        {
            assert!(
                node.range().is_none_or(|bytes| text.get(bytes).is_some()),
                "{text}"
            );
            let _ = (node.subject_range(), node.value_range(), node.end_anchor());
        }
        let typed = Typed::new(&checker, PATH, &text, None);
        typed
            .outline()
            .iter()
            .for_each(|symbol| is_inside(symbol.range));
        typed.links().iter().for_each(|link| is_inside(link.range));
        let near = [last, last + 1, last + 3, random.usize(..characters.len())];
        let offsets = near.map(|count| characters.iter().take(count).map(|it| it.len_utf8()).sum());
        let points = offsets.map(|offset| source.point(offset));
        for point in points
            .into_iter()
            .filter(|point| source.offset(*point).is_some())
        {
            let range = typed.completions(point).range;
            assert!(
                range.start <= point && point <= range.end && range.start.line == range.end.line,
                "{point:?} in {text}"
            );
            typed
                .hover(point)
                .iter()
                .for_each(|hover| is_inside(hover.range));
            typed
                .paired_names(point)
                .into_iter()
                .flatten()
                .for_each(is_inside);
        }
        typed.wrappers(TextRange::new(points[0], points[3]));
    }
}
