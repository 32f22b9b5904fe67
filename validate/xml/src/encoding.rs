//! From bytes to text, and back.

use std::borrow::Cow;

use corpus_finding::{Code, Edit, Finding, Fix, TextRange};
use encoding_rs::{DecoderResult, Encoding, REPLACEMENT, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::source::locate;
use crate::text::excerpt;
use crate::{Anchor, Location, is_space};

/// The text of a file, and how it was encoded.
#[derive(Debug, Clone)]
pub struct Decoded<'a> {
    /// The text, with its line ends as they were and no byte order mark.
    pub text: Cow<'a, str>,
    charset: Charset,
    has_byte_order_mark: bool,
    pub(crate) warning: Option<Finding>,
}

/// `encoding_rs` follows the web in reading ASCII and ISO-8859-1 as Windows-1252. XML does not.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Charset {
    Ascii,
    Latin1,
    Other(&'static Encoding),
}

impl Decoded<'_> {
    /// `text` in the file's encoding, with its byte order mark if it had one. A character that the
    /// encoding lacks becomes a character reference.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        let mark = if self.has_byte_order_mark {
            "\u{FEFF}"
        } else {
            ""
        };
        let units = || mark.encode_utf16().chain(text.encode_utf16());
        match self.charset {
            Charset::Ascii => encode_up_to(0x7F, text),
            Charset::Latin1 => encode_up_to(0xFF, text),
            Charset::Other(encoding) if encoding == UTF_16LE => {
                units().flat_map(u16::to_le_bytes).collect()
            }
            Charset::Other(encoding) if encoding == UTF_16BE => {
                units().flat_map(u16::to_be_bytes).collect()
            }
            Charset::Other(encoding) => [mark.as_bytes(), &encoding.encode(text).0].concat(),
        }
    }
}

fn encode_up_to(highest: u8, text: &str) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    for character in text.chars() {
        match u8::try_from(character) {
            Ok(byte) if byte <= highest => bytes.push(byte),
            _ => bytes.extend(format!("&#{};", u32::from(character)).bytes()),
        }
    }
    bytes
}

impl Charset {
    fn for_label(label: &str) -> Option<Self> {
        let squeezed: String = label.chars().filter(char::is_ascii_alphanumeric).collect();
        match squeezed.to_ascii_lowercase().as_str() {
            "utf8" => Some(Self::Other(UTF_8)),
            "ascii" | "usascii" | "ansix341968" | "iso646us" => Some(Self::Ascii),
            "iso88591" | "iso885911987" | "latin1" | "l1" | "isoir100" | "cp819" | "ibm819" => {
                Some(Self::Latin1)
            }
            "macroman" => Some(Self::Other(encoding_rs::MACINTOSH)),
            _ => Encoding::for_label(label.as_bytes())
                .filter(|found| *found != REPLACEMENT)
                .map(Self::Other),
        }
    }

    fn is_utf16(self) -> bool {
        self == Self::Other(UTF_16LE) || self == Self::Other(UTF_16BE)
    }

    /// The text, or as much of it as comes before the first byte that is not in this encoding.
    fn decode(self, bytes: &[u8]) -> Result<Cow<'_, str>, String> {
        let valid_head = |length: usize| String::from_utf8_lossy(&bytes[..length]).into_owned();
        match self {
            Self::Latin1 => Ok(encoding_rs::mem::decode_latin1(bytes)),
            Self::Ascii if !bytes.is_ascii() => Err(valid_head(Encoding::ascii_valid_up_to(bytes))),
            Self::Other(encoding) if encoding != UTF_8 => {
                let mut decoder = encoding.new_decoder_without_bom_handling();
                let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
                let mut text = String::with_capacity(room.unwrap_or(0));
                let (result, _) =
                    decoder.decode_to_string_without_replacement(bytes, &mut text, true);
                text.shrink_to_fit();
                if result == DecoderResult::InputEmpty {
                    Ok(Cow::Owned(text))
                } else {
                    Err(text)
                }
            }
            _ => simdutf8::basic::from_utf8(bytes)
                .map(Cow::Borrowed)
                .map_err(|_| valid_head(Encoding::utf8_valid_up_to(bytes))),
        }
    }
}

