//! Files that have no schema of their own, and are checked through the documents that include them.

use std::collections::BTreeMap;

use corpus_xml::ns;
use memchr::memmem;
use rayon::prelude::*;

use super::{Checker, document};
use crate::model::{FileEntry, SnapshotError, workers};

impl Checker {
    /// Those of the files at `paths` that are fragments, each with the documents that include it.
    ///
    /// The corpus is read only if one of the files is no document and names no schema.
    #[doc(hidden)]
    pub fn fragments(
        &self,
        paths: &[String],
    ) -> Result<BTreeMap<String, Vec<String>>, SnapshotError> {
        let mut sought = Vec::from_iter(paths.iter().filter(|path| self.may_be_fragment(path)));
        let mut fragments = BTreeMap::<_, Vec<_>>::new();
        if sought.is_empty() {
            return Ok(fragments);
        }
        sought.sort_unstable();
        let files = self.snapshot().files()?;
        let inclusions = |file: &FileEntry| {
            let mut parts = self.parts_of_document(&file.path);
            parts.retain(|part| sought.binary_search(&part).is_ok());
            parts.sort_unstable();
            parts.dedup();
            parts
        };
        let parts: Vec<_> = workers(|| files.par_iter().map(inclusions).collect());
        for (file, parts) in files.iter().zip(parts) {
            for part in parts {
                fragments.entry(part).or_default().push(file.path.clone());
            }
        }
        Ok(fragments)
    }

    fn may_be_fragment(&self, path: &str) -> bool {
        let has_collections = !self.rules().settings.collections.is_empty();
        let is_document = || {
            self.sources.may_be_document(path)
                && (has_collections || self.looks_like_document(path))
        };
        !is_document() && self.schemas_of(path).0.is_empty()
    }

    /// The files that the one at `path` includes, if it is a document.
    fn parts_of_document(&self, path: &str) -> Vec<String> {
        let rules = self.rules();
        let content = (self.sources.may_be_document(path))
            .then(|| self.snapshot().read(path, rules.limits().file_size));
        let Some(Ok(content)) = content else {
            return Vec::new();
        };
        // A zero byte shows UTF-16, in which the words have other bytes.
        let has = |sign: &str| memmem::find(&content.bytes, sign.as_bytes()).is_some();
        if ![ns::XINCLUDE, "<!DOCTYPE", "\0"].into_iter().any(has) {
            return Vec::new();
        }
        let (parsed, inputs) = self.parse_file(path, &content.bytes);
        if rules.settings.collections.is_empty()
            && !document::looks_like_document(&parsed, &content.bytes)
        {
            return Vec::new();
        }
        rules.paths_of(&inputs).collect()
    }
}
