//! Tells what went wrong in an attempt, and whose fixes may be at fault.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use corpus_finding::{Family, Finding};
use corpus_xml::uri;

use super::Objection;
use super::attempt::Attempt;
use super::choice::Candidate;
use crate::model::{FileResult, Key};
use crate::policies::editing::draft::Draft;

type Chosen = BTreeMap<String, Vec<Candidate>>;

/// Each thing that went wrong, with the files among `chosen` that may have caused it.
pub(super) fn failures(
    start: &Draft,
    attempt: &Attempt,
    chosen: &Chosen,
) -> Vec<(BTreeSet<String>, Objection)> {
    let mut failures = Vec::new();
    for (file, candidates) in chosen {
        let objection = unrepaired(start, attempt, candidates);
        failures.extend(objection.map(|it| (BTreeSet::from([file.clone()]), it)));
    }
    let suspects = Suspects::new(start, &attempt.draft, chosen);
    for (document, finding) in &attempt.brought {
        let objection = Objection::Brings(Box::new(finding.clone()));
        failures.push((suspects.of(document, finding), objection));
    }
    for (file, candidates) in chosen {
        if stays(start, &attempt.draft, candidates) {
            failures.push((BTreeSet::from([file.clone()]), Objection::Stays));
        }
    }
    failures
}

/// A repair that leaves its document malformed would only exchange one error for the next.
fn unrepaired(start: &Draft, attempt: &Attempt, candidates: &[Candidate]) -> Option<Objection> {
    candidates.iter().find_map(|Candidate { document, .. }| {
        let [before, after] = [start, &attempt.draft].map(|it| it.evaluation().result(document));
        let after = after
            .filter(|after| after.is_malformed() && before.is_some_and(|it| it.is_malformed()))?;
        let fault = after
            .findings
            .iter()
            .find(|it| it.code().family() == Family::Xml)?;
        Some(Objection::Uncovers(Box::new(fault.clone())))
    })
}

/// Whether the finding of one of `candidates` is still there.
fn stays(start: &Draft, draft: &Draft, candidates: &[Candidate]) -> bool {
    let mut fixed: HashMap<&str, HashMap<u64, isize>> = HashMap::new();
    for Candidate {
        document, finding, ..
    } in candidates
    {
        *fixed
            .entry(document)
            .or_default()
            .entry(finding.cause)
            .or_default() += 1;
    }
    fixed.into_iter().any(|(document, mut surplus)| {
        for (draft, sign) in [(start, -1), (draft, 1)] {
            let evaluation = draft.evaluation();
            let result = evaluation.result(document).into_iter();
            for finding in result.flat_map(|result| evaluation.findings_of(result)) {
                surplus
                    .entry(finding.cause)
                    .and_modify(|count| *count += sign);
            }
        }
        surplus.into_values().any(|count| count > 0)
    })
}

struct Suspects<'a> {
    draft: &'a Draft,
    chosen: &'a Chosen,
    /// The files whose fixes edit each path.
    editors: HashMap<&'a str, BTreeSet<&'a str>>,
    /// The files whose fixes add or remove each identifier or target.
    definers: HashMap<Key, BTreeSet<&'a str>>,
}

impl<'a> Suspects<'a> {
    fn new(start: &Draft, draft: &'a Draft, chosen: &'a Chosen) -> Self {
        let (mut editors, mut definers) = (HashMap::new(), HashMap::new());
        let defined = |draft: &Draft, document: &str| {
            let result = draft.evaluation().result(document).into_iter();
            let facts = result.flat_map(|result| result.facts.definitions());
            facts.map(|(_, fact)| fact.key()).collect::<HashSet<Key>>()
        };
        for (file, candidates) in chosen {
            for edit in candidates.iter().flat_map(|it| &it.fix.edits) {
                BTreeSet::insert(
                    editors.entry(edit.path.as_str()).or_default(),
                    file.as_str(),
                );
            }
            for document in BTreeSet::from_iter(candidates.iter().map(|it| &it.document)) {
                for key in defined(start, document).symmetric_difference(&defined(draft, document))
                {
                    BTreeSet::insert(definers.entry(*key).or_default(), file.as_str());
                }
            }
        }
        Self {
            draft,
            chosen,
            editors,
            definers,
        }
    }

    /// The files whose fixes may have brought `finding` to `document`.
    fn of(&self, document: &str, finding: &Finding) -> BTreeSet<String> {
        let result = self.draft.evaluation().result(document);
        let mut files = result
            .map(|it| self.by_facts(it, finding))
            .unwrap_or_default();
        let inputs = result.into_iter().flat_map(|result| &result.inputs);
        let read = inputs.filter_map(|input| uri::to_path(&input.uri));
        for path in read.chain([document.to_owned()]) {
            files.extend(self.editors.get(path.as_str()).into_iter().flatten());
        }
        if files.is_empty() {
            files.extend(self.chosen.keys().map(String::as_str));
        }
        files.into_iter().map(str::to_owned).collect()
    }

    fn by_facts(&self, result: &FileResult, finding: &Finding) -> BTreeSet<&'a str> {
        if !matches!(finding.code().family(), Family::Identity | Family::Pointer) {
            return BTreeSet::new();
        }
        let facts = result
            .facts
            .iter()
            .filter(|it| it.site.range == finding.range());
        let definers = facts
            .flat_map(|fact| fact.keys())
            .filter_map(|key| self.definers.get(&key));
        definers.flatten().copied().collect()
    }
}