impl<'a> Decoded<'a> {
    /// Decodes a file by its byte order mark or XML declaration, else as UTF-8.
    pub fn new(bytes: &'a [u8], uri: &str) -> Result<Decoded<'a>, Box<Finding>> {
        if matches!(
            bytes,
            [0xFF, 0xFE, 0, 0, ..]
                | [0, 0, 0xFE, 0xFF, ..]
                | [b'<', 0, 0, 0, ..]
                | [0, 0, 0, b'<', ..]
        ) {
            let message = "the file is in UTF-32, which is not supported; save it as UTF-8";
            return Err(after("", message, uri));
        }
        let (evident, mark_length) = sniff(bytes);
        let body = &bytes[mark_length..];
        let mut decoded = match evident {
            Some(encoding) if encoding != UTF_8 => decode_utf16(body, encoding, uri)?,
            _ => decode_as_declared(body, mark_length > 0, uri)?,
        };
        decoded.has_byte_order_mark = mark_length > 0;
        Ok(decoded)
    }
}

/// Decodes a file that is not XML by the encoding named `label`, else by its byte order mark.
pub(crate) fn decode_plain<'a>(
    bytes: &'a [u8],
    label: Option<&str>,
    uri: &str,
) -> Result<Cow<'a, str>, Box<Finding>> {
    let (charset, body) = match (Encoding::for_bom(bytes), label) {
        (Some((encoding, length)), _) => (Charset::Other(encoding), &bytes[length..]),
        (None, Some(label)) => (known_charset(label, || Anchor::start_of(uri))?, bytes),
        (None, None) => (Charset::Other(UTF_8), bytes),
    };
    charset.decode(body).map_err(|head| {
        let label = excerpt(label.unwrap_or("UTF-8"));
        let message = format!("the text is not in {label}; name its real encoding in the `encoding` attribute of the include");
        after(&head, message, uri)
    })
}

/// Decodes any bytes, with replacement characters where need be.
pub fn decode_lossily(bytes: &[u8]) -> Cow<'_, str> {
    match Decoded::new(bytes, "") {
        Ok(decoded) => decoded.text,
        Err(_) => sniff(bytes).0.unwrap_or(UTF_8).decode(bytes).0,
    }
}

/// The encoding that the first bytes show, and the length of the byte order mark.
fn sniff(bytes: &[u8]) -> (Option<&'static Encoding>, usize) {
    match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, length)), _) => (Some(encoding), length),
        (None, [b'<', 0, ..]) => (Some(UTF_16LE), 0),
        (None, [0, b'<', ..]) => (Some(UTF_16BE), 0),
        (None, _) => (None, 0),
    }
}

fn decode_utf16<'a>(
    body: &'a [u8],
    encoding: &'static Encoding,
    uri: &str,
) -> Result<Decoded<'a>, Box<Finding>> {
    let charset = Charset::Other(encoding);
    let text = charset.decode(body).map_err(|head| {
        after(
            &head,
            "the file is in UTF-16 but is damaged here; type this character again",
            uri,
        )
    })?;
    if let Some(label) = declared_label(text.as_bytes())
        && !known_charset(label, || at_label(text.as_bytes(), label, uri))?.is_utf16()
    {
        let message = format!(
            "the file is saved as UTF-16 but declares encoding=\"{label}\"; save it as {label}, or declare encoding=\"UTF-16\""
        );
        return Err(refusal(at_label(text.as_bytes(), label, uri), message));
    }
    Ok(Decoded {
        text,
        charset,
        has_byte_order_mark: false,
        warning: None,
    })
}

fn decode_as_declared<'a>(
    body: &'a [u8],
    has_utf8_mark: bool,
    uri: &str,
) -> Result<Decoded<'a>, Box<Finding>> {
    let utf8 = Charset::Other(UTF_8);
    let label = declared_label(body);
    let declared = label.map_or(Ok(utf8), |label| {
        known_charset(label, || at_label(body, label, uri))
    })?;
    let overruled = declared != utf8 && (has_utf8_mark || declared.is_utf16());
    let charset = if overruled { utf8 } else { declared };
    let text = charset
        .decode(body)
        .map_err(|head| undecodable(body, &head, label, charset, uri))?;
    let warning = match label {
        Some(label) if overruled => Some(at_label(body, label, uri).finding(Code::EncodingMismatch,
            format!(
                "the file is saved as UTF-8 but declares encoding=\"{label}\"; declare encoding=\"UTF-8\""
            ),
        ).with_fixes([declare("UTF-8", body, label, uri).safe_if(true)])),
        Some(label) if charset != utf8 => misreading(body, label, charset, uri),
        _ => None,
    };
    Ok(Decoded {
        text,
        charset,
        has_byte_order_mark: false,
        warning,
    })
}

