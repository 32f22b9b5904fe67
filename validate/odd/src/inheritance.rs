//! The attributes of each element and class: its own, and the inherited ones that it leaves alone.

use std::rc::Rc;

use corpus_xml::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::classes::{Classes, find_class};
use crate::loader::Loader;
use crate::markup::{Layers, Mode, ident, trimmed};
use crate::problems::{Problems, Stopped};
use crate::unify::{
    AttributeDefinition, AttributeItem, AttributeList, AttributeName, Customization, Kind, Role,
    Spec, SpecId,
};

/// An attribute with all that was said about it on the way down the classes.
pub struct Attribute<'a> {
    /// The element or class that last defined or changed it.
    pub owner: SpecId,
    pub name: AttributeName<'a>,
    pub layers: Layers<'a>,
}

impl Attribute<'_> {
    pub fn ident(&self) -> &str {
        ident(self.layers.first)
    }
}

#[derive(Clone)]
pub enum Part<'a> {
    /// All the attributes of a class.
    Class(SpecId),
    Attribute(Rc<Attribute<'a>>),
    Group(Vec<Part<'a>>),
    Choice(Vec<Part<'a>>),
    /// An `attRef` that names a pattern of an external module.
    External(Node<'a>),
}

#[derive(Default)]
pub struct Attributes<'a> {
    pub parts: Vec<Part<'a>>,
    /// What the parts come to.
    pub all: Vec<Rc<Attribute<'a>>>,
}

#[derive(Default)]
pub struct Inheritance<'a> {
    by_spec: FxHashMap<SpecId, Attributes<'a>>,
    /// The classes that `attRef`s take attributes from.
    pub referenced_classes: FxHashSet<SpecId>,
}

impl<'a> Inheritance<'a> {
    pub fn new(
        customization: &Customization<'a>,
        classes: &Classes,
        loader: &Loader,
    ) -> Result<Self, Stopped> {
        let mut inheritance = Inheritance::default();
        // Classes come first, so that an element's `attRef` finds any of them complete.
        for kind in [Kind::AttributeClass, Kind::Element] {
            for &owner in &classes.top_down {
                let Some(spec) = customization
                    .specs
                    .get(owner)
                    .filter(|spec| spec.kind == kind)
                else {
                    continue;
                };
                let inherited = classes
                    .parents(owner)
                    .iter()
                    .map(|&class| inheritance.all(class).len());
                loader.budget.spend(inherited.sum(), spec.layers.latest())?;
                let mut heir = Heir {
                    customization,
                    inheritance: &inheritance,
                    problems: loader.problems,
                    owner,
                    spec,
                    parents: classes.parents(owner),
                    taken: FxHashSet::default(),
                    all: Vec::new(),
                    referenced_classes: Vec::new(),
                };
                let parts = heir.parts();
                let Heir {
                    all,
                    referenced_classes,
                    ..
                } = heir;
                loader.budget.spend(all.len(), spec.layers.latest())?;
                inheritance.referenced_classes.extend(referenced_classes);
                inheritance.by_spec.insert(owner, Attributes { parts, all });
            }
        }
        Ok(inheritance)
    }

    pub fn parts(&self, id: SpecId) -> &[Part<'a>] {
        self.by_spec
            .get(&id)
            .map_or(&[], |attributes| &attributes.parts)
    }

    pub fn all(&self, id: SpecId) -> &[Rc<Attribute<'a>>] {
        self.by_spec
            .get(&id)
            .map_or(&[], |attributes| &attributes.all)
    }
}

/// The class, and the attribute if there is one, in a pattern name such as
/// `att.typed.attributes` or `att.global.attribute.xmlid`.
pub fn split_pattern_name(name: &str) -> Option<(&str, Option<&str>)> {
    match name.strip_suffix(".attributes") {
        Some(class) => Some((class, None)),
        None => name
            .split_once(".attribute.")
            .map(|(class, attribute)| (class, Some(attribute))),
    }
}

/// Whether `name` is `ident` with or without its colon, which pattern names leave out.
pub fn names_attribute(name: &str, ident: &str) -> bool {
    name == ident
        || name
            .chars()
            .eq(ident.chars().filter(|&character| character != ':'))
}

/// Works out the attributes of one specification.
struct Heir<'h, 'a> {
    customization: &'h Customization<'a>,
    inheritance: &'h Inheritance<'a>,
    problems: &'h Problems,
    owner: SpecId,
    spec: &'h Spec<'a>,
    parents: &'h [SpecId],
    /// The names that are settled, as present or as deleted.
    taken: FxHashSet<AttributeName<'a>>,
    all: Vec<Rc<Attribute<'a>>>,
    referenced_classes: Vec<SpecId>,
}

impl<'a> Heir<'_, 'a> {
    fn parts(&mut self) -> Vec<Part<'a>> {
        let mut inherited = Vec::new();
        for item in self.spec.attributes.leaves() {
            if let AttributeItem::Reference(reference) = item {
                inherited.extend(self.referenced(*reference).unwrap_or_default());
            }
        }
        inherited.extend(
            self.parents
                .iter()
                .flat_map(|&class| self.inheritance.all(class))
                .cloned(),
        );
        let definitions: Vec<_> = self.spec.attributes.definitions().collect();
        for attribute in &inherited {
            let overridden = definitions
                .iter()
                .any(|own| own.concerns(attribute.name, &attribute.layers));
            if overridden || !self.is_selected(attribute.ident()) {
                self.taken.insert(attribute.name);
            }
        }
        let own = self.own_parts(&self.spec.attributes, &inherited);
        let classes: Vec<Part> = self
            .parents
            .iter()
            .map(|&class| Part::Class(class))
            .collect();
        let mut parts = self.inherit(&classes);
        parts.extend(own);
        parts
    }

    fn is_selected(&self, ident: &str) -> bool {
        self.spec
            .selection
            .is_none_or(|selection| selection.admits(ident))
    }

    fn own_parts(
        &mut self,
        list: &AttributeList<'a>,
        inherited: &[Rc<Attribute<'a>>],
    ) -> Vec<Part<'a>> {
        let mut parts = Vec::new();
        for item in &list.items {
            match item {
                AttributeItem::Definition(definition) => {
                    if let Some(attribute) = self.define(definition, inherited) {
                        self.all.push(attribute.clone());
                        parts.push(Part::Attribute(attribute));
                    }
                }
                AttributeItem::Reference(reference) => match self.referenced(*reference) {
                    Some(attributes) => {
                        let referenced: Vec<Part> =
                            attributes.into_iter().map(Part::Attribute).collect();
                        parts.push(Part::Group(self.inherit(&referenced)));
                    }
                    None => parts.push(Part::External(*reference)),
                },
                AttributeItem::List(nested) => {
                    let nested_parts = self.own_parts(nested, inherited);
                    parts.push(if nested.is_choice {
                        Part::Choice(nested_parts)
                    } else {
                        Part::Group(nested_parts)
                    });
                }
            }
        }
        parts
    }

    fn define(
        &self,
        definition: &AttributeDefinition<'a>,
        inherited: &[Rc<Attribute<'a>>],
    ) -> Option<Rc<Attribute<'a>>> {
        let node = definition.layers.first;
        let original = inherited
            .iter()
            .find(|attribute| definition.concerns(attribute.name, &attribute.layers));
        if let Some(mode) = definition.unchecked_mode {
            let subject = || format!("the attribute @{} of \"{}\"", ident(node), self.spec.ident);
            mode.check(original.is_some(), node, subject, self.problems);
            if let Some(original) = original {
                self.warn_of_change_in_class(mode, node, original);
            }
        }
        let (name, layers) = match (definition.role, original) {
            (Role::Defines, _) => (definition.name, definition.layers.clone()),
            (Role::Changes, Some(original)) => {
                let mut layers = original.layers.clone();
                definition
                    .layers
                    .iter()
                    .for_each(|change| layers.push(change));
                (original.name, layers)
            }
            (Role::Changes, None) | (Role::Deletes, _) => return None,
        };
        self.is_selected(ident(node)).then(|| {
            Rc::new(Attribute {
                owner: self.owner,
                name,
                layers,
            })
        })
    }

    /// The Stylesheets let only an element change the attributes that it inherits.
    fn warn_of_change_in_class(&self, mode: Mode, node: Node, original: &Attribute) {
        let verb = match mode {
            Mode::Add => return,
            Mode::Replace => "replace",
            Mode::Change => "change",
            Mode::Delete => "delete",
        };
        if self.spec.kind == Kind::AttributeClass
            && let Some(owner) = self.customization.specs.get(original.owner)
        {
            let (name, class, owner) = (ident(node), self.spec.ident, owner.ident);
            self.problems.warn(
                node,
                format!(
                    "\"{class}\" only inherits @{name}; corpus {verb}s it for the members of this \
                     class, but the TEI Stylesheets do not; {verb} it in \"{owner}\" or on each element"
                ),
            );
        }
    }

    /// The attributes that an `attRef` names, or `None` if it is not about a class.
    fn referenced(&mut self, reference: Node<'a>) -> Option<Vec<Rc<Attribute<'a>>>> {
        let specs = &self.customization.specs;
        let name = trimmed(reference, "name");
        let (class_name, wanted) = match trimmed(reference, "class") {
            Some(class) => (class, name),
            None => {
                split_pattern_name(name?).filter(|(class, _)| find_class(specs, class).is_some())?
            }
        };
        let Some(class) = find_class(specs, class_name) else {
            self.customization
                .check_is_known(class_name, reference, self.problems);
            return Some(Vec::new());
        };
        self.referenced_classes.push(class);
        let mut attributes = match self.inheritance.by_spec.get(&class) {
            Some(complete) => complete.all.clone(),
            None => self.defined_by(class),
        };
        attributes.retain(|attribute| {
            wanted.is_none_or(|wanted| names_attribute(wanted, attribute.ident()))
        });
        if let (Some(wanted), true) = (wanted, attributes.is_empty()) {
            self.problems.warn(
                reference,
                format!(
                    "the class \"{class_name}\" has no attribute @{wanted}, so this \
                 reference is left out"
                ),
            );
        }
        Some(attributes)
    }

    /// The attributes that a class defines itself, for when its turn has not come.
    fn defined_by(&self, class: SpecId) -> Vec<Rc<Attribute<'a>>> {
        let definitions = self
            .customization
            .specs
            .get(class)
            .into_iter()
            .flat_map(|spec| spec.attributes.definitions());
        definitions
            .filter(|definition| definition.role == Role::Defines)
            .map(|definition| {
                Rc::new(Attribute {
                    owner: class,
                    name: definition.name,
                    layers: definition.layers.clone(),
                })
            })
            .collect()
    }

    /// What is left of `parts` without the names that are taken. A class stays whole if it can.
    fn inherit(&mut self, parts: &[Part<'a>]) -> Vec<Part<'a>> {
        let mut left = Vec::new();
        for part in parts {
            match part {
                Part::Class(class) => {
                    let attributes = self.inheritance.all(*class);
                    let taken = attributes
                        .iter()
                        .filter(|attribute| self.taken.contains(&attribute.name))
                        .count();
                    if taken == 0 && !self.inheritance.parts(*class).is_empty() {
                        self.taken
                            .extend(attributes.iter().map(|attribute| attribute.name));
                        self.all.extend_from_slice(attributes);
                        left.push(part.clone());
                    } else if taken < attributes.len() {
                        left.extend(self.inherit(self.inheritance.parts(*class)));
                    }
                }
                Part::Attribute(attribute) => {
                    if self.taken.insert(attribute.name) {
                        self.all.push(attribute.clone());
                        left.push(part.clone());
                    }
                }
                Part::Group(members) => left.push(Part::Group(self.inherit(members))),
                Part::Choice(members) => left.push(Part::Choice(self.inherit(members))),
                Part::External(_) => left.push(part.clone()),
            }
        }
        left
    }
}
