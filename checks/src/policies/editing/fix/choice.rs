//! Which fixes are tried together.

use std::collections::{BTreeMap, HashMap};

use corpus_finding::{Edit, Finding, Fix, Point, Surroundings};

use crate::model::FileResult;
use crate::passes::Evaluation;

/// Which fixes the user asks for.
pub struct Wanted<'a> {
    /// Whether a finding without a safe fix gets its first one.
    pub allows_unsafe: bool,
    /// Whether a finding, which is given with the path of its document, is to be fixed.
    pub is_selected: &'a dyn Fn(&str, &Finding) -> bool,
    /// An unsafe fix that the checks cannot know of, for a finding of a document. It comes before their own.
    pub further_fix: &'a dyn Fn(&FileResult, &Finding) -> Option<Fix>,
}

/// A fix and its finding.
#[derive(Clone)]
pub(super) struct Candidate {
    pub document: String,
    pub finding: Finding,
    pub fix: Fix,
}

/// Recognizes a candidate after other fixes have moved it.
pub(super) type Key = (String, u64, Surroundings, String);

impl Candidate {
    pub fn key(&self) -> Key {
        let Finding {
            place,
            cause,
            surroundings,
            ..
        } = &self.finding;
        (
            place.path.clone(),
            *cause,
            *surroundings,
            self.fix.title.clone(),
        )
    }
}

impl Wanted<'_> {
    fn candidate(
        &self,
        document: &str,
        finding: &Finding,
        evaluation: &Evaluation,
    ) -> Option<Candidate> {
        if !(self.is_selected)(document, finding) {
            return None;
        }
        let fix = match finding.automatic_fix() {
            Some(fix) if fix.safe => fix.clone(),
            _ if !self.allows_unsafe => return None,
            own => {
                let result = evaluation.result(document);
                let further = result.and_then(|result| (self.further_fix)(result, finding));
                further.or_else(|| own.cloned())?
            }
        };
        Some(Candidate {
            document: document.to_owned(),
            finding: finding.clone(),
            fix,
        })
    }
}

/// The ranges that are edited already: in each file, their ends by their starts.
#[derive(Default)]
struct Taken(HashMap<String, BTreeMap<Point, Point>>);

impl Taken {
    /// Edits that only touch count as overlapping, since the order of two insertions matters.
    fn overlaps(&self, edit: &Edit) -> bool {
        let ranges = self.0.get(&edit.path);
        let last = ranges.and_then(|ranges| ranges.range(..=edit.range.end).next_back());
        last.is_some_and(|(_, end)| *end >= edit.range.start)
    }

    fn add(&mut self, edit: &Edit) {
        let ranges = self.0.entry(edit.path.clone()).or_default();
        let end = ranges.entry(edit.range.start).or_insert(edit.range.end);
        *end = edit.range.end.max(*end);
    }
}

/// Fixes that do not overlap, by the file of their finding. The safe ones come first, and `share` limits their number.
pub(super) fn choose<'a>(
    findings: impl Iterator<Item = (&'a str, &'a Finding)>,
    evaluation: &Evaluation,
    wanted: &Wanted<'_>,
    is_open: impl Fn(&Candidate) -> bool,
    share: impl Fn(&str) -> usize,
) -> BTreeMap<String, Vec<Candidate>> {
    let candidates =
        findings.filter_map(|(document, finding)| wanted.candidate(document, finding, evaluation));
    let mut candidates: Vec<Candidate> = candidates.filter(is_open).collect();
    candidates.sort_by_cached_key(|it| {
        let finding = &it.finding;
        (
            !it.fix.safe,
            finding.place.clone(),
            finding.code().name(),
            it.document.clone(),
        )
    });
    let (mut chosen, mut taken) = (BTreeMap::<_, Vec<_>>::new(), Taken::default());
    for candidate in candidates {
        let (file, edits) = (&candidate.finding.place.path, &candidate.fix.edits);
        let has_room = chosen.get(file).map_or(0, Vec::len) < share(file);
        if has_room && !edits.iter().any(|edit| taken.overlaps(edit)) {
            edits.iter().for_each(|edit| taken.add(edit));
            chosen.entry(file.clone()).or_default().push(candidate);
        }
    }
    chosen
}
