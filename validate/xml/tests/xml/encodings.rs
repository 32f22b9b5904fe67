use corpus_xml::{Decoded, read_prolog};

use crate::{URI, assert_finding, document, error, find, place};

fn declared(encoding: &str, body: &[u8]) -> Vec<u8> {
    [
        format!("<?xml version='1.0' encoding='{encoding}'?>\r\n<a>").as_bytes(),
        body,
        b"<b/></a>",
    ]
    .concat()
}

fn utf16(mark: &str, utf8: Vec<u8>, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    let text = String::from_utf8(utf8).unwrap();
    mark.encode_utf16()
        .chain(text.encode_utf16())
        .flat_map(to_bytes)
        .collect()
}

#[test]
fn each_encoding_gives_the_same_text_and_is_written_back_unchanged() {
    let sigma = "σ".as_bytes();
    let cases = [
        (declared("UTF-8", sigma), "σ"),
        (
            [b"\xEF\xBB\xBF".to_vec(), declared("utf-8", sigma)].concat(),
            "σ",
        ),
        (
            utf16("\u{FEFF}", declared("UTF-16", sigma), u16::to_le_bytes),
            "σ",
        ),
        (
            utf16("\u{FEFF}", declared("UTF-16", sigma), u16::to_be_bytes),
            "σ",
        ),
        (
            utf16("", declared("UTF-16LE", sigma), u16::to_le_bytes),
            "σ",
        ),
        (declared("ISO-8859-1", b"\xFE"), "þ"),
        (declared("windows-1252", b"\x93"), "“"),
        (declared("ISO-8859-7", b"\xF3"), "σ"),
        (declared("Shift_JIS", b"\x82\xA0"), "あ"),
    ];
    for (bytes, text) in cases {
        let tree = document(&bytes);
        assert_eq!(
            (tree.root().string_value().as_ref(), tree.parse_warnings()),
            (text, &[][..])
        );
        assert_eq!(place(&find(&tree, "b").location()), "a.xml:2:5");
        assert_eq!(read_prolog(&bytes, URI).root.unwrap().1, "a");
        let decoded = Decoded::new(&bytes, URI).unwrap();
        assert_eq!(decoded.encode(&decoded.text), bytes);
    }
}

#[test]
fn what_an_encoding_lacks_is_written_as_a_reference() {
    assert_eq!(
        Decoded::new(&declared("ISO-8859-1", b""), URI)
            .unwrap()
            .encode("é€"),
        b"\xE9&#8364;"
    );
}

#[test]
fn bytes_that_are_not_in_the_declared_encoding_are_an_error() {
    let cases = [
        (
            declared("UTF-8", b"caf\xE9"),
            "a.xml:2:7",
            "it is \"é\"); save the file as UTF-8",
        ),
        (
            declared("UTF-8", b"\xC3\xA9\xE9"),
            "a.xml:2:5",
            "type this one again",
        ),
        (b"<a>\xE9</a>".to_vec(), "a.xml:1:4", "declares no encoding"),
        (
            declared("US-ASCII", "é".as_bytes()),
            "a.xml:2:4",
            "it is saved as UTF-8",
        ),
        (declared("Klingon", b""), "a.xml:1:1", "not known"),
        (
            utf16("\u{FEFF}", declared("UTF-8", b""), u16::to_le_bytes),
            "a.xml:1:1",
            "saved as UTF-16",
        ),
        (b"\xFF\xFE\0\0<\0\0\0".to_vec(), "a.xml:1:1", "UTF-32"),
    ];
    for (bytes, at, words) in cases {
        assert_finding(&error(bytes), "xml/encoding", at, words);
    }
}

#[test]
fn a_declaration_that_is_surely_wrong_is_a_warning() {
    let cases = [
        (
            declared("ISO-8859-1", "é".as_bytes()),
            "Ã©",
            "a.xml:2:4",
            "saved as UTF-8",
        ),
        (
            declared("UTF-16", "é".as_bytes()),
            "é",
            "a.xml:1:1",
            "saved as UTF-8",
        ),
        (
            declared("ISO-8859-1", b"\x93"),
            "\u{93}",
            "a.xml:2:4",
            "saved as windows-1252",
        ),
    ];
    for (bytes, text, at, words) in cases {
        let tree = document(bytes);
        assert_eq!(tree.root().string_value(), text);
        assert_finding(
            &tree.parse_warnings()[0],
            "xml/encoding-mismatch",
            at,
            words,
        );
    }
}
