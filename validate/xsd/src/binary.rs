//! `hexBinary` and `base64Binary`.

use base64::Engine;

/// The bytes of a `base64Binary` value. White space may stand anywhere.
pub fn decode_base64(text: &str) -> Option<Vec<u8>> {
    let compact = text.replace(corpus_xml::is_space, "");
    base64::engine::general_purpose::STANDARD
        .decode(compact)
        .ok()
}

/// The bytes of a `hexBinary` value. White space may surround it.
pub fn decode_hex(text: &str) -> Option<Vec<u8>> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    let pairs = crate::trim(text).as_bytes().chunks(2);
    pairs
        .map(|pair| u8::try_from(digit(pair.first()?)? * 16 + digit(pair.get(1)?)?).ok())
        .collect()
}
