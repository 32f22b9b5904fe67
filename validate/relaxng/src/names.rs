//! Interned names, and name classes over them.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A name that the schema spells out, or a stand-in for all the names that it treats alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NameId(u32);

impl NameId {
    /// Any name in a namespace that the schema never mentions.
    pub const FOREIGN: NameId = NameId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// This name's bit in the filters that let a search skip a pattern.
    pub fn bit(self) -> u64 {
        1 << (self.0 % 64)
    }
}

struct Entry {
    namespace: Box<str>,
    /// Empty in a stand-in.
    local: Box<str>,
    /// The stand-in for the unmentioned names of the same namespace.
    others: NameId,
}

pub(crate) struct NameTable {
    /// As in a DTD, a prefix is part of the local name, and only `xml:` stands for a namespace.
    pub is_literal: bool,
    entries: Vec<Entry>,
    by_local: FxHashMap<Box<str>, SmallVec<[NameId; 2]>>,
    by_namespace: FxHashMap<Box<str>, NameId>,
}

impl Default for NameTable {
    fn default() -> Self {
        let foreign = Entry {
            namespace: "".into(),
            local: "".into(),
            others: NameId::FOREIGN,
        };
        Self {
            is_literal: false,
            entries: vec![foreign],
            by_local: FxHashMap::default(),
            by_namespace: FxHashMap::default(),
        }
    }
}

impl NameTable {
    /// The stand-in for the unmentioned names of `namespace`.
    pub fn intern_namespace(&mut self, namespace: &str) -> NameId {
        if let Some(&known) = self.by_namespace.get(namespace) {
            return known;
        }
        let others = NameId(self.entries.len() as u32);
        self.entries.push(Entry {
            namespace: namespace.into(),
            local: "".into(),
            others,
        });
        self.by_namespace.insert(namespace.into(), others);
        others
    }

    pub fn intern(&mut self, namespace: &str, local: &str) -> NameId {
        if let Some(known) = self.find(namespace, local) {
            return known;
        }
        let others = self.intern_namespace(namespace);
        let name = NameId(self.entries.len() as u32);
        self.entries.push(Entry {
            namespace: namespace.into(),
            local: local.into(),
            others,
        });
        self.by_local.entry(local.into()).or_default().push(name);
        name
    }

    /// The name itself if the schema spells it out.
    pub fn find(&self, namespace: &str, local: &str) -> Option<NameId> {
        let is_in_namespace =
            |&name: &NameId| corpus_xml::same_text(self.namespace(name), namespace);
        self.with_local(local).iter().copied().find(is_in_namespace)
    }

    /// The name itself, or its stand-in.
    pub fn classify(&self, namespace: &str, local: &str) -> NameId {
        let stand_in = || self.by_namespace.get(namespace).copied();
        self.find(namespace, local)
            .or_else(stand_in)
            .unwrap_or(NameId::FOREIGN)
    }

    pub fn with_local(&self, local: &str) -> &[NameId] {
        self.by_local.get(local).map_or(&[], |names| names)
    }

    pub fn namespace(&self, name: NameId) -> &str {
        &self.entries[name.index()].namespace
    }

    pub fn local(&self, name: NameId) -> &str {
        &self.entries[name.index()].local
    }

    /// The local name, with `xml:` where that belongs.
    pub fn plain(&self, name: NameId) -> String {
        let prefix = if self.namespace(name) == corpus_xml::ns::XML {
            "xml:"
        } else {
            ""
        };
        format!("{prefix}{}", self.local(name))
    }

    fn others(&self, name: NameId) -> NameId {
        self.entries[name.index()].others
    }
}

/// A set of names.
#[derive(Clone, Debug, Default)]
pub(crate) struct NameClass {
    /// Sorted.
    pub names: SmallVec<[NameId; 1]>,
    pub wildcards: Vec<Wildcard>,
}

#[derive(Clone, Debug)]
pub(crate) struct Wildcard {
    /// The stand-in of the namespace, or `None` for any namespace.
    pub namespace: Option<NameId>,
    pub except: NameClass,
}

impl NameClass {
    pub fn single(name: NameId) -> Self {
        Self {
            names: [name].into(),
            wildcards: Vec::new(),
        }
    }

    pub fn union(classes: Vec<NameClass>) -> Self {
        let mut union = NameClass::default();
        for class in classes {
            union.names.extend(class.names);
            union.wildcards.extend(class.wildcards);
        }
        union.names.sort_unstable();
        union.names.dedup();
        union
    }

    pub fn is_infinite(&self) -> bool {
        !self.wildcards.is_empty()
    }

    pub fn filter(&self) -> u64 {
        if self.is_infinite() {
            u64::MAX
        } else {
            self.names.iter().fold(0, |bits, name| bits | name.bit())
        }
    }

    pub fn contains(&self, name: NameId, table: &NameTable) -> bool {
        self.names.binary_search(&name).is_ok()
            || self.wildcards.iter().any(|wildcard| {
                wildcard
                    .namespace
                    .is_none_or(|others| others == table.others(name))
                    && !wildcard.except.contains(name, table)
            })
    }

    /// The names that tell the class from others: two classes overlap only if they do in one of
    /// the representatives of either.
    pub fn representatives(&self) -> Vec<NameId> {
        let mut names = self.names.to_vec();
        for wildcard in &self.wildcards {
            names.push(wildcard.namespace.unwrap_or(NameId::FOREIGN));
            names.extend(wildcard.except.representatives());
        }
        names
    }
}
