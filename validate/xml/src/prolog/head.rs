//! A forgiving reader of the head of a file, which finds out what a broken file is meant to be.

use super::schemas::{self, SchemaKind, SchemaReference, pseudo_attributes};
use super::{NamedSchema, Naming, Prolog, named_schemas};
use crate::encoding::decode_lossily;
use crate::source::Source;
use crate::{Document, names};

/// How many bytes are tried, one after another, until the root's start tag is among them.
const HEAD_SIZES: [usize; 3] = [2 << 10, 64 << 10, 16 << 20];

/// Where a processing instruction ends.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    Strict,
    /// One that lacks its `?>` must not swallow what follows.
    Forgiving,
}

#[derive(Default)]
struct Head {
    root: Option<(String, String)>,
    schemas: Vec<NamedSchema>,
}

/// Reads the root element's name and the schemas that a file names, even if it is not well-formed.
pub fn read_prolog(bytes: &[u8], uri: &str) -> Prolog {
    let Head { root, schemas } = read(bytes, uri);
    let schemas = schemas.into_iter().map(|named| named.reference).collect();
    Prolog { root, schemas }
}

/// The schemas of [`read_prolog`], with the way in which each is named.
pub fn read_named_schemas(bytes: &[u8], uri: &str) -> Vec<NamedSchema> {
    read(bytes, uri).schemas
}

fn read(bytes: &[u8], uri: &str) -> Head {
    let (_, head) = scan(bytes, uri, Reading::Strict);
    head.and_then(|head| read_exactly(&head, uri))
        .unwrap_or_else(|| scan(bytes, uri, Reading::Forgiving).0)
}

/// What the head seems to say, and its text up to the `>` of the root's start tag.
fn scan(bytes: &[u8], uri: &str, reading: Reading) -> (Head, Option<String>) {
    let mut prolog = Head::default();
    for size in HEAD_SIZES {
        let head = Source::new(
            uri,
            decode_lossily(&bytes[..size.min(bytes.len())]).into_owned(),
        );
        prolog = Head::default();
        let end = read_head(&head, reading, &mut prolog);
        if end.is_some() || size >= bytes.len() {
            return (prolog, end.map(|end| head.text[..end].to_owned()));
        }
    }
    (prolog, None)
}

/// Gives the offset of the `>` of the root's start tag, or `None` if the text ends before it.
fn read_head(head: &Source, reading: Reading, prolog: &mut Head) -> Option<usize> {
    let (text, mut offset) = (head.text.as_str(), 0);
    loop {
        let start = offset + text[offset..].find('<')?;
        let markup = &text[start..];
        let length = if let Some(comment) = markup.strip_prefix("<!--") {
            "<!--".len() + comment.find("-->")?
        } else if let Some(instruction) = markup.strip_prefix("<?") {
            let length = if reading == Reading::Strict {
                instruction.find("?>")?
            } else {
                let bound = instruction.find("<?").unwrap_or(instruction.len());
                instruction[..bound]
                    .find("?>")
                    .or_else(|| instruction.find('>'))?
            };
            let inside = &instruction[..length];
            let (target, data) = inside.split_at(name_length(inside));
            prolog
                .schemas
                .extend(schemas::of_instruction(target, data, &head.uri, || {
                    head.location(start)
                }));
            "<?".len() + length
        } else if let Some(declaration) = markup.strip_prefix("<!") {
            // The declarations inside a DOCTYPE are met one by one, like the DOCTYPE itself.
            let length = unquoted(declaration, b"[>")?;
            if declaration.starts_with("DOCTYPE") {
                let reference = |href| {
                    SchemaReference::new(href, SchemaKind::Dtd, &head.uri, head.location(start))
                        .named_by(Naming::Doctype)
                };
                prolog
                    .schemas
                    .extend(last_literal(&declaration[..length]).map(reference));
            }
            "<!".len() + length
        } else if markup[1..].starts_with(names::is_name_start) {
            let end = unquoted(markup, b">").map(|length| start + length);
            read_root(head, start, end.unwrap_or(text.len()), prolog);
            return end;
        } else {
            1
        };
        offset = start + length;
    }
}

fn read_root(head: &Source, start: usize, end: usize, prolog: &mut Head) {
    let tag = &head.text[start + 1..end];
    let (name, rest) = tag.split_at(name_length(tag));
    let attributes: Vec<_> = pseudo_attributes(rest)
        .map(|(name, value)| (names::split(name), value))
        .collect();
    let namespace_of = |prefix: &str| {
        let declaration = if prefix.is_empty() {
            ("", "xmlns")
        } else {
            ("xmlns", prefix)
        };
        attributes
            .iter()
            .find(|(name, _)| *name == declaration)
            .map_or("", |(_, uri)| uri.as_str())
    };
    let (prefix, local) = names::split(name);
    prolog.root = Some((namespace_of(prefix).to_owned(), local.to_owned()));
    let instance_prefix = attributes
        .iter()
        .find(|((kind, _), uri)| *kind == "xmlns" && uri == crate::ns::XSI);
    if let Some(((_, instance_prefix), _)) = instance_prefix {
        for ((_, local), value) in attributes
            .iter()
            .filter(|((prefix, _), _)| prefix == instance_prefix)
        {
            prolog.schemas.extend(schemas::of_instance_attribute(
                local,
                value,
                &head.uri,
                &head.location(start),
            ));
        }
    }
}

/// Parses a head that stops before the `>` of the root's start tag. A DOCTYPE can give the root
/// its namespace by an entity or a default, and only the parser follows those.
fn read_exactly(head: &str, uri: &str) -> Option<Head> {
    let document = Document::parse_str(&format!("{}/>", head.trim_end_matches('/')), uri).ok()?;
    let root = document
        .root_element()
        .map(|root| (root.namespace().to_owned(), root.local_name().to_owned()));
    Some(Head {
        root,
        schemas: named_schemas(&document),
    })
}

fn name_length(text: &str) -> usize {
    text.find(|character| !names::is_name_char(character))
        .unwrap_or(text.len())
}

/// The offset of the first of `stops` outside quotation marks.
fn unquoted(text: &str, stops: &[u8]) -> Option<usize> {
    let mut open_quote = None;
    text.bytes().position(|byte| {
        match open_quote {
            None if matches!(byte, b'"' | b'\'') => open_quote = Some(byte),
            None => return stops.contains(&byte),
            Some(quote) if byte == quote => open_quote = None,
            Some(_) => {}
        }
        false
    })
}

fn last_literal(declaration: &str) -> Option<&str> {
    let end = declaration.rfind(['"', '\''])?;
    declaration[..end]
        .rsplit_once(&declaration[end..=end])
        .map(|(_, literal)| literal)
}
