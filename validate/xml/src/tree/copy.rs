//! Copying nodes from one document into another, with their places and namespaces.

use std::sync::Arc;

use super::{
    Declaration, Document, Name, NameId, NamespaceId, Node, NodeData, NodeKind, Origin, Position,
    Span, Writer,
};

/// A copy in progress of one node and all inside it. The caller takes each node from
/// [`Copier::next_node`] and either copies or skips it.
pub(crate) struct Copier<'a> {
    document: &'a Document,
    next: u32,
    end: u32,
    open: Vec<Node<'a>>,
    /// The target's number for each name. Left empty if there are fewer nodes to copy than names.
    names: Vec<Option<NameId>>,
    /// Where the document's own file begins in the target, once that is known.
    file_start: Option<Position>,
    /// Roughly the bytes of XML copied since the caller last reset this.
    pub size: usize,
}

impl<'a> Copier<'a> {
    /// What a node's markup counts as in `size`.
    pub const MARKUP_SIZE: usize = 8;

    pub fn new(top: Node<'a>) -> Self {
        let (document, end) = (top.document, top.subtree_end() as u32);
        let is_large = (end - top.index) as usize >= document.names.len();
        Self {
            document,
            next: top.index,
            end,
            open: Vec::new(),
            names: vec![None; if is_large { document.names.len() } else { 0 }],
            file_start: None,
            size: 0,
        }
    }

    /// Ends the elements that are complete, and gives the next node.
    pub fn next_node(&mut self, target: &mut Writer) -> Option<Node<'a>> {
        while let Some(element) = self
            .open
            .pop_if(|last| last.subtree_end() <= self.next as usize)
        {
            let end_tag = self.position(element.data().payload[1], target);
            target.close_element(end_tag);
        }
        (self.next < self.end).then(|| Node::new(self.document, self.next))
    }

    /// Leaves out `node` and all inside it.
    pub fn skip(&mut self, node: Node<'a>) {
        self.next = node.subtree_end() as u32;
    }

    /// Copies `node` itself. What is inside it follows.
    pub fn copy(&mut self, node: Node<'a>, target: &mut Writer) {
        self.next += 1;
        self.size += Self::MARKUP_SIZE;
        let kind = node.kind();
        if kind == NodeKind::Document {
            return;
        }
        let origin = self.origin(node, target);
        let name = self.name(node, target);
        if kind == NodeKind::Element {
            target.open_element(origin);
            target.name_element(name);
            self.copy_context(node, target);
            self.open.push(node);
            return;
        }
        let value = self.value(node, target);
        match kind {
            NodeKind::Attribute => {
                target.attribute(name, value, origin, node.data().id_role());
            }
            NodeKind::Text => target.text(value, origin),
            NodeKind::Namespace => {}
            _ => {
                target.push(kind, name, value, origin);
            }
        }
    }

    /// Gives the open element the namespaces and the base URI that `element` has.
    fn copy_context(&mut self, element: Node<'a>, target: &mut Writer) {
        let is_outermost = self.open.is_empty();
        let mut declare = |(prefix, uri): (&str, &str)| {
            self.size += Self::MARKUP_SIZE + prefix.len() + uri.len();
            let namespace = target.namespace_id(uri);
            target.declare(prefix, namespace);
        };
        if is_outermost {
            element.namespaces().into_iter().for_each(declare);
            if element.lookup_namespace("").is_none() {
                target.declare("", NamespaceId::NONE);
            }
        } else {
            element.declarations().for_each(&mut declare);
        }
        if let Some(base) = element.own_outer_base() {
            target.rebase_element(base.clone());
        } else if let Some(parent) = element.parent().filter(|_| is_outermost) {
            let is_whole_file = parent.index == 0;
            let base = if is_whole_file {
                self.document.source.uri.clone()
            } else {
                parent.base_uri().into()
            };
            self.size += base.len();
            target.rebase_element(base);
        }
    }

    /// Where `node` stands, in the terms of the target.
    pub fn origin(&mut self, node: Node<'a>, target: &mut Writer) -> Origin {
        let data = node.data();
        Origin {
            position: self.position(data.position, target),
            is_implied: data.has(NodeData::IMPLIED),
        }
    }

    fn position(&mut self, position: Position, target: &mut Writer) -> Position {
        let source = &self.document.source;
        if position as usize >= source.text.len() {
            return target
                .document
                .places
                .import(&self.document.places, position);
        }
        self.file_start
            .get_or_insert_with(|| target.add_source(source))
            .saturating_add(position)
    }

    fn name(&mut self, node: Node<'a>, target: &mut Writer) -> NameId {
        let Some(index) = node.name_index() else {
            return 0;
        };
        if let Some(Some(known)) = self.names.get(index) {
            return *known;
        }
        let name = &self.document.names[index];
        self.size += name.qualified().len() + name.namespace().len();
        let namespace = target.namespace_id(name.namespace());
        let (id, _) = target.intern(name.qualified(), namespace);
        if let Some(slot) = self.names.get_mut(index) {
            *slot = Some(id);
        }
        id
    }

    fn value(&mut self, node: Node<'a>, target: &mut Writer) -> Span {
        let (span, source) = (node.data().span(), &self.document.source);
        self.size += (span.end - span.start) as usize;
        let is_shared =
            span.end as usize <= source.text.len() && Arc::ptr_eq(source, &target.document.source);
        if is_shared {
            span
        } else {
            target.store(node.value())
        }
    }
}

