//! Tells authority files from other documents.

use corpus_xml::{Document, ns};

/// The elements of which authority files consist.
const ENTRIES: &str = "bibl biblFull biblStruct category char collection event glyph institution \
    interp item nym object org person personGrp place repository respStmt term witness";
/// Any document may have a few entries in its header: its editors, witnesses or speakers.
const FEWEST_IN_HEADER: usize = 8;
/// The bytes of text that a register may have beside its entries, however short they are.
const HEADINGS: usize = 40;

/// Whether entries with ids hold most of the text outside the header, or there is little but them.
pub fn is_register(document: &Document) -> bool {
    let (mut in_header, mut in_body, mut text_within, mut text_outside) = (0, 0, 0, 0);
    let (mut entry_end, mut header_end, mut back_end) = (0, 0, 0);
    let mut is_name_of_entry = vec![None; document.names().len()];
    for node in document.nodes() {
        let index = node.id().index();
        if node.is_text() && index < entry_end {
            text_within += node.value().trim().len();
        } else if node.is_text() && index >= header_end {
            text_outside += node.value().trim().len();
        }
        let Some(name) = node.name_index().filter(|_| node.is_element()) else {
            continue;
        };
        let mut is_entry = || {
            node.attribute_ns(ns::XML, "id").is_some()
                && *is_name_of_entry[name].get_or_insert_with(|| {
                    ENTRIES.split(' ').any(|entry| entry == node.local_name())
                })
        };
        match node.local_name() {
            "teiHeader" => header_end = node.subtree_end(),
            // Letters often carry an excerpt of the register at their back.
            "back" => back_end = node.subtree_end(),
            "msDesc" | "correspDesc" if index < header_end => return false,
            _ if index >= entry_end.max(back_end) && is_entry() => {
                *(if index < header_end {
                    &mut in_header
                } else {
                    &mut in_body
                }) += 1;
                entry_end = node.subtree_end();
            }
            _ => {}
        }
    }
    (in_body > 0 || in_header >= FEWEST_IN_HEADER) && text_outside <= text_within / 2 + HEADINGS
}
