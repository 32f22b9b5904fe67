//! Follows the findings of a fork into one of its sides.
//!
//! `pairing` only has to count like findings. A merge must also know which of them a side has fixed,
//! so here the text beside a finding decides first.

use std::collections::{HashMap, HashSet, VecDeque};

use corpus_finding::Finding;

use super::excuses::Id;
use super::likeness::Passages;
use super::{Older, pairing};

type Around = [Option<u64>; 2];
type Likeness = fn(&Finding, Around) -> Option<(u64, Around)>;

const ROUNDS: [Likeness; 4] = [
    |finding, around| Some((finding.surroundings.content, around)),
    |_, around| (around != [None, None]).then_some((0, around)),
    |_, [before, _]| Some((0, [Some(before?), None])),
    |_, [_, after]| Some((0, [None, Some(after?)])),
];

/// What each finding of `fork` has become in `side`: a like one in the same document, or else the
/// same element in another document, as after a split or a join.
pub(super) fn find<'a>(fork: &Older, side: &'a Older) -> HashMap<Id, &'a Finding> {
    let (mut heirs, mut lost) = (HashMap::new(), Vec::new());
    for (path, inherited) in &fork.version.findings {
        let successor = fork.renames.successor(path);
        let origin = successor.and_then(|path| side.renames.origin(path));
        let findings = origin.map_or(&[][..], |path| side.version.findings_of(path));
        let then = Passages::new(fork.version.text(path));
        let now = Passages::new(origin.and_then(|path| side.version.text(path)));
        let mut before = placed(inherited, path, &then);
        let mut after = placed(findings, origin.unwrap_or(path), &now);
        for likeness in ROUNDS {
            pair(&mut before, &mut after, likeness, &mut heirs);
        }
        // If the text on both sides of it is still there, it was fixed, and a like one elsewhere is new.
        before.retain(|(_, around)| {
            let mut beside = around.iter().flatten();
            *around == [None, None] || beside.any(|passage| now.count(*passage) == 0)
        });
        let before: Vec<&Finding> = before.into_iter().map(|(finding, _)| finding).collect();
        let after: Vec<&Finding> = after.into_iter().map(|(finding, _)| finding).collect();
        for (new, partner) in after
            .iter()
            .zip(pairing::pair_with(&before, &after, |_| true))
        {
            heirs.extend(partner.map(|old| (before[old] as Id, *new)));
        }
        lost.extend(
            before
                .into_iter()
                .filter(|old| !heirs.contains_key(&(*old as Id))),
        );
    }
    let key = |finding: &Finding| (finding.cause, finding.surroundings.content);
    let paired: HashSet<Id> = heirs.values().map(|heir| *heir as Id).collect();
    let mut unpaired: HashMap<_, Vec<&Finding>> = HashMap::new();
    for (_, finding) in side.version.owned_findings() {
        if !paired.contains(&(finding as Id)) {
            unpaired.entry(key(finding)).or_default().push(finding);
        }
    }
    for old in lost {
        let moved = unpaired.get_mut(&key(old)).and_then(Vec::pop);
        heirs.extend(moved.map(|moved| (old as Id, moved)));
    }
    heirs
}

/// Each finding of the document at `path`, with the text beside it.
fn placed<'a>(
    findings: &'a [Finding],
    path: &str,
    passages: &Passages,
) -> Vec<(&'a Finding, Around)> {
    let around = |finding: &Finding| {
        let is_inside = finding.place.path == path;
        passages
            .around(finding.place.point())
            .map(|passage| passage.filter(|_| is_inside))
    };
    findings
        .iter()
        .map(|finding| (finding, around(finding)))
        .collect()
}

/// Moves those that are alike from the two lists into `heirs`.
fn pair<'a>(
    before: &mut Vec<(&Finding, Around)>,
    after: &mut Vec<(&'a Finding, Around)>,
    likeness: Likeness,
    heirs: &mut HashMap<Id, &'a Finding>,
) {
    let key =
        |&(finding, around): &(&Finding, Around)| Some((finding.cause, likeness(finding, around)?));
    let mut waiting: HashMap<_, VecDeque<Id>> = HashMap::new();
    for old in before.iter() {
        if let Some(key) = key(old) {
            waiting.entry(key).or_default().push_back(old.0);
        }
    }
    after.retain(|new| {
        let old = key(new).and_then(|key| waiting.get_mut(&key)?.pop_front());
        heirs.extend(old.map(|old| (old, new.0)));
        old.is_none()
    });
    before.retain(|(old, _)| !heirs.contains_key(&(*old as Id)));
}
