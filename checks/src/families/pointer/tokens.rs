//! The pointers in one selected value, each with the place where it is written.

use corpus_xml::{Node, token_ranges};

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
    let is_several = is_list && value.contains(' ');
    let mut parts = Vec::new().into_iter();
    if is_several && !selected.is_computed {
        parts = node
            .value_parts(token_ranges(&node.string_value()))
            .into_iter();
    }
    value
        .split(move |character| is_several && character == ' ')
        .map(move |pointer| Pointer {
            node: *node,
            value: pointer,
            site: parts
                .next()
                .map_or_else(|| selected.site(), ValueSite::from),
        })
}
