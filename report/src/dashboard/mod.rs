//! The pages of the dashboard. Each is one JSON value, which is the API, and a template that shows it.

mod document;
mod handbooks;
mod list;
mod site;

use std::sync::Arc;

use corpus_analysis::age::local_time;
use corpus_analysis::counts::Totals;
pub use corpus_analysis::dashboard::Query;
use corpus_analysis::dashboard::{OverviewCache, PushList, search};
use corpus_analysis::timeline::TimelineMemory;
use corpus_checks::{Evaluation, Status};
use corpus_repository::{Corpus, Revision};
use corpus_snapshot::StoreError;
use jiff::{Timestamp, ZonedDateTime};
use serde_json::{Value, json};

use self::handbooks::HandbookCache;
pub use self::handbooks::{HandbookError, StoredHandbook};
pub use self::site::{Site, SiteOptions};
pub(crate) use self::site::{page_of, page_of_causes, page_of_handbook};
use crate::status::{Filter, FilterError, Format, Source, StatusReport};
use crate::templates::render;

/// The style sheet that every page links to as `style.css`.
pub const STYLE: &str = include_str!("../../templates/dashboard/style.css");
/// The picture that every page links to as `icon.svg`.
pub const ICON: &str = include_str!("../../templates/dashboard/icon.svg");

/// The latest scan of one repository.
pub struct Scan<'a> {
    /// What the repository is called.
    pub name: &'a str,
    /// The corpus that was scanned.
    pub corpus: &'a Corpus,
    /// The files that were scanned.
    pub revision: Revision,
    /// What was found.
    pub evaluation: &'a Arc<Evaluation>,
    /// Where the documents stand.
    pub status: &'a Status,
    /// When that was found.
    pub checked_at: Timestamp,
    /// Sentences for the administrator.
    pub notices: &'a [String],
}

/// What can be seen of one repository.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// Progress, its trend and what needs attention.
    Overview,
    /// A part of the list of documents.
    Documents,
    /// One document with its findings and timeline.
    Document,
    /// A part of the push journal.
    Pushes,
    /// The causes of errors, warnings and other findings.
    Causes,
    /// The grammars that have a handbook.
    Handbooks,
}

