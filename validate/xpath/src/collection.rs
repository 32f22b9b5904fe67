//! The collections of a pool: each is listed once, and its documents are parsed once.

use std::sync::{Arc, OnceLock};

use corpus_xml::{Document, uri};

use crate::folder::FolderQuery;
use crate::pool::{DocumentPool, Failure};
use crate::value::{Atomic, StoredItem, StoredList};

/// The documents of one collection may have this many times the bytes of `file-size`.
const FILE_SIZES: usize = 2;

pub(crate) struct Collection {
    /// The URIs of its files, in the order of the collection.
    pub members: Result<Vec<String>, Failure>,
    /// What the list of members depends on. The listing of a folder stands for their content too.
    pub reads: Vec<String>,
    query: Option<FolderQuery>,
    uris: OnceLock<StoredList>,
    documents: OnceLock<Documents>,
}

pub(crate) struct Documents {
    /// Or the file that cannot be used.
    pub roots: Result<StoredList, (String, Failure)>,
    pub parsed: Vec<Arc<Document>>,
    /// What they depend on, beside [`Collection::reads`].
    pub reads: Vec<String>,
}

impl Collection {
    /// `location` is a folder or, if there is no `query`, perhaps a catalogue.
    pub fn find(pool: &DocumentPool, location: &str, query: FolderQuery, has_query: bool) -> Self {
        let mut collection = Self {
            members: Err(Failure::Missing),
            reads: Vec::new(),
            query: None,
            uris: OnceLock::new(),
            documents: OnceLock::new(),
        };
        if !has_query && !location.ends_with('/') {
            let parsed = pool.parsed(location);
            collection.reads.clone_from(&parsed.reads);
            collection.members = match &parsed.document {
                Ok(catalogue) => catalogued(catalogue),
                Err(failure) => Err(failure.clone()),
            };
        }
        if matches!(collection.members, Err(Failure::Missing)) {
            let listing = query.listing(location);
            collection.members = pool.resolver.list(&listing).map_err(Failure::from);
            collection.reads.push(listing);
            collection.query = Some(query);
        }
        collection
    }

    pub fn uris(&self) -> &StoredList {
        self.uris.get_or_init(|| {
            let members = self.members.iter().flatten();
            let uris = members.map(|member| StoredItem::Atomic(Atomic::uri(member.clone())));
            StoredList::new(uris.collect())
        })
    }

    pub fn documents(&self, pool: &DocumentPool) -> &Documents {
        self.documents.get_or_init(|| {
            let (mut parsed, mut reads) = (Vec::new(), Vec::new());
            let roots = self.parse(pool, &mut parsed, &mut reads).map(|()| {
                let root = |it: &Arc<Document>| StoredItem::Node(it.clone(), it.root().id());
                StoredList::new(parsed.iter().map(root).collect())
            });
            reads.sort_unstable();
            reads.dedup();
            Documents {
                roots,
                parsed,
                reads,
            }
        })
    }

    /// Those that have been parsed so far.
    pub fn parsed(&self) -> &[Arc<Document>] {
        self.documents.get().map_or(&[], |it| &it.parsed)
    }

    fn parse(
        &self,
        pool: &DocumentPool,
        documents: &mut Vec<Arc<Document>>,
        reads: &mut Vec<String>,
    ) -> Result<(), (String, Failure)> {
        let most = pool.limits.file_size.saturating_mul(FILE_SIZES);
        let mut bytes = 0;
        for member in self.members.iter().flatten() {
            let parsed = pool.parsed(member);
            let listed = usize::from(self.query.is_some());
            reads.extend(parsed.reads.iter().skip(listed).cloned());
            match &parsed.document {
                Ok(document) => documents.push(document.clone()),
                Err(Failure::Malformed(_)) if self.may_skip(member) => continue,
                Err(failure) => return Err((member.clone(), failure.clone())),
            }
            bytes += parsed.bytes;
            if bytes > most {
                let reason = format!(
                    "with it, the collection is too large ({FILE_SIZES} times the limit `file-size` = {})",
                    pool.limits.file_size
                );
                return Err((member.clone(), Failure::Unavailable(reason)));
            }
        }
        Ok(())
    }

    /// A folder may also hold notes and images, which nobody asked for by name.
    fn may_skip(&self, member: &str) -> bool {
        self.query.as_ref().is_some_and(|query| {
            query.skips_faulty_files
                || (!query.selects_by_name() && !member.to_lowercase().ends_with(".xml"))
        })
    }
}

fn catalogued(catalogue: &Document) -> Result<Vec<String>, Failure> {
    let wrong = || {
        let reason = "it is neither a folder nor a <collection> that has only <doc href=\"…\"/>";
        Failure::Malformed(reason.to_owned())
    };
    let root = catalogue.root_element();
    let root = root.filter(|root| root.has_name("", "collection"));
    let entries = root.ok_or_else(wrong)?.child_elements().map(|entry| {
        let href = entry
            .attribute("href")
            .filter(|_| entry.has_name("", "doc"));
        Ok(uri::resolve(&entry.base_uri(), href.ok_or_else(wrong)?))
    });
    entries.collect()
}
