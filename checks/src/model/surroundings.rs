//! Recognizes a finding after its lines have moved.

use std::hash::{Hash, Hasher};

use corpus_finding::{Surroundings, digest};
use corpus_xml::{Node, ns};
use xxhash_rust::xxh3::Xxh3Default;

/// Enough to tell siblings apart, and little enough for a file with 100,000 findings.
const SAMPLE: usize = 24;

pub(crate) fn surroundings(node: Node<'_>) -> Surroundings {
    let mut line = std::iter::once(node)
        .chain(node.ancestors())
        .filter(|node| node.is_element());
    let Some(element) = line.next() else {
        return Surroundings::default();
    };

    let mut content = Xxh3Default::new();
    let attributes = element.attributes().take(SAMPLE);
    let each = attributes.map(|attribute| digest((attribute.local_name(), attribute.value())));
    each.fold(0, u64::wrapping_add).hash(&mut content);
    let texts = element
        .descendants()
        .take(SAMPLE * 4)
        .filter(|node| node.is_text());
    let words = texts.flat_map(|text| text.value().split_ascii_whitespace());
    words.take(SAMPLE).for_each(|word| word.hash(&mut content));

    let mut position = Xxh3Default::new();
    for ancestor in std::iter::once(element).chain(line).take(SAMPLE) {
        ancestor.local_name().hash(&mut position);
        let is_root = !ancestor.parent().is_some_and(|parent| parent.is_element());
        if let Some(id) = ancestor.attribute_ns(ns::XML, "id").filter(|_| !is_root) {
            id.hash(&mut position);
            break;
        }
    }
    Surroundings::new(content.finish(), position.finish())
}
