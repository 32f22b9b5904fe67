//! Completion speaks of namespaces, and a DTD of prefixes.

use corpus_relaxng::{Expected, ExpectedName};
use corpus_xml::Node;

/// Gives the names in `expected` the namespaces that their prefixes have at `place`.
pub fn with_namespaces(mut expected: Expected, place: Node<'_>) -> Expected {
    for element in &mut expected.elements {
        resolve(element, place, true);
        for attribute in &mut element.required_attributes {
            resolve(attribute, place, false);
        }
    }
    for attribute in &mut expected.attributes {
        resolve(attribute, place, false);
    }
    for names in [&mut expected.elements, &mut expected.attributes] {
        names.sort_by(|one, other| {
            (&one.local, &one.namespace).cmp(&(&other.local, &other.namespace))
        });
    }
    expected
}

fn resolve(name: &mut ExpectedName, place: Node<'_>, is_element: bool) {
    let (prefix, local) = name.local.split_once(':').unwrap_or(("", &name.local));
    let takes_namespace = name.namespace.is_empty() && (is_element || !prefix.is_empty());
    if takes_namespace && let Some(namespace) = place.lookup_namespace(prefix) {
        (name.namespace, name.local) = (namespace.to_owned(), local.to_owned());
    }
}
