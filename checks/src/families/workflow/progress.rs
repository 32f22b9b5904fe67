//! The entries of one track, and how each of them moved it.

use super::Track;
use crate::model::{Entry, History};

/// An entry that records a step of one track.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct TrackEntry<'a> {
    /// Its index in `History::entries`.
    pub index: usize,
    /// The entry.
    pub entry: &'a Entry,
    /// The step that it records.
    pub step: &'a str,
    /// The step at which the track stood before.
    pub from: Option<&'a str>,
    /// Whether it records the track's last step.
    pub is_approval: bool,
    /// Whether it moves the track back.
    pub is_send_back: bool,
}

impl Track {
    /// The entries that record a step of this track, oldest first.
    ///
    /// Where the step is a single value, they are only a record of it, which may have gaps.
    pub fn entries<'a>(&'a self, history: &'a History) -> impl Iterator<Item = TrackEntry<'a>> {
        let mut position = self.initial;
        let numbered = history.entries.iter().enumerate();
        let own = numbered.filter(|(_, entry)| entry.counts_for(&self.name));
        own.filter_map(move |(index, entry)| {
            let to = self.named_position(entry)?;
            let from = position.replace(to);
            Some(TrackEntry {
                index,
                entry,
                step: &self.steps[to],
                from: from.map(|from| self.steps[from].as_str()),
                is_approval: to + 1 == self.steps.len(),
                is_send_back: Some(to) < from,
            })
        })
    }

    /// The number of the step to which `entry` moves this track. No entry moves a single value.
    pub fn position_after(&self, entry: &Entry) -> Option<usize> {
        if self.attribute().is_none() || !entry.counts_for(&self.name) {
            return None;
        }
        self.named_position(entry)
    }

    /// The number of the step that `entry` names, whichever tracks it is meant for.
    pub(super) fn named_position(&self, entry: &Entry) -> Option<usize> {
        let steps = entry.steps.iter();
        steps
            .filter(|(name, _)| self.attribute().is_none_or(|own| own == name))
            .find_map(|(_, step)| self.position(step))
    }

    /// The latest entries, as far back as they record `step` and no other. The first one reached it.
    pub(super) fn stay_at<'a>(&'a self, step: &str, history: &'a History) -> Vec<TrackEntry<'a>> {
        let mut entries = Vec::from_iter(self.entries(history));
        let other = entries.iter().rposition(|entry| entry.step != step);
        entries.split_off(other.map_or(0, |index| index + 1))
    }
}