/// A warning if bytes that are legal in the declared encoding were surely meant in another.
fn misreading(body: &[u8], label: &str, charset: Charset, uri: &str) -> Option<Finding> {
    let (offset, actual) = if simdutf8::basic::from_utf8(body).is_ok() {
        (body.iter().position(|byte| !byte.is_ascii())?, "UTF-8")
    } else if charset == Charset::Latin1 {
        // Control characters in ISO-8859-1, but quotation marks and dashes in Windows-1252.
        (
            body.iter().position(|byte| (0x80..0xA0).contains(byte))?,
            "windows-1252",
        )
    } else {
        return None;
    };
    let message = format!(
        "the file declares encoding=\"{label}\" but seems to be saved as {actual}, so this character and others are read wrongly; declare encoding=\"{actual}\""
    );
    let head = charset.decode(&body[..offset]).ok()?;
    let finding = character_after(&head, uri).finding(Code::EncodingMismatch, message);
    Some(finding.with_fixes([declare(actual, body, label, uri)]))
}

/// The fix that puts `actual` in the place of the declared `label`.
fn declare(actual: &str, body: &[u8], label: &str, uri: &str) -> Fix {
    let edit = Edit::new(uri, at_label(body, label, uri).range, actual);
    Fix::new(format!("Declare encoding=\"{actual}\""), vec![edit])
}

fn undecodable(
    body: &[u8],
    head: &str,
    label: Option<&str>,
    charset: Charset,
    uri: &str,
) -> Box<Finding> {
    let claim = match label {
        Some(label) => format!("the file declares encoding=\"{label}\""),
        None => "the file declares no encoding, which means UTF-8,".to_owned(),
    };
    let message = if charset != Charset::Other(UTF_8) {
        let is_utf8 = simdutf8::basic::from_utf8(body).is_ok();
        let remedy = if is_utf8 {
            "it is saved as UTF-8, so declare"
        } else {
            "save it as UTF-8 and declare"
        };
        format!("{claim} but this character is not in that encoding; {remedy} encoding=\"UTF-8\"")
    } else {
        let stray = body.get(head.len()..=head.len()).unwrap_or_default();
        let guess = excerpt(&WINDOWS_1252.decode_without_bom_handling(stray).0);
        let is_mixed = body.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
        let remedy = if is_mixed {
            "other characters are in UTF-8, so type this one again"
        } else {
            "save the file as UTF-8, or declare encoding=\"windows-1252\""
        };
        format!(
            "{claim} but this character is not in UTF-8 (in Windows-1252 or ISO-8859-1 it is \"{guess}\"); {remedy}"
        )
    };
    after(head, message, uri)
}

fn known_charset(label: &str, anchor: impl FnOnce() -> Anchor) -> Result<Charset, Box<Finding>> {
    Charset::for_label(label).ok_or_else(|| {
        let message = format!(
            "the encoding \"{}\" is not known; save the file as UTF-8 and declare encoding=\"UTF-8\"",
            excerpt(label)
        );
        refusal(anchor(), message)
    })
}

/// The encoding that the XML declaration names. The parser checks the declaration's syntax later.
fn declared_label(bytes: &[u8]) -> Option<&str> {
    let declaration = bytes
        .strip_prefix(b"<?xml")
        .filter(|rest| rest.first().is_some_and(u8::is_ascii_whitespace))?;
    let declaration = str::from_utf8(&declaration[..memchr::memchr(b'>', declaration)?]).ok()?;
    let (_, rest) = declaration.split_once("encoding")?;
    let rest = rest
        .trim_start_matches(is_space)
        .strip_prefix('=')?
        .trim_start_matches(is_space);
    let (label, _) = rest.strip_prefix(['"', '\''])?.split_once(['"', '\''])?;
    is_label(label).then_some(label)
}

/// Whether `label` has the form of an encoding's name.
pub(crate) fn is_label(label: &str) -> bool {
    label.starts_with(|first: char| first.is_ascii_alphabetic())
        && label
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
}

/// The start of the file, with `label` underlined, which [`declared_label`] took from `bytes`.
fn at_label(bytes: &[u8], label: &str, uri: &str) -> Anchor {
    let offset = label.as_ptr().addr() - bytes.as_ptr().addr();
    let range = TextRange::of_length(locate(bytes, offset, uri).point(), label.len());
    Anchor::new(Location::start_of(uri), range)
}

fn character_after(head: &str, uri: &str) -> Anchor {
    let location = locate(head.as_bytes(), head.len(), uri);
    let range = TextRange::of_length(location.point(), 1);
    Anchor::new(location, range)
}

fn after(head: &str, message: impl Into<String>, uri: &str) -> Box<Finding> {
    refusal(character_after(head, uri), message)
}

fn refusal(anchor: Anchor, message: impl Into<String>) -> Box<Finding> {
    Box::new(anchor.finding(Code::Encoding, message))
}
