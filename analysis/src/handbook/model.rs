//! What a handbook holds. Text with markup stays in the trees of the schema's files.

use std::collections::BTreeSet;

use corpus_odd::{Kind, Openness, Wording};
use corpus_xml::{Document, Node};
use rustc_hash::FxHashMap;

use super::Datatype;

/// A place in [`Handbook::entries`].
pub type EntryId = usize;
/// A place in [`Handbook::attributes`].
pub type AttributeId = usize;

#[derive(Default)]
#[non_exhaustive]
pub struct Handbook<'a> {
    /// The language that the reader wants.
    pub language: &'a str,
    /// The language of text that names none.
    pub own_language: &'a str,
    /// The namespace of the first element that a document may start with.
    pub namespace: &'a str,
    /// Set if the schema is an ODD. Its document has the prose.
    pub schema_spec: Option<Node<'a>>,
    /// The source, if that is the TEI Guidelines.
    pub guidelines: Option<&'a Document>,
    pub entries: Vec<Entry<'a>>,
    pub attributes: Vec<Attribute<'a>>,
    /// The Schematron that belongs to no entry.
    pub constraints: Vec<Node<'a>>,
    /// The entries by their names in the ODD.
    pub idents: FxHashMap<&'a str, EntryId>,
    /// The entries by the names of their patterns in the grammar.
    pub patterns: FxHashMap<&'a str, EntryId>,
}

/// The page of an element, class, macro or datatype. A named pattern counts as a macro.
#[non_exhaustive]
pub struct Entry<'a> {
    pub kind: Kind,
    /// An element's local name in documents.
    pub name: &'a str,
    pub namespace: &'a str,
    pub anchor: String,
    /// Whether it has a page. Nothing refers to an entry without one.
    pub is_shown: bool,
    /// Empty if no ODD gives one.
    pub module: String,
    pub words: Words<'a>,
    /// Its own and its inherited ones.
    pub attributes: Vec<AttributeId>,
    /// Lists of attributes that exclude each other. Each alternative may have several.
    pub choices: Vec<Vec<Vec<AttributeId>>>,
    pub classes: Vec<EntryId>,
    pub members: Vec<EntryId>,
    /// The entries whose content, or one of whose attributes, names this one.
    pub users: BTreeSet<(EntryId, Option<AttributeId>)>,
    /// Set for an element that a document can have.
    pub nesting: Option<Nesting>,
    /// The values that are listed for an element's content.
    pub values: Vec<Value<'a>>,
    /// `constraintSpec`s, or the Schematron in a grammar.
    pub constraints: Vec<Node<'a>>,
    /// The content model in the ODD.
    pub content: Option<Node<'a>>,
    /// Its `define`s, and the `element` patterns that are no `define` of their own.
    pub declaration: Vec<Node<'a>>,
}

/// Where an element can stand, and what can stand in it, according to the compiled grammar.
#[derive(Default)]
#[non_exhaustive]
pub struct Nesting {
    pub is_root: bool,
    pub parents: Vec<EntryId>,
    pub children: Vec<EntryId>,
    pub allows_text: bool,
    pub allows_other_elements: bool,
    pub allows_other_attributes: bool,
    /// With more than one, the place decides how much of this is allowed.
    pub definitions: usize,
}

#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Words<'a> {
    /// What the ODD says.
    pub marked: Wording<'a>,
    /// What the grammar says, if there is no ODD.
    pub plain: Option<String>,
}

#[non_exhaustive]
pub struct Attribute<'a> {
    pub namespace: &'a str,
    pub local: &'a str,
    /// With a prefix, if one is known.
    pub name: String,
    /// On the page of its owner.
    pub anchor: String,
    /// Whether the page of its owner has it. The grammar may allow it no value, and so leave it out.
    pub is_described: bool,
    /// The entry that last defined or changed it.
    pub owner: EntryId,
    /// The class that first defined it, if that is not its owner.
    pub derived_from: Option<EntryId>,
    /// As in an ODD: `req`, `rec`, `opt` and so on.
    pub status: &'a str,
    pub words: Words<'a>,
    pub datatype: Datatype<'a>,
    pub default: Option<String>,
    pub openness: Openness,
    pub values: Vec<Value<'a>>,
}

#[non_exhaustive]
pub struct Value<'a> {
    pub text: String,
    pub words: Words<'a>,
}

impl<'a> Entry<'a> {
    /// Whether it is an element that the documents can be seen to use. An XInclude is gone by then.
    pub fn is_counted(&self) -> bool {
        self.nesting.is_some() && self.namespace != corpus_xml::ns::XINCLUDE
    }

    pub(super) fn new(kind: Kind, namespace: &'a str, name: &'a str) -> Self {
        Self {
            kind,
            name,
            namespace,
            anchor: String::new(),
            is_shown: true,
            module: String::new(),
            words: Words::default(),
            attributes: Vec::new(),
            choices: Vec::new(),
            classes: Vec::new(),
            members: Vec::new(),
            users: BTreeSet::new(),
            nesting: None,
            values: Vec::new(),
            constraints: Vec::new(),
            content: None,
            declaration: Vec::new(),
        }
    }
}

impl<'a> Words<'a> {
    /// A gloss that only repeats `name` is left out.
    pub(super) fn marked(marked: &Wording<'a>, name: &str) -> Self {
        let mut marked = marked.clone();
        marked
            .gloss
            .take_if(|gloss| gloss.string_value().trim() == name);
        Self {
            marked,
            plain: None,
        }
    }

    pub(super) fn plain(plain: Option<String>) -> Self {
        Self {
            marked: Wording::default(),
            plain,
        }
    }
}

/// An attribute's name with the prefix that the schema has for its namespace at `place`.
pub(super) fn prefixed(namespace: &str, local: &str, place: Option<Node<'_>>) -> String {
    if namespace == corpus_xml::ns::XML {
        return format!("xml:{local}");
    }
    let bound = place
        .filter(|_| !namespace.is_empty())
        .map(Node::namespaces);
    let mut bound = bound.into_iter().flatten();
    match bound.find(|(prefix, uri)| *uri == namespace && !prefix.is_empty()) {
        Some((prefix, _)) => format!("{prefix}:{local}"),
        None => local.to_owned(),
    }
}
