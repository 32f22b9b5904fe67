//! An element, class, macro or datatype with the changes made to it.

use std::rc::Rc;

use corpus_xml::Node;
use corpus_xsd::is_ncname;
use rustc_hash::FxHashMap;

use super::attributes::{AttributeList, ReplacedAttributes, replaced_attributes};
use super::constraints;
use super::replacements::Replacements;
use crate::markup::{
    Layers, Mode, Selection, check_key, children, ident, key, split_name, tei_name, trimmed,
};
use crate::problems::Problems;

/// What a specification specifies.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Kind {
    Element,
    ModelClass,
    AttributeClass,
    Macro,
    Datatype,
}

impl Kind {
    /// `None` if `node` is no specification.
    pub fn of(node: Node) -> Option<Kind> {
        Some(match tei_name(node) {
            "elementSpec" => Kind::Element,
            "macroSpec" => Kind::Macro,
            "dataSpec" => Kind::Datatype,
            "classSpec" => match trimmed(node, "type") {
                Some("atts") => Kind::AttributeClass,
                None if ident(node).starts_with("att.") => Kind::AttributeClass,
                _ => Kind::ModelClass,
            },
            _ => return None,
        })
    }

    pub fn is_class(self) -> bool {
        matches!(self, Kind::ModelClass | Kind::AttributeClass)
    }
}

/// The specification that `node` is a part of.
pub fn declaration_around(node: Node<'_>) -> Option<Node<'_>> {
    node.ancestors().find(|above| Kind::of(*above).is_some())
}

/// What a specification is about, for messages.
pub fn subject(node: Node) -> String {
    let name = ident(node);
    match Kind::of(node) {
        Some(Kind::Element) => format!("the element <{name}>"),
        Some(Kind::Macro) => format!("the macro \"{name}\""),
        Some(Kind::Datatype) => format!("the datatype \"{name}\""),
        _ => format!("the class \"{name}\""),
    }
}

#[derive(Clone)]
pub struct Spec<'a> {
    pub kind: Kind,
    pub ident: &'a str,
    pub module: Rc<str>,
    pub layers: Layers<'a>,
    /// The `memberOf`s in force.
    pub memberships: Vec<Node<'a>>,
    pub attributes: AttributeList<'a>,
    /// The `constraintSpec`s in force, apart from those of its attributes.
    pub constraints: Vec<Node<'a>>,
    /// The attributes or members of a class that the schema's `classRef` takes.
    pub selection: Option<Selection<'a>>,
}

impl<'a> Spec<'a> {
    pub fn new(node: Node<'a>, default_module: &str, problems: &Problems) -> Self {
        let (prefix, local) = split_name(ident(node));
        if !is_ncname(local) || !prefix.is_none_or(is_ncname) {
            problems.invalid(
                node,
                format!(
                    "<{}> needs an XML name as its @ident, not \"{}\"",
                    node.local_name(),
                    ident(node)
                ),
            );
        }
        let mut spec = Spec {
            kind: Kind::of(node).unwrap_or(Kind::Element),
            ident: ident(node),
            module: trimmed(node, "module").unwrap_or(default_module).into(),
            layers: Layers::new(node),
            memberships: Vec::new(),
            attributes: AttributeList::default(),
            constraints: Vec::new(),
            selection: None,
        };
        spec.read_parts(node, &replaced_attributes(&[node]), problems);
        spec
    }

    pub fn replace(&mut self, node: Node<'a>, problems: &Problems) {
        *self = Spec::new(node, &self.module, problems);
    }

    pub fn change(
        &mut self,
        node: Node<'a>,
        replaced: &ReplacedAttributes<'a>,
        problems: &Problems,
    ) {
        self.layers.push(node);
        self.read_parts(node, replaced, problems);
    }

