//! Changed words among the words around them.

use corpus_xml::{Node, ns};
use serde::Serialize;

use super::alignment::{Alignment, Hunk};
use super::flow::{Flow, Gap, written_name};
use super::{Line, Locate};

/// The tokens shown before and after a change.
const CONTEXT: usize = 8;

/// Some neighbouring changes to the text.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub struct Passage {
    /// Where the first change is in the new version.
    #[serde(flatten)]
    pub place: Line,
    /// The element that holds it, with what tells it from others: `l n="2"`.
    pub element: String,
    /// In reading order. A line break parts lines of verse, paragraphs and the like.
    pub pieces: Vec<Piece>,
    /// Punctuation is not counted.
    pub words_removed: usize,
    /// Punctuation is not counted.
    pub words_added: usize,
}

/// Words that one version has, or both.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub struct Piece {
    /// Which versions have them.
    pub kind: PieceKind,
    /// White space is normalized.
    pub text: String,
}

/// Which versions have a piece of text.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PieceKind {
    /// Both.
    Same,
    /// Only the old one.
    Removed,
    /// Only the new one.
    Added,
}

pub(super) fn of(flows: &[Flow<'_>; 2], alignment: &Alignment, locate: Locate<'_>) -> Vec<Passage> {
    let are_close = |above: &Hunk, below: &Hunk| {
        let between = above[1].end..below[1].start;
        between.len() <= 2 * CONTEXT
            && gap_after(flows, above) != Gap::Block
            && gap_before(flows, below) != Gap::Block
            && between
                .skip(1)
                .all(|it| flows[1].gap_before(it) != Gap::Block)
    };
    let groups = alignment.hunks.chunk_by(are_close);
    groups.map(|hunks| passage(flows, hunks, locate)).collect()
}

/// The version whose spacing around a change is shown: the new one, unless it has no words there.
fn leading_side(hunk: &Hunk) -> usize {
    usize::from(!hunk[1].is_empty())
}

fn gap_before(flows: &[Flow<'_>; 2], hunk: &Hunk) -> Gap {
    let side = leading_side(hunk);
    flows[side].gap_before(hunk[side].start)
}

fn gap_after(flows: &[Flow<'_>; 2], hunk: &Hunk) -> Gap {
    let side = leading_side(hunk);
    flows[side].gap_before(hunk[side].end)
}

/// Whether `side` has only a space where the other has a sign without spaces, as in "well known" and "well-known".
fn is_in_place_of_space(flows: &[Flow<'_>; 2], hunk: &Hunk, side: usize) -> bool {
    hunk[side].is_empty()
        && flows[side].gap_before(hunk[side].start) == Gap::Space
        && [gap_before(flows, hunk), gap_after(flows, hunk)] == [Gap::None; 2]
}

fn passage(flows: &[Flow<'_>; 2], hunks: &[Hunk], locate: Locate<'_>) -> Passage {
    let (first, last) = (&hunks[0], &hunks[hunks.len() - 1]);
    let mut pieces = Vec::new();
    let mut add = |kind, text: String| {
        if !text.is_empty() {
            pieces.push(Piece { kind, text });
        }
    };
    let read = |side: usize, tokens| flows[side].read(flows[side].bytes_of(&tokens));
    let space_before = |hunk: &Hunk| {
        let side = leading_side(hunk);
        flows[side].spacing_before(hunk[side].start)
    };
    let space_after = |hunk: &Hunk| {
        let side = leading_side(hunk);
        flows[side].spacing_before(hunk[side].end)
    };
    let goes_on = |token: &usize| flows[1].gap_before(*token) != Gap::Block;

    if gap_before(flows, first) != Gap::Block {
        let end = first[1].start;
        let more = (0..end).rev().take(CONTEXT - 1).take_while(goes_on).count();
        let start = end.saturating_sub(more + 1);
        let cut = if goes_on(&start) { "… " } else { "" };
        add(
            PieceKind::Same,
            [cut, &read(1, start..end), space_before(first)].concat(),
        );
    }
    for (index, hunk) in hunks.iter().enumerate() {
        for (side, kind) in [(0, PieceKind::Removed), (1, PieceKind::Added)] {
            let space = if is_in_place_of_space(flows, hunk, side) {
                " "
            } else {
                ""
            };
            add(kind, read(side, hunk[side].clone()) + space);
        }
        if let Some(next) = hunks.get(index + 1) {
            let between = read(1, hunk[1].end..next[1].start);
            add(
                PieceKind::Same,
                [space_after(hunk), &between, space_before(next)].concat(),
            );
        }
    }
    if gap_after(flows, last) != Gap::Block {
        let start = last[1].end;
        let end = start + 1 + (start + 1..).take(CONTEXT - 1).take_while(goes_on).count();
        let cut = if goes_on(&end) { " …" } else { "" };
        add(
            PieceKind::Same,
            [space_after(last), &read(1, start..end), cut].concat(),
        );
    }

    let words = |side: usize| {
        let each = hunks.iter().map(|hunk| hunk[side].clone());
        each.map(|tokens| flows[side].count_words(tokens)).sum()
    };
    let side = leading_side(first);
    Passage {
        place: place(flows, first, locate),
        element: label(flows[side].tokens[first[side].start].node),
        pieces,
        words_removed: words(0),
        words_added: words(1),
    }
}

/// Words that are gone are placed beside their neighbour in the same passage.
fn place(flows: &[Flow<'_>; 2], hunk: &Hunk, locate: Locate<'_>) -> Line {
    let follows = hunk[1].is_empty() && gap_before(flows, hunk) != Gap::Block;
    let new = &flows[1];
    let token = new.tokens.get(hunk[1].start - usize::from(follows));
    match token.or(new.tokens.last()) {
        Some(token) => {
            let mut place = locate(token.node);
            place.line += token.lines_before;
            place
        }
        None => locate(new.parts[0].node),
    }
}

/// The element around `text`. A numbered line or paragraph says more than a name or a highlight inside it.
fn label(text: Node<'_>) -> String {
    let telling = |element: Node<'_>| {
        let number = element.attribute_node("", "n");
        let attribute = number.or(element.attribute_node(ns::XML, "id"))?;
        let (name, value) = (written_name(attribute), attribute.value());
        Some(format!("{} {name}=\"{value}\"", written_name(element)))
    };
    let is_in_text = |element: &Node<'_>| {
        let has_words = |it: Node<'_>| it.is_text() && !it.value().trim().is_empty();
        element
            .parent()
            .is_some_and(|it| it.children().take(16).any(has_words))
    };
    let holder = text.ancestors().find(|element| !is_in_text(element));
    holder.map_or_else(String::new, |element| {
        telling(element).unwrap_or_else(|| written_name(element).to_owned())
    })
}
