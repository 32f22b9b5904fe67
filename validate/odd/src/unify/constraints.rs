//! Combines `constraintSpec`s by their modes.

use corpus_xml::Node;

use crate::markup::{Mode, child, ident};
use crate::problems::Problems;

pub fn apply<'a>(
    in_force: &mut Vec<Node<'a>>,
    declared: impl IntoIterator<Item = Node<'a>>,
    problems: &Problems,
) {
    for node in declared {
        let name = ident(node);
        let mode = Mode::of(node, problems);
        let exists = !name.is_empty() && in_force.iter().any(|known| ident(*known) == name);
        mode.check(
            exists,
            node,
            || format!("the constraint \"{name}\""),
            problems,
        );
        let keeps_rules = mode == Mode::Change && child(node, "constraint").is_none();
        if keeps_rules {
            continue;
        }
        // The TEI's tools run both of two constraints that are added under one name.
        if exists && mode != Mode::Add {
            in_force.retain(|known| ident(*known) != name);
        }
        if mode != Mode::Delete {
            in_force.push(node);
        }
    }
}