/// Why there is no page.
#[derive(Debug, thiserror::Error)]
pub enum PageError {
    /// The query is not valid.
    #[error(transparent)]
    Query(#[from] FilterError),
    /// The query names a document that is not there.
    #[error("there is no document {0}; it may have been renamed or removed")]
    NoDocument(String),
    /// The repository or the journal cannot be read.
    #[error(transparent)]
    Store(#[from] StoreError),
}

/// The content of a page, for people or for scripts.
pub struct Page {
    template: &'static str,
    content: Value,
    /// The relative URL of the repository's overview, unless the page is next to that.
    home: String,
    /// How many handbooks the repository has.
    handbooks: usize,
}

/// Makes pages, and remembers of each repository what is slow to work out.
#[derive(Default)]
pub struct Dashboard {
    overviews: OverviewCache,
    timelines: TimelineMemory,
    handbooks: HandbookCache,
}

impl Scan<'_> {
    /// All documents, as `corpus status --format json` writes them.
    pub fn status_json(&self) -> Vec<u8> {
        let (revision, mut json) = (self.commit(), Vec::new());
        let report = StatusReport {
            revision: revision.as_deref(),
            source: Source::Daemon,
            status: self.status,
            notices: self.notices,
            now: Timestamp::now(),
        };
        // Writing to memory does not fail.
        let _ = report.write(&Filter::default(), Format::Json, &mut json);
        json
    }

    fn commit(&self) -> Option<String> {
        if let Revision::Commit(commit) = self.revision {
            Some(commit.to_string())
        } else {
            None
        }
    }

    fn description(&self, now: &ZonedDateTime) -> Value {
        let checked_at = local_time(self.checked_at, now.time_zone());
        json!({ "name": self.name, "revision": self.commit(), "checked_at": checked_at, "notices": self.notices })
    }
}

impl Dashboard {
    /// One view of a repository. This may read git history, and so may take a while.
    pub fn page(&self, scan: &Scan<'_>, view: View, query: &Query) -> Result<Page, PageError> {
        let now = ZonedDateTime::now();
        let query = &query.clone().with_known_order(scan.status);
        let catalogue = || {
            self.overviews
                .catalogue(scan.name, scan.evaluation, scan.status)
        };
        let shelf = self.handbooks.shelf(scan);
        let mut page = match view {
            View::Overview => {
                let overview = self.overviews.overview(
                    scan.name,
                    scan.corpus,
                    scan.revision,
                    scan.evaluation,
                    scan.status,
                    &now,
                )?;
                Page::new("dashboard/overview.html", json!(overview))
            }
            View::Documents => {
                let (catalogue, now) = (query.names_findings().then(catalogue), now.timestamp());
                let found = search(scan.status, catalogue.as_deref(), query, now)?;
                let mut content = list::documents(&found, scan.status, query, now);
                content["cause"] = json!(catalogue.as_ref().and_then(|all| all.cause(query)));
                Page::new("dashboard/documents.html", content)
            }
            View::Causes => Page::new(
                "dashboard/causes.html",
                list::causes(&catalogue().list(query), query),
            ),
            View::Document => Page::new(
                "dashboard/document.html",
                document::document(
                    scan,
                    &shelf,
                    query.path().unwrap_or_default(),
                    &self.timelines,
                )?,
            ),
            View::Handbooks => Page::new(
                "dashboard/handbooks.html",
                json!({ "handbooks": shelf.books }),
            ),
            View::Pushes => {
                let found = PushList::read(scan.corpus, query, now.time_zone())?;
                Page::new("dashboard/pushes.html", list::pushes(&found, query))
            }
        };
        page.handbooks = shelf.books.len();
        page.content["repository"] = scan.description(&now);
        if !query.ignored().is_empty() {
            page.content["ignored"] = query.ignored().into();
        }
        Ok(page)
    }
}

impl Page {
    fn new(template: &'static str, mut content: Value) -> Self {
        content["version"] = crate::json::VERSION.into();
        Self {
            template,
            content,
            home: String::new(),
            handbooks: 0,
        }
    }

    /// The repositories of a daemon, each of which has its pages under `r/NAME/`.
    pub fn repositories(scans: &[Scan<'_>]) -> Self {
        let now = ZonedDateTime::now();
        let each = scans.iter().map(|scan| {
            let mut description = scan.description(&now);
            description["summary"] = json!(Totals::of(
                &scan.status.workflows,
                &Vec::from_iter(&scan.status.documents)
            ));
            description
        });
        Self::new(
            "dashboard/repositories.html",
            json!({ "repositories": Vec::from_iter(each) }),
        )
    }

    /// Says why a request got no other page.
    pub fn refusal(message: &str) -> Self {
        Self::new("dashboard/refusal.html", json!({ "error": message }))
    }

    /// A refusal that links to the pages of `scan`. `home` is the relative URL of its overview, and ends in `/`.
    pub fn refusal_within(scan: &Scan<'_>, home: &str, message: &str) -> Self {
        let mut page = Self::refusal(message);
        page.content["repository"] = scan.description(&ZonedDateTime::now());
        page.home = home.to_owned();
        page
    }

    /// `top` is the relative URL of the daemon's first page, such as `./` or `../../`.
    /// With `has_siblings`, the page links there as the list of repositories.
    pub fn html(mut self, top: &str, has_siblings: bool) -> String {
        self.content["top"] = top.into();
        let home = &self.home;
        self.content["pages"] = json!({
            "overview": if home.is_empty() { "./" } else { home },
            "list": format!("{home}documents"),
            "causes": format!("{home}causes"),
            "pushes": format!("{home}pushes"),
            "handbook": (self.handbooks == 1).then(|| format!("{home}handbook")),
            "handbooks": (self.handbooks > 1).then(|| format!("{home}handbooks")),
        });
        self.content["has_siblings"] = has_siblings.into();
        render(self.template, &self.content)
    }

    /// The same content for scripts.
    pub fn json(&self) -> String {
        format!("{:#}\n", self.content)
    }
}
