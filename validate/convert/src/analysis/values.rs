//! The text that a pattern allows, as a simple type.

use corpus_xml::{Node, normalize_space};
use rustc_hash::FxHashSet;

use super::attributes::Use;
use super::losses::{Loss, Losses};
use crate::markup::{is_name_value, parts, trimmed};
use crate::model::{Holds, Model, Pattern, documentation};

#[derive(Clone, PartialEq)]
pub enum Simple<'a> {
    /// Only white space.
    Blank,
    /// A type of XML Schema, with the name and value of each facet.
    Builtin(&'a str, Vec<(&'a str, String)>),
    /// Some values of such a type, each with its documentation.
    Listed(&'a str, Vec<(String, Option<String>)>),
    /// The type of this definition.
    Named(usize),
    List(Box<Simple<'a>>, Count),
    Union(Vec<Simple<'a>>),
}

impl Simple<'_> {
    pub const TEXT: Self = Simple::Builtin("string", Vec::new());
}

/// How many items a list has.
#[derive(Clone, Copy, PartialEq)]
pub struct Count {
    pub least: u32,
    pub most: Option<u32>,
}

impl Count {
    const fn exactly(count: u32) -> Self {
        Count {
            least: count,
            most: Some(count),
        }
    }
}

/// A pattern as a part of a list.
#[derive(Clone)]
struct Items<'a> {
    /// What each item can be. There is none if there are no items.
    kind: Option<Simple<'a>>,
    count: Count,
    losses: Losses,
}

pub struct NamedType<'a> {
    pub simple: Simple<'a>,
    pub losses: Losses,
    items: Items<'a>,
}

pub struct Values<'a> {
    model: &'a Model<'a>,
    /// One for each definition.
    pub named: Vec<NamedType<'a>>,
}

impl<'a> Values<'a> {
    pub fn new(model: &'a Model<'a>) -> Self {
        let mut values = Values {
            model,
            named: Vec::new(),
        };
        for definition in &model.definitions {
            let mut losses = Losses::new();
            values.named.push(NamedType {
                simple: values.of(&definition.pattern, &mut losses),
                items: values.items(&definition.pattern),
                losses,
            });
        }
        values
    }

    pub fn of_attribute(&self, used: &Use, losses: &mut Losses) -> Simple<'a> {
        let each = used
            .declarations
            .iter()
            .map(|it| &self.model.attributes[*it]);
        union(each.map(|it| self.of(&it.content, losses)).collect())
    }

    pub fn of(&self, pattern: &Pattern<'a>, losses: &mut Losses) -> Simple<'a> {
        let holds = self.model.holds(pattern);
        match self.model.only_part(pattern, Holds::content) {
            _ if !holds.text && !holds.data => Simple::Blank,
            Pattern::Reference(index) => Simple::Named(*index),
            Pattern::Data(node) => data(*node, losses),
            Pattern::Value(node) => value(*node, losses),
            Pattern::Choice(parts) => union(parts.iter().map(|it| self.of(it, losses)).collect()),
            Pattern::List(content) => {
                let items = self.items(content);
                losses.extend(items.losses);
                (items.kind).map_or(Simple::Blank, |it| Simple::List(Box::new(it), items.count))
            }
            _ => Simple::TEXT,
        }
    }

    fn items(&self, pattern: &Pattern<'a>) -> Items<'a> {
        let parts: Vec<Items> = pattern.parts().iter().map(|it| self.items(it)).collect();
        let mut losses: Losses = parts.iter().flat_map(|it| it.losses.clone()).collect();
        let mut kinds: Vec<Simple> = parts.iter().filter_map(|it| it.kind.clone()).collect();
        let is_uniform = kinds.windows(2).all(|pair| pair[0] == pair[1]);
        let counts = || parts.iter().map(|part| part.count);
        let most =
            |join: fn(u32, u32) -> u32| counts().try_fold(0, |all, it| Some(join(all, it.most?)));
        let (count, is_exact) = match pattern {
            Pattern::Reference(index) => {
                let NamedType { simple, items, .. } = &self.named[*index];
                if items.count != Count::exactly(1) || items.kind.as_ref() != Some(simple) {
                    return items.clone();
                }
                kinds.push(Simple::Named(*index));
                (Count::exactly(1), true)
            }
            Pattern::Data(_) | Pattern::Value(_) => {
                kinds.push(as_item(self.of(pattern, &mut losses), &mut losses));
                (Count::exactly(1), true)
            }
            Pattern::Choice(_) => {
                let least = counts().map(|it| it.least).min().unwrap_or(0);
                let is_short = most(u32::max).is_some_and(|most| most <= 1);
                let has_gap = counts().any(|it| it.least > least + 1);
                let most = most(u32::max);
                (Count { least, most }, (is_uniform || is_short) && !has_gap)
            }
            Pattern::OneOrMore(_) => {
                let least = parts[0].count.least;
                (Count { least, most: None }, least <= 1)
            }
            _ => {
                let least = counts().map(|it| it.least).fold(0, u32::saturating_add);
                let most = most(u32::saturating_add);
                (Count { least, most }, is_uniform)
            }
        };
        losses.extend((!is_exact).then_some(Loss::ListItems));
        Items {
            kind: (!kinds.is_empty()).then(|| union(kinds)),
            count,
            losses,
        }
    }
}

/// A list cannot hold lists.
fn as_item<'a>(simple: Simple<'a>, losses: &mut Losses) -> Simple<'a> {
    match simple {
        Simple::Builtin(name, _) | Simple::Listed(name, _) if is_list_type(name) => {
            losses.insert(Loss::Datatype);
            Simple::Builtin("NMTOKEN", Vec::new())
        }
        _ => simple,
    }
}

