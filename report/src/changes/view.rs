//! The changes to one document in words, for the terminal and for the pages.

use corpus_analysis::changes::DocumentChanges;
use corpus_checks::diff::{MarkupChange, Passage, PieceKind};
use serde::Serialize;

use super::{visible, wording};
use crate::text::shortened;

/// The characters of one piece that a view with a limit shows.
const LONGEST_PIECE: usize = 2000;

#[derive(Serialize)]
pub(crate) struct View {
    pub path: String,
    pub since: Option<String>,
    /// What the reviewer wrote when sending it back.
    pub reason: Option<String>,
    pub remarks: Vec<String>,
    pub amounts: Option<String>,
    pub text: Vec<TextRow>,
    pub markup: Vec<MarkupRow>,
    pub history: Vec<MarkupRow>,
    /// How many rows the limit has cut.
    pub left_out: usize,
}

#[derive(Serialize)]
pub(crate) struct TextRow {
    pub place: String,
    pub element: String,
    /// One for each line of verse, paragraph or the like.
    pub lines: Vec<Vec<(PieceKind, String)>>,
}

#[derive(Serialize)]
pub(crate) struct MarkupRow {
    pub place: String,
    pub message: String,
}

impl View {
    /// With a `limit`, it has at most so many rows of text and as many of markup, and no history.
    pub fn of(document: &DocumentChanges, limit: Option<usize>) -> Self {
        let (diff, most) = (&document.diff, limit.unwrap_or(usize::MAX));
        let rows = |changes: &[MarkupChange]| {
            Vec::from_iter(changes.iter().take(most).map(|change| MarkupRow {
                place: wording::line(&change.place),
                message: wording::markup(change),
            }))
        };
        let changes = &diff.changes;
        let passages = changes.text.iter().take(most);
        let send_back = document
            .since
            .as_ref()
            .filter(|it| !it.is_approval && !it.text.is_empty());
        Self {
            path: diff.path.clone(),
            since: document.since.as_ref().map(wording::decision),
            reason: send_back.map(|decision| decision.text.clone()),
            remarks: wording::remarks(diff),
            amounts: wording::amounts([diff].into_iter()),
            text: Vec::from_iter(passages.map(|it| TextRow::of(it, limit.is_some()))),
            markup: rows(&changes.markup),
            history: rows(if limit.is_some() {
                &[]
            } else {
                &changes.history
            }),
            left_out: changes.text.len().saturating_sub(most)
                + changes.markup.len().saturating_sub(most),
        }
    }
}

impl TextRow {
    fn of(passage: &Passage, is_limited: bool) -> Self {
        let longest = if is_limited {
            LONGEST_PIECE
        } else {
            usize::MAX
        };
        let (mut lines, mut line) = (Vec::new(), Vec::new());
        for (kind, text) in visible::shown(&passage.pieces) {
            for (index, part) in shortened(&text, longest).split('\n').enumerate() {
                if index > 0 {
                    lines.push(std::mem::take(&mut line));
                }
                line.push((kind, part.to_owned()));
            }
        }
        lines.push(line);
        Self {
            place: wording::line(&passage.place),
            element: passage.element.clone(),
            lines,
        }
    }
}
