use corpus_finding::Code;
use corpus_xml::check_root;

use crate::{assert_finding, document, error, place};

#[test]
fn each_mistake_is_named_at_its_place() {
    let cases = [
        (
            "<a>\n&nbsp;</a>",
            "undeclared-entity",
            "2:1",
            "write &#160;",
        ),
        (
            "<a n='&eacute;'/>",
            "undeclared-entity",
            "1:7",
            "write &#233;",
        ),
        (
            "<!DOCTYPE a [<!ENTITY editor 'x'>]><a>&editr;</a>",
            "undeclared-entity",
            "1:39",
            "did you mean &editor;",
        ),
        ("<a>A & B</a>", "bare-ampersand", "1:6", "write &amp;"),
        ("<a n='?x=1&y=2'/>", "bare-ampersand", "1:11", "write &amp;"),
        ("<a>&lt 2</a>", "bare-ampersand", "1:4", "semicolon"),
        ("<a>1 < 2</a>", "bare-less-than", "1:6", "write &lt;"),
        ("<a n='<'/>", "bare-less-than", "1:7", "write &lt;"),
        (
            "<a n='1>\n<b/></a>",
            "bare-less-than",
            "2:1",
            "closing quotation mark",
        ),
        (
            "<a>\n<lb>\n</a>",
            "mismatched-tag",
            "3:1",
            "<lb> from line 2 is still open",
        ),
        (
            "<a></ab>",
            "mismatched-tag",
            "1:4",
            "</ab> does not match <a>",
        ),
        ("<a>\n<b>cut", "mismatched-tag", "2:7", "add </b>"),
        ("<a/></a>", "mismatched-tag", "1:5", "closes nothing"),
        ("<a n='1' n='2'/>", "duplicate-attribute", "1:10", "n twice"),
        (
            "<a xmlns:p='u' xmlns:q='u' p:n='' q:n=''/>",
            "duplicate-attribute",
            "1:35",
            "q:n twice",
        ),
        (
            "<xi:include/>",
            "namespace",
            "1:1",
            "xmlns:xi=\"http://www.w3.org/2001/XInclude\"",
        ),
        ("<a xml:a:b=''/>", "namespace", "1:4", "one colon"),
        ("<a>\u{B}</a>", "forbidden-character", "1:4", "U+000B"),
        ("<a>\u{FFFF}</a>", "forbidden-character", "1:4", "U+FFFF"),
        ("<a>&#1;</a>", "forbidden-character", "1:4", "&#1;"),
        ("", "empty-file", "1:1", "is empty"),
        ("\u{FEFF} \n", "empty-file", "1:1", "is empty"),
        (
            "<?xml version='1.0'?>\n",
            "empty-file",
            "1:1",
            "no elements",
        ),
        (
            "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n",
            "lfs-pointer",
            "1:1",
            "git lfs pull",
        ),
        (
            "\n<?xml version='1.0'?><a/>",
            "text-before-declaration",
            "2:1",
            "very first",
        ),
        (
            "x<?xml version='1.0'?><a/>",
            "text-before-declaration",
            "1:1",
            "delete it",
        ),
        ("<a n=“1”/>", "not-well-formed", "1:6", "typographic"),
        (
            "<a\u{A0}n='1'/>",
            "not-well-formed",
            "1:3",
            "no-break space",
        ),
        (
            "<a n='1'm='2'/>",
            "not-well-formed",
            "1:9",
            "space is missing",
        ),
        (
            "<a><!-- x -- y --></a>",
            "not-well-formed",
            "1:11",
            "hyphens",
        ),
        (
            "<a n='1 m='#2'/>",
            "not-well-formed",
            "1:12",
            "closing quotation mark",
        ),
        ("<a>]]></a>", "not-well-formed", "1:4", "]]&gt;"),
        ("<a/><b/>", "not-well-formed", "1:5", "one root"),
    ];
    for (text, code, at, words) in cases {
        assert_finding(
            &error(text),
            &format!("xml/{code}"),
            &format!("a.xml:{at}"),
            words,
        );
    }
}

#[test]
fn a_mismatch_keeps_its_cause_when_lines_move() {
    let (before, after) = (error("<a><b></a>"), error("<a>\n\n<b></a>"));
    assert_ne!(before.cause, error("<a><c></a>").cause);
    assert_eq!(before.cause, after.cause);
    assert_eq!(place(&after.related[0]), "a.xml:3:1");
}

#[test]
fn a_merge_conflict_is_named_wherever_it_breaks_the_file() {
    let conflict =
        |ours, theirs| format!("<<<<<<< HEAD\n{ours}\n=======\n{theirs}\n>>>>>>> main\n");
    let cases = [
        (format!("<a>\n{}</a>", conflict("x", "y")), "a.xml:2:1"),
        (
            format!("{}<a/>", conflict("<?xml version='1.0'?>", "")),
            "a.xml:1:1",
        ),
        (format!("<a\n{}/>", conflict("n='1'", "n='2'")), "a.xml:2:1"),
        (
            format!("<a><!--\n{}</a>", conflict("x -->", "y -->\n</b>")),
            "a.xml:2:1",
        ),
        (
            "<a>\r\n<b>\r\n=======\r\n<b>\r\n>>>>>>> main\r\n</b></a>".to_owned(),
            "a.xml:3:1",
        ),
    ];
    for (text, at) in cases {
        assert_finding(&error(text), "xml/merge-conflict", at, "merge conflict");
    }
    assert_eq!(error("<a>\n=======\n&</a>").code(), Code::BareAmpersand);
    let leftover = document("<a>\n>>>>>>> main\n</a>");
    assert_finding(
        &leftover.parse_warnings()[0],
        "xml/merge-conflict",
        "a.xml:2:1",
        "marker",
    );
}

#[test]
fn roots_that_are_not_p5() {
    let diagnose = |text| check_root(&document(text));
    assert_finding(
        &diagnose("<TEI.2/>").unwrap(),
        "xml/tei-p4",
        "a.xml:1:1",
        "P4",
    );
    assert_finding(
        &diagnose("<teiCorpus/>").unwrap(),
        "xml/no-namespace",
        "a.xml:1:1",
        "add xmlns=",
    );
    let mistyped = diagnose("<TEI xmlns='https://www.tei-c.org/ns/1.0'/>").unwrap();
    assert_finding(&mistyped, "xml/no-namespace", "a.xml:1:1", "write exactly");
    assert_eq!(
        [
            diagnose("<TEI xmlns='http://www.tei-c.org/ns/1.0'/>"),
            diagnose("<html/>")
        ],
        [None, None]
    );
}