fn is_list_type(name: &str) -> bool {
    matches!(name, "NMTOKENS" | "IDREFS" | "ENTITIES")
}

fn union(members: Vec<Simple>) -> Simple {
    let mut all: Vec<Simple> = Vec::new();
    let flat = members.into_iter().flat_map(|member| match member {
        Simple::Union(inner) => inner,
        _ => vec![member],
    });
    let mut named = FxHashSet::default();
    for member in flat {
        if let Simple::Named(index) = member {
            all.extend(named.insert(index).then_some(member));
            continue;
        }
        let has_same_base = |known: &&mut Simple| matches!((&**known, &member), (Simple::Listed(one, _), Simple::Listed(other, _)) if one == other);
        if let Some(Simple::Listed(_, values)) = all.iter_mut().find(has_same_base)
            && let Simple::Listed(_, new) = &member
        {
            values.extend_from_slice(new);
        } else if !all.contains(&member) {
            all.push(member);
        }
    }
    for member in &mut all {
        if let Simple::Listed(_, values) = member {
            let mut seen = FxHashSet::default();
            values.retain(|value| seen.insert(value.0.clone()));
        }
    }
    match all.len() {
        0 | 1 => all.pop().unwrap_or(Simple::Blank),
        _ => Simple::Union(all),
    }
}

fn value<'a>(node: Node<'a>, losses: &mut Losses) -> Simple<'a> {
    if is_name_value(node) {
        losses.insert(Loss::Datatype);
        return Simple::Builtin("QName", Vec::new());
    }
    let (text, written) = (node.string_value(), trimmed(node, "type"));
    let (base, text) = match written {
        "string" | "normalizedString" => (written, text.into_owned()),
        "" | "ID" | "IDREF" | "IDREFS" | "ENTITY" | "ENTITIES" => {
            ("token", normalize_space(&text).into_owned())
        }
        _ => (written, normalize_space(&text).into_owned()),
    };
    Simple::Listed(base, vec![(text, documentation(node))])
}

fn data<'a>(node: Node<'a>, losses: &mut Losses) -> Simple<'a> {
    let name = match trimmed(node, "type") {
        // An XSD cannot use this type as it is.
        "NOTATION" => "QName",
        name => name,
    };
    let mut facets: Vec<(&str, String)> = Vec::new();
    for part in parts(node) {
        let (facet, value) = (trimmed(part, "name"), part.string_value());
        if part.local_name() == "except" {
            losses.insert(Loss::Exception);
        } else if facet == "pattern" {
            facets.push((facet, crate::with_escaped_hyphens(&value)));
        } else if can_add(name, &facets, facet, value.trim()) {
            facets.push((facet, value.trim().to_owned()));
        } else {
            losses.insert(Loss::Facet);
        }
    }
    Simple::Builtin(name, facets)
}

/// Whether an XSD may give the type `name` this facet beside the `others`. RELAX NG is less strict.
fn can_add(name: &str, others: &[(&str, String)], facet: &str, value: &str) -> bool {
    let number = |text: &str| text.parse::<u32>().ok();
    let conflicts = |(other, limit): &(&str, String)| match (*other, facet) {
        ("minLength", "maxLength") | ("fractionDigits", "totalDigits") => {
            number(limit) > number(value)
        }
        ("maxLength", "minLength") | ("totalDigits", "fractionDigits") => {
            number(limit) < number(value)
        }
        ("length", "minLength" | "maxLength") | ("minLength" | "maxLength", "length") => true,
        ("minInclusive", "minExclusive") | ("minExclusive", "minInclusive") => true,
        ("maxInclusive", "maxExclusive") | ("maxExclusive", "maxInclusive") => true,
        _ => *other == facet,
    };
    let is_fixed = match facet {
        "fractionDigits" => name != "decimal" && value != "0",
        "length" | "minLength" | "maxLength" => is_list_type(name) && number(value) == Some(0),
        _ => false,
    };
    !is_fixed && !others.iter().any(conflicts)
}
