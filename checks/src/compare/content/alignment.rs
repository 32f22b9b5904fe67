//! Which tokens two versions have in common.

use std::ops::Range;

use imara_diff::{Algorithm, Diff, InternedInput};

use super::flow::{Flow, Gap};

/// The old tokens of one change, and the new ones. One of the two may be empty.
pub(super) type Hunk = [Range<usize>; 2];

pub(super) struct Alignment {
    pub hunks: Vec<Hunk>,
    /// For each version: the bytes of each hunk, and how many changed bytes lie before it.
    changed: [Vec<(Range<usize>, usize)>; 2],
}

impl Alignment {
    pub fn of(flows: &[Flow<'_>; 2]) -> Self {
        let mut hunks = differing_tokens(flows);
        for index in 0..hunks.len() {
            slide_to_markup(&mut hunks, index, flows);
        }
        let mut hunks = with_changed_spacing(hunks, flows);
        hunks.retain(|hunk| !reads_the_same(hunk, flows));
        let changed = [0, 1].map(|side| {
            let mut total = 0;
            let each = hunks.iter().map(|hunk| {
                let (bytes, before) = (flows[side].bytes_of(&hunk[side]), total);
                total += bytes.len();
                (bytes, before)
            });
            each.collect()
        });
        Self { hunks, changed }
    }

    /// How many bytes that both versions have lie before `byte` of one version's text.
    pub fn common_before(&self, side: usize, byte: usize) -> usize {
        let changed = &self.changed[side];
        let begun = changed.partition_point(|(bytes, _)| bytes.start <= byte);
        changed[..begun].last().map_or(byte, |(bytes, before)| {
            byte - before - (byte.min(bytes.end) - bytes.start)
        })
    }
}

fn differing_tokens([old, new]: &[Flow<'_>; 2]) -> Vec<Hunk> {
    let mut input = InternedInput::default();
    input.update_before((0..old.tokens.len()).map(|index| old.token(index)));
    input.update_after((0..new.tokens.len()).map(|index| new.token(index)));
    let mut diff = Diff::compute(Algorithm::Myers, &input);
    diff.postprocess_no_heuristic(&input);
    let widened = |tokens: Range<u32>| tokens.start as usize..tokens.end as usize;
    Vec::from_iter(diff.hunks().map(|it| [it.before, it.after].map(widened)))
}

/// Where words repeat, an insertion or a deletion fits in several places. It comes here as far down as
/// it goes, and is moved up to where it begins and ends most like an element.
fn slide_to_markup(hunks: &mut [Hunk], index: usize, flows: &[Flow<'_>; 2]) {
    let side = match &hunks[index] {
        [old, _] if old.is_empty() => 1,
        [_, new] if new.is_empty() => 0,
        _ => return,
    };
    let (flow, Range { start, end }) = (&flows[side], hunks[index][side].clone());
    let floor = hunks[..index].last().map_or(0, |above| above[side].end + 1);
    let room = (1..=start.saturating_sub(floor))
        .take_while(|shift| flow.token(start - shift) == flow.token(end - shift))
        .count();
    let fit = |shift: &usize| {
        let edges = [start - shift, end - shift];
        let gaps = edges.map(|edge| flow.gap_before(edge) as u32);
        let tags = edges.map(|edge| flow.tokens.get(edge).map_or(u8::MAX, |token| token.tags));
        (
            gaps[0] + gaps[1],
            tags[0].min(tags[1]),
            tags[0].max(tags[1]),
        )
    };
    let best = (0..=room).rev().max_by_key(fit).unwrap_or(0);
    for tokens in &mut hunks[index] {
        *tokens = tokens.start - best..tokens.end - best;
    }
}

fn is_respaced(gaps: [Gap; 2]) -> bool {
    matches!(gaps, [Gap::None, Gap::Space] | [Gap::Space, Gap::None])
}

/// Adds the neighbours between which a space came or went, as in "yes ,no" and "yes, no".
fn with_changed_spacing(hunks: Vec<Hunk>, flows: &[Flow<'_>; 2]) -> Vec<Hunk> {
    fn append(all: &mut Vec<Hunk>, hunk: Hunk) {
        match all.last_mut() {
            Some(last) if last[0].end >= hunk[0].start => {
                (last[0].end, last[1].end) = (hunk[0].end, hunk[1].end);
            }
            _ => all.push(hunk),
        }
    }
    let (mut all, mut after) = (Vec::new(), [0, 0]);
    for hunk in hunks.into_iter().map(Some).chain([None]) {
        let until = hunk
            .as_ref()
            .map_or(flows[0].tokens.len(), |it| it[0].start);
        for step in 1..until - after[0] {
            let tokens = after.map(|first| first + step);
            if is_respaced([0, 1].map(|side| flows[side].gap_before(tokens[side]))) {
                append(&mut all, tokens.map(|token| token - 1..token + 1));
            }
        }
        if let Some(hunk) = hunk {
            after = [hunk[0].end, hunk[1].end];
            append(&mut all, hunk);
        }
    }
    all
}

/// Whether only tags divide the same letters into other tokens.
fn reads_the_same(hunk: &Hunk, flows: &[Flow<'_>; 2]) -> bool {
    let bytes = [0, 1].map(|side| flows[side].bytes_of(&hunk[side]));
    let gap_at = |side: usize, offset: usize| {
        let (flow, byte) = (&flows[side], bytes[side].start + offset);
        let token = flow.token_at(byte);
        if flow.start_of(token) == byte {
            flow.gap_before(token)
        } else {
            Gap::None
        }
    };
    let keeps_spaces = |side: usize| {
        let inner = hunk[side].clone().skip(1);
        inner
            .map(|token| flows[side].start_of(token) - bytes[side].start)
            .all(|offset| !is_respaced([gap_at(0, offset), gap_at(1, offset)]))
    };
    flows[0].text[bytes[0].clone()] == flows[1].text[bytes[1].clone()]
        && keeps_spaces(0)
        && keeps_spaces(1)
}
