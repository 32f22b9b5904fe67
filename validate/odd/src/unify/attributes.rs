//! What one specification says about attributes, before any are inherited.

use corpus_xml::{Node, ns};
use corpus_xsd::is_ncname;

use super::constraints;
use super::replacements::Replacements;
use super::spec::declaration_around;
use crate::markup::{Layers, Mode, children, ident, split_name, tei_name, trimmed};
use crate::problems::Problems;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct AttributeName<'a> {
    pub namespace: &'a str,
    pub local: &'a str,
}

impl<'a> AttributeName<'a> {
    fn of(definition: Node<'a>) -> Self {
        let (prefix, local) = split_name(ident(definition));
        let namespace = match prefix {
            Some("xml") => Some(ns::XML),
            _ => trimmed(definition, "ns").or_else(|| definition.lookup_namespace(prefix?)),
        };
        AttributeName {
            namespace: namespace.unwrap_or_default(),
            local,
        }
    }
}

/// The attributes that are both deleted and defined.
pub type ReplacedAttributes<'a> = Replacements<'a, AttributeName<'a>>;

/// Those of `declarations`, which are about one specification.
pub fn replaced_attributes<'a>(declarations: &[Node<'a>]) -> ReplacedAttributes<'a> {
    let mut lists = declarations.to_vec();
    let mut definitions = Vec::new();
    while let Some(list) = lists.pop() {
        lists.extend(children(list, "attList"));
        definitions.extend(children(list, "attDef"));
    }
    Replacements::among(&definitions, AttributeName::of)
}

/// How a definition stands to an inherited attribute of the same name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// It is complete in itself.
    Defines,
    Changes,
    Deletes,
}

#[derive(Clone)]
pub struct AttributeDefinition<'a> {
    pub name: AttributeName<'a>,
    pub role: Role,
    pub layers: Layers<'a>,
    pub constraints: Vec<Node<'a>>,
    /// The mode, unless it has been checked against a definition of the same specification.
    pub unchecked_mode: Option<Mode>,
}

impl<'a> AttributeDefinition<'a> {
    fn new(node: Node<'a>, mode: Mode, problems: &Problems) -> Self {
        let name = AttributeName::of(node);
        if !is_ncname(name.local) {
            problems.invalid(
                node,
                format!(
                    "<attDef> needs an XML name as its @ident, not \"{}\"",
                    ident(node)
                ),
            );
        }
        if (name.namespace, name.local) == ("", "xmlns")
            && matches!(mode, Mode::Add | Mode::Replace)
        {
            problems.invalid(
                node,
                "xmlns declares a namespace and is not an attribute; remove this <attDef>",
            );
        }
        let role = match mode {
            Mode::Add | Mode::Replace => Role::Defines,
            Mode::Change => Role::Changes,
            Mode::Delete => Role::Deletes,
        };
        let mut in_force = Vec::new();
        constraints::apply(&mut in_force, children(node, "constraintSpec"), problems);
        AttributeDefinition {
            name,
            role,
            layers: Layers::new(node),
            constraints: in_force,
            unchecked_mode: Some(mode),
        }
    }

    /// Whether this is about the attribute that `other` declares under `name`. A change or a
    /// deletion need not repeat the namespace.
    pub fn concerns(&self, name: AttributeName, other: &Layers) -> bool {
        let node = self.layers.first;
        self.name == name
            || (self.role != Role::Defines
                && node.attribute("ns").is_none()
                && ident(node) == ident(other.first))
    }

    fn combine(&mut self, later: Self, mode: Mode, problems: &Problems) {
        let node = later.layers.first;
        if later.unchecked_mode.is_some() {
            let subject = || format!("the attribute @{}", ident(node));
            mode.check(self.role != Role::Deletes, node, subject, problems);
        }
        match (mode, self.role) {
            (Mode::Change | Mode::Delete, Role::Deletes) => {}
            (Mode::Change, _) => {
                self.layers.push(node);
                constraints::apply(
                    &mut self.constraints,
                    children(node, "constraintSpec"),
                    problems,
                );
            }
            (Mode::Delete, _) => {
                // It stays, to hide an inherited attribute of the same name.
                self.role = Role::Deletes;
                self.unchecked_mode = None;
                self.constraints.clear();
            }
            (Mode::Add | Mode::Replace, _) => {
                *self = AttributeDefinition {
                    unchecked_mode: None,
                    ..later
                }
            }
        }
    }
}

