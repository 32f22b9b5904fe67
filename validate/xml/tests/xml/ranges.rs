//! What findings underline, suggest and fix.

use corpus_finding::TextRange;
use corpus_xml::{SourceText, check_ids, check_nfc, token_ranges};

use super::*;

fn underlined(text: &str, range: TextRange) -> String {
    SourceText::new(URI, text.to_owned())
        .slice(range)
        .unwrap()
        .to_owned()
}

#[test]
fn a_fault_of_syntax_underlines_its_token() {
    for (text, token) in [
        ("<a>𝄞\r\né R&D</a>", "&"),
        ("<a>&amp b</a>", "&amp"),
        ("<a n='é&nbsp;x'/>", "&nbsp;"),
        ("<a>&#0;</a>", "&#0;"),
        ("<a>x\u{1}y</a>", "\u{1}"),
        ("<a>1 <2</a>", "<"),
        ("<a n='<b'/>", "<"),
        ("<a><b></c\u{301}·d></a>", "c\u{301}·d"),
        ("<a n='1' n='2'/>", "n"),
        ("<a><tei:p/></a>", "tei"),
        ("<a xlink:href=''/>", "xlink"),
        ("<!DOCTYPE a [<!ATTLIST a x:n CDATA '1'>]><a/>", "a"),
        ("<a>x]]>y</a>", "]]>"),
        ("<a><!-- x --y --></a>", "--"),
        ("<a><!--x</a>", "<!--"),
        ("<a><![CDATA[x</a>", "<![CDATA["),
        ("<a <b/>", "<"),
        ("<a><b>é\r\n", "é"),
        ("<a/> some text \n", "some text"),
        ("<?xml version='2'?><a/>", "2"),
        ("<?xml version='1.0'\n encoding='klingon'?><a/>", "klingon"),
        ("<a>\n<<<<<<< HEAD\n</a>", "<<<<<<<"),
        ("<!DOCTYPE a [<!ENTITY e '<b>'>]><a>&e;</a>", "&e;"),
        (
            "<a xmlns:i='http://www.w3.org/2001/XInclude'><i:include href='gone.xml'/></a>",
            "gone.xml",
        ),
    ] {
        let finding = error(text);
        assert!(finding.has_range(), "{text}");
        assert_eq!(underlined(text, finding.range()), token, "{text}");
    }
}

#[test]
fn related_places_have_ranges_and_labels() {
    let related = |text: &str, finding: &Finding| {
        let related = finding.related_ranges().next().unwrap();
        format!("{}: {}", underlined(text, related.range), related.label)
    };
    let text = "<a><open></a>";
    assert_eq!(
        related(text, &error(text)),
        "open: this element is still open"
    );
    let text = "<a xml:id='x'><b xml:id=' &#120; '/></a>";
    let findings = check_ids(&document(text), &Limits::default());
    assert_eq!(related(text, &findings[0]), "x: first used here");
    assert_eq!(underlined(text, findings[0].range()), "&#120;");
}

#[test]
fn each_token_of_a_value_is_found_as_it_is_written() {
    let cases: [(&str, &[&str]); 7] = [
        ("<a n=' x\r\n𝄞  x'/>", &["x", "𝄞", "x"]),
        ("<a n='x&#32;&#x79;&amp;z&#10;'/>", &["x", "&#x79;&amp;z"]),
        (
            "<a n='x &two; y &two; z'/>",
            &[
                "x",
                "&two; y &two;",
                "&two; y &two;",
                "&two; y &two;",
                "&two; y &two;",
                "&two; y &two;",
                "z",
            ],
        ),
        ("<a n='x&two;y z'/>", &["x&two;", "&two;y", "z"]),
        ("<a> x <!--> c --> y<?p ?> </a>", &["x", "y"]),
        ("<a><![CDATA[ &x; <y ]]> z</a>", &["&x;", "<y", "z"]),
        ("<d/>", &["d", "d"]),
    ];
    for (element, tokens) in cases {
        let text = format!("<!DOCTYPE a [<!ENTITY two '1 2'><!ATTLIST d n CDATA '3 4'>]>{element}");
        let tree = document(&text);
        let root = tree.root_element().unwrap();
        let node = root.attributes().next().unwrap_or(root);
        let parts = node.value_parts(token_ranges(&node.string_value()));
        let found: Vec<_> = parts
            .iter()
            .map(|part| underlined(&text, part.range()))
            .collect();
        assert_eq!(found, tokens, "{element}");
    }
}

