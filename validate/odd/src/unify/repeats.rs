//! Several declarations about one specification, which the TEI Stylesheets combine differently.
//!
//! We apply them one after the other. The Stylesheets paste all changes into one, and use none of
//! them if the specification is also replaced.

use corpus_xml::Node;
use rustc_hash::FxHashMap;

use super::spec::subject;
use crate::markup::{child, ident, trimmed};
use crate::problems::Problems;

/// `specs` are in the order in which they apply, so a replacement comes before the changes.
pub fn warn_of_conflicts(specs: &[Node], problems: &Problems) {
    let mut replacements = FxHashMap::default();
    let mut contents = FxHashMap::default();
    for &node in specs {
        let name = (ident(node), trimmed(node, "ns"));
        let place = |earlier: Node| earlier.location().seen_from(&node.location());
        match (trimmed(node, "mode"), replacements.get(&name)) {
            (Some("replace"), _) => {
                replacements.insert(name, node);
            }
            (Some("change"), Some(&replacement)) => problems.warn(
                node,
                format!(
                    "corpus applies this change to {}, but the TEI Stylesheets ignore it, because \
                     {} replaces that; make the change there",
                    subject(node),
                    place(replacement)
                ),
            ),
            (Some("change"), None) => {
                if let Some(content) = child(node, "content")
                    && let Some(earlier) = contents.insert(name, content)
                {
                    problems.warn(
                        content,
                        format!(
                            "corpus uses only this content for {}, but the TEI Stylesheets add it \
                             to the content that {} gives; remove one of the two",
                            subject(node),
                            place(earlier)
                        ),
                    );
                }
            }
            _ => {}
        }
    }
}