#[derive(Clone)]
pub enum AttributeItem<'a> {
    Definition(AttributeDefinition<'a>),
    /// An `attRef`.
    Reference(Node<'a>),
    List(AttributeList<'a>),
}

#[derive(Clone, Default)]
pub struct AttributeList<'a> {
    /// Whether only one of the items may be used.
    pub is_choice: bool,
    pub items: Vec<AttributeItem<'a>>,
}

impl<'a> AttributeList<'a> {
    /// Takes in an `attList`.
    pub fn apply(
        &mut self,
        list: Node<'a>,
        replaced: &ReplacedAttributes<'a>,
        problems: &Problems,
    ) {
        if is_choice(list) {
            if list.parent().is_some_and(|it| tei_name(it) != "attList") {
                problems.warn(
                    list,
                    "corpus allows only one of these attributes, but the TEI Stylesheets ignore \
                     org=\"choice\" on the outermost <attList>; put this list inside another <attList>",
                );
            }
            let choice = self.read_nested(list, replaced, problems);
            self.items.push(choice);
            return;
        }
        for node in list.child_elements() {
            if tei_name(node) == "attList" {
                self.apply(node, replaced, problems);
            } else if let Some(item) = self.read_item(node, false, replaced, problems) {
                self.items.push(item);
            }
        }
    }

    /// The definitions and references at all levels.
    pub fn leaves(&self) -> Vec<&AttributeItem<'a>> {
        let mut leaves = Vec::new();
        for item in &self.items {
            match item {
                AttributeItem::List(list) => leaves.extend(list.leaves()),
                leaf => leaves.push(leaf),
            }
        }
        leaves
    }

    pub fn definitions(&self) -> impl Iterator<Item = &AttributeDefinition<'a>> {
        self.leaves().into_iter().filter_map(|item| match item {
            AttributeItem::Definition(definition) => Some(definition),
            _ => None,
        })
    }

    /// Reads a choice, or a group inside one. Its items are not compared with each other,
    /// because two alternatives may define the same attribute.
    fn read_nested(
        &mut self,
        list: Node<'a>,
        replaced: &ReplacedAttributes<'a>,
        problems: &Problems,
    ) -> AttributeItem<'a> {
        let items = list
            .child_elements()
            .filter_map(|node| self.read_item(node, true, replaced, problems))
            .collect();
        AttributeItem::List(AttributeList {
            is_choice: is_choice(list),
            items,
        })
    }

    /// The new item that `node` makes, unless it only alters an existing one.
    fn read_item(
        &mut self,
        node: Node<'a>,
        in_choice: bool,
        replaced: &ReplacedAttributes<'a>,
        problems: &Problems,
    ) -> Option<AttributeItem<'a>> {
        match tei_name(node) {
            "attList" => Some(self.read_nested(node, replaced, problems)),
            "attRef" => Some(AttributeItem::Reference(node)),
            "attDef" => {
                let mode = Mode::of(node, problems);
                let mut definition = AttributeDefinition::new(node, mode, problems);
                if let Some(replacement) = replaced.definition(&definition.name) {
                    if mode == Mode::Delete {
                        warn_if_apart(node, replacement, problems);
                        return None;
                    }
                    definition.unchecked_mode = None;
                }
                let Some(existing) = self.find(&definition) else {
                    return Some(AttributeItem::Definition(definition));
                };
                let name = existing.name;
                existing.combine(definition, mode, problems);
                if in_choice { self.take(name) } else { None }
            }
            _ => None,
        }
    }

    fn find(&mut self, wanted: &AttributeDefinition) -> Option<&mut AttributeDefinition<'a>> {
        self.items.iter_mut().find_map(|item| match item {
            AttributeItem::Definition(known) => {
                // An attribute of another namespace may take the place of the deleted one.
                let is_successor = || {
                    wanted.role == Role::Deletes
                        && wanted.name != known.name
                        && declaration_around(wanted.layers.first)
                            == declaration_around(known.layers.first)
                };
                (wanted.concerns(known.name, &known.layers) && !is_successor()).then_some(known)
            }
            AttributeItem::List(list) => list.find(wanted),
            AttributeItem::Reference(_) => None,
        })
    }

    /// Removes a definition that is not yet part of any choice.
    fn take(&mut self, name: AttributeName) -> Option<AttributeItem<'a>> {
        let position = self.items.iter().position(
            |item| matches!(item, AttributeItem::Definition(known) if known.name == name),
        )?;
        Some(self.items.remove(position))
    }
}

/// The Stylesheets read all changes to one specification as one, which its author may not expect.
fn warn_if_apart(deletion: Node, definition: Node, problems: &Problems) {
    if declaration_around(deletion) != declaration_around(definition) {
        problems.warn(
            deletion,
            format!(
                "@{} stays, as in the TEI Stylesheets, because {} defines it; remove one of the two",
                ident(deletion),
                definition.location().seen_from(&deletion.location())
            ),
        );
    }
}

fn is_choice(list: Node) -> bool {
    trimmed(list, "org") == Some("choice")
}
