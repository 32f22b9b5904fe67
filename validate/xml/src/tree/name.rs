//! Names, kept once per document.

use std::fmt;
use std::hash::BuildHasher;
use std::sync::Arc;

use compact_str::CompactString;
use hashbrown::{DefaultHashBuilder, HashMap, HashTable};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::bytes::ends;
use crate::{names, ns};

/// The name of an element or attribute, or the target of a processing instruction.
#[derive(Clone)]
pub struct Name {
    qualified: CompactString,
    namespace: Arc<str>,
    key: u64,
    local_start: u32,
}

impl Name {
    /// A name without prefix or namespace, outside any [`NameTable`].
    pub(super) fn plain(local: &str) -> Self {
        Self {
            qualified: local.into(),
            namespace: Arc::default(),
            key: name_key("", local),
            local_start: 0,
        }
    }

    /// The namespace, or `""` for none.
    #[inline]
    pub fn namespace(&self) -> &str {
        &self.namespace
    }

    /// The part after the colon.
    #[inline]
    pub fn local(&self) -> &str {
        &self.qualified[self.local_start as usize..]
    }

    /// The part before the colon, or `""` for none.
    #[inline]
    pub fn prefix(&self) -> &str {
        &self.qualified[..self.local_start.saturating_sub(1) as usize]
    }

    /// The name as written.
    #[inline]
    pub fn qualified(&self) -> &str {
        &self.qualified
    }

    /// The [`name_key`] of its namespace and local name.
    #[inline]
    pub fn key(&self) -> u64 {
        self.key
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{{{}}}{}", self.namespace, self.qualified)
    }
}

/// A 64-bit hash of a namespace and a local name that is the same in every document and run.
pub fn name_key(namespace: &str, local: &str) -> u64 {
    xxh3_64_with_seed(local.as_bytes(), xxh3_64(namespace.as_bytes()))
}

/// An index into a document's names.
pub(crate) type NameId = u32;

/// A namespace within one [`NameTable`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct NamespaceId(u32);

impl NamespaceId {
    pub const NONE: Self = Self(0);
    pub const XML: Self = Self(1);
}

/// Tells short names apart without reading them again.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Sketch {
    ends: [u64; 2],
    length: u32,
    namespace: NamespaceId,
}

impl Sketch {
    #[inline(always)]
    fn of(qualified: &str, namespace: NamespaceId) -> Self {
        Self {
            ends: ends(qualified.as_bytes()),
            length: qualified.len() as u32,
            namespace,
        }
    }

    #[inline(always)]
    fn is_whole(self) -> bool {
        self.length <= 16
    }

    #[inline(always)]
    fn hash(self, hasher: &DefaultHashBuilder, qualified: &str) -> u64 {
        if !self.is_whole() {
            return hash_long(hasher, qualified, self.namespace);
        }
        let rest = u64::from(self.length) << 32 | u64::from(self.namespace.0);
        hasher.hash_one((self.ends[0], self.ends[1] ^ rest))
    }
}

#[cold]
fn hash_long(hasher: &DefaultHashBuilder, qualified: &str, namespace: NamespaceId) -> u64 {
    hasher.hash_one((qualified, namespace))
}

/// Gives each distinct name and namespace a number while a document is written.
pub(super) struct NameTable {
    pub names: Vec<Name>,
    index: HashTable<(Sketch, NameId)>,
    hasher: DefaultHashBuilder,
    /// Each namespace with the seed of its names' keys.
    namespaces: Vec<(Arc<str>, u64)>,
    namespace_ids: HashMap<Arc<str>, NamespaceId>,
}

impl NameTable {
    pub fn new() -> Self {
        // Enough for most TEI documents.
        const USUAL_NAMES: usize = 112;
        let mut table = Self {
            names: Vec::with_capacity(USUAL_NAMES),
            index: HashTable::with_capacity(USUAL_NAMES),
            hasher: DefaultHashBuilder::default(),
            namespaces: Vec::new(),
            namespace_ids: HashMap::new(),
        };
        table.namespace_id("");
        table.namespace_id(ns::XML);
        table
    }

    pub fn namespace_id(&mut self, uri: &str) -> NamespaceId {
        if let Some(id) = self.namespace_ids.get(uri) {
            return *id;
        }
        let id = NamespaceId(self.namespaces.len() as u32);
        let uri: Arc<str> = uri.into();
        self.namespaces.push((uri.clone(), xxh3_64(uri.as_bytes())));
        self.namespace_ids.insert(uri, id);
        id
    }

    pub fn namespace(&self, id: NamespaceId) -> &Arc<str> {
        &self.namespaces[id.0 as usize].0
    }

    /// The number of a name, and whether the name is new.
    #[inline(always)]
    pub fn intern(&mut self, qualified: &str, namespace: NamespaceId) -> (NameId, bool) {
        let sketch = Sketch::of(qualified, namespace);
        let hash = sketch.hash(&self.hasher, qualified);
        let is_same = |(known, id): &(Sketch, NameId)| {
            *known == sketch
                && (sketch.is_whole() || self.names[*id as usize].qualified == qualified)
        };
        match self.index.find(hash, is_same) {
            Some((_, id)) => (*id, false),
            None => (self.add(qualified, namespace, hash), true),
        }
    }

    #[inline(never)]
    fn add(&mut self, qualified: &str, namespace_id: NamespaceId, hash: u64) -> NameId {
        let id = self.names.len() as NameId;
        let (namespace, seed) = &self.namespaces[namespace_id.0 as usize];
        let (_, local) = names::split(qualified);
        self.names.push(Name {
            qualified: qualified.into(),
            namespace: namespace.clone(),
            key: xxh3_64_with_seed(local.as_bytes(), *seed),
            local_start: (qualified.len() - local.len()) as u32,
        });
        let entry = (Sketch::of(qualified, namespace_id), id);
        self.index.insert_unique(hash, entry, |(sketch, id)| {
            sketch.hash(&self.hasher, &self.names[*id as usize].qualified)
        });
        id
    }
}
