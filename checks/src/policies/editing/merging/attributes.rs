//! Merges the attributes of one start tag.

use corpus_xml::is_space;

use super::version::three_way;

/// An attribute or a namespace declaration, as it is written.
#[derive(Clone, Copy)]
struct Attribute<'a> {
    space_before: &'a str,
    name: &'a str,
    /// From its name to its closing quotation mark.
    whole: &'a str,
    value: &'a str,
}

fn split(mut rest: &str) -> Option<Vec<Attribute<'_>>> {
    let mut attributes = Vec::new();
    while !rest.is_empty() {
        let (space_before, text) = rest.split_at(rest.find(|it| !is_space(it))?);
        let opening = text.find(['"', '\''])?;
        let closing = opening + 1 + text[opening + 1..].find(&text[opening..=opening])?;
        attributes.push(Attribute {
            space_before,
            name: text[..text.find('=')?].trim_end_matches(is_space),
            whole: &text[..=closing],
            value: &text[opening + 1..closing],
        });
        rest = &text[closing + 1..];
    }
    Some(attributes)
}

fn find<'a>(attributes: &[Attribute<'a>], name: &str) -> Option<Attribute<'a>> {
    attributes.iter().find(|it| it.name == name).copied()
}

/// The attributes with the changes of both sides, given those of the base, ours and theirs.
///
/// `None` if the sides have changed one attribute in different ways.
pub(super) fn merge(written: [&str; 3]) -> Option<String> {
    let [base, ours, theirs] = written.map(split);
    let (base, ours, theirs) = (base?, ours?, theirs?);

    // The order is that of the side that has changed it. A new attribute follows its neighbour.
    let (mut order, other) = if keeps_order(&base, &theirs) {
        (names(&ours), names(&theirs))
    } else {
        (names(&theirs), names(&ours))
    };
    let mut next = 0;
    for name in other {
        match order.iter().position(|known| *known == name) {
            Some(position) => next = position + 1,
            None => {
                // Where both sides added one at the same place, that of the first side comes first.
                let is_new = |name: &&&str| find(&base, name).is_none();
                next += order[next..].iter().take_while(is_new).count();
                order.insert(next, name);
                next += 1;
            }
        }
    }

    let mut merged = String::new();
    for name in order {
        let found = [&base, &ours, &theirs].map(|attributes| find(attributes, name));
        let values = found.map(|it| it.map(|it| it.value));
        let Some(value) = three_way(values[0], values[1], values[2])? else {
            continue;
        };
        let mut fitting = found[1..].iter().flatten().filter(|it| it.value == value);
        let is_as_before = |it: &Attribute<'_>| found[0].is_some_and(|old| old.whole == it.whole);
        let first = fitting.next()?;
        let chosen = fitting.find(|_| is_as_before(first)).unwrap_or(first);
        let spaces = found.map(|it| it.map(|it| it.space_before));
        let space = three_way(spaces[0], spaces[1], spaces[2]).flatten();
        merged.extend([space.unwrap_or(chosen.space_before), chosen.whole]);
    }
    Some(merged)
}

fn names<'a>(attributes: &[Attribute<'a>]) -> Vec<&'a str> {
    attributes.iter().map(|it| it.name).collect()
}

fn keeps_order(base: &[Attribute<'_>], side: &[Attribute<'_>]) -> bool {
    let position = |it: &Attribute<'_>| base.iter().position(|old| old.name == it.name);
    side.iter().filter_map(position).is_sorted()
}
