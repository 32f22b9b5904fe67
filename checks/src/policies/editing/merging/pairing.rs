//! Tells which child of an element in a side is which child of it in the base.

use std::collections::HashMap;
use std::hash::Hash;
use std::ops::Range;

use corpus_finding::digest;
use corpus_xml::is_space;
use imara_diff::{Algorithm, Diff, InternedInput};

use super::version::{Part, is_blank};

#[derive(Clone, Copy)]
pub(super) struct Partner {
    /// Its number among the side's children.
    pub index: usize,
    /// Whether it cannot be another element that has taken the place of the old one.
    pub is_certain: bool,
}

/// What two children must have in common. Each round looks only at what the one before has left.
#[derive(Clone, Copy, PartialEq)]
enum Round {
    IdOrAll,
    Content,
    StartTag,
    Name,
}

/// A stretch of two lists, in which they are equal or in which they differ.
pub(super) struct Stretch {
    pub is_equal: bool,
    pub old: Range<usize>,
    pub new: Range<usize>,
}

pub(super) fn stretches<T: Hash + Eq + Copy + Default>(old: &[T], new: &[T]) -> Vec<Stretch> {
    let mut input = InternedInput::default();
    input.update_before(old.iter().copied());
    input.update_after(new.iter().copied());
    let mut diff = Diff::compute(Algorithm::Myers, &input);
    diff.postprocess_no_heuristic(&input);
    let widened = |items: Range<u32>| items.start as usize..items.end as usize;
    let hunks = diff.hunks().map(|it| [it.before, it.after].map(widened));
    let (mut stretches, mut done) = (Vec::new(), (0, 0));
    for [old, new] in hunks.chain([[old.len()..old.len(), new.len()..new.len()]]) {
        stretches.push(Stretch {
            is_equal: true,
            old: done.0..old.start,
            new: done.1..new.start,
        });
        done = (old.end, new.end);
        stretches.push(Stretch {
            is_equal: false,
            old,
            new,
        });
    }
    stretches
}

/// The partner of each of `base`. Partners have the same order.
pub(super) fn pair(base: &[Part<'_>], side: &[Part<'_>]) -> Vec<Option<Partner>> {
    let mut partners = vec![None; base.len()];
    let mut open = vec![(0..base.len(), 0..side.len())];
    for round in [Round::IdOrAll, Round::Content, Round::StartTag, Round::Name] {
        for (in_base, in_side) in std::mem::take(&mut open) {
            let [old, new] = keys(round, [&base[in_base.clone()], &side[in_side.clone()]]);
            for Stretch { is_equal, old, new } in stretches(&old, &new) {
                let old = in_base.start + old.start..in_base.start + old.end;
                let new = in_side.start + new.start..in_side.start + new.end;
                if is_equal {
                    for (number, index) in old.zip(new) {
                        partners[number] = partner(round, &base[number], &side[index], index);
                    }
                } else if !old.is_empty() && !new.is_empty() {
                    open.push((old, new));
                }
            }
        }
    }
    partners
}

fn partner(round: Round, old: &Part<'_>, new: &Part<'_>, index: usize) -> Option<Partner> {
    let has_other_id = old.id().zip(new.id()).is_some_and(|(old, new)| old != new);
    let is_certain = match round {
        Round::IdOrAll | Round::StartTag => true,
        Round::Content => !has_other_id || !is_blank(old.content()),
        Round::Name if has_other_id => return None,
        Round::Name => begins_alike(old, new) || old.node.local_name() == "revisionDesc",
    };
    Some(Partner { index, is_certain })
}

/// Whether two elements have the same words, or the same content on the line of their start tag.
fn begins_alike(old: &Part<'_>, new: &Part<'_>) -> bool {
    let is_same = |texts: [&str; 2]| texts[0].split_whitespace().eq(texts[1].split_whitespace());
    is_same([old, new].map(|it| it.content().lines().next().unwrap_or_default()))
        || is_same([&old.node.string_value(), &new.node.string_value()])
}

/// After the first round, a key that one list has more often than the other pairs nothing.
fn keys(round: Round, lists: [&[Part<'_>]; 2]) -> [Vec<u64>; 2] {
    let mut keys = lists.map(|parts| Vec::from_iter(parts.iter().map(|part| key(round, part))));
    if round == Round::IdOrAll {
        return keys;
    }
    let mut counts: HashMap<u64, [usize; 2]> = HashMap::new();
    for (list, keys) in keys.iter().enumerate() {
        for key in keys {
            counts.entry(*key).or_default()[list] += 1;
        }
    }
    for (list, keys) in keys.iter_mut().enumerate() {
        for key in keys {
            if counts[key][0] != counts[key][1] {
                *key = digest((list, *key));
            }
        }
    }
    keys
}

fn key(round: Round, part: &Part<'_>) -> u64 {
    let text = match round {
        Round::IdOrAll => part.id().unwrap_or(part.text()),
        Round::Content => part.content(),
        Round::StartTag => part.start_tag(),
        Round::Name => "",
    };
    digest((part.name(), text.replace(is_space, "")))
}
