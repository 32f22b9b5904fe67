use corpus_xml::{Document, Limits, MemoryResolver, ParseOptions};

use super::*;

fn parse(body: &str) -> Document {
    let text = format!("<TEI xmlns='http://www.tei-c.org/ns/1.0'>{body}</TEI>");
    let options = ParseOptions {
        resolver: &MemoryResolver::default(),
        limits: &Limits::default(),
        xinclude: false,
    };
    Document::parse(text.as_bytes(), "file:///a.xml", &options).unwrap()
}

fn compare(old: &str, new: &str) -> ContentChanges {
    let locate = |node: Node<'_>| Line {
        included: None,
        line: node.location().line,
    };
    ContentChanges::between(&parse(old), &parse(new), &locate)
}

fn text(changes: &ContentChanges) -> String {
    let piece = |piece: &Piece| match piece.kind {
        PieceKind::Same => piece.text.clone(),
        PieceKind::Removed => format!("[-{}-]", piece.text),
        PieceKind::Added => format!("{{+{}+}}", piece.text),
    };
    let each = changes.text.iter();
    Vec::from_iter(each.map(|it| String::from_iter(it.pieces.iter().map(piece)))).join(" | ")
}

fn markup(changes: &[MarkupChange]) -> String {
    let each = changes.iter().map(|change| match &change.edit {
        MarkupEdit::Added { source } => format!("added {source}"),
        MarkupEdit::Removed { source } => format!("removed {source}"),
        MarkupEdit::Wrapped { source } => format!("wrapped {source}{}", change.text),
        MarkupEdit::Unwrapped { source } => format!("unwrapped {source}{}", change.text),
        MarkupEdit::Renamed { old } => format!("{old} is {}", change.element),
        MarkupEdit::Attribute {
            attribute,
            old,
            new,
        } => {
            let [old, new] = [old, new].map(|it| it.as_deref().unwrap_or("-"));
            format!("{}@{attribute} {old} {new}", change.element)
        }
        MarkupEdit::Resized { old } => format!("{}: {old} > {}", change.element, change.text),
        MarkupEdit::Moved { source } => format!("moved {source}"),
        MarkupEdit::Reworded { old, new } => format!("{old} > {new}"),
    });
    Vec::from_iter(each).join(" | ")
}

#[test]
fn layout_is_no_change() {
    for (old, new) in [
        (
            "<lg><l>a b</l><l>c</l></lg>",
            "\n<lg>\n  <l>\n a\n\tb </l>\n  <l>c</l>\n</lg>",
        ),
        (
            "<p a='1' b='x y'>é</p>",
            "<p b=\"x\n y\"\n a=\"1\">&#233;</p>",
        ),
        ("<p>a &lt; b<lb/></p>", "<p><![CDATA[a < b]]><lb></lb></p>"),
        (
            "<p>a</p>",
            "<t:p xmlns:t='http://www.tei-c.org/ns/1.0'>a</t:p>",
        ),
        (
            "<p>(<name><a>A</a><b>B</b></name>)</p>",
            "<p>(<name>\n<a>A</a>\n<b>B</b>\n</name>)</p>",
        ),
        (
            "<p>a<lb/>b c<lb break='no'/>d</p>",
            "<p>a\n<lb/>b c\n<lb break='no'/>d</p>",
        ),
        ("<!-- a b --><p/>", "<!--\n a\n b\n--><p>\n</p>"),
    ] {
        assert_eq!(compare(old, new), ContentChanges::default(), "{new}");
    }
}

