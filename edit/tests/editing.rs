//! Each change, with the bytes that it gives.

use corpus_edit::{EditError, Editor, NewElement, Side, apply};
use corpus_finding::{Edit, Point, TextRange};
use corpus_xml::{Document, Limits, MemoryResolver, Node, ParseOptions};

const MAIN: &str = "file:///main.xml";
const PART: &str = "file:///part.xml";

fn parse(bytes: &[u8], part: &str) -> Document {
    let options = ParseOptions {
        resolver: &MemoryResolver::default().with(PART, part),
        limits: &Limits::default(),
        xinclude: true,
    };
    Document::parse(bytes, MAIN, &options).unwrap()
}

fn named<'a>(document: &'a Document, name: &str) -> Node<'a> {
    let mut nodes = document.nodes();
    nodes.find(|node| node.local_name() == name).unwrap()
}

type Change = for<'a> fn(&mut Editor, Node<'a>) -> Result<(), EditError>;

/// `text` after `change` to its first node that is called `x`.
fn changed(text: &str, change: Change) -> Result<String, EditError> {
    let (document, mut editor) = (parse(text.as_bytes(), ""), Editor::default());
    change(&mut editor, named(&document, "x"))?;
    Ok(String::from_utf8(apply(text.as_bytes(), &editor.finish())?).unwrap())
}

#[test]
fn a_change_touches_only_its_own_bytes() {
    let rename: Change = |editor, node| editor.rename(node, "y");
    let remove: Change = |editor, node| editor.remove(node);
    let set: Change = |editor, node| editor.set_value(node, "a'&b");
    let attribute: Change = |editor, node| editor.set_attribute(node, "n", "1");
    let append: Change = |editor, node| editor.append(node, &NewElement::new("y", &[]));
    let after: Change =
        |editor, node| editor.insert_beside(node, Side::After, &NewElement::new("y", &[]));
    for (before, change, expected) in [
        (
            "<a><x n='1'>&#233;</x\n></a>",
            rename,
            "<a><y n='1'>&#233;</y\n></a>",
        ),
        ("<a><x/></a>", rename, "<a><y/></a>"),
        ("<a x = '1'/>", rename, "<a y = '1'/>"),
        ("<a\r\n  x='1' n='2'/>", remove, "<a n='2'/>"),
        (
            "<a>\r\n <b/>\r\n <x>t</x>\r\n</a>",
            remove,
            "<a>\r\n <b/>\r\n</a>",
        ),
        ("<a>one\n<x/>two</a>", remove, "<a>one\ntwo</a>"),
        ("<a x='old'/>", set, "<a x='a&apos;&amp;b'/>"),
        ("<x>\n old\n</x>", set, "<x>\n a'&amp;b\n</x>"),
        ("<x />", set, "<x >a'&amp;b</x>"),
        ("<x m='é'/>", attribute, "<x n='1' m='é'/>"),
        (
            "<a>\n\t<x/>\n</a>",
            append,
            "<a>\n\t<x>\n\t\t<y/>\n\t</x>\n</a>",
        ),
        (
            "<p:x xmlns:p='u'></p:x>",
            append,
            "<p:x xmlns:p='u'><p:y/></p:x>",
        ),
        (
            "<a>\n <x/> <!--c-->\n</a>",
            after,
            "<a>\n <x/> <!--c-->\n <y/>\n</a>",
        ),
    ] {
        assert_eq!(changed(before, change).as_deref(), Ok(expected));
    }
}

#[test]
fn a_change_that_would_break_the_file_is_refused() {
    let entity = "<!DOCTYPE a [<!ENTITY e '<x/>'>]><a>&e;</a>";
    let refusals: [(&str, Change, EditError); 5] = [
        (
            entity,
            |editor, node| editor.remove(node),
            EditError::NotWritten("x".into()),
        ),
        (
            "<x/>",
            |editor, node| editor.remove(node),
            EditError::Outermost("x".into()),
        ),
        (
            "<x/>",
            |editor, node| editor.rename(node, "a b"),
            EditError::BadName("a b".into()),
        ),
        (
            "<x><b>t</b></x>",
            |editor, node| editor.set_value(node, ""),
            EditError::MixedContent(1),
        ),
        (
            "<x/>",
            |editor, node| editor.set_value(node, "\u{1}"),
            EditError::ForbiddenCharacter('\u{1}'),
        ),
    ];
    for (text, change, error) in refusals {
        assert_eq!(changed(text, change), Err(error));
    }
}

#[test]
fn an_included_node_is_changed_in_its_own_file_and_style() {
    let main = r#"<a n="1"><include xmlns="http://www.w3.org/2001/XInclude" href="part.xml"/></a>"#;
    let part = "<list>\r\n\t<x n='1'/>\r\n</list>";
    let (document, mut editor) = (parse(main.as_bytes(), part), Editor::default());
    let new = NewElement::new("y", &[("n", "2")]);
    editor.append(named(&document, "list"), &new).unwrap();
    assert_eq!(
        editor.insert_beside(named(&document, "list"), Side::After, &new),
        Err(EditError::Outermost("list".into()))
    );
    let edits = editor.finish();
    assert_eq!(Vec::from_iter(edits.iter().map(|edit| &edit.path)), [PART]);
    assert_eq!(
        apply(part.as_bytes(), &edits).unwrap(),
        b"<list>\r\n\t<x n='1'/>\r\n\t<y n='2'/>\r\n</list>"
    );
}

fn edit(column: u32, length: usize, text: &str) -> Edit {
    Edit::new(
        "",
        TextRange::of_length(Point::new(1, column), length),
        text,
    )
}

#[test]
fn no_edit_is_dropped() {
    let applied = |edits: &[Edit]| apply(b"abcdef", edits);
    let twice = [
        edit(2, 2, "X"),
        edit(2, 0, "1"),
        edit(2, 2, "X"),
        edit(2, 0, "2"),
    ];
    assert_eq!(applied(&twice).unwrap(), b"a12Xdef");
    for overlapping in [edit(2, 2, "Y"), edit(3, 0, "Y"), edit(3, 3, "Y")] {
        let start = overlapping.range.start;
        assert_eq!(
            applied(&[edit(2, 2, "X"), overlapping]),
            Err(EditError::Overlap(start))
        );
    }
    assert_eq!(
        applied(&[edit(6, 5, "")]),
        Err(EditError::OutsideFile(Point::new(1, 6)))
    );
}

#[test]
fn the_encoding_and_the_byte_order_mark_stay() {
    let utf16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    assert_eq!(
        apply(&utf16("\u{feff}<a>𝄞b</a>"), &[edit(5, 1, "é")]).unwrap(),
        utf16("\u{feff}<a>𝄞é</a>")
    );
    let latin = |content: &[u8]| {
        [
            b"<?xml version='1.0' encoding='latin1'?><a>",
            content,
            b"</a>",
        ]
        .concat()
    };
    assert_eq!(
        apply(&latin(b"\xE9b"), &[edit(44, 1, "ö€")]).unwrap(),
        latin(b"\xE9\xF6&#8364;")
    );
}
