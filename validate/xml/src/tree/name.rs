//! Names, kept once per document.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use compact_str::CompactString;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::{names, ns};

/// The name of an element or attribute, or the target of a processing instruction.
#[derive(Clone)]
pub struct Name {
    qualified: CompactString,
    namespace: Namespace,
    key: u64,
    serial: u64,
    local_start: u32,
}

/// The usual namespaces are copied without counting references.
#[derive(Clone)]
enum Namespace {
    Usual(&'static &'static str),
    Other(Arc<str>),
}

impl Name {
    pub(super) fn new(namespace: &Arc<str>, qualified: &str) -> Self {
        static USUAL: [&str; 3] = ["", ns::TEI, ns::XML];
        static NEXT_SERIAL: AtomicU64 = AtomicU64::new(0);
        let (_, local) = names::split(qualified);
        Self {
            qualified: qualified.into(),
            namespace: match USUAL.iter().find(|usual| ***usual == **namespace) {
                Some(usual) => Namespace::Usual(usual),
                None => Namespace::Other(namespace.clone()),
            },
            key: name_key(namespace, local),
            serial: NEXT_SERIAL.fetch_add(1, Ordering::Relaxed),
            local_start: (qualified.len() - local.len()) as u32,
        }
    }

    /// The namespace, or `""` for none.
    #[inline]
    pub fn namespace(&self) -> &str {
        match &self.namespace {
            Namespace::Usual(usual) => usual,
            Namespace::Other(other) => other,
        }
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

    /// A number that no different name has. Equal names mostly have the same one, if one thread
    /// has parsed their documents. Unlike the key, it is a safe key for a cache.
    #[doc(hidden)]
    #[inline]
    pub fn serial(&self) -> u64 {
        self.serial
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{{{}}}{}", self.namespace(), self.qualified)
    }
}

/// A 64-bit hash of a namespace and a local name that is the same in every document and run.
pub fn name_key(namespace: &str, local: &str) -> u64 {
    xxh3_64_with_seed(local.as_bytes(), xxh3_64(namespace.as_bytes()))
}
