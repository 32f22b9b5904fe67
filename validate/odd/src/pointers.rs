//! Pointers to other files, which a `prefixDef` in the ODD's header may abbreviate.

use std::borrow::Cow;

use corpus_xml::{Node, ns, uri};
use corpus_xsd::Regex;

use crate::loader::Loader;
use crate::markup::{ident, is_in_example};

/// The URI of the file that `holder` points to, where the TEI Stylesheets know no prefixes.
pub fn file_uri(pointer: &str, holder: Node, loader: &Loader) -> String {
    uri::resolve(
        &holder.base_uri(),
        &expanded_with_warning(pointer, holder, loader),
    )
}

pub fn expanded_with_warning<'p>(pointer: &'p str, holder: Node, loader: &Loader) -> Cow<'p, str> {
    let expanded = expanded(pointer, holder, loader);
    if expanded != pointer {
        loader.problems.warn(
            holder,
            format!(
                "corpus expands \"{pointer}\" by its <prefixDef>, but the TEI Stylesheets \
                 do not; write \"{expanded}\""
            ),
        );
    }
    expanded
}

/// What `pointer` stands for. That is the pointer itself, unless a `prefixDef` matches it.
pub fn expanded<'p>(pointer: &'p str, holder: Node, loader: &Loader) -> Cow<'p, str> {
    let Some((prefix, rest)) = pointer.split_once(':') else {
        return pointer.into();
    };
    let definitions = loader.prefix_definitions(holder.document());
    let mut definitions = definitions
        .iter()
        .map(|&id| holder.document().node(id))
        .filter(|definition| ident(*definition) == prefix)
        .peekable();
    if definitions.peek().is_none() {
        return pointer.into();
    }
    let expansion = definitions.find_map(|definition| apply(definition, rest, loader));
    expansion.map(Cow::Owned).unwrap_or_else(|| {
        loader.problems.warn(
            holder,
            format!("\"{pointer}\" does not match the @matchPattern of its <prefixDef>"),
        );
        pointer.into()
    })
}

pub fn is_prefix_definition(node: Node) -> bool {
    node.has_name(ns::TEI, "prefixDef") && !is_in_example(node)
}

fn apply(definition: Node, value: &str, loader: &Loader) -> Option<String> {
    // To compile a regular expression takes as long as to write many patterns.
    loader.budget.spend(64, definition).ok()?;
    let pattern = format!("^(?:{})$", definition.attribute("matchPattern")?);
    let matches = Regex::xpath(&pattern, "", loader.limits)
        .and_then(|regex| regex.captures_all(value))
        .ok()?;
    let groups = matches.first()?;
    let mut pieces = definition.attribute("replacementPattern")?.split('$');
    let mut expanded = pieces.next()?.to_owned();
    for piece in pieces {
        let Some(number) = piece.chars().next().and_then(|digit| digit.to_digit(10)) else {
            expanded.extend(["$", piece]);
            continue;
        };
        let range = groups.get(number as usize).cloned().flatten();
        let group = range.and_then(|range| value.get(range)).unwrap_or_default();
        loader.budget.spend_on_text(group, definition).ok()?;
        expanded.extend([group, &piece[1..]]);
    }
    Some(expanded)
}
