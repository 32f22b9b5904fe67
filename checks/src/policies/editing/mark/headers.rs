//! What the headers of `teiCorpus` files declare, for marking their parts without a corpus pass.

use std::sync::{Arc, OnceLock};

use crate::families::pointer::corpus_header;
use crate::model::{Definitions, FileResult, has_extension};
use crate::passes::{Checker, Depth, check_file};

/// The `teiCorpus` files. They are only looked for if a document has a pointer without a target.
pub(super) struct Headers<'a> {
    checker: &'a Checker,
    hosts: OnceLock<Vec<Arc<FileResult>>>,
}

impl<'a> Headers<'a> {
    pub fn new(checker: &'a Checker) -> Self {
        let hosts = OnceLock::new();
        Self { checker, hosts }
    }

    /// `result` without the findings for pointers into the header of a corpus that includes it.
    pub fn excuse(&self, mut result: FileResult) -> FileResult {
        if corpus_header::facts(&result).next().is_some() {
            let hosts = self.hosts.get_or_init(|| self.find());
            let definitions = Definitions::new(hosts.iter().map(|host| &**host));
            if let Some(remaining) = corpus_header::remaining(&result, &definitions) {
                result.findings = remaining;
            }
        }
        result
    }

    fn find(&self) -> Vec<Arc<FileResult>> {
        let (snapshot, settings) = (self.checker.snapshot(), &self.checker.rules().settings);
        let is_host =
            |path: &&str| self.checker.sources.root_of(path).as_deref() == Some("teiCorpus");
        let files = snapshot.files().unwrap_or_default();
        let paths = files.iter().map(|entry| entry.path.as_str());
        let is_xml = |path: &&str| has_extension(path, "xml") || settings.may_be_document(path);
        let hosts = paths.filter(is_xml).filter(is_host);
        Vec::from_iter(hosts.map(|path| check_file(self.checker, path, Depth::Facts)))
    }
}
