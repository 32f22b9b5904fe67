//! The other files that a file names.

use corpus_finding::{Point, TextRange};
use corpus_xml::{Node, SchemaReference, escaped, ns, uri};

use super::Typed;
use super::spot::own_bytes;
use crate::settings::Target;

/// An address in the text.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// The address.
    pub range: TextRange,
    /// What it names.
    pub kind: LinkKind,
    /// The file that checks would read for it. That may be a local copy of a URL, and need not exist.
    pub target: Target,
}

/// What a [`Link`] names.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LinkKind {
    /// A schema or DTD.
    Schema,
    /// An included file.
    Include,
}

impl Typed<'_> {
    /// The addresses of the schemas, then those of the includes.
    pub fn links(&self) -> Vec<Link> {
        let references = corpus_xml::schema_references(self.document());
        let schemas = references
            .iter()
            .filter(|it| !it.uri.is_empty())
            .filter_map(|reference| {
                Some(self.link(
                    self.range_of_address(reference)?,
                    LinkKind::Schema,
                    &reference.uri,
                ))
            });
        let includes = self
            .document()
            .nodes()
            .filter_map(|node| self.include(node));
        schemas.chain(includes).collect()
    }

    fn include(&self, node: Node<'_>) -> Option<Link> {
        if !node.is_element() || !node.has_name(ns::XINCLUDE, "include") {
            return None;
        }
        let href = node
            .attribute_node("", "href")
            .filter(|it| !it.value().is_empty())?;
        own_bytes(href)?;
        let target = uri::resolve(&node.base_uri(), href.value());
        Some(self.link(href.value_range(), LinkKind::Include, &target))
    }

    fn link(&self, range: TextRange, kind: LinkKind, uri: &str) -> Link {
        let target = self.checker.sources.settings.locator.locate(uri);
        Link {
            range,
            kind,
            target,
        }
    }

    fn range_of_address(&self, reference: &SchemaReference) -> Option<TextRange> {
        let (source, location) = (self.source()?, &reference.location);
        let start = source.offset(Point::new(location.line, location.column))?;
        let markup = source.text[start..].split('>').next()?;
        let address = escaped(reference.href.trim(), None);
        // The same letters may stand in another part of the markup, such as its name.
        let is_whole = |at: &usize| markup[..*at].ends_with(['"', '\'', ' ', '\t', '\n', '\r']);
        let at = start
            + markup
                .match_indices(&address)
                .map(|(at, _)| at)
                .find(is_whole)?;
        Some(source.range(at..at + address.len()))
    }
}
