//! A hash of what a track approves, blind to what is only layout.

use std::hash::{Hash, Hasher};

use corpus_xml::{Node, is_space, normalize_space, ns};
use corpus_xpath::Item;
use xxhash_rust::xxh3::Xxh3Default;

pub(super) fn digest(items: &[Item<'_>]) -> u64 {
    let mut hasher = Xxh3Default::new();
    for item in items {
        match item.as_node() {
            Some(node) if node.is_element() || node.parent().is_none() => {
                hash_element(node, &mut hasher)
            }
            _ => normalize_space(&item.string_value()).hash(&mut hasher),
        }
    }
    hasher.finish()
}

fn hash_element(element: Node<'_>, hasher: &mut Xxh3Default) {
    if element.has_name(ns::TEI, "revisionDesc") {
        return;
    }
    (element.namespace(), element.local_name()).hash(hasher);
    let mut attributes: Vec<_> = element
        .attributes()
        .map(|node| {
            (
                node.namespace(),
                node.local_name(),
                normalize_space(node.value()),
            )
        })
        .collect();
    attributes.sort_unstable();
    attributes.hash(hasher);

    // In running text a space between tags is a word break. Elsewhere it is indentation.
    let has_text = element
        .children()
        .any(|child| child.is_text() && !child.value().chars().all(is_space));
    let (mut started, mut space_pending) = (false, false);
    let mut begin_piece = |space_pending: &mut bool, hasher: &mut Xxh3Default| {
        if std::mem::take(space_pending) && started && has_text {
            hasher.write_u8(b' ');
        }
        started = true;
    };
    for child in element.children() {
        if child.is_element() {
            begin_piece(&mut space_pending, hasher);
            hash_element(child, hasher);
        } else if child.is_text() {
            for (index, word) in child.value().split(is_space).enumerate() {
                space_pending |= index > 0;
                if !word.is_empty() {
                    begin_piece(&mut space_pending, hasher);
                    hasher.write(word.as_bytes());
                }
            }
        }
    }
    hasher.write_u8(0);
}
