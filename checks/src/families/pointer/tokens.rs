//! The pointers in one selected value, each with the place where it is written.

use std::cell::OnceCell;

use corpus_xml::Node;

use crate::model::ValueSite;
use crate::settings::Selected;

#[derive(Clone, Copy)]
pub(super) struct Pointer<'a, 'v> {
    pub node: Node<'a>,
    pub value: &'v str,
    pub site: ValueSite,
}

/// With `is_list`, spaces part the pointers. Otherwise the whole value is one.
pub(super) fn pointers<'a, 'v>(
    selected: &'v Selected<'a>,
    is_list: bool,
) -> impl Iterator<Item = Pointer<'a, 'v>> {
    let Selected { node, value, .. } = selected;
    let whole = if is_list && !selected.is_computed {
        node.written_value()
    } else {
        None
    };
    // Markup or an entity with spaces in it makes the written tokens differ from the pointers.
    let whole = whole.filter(|whole| {
        !whole.text().contains('<') && whole.tokens().count() == value.split(' ').count()
    });
    let (mut tokens, all) = (whole.as_ref().map(|whole| whole.tokens()), OnceCell::new());
    value
        .split(move |character| is_list && character == ' ')
        .map(move |pointer| {
            let site = match whole.as_ref().zip(tokens.as_mut().and_then(Iterator::next)) {
                Some((whole, token)) => ValueSite::within(whole, &token, pointer),
                None if pointer == value => selected.site(),
                None => ValueSite::indirect(all.get_or_init(|| selected.site()).range),
            };
            Pointer {
                node: *node,
                value: pointer,
                site,
            }
        })
}
