//! The bytes that an editor's text will have when it is saved. The checks read bytes.

use corpus_xml::Decoded;

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// The XML declaration of `text`, if that names an encoding other than UTF-8.
fn foreign_declaration(text: &str) -> Option<&str> {
    let declaration = &text[..=text.strip_prefix("<?xml").and(text.find('>'))?];
    let (_, label) = declaration.split_once("encoding")?;
    let label = label.split(['"', '\'']).nth(1)?;
    (!label.replace('-', "").eq_ignore_ascii_case("utf8")).then_some(declaration)
}

/// `text` in the encoding that it declares. `saved` gives the bytes of its file.
///
/// If the file is really in UTF-8, or the text does not fit into the encoding, the result is UTF-8
/// with a byte order mark. The check then reports the declaration, and all columns stay right.
pub fn as_saved(text: &str, saved: impl FnOnce() -> Option<Vec<u8>>) -> Vec<u8> {
    let Some(declaration) = foreign_declaration(text) else {
        return text.into();
    };
    let is_utf16 = declaration.to_ascii_lowercase().contains("utf-16");
    let is_saved_as_utf8 = saved().is_some_and(|bytes| {
        str::from_utf8(&bytes)
            .is_ok_and(|saved| (is_utf16 && !saved.contains('\0')) || !saved.is_ascii())
    });
    let encoded = if is_utf16 {
        let units = [0xFEFF].into_iter().chain(text.encode_utf16());
        units.flat_map(u16::to_le_bytes).collect()
    } else {
        match Decoded::new(declaration.as_bytes(), "") {
            Ok(declared) => declared.encode(text),
            Err(_) => return text.into(),
        }
    };
    if !is_saved_as_utf8 && corpus_xml::decode_lossily(&encoded) == text {
        return encoded;
    }
    [UTF8_MARK, text.as_bytes()].concat()
}
