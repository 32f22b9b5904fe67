//! The specifications of a schema as its ODD leaves them, for those who document it.

use std::rc::Rc;

use corpus_xml::Node;
use rustc_hash::FxHashMap;

use crate::Model;
use crate::documentation::{Wording, wording};
use crate::inheritance::{Attribute, Part};
use crate::markup::{Layers, tei_name};
use crate::rules::without_translations;
use crate::unify::{Content, Kind, Openness, Spec, SpecId, ValueList, declaration_around};

/// A customization, merged with its sources.
#[non_exhaustive]
pub struct Specifications<'a> {
    /// The `schemaSpec`. Its document is the ODD.
    pub schema_spec: Node<'a>,
    /// The language that descriptions were chosen in.
    pub language: &'a str,
    /// The `constraintSpec`s and `constraintDecl`s that belong to no specification.
    pub constraints: Vec<Node<'a>>,
    /// The elements, classes, macros and datatypes. They name each other by their places here.
    pub specs: Vec<Specification<'a>>,
    /// An attribute that is inherited unchanged is here once.
    pub attributes: Vec<AttributeSpecification<'a>>,
}

/// An element, class, macro or datatype.
#[non_exhaustive]
pub struct Specification<'a> {
    /// Which of them it is.
    pub kind: Kind,
    /// Its name in the ODD.
    pub ident: &'a str,
    /// For an element, its namespace and its local name in documents.
    pub name: Option<(&'a str, &'a str)>,
    /// The module that it belongs to.
    pub module: String,
    /// The declaration that last changed it. Its patterns in the grammar have this one's location.
    pub latest: Node<'a>,
    /// What is said about it.
    pub wording: Wording<'a>,
    /// The classes that it is a member of.
    pub classes: Vec<usize>,
    /// Its own and its inherited attributes, as places in [`Specifications::attributes`].
    pub attributes: Vec<usize>,
    /// Lists of attributes that exclude each other. Each alternative may have several.
    pub choices: Vec<Vec<Vec<usize>>>,
    /// Its `constraintSpec`s, and those of its own attributes.
    pub constraints: Vec<Node<'a>>,
    /// Its content model.
    pub content: Option<Node<'a>>,
}

/// An attribute, with all the changes that were made to it.
#[non_exhaustive]
pub struct AttributeSpecification<'a> {
    /// Empty for no namespace.
    pub namespace: &'a str,
    /// Its local name in documents.
    pub local: &'a str,
    /// The specification that last defined or changed it.
    pub owner: usize,
    /// The `attDef` that did so.
    pub latest: Node<'a>,
    /// The `ident` of the class that first defined it, if a class did.
    pub first_owner: Option<&'a str>,
    /// `req`, `rec`, `opt` and so on.
    pub usage: Option<&'a str>,
    /// What is said about it.
    pub wording: Wording<'a>,
    /// Its `datatype`.
    pub datatype: Option<Node<'a>>,
    /// Its `defaultVal`.
    pub default: Option<Node<'a>>,
    /// What its list of values means, if it has one.
    pub openness: Option<Openness>,
    /// The values of that list as documents have them.
    pub values: Vec<(&'a str, Wording<'a>)>,
}

struct Collector<'m, 'a> {
    model: &'m Model<'a>,
    places: FxHashMap<SpecId, usize>,
    known: FxHashMap<(SpecId, Node<'a>), usize>,
    attributes: Vec<AttributeSpecification<'a>>,
}

pub(crate) fn of<'a>(model: &Model<'a>) -> Specifications<'a> {
    let customization = &model.customization;
    let ids = customization.specs.iter().map(|(id, _)| id);
    let mut collector = Collector {
        model,
        places: ids.zip(0..).collect(),
        known: FxHashMap::default(),
        attributes: Vec::new(),
    };
    let specs = customization.specs.iter();
    Specifications {
        schema_spec: customization.schema_spec,
        language: customization.documentation_language,
        constraints: without_translations(&customization.constraints).collect(),
        specs: specs.map(|(id, spec)| collector.spec(id, spec)).collect(),
        attributes: collector.attributes,
    }
}

impl<'a> Collector<'_, 'a> {
    fn wording(&self, layers: &Layers<'a>) -> Wording<'a> {
        wording(layers, self.model.customization.documentation_language)
    }

    fn spec(&mut self, id: SpecId, spec: &Spec<'a>) -> Specification<'a> {
        let model = self.model;
        let mut constraints = Vec::from_iter(without_translations(&spec.constraints));
        for definition in spec.attributes.definitions() {
            constraints.extend(without_translations(&definition.constraints));
        }
        let (classes, attributes) = (model.classes.parents(id), model.inheritance.all(id));
        let mut choices = Vec::new();
        self.gather(model.inheritance.parts(id), &mut choices);
        Specification {
            kind: spec.kind,
            ident: spec.ident,
            name: (spec.kind == Kind::Element).then(|| model.customization.element_name(spec)),
            module: spec.module.to_string(),
            latest: spec.layers.latest(),
            wording: self.wording(&spec.layers),
            classes: classes.iter().map(|class| self.places[class]).collect(),
            attributes: attributes.iter().map(|it| self.attribute(it)).collect(),
            choices,
            constraints,
            content: Content::of(spec, model.loader.problems).model,
        }
    }

    /// The attributes that `parts` name one by one. The choices among them are added to `choices`.
    fn gather(&mut self, parts: &[Part<'a>], choices: &mut Vec<Vec<Vec<usize>>>) -> Vec<usize> {
        let mut attributes = Vec::new();
        for part in parts {
            match part {
                Part::Attribute(attribute) => attributes.push(self.attribute(attribute)),
                Part::Group(members) => attributes.extend(self.gather(members, choices)),
                Part::Choice(members) => {
                    let each = members.chunks(1).map(|one| self.gather(one, choices));
                    let alternatives = Vec::from_iter(each.filter(|it| !it.is_empty()));
                    attributes.extend(alternatives.iter().flatten());
                    if alternatives.len() > 1 {
                        choices.push(alternatives);
                    }
                }
                Part::Class(_) | Part::External(_) => {}
            }
        }
        attributes
    }

    fn attribute(&mut self, attribute: &Rc<Attribute<'a>>) -> usize {
        let (customization, layers) = (&self.model.customization, &attribute.layers);
        let key = (attribute.owner, layers.latest());
        if let Some(&place) = self.known.get(&key) {
            return place;
        }
        let name = customization.attribute_name(attribute.name, layers);
        let list = ValueList::of_attribute(layers, self.model.loader);
        let values = list.iter().flat_map(ValueList::items).map(|(ident, item)| {
            let value = customization.name_in_documents(item, ident);
            (value, self.wording(item))
        });
        let first_owner =
            declaration_around(layers.first).filter(|it| tei_name(*it) == "classSpec");
        let specification = AttributeSpecification {
            namespace: name.namespace,
            local: name.local,
            owner: self.places[&attribute.owner],
            latest: layers.latest(),
            first_owner: first_owner.map(crate::markup::ident),
            usage: layers.attribute("usage"),
            wording: self.wording(layers),
            datatype: layers.child("datatype"),
            default: layers.child("defaultVal"),
            openness: list.as_ref().map(|list| list.openness),
            values: values.collect(),
        };
        self.attributes.push(specification);
        self.known.insert(key, self.attributes.len() - 1);
        self.attributes.len() - 1
    }
}
