//! One pass over the XML files, which keeps what the inferences need.

mod file;
pub mod identifiers;
pub mod pointers;
pub mod record;
mod registers;
mod shared_texts;
mod sniffing;

use std::sync::atomic::{AtomicUsize, Ordering};

pub use corpus_checks::comparable;
use corpus_checks::{Checker, FileKind, Progress, SnapshotError, workers};
use corpus_xml::{Document, MemoryResolver, Node, ParseOptions, ns, uri};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

pub use self::file::{File, Kind};
use self::shared_texts::SharedTexts;

pub struct Survey {
    /// Every path of the corpus, sorted.
    pub paths: Vec<String>,
    /// The XML files among them, sorted.
    pub files: Vec<File>,
}

/// Stands for a value in the sets of targets, which can have millions of members.
pub fn key(value: &str) -> u64 {
    xxhash_rust::xxh3::xxh3_64(value.as_bytes())
}

/// The XPath step for an element, whatever its namespace.
pub fn step(element: Node<'_>) -> String {
    let mut step = String::new();
    push_step(&mut step, element);
    step
}

fn push_step(path: &mut String, element: Node<'_>) {
    let is_tei = element.namespace() == ns::TEI;
    path.extend([if is_tei { "tei:" } else { "*:" }, element.local_name()]);
}

/// What is at hand while one file is read.
struct Reading<'a> {
    checker: &'a Checker,
    /// The keys of the names of all files and folders.
    file_names: &'a FxHashSet<u64>,
    texts: SharedTexts,
}

impl Survey {
    pub fn take(checker: &Checker, progress: Progress<'_>) -> Result<Self, SnapshotError> {
        let entries = checker
            .snapshot()
            .files()?
            .into_iter()
            .filter(|entry| entry.kind != FileKind::Submodule);
        let paths: Vec<String> = entries.map(|entry| entry.path).collect();
        let xml = sniffing::xml_among(&paths, checker);
        let done = AtomicUsize::new(0);
        let file_names = paths
            .iter()
            .flat_map(|path| path.split('/'))
            .map(key)
            .collect();
        let start = || Reading {
            checker,
            file_names: &file_names,
            texts: SharedTexts::default(),
        };
        let read = |reading: &mut Reading<'_>, path: &&String| {
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, xml.len());
            File::read(path, reading)
        };
        let files = workers(|| xml.par_iter().map_init(start, read).collect());
        Ok(Self { paths, files })
    }

    pub fn documents(&self) -> impl Iterator<Item = &File> {
        self.files.iter().filter(|file| file.kind == Kind::Document)
    }

    /// The files that may become documents.
    pub fn candidates(&self) -> impl Iterator<Item = &File> {
        self.files.iter().filter(|file| file.may_be_document())
    }

    pub fn file(&self, path: &str) -> Option<&File> {
        self.files.get(
            self.files
                .binary_search_by(|file| file.path.as_str().cmp(path))
                .ok()?,
        )
    }

    pub fn has_folder(&self, path: &str) -> bool {
        let folder = format!("{}/", path.trim_end_matches('/'));
        let first = self.paths.partition_point(|known| *known < folder);
        path.is_empty()
            || self
                .paths
                .get(first)
                .is_some_and(|it| it.starts_with(&folder))
    }

    pub fn has(&self, path: &str) -> bool {
        self.paths
            .binary_search_by(|known| known.as_str().cmp(path))
            .is_ok()
    }
}

/// Parses a file on its own, without what it includes.
pub fn parse_alone(bytes: &[u8], path: &str, limits: &corpus_xml::Limits) -> Option<Document> {
    let options = ParseOptions {
        resolver: &MemoryResolver::default(),
        limits,
        xinclude: false,
    };
    corpus_xml::Document::parse(bytes, &uri::from_path(path), &options).ok()
}
