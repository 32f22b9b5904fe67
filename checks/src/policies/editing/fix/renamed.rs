//! Fixes for pointers to documents that were renamed without them. Only git knows of that.

use std::collections::BTreeMap;

use corpus_finding::{Finding, Fix};

use crate::families::pointer::repairs::fix_after_renames;
use crate::model::FileResult;
use crate::policies::editing::draft::Draft;

/// The present paths and identifiers of documents, by their earlier ones.
#[derive(Debug, Default)]
pub struct EarlierNames {
    paths: BTreeMap<String, String>,
    ids: BTreeMap<String, String>,
}

impl EarlierNames {
    /// Notes that the document at `path` in `draft` once lay at `old_path` and held `old_bytes`. The first note of a name counts.
    pub fn add(&mut self, draft: &Draft, path: &str, old_path: &str, old_bytes: &[u8]) {
        // A path that is in use again is not the cause of a dangling pointer.
        if draft.evaluation().result(old_path).is_none() {
            self.paths
                .entry(old_path.to_owned())
                .or_insert_with(|| path.to_owned());
        }
        let id = |result: &FileResult| result.document.as_ref()?.id.clone();
        let old = id(&draft.checker().check_bytes(old_path, old_bytes));
        let new = draft
            .evaluation()
            .result(path)
            .and_then(|result| id(result));
        if let Some((old, new)) = old.zip(new).filter(|(old, new)| old != new) {
            self.ids.entry(old).or_insert(new);
        }
    }

    /// The fix for a dangling pointer in the document `result`, if it names what was renamed.
    pub fn fix(&self, result: &FileResult, finding: &Finding) -> Option<Fix> {
        fix_after_renames(finding, result, &self.paths, &self.ids)
    }
}
