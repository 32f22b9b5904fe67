//! `xmlns` attributes as they are written. To a DTD, they are attributes like any other.

use super::{Node, Written};
use crate::{is_space, pseudo_attributes};

/// An `xmlns` or `xmlns:prefix` in a start tag.
#[non_exhaustive]
pub struct NamespaceAttribute<'a> {
    /// With `xmlns`.
    pub name: String,
    /// The namespace.
    pub value: &'a str,
    /// All of it, unless the element comes from an internal entity.
    pub written: Option<Written<'a>>,
}

impl<'a> Node<'a> {
    /// The namespace declarations in an element's start tag, with those that change nothing.
    pub fn namespace_attributes(self) -> Vec<NamespaceAttribute<'a>> {
        let Some(tag) = self.written_start_tag() else {
            let each = self
                .declarations()
                .map(|(prefix, value)| NamespaceAttribute {
                    name: ["xmlns", prefix].join(if prefix.is_empty() { "" } else { ":" }),
                    value,
                    written: None,
                });
            return each.collect();
        };
        let text = tag.text();
        if !text.contains("xmlns") {
            return Vec::new();
        }
        let offset_of = |name: &str| name.as_ptr().addr() - text.as_ptr().addr();
        let each = pseudo_attributes(text).filter_map(|(name, _)| {
            let prefix = match name.strip_prefix("xmlns")? {
                "" => "",
                rest => rest.strip_prefix(':')?,
            };
            let start = offset_of(name);
            let (_, literal) = text[start..].split_once('=')?;
            let literal = literal.trim_start_matches(is_space);
            let quote = literal
                .chars()
                .next()
                .filter(|it| matches!(it, '"' | '\''))?;
            let end = offset_of(literal) + literal[1..].find(quote)? + 2;
            Some(NamespaceAttribute {
                name: name.to_owned(),
                value: self.lookup_namespace(prefix).unwrap_or_default(),
                written: Some(tag.part(start..end)),
            })
        });
        each.collect()
    }
}
