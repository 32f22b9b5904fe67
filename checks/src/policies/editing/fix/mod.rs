//! Applies the fixes of findings, and keeps only those that work: the finding goes, and none comes.
//!
//! Checking each fix alone would cost a check of the corpus for each. So a *round* tries all fixes
//! that do not overlap. If something goes wrong, `blame` tells in which file, and that file offers
//! only half as many in the next round. A fix that fails when it is alone in its file is rejected.

mod attempt;
mod blame;
mod choice;
mod renamed;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use corpus_finding::Finding;

use self::attempt::Attempt;
pub use self::choice::Wanted;
use self::choice::{Candidate, Key, choose};
pub use self::renamed::EarlierNames;
use super::draft::Draft;

/// Far more than real fixes need. It ends a run in which fixes undo each other.
const MOST_ROUNDS: usize = 2000;

/// A fix that was made.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Applied {
    /// Its finding, at the place that it had then.
    pub finding: Finding,
    /// What was done.
    pub title: String,
}

/// A fix that was not made.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Rejected {
    /// Its finding.
    pub finding: Finding,
    /// What it would have done.
    pub title: String,
    /// What spoke against it.
    pub reason: Objection,
}

/// Why a fix was not made.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Objection {
    /// The finding would still be there.
    Stays,
    /// This finding would come.
    Brings(Box<Finding>),
    /// The file would still not be well-formed, for this reason.
    Uncovers(Box<Finding>),
    /// The file cannot be edited, as a sentence.
    Impossible(String),
}

/// What fixing did.
#[non_exhaustive]
pub struct Fixed {
    /// The corpus with the fixes.
    pub draft: Draft,
    /// In output order.
    pub applied: Vec<Applied>,
    /// In output order.
    pub rejected: Vec<Rejected>,
}

/// Applies the `wanted` fixes to `draft`, again and again until none is left. The error is a sentence.
pub fn fix(draft: Draft, wanted: &Wanted<'_>) -> Result<Fixed, String> {
    let mut run = Run {
        draft,
        wanted,
        applied: Vec::new(),
        rejected: HashMap::new(),
        shares: HashMap::new(),
    };
    // A fix may work only after another one, so the rejected ones get a new chance after any progress.
    let mut is_stale = false;
    for _ in 0..MOST_ROUNDS {
        let is_open = |candidate: &Candidate| !run.rejected.contains_key(&candidate.key());
        let share = |file: &str| run.shares.get(file).copied().unwrap_or(usize::MAX);
        let findings = run.draft.evaluation().findings_with_fixes();
        let findings = findings.iter().map(|(document, it)| (*document, &**it));
        let chosen = choose(findings, run.draft.evaluation(), wanted, is_open, share);
        if !chosen.is_empty() {
            is_stale |= run.round(chosen)? && !run.rejected.is_empty();
        } else if std::mem::take(&mut is_stale) {
            run.rejected.clear();
        } else {
            break;
        }
    }
    let (mut applied, mut rejected) = (run.applied, Vec::from_iter(run.rejected.into_values()));
    applied.sort_by(|one, other| one.finding.place.cmp(&other.finding.place));
    rejected.sort_by(|one, other| {
        (&one.finding.place, &one.title).cmp(&(&other.finding.place, &other.title))
    });
    Ok(Fixed {
        draft: run.draft,
        applied,
        rejected,
    })
}

struct Run<'a> {
    draft: Draft,
    wanted: &'a Wanted<'a>,
    applied: Vec<Applied>,
    rejected: HashMap<Key, Rejected>,
    /// How many fixes a file may offer in one round, if it has had a failure.
    shares: HashMap<String, usize>,
}

impl Run<'_> {
    /// Tries the `chosen` fixes, and then fewer of them until all work. Tells whether any was made.
    fn round(&mut self, mut chosen: BTreeMap<String, Vec<Candidate>>) -> Result<bool, String> {
        chosen.retain(
            |file, candidates| match attempt::can_edit(&self.draft, candidates) {
                Ok(()) => true,
                Err(reason) => {
                    self.fail(file, candidates, Objection::Impossible(reason));
                    false
                }
            },
        );
        while !chosen.is_empty() {
            let attempt = Attempt::new(&self.draft, &chosen, self.wanted)?;
            let failures = blame::failures(&self.draft, &attempt, &chosen);
            if failures.is_empty() {
                self.accept(attempt, chosen);
                return Ok(true);
            }
            let (certain, unclear): (Vec<_>, Vec<_>) = failures
                .into_iter()
                .partition(|(files, _)| files.len() == 1);
            for (files, objection) in certain {
                if let Some((file, candidates)) =
                    files.first().and_then(|it| chosen.remove_entry(it))
                {
                    self.fail(&file, &candidates, objection);
                }
            }
            for (files, _) in unclear {
                postpone_half(&files, &mut chosen);
            }
        }
        Ok(false)
    }

    fn fail(&mut self, file: &str, candidates: &[Candidate], reason: Objection) {
        let [only] = candidates else {
            self.shares.insert(file.to_owned(), candidates.len() / 2);
            return;
        };
        let rejected = Rejected {
            finding: only.finding.clone(),
            title: only.fix.title.clone(),
            reason,
        };
        self.rejected.insert(only.key(), rejected);
    }

    fn accept(&mut self, attempt: Attempt, chosen: BTreeMap<String, Vec<Candidate>>) {
        for file in chosen.keys() {
            if let Some(share) = self.shares.get_mut(file) {
                *share = share.saturating_mul(2);
            }
        }
        let made = chosen.into_values().flatten().chain(attempt.further);
        self.applied.extend(made.map(|candidate| Applied {
            finding: candidate.finding,
            title: candidate.fix.title,
        }));
        self.draft = attempt.draft;
    }
}

/// It is not known which of `files` is at fault, so some of them wait for a later round.
fn postpone_half(files: &BTreeSet<String>, chosen: &mut BTreeMap<String, Vec<Candidate>>) {
    if files.iter().all(|file| chosen.contains_key(file)) {
        for file in files.iter().skip(files.len().div_ceil(2)) {
            chosen.remove(file);
        }
    }
}
