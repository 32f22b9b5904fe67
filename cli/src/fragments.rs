//! A file that is named, and is only a part of documents.

use corpus_checks::{Checker, Selection};
use corpus_report::text::counted;

use crate::terminal;

/// `selection` with the documents that include a fragment in the place of that fragment.
pub fn through_documents(mut selection: Selection, checker: &Checker) -> anyhow::Result<Selection> {
    let fragments = checker.fragments(&selection.files)?;
    if fragments.is_empty() {
        return Ok(selection);
    }
    selection.files.retain(|path| !fragments.contains_key(path));
    for (fragment, documents) in fragments {
        let includers = match &documents[..] {
            [only] => format!("{only}, which includes it"),
            all => format!("the {} that include it", counted(all.len(), "document")),
        };
        terminal::note(&format!("{fragment} is checked through {includers}"));
        selection.files.extend(documents);
    }
    selection.files.sort_unstable();
    selection.files.dedup();
    Ok(selection)
}
