//! Internal to `corpus`: validation against DTDs.
//!
//! `corpus-xml` reads the declarations. [`compile`] turns them into the patterns of
//! `corpus-relaxng`, whose validator checks the content models and the attributes, and gives the
//! recovery, the messages, the fixes and completion. [`validate`] adds what patterns cannot say.
//!
//! A DTD knows nothing of namespaces. To it, `tei:p` is a name with a colon, and `xmlns` is an
//! attribute that must be declared.

mod attributes;
mod compile;
mod content;
mod expected;
mod namespaces;
mod notes;
mod validation;

pub use compile::compile;
pub use expected::with_namespaces;
pub use validation::validate;

use corpus_xml::Node;

/// The name of an element or attribute, with its prefix.
fn name_of(node: Node<'_>) -> &str {
    node.name().map_or("", |name| name.qualified())
}

/// A name as messages show it.
fn shown(name: &str) -> String {
    corpus_xml::shortened(name, 200)
}

fn is_namespace_declaration(name: &str) -> bool {
    name == "xmlns" || name.starts_with("xmlns:")
}
