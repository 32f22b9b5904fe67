//! `corpus.baseline` beside one version of the corpus: which errors are known, and what to record.

use std::collections::{HashMap, HashSet};

use corpus_finding::{Code, Family, Finding, Listing, distinct_faults};
use corpus_xml::uri;

use crate::compare::known::{Entry, KnownErrors, Matches, Owned, Present, Sketch, can_be_known};
use crate::model::{FileResult, Purpose};
use crate::passes::{Checker, Evaluation};

/// The errors of an evaluation, paired with the entries of `corpus.baseline`.
pub struct Recognition<'a> {
    known: &'a KnownErrors,
    checker: &'a Checker,
    evaluation: &'a Evaluation,
    errors: Vec<Owned<'a>>,
    matches: Matches,
    /// The addresses of the known errors in the evaluation.
    addresses: HashSet<*const Finding>,
}

/// What `corpus baseline` does to the file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Recording {
    /// It lists all of today's errors.
    Everything,
    /// It only removes the entries of errors that were fixed.
    Pruning,
}

/// A new `corpus.baseline`, and how it differs from the old one.
#[non_exhaustive]
pub struct Recorded {
    /// Its content.
    pub known: KnownErrors,
    /// The number of entries for errors that had none.
    pub added: usize,
    /// The number of entries whose errors are gone.
    pub removed: usize,
    /// The number of entries that stay because their files could not be checked.
    pub unverified: usize,
    /// The errors that have no entry, and so fail.
    pub unlisted: Vec<Finding>,
}

impl KnownErrors {
    /// Finds its entries among the errors of `evaluation`, which `checker` made.
    pub fn recognize<'a>(
        &'a self,
        checker: &'a Checker,
        evaluation: &'a Evaluation,
    ) -> Recognition<'a> {
        let findings = evaluation.owned_findings();
        let errors: Vec<Owned<'a>> = findings.filter(|(_, it)| it.is_error()).collect();
        let present = Present {
            checker,
            result: &|path| evaluation.result(path).map(|result| &**result),
        };
        let matches = self.pair(&errors, present);
        let paired = errors.iter().zip(&matches.entries);
        let known = paired.filter(|(_, entry)| entry.is_some());
        Recognition {
            known: self,
            checker,
            evaluation,
            addresses: known.map(|((_, error), _)| *error as *const _).collect(),
            errors,
            matches,
        }
    }
}

