//! Documents that leave their collection.

use super::{RULES_CHANGED, fails, passes, served};
use crate::support::edition::{PUBLISHED, poem};

#[test]
fn only_a_maintainer_moves_documents_out_of_the_collections() {
    let moves = [
        ["poems", "verses"],
        ["poems/p2.xml", "p2.xml"],
        ["poems/p2.xml", "poems/p2.tei"],
    ];
    for [old, new] in moves {
        let clone = served(|clone| clone);
        clone.git(&["mv", old, new]);
        fails(&clone, RULES_CHANGED);
        clone.git(&["mv", old, new]);
        passes(&clone, "max");
    }
}

#[test]
fn an_edit_or_a_new_document_does_not_hide_that_a_document_leaves() {
    let clone = served(|clone| clone);
    clone.git(&["mv", "poems/p2.xml", "p2.xml"]);
    fails(clone.edit("p2.xml", "middle", "<odd/>"), RULES_CHANGED);
    clone.git(&["mv", "poems/p2.xml", "p2.xml"]);
    fails(clone.edit("p2.xml", "middle", "&"), RULES_CHANGED);
    clone.git(&["mv", "poems/p2.xml", "p2.xml"]);
    let similar = poem("p9", &PUBLISHED[..4], "<l>Other words</l>");
    fails(clone.write("poems/p9.xml", similar), RULES_CHANGED);
}

#[test]
fn anyone_may_delete_a_document_or_move_it_within_its_collection() {
    let clone = served(|clone| clone);
    let text = clone.read("poems/p2.xml");
    passes(
        clone
            .remove("poems/p2.xml")
            .write("poems/odes/p2.xml", text),
        "editor",
    );
    passes(clone.remove("poems/odes/p2.xml"), "editor");
}
