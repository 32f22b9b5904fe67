//! The pointers in one selected value, each with the place where it is written.

use std::cell::OnceCell;
use std::ops::Range;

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

/// The bytes of each pointer in a list. White space parts them, except inside an XPointer scheme.
pub fn pointer_ranges(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut tokens = token_ranges(text).peekable();
    // Once a bracket has no partner, the rest is not searched again.
    let mut has_schemes = text.contains('(');
    std::iter::from_fn(move || {
        let mut bytes = tokens.next()?;
        let hash = has_schemes.then(|| text[bytes.clone()].find('#')).flatten();
        let mut scheme = hash.map(|hash| bytes.start + hash + 1);
        while let Some(start) = scheme.filter(|start| starts_scheme(&text[*start..])) {
            let Some(length) = scheme_length(&text[start..]) else {
                has_schemes = false;
                break;
            };
            while let Some(inner) = tokens.next_if(|next| next.start < start + length) {
                bytes.end = inner.end;
            }
            // As in `#xmlns(t=…) xpath(…)`, one pointer may have several.
            scheme = Some(text.len() - text[start + length..].trim_ascii_start().len());
        }
        Some(bytes)
    })
}

fn starts_scheme(text: &str) -> bool {
    let rest = text.trim_start_matches(|it: char| it.is_ascii_alphanumeric() || "-_:".contains(it));
    rest.len() < text.len() && rest.starts_with('(')
}

/// The bytes up to the bracket that closes the first one.
fn scheme_length(text: &str) -> Option<usize> {
    let (mut depth, mut is_escaped) = (0_usize, false);
    for (index, byte) in text.bytes().enumerate() {
        match byte {
            _ if std::mem::take(&mut is_escaped) => {}
            b'^' | b'\\' => is_escaped = true,
            b'(' => depth += 1,
            b')' if depth == 1 => return Some(index + 1),
            b')' => depth -= 1,
            _ => {}
        }
    }
    None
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
            .value_parts(pointer_ranges(&node.string_value()).take(MOST_LOCATED))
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
    let several = pointer_ranges(if is_several { value } else { "" }).map(|bytes| &value[bytes]);
    several
        .chain((!is_several).then_some(value.as_str()))
        .map(move |pointer| Pointer {
            node: *node,
            value: pointer,
            site: parts
                .next()
                .map_or_else(&whole_site, |part| ValueSite::within(quote, &part)),
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_xpointer_scheme_keeps_its_spaces() {
        for (text, expected) in [
            (" #a  b.xml#c ", "#a|b.xml#c"),
            (
                "#a #range(left(a), right(b)) #c",
                "#a|#range(left(a), right(b))|#c",
            ),
            (
                "b.xml#xmlns(t=u) xpath(//t:p[@n = '1']) c",
                "b.xml#xmlns(t=u) xpath(//t:p[@n = '1'])|c",
            ),
            (r"#match(a, '\( b') #c", r"#match(a, '\( b')|#c"),
            ("#xpath(a b #c", "#xpath(a|b|#c"),
            ("(a b) c(d e)", "(a|b)|c(d|e)"),
        ] {
            let found = Vec::from_iter(pointer_ranges(text).map(|bytes| &text[bytes]));
            assert_eq!(found.join("|"), expected);
        }
    }
}
