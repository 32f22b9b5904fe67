//! From schema documents to a [`Model`].
//!
//! `definitions` finds what the files define. Each definition is read when it is first needed, so
//! one that needs itself is found out. An element's type is left for later, which allows recursion.

mod attributes;
mod complex;
mod constraints;
mod definitions;
mod elements;
mod particles;
mod simple;

use std::sync::Arc;

use corpus_finding::Finding;
use corpus_relaxng::typed::Origin;
use corpus_xml::{Document, Limits, Node};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::files::SchemaFiles;
use crate::model::{Attributes, ElementId, Methods, Model, TestId};
use crate::syntax::token;
use crate::xpath::Test;
use crate::{Fault, MOST_FAULTS, invalid, too_large};
use definitions::{Definition, Key};

/// Includes and derivations can multiply a schema. Its size is counted in nodes, and in the
/// attributes that types take over. The whole TEI takes under a twentieth of this.
const LARGEST_SCHEMA: usize = 4_000_000;

pub(crate) fn read(files: &SchemaFiles, limits: &Limits) -> Result<Model, Vec<Finding>> {
    let built_in = Document::parse_str(include_str!("../xml.xsd"), "urn:x-corpus:xml.xsd");
    let built_in = Arc::new(built_in.map_err(|fault| vec![*fault])?);
    let documents = [files.documents(), &[built_in]].concat();
    let mut reader = Reader {
        files,
        documents: &documents,
        limits,
        model: Model {
            documents: documents.clone(),
            ..Model::default()
        },
        definitions: Vec::new(),
        by_name: FxHashMap::default(),
        visited: FxHashSet::default(),
        attribute_groups: Vec::new(),
        unfinished_elements: Vec::new(),
        constraints: Default::default(),
        patterns: FxHashMap::default(),
        depth: 0,
        size: 0,
        regex_total: 0,
        faults: Vec::new(),
    };
    let ending = reader.read_all().err();
    let mut faults = reader.faults;
    faults.extend(ending.map(|fault| *fault));
    if faults.is_empty() {
        return Ok(reader.model);
    }
    Finding::sort(&mut faults);
    Err(faults)
}

/// What an element of a schema takes from the file and the definition that it stands in.
#[derive(Clone, Copy)]
struct Context<'d> {
    document: u32,
    root: Node<'d>,
    /// The target namespace. A file without one takes that of the file that includes it.
    namespace: &'d str,
    /// The index of the definition that it is a part of.
    definition: usize,
}

impl<'d> Context<'d> {
    fn origin(self, node: Node) -> Origin {
        Origin {
            document: self.document,
            node: node.id(),
        }
    }

    /// The namespace of a local element or attribute. `default` names the file's setting for it.
    fn namespace_of_local(self, node: Node, default: &str) -> &'d str {
        match token(node, "form").or(token(self.root, default)) {
            Some("qualified") => self.namespace,
            _ => "",
        }
    }

    /// The value of `block` or `final`. `default` names the file's setting for it.
    fn methods(self, node: Node, attribute: &str, default: &str) -> Methods {
        let words = node.attribute(attribute).or(self.root.attribute(default));
        Methods::parse(words.unwrap_or_default())
    }

    /// The namespace of element names without a prefix in the XPath of `node`.
    fn xpath_namespace(self, node: Node<'d>) -> &'d str {
        let setting = |place| token(place, "xpathDefaultNamespace");
        match setting(node).or(setting(self.root)) {
            None | Some("##local") => "",
            Some("##targetNamespace") => self.namespace,
            Some("##defaultNamespace") => node.lookup_namespace("").unwrap_or(""),
            Some(namespace) => namespace,
        }
    }
}

struct Reader<'d> {
    files: &'d SchemaFiles,
    /// Those of `files`, and then the built-in one for the `xml:` attributes.
    documents: &'d [Arc<Document>],
    limits: &'d Limits,
    model: Model,
    definitions: Vec<Definition<'d>>,
    by_name: FxHashMap<Key<'d>, usize>,
    /// Each document that has been read, with the target namespace that it had.
    visited: FxHashSet<(usize, &'d str)>,
    attribute_groups: Vec<Attributes>,
    unfinished_elements: Vec<(ElementId, Node<'d>, Context<'d>)>,
    constraints: constraints::Names<'d>,
    /// The TEI restricts a few types by the same pattern hundreds of times.
    patterns: FxHashMap<(usize, String), corpus_xsd::Datatype>,
    depth: usize,
    size: usize,
    /// The bytes that the regular expressions so far may take.
    regex_total: usize,
    faults: Vec<Finding>,
}

impl<'d> Reader<'d> {
    fn read_all(&mut self) -> Result<(), Fault> {
        self.add_built_in_types();
        self.collect_definitions()?;
        if !self.faults.is_empty() {
            return Ok(());
        }
        for index in 0..self.definitions.len() {
            let result = self.read_global(index);
            self.survive(result)?;
        }
        // The list grows while it is read.
        let mut next = 0;
        while let Some(&(element, node, context)) = self.unfinished_elements.get(next) {
            next += 1;
            let result = self.finish_element(element, node, context);
            self.survive(result)?;
        }
        if self.faults.is_empty() {
            self.link_elements()?;
            self.link_constraints()?;
        }
        Ok(())
    }

    /// Notes a fault so that reading can go on, unless it is one that ends the reading.
    fn survive(&mut self, result: Result<(), Fault>) -> Result<(), Fault> {
        match result {
            Err(fault) if !fault.code().is_limit() && self.faults.len() < MOST_FAULTS => {
                if !self.faults.contains(&fault) {
                    self.faults.push(*fault);
                }
                Ok(())
            }
            other => other,
        }
    }

    fn charge(&mut self, size: usize, place: Node) -> Result<(), Fault> {
        self.size += size;
        if self.size > LARGEST_SCHEMA {
            return Err(too_large("xsd-size", LARGEST_SCHEMA, place.anchor()));
        }
        Ok(())
    }

    /// Does `work` one level deeper.
    fn nested<T>(
        &mut self,
        place: Node,
        work: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if self.depth >= self.limits.schema_depth {
            return Err(crate::too_deep(self.limits, place.anchor()));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    fn test(&mut self, node: Node<'d>, context: Context<'d>) -> Result<TestId, Fault> {
        let namespace = context.xpath_namespace(node);
        let test = Test::compile(node, context.origin(node), namespace, self.limits)?;
        self.model.tests.push(test);
        Ok(self.model.tests.len() - 1)
    }
}

fn fault_at(node: Node, message: impl Into<String>) -> Fault {
    invalid(message, node.anchor())
}

/// A fault in the value of the element's `attribute`.
fn fault_in(element: Node, attribute: &str, message: impl Into<String>) -> Fault {
    invalid(message, element.anchor_at_attribute(attribute))
}

/// A part that the check of the form has required. Conditional inclusion may have left it out.
fn required<'d>(part: Option<Node<'d>>, parent: Node) -> Result<Node<'d>, Fault> {
    let message = || format!("xs:{} is incomplete", parent.local_name());
    part.ok_or_else(|| fault_at(parent, message()))
}
