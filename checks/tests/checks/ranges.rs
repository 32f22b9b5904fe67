//! What findings underline and suggest, and that each fault is found once.

use corpus_finding::Finding;
use corpus_xml::{Document, SourceText};

use crate::support::{Files, GRAMMAR, NOW, brief};

const A: &str = "docs/a.xml";

fn underlined(files: &Files, finding: &Finding) -> String {
    let source = SourceText::new("", files.text(&finding.place.path));
    source.text[source.bytes(finding.range()).unwrap()].to_owned()
}

#[test]
fn the_wrong_value_is_underlined_and_its_fix_removes_the_finding() {
    let base = Files::new()
        .draft("letter", r#"<p xml:id="opening"/>"#)
        .with("docs/old/a & b.txt", "")
        .draft("p006", "");
    let body = |body: &str| base.draft("a", &format!(r#"<p xml:id="own"/>{body}"#));
    let named = base
        .edit("corpus.toml", "unique", "equals = '{stem}'\nunique")
        .draft("a", "");
    // The files, the underlined text, the suggestion, and whether its fix is safe.
    #[rustfmt::skip]
    let cases = [
        (body(r##"<p n="é𝄞" target="#own #owm #own"/>"##), "#owm", Some("#own"), Some(false)),
        (body("<p target='#own\r\n own'/>"), "own", Some("#own"), Some(true)),
        (body(r#"<p target=" leter.xml#opening "/>"#), "leter.xml#opening", Some("letter.xml#opening"), Some(false)),
        (body("<p target='#own\n\nletter.xml#openin'/>"), "letter.xml#openin", Some("letter.xml#opening"), Some(false)),
        (body(r#"<p xml:base="old/" target="../leter.xml"/>"#), "../leter.xml", Some("../letter.xml"), Some(false)),
        (body(r#"<p target="old/a%20&amp;%20c.txt"/>"#), "old/a%20&amp;%20c.txt", Some("old/a%20&amp;%20b.txt"), Some(false)),
        (body(r##"<p target="#ow&#109;"/>"##), "#ow&#109;", Some("#own"), Some(false)),
        (body(r#"<p target="p060.xml"/>"#), "p060.xml", None, None),
        (body(r#"<p target=""/>"#), r#"target="""#, None, None),
        (body("").edit(A, "\"draft\"", "\"Draft\""), "Draft", Some("draft"), Some(true)),
        (body("").edit(A, "2024-01-01", "2024-13-01"), "2024-13-01", None, None),
        (named.edit(A, "id=\"a\"", "id=\"b\""), "b", None, Some(false)),
    ];
    for (files, text, suggestion, is_safe) in cases {
        let findings = files.evaluate().findings();
        let [finding] = &findings[..] else {
            panic!("{text}: {}", brief(&findings));
        };
        assert_eq!(underlined(&files, finding), text);
        assert_eq!(
            finding.suggestion().map(|meant| meant.text.as_str()),
            suggestion,
            "{text}"
        );
        assert_eq!(
            finding.fixes().first().map(|fix| fix.safe),
            is_safe,
            "{text}"
        );
        for fix in finding.fixes() {
            let fixed = corpus_edit::apply(files.text(A).as_bytes(), &fix.edits).unwrap();
            let fixed = files.with(A, std::str::from_utf8(&fixed).unwrap());
            assert_eq!(brief(&fixed.evaluate().findings()), "", "{text}");
        }
    }
}

#[test]
fn a_schema_that_cannot_be_read_is_shown_and_suggested_as_it_is_typed() {
    let base = Files::new().edit("corpus.toml", "schemas = [\"s.rnc\"]", "");
    let naming = |files: &Files, id: &str, href: &str| {
        let path = format!("docs/{id}.xml");
        files
            .draft(id, "")
            .edit(&path, "<TEI", &format!("<?xml-model href='{href}'?><TEI"))
    };
    let base = naming(&naming(&base, "b", "../s.rnc"), "c", "/s.rnc");
    for (href, message) in [
        (
            "../ss.rnc",
            r#"the schema ss.rnc cannot be read; did you mean "../s.rnc", which the other files use?"#,
        ),
        (
            "file:/home/ada/own.rnc",
            "the schema /home/ada/own.rnc cannot be read: it is outside",
        ),
        (
            "/home/ada/own.rnc",
            "the schema /home/ada/own.rnc cannot be read: it is outside",
        ),
    ] {
        let files = naming(&base, "a", href);
        let findings = files.evaluate().findings();
        assert_eq!(brief(&findings), "docs/a.xml:1 schema/unavailable");
        assert_eq!(underlined(&files, &findings[0]), href);
        assert!(
            findings[0].full_message().starts_with(message),
            "{}",
            findings[0]
        );
    }
    let configured = Files::new()
        .draft("a", "")
        .edit("corpus.toml", "s.rnc", "/opt/s.rnc");
    let listed = naming(&base, "a", "https://example.org/s.rnc").edit(
        "corpus.toml",
        "[workflow.w]",
        "[urls]\n'https://example.org/' = '/opt/'\n[workflow.w]",
    );
    for files in [configured, listed] {
        assert!(
            files.evaluate().findings()[0]
                .message
                .contains("/opt/s.rnc")
        );
    }
    let files = Files::new().draft("a", "").without("s.rnc");
    assert_eq!(underlined(&files, &files.evaluate().findings()[0]), "s.rnc");
}

#[test]
fn a_fault_that_two_grammars_find_is_one_finding() {
    let stricter = GRAMMAR.replace("| element div { any, block* }", "");
    let files = Files::new().with("t.rnc", &stricter).edit(
        "corpus.toml",
        "\"s.rnc\"",
        "\"s.rnc\", \"t.rnc\"",
    );
    assert_eq!(
        brief(&files.draft("a", "<x/>\n<div/>").evaluate().findings()),
        "docs/a.xml:3 relaxng/element-not-allowed, docs/a.xml:4 relaxng/element-not-allowed"
    );
}

#[test]
fn a_document_that_is_also_included_is_no_duplicate_of_itself() {
    let files = Files::new()
        .edit("corpus.toml", "/tei:TEI/@xml:id", "//@xml:id")
        .edit("corpus.toml", "[\"s.rnc\"]", "[]")
        .draft("a", "<xi:include href='b.xml'/>")
        .draft("b", "");
    assert_eq!(brief(&files.evaluate().findings()), "");
}

#[test]
fn a_grammar_tells_what_it_expects_at_a_place() {
    let files = Files::new().draft("a", "<div/>");
    let document = Document::parse_str(&files.text(A), "file:///docs/a.xml").unwrap();
    let (root, outline) = (
        document.root_element().unwrap(),
        files.checker_at(NOW).outline_at("file:///s.rnc"),
    );
    let names = |before| {
        let expected = outline.expected_at(root, before).unwrap();
        Vec::from_iter(expected.elements.into_iter().map(|element| element.local))
    };
    assert_eq!(names(root.child_elements().next()), ["teiHeader"]);
    assert_eq!(names(None), ["div", "p"]);
}
