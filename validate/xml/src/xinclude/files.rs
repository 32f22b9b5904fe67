//! The parsed files that a document includes.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::Arc;

use corpus_finding::Finding;
use hashbrown::HashMap;

use crate::parser::{Usage, parse_file};
use crate::{Document, Limits, ParseOptions};

/// Editions include the same few lists in the header of every document, and those are often larger
/// than the documents. So each thread keeps the latest, up to this many files and bytes of XML.
const RECENT_FILES: usize = 16;
const RECENT_BYTES: usize = 2 << 20;

/// A parse that depended on nothing but its URI, these bytes and these limits.
struct Recent {
    bytes: Arc<[u8]>,
    limits: Limits,
    document: Arc<Document>,
}

thread_local! {
    static RECENT: RefCell<VecDeque<Recent>> = const { RefCell::new(VecDeque::new()) };
}

pub(super) struct Files {
    /// Each file as it is written, by URI.
    parsed: HashMap<String, Arc<Document>>,
    /// Files with their includes replaced, by URI.
    pub expanded: HashMap<String, Arc<Document>>,
    usage: Usage,
    /// The bytes that have been read.
    pub size: usize,
    /// The nodes of all parsed files.
    node_count: usize,
}

impl Files {
    pub fn new(outermost: &Arc<Document>, usage: Usage) -> Self {
        let parsed = HashMap::from([(outermost.uri().to_owned(), outermost.clone())]);
        Self {
            parsed,
            expanded: HashMap::new(),
            usage,
            size: 0,
            node_count: 0,
        }
    }

    pub fn get(&self, uri: &str) -> Option<Arc<Document>> {
        self.parsed.get(uri).cloned()
    }

    pub fn parse(
        &mut self,
        uri: &str,
        bytes: Arc<[u8]>,
        options: &ParseOptions<'_>,
    ) -> Result<Arc<Document>, Box<Finding>> {
        let document = match recall(uri, &bytes, options.limits) {
            Some(document) => document,
            None => {
                let before = self.usage.clone();
                let document = Arc::new(parse_file(&bytes, uri, options, &mut self.usage)?);
                if self.usage == before {
                    remember(Recent {
                        bytes,
                        limits: options.limits.clone(),
                        document: document.clone(),
                    });
                }
                document
            }
        };
        // Each node is held twice: here, and in the document that includes it.
        self.node_count += 2 * document.node_count();
        if self.node_count > options.limits.node_count() {
            let what = "the included files have too many elements and attributes";
            return Err(crate::limits::exceeded(
                what,
                "file-size",
                options.limits.file_size,
                document.root().anchor(),
            ));
        }
        self.parsed.insert(uri.to_owned(), document.clone());
        Ok(document)
    }
}

fn recall(uri: &str, bytes: &Arc<[u8]>, limits: &Limits) -> Option<Arc<Document>> {
    RECENT.with_borrow(|recent| {
        let is_same = |file: &&Recent| {
            file.document.uri() == uri && file.limits == *limits && file.bytes == *bytes
        };
        recent
            .iter()
            .find(is_same)
            .map(|file| file.document.clone())
    })
}

fn remember(file: Recent) {
    if file.bytes.len() > RECENT_BYTES {
        return;
    }
    RECENT.with_borrow_mut(|recent| {
        recent.push_back(file);
        while recent.len() > RECENT_FILES
            || recent.iter().map(|file| file.bytes.len()).sum::<usize>() > RECENT_BYTES
        {
            recent.pop_front();
        }
    });
}
