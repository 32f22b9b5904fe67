//! A part of a `teiCorpus` may point to what the header of that corpus declares.
//!
//! A file does not know who includes it. So its own check reports such a pointer as usual, and also
//! leaves a fact. The corpus pass takes the finding back if a `teiCorpus` has both the file and the target.

use std::collections::HashSet;

use corpus_finding::{Code, Finding, Point};
use corpus_xml::{Document, ns, uri};

use crate::model::{Definitions, Fact, FileResult, Purpose, Space, comparable};

/// The identifiers that a `teiCorpus` has outside its `TEI` elements, and its prefixes, each with a colon.
pub fn shared_with_parts(document: &Document) -> Vec<String> {
    let root = document.root_element();
    let mut waiting = Vec::from_iter(root.filter(|it| it.has_name(ns::TEI, "teiCorpus")));
    let mut shared = Vec::new();
    while let Some(element) = waiting.pop() {
        shared.extend(element.attribute_ns(ns::XML, "id").map(comparable));
        if element.has_name(ns::TEI, "prefixDef") {
            shared.extend(
                element
                    .attribute("ident")
                    .map(|it| format!("{}:", it.trim())),
            );
        }
        waiting.extend(
            element
                .child_elements()
                .filter(|it| !it.has_name(ns::TEI, "TEI")),
        );
    }
    shared
}

/// Records what `document`, whose result has its inputs already, offers to the files that it includes.
pub(crate) fn offer(document: &Document, result: &mut FileResult) {
    let shared = shared_with_parts(document);
    if shared.is_empty() {
        return;
    }
    let parts = result
        .inputs
        .iter()
        .filter(|it| it.purpose == Purpose::Part);
    for path in parts.filter_map(|input| uri::to_path(&input.uri)) {
        (result.facts).push(Fact::target(Space::PARTS, &comparable(&path)));
    }
    let shared = shared.iter().map(|it| Fact::target(Space::HEADERS, it));
    result.facts.extend(shared);
}

/// Whether a `teiCorpus` that includes the file at `path` has what the pointer `fact` needs.
fn is_in_header(path: &str, fact: &Fact<'_>, definitions: &Definitions<'_>) -> bool {
    let mut hosts = definitions.of(Space::PARTS.key(&comparable(path)));
    hosts.any(|(host, _)| definitions.of(fact.key()).any(|(owner, _)| owner == host))
}

/// The pointers of `file` that have no target in it.
pub(crate) fn facts(file: &FileResult) -> impl Iterator<Item = Fact<'_>> {
    file.facts
        .pointers()
        .filter(|it| it.space == Space::HEADERS)
}

/// The findings of `file` that remain, if a header takes any back.
pub(crate) fn remaining(file: &FileResult, definitions: &Definitions<'_>) -> Option<Vec<Finding>> {
    if file.findings.is_empty() {
        return None;
    }
    let settled = facts(file).filter(|fact| is_in_header(&file.path, fact, definitions));
    let settled: HashSet<(String, Point)> = settled
        .map(|fact| (fact.place(&file.path).path, fact.site.range.start))
        .collect();
    let stands = |finding: &&Finding| {
        !matches!(finding.code(), Code::Dangling | Code::BadPrefix)
            || !settled.contains(&(finding.place.path.clone(), finding.range().start))
    };
    (!settled.is_empty()).then(|| file.findings.iter().filter(stands).cloned().collect())
}
