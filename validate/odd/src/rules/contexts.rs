//! The context of an assertion that stands in no rule.

use std::collections::BTreeMap;

use super::Writer;
use crate::unify::{AttributeName, SpecId};

/// What a constraint is declared on.
#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Document,
    Spec(SpecId),
    /// An attribute of an element or a class.
    Attribute(SpecId, AttributeName<'a>),
}

impl<'a> Writer<'a> {
    /// A pattern that matches the subject in documents, or `None` if nothing stands for it there.
    pub fn context(&mut self, subject: Subject<'a>) -> Option<String> {
        let customization = &self.model.customization;
        let (id, attribute) = match subject {
            Subject::Document => return Some("/".to_owned()),
            Subject::Spec(id) => (id, None),
            Subject::Attribute(id, name) => (id, Some(name)),
        };
        let step = match attribute {
            None => String::new(),
            Some(name) => {
                let attribute = self
                    .model
                    .inheritance
                    .all(id)
                    .iter()
                    .find(|attribute| attribute.name == name)?;
                let name = customization.attribute_name(name, &attribute.layers);
                format!("/@{}", self.prefixes.qualify(name.namespace, name.local))
            }
        };
        let elements = self.model.classes.elements(id, &customization.specs);
        let paths: Vec<String> = self
            .element_tests(&elements)
            .into_iter()
            .map(|test| test + &step)
            .collect();
        (!paths.is_empty()).then(|| paths.join(" | "))
    }

    /// One test for each namespace among `elements`.
    pub fn element_tests(&mut self, elements: &[SpecId]) -> Vec<String> {
        let customization = &self.model.customization;
        if self
            .model
            .loader
            .budget
            .spend(elements.len(), customization.schema_spec)
            .is_err()
        {
            return Vec::new();
        }
        let mut by_namespace: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        for spec in elements
            .iter()
            .filter_map(|&id| customization.specs.get(id))
        {
            let (namespace, local) = customization.element_name(spec);
            by_namespace.entry(namespace).or_default().push(local);
        }
        by_namespace
            .into_iter()
            .map(|(namespace, names)| match names.as_slice() {
                [name] => self.prefixes.qualify(namespace, name),
                _ => format!(
                    "{}[local-name() = ('{}')]",
                    self.prefixes.qualify(namespace, "*"),
                    names.join("', '")
                ),
            })
            .collect()
    }
}
