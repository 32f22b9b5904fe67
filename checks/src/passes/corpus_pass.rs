//! The checks between files. They work on facts alone, so they parse nothing.

use std::collections::HashSet;

use corpus_finding::{Code, Finding};

use crate::families::identity::duplicate;
use crate::families::pointer::{corpus_header, dangling};
use crate::model::{Definitions, FileResult, bounded};
use crate::rules::Rules;

/// The findings of `file` on its own that still stand, if other files make some of them wrong.
pub(crate) fn remaining(file: &FileResult, definitions: &Definitions<'_>) -> Option<Vec<Finding>> {
    corpus_header::remaining(file, definitions)
}

/// What is wrong with `file` in the light of what all files define.
pub(crate) fn check(
    file: &FileResult,
    definitions: &Definitions<'_>,
    rules: &Rules,
) -> Vec<Finding> {
    let (path, most) = (file.path.as_str(), rules.limits().findings_per_file);
    let identifiers = file.facts.identifiers();
    let duplicates = identifiers.filter_map(|fact| duplicate::check(path, fact, definitions));
    let mut unreadable = HashSet::new();
    let pointers = file.facts.pointers();
    let dangling = pointers
        .filter_map(|fact| dangling::check(path, fact, definitions, &rules.pointers))
        .filter(|finding| {
            finding.code() != Code::UnreadableTarget || unreadable.insert(finding.cause)
        });
    bounded(Code::IdentityLimit, duplicates, most)
        .into_iter()
        .chain(bounded(Code::PointerLimit, dangling, most))
        .filter_map(|finding| rules.settings.apply_severity(finding.in_document(path)))
        .collect()
}
