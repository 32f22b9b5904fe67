//! A grammar reads its documentation and its listed values from a document. This makes one of a DTD.

use std::collections::HashMap;
use std::sync::Arc;

use corpus_relaxng::typed::Origin;
use corpus_xml::dtd::{Attribute, Declarations, Presence};
use corpus_xml::{Document, DocumentBuilder, Location, Node, ns};

pub(crate) struct Notes<'a> {
    pub document: Arc<Document>,
    /// For each element, in the order of the declarations.
    pub elements: Vec<Origin>,
    /// Each distinct declaration of an attribute, with its origin and those of its values. A large
    /// DTD repeats a few hundred of them on all its elements.
    pub attributes: Vec<(&'a Attribute, Origin, Vec<Origin>)>,
    pub attribute_indexes: HashMap<&'a Attribute, usize>,
}

impl<'a> Notes<'a> {
    pub fn of(declarations: &'a Declarations) -> Self {
        let mut builder = DocumentBuilder::new("");
        open(&mut builder, "", "notes");
        let (mut distinct, mut attribute_indexes) = (Vec::new(), HashMap::new());
        for element in declarations.elements() {
            begin_note(
                &mut builder,
                element.comment.as_deref().and_then(description),
            );
            builder.end_element();
            let list = declarations.attributes(&element.name);
            for attribute in list.into_iter().flat_map(|list| list.all()) {
                attribute_indexes.entry(attribute).or_insert_with(|| {
                    distinct.push(attribute);
                    distinct.len() - 1
                });
            }
        }
        for attribute in &distinct {
            write_attribute(&mut builder, attribute);
        }
        let document = Arc::new(builder.finish());
        let origin = |node: Node| Origin {
            document: 0,
            node: node.id(),
        };
        let mut notes = document
            .root()
            .child_elements()
            .flat_map(Node::child_elements);
        let elements = notes.by_ref().take(declarations.elements().len());
        let elements = elements.map(origin).collect();
        let attributes = distinct.into_iter().zip(notes).map(|(attribute, note)| {
            let values = note.child_elements().flat_map(Node::attributes);
            (attribute, origin(note), values.map(origin).collect())
        });
        let attributes = attributes.collect();
        Self {
            document,
            elements,
            attributes,
            attribute_indexes,
        }
    }
}

fn open(builder: &mut DocumentBuilder, namespace: &str, name: &str) {
    builder.start_element(namespace, name, Location::start_of(""));
}

fn begin_note(builder: &mut DocumentBuilder, documentation: Option<&str>) {
    open(builder, "", "note");
    if let Some(text) = documentation {
        open(builder, ns::RELAX_NG_ANNOTATIONS, "documentation");
        builder.text(text);
        builder.end_element();
    }
}

fn write_attribute(builder: &mut DocumentBuilder, attribute: &Attribute) {
    let (default, values) = match &attribute.presence {
        Presence::Fixed(value) => (None, std::slice::from_ref(value)),
        other => (other.value(), attribute.kind.values().unwrap_or_default()),
    };
    let documentation = default.map(|value| format!("The default is \"{value}\"."));
    begin_note(builder, documentation.as_deref());
    for value in values {
        open(builder, "", "item");
        builder.attribute("", "text", value);
        builder.end_element();
    }
    builder.end_element();
}

/// What the comment before a declaration says of it. Headings and markup that was put aside say nothing.
fn description(comment: &str) -> Option<&str> {
    let text = comment.trim();
    // The TEI's tools write this.
    let text = text.strip_prefix("doc:").unwrap_or(text);
    let is_prose = text.contains(char::is_alphabetic)
        && !["<!", "===", "***", "___"]
            .iter()
            .any(|mark| text.contains(mark));
    is_prose.then_some(text)
}
