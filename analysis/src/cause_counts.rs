//! How often each cause occurs among the faults of a check.
//!
//! A cause includes the wrong name or value, so a catalogue can have thousands: one for each key
//! that leads nowhere. To keep the list short, rare causes share a line, first with the others of
//! their rule, and then with the others of their code. Nothing is dropped: the counts still add up.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use corpus_checks::Evaluation;
use corpus_finding::{Fault, Finding};

use crate::causes::group_by_cause;

/// A list of this length is shown as it is. A longer one gets about this long.
const SHORT_LIST: usize = 30;
/// In a long list, at most this many of the most frequent lines stay as they are.
const MOST_KEPT: usize = 20;
/// A line that stays has at least one in this many of all faults.
const SMALLEST_SHARE: usize = 200;

/// The faults of one cause, or of several rare ones.
#[derive(Debug)]
#[non_exhaustive]
pub struct CauseCount<'a> {
    /// One of the findings. All have its code and severity.
    pub example: &'a Finding,
    /// The rule, if all have the same.
    pub rule: Option<&'a str>,
    /// The number of faults.
    pub count: usize,
    /// The number of causes.
    pub causes: usize,
    documents: HashSet<&'a str>,
}

impl CauseCount<'_> {
    /// The number of documents that the faults count against.
    pub fn documents(&self) -> usize {
        self.documents.len()
    }

    fn add(&mut self, other: Self) {
        self.count += other.count;
        self.causes += other.causes;
        self.documents.extend(other.documents);
        if self.rule != other.rule {
            self.rule = None;
        }
    }
}

/// Every cause of `faults`, the most frequent first.
pub fn count_causes<'a>(faults: &[Fault<'a>], evaluation: &'a Evaluation) -> Vec<CauseCount<'a>> {
    let findings = faults.iter().map(|fault| {
        (
            fault.finding,
            fault.finding.cause,
            fault.included_by.as_slice(),
        )
    });
    let groups = group_by_cause(findings, evaluation.documents());
    let counts = groups.into_iter().filter_map(|group| {
        let example = *group.findings.first()?;
        Some(CauseCount {
            example,
            rule: example.rule(),
            count: group.findings.len(),
            causes: 1,
            documents: group.documents,
        })
    });
    sorted(counts.collect())
}

/// `counts`, which are sorted, with rare causes sharing lines if there are many.
pub fn shorten(counts: Vec<CauseCount<'_>>) -> Vec<CauseCount<'_>> {
    let by_rule = join_rare(counts, |line| {
        (line.example.severity, line.example.code(), line.rule)
    });
    join_rare(by_rule, |line| (line.example.severity, line.example.code()))
}

/// Joins the rare lines of a long list that have the same `key`.
fn join_rare<'a, K: Eq + Hash>(
    lines: Vec<CauseCount<'a>>,
    key: impl Fn(&CauseCount<'a>) -> K,
) -> Vec<CauseCount<'a>> {
    if lines.len() <= SHORT_LIST {
        return lines;
    }
    let total: usize = lines.iter().map(|line| line.count).sum();
    let (mut kept, mut joined) = (Vec::new(), Vec::<CauseCount<'_>>::new());
    let mut indexes = HashMap::new();
    for line in lines {
        let is_one_problem = line.causes == 1 || line.rule.is_some();
        let is_frequent = line.count > 1 && line.count * SMALLEST_SHARE >= total;
        if is_one_problem && is_frequent && kept.len() < MOST_KEPT {
            kept.push(line);
            continue;
        }
        let index = *indexes.entry(key(&line)).or_insert(joined.len());
        match joined.get_mut(index) {
            Some(first) => first.add(line),
            None => joined.push(line),
        }
    }
    kept.append(&mut joined);
    sorted(kept)
}

fn sorted(mut lines: Vec<CauseCount<'_>>) -> Vec<CauseCount<'_>> {
    lines.sort_by_key(|line| {
        let example = line.example;
        let size = Reverse((line.count, line.documents()));
        (size, example.severity, &example.place, example.cause)
    });
    lines
}
