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

/// For each finding of the two versions, whether it has a partner.
pub(super) struct Pairing {
    pub before: Vec<bool>,
    pub after: Vec<bool>,
}

type Likeness = fn(Surroundings) -> (u64, u64);

const ROUNDS: [Likeness; 3] = [
    |around| (around.content, around.position),
    |around| (around.content, 0),
    |around| (0, around.position),
];

/// Both lists are in output order, which decides among findings that are alike.
pub(super) fn pair(before: &[Finding], after: &[Finding]) -> Pairing {
    let mut pairing = Pairing {
        before: vec![false; before.len()],
        after: vec![false; after.len()],
    };
    for likeness in ROUNDS {
        let key = |finding: &Finding, is_error: bool| {
            (finding.cause, is_error, likeness(finding.surroundings))
        };
        let mut waiting: HashMap<_, VecDeque<usize>> = HashMap::new();
        for (index, old) in before.iter().enumerate() {
            if !pairing.before[index] {
                waiting
                    .entry(key(old, old.is_error()))
                    .or_default()
                    .push_back(index);
            }
        }
        for (new, is_paired) in after.iter().zip(&mut pairing.after) {
            if *is_paired {
                continue;
            }
            let mut take = |is_error| waiting.get_mut(&key(new, is_error))?.pop_front();
            // An old error excuses a warning. An old warning, as in a draft, does not excuse an error.
            if let Some(partner) = take(new.is_error()).or_else(|| take(true)) {
                (pairing.before[partner], *is_paired) = (true, true);
            }
        }
    }
    pairing
}
