//! Fixes that add what is required. It is empty, so the author must still fill it in.

use corpus_edit::{Editor, NewElement, Side};
use corpus_finding::Fix;
use corpus_xml::Node;

use crate::names::NameId;
use crate::pattern::Named;
use crate::validator::wording::Speller;

/// Of more choices than this, only the most usual are offered.
const MOST_CHOICES: usize = 8;

/// `names` are all required, or else any one of them is. `speller` stands at the element.
pub(super) fn attributes(speller: Speller, names: &[NameId], needs_all: bool) -> Vec<Fix> {
    let add = |names: &[NameId]| {
        let mut editor = Editor::default();
        for &name in names {
            let typed = speller
                .typed(name, Named::Attribute)
                .filter(|_| name != NameId::FOREIGN)?;
            editor.set_attribute(speller.place, &typed, "").ok()?;
        }
        let title = format!(
            "Add {}, with no value",
            speller.all_of(names, Named::Attribute)
        );
        Some(Fix::new(title, editor.finish()))
    };
    if needs_all && !names.is_empty() {
        return Vec::from_iter(add(names));
    }
    let choices = speller.usual_first(names, Named::Attribute);
    choices
        .chunks(1)
        .take(MOST_CHOICES)
        .filter_map(add)
        .collect()
}

/// Adds one of `names` to `parent`: before `next`, or else at its end. `speller` stands at the parent.
///
/// If several elements are required, the first is added, and the next check asks for the second.
pub(super) fn elements<'d>(
    speller: Speller<'_>,
    names: &[NameId],
    (parent, next): (Node<'d>, Option<Node<'d>>),
) -> Vec<Fix> {
    let table = &speller.grammar.names;
    let add = |name: NameId| {
        if name == NameId::FOREIGN || !speller.is_same(parent.namespace(), table.namespace(name)) {
            return None;
        }
        let (mut editor, element) = (Editor::default(), NewElement::new(table.local(name), &[]));
        match next {
            Some(next) => editor.insert_beside(next, Side::Before, &element).ok()?,
            None => editor.append(parent, &element).ok()?,
        }
        let title = format!("Add an empty {}", speller.all_of(&[name], Named::Element));
        Some(Fix::new(title, editor.finish()))
    };
    let choices = speller.usual_first(names, Named::Element).into_iter();
    choices.take(MOST_CHOICES).filter_map(add).collect()
}
