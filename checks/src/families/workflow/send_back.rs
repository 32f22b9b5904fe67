//! Who must act after a track was sent back.

use corpus_xml::Node;

use super::{Track, TrackEntry, entry_text};
use crate::model::{History, SendBack};

/// A track's move to another step, by an entry or by a commit.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Passage<'a> {
    /// The step before, if there was one.
    pub from: Option<&'a str>,
    /// The step after.
    pub to: &'a str,
    /// Who made the move.
    pub who: &'a [String],
}

impl<'a> Passage<'a> {
    /// A move that `who` made.
    pub fn new(from: Option<&'a str>, to: &'a str, who: &'a [String]) -> Self {
        Self { from, to, who }
    }
}

impl Track {
    /// Whether `to` comes before `from`. A value that is no step comes neither before nor after.
    pub fn is_move_back(&self, from: Option<&str>, to: &str) -> bool {
        let from = from.and_then(|from| self.position(from));
        self.position(to).is_some_and(|to| Some(to) < from)
    }

    /// Whether the move gives the work back to its editor. A move back to a review asks for a new one.
    pub fn is_return(&self, from: Option<&str>, to: &str) -> bool {
        self.is_move_back(from, to) && !self.review.iter().any(|review| review == to)
    }

    /// Who had submitted the work that went back to `step`. `earlier` are the moves before, latest first.
    ///
    /// That is who first asked for a review since the track was last at `step`. If nobody did, it is
    /// who last moved the work on. To approve it or to send it back is a reviewer's act, and never counts.
    pub fn submitter<'a>(&self, step: &str, earlier: &[Passage<'a>]) -> &'a [String] {
        let is_editors = |passage: &&Passage<'a>| {
            !passage.who.is_empty()
                && !self.is_move_back(passage.from, passage.to)
                && self.steps.last().is_some_and(|last| last != passage.to)
        };
        let round = earlier
            .iter()
            .take_while(|passage| self.position(passage.to) > self.position(step));
        let requests = round
            .filter(is_editors)
            .filter(|passage| self.review.iter().any(|review| review == passage.to));
        let passage = requests.last().or_else(|| earlier.iter().find(is_editors));
        passage.map_or(&[], |passage| passage.who)
    }

    /// What is known of `arrival`, if it moved this track back. `elements` are those of the entries.
    pub(super) fn send_back(
        &self,
        arrival: &TrackEntry<'_>,
        history: &History,
        elements: &[Node<'_>],
    ) -> Option<Box<SendBack>> {
        if !self.is_return(arrival.from, arrival.step) {
            return None;
        }
        let before = self.entries(history).filter(|it| it.index < arrival.index);
        let mut earlier =
            Vec::from_iter(before.map(|it| Passage::new(it.from, it.step, &it.entry.who)));
        // An entry that repeats a step moves nothing.
        earlier.dedup_by_key(|passage| passage.to);
        earlier.reverse();
        Some(Box::new(SendBack {
            from: arrival.from?.to_owned(),
            when: arrival.entry.date().map(str::to_owned),
            by: arrival.entry.who.clone(),
            editors: self.submitter(arrival.step, &earlier).to_vec(),
            reason: entry_text(elements[arrival.index]),
        }))
    }
}
