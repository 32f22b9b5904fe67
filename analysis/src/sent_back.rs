//! Work that a reviewer has sent back, and that has not moved on since.

use std::cmp::Reverse;

use corpus_checks::DocumentStatus;
use corpus_checks::workflow::{SendBack, last_second_of};
use serde::Serialize;

use crate::filter::{is_same_person, names_person};

/// One act of sending a document back. It may have moved several tracks.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Returned<'a> {
    #[serde(skip)]
    pub document: &'a DocumentStatus,
    pub tracks: Vec<&'a str>,
    /// The steps that they left.
    pub from: Vec<&'a str>,
    /// The step at which they stand.
    pub to: &'a str,
    pub when: Option<&'a str>,
    /// The reviewer.
    pub by: &'a [String],
    /// Who must act. Empty if that is not known.
    pub editors: Vec<&'a str>,
    pub reason: Option<&'a str>,
}

impl<'a> Returned<'a> {
    /// Those of one document, in the order of its tracks.
    pub fn of(document: &'a DocumentStatus) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for state in &document.tracks {
            let (Some(to), Some(sent_back)) = (state.step.as_deref(), &state.sent_back) else {
                continue;
            };
            let known = all
                .iter()
                .position(|it| it.to == to && it.is_same_act(sent_back));
            let index = known.unwrap_or(all.len());
            if known.is_none() {
                all.push(Self {
                    document,
                    tracks: Vec::new(),
                    from: Vec::new(),
                    to,
                    when: sent_back.when.as_deref(),
                    by: &sent_back.by,
                    editors: Vec::new(),
                    reason: sent_back.reason.as_deref(),
                });
            }
            let returned = &mut all[index];
            returned.tracks.push(&state.name);
            add_new(&mut returned.from, &sent_back.from);
            for editor in &sent_back.editors {
                add_new(&mut returned.editors, editor);
            }
        }
        all
    }

    /// Those of all `documents`, the latest first.
    pub fn all(documents: &[&'a DocumentStatus]) -> Vec<Self> {
        let mut all = Vec::from_iter(documents.iter().flat_map(|document| Self::of(document)));
        all.sort_by_cached_key(|returned| Reverse(returned.when.and_then(last_second_of)));
        all
    }

    /// Whether `who` must act. If no editor is known, that is everyone in the entries but the reviewer.
    pub fn is_for(&self, who: &str) -> bool {
        if self.editors.is_empty() {
            let is_reviewer = self.by.iter().any(|name| is_same_person(who, name));
            return !is_reviewer && names_person(self.document, who);
        }
        self.editors.iter().any(|name| is_same_person(who, name))
    }

    fn is_same_act(&self, other: &SendBack) -> bool {
        (self.when, self.by, self.reason)
            == (other.when.as_deref(), &other.by, other.reason.as_deref())
    }
}

fn add_new<'a>(list: &mut Vec<&'a str>, item: &'a str) {
    if !list.contains(&item) {
        list.push(item);
    }
}
