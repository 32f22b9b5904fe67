//! The order of steps, and the tracks that they fall into.

use std::collections::{HashMap, HashSet};

use super::words::{Meaning, meaning, words};
use crate::share::Share;

/// Two steps are on separate tracks if their rarer order has this share, in percent.
const CONCURRENT: usize = 10;

/// For two steps, how often the first was reached before the second.
#[derive(Default)]
pub struct Precedence<'a>(HashMap<(&'a str, &'a str), usize>);

impl<'a> Precedence<'a> {
    /// Learns from one history, oldest first. Work that is sent back repeats steps, so only first times count.
    pub fn add(&mut self, history: &[&'a str]) {
        let mut seen = HashSet::new();
        let firsts: Vec<&str> = history
            .iter()
            .copied()
            .filter(|step| seen.insert(*step))
            .collect();
        for (index, earlier) in firsts.iter().enumerate() {
            firsts[index + 1..]
                .iter()
                .for_each(|later| *self.0.entry((earlier, later)).or_default() += 1);
        }
    }

    fn count(&self, earlier: &str, later: &str) -> usize {
        self.0.get(&(earlier, later)).copied().unwrap_or(0)
    }

    /// The pairs that were seen in the order of `steps`.
    pub fn agreement(&self, steps: &[&str]) -> Share {
        let pairs = steps.iter().enumerate().flat_map(|(index, earlier)| {
            steps[index + 1..]
                .iter()
                .map(move |later| (*earlier, *later))
        });
        pairs.fold(Share::default(), |sum, (earlier, later)| {
            sum + self.order_of(earlier, later)
        })
    }

    fn order_of(&self, earlier: &str, later: &str) -> Share {
        let count = self.count(earlier, later);
        Share {
            count,
            total: count + self.count(later, earlier),
        }
    }

    /// `steps` in the order that was seen most, and otherwise in that of their meanings.
    pub fn sorted(&self, mut steps: Vec<&'a str>) -> Vec<&'a str> {
        steps.sort_by_cached_key(|step| {
            (meaning(step), step.matches(char::is_numeric).count(), *step)
        });
        let retired = steps
            .iter()
            .take_while(|step| meaning(step) == Meaning::Retired)
            .count();
        let mut remaining = steps.split_off(retired);
        let objections = |step: &str, others: &[&str]| -> usize {
            others
                .iter()
                .map(|other| {
                    self.count(other, step)
                        .saturating_sub(self.count(step, other))
                })
                .sum()
        };
        while let Some(next) =
            (0..remaining.len()).min_by_key(|&index| objections(remaining[index], &remaining))
        {
            steps.push(remaining.remove(next));
        }
        steps
    }

    /// Divides ordered `steps` into tracks, so that steps which come in either order are apart.
    pub fn tracks(&self, steps: &[&'a str]) -> Vec<Vec<&'a str>> {
        let mut tracks: Vec<Vec<&str>> = Vec::new();
        for &step in steps {
            let is_concurrent = |other: &&str| {
                meaning(other) != Meaning::Retired
                    && self.order_of(step, other).at_least(CONCURRENT)
            };
            let open = tracks
                .iter_mut()
                .filter(|track| !track.iter().any(is_concurrent));
            // "readyForPublicationMeta" continues the track that has "readyForQMMeta".
            let is_akin = |track: &[&str]| {
                track
                    .iter()
                    .any(|other| words(other).last() == words(step).last())
            };
            match open.min_by_key(|track| !is_akin(track)) {
                Some(track) => track.push(step),
                None => tracks.push(vec![step]),
            }
        }
        tracks
    }
}
