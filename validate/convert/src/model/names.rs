//! Name classes, and what an XSD can say of them.

use std::collections::BTreeSet;

use corpus_xml::{Node, is_space};

use crate::markup::{Name, inherited, parts, single_name};

#[derive(Default)]
pub struct NameClass<'d> {
    pub names: Vec<Name<'d>>,
    pub wildcards: Vec<Wildcard<'d>>,
}

pub struct Wildcard<'d> {
    /// Without one, it is for all namespaces.
    pub namespace: Option<&'d str>,
    except: NameClass<'d>,
}

impl<'d> NameClass<'d> {
    /// The names of an `element` or `attribute`, or of a name class.
    pub fn of(node: Node<'d>) -> Self {
        let mut class = NameClass::default();
        class.add(node);
        let mut seen = BTreeSet::new();
        class.names.retain(|name| seen.insert(*name));
        class
    }

    fn add(&mut self, node: Node<'d>) {
        match (single_name(node), node.local_name()) {
            (Some(name), _) => self.names.push(name),
            (_, "element" | "attribute") => parts(node).take(1).for_each(|it| self.add(it)),
            (_, kind @ ("anyName" | "nsName")) => self.wildcards.push(Wildcard {
                namespace: (kind == "nsName").then(|| inherited(node, "ns")),
                except: parts(node).next().map(Self::of).unwrap_or_default(),
            }),
            _ => parts(node).for_each(|part| self.add(part)),
        }
    }

    /// Whether one of its wildcards allows `name`.
    pub fn covers(&self, name: Name) -> bool {
        self.wildcards.iter().any(|Wildcard { namespace, except }| {
            namespace.is_none_or(|namespace| namespace == name.0)
                && !except.names.contains(&name)
                && !except.covers(name)
        })
    }

    /// The least that an XSD for the namespace `target` must allow for its wildcards.
    pub fn namespaces(&self, target: &str) -> Option<Namespaces<'d>> {
        let is_all_of_target =
            |it: &Wildcard| it.namespace == Some(target) && it.except.names.is_empty();
        let each = self.wildcards.iter().map(|it| match it.namespace {
            Some(namespace) if !namespace.contains(is_space) => {
                Namespaces::Listed(BTreeSet::from([namespace]))
            }
            None if it.except.wildcards.iter().any(is_all_of_target) => Namespaces::Foreign,
            _ => Namespaces::All,
        });
        each.reduce(|one, other| one.union(other, target))
    }
}

/// What a wildcard of an XSD allows.
#[derive(Clone, PartialEq)]
pub enum Namespaces<'d> {
    All,
    /// All but the target namespace.
    Foreign,
    Listed(BTreeSet<&'d str>),
}

impl Namespaces<'_> {
    pub fn contains(&self, namespace: &str, target: &str) -> bool {
        match self {
            Namespaces::All => true,
            Namespaces::Foreign => namespace != target,
            Namespaces::Listed(listed) => listed.contains(namespace),
        }
    }

    pub fn union(self, other: Self, target: &str) -> Self {
        match (self, other) {
            (Namespaces::Listed(one), Namespaces::Listed(other)) => {
                Namespaces::Listed(&one | &other)
            }
            (one, other) if one.contains(target, target) || other.contains(target, target) => {
                Namespaces::All
            }
            _ => Namespaces::Foreign,
        }
    }
}
