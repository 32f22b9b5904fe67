//! The elements of a schema, with includes resolved.

use corpus_finding::{Code, Finding};
use corpus_xml::{Document, FileReference, Limits, Node, ParseOptions, Resolver, ns, uri};

use super::Compiler;
use crate::problems::excerpt;

/// The bytes of expressions and messages that a schema may expand to. An element counts as [`ELEMENT_SIZE`].
const LARGEST_SCHEMA: usize = 16 << 20;
const ELEMENT_SIZE: usize = 64;

/// An element's vocabulary, with its local name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Element<'s> {
    Schematron(&'s str),
    Xslt(&'s str),
    Foreign,
}

pub(super) fn element(node: Node<'_>) -> Element<'_> {
    match node.namespace() {
        _ if !node.is_element() => Element::Foreign,
        ns::SCHEMATRON | ns::SCHEMATRON_1_5 => Element::Schematron(node.local_name()),
        ns::XSLT => Element::Xslt(node.local_name()),
        _ => Element::Foreign,
    }
}

/// The local name of an element of Schematron Quick Fixes.
pub(super) fn quick_fix_name(node: Node<'_>) -> Option<&str> {
    (node.is_element() && node.namespace() == ns::QUICK_FIXES).then(|| node.local_name())
}

fn belongs_to_schema(node: Node) -> bool {
    element(node) != Element::Foreign || quick_fix_name(node).is_some()
}

pub(super) fn describe(node: Node) -> String {
    format!("<{}>", node.name().map_or("", |name| name.qualified()))
}

/// A schema's root, or the Schematron, XSLT and quick fixes that are embedded anywhere in a grammar.
pub(super) fn outermost_rules(root: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let mut taken_until = 0;
    std::iter::once(root)
        .chain(root.descendants())
        .filter(move |node| {
            if node.id().index() < taken_until || !node.is_element() {
                return false;
            }
            let is_taken = belongs_to_schema(*node);
            // Examples may hold Schematron, but no rules of this schema.
            if is_taken || node.namespace() == ns::TEI_EXAMPLES {
                taken_until = node.subtree_end();
            }
            is_taken
        })
}

/// Reads a file of a schema.
pub(crate) fn read(
    file: &FileReference,
    resolver: &dyn Resolver,
    limits: &Limits,
) -> Result<Document, Box<Finding>> {
    let bytes = file.read("the schema file", resolver)?;
    Document::parse(
        &bytes,
        &file.uri,
        &ParseOptions {
            resolver,
            limits,
            xinclude: true,
        },
    )
    .map_err(corpus_xml::as_schema_fault)
}

impl<'s> Compiler<'s> {
    pub(super) fn children(&mut self, parent: Node<'s>) -> Vec<Node<'s>> {
        self.expand(parent.child_elements())
    }

    /// Replaces each `include`, each `extends` of a file and each nested `schema` by what it brings.
    pub(super) fn expand(&mut self, nodes: impl Iterator<Item = Node<'s>>) -> Vec<Node<'s>> {
        let mut expanded = Vec::new();
        for node in nodes {
            self.expand_into(node, &mut Vec::new(), &mut expanded);
        }
        expanded
    }

    fn expand_into(
        &mut self,
        node: Node<'s>,
        trail: &mut Vec<Node<'s>>,
        expanded: &mut Vec<Node<'s>>,
    ) -> Option<()> {
        self.grow(node, 0)?;
        let brought = match element(node) {
            Element::Schematron("schema") => node.child_elements().collect(),
            Element::Schematron("include") => vec![self.target(node)?],
            Element::Schematron("extends") if node.attribute("href").is_some() => {
                self.target(node)?.child_elements().collect()
            }
            _ => {
                expanded.push(node);
                return Some(());
            }
        };
        self.enter(node, trail)?;
        for node in brought {
            self.expand_into(node, trail, expanded);
        }
        trail.pop().map(drop)
    }

    /// Adds a reference to the trail of those being followed, unless it closes a loop.
    pub(super) fn enter(&mut self, reference: Node<'s>, trail: &mut Vec<Node<'s>>) -> Option<()> {
        if trail.contains(&reference) {
            return self.refuse(
                Code::SchemaInvalid,
                reference,
                format!("this {} leads back to itself", describe(reference)),
            );
        }
        self.check_depth(reference, trail.len())?;
        trail.push(reference);
        Some(())
    }

    pub(super) fn check_depth(&mut self, node: Node, depth: usize) -> Option<()> {
        let limit = self.limits.schema_depth;
        if depth < limit {
            return Some(());
        }
        self.refuse(
            Code::SchemaLimit,
            node,
            format!("the schema is nested too deeply (limit `schema-depth` = {limit})"),
        )
    }

    pub(super) fn is_too_large(&self) -> bool {
        self.size > LARGEST_SCHEMA
    }

    /// Counts an element with this much text. Past the limit, nothing more is compiled.
    pub(super) fn grow(&mut self, node: Node, bytes: usize) -> Option<()> {
        if self.is_too_large() {
            return None;
        }
        self.size += ELEMENT_SIZE + bytes;
        if self.is_too_large() {
            return self.refuse(
                Code::SchemaLimit,
                node,
                format!(
                    "the schema is too large (fixed limit `schematron-size` = {LARGEST_SCHEMA})"
                ),
            );
        }
        Some(())
    }

    /// The element that a reference's `href` names.
    fn target(&mut self, reference: Node<'s>) -> Option<Node<'s>> {
        let href = self.required(reference, "href")?.trim();
        let (file, id) = href
            .split_once('#')
            .map_or((href, None), |(file, id)| (file, Some(id)));
        let document = if file.is_empty() {
            reference.document()
        } else {
            self.document(uri::resolve(&reference.base_uri(), file), reference)?
        };
        let found = match id {
            Some(id) => {
                self.grow(reference, document.node_count() / 16)?;
                document.element_by_id(id).or_else(|| {
                    document
                        .nodes()
                        .find(|node| node.attribute("id") == Some(id))
                })
            }
            None => document.root_element(),
        };
        match found.filter(|found| belongs_to_schema(*found)) {
            None => self.refuse_name(
                reference,
                "href",
                href,
                format!("{} does not point to a Schematron element", excerpt(href)),
            ),
            found => found,
        }
    }

    pub(super) fn document(&mut self, uri: String, reference: Node<'s>) -> Option<&'s Document> {
        if let Some(document) = self.included.get(&uri) {
            return Some(document);
        }
        let file = FileReference::named_by(reference, "href", uri);
        let document = read(&file, self.resolver, self.limits)
            .map_err(|problem| self.report::<()>(*problem))
            .ok()?;
        self.grow(reference, document.node_count())?;
        let document = &self.store[self.store.push(document)];
        self.included.insert(file.uri, document);
        Some(document)
    }
}
