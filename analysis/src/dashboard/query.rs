//! What a URL of the dashboard asks for.

use corpus_checks::Status;
use corpus_finding::Severity;
use corpus_state::Outcome;
use serde::{Deserialize, Serialize};

use super::order::orders;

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
    /// The code of a finding.
    pub(super) code: Option<String>,
    /// That of a finding. For the documents with a `code`, the default is an error.
    pub(super) severity: Option<Severity>,
    /// The `id` of a cause.
    pub(super) cause: Option<String>,
    /// `path`, `title`, `changed`, `condition`, `waiting` or `track:NAME`; after a `-`, in reverse.
    pub(super) sort: Option<String>,
    pub(super) page: Option<usize>,
    pub(super) per_page: Option<usize>,
    pub(super) path: Option<String>,
    pub(super) verdict: Option<Outcome>,
    /// A person gets the nearest page that there is, where a script gets an error or nothing.
    #[serde(skip)]
    pub(super) is_from_person: bool,
    /// The parts of a person's address that are not valid.
    #[serde(skip)]
    pub(super) ignored: Vec<String>,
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

    /// Asks for a page of the causes that have this code and severity.
    pub fn causes_of(code: &str, severity: Severity, page: usize, per_page: usize) -> Self {
        Self {
            code: Some(code.to_owned()),
            severity: Some(severity),
            page: Some(page),
            per_page: Some(per_page),
            ..Self::default()
        }
    }

    /// Whether some view has a parameter of this name.
    pub fn has_parameter(name: &str) -> bool {
        serde_json::json!(Self::default()).get(name).is_some()
    }

    /// The same query for a page that a person reads. `ignored` is what was left out of it, as `name=value`.
    #[must_use]
    pub fn for_person(self, ignored: Vec<String>) -> Self {
        Self {
            is_from_person: true,
            ignored,
            ..self
        }
    }

    /// For a person, the query without an order that `status` does not have.
    #[must_use]
    pub fn with_known_order(mut self, status: &Status) -> Self {
        let is_unknown = |sort: &mut String| {
            let key = sort.strip_prefix('-').unwrap_or(sort);
            !orders(status).iter().any(|order| order == key)
        };
        if self.is_from_person
            && let Some(sort) = self.sort.take_if(is_unknown)
        {
            self.ignored.push(format!("sort={sort}"));
        }
        self
    }

    /// The parts of a person's address that are not valid, as `name=value`.
    pub fn ignored(&self) -> &[String] {
        &self.ignored
    }

    /// Whether it asks for documents by their findings.
    pub fn names_findings(&self) -> bool {
        self.code.is_some() || self.severity.is_some() || self.cause.is_some()
    }

    /// The order of the list. A person who asks for the review queue sees the longest wait first.
    pub fn order(&self) -> &str {
        match &self.sort {
            Some(sort) => sort,
            None if self.is_from_person && self.show == Some(Condition::Waiting) => "waiting",
            None => "path",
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
    /// Whether this is the last page in place of a later one.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    is_replacement: bool,
}

impl Paging {
    pub(super) const USUAL: usize = 50;
    pub(super) const MOST: usize = 1000;

    pub(super) fn new(query: &Query, total: usize) -> Self {
        let per_page = query.per_page.unwrap_or(Self::USUAL).clamp(1, Self::MOST);
        let (wanted, pages) = (query.page.unwrap_or(1), total.div_ceil(per_page).max(1));
        let is_replacement = query.is_from_person && wanted > pages;
        Self {
            page: if is_replacement { pages } else { wanted.max(1) },
            pages,
            is_replacement,
            per_page,
            total,
        }
    }

    pub(super) fn of<I: Iterator>(&self, all: I) -> impl Iterator<Item = I::Item> + use<I> {
        all.skip((self.page - 1).saturating_mul(self.per_page))
            .take(self.per_page)
    }
}
