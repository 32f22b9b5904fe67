//! Attributes as patterns.

use corpus_xml::ns;

use super::Writer;
use super::names::Symbol;
use super::occurrences::Occurrences;
use super::patterns::{choice, documentation, group, rng};
use crate::inheritance::{Attribute, Part};
use crate::markup::trimmed;
use crate::tree::Element;
use crate::unify::{Openness, SpecId, ValueList};

impl<'a> Writer<'a> {
    /// The attributes of a class, or of `element`, whose own ones need no named pattern.
    pub fn attributes(
        &mut self,
        parts: &[Part<'a>],
        element: Option<SpecId>,
    ) -> Option<Element<'a>> {
        group(self.attribute_parts(parts, element))
    }

    fn attribute_parts(&mut self, parts: &[Part<'a>], element: Option<SpecId>) -> Vec<Element<'a>> {
        parts
            .iter()
            .filter_map(|part| match part {
                Part::Class(class) => Some(self.refer(Symbol::Attributes(*class))),
                Part::Attribute(attribute) if Some(attribute.owner) == element => {
                    Some(self.attribute(attribute))
                }
                Part::Attribute(attribute) => {
                    Some(self.refer(Symbol::Attribute(attribute.clone())))
                }
                Part::Group(members) => self.attributes(members, element),
                Part::Choice(members) => choice(self.attribute_parts(members, element)),
                Part::External(node) => {
                    self.reference_by_name(trimmed(*node, "name").unwrap_or_default(), false, *node)
                }
            })
            .collect()
    }

    pub fn attribute(&mut self, attribute: &Attribute<'a>) -> Element<'a> {
        let layers = &attribute.layers;
        let name = self
            .model
            .customization
            .attribute_name(attribute.name, layers);
        let pattern = rng("attribute").at(layers.latest());
        let mut pattern = match name.namespace {
            "" => pattern.attribute("name", name.local),
            ns::XML => pattern.attribute("name", format!("xml:{}", name.local)),
            namespace => pattern
                .attribute("name", name.local)
                .attribute("ns", namespace),
        };
        let is_required = layers.attribute("usage") == Some("req");
        if let Some(default) = layers.child("defaultVal").filter(|_| !is_required) {
            pattern = pattern.attribute_ns(
                ns::RELAX_NG_ANNOTATIONS,
                "a:defaultValue",
                default.string_value().trim().to_owned(),
            );
        }
        let values = ValueList::of_attribute(layers, self.model.loader);
        let samples = values.as_ref().and_then(|values| self.samples(values));
        let description = self
            .description(layers)
            .into_iter()
            .chain(samples)
            .reduce(|first, second| format!("{first} {second}"));
        let pattern = pattern
            .children(description.map(documentation))
            .child(self.attribute_value(attribute, values));
        if is_required {
            pattern
        } else {
            rng("optional").child(pattern)
        }
    }

    fn attribute_value(
        &mut self,
        attribute: &Attribute<'a>,
        values: Option<ValueList<'a>>,
    ) -> Element<'a> {
        let datatype = attribute.layers.child("datatype");
        let occurrences = datatype.map_or(
            Occurrences {
                least: 1,
                most: Some(1),
            },
            |datatype| self.occurrences(datatype),
        );
        let is_list = occurrences.most != Some(1);
        self.is_in_list = is_list;
        let mut typed = || match datatype.and_then(|datatype| group(self.particles(datatype))) {
            Some(pattern) => pattern,
            // RELAX NG allows no `text` in a list.
            _ if is_list => rng("data").attribute("type", "token"),
            _ => rng("text"),
        };
        let one = match values {
            Some(values) if values.openness == Openness::Closed => self.values(&values, None),
            Some(values) if values.openness == Openness::Semi => {
                let others = typed();
                self.values(&values, Some(others))
            }
            _ => typed(),
        };
        self.is_in_list = false;
        let all = self
            .repeat(one, occurrences, attribute.layers.latest())
            .unwrap_or_else(|| rng("empty"));
        if is_list { rng("list").child(all) } else { all }
    }

    /// The values of an open list, which the grammar has no other place for.
    fn samples(&self, values: &ValueList<'a>) -> Option<String> {
        if values.openness != Openness::Open {
            return None;
        }
        let samples: Vec<&str> = values
            .items()
            .map(|(value, layers)| self.model.customization.name_in_documents(layers, value))
            .collect();
        (!samples.is_empty()).then(|| format!("Sample values: {}.", samples.join(", ")))
    }
}
