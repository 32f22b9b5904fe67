//! What the head of a file says about it: its root element and its schemas.

mod head;
mod model_lines;
mod schemas;

use corpus_finding::{Code, Finding, Fix};

use crate::{Document, NodeKind, ns};
pub use head::{read_named_schemas, read_prolog};
pub use model_lines::check_model_lines;
pub use schemas::{NamedSchema, Naming, SchemaKind, SchemaReference, pseudo_attributes};

/// What [`read_prolog`] finds.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Prolog {
    /// The namespace and local name of the root element.
    pub root: Option<(String, String)>,
    /// The schemas that the file names, in the order written.
    pub schemas: Vec<SchemaReference>,
}

/// The schemas that a document names, in the order written.
pub fn schema_references(document: &Document) -> Vec<SchemaReference> {
    let named = named_schemas(document).into_iter();
    named.map(|named| named.reference).collect()
}

/// As [`schema_references`], with the way in which each is named.
pub fn named_schemas(document: &Document) -> Vec<NamedSchema> {
    let base = document.uri();
    let mut references = Vec::new();
    for node in document
        .root()
        .children()
        .take_while(|node| !node.is_element())
    {
        if node.kind() == NodeKind::ProcessingInstruction {
            references.extend(schemas::of_instruction(
                node.local_name(),
                node.value(),
                base,
                || node.location(),
            ));
        }
    }
    if let Some((href, position)) = &document.external_dtd {
        references.push(
            SchemaReference::new(href, SchemaKind::Dtd, base, document.location(*position))
                .named_by(Naming::Doctype),
        );
        references.sort_by_key(|named| named.reference.location.point());
    }
    if let Some(root) = document.root_element() {
        for attribute in root
            .attributes()
            .filter(|attribute| attribute.namespace() == crate::ns::XSI)
        {
            references.extend(schemas::of_instance_attribute(
                attribute.local_name(),
                attribute.value(),
                base,
                &root.location(),
            ));
        }
    }
    references
}

/// The code of [`check_root`] for a root element with this name.
#[doc(hidden)]
pub fn root_mistake(namespace: &str, local: &str) -> Option<Code> {
    match (local, namespace) {
        ("TEI.2" | "teiCorpus.2", _) => Some(Code::TeiP4),
        ("TEI" | "teiCorpus", ns::TEI | ns::TEI_EXAMPLES) => None,
        ("TEI" | "teiCorpus", _) => Some(Code::NoNamespace),
        _ => None,
    }
}

/// An error for a document that is meant as TEI but is not TEI P5 by its root element.
pub fn check_root(document: &Document) -> Option<Finding> {
    let root = document.root_element()?;
    let (name, tei) = (root.local_name(), ns::TEI);
    let code = root_mistake(root.namespace(), name)?;
    let message = match (code, root.namespace()) {
        (Code::TeiP4, _) => format!(
            "<{name}> is the root of TEI P4, which TEI P5 has replaced; convert the file to P5"
        ),
        (_, "") => format!("<{name}> is not in the TEI namespace; add xmlns=\"{tei}\" to it"),
        (_, other) => {
            let other = crate::text::excerpt(other);
            format!(
                "<{name}> is in the namespace \"{other}\", not in the TEI namespace; write exactly \"{tei}\""
            )
        }
    };
    let tag = root.written().zip(root.written_name());
    let fix = tag
        .filter(|_| code == Code::NoNamespace)
        .and_then(|(whole, name)| {
            let edit = match root.namespace() {
                "" => name.replace(format!("{} xmlns=\"{tei}\"", name.text())),
                other => {
                    let start_tag = whole.text().split('>').next()?;
                    let start = start_tag.find(other)?;
                    whole.part(start..start + other.len()).replace(tei)
                }
            };
            Some(Fix::new("Use the TEI namespace", vec![edit]))
        });
    let finding = root.finding(code, message).with_fixes(fix);
    Some(match code {
        Code::TeiP4 => finding.with_hint(
            "To check it as P4, name its DTD in a DOCTYPE or under `schemas` in corpus.toml.",
        ),
        _ => finding,
    })
}
