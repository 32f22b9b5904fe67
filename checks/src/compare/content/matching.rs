//! Which old element each new one used to be.
//!
//! Parts are paired by keys, from the strictest to the loosest. The children of a pair are tried
//! first, so that equal elements in other places do not get in each other's way.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;

use corpus_finding::digest;
use corpus_xml::ns;

use super::alignment::Alignment;
use super::flow::{Flow, attributes};

#[derive(Clone, Copy)]
enum Key {
    /// The same content in the same place.
    Whole,
    Identifier,
    /// The same start tag in the same place.
    Tag,
    /// The same name in the same place.
    Name,
    /// An entry of the history with the same text.
    Wording,
    /// The same name around the same words.
    NameOnText,
    /// The same tag or name, and the words begin or end alike.
    TagAndStart,
    TagAndEnd,
    NameAndStart,
    NameAndEnd,
    /// The same words inside.
    Text,
    /// The same content, which is more than a name, in any place.
    Content,
}

// Lines get new identifiers when one is put between them, so the words count for more.
const AMONG_SIBLINGS: [Key; 6] = [
    Key::Whole,
    Key::Tag,
    Key::NameOnText,
    Key::Identifier,
    Key::Name,
    Key::Wording,
];
const ANYWHERE: [Key; 10] = [
    Key::Whole,
    Key::Tag,
    Key::NameOnText,
    Key::Identifier,
    Key::TagAndStart,
    Key::TagAndEnd,
    Key::NameAndStart,
    Key::NameAndEnd,
    Key::Text,
    Key::Content,
];

pub(super) struct Matching<'a> {
    flows: &'a [Flow<'a>; 2],
    /// For each part of each version, the text that it holds of what both versions have.
    pub spans: [Vec<Range<usize>>; 2],
    /// For each part of each version, the same part in the other.
    pub partners: [Vec<Option<usize>>; 2],
    /// The pairs whose children have not been tried yet.
    fresh: Vec<[usize; 2]>,
}

impl<'a> Matching<'a> {
    pub fn of(flows: &'a [Flow<'a>; 2], alignment: &Alignment) -> Self {
        let spans = [0, 1].map(|side| {
            let common = |byte| alignment.common_before(side, byte);
            let parts = flows[side].parts.iter();
            Vec::from_iter(parts.map(|part| common(part.text.start)..common(part.text.end)))
        });
        let mut matching = Self {
            flows,
            spans,
            partners: [0, 1].map(|side| vec![None; flows[side].parts.len()]),
            fresh: Vec::new(),
        };
        matching.join([0, 0]);
        matching.descend();
        let all = [0, 1].map(|side| Vec::from_iter(0..flows[side].parts.len()));
        for key in ANYWHERE {
            matching.pair(&all, key);
            matching.descend();
        }
        matching
    }

    fn descend(&mut self) {
        while let Some(pair) = self.fresh.pop() {
            let children = [0, 1].map(|side| Vec::from_iter(self.flows[side].children(pair[side])));
            for key in AMONG_SIBLINGS {
                self.pair(&children, key);
            }
        }
    }

    fn join(&mut self, [old, new]: [usize; 2]) {
        (self.partners[0][old], self.partners[1][new]) = (Some(new), Some(old));
        self.fresh.push([old, new]);
    }

    /// Pairs those of the `candidates` that are still free and have the same key, in their order.
    fn pair(&mut self, candidates: &[Vec<usize>; 2], key: Key) {
        let mut waiting: HashMap<u64, VecDeque<usize>> = HashMap::new();
        for &old in &candidates[0] {
            if let Some(value) = self.value(0, old, key) {
                waiting.entry(value).or_default().push_back(old);
            }
        }
        if waiting.is_empty() {
            return;
        }
        for &new in &candidates[1] {
            let value = self.value(1, new, key);
            if let Some(old) = value.and_then(|it| waiting.get_mut(&it)?.pop_front()) {
                self.join([old, new]);
            }
        }
    }

    fn value(&self, side: usize, index: usize, key: Key) -> Option<u64> {
        if self.partners[side][index].is_some() {
            return None;
        }
        let (flow, span) = (&self.flows[side], &self.spans[side][index]);
        let part = &flow.parts[index];
        let on_text = |value: u64| (!span.is_empty()).then_some(value);
        let identifier = part.node.attribute_ns(ns::XML, "id");
        // Inside an element that came or went with all of its text, nothing is older or lives on.
        let is_in_lost_text = self.partners[side][part.parent].is_none()
            && self.spans[side][part.parent].is_empty()
            && !flow.parts[part.parent].text.is_empty();
        match key {
            Key::Identifier => identifier.map(digest),
            Key::Whole | Key::Tag | Key::Content if is_in_lost_text => None,
            Key::Whole => Some(digest((part.whole, span))),
            Key::Tag => Some(digest((part.tag, span))),
            // An entry of the history with other attributes and another text is another entry.
            Key::Name if part.is_in_history && part.value.is_some() => {
                Some(digest((part.name, attributes(part.node))))
            }
            Key::Name => Some(digest((part.name, span))),
            Key::Wording => {
                let wording = part.value.as_ref().filter(|it| !it.is_empty());
                wording.map(|it| digest((part.name, it)))
            }
            Key::NameOnText => on_text(digest((part.name, span))),
            Key::TagAndStart => on_text(digest((part.tag, span.start))),
            Key::TagAndEnd => on_text(digest((part.tag, span.end))),
            Key::NameAndStart => on_text(digest((part.name, span.start))),
            Key::NameAndEnd => on_text(digest((part.name, span.end))),
            Key::Text => on_text(digest(span)),
            Key::Content => {
                let says_more = part.value.is_some()
                    || !part.text.is_empty()
                    || part.node.attributes().next().is_some();
                says_more.then_some(part.whole)
            }
        }
    }

    /// For each new part, whether it has changed places with others that both versions have.
    pub fn out_of_order(&self) -> Vec<bool> {
        let mut moved = vec![false; self.partners[1].len()];
        for parent in 0..moved.len() {
            let children = self.flows[1].children(parent);
            let pairs = children.filter_map(|new| Some((new, self.partners[1][new]?)));
            let pairs = Vec::from_iter(pairs);
            if pairs.is_sorted_by_key(|(_, old)| *old) {
                continue;
            }
            pairs.iter().for_each(|(new, _)| moved[*new] = true);
            for kept in longest_rise(&Vec::from_iter(pairs.iter().map(|(_, old)| *old))) {
                moved[pairs[kept].0] = false;
            }
        }
        moved
    }
}

/// The positions of a longest rising subsequence of `values`, from the last to the first.
fn longest_rise(values: &[usize]) -> impl Iterator<Item = usize> + use<> {
    let (mut ends, mut previous) = (Vec::<usize>::new(), Vec::new());
    for (position, value) in values.iter().enumerate() {
        let length = ends.partition_point(|&end| values[end] < *value);
        previous.push(ends[..length].last().copied());
        match ends.get_mut(length) {
            Some(end) => *end = position,
            None => ends.push(position),
        }
    }
    std::iter::successors(ends.last().copied(), move |&position| previous[position])
}
