//! The files that expressions read, and the values computed from them, shared by all threads of a run.

use std::collections::{BTreeSet, HashMap};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock};

use corpus_xml::{Document, Limits, ParseOptions, ResolveError, Resolver};

use crate::collection::Collection;
use crate::error::Result;
use crate::eval::{KeyIndex, Usage};
use crate::folder::FolderQuery;
use crate::program::Program;
use crate::value::StoredList;

/// Parses each `doc()` target once and holds the values that are computed from them.
///
/// Nothing in it is ever refreshed, so make one for each run over a snapshot.
pub struct DocumentPool {
    pub(crate) resolver: Arc<dyn Resolver>,
    pub(crate) limits: Limits,
    pub(crate) now_unix_seconds: i64,
    /// Lists that only grow lend their members out without a lock.
    files: boxcar::Vec<File>,
    positions: RwLock<HashMap<String, usize>>,
    /// For each file that a list of members depends on, the positions of the collections in `files`.
    collections: RwLock<HashMap<String, Vec<usize>>>,
    programs: boxcar::Vec<SharedValues>,
    adding_program: Mutex<()>,
}

/// What is known of one URI.
#[derive(Default)]
struct File {
    parsed: OnceLock<Parsed>,
    text: OnceLock<std::result::Result<String, Failure>>,
    collection: OnceLock<Result<Box<Collection>>>,
}

pub(crate) struct Parsed {
    pub document: std::result::Result<Arc<Document>, Failure>,
    /// The URI itself and those of its entities.
    pub reads: Vec<String>,
    /// The size of the file.
    pub bytes: usize,
}

/// Why a file gave nothing.
#[derive(Clone)]
pub(crate) enum Failure {
    Missing,
    /// It may exist, but it is out of reach or past a limit.
    Unavailable(String),
    Malformed(String),
}

impl From<ResolveError> for Failure {
    fn from(error: ResolveError) -> Self {
        match error {
            ResolveError::NotFound => Self::Missing,
            ResolveError::Unavailable(reason) => Self::Unavailable(reason),
        }
    }
}

/// What one program has computed from the pool's files.
pub(crate) struct SharedValues {
    program: u64,
    pub cells: Vec<OnceLock<SharedValue>>,
    /// By key name and document.
    pub keys: boxcar::Vec<(String, Arc<Document>, Arc<KeyIndex>)>,
    bytes: AtomicUsize,
}

pub(crate) struct SharedValue {
    pub value: Result<StoredList>,
    pub usage: Usage,
}

impl SharedValues {
    /// Counts memory that is about to be kept for good, and gives the total.
    pub fn add_bytes(&self, bytes: usize) -> usize {
        self.bytes
            .fetch_add(bytes, Ordering::Relaxed)
            .saturating_add(bytes)
    }
}

impl DocumentPool {
    /// A pool that reads through `resolver`. The time is what `current-dateTime()` gives.
    pub fn new(resolver: Arc<dyn Resolver>, limits: Limits, now_unix_seconds: i64) -> Self {
        Self {
            resolver,
            limits,
            now_unix_seconds,
            files: boxcar::Vec::new(),
            positions: RwLock::default(),
            collections: RwLock::default(),
            programs: boxcar::Vec::new(),
            adding_program: Mutex::new(()),
        }
    }

    pub(crate) fn shared_values(&self, program: &Program) -> &SharedValues {
        let find = || {
            self.programs
                .iter()
                .map(|(_, values)| values)
                .find(|values| values.program == program.id)
        };
        find().unwrap_or_else(|| {
            let _guard = self
                .adding_program
                .lock()
                .unwrap_or_else(PoisonError::into_inner);
            find().unwrap_or_else(|| {
                &self.programs[self.programs.push(SharedValues {
                    program: program.id,
                    cells: program.cells.iter().map(|_| OnceLock::new()).collect(),
                    keys: boxcar::Vec::new(),
                    bytes: AtomicUsize::new(0),
                })]
            })
        })
    }

    fn position(&self, uri: &str) -> Option<usize> {
        self.positions
            .read()
            .unwrap_or_else(PoisonError::into_inner)
            .get(uri)
            .copied()
    }

