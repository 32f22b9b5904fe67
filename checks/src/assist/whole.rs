//! The whole document that a typed file is part of, with its grammars.

use std::sync::Arc;

use corpus_xml::{
    Document, HalfTags, Node, NodeKind, ParseOptions, ResolveError, Resolver, is_space, ns, uri,
};

use super::Typed;
use super::spot::own_bytes;
use crate::families::schema::Grammars;

pub(super) struct Whole {
    /// `None` if the file's own tree is all of it.
    document: Option<Document>,
    pub grammars: Grammars,
}

/// Gives the typed text for its file, and what is saved for all others.
struct Unsaved<'a> {
    uri: &'a str,
    bytes: &'a Arc<[u8]>,
    saved: &'a dyn Resolver,
}

impl Resolver for Unsaved<'_> {
    fn read(&self, uri: &str) -> Result<Arc<[u8]>, ResolveError> {
        if uri::to_path(uri).is_some_and(|path| uri::from_path(&path) == self.uri) {
            return Ok(self.bytes.clone());
        }
        self.saved.read(uri)
    }

    fn by_public_id(&self, public_id: &str) -> Option<String> {
        self.saved.by_public_id(public_id)
    }

    fn dtd_files(&self) -> Option<&dyn corpus_xml::dtd::DtdFiles> {
        self.saved.dtd_files()
    }
}

impl Whole {
    pub fn around(typed: &Typed<'_>) -> Self {
        let (own, schemas) = (typed.document(), &typed.checker.schemas);
        if let Some(host) = &typed.host
            && let Some(document) = expanded(typed, host)
            && document
                .nodes()
                .any(|node| node.is_element() && is_from(node, own))
        {
            return Self {
                grammars: schemas.grammars_of(host, &document),
                document: Some(document),
            };
        }
        let has_includes = own.names().iter().any(|it| it.namespace() == ns::XINCLUDE);
        Self {
            document: has_includes.then(|| expanded(typed, &typed.path)).flatten(),
            grammars: schemas.grammars_of(&typed.path, own),
        }
    }

    /// The node here that is `own` in the file's tree. An include has none, nor has the document
    /// node of a fragment.
    pub fn counterpart<'d>(&'d self, own: Node<'d>) -> Option<Node<'d>> {
        let Some(document) = &self.document else {
            return Some(own);
        };
        if own.kind() == NodeKind::Document {
            return (document.uri() == own.document().uri()).then(|| document.root());
        }
        same_among(document.nodes(), own)
    }

    /// The place here of `offset` in the content of `own`: the parent, and its next child. A text
    /// counts as passed if more than white space is before the offset.
    pub fn place<'d>(
        &'d self,
        own: Node<'d>,
        offset: usize,
    ) -> Option<(Node<'d>, Option<Node<'d>>)> {
        let parent = self.counterpart(own)?;
        let is_passed = |child: &Node<'_>| {
            let Some(written) = child.written().filter(|_| own_bytes(*child).is_some()) else {
                return false;
            };
            let before = written
                .source
                .text
                .get(written.bytes.start..offset)
                .unwrap_or_default();
            !before.trim_start_matches(is_space).is_empty() || written.bytes.end < offset
        };
        let previous = own.children().filter(is_passed).last();
        let next = previous.map_or(own.first_child(), Node::next_sibling);
        let Some(next) = next else {
            return Some((parent, None));
        };
        if self.document.is_none() {
            return Some((parent, Some(next)));
        }
        // What an include brings lies after the nearest earlier child that is still there.
        let before = same_among(parent.children(), next).or_else(|| {
            let mut earlier = std::iter::successors(previous, |it| it.previous_sibling());
            let kept = earlier.find_map(|it| same_among(parent.children(), it));
            kept.map_or(parent.first_child(), Node::next_sibling)
        });
        Some((parent, before))
    }
}

/// The document at `path` with its includes, of which the typed file may be one.
fn expanded(typed: &Typed<'_>, path: &str) -> Option<Document> {
    let settings = &typed.checker.sources.settings;
    let read = |saved: &dyn Resolver| {
        let resolver = Unsaved {
            uri: typed.document().uri(),
            bytes: &typed.bytes,
            saved,
        };
        let options = ParseOptions {
            resolver: &resolver,
            limits: settings.limits(),
            xinclude: settings.config.xinclude.unwrap_or(true),
        };
        let uri = uri::from_path(path);
        let bytes = resolver.read(&uri).ok()?;
        let document = Document::recover(&bytes, &uri, &options, HalfTags::Keep).document;
        document.root_element().is_some().then_some(document)
    };
    let sources = &typed.checker.sources;
    if path == typed.path {
        return sources.with_resolver_for(path, &typed.bytes, read).0;
    }
    let host = sources
        .documents
        .read(path, settings.limits().file_size)
        .ok()?;
    sources.with_resolver_for(path, &host.bytes, read).0
}

fn is_from(node: Node<'_>, file: &Document) -> bool {
    node.written_name()
        .is_some_and(|name| is_same_file(&name.source.uri, file.uri()))
}

/// An `href` may escape other characters than our own URIs do.
pub(super) fn is_same_file(one: &str, other: &str) -> bool {
    one == other || uri::to_path(one).is_some_and(|path| Some(path) == uri::to_path(other))
}

/// The one of `nodes` that is written where `own` is.
fn same_among<'d>(mut nodes: impl Iterator<Item = Node<'d>>, own: Node<'_>) -> Option<Node<'d>> {
    let start = own_bytes(own)?.start;
    nodes.find(|node| {
        node.kind() == own.kind()
            && node.local_name() == own.local_name()
            && node.written().is_some_and(|it| {
                it.bytes.start == start && is_same_file(&it.source.uri, own.document().uri())
            })
    })
}