#[test]
fn a_misspelt_entity_has_a_fix_unless_it_is_inside_another() {
    let head = "<!DOCTYPE a [<!ENTITY author 'A'><!ENTITY e '&autor;'>]>";
    let text = format!("{head}<a>&Author;</a>");
    let finding = error(&text);
    assert_eq!(
        finding.full_message(),
        "the entity &Author; is not declared; did you mean &author;?"
    );
    let [fix] = finding.fixes() else {
        panic!("{finding:?}")
    };
    assert!(!fix.safe);
    let fixed = text.replace(&underlined(&text, fix.edits[0].range), &fix.edits[0].text);
    assert_eq!(xml(&document(fixed)), "<a>A</a>");
    let inner = error(format!("{head}<a>&e;</a>"));
    assert!(inner.suggestion().is_some() && inner.fixes().is_empty());
}

#[test]
fn text_that_is_not_nfc_is_named_and_underlined() {
    let long = format!(
        "q{}\u{301}\u{323}{}",
        "\u{316}".repeat(9),
        "\u{300}".repeat(900)
    );
    let mut causes = Vec::new();
    for (written, words) in [
        (
            "e\u{301}",
            "\"e\u{301}\" is written as U+0065 LATIN SMALL LETTER E + U+0301 COMBINING ACUTE ACCENT, but Unicode's composed form (NFC) is U+00E9 LATIN SMALL LETTER E WITH ACUTE, so searches may miss it",
        ),
        ("e&#x301;", "(NFC) is U+00E9"),
        (
            "\u{1F71}",
            "ALPHA WITH OXIA, but Unicode's composed form (NFC) is U+03AC GREEK SMALL LETTER ALPHA WITH TONOS,",
        ),
        (
            "q\u{301}\u{323}",
            "(NFC) is U+0071 LATIN SMALL LETTER Q + U+0323 COMBINING DOT BELOW + U+0301",
        ),
        (
            &long,
            "as … + U+0301 COMBINING ACUTE ACCENT + U+0323 COMBINING DOT BELOW + U+0300",
        ),
    ] {
        let text = format!("<!DOCTYPE a [<!ENTITY e 'xy'>]><a>𝄞\r\n&e; caf{written}s</a>");
        let finding = check_nfc(&document(&text)).unwrap();
        assert!(
            finding.message.contains(words) && finding.message.len() < 600,
            "{finding}"
        );
        assert_eq!(underlined(&text, finding.range()), written);
        causes.push(finding.cause);
    }
    causes.dedup();
    assert_eq!(causes.len(), 1);
}

#[test]
fn an_absolute_path_is_shown_as_it_was_written() {
    for (written, shown) in [
        ("/home/x/b.xml", "/home/x/b.xml"),
        ("file:/home/x/b.xml", "file:/home/x/b.xml"),
        (r"C:\x\b.xml", r"C:\x\b.xml"),
        ("../x/b.xml", "x/b.xml"),
    ] {
        for text in [
            format!("<include xmlns='http://www.w3.org/2001/XInclude' href='{written}'/>"),
            format!("<!DOCTYPE a [<!ENTITY e SYSTEM '{written}'>]><a>&e;</a>"),
            format!("<!DOCTYPE a SYSTEM '{written}'><a>&e;</a>"),
        ] {
            let message = error(text).message;
            assert!(message.contains(&format!(" {shown}")), "{message}");
        }
    }
}