    fn file(&self, uri: &str) -> &File {
        let position = self.position(uri).unwrap_or_else(|| {
            let mut positions = self
                .positions
                .write()
                .unwrap_or_else(PoisonError::into_inner);
            *positions
                .entry(uri.to_owned())
                .or_insert_with(|| self.files.push(File::default()))
        });
        &self.files[position]
    }

    pub(crate) fn parsed(&self, uri: &str) -> &Parsed {
        self.file(uri).parsed.get_or_init(|| {
            let recorder = Recorder {
                resolver: &*self.resolver,
                reads: Mutex::default(),
            };
            let mut size = 0;
            let document = recorder.read(uri).map_err(Failure::from).and_then(|bytes| {
                size = bytes.len();
                let options = ParseOptions {
                    resolver: &recorder,
                    limits: &self.limits,
                    xinclude: false,
                };
                Document::parse(&bytes, uri, &options)
                    .map(Arc::new)
                    .map_err(|fault| {
                        let reason =
                            format!("at line {}, {}", fault.place.line, fault.full_message());
                        if fault.code().is_limit() {
                            Failure::Unavailable(reason)
                        } else {
                            Failure::Malformed(reason)
                        }
                    })
            });
            Parsed {
                document,
                bytes: size,
                reads: recorder
                    .reads
                    .into_inner()
                    .unwrap_or_else(PoisonError::into_inner),
            }
        })
    }

    pub(crate) fn collection(
        &self,
        location: &str,
        parameters: Option<&str>,
    ) -> Result<&Collection> {
        let key = parameters.map_or(location.to_owned(), |it| format!("{location}?{it}"));
        let found = self.file(&key).collection.get_or_init(|| {
            let query = FolderQuery::parse(parameters.unwrap_or_default(), &self.limits)?;
            let collection = Collection::find(self, location, query, parameters.is_some());
            let mut known = self
                .collections
                .write()
                .unwrap_or_else(PoisonError::into_inner);
            for read in &collection.reads {
                known
                    .entry(read.clone())
                    .or_default()
                    .extend(self.position(&key));
            }
            Ok(Box::new(collection))
        });
        found.as_deref().map_err(Clone::clone)
    }

    /// The collections that were listed by some of these reads.
    pub(crate) fn collections_among(&self, reads: &BTreeSet<String>) -> Vec<&Collection> {
        if reads.is_empty() {
            return Vec::new();
        }
        let known = self
            .collections
            .read()
            .unwrap_or_else(PoisonError::into_inner);
        let positions = reads.iter().filter_map(|uri| known.get(uri)).flatten();
        let found = positions.filter_map(|position| self.files[*position].collection.get());
        found.filter_map(|it| it.as_deref().ok()).collect()
    }

    pub(crate) fn text(&self, uri: &str) -> &std::result::Result<String, Failure> {
        self.file(uri).text.get_or_init(|| {
            let bytes = self.resolver.read(uri)?;
            if bytes.len() > self.limits.file_size {
                return Err(Failure::Unavailable(format!(
                    "it is too large (limit `file-size` = {})",
                    self.limits.file_size
                )));
            }
            let decoded = corpus_xml::Decoded::new(&bytes, uri)
                .map_err(|fault| Failure::Malformed(fault.message))?;
            Ok(decoded.text.into_owned())
        })
    }

    /// The pool's own handle on a document, if it is one of the pool's.
    pub(crate) fn handle(&self, document: &Document) -> Option<&Arc<Document>> {
        self.document(document.uri())
            .filter(|handle| std::ptr::eq(Arc::as_ptr(handle), document))
    }

    /// A document that has already been parsed.
    pub(crate) fn document(&self, uri: &str) -> Option<&Arc<Document>> {
        self.files
            .get(self.position(uri)?)?
            .parsed
            .get()?
            .document
            .as_ref()
            .ok()
    }
}

struct Recorder<'r> {
    resolver: &'r dyn Resolver,
    reads: Mutex<Vec<String>>,
}

impl Resolver for Recorder<'_> {
    fn read(&self, uri: &str) -> std::result::Result<Arc<[u8]>, ResolveError> {
        self.reads
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(uri.to_owned());
        self.resolver.read(uri)
    }

    fn by_public_id(&self, public_id: &str) -> Option<String> {
        self.resolver.by_public_id(public_id)
    }
}
