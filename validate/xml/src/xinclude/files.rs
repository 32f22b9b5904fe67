//! The parsed files that a document includes.

use std::sync::Arc;

use corpus_finding::Finding;
use hashbrown::HashMap;

use super::reuse::{Parsed, recall, remember};
use crate::parser::{Usage, parse_file, recover_file};
use crate::{Document, HalfTags, ParseOptions};

/// What has gone wrong so far, if including goes on after a fault.
pub(super) struct Recovery {
    pub half_tags: HalfTags,
    pub faults: Vec<Finding>,
    pub is_checkable: bool,
}

pub(super) struct Files {
    pub recovery: Option<Recovery>,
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
            recovery: None,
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
        let document = match recall(uri, &bytes, options) {
            Some(document) => document,
            None => {
                let before = self.usage.clone();
                let (document, is_well_formed) = self.parse_anew(uri, &bytes, options)?;
                let document = Arc::new(document);
                if is_well_formed && self.usage == before {
                    remember(
                        Parsed {
                            bytes,
                            limits: options.limits.clone(),
                            document: document.clone(),
                        },
                        options,
                    );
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

    /// Also tells whether the file is well-formed.
    fn parse_anew(
        &mut self,
        uri: &str,
        bytes: &[u8],
        options: &ParseOptions<'_>,
    ) -> Result<(Document, bool), Box<Finding>> {
        let Some(recovery) = &mut self.recovery else {
            return Ok((parse_file(bytes, uri, options, &mut self.usage)?, true));
        };
        let mut file = recover_file(bytes, uri, options, &mut self.usage, recovery.half_tags);
        let limit = file.faults.pop_if(|last| last.code().is_limit());
        let is_well_formed = file.faults.is_empty();
        recovery.faults.append(&mut file.faults);
        recovery.is_checkable &= file.is_checkable;
        limit.map_or(Ok((file.document, is_well_formed)), |limit| {
            Err(Box::new(limit))
        })
    }
}
