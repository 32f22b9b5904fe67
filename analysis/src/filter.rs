//! Chooses documents by where they stand.

use std::collections::BTreeSet;

use corpus_checks::{DocumentStatus, Status};
use jiff::Timestamp;

use crate::age::days_since;
use crate::counts::{READY, in_review};

/// The state of a track that has no entry yet, unless a step has this name.
const NO_ENTRY: &str = "none";
/// What `state` may be besides a step.
pub(crate) const OTHER_STATES: [&str; 2] = [NO_ENTRY, READY];
const MOST_OFFERED: usize = 20;

/// Conditions that a document must all meet. The default lets every document pass.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Filter {
    /// The name of a collection.
    pub collection: Option<String>,
    /// A step at which a track stands; or `none`, or `readyForPublication`.
    pub state: Option<String>,
    /// The only track that counts.
    pub track: Option<String>,
    /// Someone whom an entry names, with or without `#` or the URL before it.
    pub who: Option<String>,
    /// Ready for publication.
    pub ready: bool,
    /// Has errors, or could not be checked.
    pub failing: bool,
    /// Could not be checked in full.
    pub unchecked: bool,
    /// Waits for review.
    pub waiting: bool,
    /// Is not ready, and has no entry from this many past days.
    pub stale_days: Option<i64>,
}

/// A filter names something that the corpus does not have.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct FilterError(pub(crate) String);

impl Filter {
    /// Refuses a misspelt name, which would otherwise look like an empty result.
    pub fn check(&self, status: &Status) -> Result<(), FilterError> {
        if let Some(collection) = &self.collection {
            let known = status
                .documents
                .iter()
                .filter_map(|document| document.collection.as_deref());
            require(
                "no document is in a collection",
                collection,
                known.collect(),
            )?;
        }
        if let Some(track) = &self.track {
            let declared = status
                .workflows
                .iter()
                .flat_map(|workflow| &workflow.tracks)
                .map(|track| track.name.as_str());
            let found = status
                .documents
                .iter()
                .flat_map(|document| &document.tracks)
                .map(|state| state.name.as_str());
            require("there is no track", track, declared.chain(found).collect())?;
        }
        if let Some(state) = self
            .state
            .as_ref()
            .filter(|state| !OTHER_STATES.contains(&state.as_str()))
        {
            let complaint = self
                .track
                .as_ref()
                .map_or("there is no step".to_owned(), |track| {
                    format!("the track `{track}` has no step")
                });
            require(&complaint, state, self.known_steps(status))?;
        }
        Ok(())
    }

    fn counts_track(&self, name: &str) -> bool {
        self.track.as_ref().is_none_or(|track| track == name)
    }

    pub(crate) fn known_steps<'a>(&self, status: &'a Status) -> BTreeSet<&'a str> {
        let tracks = status
            .workflows
            .iter()
            .flat_map(|workflow| &workflow.tracks);
        let declared = tracks
            .filter(|track| self.counts_track(&track.name))
            .flat_map(|track| &track.steps);
        let states = status
            .documents
            .iter()
            .flat_map(|document| &document.tracks);
        let found = states
            .filter(|state| self.counts_track(&state.name))
            .filter_map(|state| state.step.as_ref());
        let mut known = BTreeSet::new();
        known.extend(declared.chain(found).map(String::as_str));
        known
    }

    /// The documents that pass, sorted by path.
    pub fn apply<'a>(
        &self,
        status: &'a Status,
        now: Timestamp,
    ) -> impl Iterator<Item = &'a DocumentStatus> {
        let passes = self.test(status, now);
        status
            .documents
            .iter()
            .filter(move |document| passes(document))
    }

    /// Tells whether a document of `status` passes.
    pub(crate) fn test(&self, status: &Status, now: Timestamp) -> impl Fn(&DocumentStatus) -> bool {
        let is_step = self.state.as_deref().is_some_and(|state| {
            !OTHER_STATES.contains(&state) || self.known_steps(status).contains(state)
        });
        move |document| {
            (self.collection.is_none() || self.collection == document.collection)
                && self.stands_as_wanted(document, is_step)
                && self
                    .who
                    .as_ref()
                    .is_none_or(|who| names_person(document, who))
                && (!self.ready || document.ready)
                && (!self.failing || document.errors > 0 || document.unchecked)
                && (!self.unchecked || document.unchecked)
                && (!self.waiting
                    || in_review(&status.workflows, document)
                        .any(|state| self.counts_track(&state.name)))
                && self
                    .stale_days
                    .is_none_or(|days| idle_days(document, now) >= Some(days))
        }
    }

    /// `is_step` tells a real step from the two words that stand for other states.
    fn stands_as_wanted(&self, document: &DocumentStatus, is_step: bool) -> bool {
        let mut tracks = document
            .tracks
            .iter()
            .filter(|state| self.counts_track(&state.name));
        match self.state.as_deref() {
            None => self.track.is_none() || tracks.next().is_some(),
            Some(READY) if !is_step => document.ready && tracks.next().is_some(),
            Some(NO_ENTRY) if !is_step => {
                document.tracks.is_empty() || tracks.any(|state| state.step.is_none())
            }
            wanted => tracks.any(|state| state.step.as_deref() == wanted),
        }
    }
}

