//! Byte order marks, encodings and line ends.

use super::*;

fn declared(encoding: &str, body: &str) -> String {
    document(
        &format!("<?xml version=\"1.0\" encoding=\"{encoding}\"?>{MODEL}"),
        body,
    )
}

#[test]
fn each_encoding_and_line_end_gives_the_findings_of_the_clean_file() {
    let folder = project();
    let text = |encoding: &str| declared(encoding, &format!("{SOUND}\n\n{FAULTY}"));
    let clean = folder.write(DOCUMENT, text("UTF-8")).check(&[]).json();
    assert_fault_at(&folder, DOCUMENT, 5);
    assert_eq!(clean["findings"][0]["column"], 9);
    for end in ["\n", "\r\n", "\r"] {
        let text = |encoding: &str| text(encoding).replace('\n', end);
        let forms = [
            text("utf-8").into_bytes(),
            format!("\u{feff}{}", text("UTF-8")).into_bytes(),
            utf16(&text("UTF-16"), u16::to_le_bytes),
            utf16(&text("UTF-16"), u16::to_be_bytes),
            single_bytes(&text("ISO-8859-1")),
            single_bytes(&text("windows-1252").replace("</TEI>", "<p>–</p></TEI>")),
        ];
        for (number, form) in forms.iter().enumerate() {
            assert_eq!(
                folder.write(DOCUMENT, form).check(&[]).json(),
                clean,
                "form {number}, {end:?}"
            );
        }
    }
}

#[test]
fn the_quoted_source_line_is_decoded() {
    let folder = project();
    for end in ["\r\n", "\r"] {
        folder.write(
            DOCUMENT,
            utf16(
                &declared("UTF-16", FAULTY).replace('\n', end),
                u16::to_le_bytes,
            ),
        );
        folder
            .corpus(&["check", "--format", "full"])
            .exits(1)
            .says(FAULTY)
            .omits("</TEI>");
    }
}

#[test]
fn bytes_that_are_not_in_the_declared_encoding_are_an_error_at_their_line() {
    let folder = project();
    folder.write(DOCUMENT, single_bytes(&declared("UTF-8", SOUND)));
    assert_named(&folder, 3, "xml/encoding", "UTF-8");
    folder.write(DOCUMENT, utf16(&declared("UTF-8", SOUND), u16::to_le_bytes));
    assert_named(&folder, 1, "xml/encoding", "UTF-16");
    folder.write(DOCUMENT, declared("ANSI-7", SOUND));
    assert_named(&folder, 1, "xml/encoding", "ANSI-7");
}

#[test]
fn a_readable_file_that_declares_another_encoding_gets_a_warning() {
    let folder = project();
    folder.write(DOCUMENT, declared("UTF-16", SOUND));
    assert_named(&folder, 1, "xml/encoding-mismatch", "UTF-8");
    for bytes in [
        declared("ISO-8859-1", "<p>Café</p>").into_bytes(),
        single_bytes(&declared("ISO-8859-1", "<p>1–2</p>")),
    ] {
        folder
            .write(DOCUMENT, bytes)
            .check(&[])
            .exits(0)
            .says("xml/encoding-mismatch");
    }
}

#[test]
fn decomposed_text_gets_a_warning() {
    let folder = project();
    folder.write(DOCUMENT, document(MODEL, "<p>Café</p>\n<p>Cafe\u{301}</p>"));
    assert_named(&folder, 4, "file/not-nfc", "NFC");
    folder.check(&[]).exits(0);
}
