//! From documents in the XML syntax to a [`Grammar`].
//!
//! The [`Reader`] checks the syntax and resolves names, includes and references. `expand` turns
//! what the start can reach into patterns, and `restrictions` and `ids` check those.

mod datatypes;
mod definitions;
mod expand;
mod ids;
mod name_classes;
mod name_sets;
mod restrictions;
mod syntax;

use std::sync::Arc;

use corpus_finding::{Finding, SuggestionKind};
use corpus_xml::{Anchor, Document, Limits, Node};
use rustc_hash::FxHashMap;

use crate::grammar::{Grammar, Origin};
use crate::names::NameClass;
use crate::pattern::{Named, PatternId};
use crate::{Fault, LARGEST_SCHEMA, invalid, too_large};

pub(crate) const MOST_STEPS: usize = 50_000_000;
const MOST_FAULTS: usize = 100;

pub(crate) fn compile(
    documents: &[Arc<Document>],
    limits: &Limits,
) -> Result<Grammar, Vec<Finding>> {
    let Some(root) = documents
        .first()
        .and_then(|document| document.root_element())
    else {
        let uri = documents.first().map_or("", |document| document.uri());
        return Err(vec![*invalid("the schema is empty", Anchor::start_of(uri))]);
    };
    let mut reader = Reader::new(documents, limits);
    let start = reader
        .charge_document(root, root)
        .and_then(|()| reader.pattern(root, Context::default()));
    let Reader {
        mut grammar,
        syntax,
        definitions,
        mut faults,
        ..
    } = reader;
    match start {
        Ok(start) if faults.is_empty() => {
            let origins = expand::expand(&mut grammar, &syntax, &definitions, start, limits)
                .map_err(|fault| vec![*fault])?;
            restrictions::check(&mut grammar, &origins).map_err(|fault| vec![*fault])?;
            return Ok(grammar);
        }
        Ok(_) => {}
        Err(fault) => faults.push(*fault),
    }
    faults.sort_by(|one, other| one.place.cmp(&other.place));
    faults.dedup();
    Err(faults)
}

/// An index into [`Reader::syntax`].
type SyntaxId = usize;

/// A pattern as written, with its names resolved.
struct Syntax {
    origin: Origin,
    form: Form,
}

enum Form {
    Finished(PatternId),
    Combine(Combine, Vec<SyntaxId>),
    Wrap(Wrapper, SyntaxId),
    Declare(Named, NameClass, SyntaxId),
    Reference(usize),
}

#[derive(Clone, Copy, PartialEq)]
enum Combine {
    Choice,
    Group,
    Interleave,
}

#[derive(Clone, Copy)]
enum Wrapper {
    Optional,
    ZeroOrMore,
    OneOrMore,
    Mixed,
    List,
    /// Any value of this datatype but those of the wrapped pattern.
    Except(u32),
}

/// What an element of the schema inherits from those around it.
#[derive(Clone, Copy, Default)]
struct Context<'d> {
    namespace: &'d str,
    /// The namespace that the whole file inherits.
    file_namespace: &'d str,
    library: &'d str,
    scope: Option<usize>,
    document: u32,
    depth: usize,
}

impl Context<'_> {
    fn origin(self, node: Node) -> Origin {
        Origin {
            document: self.document,
            node: node.id(),
        }
    }
}

struct Reader<'d> {
    /// Each document's index and root, by its URI.
    roots: FxHashMap<&'d str, (u32, Node<'d>)>,
    limits: &'d Limits,
    grammar: Grammar,
    syntax: Vec<Syntax>,
    definitions: Vec<definitions::Definition<'d>>,
    scopes: Vec<definitions::Scope<'d>>,
    datatypes: FxHashMap<datatypes::Key<'d>, u32>,
    /// The documents being read, outermost first.
    open_documents: Vec<u32>,
    size: usize,
    /// The bytes that the regular expressions so far may take.
    regex_total: usize,
    faults: Vec<Finding>,
}

impl<'d> Reader<'d> {
    fn new(documents: &'d [Arc<Document>], limits: &'d Limits) -> Self {
        let roots = (0..).zip(documents).filter_map(|(index, document)| {
            Some((document.uri(), (index, document.root_element()?)))
        });
        Reader {
            roots: roots.collect(),
            limits,
            grammar: Grammar::blank(documents),
            syntax: Vec::new(),
            definitions: Vec::new(),
            scopes: Vec::new(),
            datatypes: FxHashMap::default(),
            open_documents: vec![0],
            size: 0,
            regex_total: 0,
            faults: Vec::new(),
        }
    }

    fn add(&mut self, node: Node, context: Context, form: Form) -> SyntaxId {
        self.syntax.push(Syntax {
            origin: context.origin(node),
            form,
        });
        self.syntax.len() - 1
    }

    fn charge(&mut self, size: usize, place: Node) -> Result<(), Fault> {
        self.size += size;
        if self.size > LARGEST_SCHEMA {
            return Err(too_large("schema-size", LARGEST_SCHEMA, place.anchor()));
        }
        Ok(())
    }

    /// Counts a document each time it is read.
    fn charge_document(&mut self, root: Node, place: Node) -> Result<(), Fault> {
        self.charge(
            root.document()
                .nodes()
                .map(|node| 1 + node.value().len() / 64)
                .sum(),
            place,
        )
    }

    /// Notes a fault so that reading can go on, unless it is one that ends the reading.
    fn survive(&mut self, result: Result<(), Fault>) -> Result<(), Fault> {
        match result {
            Err(fault) if !fault.code().is_limit() && self.faults.len() < MOST_FAULTS => {
                self.faults.push(*fault);
                Ok(())
            }
            other => other,
        }
    }
}

fn fault_at(node: Node, message: impl Into<String>) -> Fault {
    invalid(message, node.anchor())
}

/// A fault in the value of the element's `attribute`.
fn fault_in(element: Node, attribute: &str, message: impl Into<String>) -> Fault {
    invalid(message, element.anchor_at_attribute(attribute))
}

/// The element's `attribute` names something that does not exist.
fn unknown_name(element: Node, attribute: &str, message: String, meant: Option<&str>) -> Fault {
    let value = element.attribute_part(attribute);
    Box::new(value.suggest(
        *fault_at(element, message),
        SuggestionKind::Word,
        meant,
        false,
    ))
}
