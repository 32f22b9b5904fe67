//! Appending nodes to a document: what the parser, XInclude and the builder share.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use compact_str::CompactString;
use corpus_finding::Finding;
use hashbrown::HashMap;

use super::name_table::NameTable;
use super::{
    Declaration, Document, IdRole, Name, NameId, NamespaceId, NodeData, NodeKind, Places, Position,
    Span,
};
use crate::source::Source;
use crate::{Anchor, Limits, limits};

/// Where a new node stands.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    pub position: Position,
    /// The node is not spelt out there.
    pub is_implied: bool,
}

/// A binding that a declaration hides until its element ends.
struct Hidden {
    element: u32,
    /// The index of the declaration.
    declaration: usize,
    namespace: NamespaceId,
}

pub(crate) struct Writer {
    pub document: Document,
    names: NameTable,
    /// The innermost open element, or the document node.
    pub(super) current: u32,
    depth: usize,
    default_namespace: NamespaceId,
    prefixes: HashMap<CompactString, NamespaceId>,
    hidden: Vec<Hidden>,
    /// For each name, the index of the latest attribute that has it.
    latest_attribute: Vec<u32>,
    /// About the number of nodes at which the tree will be refused.
    most_nodes: usize,
}

impl Writer {
    pub fn new(source: Arc<Source>, node_capacity: usize) -> Self {
        let mut nodes = Vec::with_capacity(node_capacity);
        nodes.push(NodeData {
            header: NodeKind::Document as u32,
            parent: 0,
            position: 0,
            payload: [1, 0],
        });
        let document = Document {
            places: Places::new(&source),
            source,
            made_text: String::new(),
            nodes,
            names: Vec::new(),
            declarations: Vec::new(),
            bases: Vec::new(),
            depth: 0,
            has_declared_ids: false,
            ids: OnceLock::new(),
            namespace_nodes: OnceLock::new(),
            warnings: Vec::new(),
            converted_warnings: Default::default(),
            external_dtd: None,
            doctype: None,
            unparsed_entities: Default::default(),
        };
        Self {
            document,
            names: NameTable::new(),
            current: 0,
            depth: 0,
            default_namespace: NamespaceId::NONE,
            prefixes: HashMap::new(),
            hidden: Vec::new(),
            latest_attribute: Vec::new(),
            most_nodes: usize::MAX,
        }
    }

    /// Tells the writer how large the tree can become.
    pub fn within(self, limits: &Limits) -> Self {
        // The limit is checked after a tag or an included file has been added.
        let most_nodes = limits.node_count() + limits.node_count() / 16;
        Self { most_nodes, ..self }
    }

    /// Growing holds the nodes twice, so a tree that is on its way to the limit gets all its room early.
    #[cold]
    pub(super) fn make_room(&mut self, more: usize) {
        let nodes = &mut self.document.nodes;
        let needed = nodes.len() + more;
        if needed > nodes.capacity() && (self.most_nodes / 8..self.most_nodes).contains(&needed) {
            nodes.reserve_exact(self.most_nodes - nodes.len());
        }
    }

    /// Ends the elements that are still open and gives the document.
    pub fn finish(mut self) -> Document {
        while self.depth > 0 {
            self.close_element(self.current_position());
        }
        let mut document = self.document;
        document.nodes[0].payload[0] = document.nodes.len() as u32;
        document.names = std::mem::take(&mut self.names.names);
        // Of two declarations of one prefix on a built element, the later counts.
        let declarations = &mut document.declarations;
        declarations.reverse();
        declarations.sort_by(|a, b| (a.element, &a.prefix).cmp(&(b.element, &b.prefix)));
        declarations.dedup_by(|a, b| a.element == b.element && a.prefix == b.prefix);
        document
    }

    /// The number of open elements.
    #[inline]
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// Refuses a tree that has grown too deep or too large.
    #[inline]
    pub fn check_limits(&self, limits: &Limits) -> Result<(), Box<Finding>> {
        // Leaves room in 32 bits for whatever is added before the next check.
        const MOST_BYTES: usize = 1 << 31;
        let document = &self.document;
        let rare = self.names.names.len() + document.declarations.len();
        let is_too_large = document.nodes.len() + 5 * rare > limits.node_count()
            || document.places.end as usize + document.made_text.len() > MOST_BYTES;
        if is_too_large || self.depth > limits.element_depth {
            return Err(self.refusal(limits));
        }
        Ok(())
    }

    #[cold]
    fn refusal(&self, limits: &Limits) -> Box<Finding> {
        let anchor = self.anchor(self.document.nodes.last().map_or(0, |node| node.position));
        if self.depth > limits.element_depth {
            let what = "elements are nested too deeply";
            let anchor = self.anchor(self.current_position());
            limits::exceeded(what, "element-depth", limits.element_depth, anchor)
        } else {
            let what = "the document has too many elements and attributes; split it";
            limits::exceeded(what, "file-size", limits.file_size, anchor)
        }
    }