impl Recognition<'_> {
    /// [`Listing::Known`] if an entry stands for `finding`, which must be borrowed from the evaluation.
    pub fn listing(&self, finding: &Finding) -> Option<Listing> {
        let is_known = self.addresses.contains(&(finding as *const _));
        is_known.then_some(Listing::Known)
    }

    /// Every finding of the evaluation in output order, with the known errors marked.
    pub fn findings(&self) -> Vec<Finding> {
        let marked = self.evaluation.owned_findings().map(|(owner, finding)| {
            let mut copy = finding.clone();
            copy.set_listing(self.listing(finding));
            (owner, copy)
        });
        self.evaluation.assemble(marked)
    }

    /// The number of entries whose errors were fixed. The evaluation must be of the whole corpus.
    pub fn fixed(&self) -> usize {
        let could_hide = self.hiding_places();
        self.unused().filter(|entry| !could_hide(entry)).count()
    }

    /// The file as it should be now. The evaluation must be of the whole corpus.
    pub fn record(&self, recording: Recording) -> Recorded {
        let could_hide = self.hiding_places();
        let (unverified, fixed): (Vec<&Entry>, Vec<&Entry>) =
            self.unused().partition(|entry| could_hide(entry));
        let mut entries: Vec<Entry> = unverified.iter().copied().cloned().collect();

        let present = Present {
            checker: self.checker,
            result: &|path| self.evaluation.result(path).map(|result| &**result),
        };
        let mut sketches = HashMap::new();
        let mut entry_for = |error: &Finding| {
            let path = &error.place.path;
            let sketch = sketches.entry(path.clone());
            let sketch = sketch.or_insert_with(|| Sketch::of(path, present));
            Entry::new(error, sketch.unwrap_or(Sketch([0; _])))
        };
        // If a schema fails for most documents, listing that would switch the check off.
        let documents = || self.evaluation.documents();
        let unchecked = documents().filter(|it| it.is_unchecked()).count();
        let lists_schemas = unchecked * 2 <= documents().count();

        let (mut used, mut wanted, mut unlisted) = (HashSet::new(), Vec::new(), Vec::new());
        for (&(owner, error), number) in self.errors.iter().zip(&self.matches.entries) {
            match *number {
                Some(number) if !used.insert(number) => {}
                Some(number) => {
                    let old = &self.known.entries[number];
                    let new = (recording == Recording::Everything).then(|| entry_for(error));
                    let differs = |new: &Entry| {
                        (&new.path, new.signs) != (&old.path, old.signs)
                            || !new.sketch.resembles(&old.sketch)
                    };
                    entries.push(new.filter(differs).unwrap_or_else(|| old.clone()));
                }
                None if recording == Recording::Everything
                    && can_be_known((owner, error))
                    && (lists_schemas || !error.is_about_schema()) =>
                {
                    wanted.push(error);
                }
                None => unlisted.push((owner, error.clone())),
            }
        }
        let kept = entries.len();
        entries.extend(once_per_file(wanted).into_iter().map(entry_for));
        Recorded {
            added: entries.len() - kept,
            removed: fixed.len(),
            unverified: unverified.len(),
            unlisted: self.evaluation.assemble(unlisted.into_iter()),
            known: KnownErrors {
                entries,
                has_crlf: self.known.has_crlf,
            },
        }
    }

    fn unused(&self) -> impl Iterator<Item = &Entry> {
        let used: HashSet<usize> = self.matches.entries.iter().flatten().copied().collect();
        let numbered = self.known.entries.iter().enumerate();
        numbered.filter_map(move |(number, entry)| (!used.contains(&number)).then_some(entry))
    }

    /// A test for whether the error of an entry may still be there, because nothing looked for it.
    fn hiding_places(&self) -> impl Fn(&Entry) -> bool {
        let evaluation = self.evaluation;
        let is_unseen = |result: &&FileResult| result.is_malformed() || result.is_unchecked();
        let (unseen, seen): (Vec<_>, Vec<_>) = evaluation.documents().partition(is_unseen);
        let inputs = seen.iter().flat_map(|result| &result.inputs);
        let parts = inputs.filter(|input| input.purpose == Purpose::Part);
        let seen_parts: HashSet<String> = parts.filter_map(|it| uri::to_path(&it.uri)).collect();
        let has_unseen = !unseen.is_empty();
        move |entry| {
            let path = self.matches.moved.get(&entry.path).unwrap_or(&entry.path);
            let family = Code::from_name(&entry.code).map(Code::family);
            let Some(result) = evaluation.result(path).filter(|it| it.document.is_some()) else {
                let exists = matches!(self.checker.snapshot().kind(path), Ok(Some(_)));
                return exists && has_unseen && !seen_parts.contains(path);
            };
            let mut codes = evaluation.findings_of(result).map(Finding::code);
            result.is_malformed()
                || (result.is_unchecked() && !family.is_some_and(Family::always_runs))
                || (family == Some(Family::Pointer) && codes.any(|it| it == Code::UnreadableTarget))
        }
    }
}

/// `errors` without the repeats that come from a file that several documents include.
fn once_per_file(errors: Vec<&Finding>) -> Vec<&Finding> {
    // Two documents may reject the same text for different causes, and each needs its entry.
    let mut by_cause: HashMap<u64, Vec<&Finding>> = HashMap::new();
    for error in errors {
        by_cause.entry(error.cause).or_default().push(error);
    }
    let faults = by_cause.into_values().flat_map(distinct_faults);
    faults.map(|fault| fault.finding).collect()
}
