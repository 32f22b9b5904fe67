//! What an ODD says of an element that its grammar does not carry.

use std::collections::BTreeMap;

use corpus_xml::ns;

use crate::Model;
use crate::documentation::{in_best_language, plain_text};
use crate::examples::example_text;
use crate::markup::{ident, tei_name};
use crate::unify::{Kind, SpecId};

/// The parts of an element's reference page that are about the ODD and not about validity.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Background {
    /// The module that defines it, or an empty string.
    pub module: String,
    /// The model classes that it is a member of.
    pub classes: Vec<String>,
    /// The class that each inherited attribute comes from, by the attribute's name.
    pub attribute_classes: BTreeMap<String, String>,
    /// The paragraphs of its remarks.
    pub notes: Vec<String>,
    /// Its examples as XML.
    pub examples: Vec<String>,
}

pub(crate) fn of_element(model: &Model<'_>, namespace: &str, local: &str) -> Option<Background> {
    let customization = &model.customization;
    let mut elements = customization.specs.of_kind(Kind::Element);
    let (id, spec) =
        elements.find(|(_, spec)| customization.element_name(spec) == (namespace, local))?;
    let parts = |name| in_best_language(&spec.layers, name, customization.documentation_language);
    let classes = model
        .classes
        .parents(id)
        .iter()
        .filter_map(|&class| customization.specs.get(class));
    let paragraphs = parts("remarks")
        .into_iter()
        .flat_map(|remarks| remarks.child_elements());
    let examples = parts("exemplum")
        .into_iter()
        .flat_map(|exemplum| exemplum.child_elements());
    Some(Background {
        module: spec.module.to_string(),
        classes: classes
            .filter(|class| class.kind == Kind::ModelClass)
            .map(|class| class.ident.to_owned())
            .collect(),
        attribute_classes: attribute_classes(model, id),
        notes: paragraphs
            .map(plain_text)
            .filter(|text| !text.is_empty())
            .collect(),
        examples: examples
            .filter(|node| node.has_name(ns::TEI_EXAMPLES, "egXML"))
            .map(example_text)
            .collect(),
    })
}

fn attribute_classes(model: &Model<'_>, element: SpecId) -> BTreeMap<String, String> {
    let inherited = model
        .inheritance
        .all(element)
        .iter()
        .filter_map(|attribute| {
            let class = attribute
                .layers
                .first
                .ancestors()
                .find(|above| tei_name(*above) == "classSpec")?;
            Some((attribute.ident().to_owned(), ident(class).to_owned()))
        });
    inherited.collect()
}