/// Refuses a name that is not among the `known`, and offers the nearest.
fn require(complaint: &str, written: &str, known: BTreeSet<&str>) -> Result<(), FilterError> {
    match advice_if_unknown(written, known) {
        Some(advice) => Err(FilterError(format!("{complaint} `{written}`; {advice}"))),
        None => Ok(()),
    }
}

/// What to write instead, unless `written` is among the `known` names.
pub(crate) fn advice_if_unknown(written: &str, known: BTreeSet<&str>) -> Option<String> {
    if known.contains(written) {
        return None;
    }
    let offer = match corpus_xml::nearest(written, known.iter().copied()) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None if known.is_empty() => "this corpus has none".to_owned(),
        None => {
            let more = if known.len() > MOST_OFFERED {
                ", …"
            } else {
                ""
            };
            format!(
                "use one of `{}`{more}",
                Vec::from_iter(known.into_iter().take(MOST_OFFERED)).join("`, `")
            )
        }
    };
    Some(offer)
}

/// For how many days an unfinished document has had no entry. Without a date, that is for ever.
pub(crate) fn idle_days(document: &DocumentStatus, now: Timestamp) -> Option<i64> {
    let age = document
        .last_change
        .as_ref()
        .and_then(|change| days_since(change.when.as_deref()?, now));
    (!document.ready).then(|| age.unwrap_or(i64::MAX))
}

/// Where a pointer to a person leads, and the name at its end.
pub(crate) fn place_and_name(pointer: &str) -> (&str, &str) {
    let pointer = pointer.trim_end_matches('/');
    pointer
        .rsplit_once(['#', '/', ':'])
        .unwrap_or(("", pointer))
}

/// Whether one of the document's entries names `who`.
pub(crate) fn names_person(document: &DocumentStatus, who: &str) -> bool {
    let mut pointers = document.contributors.iter();
    pointers.any(|pointer| is_same_person(who, pointer))
}

/// A bare name matches the end of any pointer. Two full pointers must be the same.
pub(crate) fn is_same_person(wanted: &str, pointer: &str) -> bool {
    let (wanted, found) = (place_and_name(wanted), place_and_name(pointer));
    wanted.1 == found.1 && (wanted.0.is_empty() || found.0.is_empty() || wanted.0 == found.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_person_is_found_however_the_pointer_is_written() {
        for pointer in [
            "ada",
            "#ada",
            "https://example.org/editors.xml#ada",
            "https://example.org/people/ada/",
            "staff:ada",
        ] {
            assert!(
                is_same_person("ada", pointer)
                    && is_same_person("#ada", pointer)
                    && is_same_person(pointer, pointer),
                "{pointer}"
            );
            assert!(!is_same_person("da", pointer), "{pointer}");
        }
        assert!(!is_same_person(
            "https://example.org/a#ada",
            "https://example.org/b#ada"
        ));
    }
}