impl Writer {
    /// A writer for a changed copy of `original`, which shares its text.
    pub fn for_copy_of(original: &Document) -> Self {
        let mut writer = Self::new(original.source.clone(), original.nodes.len() * 3 / 2);
        writer.document.warnings.clone_from(&original.warnings);
        writer
            .document
            .external_dtd
            .clone_from(&original.external_dtd);
        writer.document.doctype.clone_from(&original.doctype);
        writer.document.unparsed_entities = original.unparsed_entities.clone();
        writer
    }

    /// Adds the children of `other`, which must be one file. This is several times faster than a
    /// [`Copier`], because all numbers move by fixed amounts.
    pub fn append(&mut self, other: &Document) {
        let Some(root) = other.root_element() else {
            return;
        };
        let intern = |name: &Name| {
            let namespace = self.namespace_id(name.namespace());
            self.intern(name.qualified(), namespace).0
        };
        let names: Vec<NameId> = other.names.iter().map(intern).collect();
        let position_shift = self.add_source(&other.source);
        let text_shift = self.store(&other.source.text).start;
        self.store(&other.made_text);
        let must_undeclare =
            self.bound("") != NamespaceId::NONE && root.lookup_namespace("").is_none();
        self.make_room(other.nodes.len());
        let (parent, depth) = (self.current, self.depth());
        let document = &mut self.document;
        let index_shift = document.nodes.len() as u32 - 1;
        document.nodes.extend(other.nodes[1..].iter().map(|data| {
            let name = data.name().map_or(0, |index| names[index]);
            let shifts = if data.is_container() {
                [index_shift, position_shift]
            } else {
                [text_shift; 2]
            };
            NodeData {
                header: data.header & ((1 << NodeData::NAME_SHIFT) - 1)
                    | name << NodeData::NAME_SHIFT,
                parent: if data.parent == 0 {
                    parent
                } else {
                    data.parent + index_shift
                },
                position: data.position + position_shift,
                payload: [data.payload[0] + shifts[0], data.payload[1] + shifts[1]],
            }
        }));
        document.has_declared_ids |= other.has_declared_ids;
        document.depth = document.depth.max(depth + other.depth);
        let moved = |declared: &Declaration| Declaration {
            element: declared.element + index_shift,
            ..declared.clone()
        };
        document
            .declarations
            .extend(other.declarations.iter().map(moved));
        let element = root.index + index_shift;
        if must_undeclare {
            document.declarations.push(Declaration {
                element,
                prefix: "".into(),
                uri: "".into(),
            });
        }
        document.nodes[element as usize].header |= NodeData::DECLARES | NodeData::REBASED;
        document.bases.push((element, other.source.uri.clone()));
    }
}
