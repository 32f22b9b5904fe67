//! Combines `constraintSpec`s by their modes.

use corpus_xml::Node;

use super::replacements::Replacements;
use crate::markup::{Mode, child, ident};
use crate::problems::Problems;

pub fn apply<'a>(
    in_force: &mut Vec<Node<'a>>,
    declared: impl IntoIterator<Item = Node<'a>>,
    problems: &Problems,
) {
    let declared: Vec<Node> = declared.into_iter().collect();
    let identity = |node: Node<'a>| (node.parent(), ident(node));
    let replacements = Replacements::among(&declared, identity);
    for node in declared {
        let name = ident(node);
        let mut mode = Mode::of(node, problems);
        let exists = !name.is_empty() && in_force.iter().any(|known| ident(*known) == name);
        if !replacements.contains(&identity(node)) {
            let subject = || format!("the constraint \"{name}\"");
            mode.check(exists, node, subject, problems);
        } else if mode == Mode::Delete {
            continue;
        } else if mode == Mode::Add {
            mode = Mode::Replace;
        }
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
