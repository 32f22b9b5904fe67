//! What a URL of the dashboard asks for.

use corpus_state::Outcome;
use serde::{Deserialize, Serialize};

/// The parameters of a URL. Each view reads those that concern it.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Query {
    /// Words that path, title and identifier must have between them.
    pub(super) search: Option<String>,
    pub(super) collection: Option<String>,
    pub(super) workflow: Option<String>,
    pub(super) track: Option<String>,
    pub(super) state: Option<String>,
    pub(super) who: Option<String>,
    pub(super) show: Option<Condition>,
    /// In days.
    pub(super) stale: Option<u32>,
    /// The code of an error.
    pub(super) code: Option<String>,
    /// The `id` of a cause on the overview.
    pub(super) cause: Option<String>,
    /// `path`, `title`, `changed`, `condition` or `track:NAME`; after a `-`, in reverse.
    pub(super) sort: Option<String>,
    pub(super) page: Option<usize>,
    pub(super) per_page: Option<usize>,
    pub(super) path: Option<String>,
    pub(super) verdict: Option<Outcome>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Condition {
    Ready,
    Waiting,
    Failing,
    Unchecked,
    Warnings,
}

impl Condition {
    pub const ALL: [Self; 5] = [
        Self::Ready,
        Self::Waiting,
        Self::Failing,
        Self::Unchecked,
        Self::Warnings,
    ];
}

impl Query {
    /// Asks for the latest `count` pushes with this verdict, or with any.
    pub fn latest_pushes(verdict: Option<Outcome>, count: usize) -> Self {
        Self {
            verdict,
            per_page: Some(count),
            ..Self::default()
        }
    }

    /// The document that is asked for.
    pub fn path(&self) -> Option<&str> {
        self.path.as_deref()
    }
}

/// The part of a long list that one page shows.
#[derive(Serialize)]
pub struct Paging {
    /// Counted from 1.
    page: usize,
    pages: usize,
    per_page: usize,
    total: usize,
}

impl Paging {
    pub(super) const USUAL: usize = 50;
    pub(super) const MOST: usize = 1000;

    pub(super) fn new(query: &Query, total: usize) -> Self {
        let per_page = query.per_page.unwrap_or(Self::USUAL).clamp(1, Self::MOST);
        Self {
            page: query.page.unwrap_or(1).max(1),
            pages: total.div_ceil(per_page).max(1),
            per_page,
            total,
        }
    }

    pub(super) fn of<I: Iterator>(&self, all: I) -> impl Iterator<Item = I::Item> + use<I> {
        all.skip((self.page - 1).saturating_mul(self.per_page))
            .take(self.per_page)
    }
}
