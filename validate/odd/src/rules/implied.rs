//! The rules that an ODD implies without writing them: deprecations and parameter lists.

use corpus_xml::Node;

use super::{Writer, sch};
use crate::inheritance::Attribute;
use crate::markup::{Layers, children, ident};
use crate::tree::Element;
use crate::unify::{Kind, Spec, SpecId, ValueList};

impl<'a> Writer<'a> {
    pub fn implied_rules(&mut self, id: SpecId, spec: &Spec<'a>) {
        let date = spec.layers.attribute("validUntil");
        if let (Kind::Element, Some(date)) = (spec.kind, date) {
            let report = deprecation("true()".to_owned(), "element", "The", date);
            self.add_rule(&[id], report, spec.layers.latest());
        }
        let class_date = date.filter(|_| spec.kind == Kind::AttributeClass);
        for attribute in self
            .model
            .inheritance
            .all(id)
            .iter()
            .filter(|attribute| attribute.owner == id)
        {
            self.attribute_rules(attribute, class_date);
        }
    }

    fn attribute_rules(&mut self, attribute: &Attribute<'a>, class_date: Option<&str>) {
        let customization = &self.model.customization;
        let name = customization.attribute_name(attribute.name, &attribute.layers);
        let name = self.prefixes.qualify(name.namespace, name.local);
        if let Some(date) = attribute.layers.attribute("validUntil").or(class_date) {
            let report = deprecation(
                format!("@{name}"),
                "attribute",
                &format!("@{name} of the"),
                date,
            );
            self.add_rule(&self.bearers(attribute), report, attribute.layers.latest());
        }
        let Some(values) = ValueList::of_attribute(&attribute.layers, self.model.loader) else {
            return;
        };
        for (value, layers) in values.items() {
            if self.model.loader.budget.check().is_err() {
                return;
            }
            let value = customization.name_in_documents(layers, value);
            if let Some(date) = layers.attribute("validUntil") {
                let test = format!(
                    "(normalize-space(@{name}), tokenize(normalize-space(@{name}), ' ')) = {}",
                    literal(value)
                );
                let report = deprecation(
                    test,
                    "attribute value",
                    &format!("The value '{value}' of @{name} of the"),
                    date,
                );
                self.add_rule(&self.bearers(attribute), report, layers.latest());
            }
            self.parameter_rule(attribute, &name, value, layers);
        }
    }

    /// The elements that have this very definition of the attribute.
    fn bearers(&self, attribute: &Attribute<'a>) -> Vec<SpecId> {
        let elements = self
            .model
            .customization
            .specs
            .of_kind(Kind::Element)
            .map(|(id, _)| id);
        elements
            .filter(|&id| {
                self.model
                    .inheritance
                    .all(id)
                    .iter()
                    .any(|borne| borne.layers.latest() == attribute.layers.latest())
            })
            .collect()
    }

    fn add_rule(&mut self, elements: &[SpecId], assertion: Element<'a>, origin: Node<'a>) {
        if !elements.is_empty() {
            let context = self.element_tests(elements).join(" | ");
            self.add_pattern(context, assertion, origin);
        }
    }

    fn add_pattern(&mut self, context: String, assertion: Element<'a>, origin: Node<'a>) {
        self.patterns.push(
            sch("pattern")
                .at(origin)
                .child(sch("rule").attribute("context", context).child(assertion)),
        );
    }

    /// In the processing model, each behaviour takes only the parameters that its value lists.
    fn parameter_rule(
        &mut self,
        attribute: &Attribute<'a>,
        name: &str,
        value: &str,
        layers: &Layers<'a>,
    ) {
        let Some(list) = layers.child("paramList") else {
            return;
        };
        let parameters: Vec<&str> = children(list, "paramSpec").map(ident).collect();
        let literals: Vec<String> = parameters
            .iter()
            .map(|parameter| literal(parameter))
            .collect();
        for parent in self.element_tests(&self.bearers(attribute)) {
            let assertion = sch("assert")
                .attribute("role", "error")
                .attribute("test", format!("@name = ({})", literals.join(", ")))
                .text("Parameter name '")
                .child(sch("value-of").attribute("select", "@name"))
                .text("' (on ")
                .child(sch("value-of").attribute("select", "ancestor::tei:elementSpec/@ident"))
                .text(format!(
                    ") not allowed. Must be drawn from the list: {}",
                    parameters.join(", ")
                ));
            self.add_pattern(
                format!("tei:param[parent::{parent}/@{name} = {}]", literal(value)),
                assertion,
                list,
            );
        }
    }
}

/// A warning in the words that the TEI's tools use, so that editors and `corpus` say the same.
fn deprecation<'a>(test: String, kind: &str, before_element_name: &str, date: &str) -> Element<'a> {
    sch("report")
        .attribute("test", test)
        .attribute("role", "nonfatal")
        .text(format!(
            "WARNING: use of deprecated {kind} — {before_element_name} "
        ))
        .child(sch("name"))
        .text(format!(" element will be removed from the TEI on {date}."))
}

/// An XPath string literal.
fn literal(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}