#[test]
fn text_and_markup_are_told_apart() {
    #[rustfmt::skip]
    let cases = [
        ("<l>odi et amo.</l>", "<l>odi et clamo.</l>", "odi et [-amo-]{+clamo+}.", ""),
        ("<l>a b c</l>", "<l>a c d</l>", "a [-b-] c {+d+}", ""),
        ("<l>yes ,no</l>", "<l>yes, no</l>", "[-yes ,no-]{+yes, no+}", ""),
        ("<l>well known</l>", "<l>well-known</l>", "well[- -]{+-+}known", ""),
        ("<l>a b</l>", "<l>ab</l>", "[-a b-]{+ab+}", ""),
        ("<l>a<hi> b</hi></l>", "<l>a<hi>b</hi></l>", "[-a b-]{+ab+}", ""),
        ("<l>春眠不覺曉</l>", "<l>春眠不觉曉</l>", "春眠不[-覺-]{+觉+}曉", ""),
        ("<l>cafe noir</l>", "<l>cafe\u{301} noir</l>", "[-cafe-]{+cafe\u{301}+} noir", ""),
        ("<l>1 2 3 4 5 6 7 8 9 x</l>", "<l>1 2 3 4 5 6 7 8 9 y</l>", "… 2 3 4 5 6 7 8 9 [-x-]{+y+}", ""),
        ("<l>fa<s>c</s>it</l>", "<l>fa<s>r</s>it</l>", "[-facit-]{+farit+}", ""),
        ("<l>x <n k='a'>A</n></l>", "<l>x <n k='b'>B</n></l>", "x [-A-]{+B+}", "n@k a b"),
        ("<l><w>a</w><w>b</w></l>", "<l><w>a</w><w>c</w></l>", "a [-b-]{+c+}", ""),
        ("<l>faciam</l>", "<l>fac<s>i</s>am</l>", "", "wrapped <s>i"),
        ("<l>Odi</l>", "<l><a>O</a><b>di</b></l>", "", "wrapped <a>O | wrapped <b>di"),
        ("<l>a <hi r='i'>b</hi></l>", "<l>a b</l>", "", "unwrapped <hi r=\"i\">b"),
        ("<l>a <hi>b</hi></l>", "<l>a <name>b</name></l>", "", "hi is name"),
        ("<l><hi>a</hi> b c</l>", "<l><hi>a b</hi> c</l>", "", "hi: a > a b"),
        ("<l>a b</l><l>c</l>", "<l>a</l><l>b c</l>", "", "l: a b > a | l: c > b c"),
        ("<l>a <pb n='2'/>b c</l>", "<l>a b <pb n='2'/>c</l>", "", "moved <pb n=\"2\"/>"),
        ("<a/><b/><c/>", "<b/><c/><a/>", "", "moved <a/>"),
        ("<a/><b/>", "<a><b/></a>", "", "moved <b/>"),
        ("<l>a</l><l>b</l>", "<lg><l>a</l><l>b</l></lg>", "", "wrapped <lg>a / b"),
        ("<l>a<!--x--></l>", "<l>a<!--y--></l>", "", "x > y"),
        ("<l>amo.</l>", "<l>amo<note>See <t>X</t></note>.</l>", "{+See X+}", "added <note>See <t>X</t></note>"),
        ("<l>et a</l><l>et b</l>", "<l>et b</l>", "[-et a-]", "removed <l>et a</l>"),
        ("<l>x</l><l>a b.</l>", "<l>x</l><l>a c.</l><l>a b.</l>", "{+a c.+}", "added <l>a c.</l>"),
        ("<l xml:id='a'>x</l>", "<l xml:id='a'>y</l><l xml:id='b'>x</l>", "{+y+}", "added <l xml:id=\"a\">y</l> | l@xml:id a b"),
        ("<p>a</p>", "<p/>", "[-a-]", ""),
    ];
    for (old, new, words, tags) in cases {
        let changes = compare(old, new);
        let found = (text(&changes), markup(&changes.markup));
        assert_eq!(found, (words.to_owned(), tags.to_owned()), "{old} {new}");
    }
}

#[test]
fn entries_are_neither_text_nor_markup() {
    let old = "<revisionDesc status='a'><change when='1'>Typed.</change></revisionDesc>";
    let new = "<revisionDesc status='b'><change when='2'>Read.</change><change when='1'>Keyed.</change></revisionDesc>";
    let changes = compare(old, new);
    assert!(!changes.touches_content());
    assert_eq!(
        markup(&changes.history),
        "revisionDesc@status a b | added <change when=\"2\">Read.</change> | Typed. > Keyed."
    );
}

#[test]
fn a_passage_has_the_line_of_its_first_change() {
    let changes = compare(
        "<p n='4'>a b <hi>c</hi></p>",
        "\n<p n='4'>a\nb\n<hi>\nd</hi></p>",
    );
    let passage = &changes.text[0];
    assert_eq!((passage.place.line, &*passage.element), (5, "p n=\"4\""));
}
