//! Makes some fixes in a copy of the draft, together with those that they call for.

use std::collections::{BTreeMap, HashSet};

use corpus_finding::{Finding, Fix};

use super::choice::{Candidate, Wanted, choose};
use crate::policies::editing::by_file;
use crate::policies::editing::draft::Draft;
use crate::policies::editing::mark::Refusal;

/// The parser names one fault at a time, so a file that is not well-formed may need many steps.
const MOST_REPAIRS: usize = 500;
/// Fixing the name of an element may show that its attribute needs a fix, and that one its value.
const MOST_CONSEQUENCES: usize = 4;

pub(super) struct Attempt {
    pub draft: Draft,
    /// The fixes that were made after the chosen ones.
    pub further: Vec<Candidate>,
    /// The findings that it has and the draft before it had not, each with the path of its document.
    pub brought: Vec<(String, Finding)>,
}

/// Whether the files of `candidates` can take their edits. The error is a sentence.
pub(super) fn can_edit(draft: &Draft, candidates: &[Candidate]) -> Result<(), String> {
    let edits = by_file(candidates.iter().flat_map(|it| &it.fix.edits));
    edits.into_iter().try_for_each(|(path, edits)| {
        let edited = corpus_edit::apply(&draft.checker().bytes_at(path)?, edits);
        edited
            .map(drop)
            .map_err(|error| format!("{path} cannot be changed: {error}"))
    })
}

impl Attempt {
    pub fn new(
        start: &Draft,
        chosen: &BTreeMap<String, Vec<Candidate>>,
        wanted: &Wanted<'_>,
    ) -> Result<Self, String> {
        let mut step: Vec<Candidate> = chosen.values().flatten().cloned().collect();
        let mut attempt = Self {
            draft: start.clone(),
            further: Vec::new(),
            brought: Vec::new(),
        };
        // What follows from a wanted fix is wanted too, whatever its code.
        let wanted = Wanted {
            is_selected: &|_, _| true,
            ..*wanted
        };
        for number in 0..=MOST_REPAIRS {
            let edits = step.iter().flat_map(|it| it.fix.edits.iter().cloned());
            attempt.draft = attempt
                .draft
                .with(&Vec::from_iter(edits).into())
                .map_err(Refusal::into_sentence)?;
            attempt.brought = attempt.draft.objections_since(start);
            if number > 0 {
                attempt.further.extend(step.iter().cloned());
            }
            let brought = attempt
                .brought
                .iter()
                .filter(|_| number < MOST_CONSEQUENCES);
            let brought = brought.map(|(document, finding)| (document.as_str(), finding));
            let findings = unfinished(&attempt.draft, &step).into_iter().chain(brought);
            // Another file is not changed only because a fix would break it.
            let is_own = |it: &Candidate| chosen.contains_key(&it.finding.place.path);
            let next = choose(
                findings,
                attempt.draft.evaluation(),
                &wanted,
                is_own,
                |_| usize::MAX,
            )
            .into_values();
            step = next
                .filter(|it| can_edit(&attempt.draft, it).is_ok())
                .flatten()
                .collect();
            if step.is_empty() {
                break;
            }
        }
        Ok(attempt)
    }
}

/// The findings for which `step` did only a part of the work.
fn unfinished<'a>(draft: &'a Draft, step: &[Candidate]) -> Vec<(&'a str, &'a Finding)> {
    let (mut findings, mut seen) = (Vec::new(), HashSet::new());
    for Candidate {
        document,
        finding,
        fix,
    } in step
    {
        let Some(result) = draft.evaluation().result(document) else {
            continue;
        };
        let is_partial = fix.edits.len() >= Fix::MOST_EDITS;
        if (result.is_malformed() || is_partial) && seen.insert(document) {
            let is_next = |next: &&Finding| result.is_malformed() || next.cause == finding.cause;
            findings.extend(
                result
                    .findings
                    .iter()
                    .filter(is_next)
                    .map(|it| (&*result.path, it)),
            );
        }
    }
    findings
}
