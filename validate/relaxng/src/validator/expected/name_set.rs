//! A name class that can be asked without its grammar.

use crate::names::{NameClass, NameTable};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct NameSet {
    /// Namespaces and local names.
    names: Vec<(String, String)>,
    /// A namespace, or `None` for any, and the exceptions.
    wildcards: Vec<(Option<String>, NameSet)>,
}

impl NameSet {
    /// The names that the wildcards of `class` stand for.
    pub fn of_wildcards(class: &NameClass, table: &NameTable) -> Self {
        let wildcards = class.wildcards.iter().map(|wildcard| {
            let namespace = wildcard.namespace.map(|it| table.namespace(it).to_owned());
            let excepted = wildcard.except.names.iter();
            let names = excepted.map(|&it| (table.namespace(it).into(), table.local(it).into()));
            let except = Self {
                names: names.collect(),
                ..Self::of_wildcards(&wildcard.except, table)
            };
            (namespace, except)
        });
        Self {
            names: Vec::new(),
            wildcards: wildcards.collect(),
        }
    }

    pub fn contains(&self, namespace: &str, local: &str) -> bool {
        self.names
            .iter()
            .any(|name| name.0 == namespace && name.1 == local)
            || self.wildcards.iter().any(|(own, except)| {
                own.as_ref().is_none_or(|own| own == namespace)
                    && !except.contains(namespace, local)
            })
    }
}
