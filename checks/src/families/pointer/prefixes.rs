//! Expands abbreviated pointers such as `psn:ada` by the document's `prefixDef`s.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use corpus_xml::{Document, Limits, Node, NodeId, ns};
use corpus_xsd::Regex;

use super::repairs::Meant;
use crate::model::quoted;

/// Schemes that are written without `//` and need no `prefixDef`.
const PUBLIC_SCHEMES: [&str; 12] = [
    "ark", "data", "doi", "file", "geo", "hdl", "info", "isbn", "mailto", "tag", "tel", "urn",
];

/// What an abbreviated pointer stands for.
pub enum Expansion {
    /// The URI, which is the pointer itself if it has no prefix.
    Uri(String),
    /// The end of a sentence that begins with the pointer.
    Fault(String),
}

/// Why a pointer cannot be expanded.
pub(super) struct BadPrefix {
    /// The end of a sentence that begins with the pointer.
    pub complaint: String,
    /// The pointer with the prefix that was probably meant.
    pub meant: Option<Meant>,
    /// Whether the document has no `prefixDef` for it, so that one elsewhere may serve.
    pub is_undefined: bool,
}

struct Definition<'a> {
    element: NodeId,
    source: &'a str,
    pattern: Option<Regex>,
    replacement: Cow<'a, str>,
}

/// The `prefixDef`s of one document.
pub struct Prefixes<'a> {
    document: &'a Document,
    limits: &'a Limits,
    /// Read when the first prefix is met.
    definitions: Option<HashMap<&'a str, Vec<Definition<'a>>>>,
}

impl<'a> Prefixes<'a> {
    /// Those of `document`.
    pub fn new(document: &'a Document, limits: &'a Limits) -> Self {
        Self {
            document,
            limits,
            definitions: None,
        }
    }

    /// Expands one pointer.
    pub fn expand(&mut self, pointer: &str) -> Expansion {
        self.resolve(pointer)
            .map_or_else(|fault| Expansion::Fault(fault.complaint), Expansion::Uri)
    }

    /// Expands as if the `replacementPattern` `attribute` had the value `pattern`.
    pub(super) fn set_replacement(&mut self, attribute: Node<'_>, pattern: String) {
        let all = self
            .definitions
            .get_or_insert_with(|| read_definitions(self.document, self.limits));
        let element = attribute.parent().map(Node::id);
        if let Some(found) = all
            .values_mut()
            .flatten()
            .find(|it| Some(it.element) == element)
        {
            found.replacement = pattern.into();
        }
    }

    /// The URI that one pointer stands for.
    pub(super) fn resolve(&mut self, pointer: &str) -> Result<String, BadPrefix> {
        let is_prefix = |prefix: &str| !prefix.is_empty() && !prefix.contains(['/', '#', '?']);
        let Some((prefix, rest)) = pointer
            .split_once(':')
            .filter(|(prefix, rest)| is_prefix(prefix) && !rest.starts_with("//"))
        else {
            return Ok(pointer.to_owned());
        };
        let all = self
            .definitions
            .get_or_insert_with(|| read_definitions(self.document, self.limits));
        let Some(definitions) = all.get(prefix) else {
            if PUBLIC_SCHEMES.contains(&prefix.to_ascii_lowercase().as_str()) {
                return Ok(pointer.to_owned());
            }
            let nearest = corpus_xml::nearest(prefix, all.keys().copied());
            return Err(BadPrefix {
                complaint: format!(
                    "has the prefix {}, which no <prefixDef> defines",
                    quoted(prefix)
                ),
                is_undefined: true,
                meant: nearest.map(|nearest| Meant {
                    pointer: format!("{nearest}:{rest}"),
                    is_certain: corpus_xml::is_only_case_variant(
                        prefix,
                        nearest,
                        all.keys().copied(),
                    ),
                }),
            });
        };
        match definitions
            .iter()
            .find_map(|definition| definition.apply(rest))
        {
            Some(expanded) => Ok(expanded),
            None => {
                let patterns: Vec<&str> = definitions
                    .iter()
                    .map(|definition| definition.source)
                    .collect();
                let patterns = patterns.join("` or `");
                Err(BadPrefix {
                    complaint: format!(
                        "does not match the matchPattern `{patterns}` of its <prefixDef>"
                    ),
                    meant: None,
                    is_undefined: false,
                })
            }
        }
    }
}

fn read_definitions<'a>(
    document: &'a Document,
    limits: &Limits,
) -> HashMap<&'a str, Vec<Definition<'a>>> {
    let mut definitions: HashMap<&str, Vec<Definition<'_>>> = HashMap::new();
    let is_definition = |node: &Node<'_>| node.is_element() && node.has_name(ns::TEI, "prefixDef");
    for element in document.nodes().filter(is_definition) {
        let attribute = |name| element.attribute(name).unwrap_or_default();
        let source = attribute("matchPattern");
        let pattern = Regex::xpath(&format!("^(?:{source})$"), "", limits).ok();
        let definition = Definition {
            element: element.id(),
            source,
            pattern,
            replacement: attribute("replacementPattern").into(),
        };
        definitions
            .entry(attribute("ident").trim())
            .or_default()
            .push(definition);
    }
    definitions
}

impl Definition<'_> {
    fn apply(&self, value: &str) -> Option<String> {
        let groups: Vec<Option<Range<usize>>> = self
            .pattern
            .as_ref()?
            .captures_all(value)
            .ok()?
            .into_iter()
            .next()?;
        let mut pieces = self.replacement.split('$');
        let mut expanded = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            match piece.chars().next().and_then(|digit| digit.to_digit(10)) {
                Some(number) => {
                    let range = groups.get(number as usize).cloned().flatten();
                    expanded.push_str(range.and_then(|range| value.get(range)).unwrap_or_default());
                    expanded.push_str(&piece[1..]);
                }
                None => expanded.push_str(&format!("${piece}")),
            }
        }
        Some(expanded)
    }
}
