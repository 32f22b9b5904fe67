//! Simple types.

use super::tags::{Tag, tag};
use super::{Kind, Writer};
use crate::analysis::values::{Count, Simple};

/// Validators keep a length in 32 bits with a sign.
const LONGEST_LIST: u32 = i32::MAX as u32;

impl Writer<'_> {
    pub(super) fn named_type(&mut self, index: usize, name: &str) -> Tag {
        let named = &self.analysis.values.named[index];
        let (simple, losses) = (named.simple.clone(), named.losses.clone());
        self.simple_type(&simple).with("name", name).losing(&losses)
    }

    /// How to refer to `simple`. If it has no name yet, it gets one like `wanted`.
    pub(super) fn type_with_name(&mut self, simple: &Simple, wanted: &str) -> String {
        self.type_name(simple).unwrap_or_else(|| {
            let (name, reference) = self.invent(Kind::Type, wanted);
            let definition = self.simple_type(simple).with("name", &name);
            self.define(definition);
            reference
        })
    }

    /// Gives `holder` the type, by its name in `attribute` if it has one, and else as a child.
    pub(super) fn typed(&mut self, holder: Tag, attribute: &str, simple: &Simple) -> Tag {
        match self.type_name(simple) {
            Some(name) => holder.with(attribute, &name),
            None => holder.child(self.simple_type(simple)),
        }
    }

    fn type_name(&mut self, simple: &Simple) -> Option<String> {
        match simple {
            Simple::Builtin(name, facets) if facets.is_empty() => Some(format!("xs:{name}")),
            Simple::Named(index) => Some(self.refer(Kind::Type, *index)),
            Simple::Blank => {
                if self.blank.is_none() {
                    let blank = Simple::Builtin("token", vec![("length", "0".to_owned())]);
                    self.blank = Some(self.type_with_name(&blank, "no-content"));
                }
                self.blank.clone()
            }
            _ => None,
        }
    }

    fn simple_type(&mut self, simple: &Simple) -> Tag {
        tag("simpleType").child(match simple {
            Simple::Blank | Simple::Named(_) => self.typed(tag("restriction"), "base", simple),
            Simple::Builtin(name, facets) => restriction(name, facets),
            Simple::Listed(base, values) => {
                let each = values.iter().map(|(value, text)| {
                    tag("enumeration")
                        .with("value", value)
                        .documented(text.as_deref())
                });
                restriction(base, &[]).children(each)
            }
            Simple::List(item, count) => {
                with_length(self.typed(tag("list"), "itemType", item), *count)
            }
            Simple::Union(members) => {
                let (mut names, mut unnamed) = (Vec::new(), Vec::new());
                for member in members {
                    match self.type_name(member) {
                        Some(name) => names.push(name),
                        None => unnamed.push(self.simple_type(member)),
                    }
                }
                let union =
                    tag("union").with_if(!names.is_empty(), "memberTypes", &names.join(" "));
                union.children(unnamed)
            }
        })
    }
}

/// A value must match every pattern of the grammar. In one restriction, one of them would do.
fn restriction(base: &str, facets: &[(&str, String)]) -> Tag {
    let mut restriction = tag("restriction").with("base", &format!("xs:{base}"));
    let mut has_pattern = false;
    for (name, value) in facets {
        if *name == "pattern" && std::mem::replace(&mut has_pattern, true) {
            restriction = restricted(restriction);
        }
        restriction = restriction.child(tag(name).with("value", value));
    }
    restriction
}

fn with_length(list: Tag, Count { least, most }: Count) -> Tag {
    let most = most.filter(|most| *most <= LONGEST_LIST);
    if least == 0 && most.is_none() {
        return list;
    }
    let facet = |name, count: u32| tag(name).with("value", &count.to_string());
    restricted(list)
        .children((least > 0).then(|| facet("minLength", least.min(LONGEST_LIST))))
        .children(most.map(|most| facet("maxLength", most)))
}

fn restricted(derivation: Tag) -> Tag {
    tag("restriction").child(tag("simpleType").child(derivation))
}
