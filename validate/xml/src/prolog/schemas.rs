//! The ways in which a document names a schema.

use crate::parser::built_in_entity;
use crate::{Location, is_space, names, ns, uri};

/// The language of a schema.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum SchemaKind {
    /// RELAX NG in either syntax.
    RelaxNg,
    /// Schematron, on its own or embedded in a grammar.
    Schematron,
    /// A TEI customization.
    Odd,
    /// W3C XML Schema.
    Xsd,
    /// A DTD.
    Dtd,
    /// Another language, or an `xml-model` that names no file.
    Other,
}

/// A schema that a document names.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SchemaReference {
    /// Its absolute URI; empty if `href` is.
    pub uri: String,
    /// Its address as written.
    pub href: String,
    /// Its language.
    pub kind: SchemaKind,
    /// The Schematron phase that is asked for.
    pub phase: Option<String>,
    /// The instruction, DOCTYPE or root element that names it.
    pub location: Location,
}

/// How a document names a schema.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Naming {
    /// By `<?xml-model?>` or `<?oxygen?>`, with its `group`, which is empty if there is none.
    Instruction(String),
    /// By the DOCTYPE.
    Doctype,
    /// By `xsi:schemaLocation` for this namespace, or by `xsi:noNamespaceSchemaLocation` for "".
    Instance(String),
}

/// A [`SchemaReference`], and how the document makes it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct NamedSchema {
    /// The schema.
    pub reference: SchemaReference,
    /// How it is named.
    pub naming: Naming,
}

impl NamedSchema {
    /// Whether it is a grammar that is named in another way than by the DOCTYPE.
    pub fn displaces_doctype(&self) -> bool {
        let is_grammar = !matches!(
            self.reference.kind,
            SchemaKind::Schematron | SchemaKind::Other
        );
        match &self.naming {
            Naming::Instruction(_) => is_grammar,
            // The attributes of the XML namespace are built in.
            Naming::Instance(namespace) => is_grammar && namespace != ns::XML,
            Naming::Doctype => false,
        }
    }
}

impl SchemaReference {
    pub(super) fn named_by(self, naming: Naming) -> NamedSchema {
        NamedSchema {
            reference: self,
            naming,
        }
    }

    pub(super) fn new(href: &str, kind: SchemaKind, base: &str, location: Location) -> Self {
        let (uri, kind) = match href.trim_matches(is_space) {
            "" => (String::new(), SchemaKind::Other),
            href => (uri::resolve(base, href), kind),
        };
        Self {
            uri,
            href: href.to_owned(),
            kind,
            phase: None,
            location,
        }
    }
}

/// The schemas that a processing instruction names.
pub(super) fn of_instruction(
    target: &str,
    data: &str,
    base: &str,
    location: impl Fn() -> Location,
) -> Vec<NamedSchema> {
    match target {
        "xml-model" => {
            let get = |wanted| {
                pseudo_attributes(data)
                    .find(|(name, _)| *name == wanted)
                    .map(|(_, value)| value)
            };
            let href = get("href").unwrap_or_default();
            let kind = kind_of(
                &href,
                &get("schematypens").unwrap_or_default(),
                &get("type").unwrap_or_default(),
            );
            let phase = get("phase").filter(|phase| !phase.is_empty());
            let reference = SchemaReference {
                phase,
                ..SchemaReference::new(&href, kind, base, location())
            };
            vec![reference.named_by(Naming::Instruction(get("group").unwrap_or_default()))]
        }
        "oxygen" => pseudo_attributes(data)
            .filter_map(|(name, href)| {
                let kind = match name {
                    "RNGSchema" => SchemaKind::RelaxNg,
                    "SCHSchema" => SchemaKind::Schematron,
                    "NVDLSchema" => SchemaKind::Other,
                    _ => return None,
                };
                let reference = SchemaReference::new(&href, kind, base, location());
                Some(reference.named_by(Naming::Instruction(String::new())))
            })
            .collect(),
        _ => Vec::new(),
    }
}