    /// The namespace that an element's specification names.
    pub fn namespace(&self) -> Option<&'a str> {
        self.layers.iter().rev().find_map(declared_namespace)
    }

    fn read_parts(
        &mut self,
        node: Node<'a>,
        replaced: &ReplacedAttributes<'a>,
        problems: &Problems,
    ) {
        for (position, classes) in children(node, "classes").enumerate() {
            if position == 0 && trimmed(classes, "mode") != Some("change") {
                self.memberships.clear();
            }
            let memberships: Vec<Node> = children(classes, "memberOf").collect();
            let renewed = Replacements::among(&memberships, key);
            for membership in memberships {
                check_key(membership, false, problems);
                let is_deletion = trimmed(membership, "mode") == Some("delete");
                if is_deletion && renewed.contains(&key(membership)) {
                    continue;
                }
                self.memberships
                    .retain(|known| key(*known) != key(membership));
                if !is_deletion {
                    self.memberships.push(membership);
                }
            }
        }
        for list in children(node, "attList") {
            self.attributes.apply(list, replaced, problems);
        }
        constraints::apply(
            &mut self.constraints,
            children(node, "constraintSpec"),
            problems,
        );
    }
}

fn declared_namespace(node: Node<'_>) -> Option<&str> {
    trimmed(node, "ns").or_else(|| node.lookup_namespace(split_name(ident(node)).0?))
}

/// A place in [`Specs`].
pub type SpecId = usize;

/// Specifications in order. Elements of different namespaces may share an `ident`.
#[derive(Default)]
pub struct Specs<'a> {
    /// `None` stands where one was deleted.
    slots: Vec<Option<Spec<'a>>>,
    by_ident: FxHashMap<&'a str, Vec<SpecId>>,
}

impl<'a> Specs<'a> {
    pub fn iter(&self) -> impl Iterator<Item = (SpecId, &Spec<'a>)> {
        self.slots
            .iter()
            .enumerate()
            .filter_map(|(id, slot)| Some((id, slot.as_ref()?)))
    }

    pub fn of_kind(&self, kind: Kind) -> impl Iterator<Item = (SpecId, &Spec<'a>)> {
        self.iter().filter(move |(_, spec)| spec.kind == kind)
    }

    pub fn get(&self, id: SpecId) -> Option<&Spec<'a>> {
        self.slots.get(id)?.as_ref()
    }

    pub fn get_mut(&mut self, id: SpecId) -> Option<&mut Spec<'a>> {
        self.slots.get_mut(id)?.as_mut()
    }

    pub fn kind(&self, id: SpecId) -> Option<Kind> {
        self.get(id).map(|spec| spec.kind)
    }

    pub fn find(&self, ident: &str) -> Option<SpecId> {
        self.named(ident).next().map(|(id, _)| id)
    }

    pub fn was_removed(&self, ident: &str) -> bool {
        self.by_ident.contains_key(ident) && self.find(ident).is_none()
    }

    pub fn named(&self, ident: &str) -> impl Iterator<Item = (SpecId, &Spec<'a>)> {
        self.by_ident
            .get(ident)
            .into_iter()
            .flatten()
            .filter_map(|&id| Some((id, self.get(id)?)))
    }

    pub fn push(&mut self, spec: Spec<'a>) -> SpecId {
        let id = self.slots.len();
        self.by_ident.entry(spec.ident).or_default().push(id);
        self.slots.push(Some(spec));
        id
    }

    /// Copies a specification from a source, unless an earlier reference took it.
    pub fn import(&mut self, spec: &Spec<'a>) -> SpecId {
        let taken = self
            .named(spec.ident)
            .find(|(_, known)| known.namespace() == spec.namespace());
        taken
            .map(|(id, _)| id)
            .unwrap_or_else(|| self.push(spec.clone()))
    }

    pub fn remove(&mut self, id: SpecId) {
        if let Some(slot) = self.slots.get_mut(id) {
            *slot = None;
        }
    }

    /// The existing specification that the declaration `node` is about.
    pub fn target_of(&self, node: Node, mode: Mode, default_namespace: &str) -> Option<SpecId> {
        let namespace = declared_namespace(node).unwrap_or(default_namespace);
        let is_element = Kind::of(node) == Some(Kind::Element);
        let candidates = || {
            self.named(ident(node))
                .filter(|(_, spec)| (spec.kind == Kind::Element) == is_element)
        };
        candidates()
            .find(|(_, spec)| {
                !is_element || spec.namespace().unwrap_or(default_namespace) == namespace
            })
            // A change may leave the namespace out, or move the element to another.
            .or_else(|| candidates().next().filter(|_| mode != Mode::Add))
            .map(|(id, _)| id)
    }
}
