//! The pointers in one selected value, each with the place where it is written.

use std::cell::OnceCell;

use corpus_xml::{Node, token_ranges};

use crate::model::ValueSite;
use crate::settings::Selected;

/// In a longer list, the further pointers get the range of the whole value.
const MOST_LOCATED: usize = 10_000;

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
            .value_parts(token_ranges(&node.string_value()).take(MOST_LOCATED))
            .into_iter();
    }
    let quote = parts.as_slice().first().and_then(|part| part.quote());
    let has_parts = parts.len() > 0;
    let whole = OnceCell::new();
    let whole_site = move || {
        *whole.get_or_init(|| match selected.site() {
            site if has_parts => ValueSite::indirect(site.range),
            site => site,
        })
    };
    value
        .split(move |character| is_several && character == ' ')
        .map(move |pointer| Pointer {
            node: *node,
            value: pointer,
            site: parts
                .next()
                .map_or_else(&whole_site, |part| ValueSite::within(quote, &part)),
        })
}
