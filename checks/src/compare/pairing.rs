//! Pairs the findings of one document with those of its older version.
//!
//! Line numbers cannot do this, since any edit moves them. Two findings can be partners only if they
//! have one *cause*: the same code about the same name or value. A document may have many findings
//! with one cause, so their *surroundings* decide among them, in three rounds: the same element
//! content at the same position, then the same content anywhere (the element was moved), then the
//! same position (the element was edited). Each old finding excuses one new one at most, so a second
//! mistake just like an old one is new.

use std::collections::{HashMap, VecDeque};

use corpus_finding::{Finding, Surroundings};

type Likeness = fn(Surroundings) -> (u64, u64);

const ROUNDS: [Likeness; 3] = [
    |around| (around.content, around.position),
    |around| (around.content, 0),
    |around| (0, around.position),
];

/// All that pairing asks of a finding.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Signs {
    pub cause: u64,
    pub is_error: bool,
    pub surroundings: Surroundings,
}

/// For each of `after`, the number of its partner in `before`. Both lists are in output order, which
/// decides among findings that are alike. `take` is asked once for each possible partner, and may refuse it.
pub(super) fn pair_with(
    before: &[&Finding],
    after: &[&Finding],
    take: impl FnMut(usize) -> bool,
) -> Vec<Option<usize>> {
    let [before, after] = [before, after].map(|findings| {
        Vec::from_iter(findings.iter().map(|finding| Signs {
            cause: finding.cause,
            is_error: finding.is_error(),
            surroundings: finding.surroundings,
        }))
    });
    pair_signs(&before, &after, take)
}

/// As [`pair_with`], for findings of which only the signs are known.
pub(super) fn pair_signs(
    before: &[Signs],
    after: &[Signs],
    mut take: impl FnMut(usize) -> bool,
) -> Vec<Option<usize>> {
    let mut partners = vec![None; after.len()];
    let mut is_free = vec![true; before.len()];
    for likeness in ROUNDS {
        let key = |finding: &Signs, is_error: bool| {
            (finding.cause, is_error, likeness(finding.surroundings))
        };
        let mut waiting: HashMap<_, VecDeque<usize>> = HashMap::new();
        for (index, old) in before
            .iter()
            .enumerate()
            .filter(|(index, _)| is_free[*index])
        {
            waiting
                .entry(key(old, old.is_error))
                .or_default()
                .push_back(index);
        }
        for (new, partner) in after
            .iter()
            .zip(&mut partners)
            .filter(|(_, partner)| partner.is_none())
        {
            let mut next = |is_error| {
                let queue = waiting.get_mut(&key(new, is_error))?;
                std::iter::from_fn(|| queue.pop_front()).find(|&index| {
                    is_free[index] = false;
                    take(index)
                })
            };
            // An old error excuses a warning. An old warning, as in a draft, does not excuse an error.
            *partner = next(new.is_error).or_else(|| next(true));
        }
    }
    partners
}

/// For each of `before`, the number of its partner in `after`.
pub(super) fn successors(before: &[Finding], after: &[Finding]) -> Vec<Option<usize>> {
    let mut successors = vec![None; before.len()];
    for (index, partner) in pair_with(&Vec::from_iter(before), &Vec::from_iter(after), |_| true)
        .into_iter()
        .enumerate()
    {
        if let Some(partner) = partner {
            successors[partner] = Some(index);
        }
    }
    successors
}