/// The schemas that the attribute `xsi:local` names.
pub(super) fn of_instance_attribute(
    local: &str,
    value: &str,
    base: &str,
    location: &Location,
) -> Vec<NamedSchema> {
    let named = |namespace: &str, href: &str| {
        SchemaReference::new(href, SchemaKind::Xsd, base, location.clone())
            .named_by(Naming::Instance(namespace.to_owned()))
    };
    match local {
        "schemaLocation" => {
            let words: Vec<&str> = value.split_ascii_whitespace().collect();
            let pairs = words.chunks_exact(2);
            pairs.map(|pair| named(pair[0], pair[1])).collect()
        }
        "noNamespaceSchemaLocation" => vec![named("", value.trim_matches(is_space))],
        _ => Vec::new(),
    }
}

fn kind_of(href: &str, language: &str, media_type: &str) -> SchemaKind {
    let path = href
        .split(['?', '#'])
        .next()
        .unwrap_or(href)
        .trim_matches(is_space);
    let extension = path
        .rsplit_once('.')
        .map_or("", |(_, extension)| extension)
        .to_ascii_lowercase();
    let media_type = media_type
        .split(';')
        .next()
        .unwrap_or("")
        .trim_matches(is_space);
    match (
        language.trim_matches(is_space),
        media_type,
        extension.as_str(),
    ) {
        // Whatever language is asked of an ODD, it has to be compiled first.
        (_, _, "odd") | (ns::TEI, ..) => SchemaKind::Odd,
        (ns::RELAX_NG, ..) => SchemaKind::RelaxNg,
        (ns::SCHEMATRON | ns::SCHEMATRON_1_5, ..) => SchemaKind::Schematron,
        (ns::XSD, ..) => SchemaKind::Xsd,
        (_, "application/relax-ng-compact-syntax", _) => SchemaKind::RelaxNg,
        (_, "application/tei+xml", _) => SchemaKind::Odd,
        (_, "application/xml-dtd", _) => SchemaKind::Dtd,
        (.., "rng" | "rnc") => SchemaKind::RelaxNg,
        (.., "sch" | "isosch") => SchemaKind::Schematron,
        (.., "xsd") => SchemaKind::Xsd,
        (.., "dtd") => SchemaKind::Dtd,
        _ => SchemaKind::Other,
    }
}

/// Each `name="value"` in `text`, whatever stands between them.
pub fn pseudo_attributes(mut text: &str) -> impl Iterator<Item = (&str, String)> {
    std::iter::from_fn(move || {
        let (before, after) = text.split_once('=')?;
        let name = before
            .trim_end_matches(is_space)
            .rsplit(|character| !names::is_name_char(character))
            .next()?;
        let after = after.trim_start_matches(is_space);
        let (value, rest) = match after.chars().next()? {
            quote @ ('"' | '\'') => after[1..].split_once(quote)?,
            _ => after.split_once(is_space).unwrap_or((after, "")),
        };
        text = rest;
        Some((name, unescape(value)))
    })
}

/// Replaces character references and the built-in entities. Any other `&` stays.
fn unescape(value: &str) -> String {
    let character = |name: &str| match name.strip_prefix('#') {
        None => built_in_entity(name),
        Some(number) => {
            let code = number
                .strip_prefix('x')
                .map_or(number.parse(), |digits| u32::from_str_radix(digits, 16));
            char::from_u32(code.ok()?)
        }
    };
    let mut pieces = value.split('&');
    let mut unescaped = pieces.next().unwrap_or("").to_owned();
    for piece in pieces {
        let (first, rest) = piece
            .split_once(';')
            .and_then(|(name, rest)| Some((character(name)?, rest)))
            .unwrap_or(('&', piece));
        unescaped.push(first);
        unescaped.push_str(rest);
    }
    unescaped
}