    pub fn warn(&mut self, warning: Finding) {
        // One file read many times must not fill the memory with warnings.
        const MOST_WARNINGS: usize = 100;
        let warnings = &mut self.document.warnings;
        if warnings.len() < MOST_WARNINGS && !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    pub fn anchor(&self, position: Position) -> Anchor {
        self.document.places.anchor(position)
    }

    /// The position of the first byte of another file that nodes come from.
    pub fn add_source(&mut self, source: &Arc<Source>) -> Position {
        self.document.places.start_of(source)
    }

    pub fn namespace_id(&mut self, uri: &str) -> NamespaceId {
        self.names.namespace_id(uri)
    }

    /// The number of a name, and whether the name is new.
    pub fn intern(&mut self, qualified: &str, namespace: NamespaceId) -> (NameId, bool) {
        let count = self.names.names.len();
        let id = self.names.intern(qualified, 0..qualified.len(), namespace);
        (id, id as usize == count)
    }

    /// The number of the name at `bytes` in `text`. This is quicker than [`Self::intern`].
    #[inline(always)]
    pub fn intern_in(&mut self, text: &str, bytes: Range<usize>, namespace: NamespaceId) -> NameId {
        self.names.intern(text, bytes, namespace)
    }

    #[inline]
    pub fn name(&self, id: NameId) -> &Name {
        &self.names.names[id as usize]
    }

    /// The namespace that `prefix` has in the open element.
    #[inline]
    pub fn bound(&self, prefix: &str) -> NamespaceId {
        match prefix {
            "" => self.default_namespace,
            "xml" => NamespaceId::XML,
            _ => self
                .prefixes
                .get(prefix)
                .copied()
                .unwrap_or(NamespaceId::NONE),
        }
    }

    /// Binds `prefix` on the open element, unless it has that namespace already.
    pub fn declare(&mut self, prefix: &str, namespace: NamespaceId) {
        let outer = self.bound(prefix);
        if outer == namespace || prefix == "xml" || self.depth == 0 {
            return;
        }
        let element = self.current;
        self.hidden.push(Hidden {
            element,
            declaration: self.document.declarations.len(),
            namespace: outer,
        });
        let uri = self.names.namespace(namespace).clone();
        self.document.declarations.push(Declaration {
            element,
            prefix: prefix.into(),
            uri,
        });
        self.current_data().header |= NodeData::DECLARES;
        self.bind(prefix.into(), namespace);
    }

    fn bind(&mut self, prefix: CompactString, namespace: NamespaceId) {
        if prefix.is_empty() {
            self.default_namespace = namespace;
        } else {
            self.prefixes.insert(prefix, namespace);
        }
    }

    /// Opens an element. Its name is given later, as it depends on the element's declarations.
    #[inline(always)]
    pub fn open_element(&mut self, origin: Origin) {
        self.current = self.push(NodeKind::Element, 0, Span::default(), origin);
        self.depth += 1;
        self.document.depth = self.document.depth.max(self.depth);
    }

    #[inline]
    pub fn name_element(&mut self, name: NameId) {
        self.current_data().header |= name << NodeData::NAME_SHIFT;
    }

    /// Gives the open element the base URI of the place that it came from.
    pub fn rebase_element(&mut self, base: Arc<str>) {
        self.current_data().header |= NodeData::REBASED;
        self.document.bases.push((self.current, base));
    }

    /// Ends the open element, of which there must be one.
    #[inline(always)]
    pub fn close_element(&mut self, end_tag: Position) {
        let (element, end) = (self.current, self.document.nodes.len() as u32);
        let data = self.current_data();
        data.payload = [end, end_tag];
        self.current = data.parent;
        self.depth -= 1;
        if self.hidden.last().is_some_and(|it| it.element == element) {
            self.restore_bindings(element);
        }
    }

    #[cold]
    fn restore_bindings(&mut self, element: u32) {
        while let Some(hidden) = self.hidden.pop_if(|hidden| hidden.element == element) {
            self.bind(
                self.document.declarations[hidden.declaration]
                    .prefix
                    .clone(),
                hidden.namespace,
            );
        }
    }

    /// The names and positions of the open elements, from the innermost.
    pub fn open_elements(&self) -> impl Iterator<Item = (&str, Position)> {
        let nodes = &self.document.nodes;
        std::iter::successors(nodes.get(self.current as usize), |data| {
            nodes.get(data.parent as usize)
        })
        .take(self.depth)
        .map(|data| {
            (
                self.name(data.header >> NodeData::NAME_SHIFT).qualified(),
                data.position,
            )
        })
    }

    #[inline]
    pub fn current_name(&self) -> &str {
        self.name(self.document.nodes[self.current as usize].header >> NodeData::NAME_SHIFT)
            .qualified()
    }

    pub fn current_position(&self) -> Position {
        self.document.nodes[self.current as usize].position
    }

    #[inline]
    fn current_data(&mut self) -> &mut NodeData {
        &mut self.document.nodes[self.current as usize]
    }

    /// Whether an element is open and has no children yet.
    pub fn is_in_start_tag(&self) -> bool {
        let nodes = &self.document.nodes;
        let ends_in_own_attribute = nodes
            .last()
            .is_some_and(|last| last.is(NodeKind::Attribute) && last.parent == self.current);
        self.depth > 0 && (nodes.len() == self.current as usize + 1 || ends_in_own_attribute)
    }

    /// Adds an attribute. If the open element has one of this name, replaces its value and
    /// returns false.
    #[inline(always)]
    pub fn attribute(
        &mut self,
        name: NameId,
        value: Span,
        origin: Origin,
        id_role: IdRole,
    ) -> bool {
        if self.latest_attribute.len() <= name as usize {
            self.latest_attribute.resize(self.names.names.capacity(), 0);
        }
        let latest = self.latest_attribute[name as usize];
        if latest > self.current {
            self.document.nodes[latest as usize].payload = [value.start, value.end];
            return false;
        }
        let index = self.push(NodeKind::Attribute, name, value, origin);
        self.latest_attribute[name as usize] = index;
        let flag = match id_role {
            IdRole::None => return true,
            IdRole::Identifier => NodeData::DECLARED_ID,
            IdRole::Reference => NodeData::DECLARED_REFERENCE,
        };
        self.document.nodes[index as usize].header |= flag;
        self.document.has_declared_ids |= id_role == IdRole::Identifier;
        true
    }

    /// Adds text, joining it to text that comes right before.
    #[inline(always)]
    pub fn text(&mut self, value: Span, origin: Origin) {
        if value.start == value.end {
            return;
        }
        match self.document.nodes.last() {
            Some(last) if last.is(NodeKind::Text) && last.parent == self.current => {
                self.join_text(last.span(), value);
            }
            _ => {
                self.push(NodeKind::Text, 0, value, origin);
            }
        }
    }

    /// Adds white space. No text may come right before it.
    #[inline(always)]
    pub fn indentation(&mut self, value: Span, origin: Origin) {
        let index = self.push(NodeKind::Text, 0, value, origin);
        self.document.nodes[index as usize].header |= NodeData::INDENTATION;
    }

    /// Makes the two spans one, at the end of the made text. There the next piece can follow
    /// without another move, so joining takes linear time.
    fn join_text(&mut self, before: Span, after: Span) {
        let Document {
            source,
            made_text,
            nodes,
            ..
        } = &mut self.document;
        let file = source.text.as_str();
        let of_file = |span: Span| file.get(span.start as usize..span.end as usize);
        let offset = file.len() as u32;
        let start = match (of_file(before), of_file(after)) {
            (Some(first), Some(second)) => {
                let start = offset + made_text.len() as u32;
                made_text.extend([first, second]);
                start
            }
            (Some(first), None) => {
                made_text.insert_str((after.start - offset) as usize, first);
                after.start
            }
            (None, second) => {
                made_text.push_str(second.unwrap_or(""));
                before.start
            }
        };
        if let Some(last) = nodes.last_mut() {
            last.header &= !NodeData::INDENTATION;
            last.payload = [start, offset + made_text.len() as u32];
        }
    }

    /// Keeps a value that does not stand in the document's own file. Nothing else may be stored
    /// between two pieces of one text.
    pub fn store(&mut self, value: &str) -> Span {
        let Document {
            source, made_text, ..
        } = &mut self.document;
        let start = (source.text.len() + made_text.len()) as u32;
        made_text.push_str(value);
        Span {
            start,
            end: start + value.len() as u32,
        }
    }

    #[inline]
    pub fn value(&self, span: Span) -> &str {
        self.document.text(span)
    }

    /// Adds a node to the open element and gives its index.
    #[inline(always)]
    pub fn push(&mut self, kind: NodeKind, name: NameId, value: Span, origin: Origin) -> u32 {
        let implied = if origin.is_implied {
            NodeData::IMPLIED
        } else {
            0
        };
        if self.document.nodes.len() == self.document.nodes.capacity() {
            self.make_room(1);
        }
        let nodes = &mut self.document.nodes;
        nodes.push(NodeData {
            header: kind as u32 | implied | name << NodeData::NAME_SHIFT,
            parent: self.current,
            position: origin.position,
            payload: [value.start, value.end],
        });
        nodes.len() as u32 - 1
    }
}
