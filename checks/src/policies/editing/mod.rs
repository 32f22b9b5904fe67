//! The commands that change documents. They work in memory, and their callers write the result.

pub(crate) mod draft;
pub(crate) mod fix;
pub(crate) mod mark;
pub(crate) mod merging;
pub(crate) mod new;
mod permanent;
pub(crate) mod references;
pub(crate) mod release;
pub(crate) mod rename;

use std::collections::BTreeMap;

use corpus_finding::Edit;

fn by_file<'a>(edits: impl IntoIterator<Item = &'a Edit>) -> BTreeMap<&'a str, Vec<&'a Edit>> {
    let mut by_file = BTreeMap::<_, Vec<_>>::new();
    for edit in edits {
        by_file.entry(edit.path.as_str()).or_default().push(edit);
    }
    by_file
}
