//! The dashboard as static files, for a host that runs no program.

mod causes;
mod documents;
mod handbooks;
mod list;
mod names;
mod privacy;

use corpus_analysis::dashboard::{OverviewCache, PushList, Query};
use corpus_analysis::qa::Links;
use corpus_analysis::timeline::gap_in_words;
use corpus_checks::Checker;
use corpus_snapshot::StoreError;
use corpus_state::Outcome;
use jiff::ZonedDateTime;
use serde_json::{Value, json};

use self::documents::DocumentPages;
pub(crate) use self::names::{page_of, page_of_causes, page_of_handbook};
use self::privacy::without_mail_addresses;
use super::{ICON, PageError, STYLE, Scan};
use crate::templates::{policy_hash, render};
use crate::text::counted;

const NOT_FOUND_SCRIPT: &str = include_str!("../../../templates/dashboard/not-found.js");
const MEGABYTE: usize = 1_000_000;
/// GitLab accepts 100 MB unless it is told otherwise, and an archive adds to the size of each file.
const USUAL_SIZE: usize = 75 * MEGABYTE;
/// A larger corpus gets more room, or its pages would show nothing.
const USUAL_DOCUMENTS: usize = 11_000;
/// The causes may take one in this many of a site's bytes.
const SHARE_OF_CAUSES: usize = 4;
const MOST_PUSHES: usize = 200;
const VERDICTS: [Outcome; 5] = [
    Outcome::Accepted,
    Outcome::Refused,
    Outcome::Overridden,
    Outcome::Advised,
    Outcome::Failed,
];

/// What may be chosen about a site.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SiteOptions {
    /// A template for links to source lines, as in the QA report.
    pub link: Option<String>,
    /// Whether to publish the push journal.
    pub pushes: bool,
    /// The bytes that all files together may have. Long pages of documents are cut to fit.
    pub max_size: Option<usize>,
}

/// The files of a site.
#[non_exhaustive]
pub struct Site {
    /// Each path in the site with its text. The paths are safe on every system and host.
    pub files: Vec<(String, String)>,
    /// Sentences on what the site lacks.
    pub notices: Vec<String>,
}

/// What all pages of a site have in common.
struct Frame {
    repository: Value,
    site: Value,
    has_pushes: bool,
    /// The paths of the handbooks.
    handbooks: Vec<String>,
}

impl Frame {
    /// Fills `template` for the file at `path`.
    fn file(&self, path: &str, template: &str, mut content: Value) -> (String, String) {
        let top = "../".repeat(path.matches('/').count());
        content["pages"] = json!({
            "overview": format!("{top}{}", names::OVERVIEW),
            "list": format!("{top}{}", names::LIST),
            "causes": format!("{top}{}", names::CAUSES),
            "pushes": self.has_pushes.then(|| format!("{top}{}", names::PUSHES)),
            "handbook": (self.handbooks.len() == 1).then(|| format!("{top}{}", self.handbooks[0])),
            "handbooks": (self.handbooks.len() > 1).then(|| format!("{top}{}", names::HANDBOOKS)),
        });
        content["top"] = top.into();
        content["repository"] = self.repository.clone();
        content["site"] = self.site.clone();
        let html = without_mail_addresses(render(template, &content));
        (path.to_owned(), html)
    }
}

impl Site {
    /// The site of `scan`, which `checker` has made. The scan's notices are private, and are left out.
    pub fn build(
        scan: &Scan<'_>,
        checker: &Checker,
        options: &SiteOptions,
    ) -> Result<Self, PageError> {
        let (now, corpus) = (ZonedDateTime::now(), scan.corpus);
        let commit = corpus_analysis::tip(corpus, scan.revision)?.map(|tip| tip.to_string());
        let links = Links::new(options.link.as_deref(), commit.as_deref(), corpus.prefix())?;
        let count = scan.status.documents.len();
        let usual_size = USUAL_SIZE.max(USUAL_SIZE / USUAL_DOCUMENTS * count);
        let max_size = options.max_size.unwrap_or(usual_size);
        let limit = max_size.div_ceil(MEGABYTE);

        let (handbooks, shelf) = handbooks::write(scan, checker, max_size);
        let documents = DocumentPages::read(scan, checker, &links, &shelf)?;
        let gap = documents.gap.map(gap_in_words);
        let mut notices = Vec::from_iter(gap.map(|gap| {
            format!("the timelines are not complete. {gap} In a CI job, set `fetch-depth: 0` (GitHub) or `GIT_DEPTH: 0` (GitLab), and no filter.")
        }));
        notices.extend(handbooks.notices);

        let mut pushes = Vec::new();
        if options.pushes {
            pushes = push_pages(scan, &now)?;
            if pushes.is_empty() {
                let notice = "there is no page of pushes, because the gate has recorded none in this repository";
                notices.push(notice.to_owned());
            }
        }
        let mut frame = Frame {
            repository: scan.description(&now),
            site: json!({ "commit": commit, "zone": now.strftime("%Z").to_string(), "gap": gap }),
            has_pushes: !pushes.is_empty(),
            handbooks: handbooks
                .files
                .iter()
                .map(|(path, _)| path.clone())
                .collect(),
        };
        frame.repository["notices"] = json!([]);

        let cache = OverviewCache::default();
        let catalogue = cache.catalogue(scan.name, scan.evaluation, scan.status);
        let most_causes = causes::most_that_fit(&catalogue, max_size / SHARE_OF_CAUSES);
        let codes = catalogue.codes.iter();
        let rare = codes.map(|code| code.causes.len().saturating_sub(most_causes));
        let rare: usize = rare.sum();
        if rare > 0 {
            notices.push(format!(
                "to keep the site within {limit} MB, the list of causes leaves out {}; its pages say so, and --max-size allows more",
                counted(rare, "rare cause")
            ));
        }

        let overview = cache.overview(
            scan.name,
            corpus,
            scan.revision,
            scan.evaluation,
            scan.status,
            &now,
        )?;
        let mut files = vec![
            // Otherwise GitHub runs Jekyll on a site that it takes from a branch.
            (".nojekyll".to_owned(), String::new()),
            ("style.css".to_owned(), STYLE.to_owned()),
            ("icon.svg".to_owned(), ICON.to_owned()),
            frame.file(names::OVERVIEW, "dashboard/overview.html", json!(overview)),
            frame.file(
                names::NOT_FOUND,
                "dashboard/not-found.html",
                json!({ "script": NOT_FOUND_SCRIPT, "script_hash": policy_hash(NOT_FOUND_SCRIPT) }),
            ),
        ];
        files.extend(list::files(
            scan,
            &catalogue,
            most_causes,
            &frame,
            now.timestamp(),
        )?);
        files.extend(causes::files(&catalogue, most_causes, &frame));
        files.extend(handbooks.files);
        if shelf.books.len() > 1 {
            let content = json!({ "handbooks": shelf.books });
            files.push(frame.file(names::HANDBOOKS, "dashboard/handbooks.html", content));
        }
        for (path, content) in pushes {
            files.push(frame.file(&path, "dashboard/pushes.html", content));
        }

        let mut site = Self { files, notices };
        let (pages, cut) = documents.render(&frame, max_size.saturating_sub(site.size()));
        site.files.extend(pages);
        if cut > 0 {
            site.notices.push(format!(
                "to keep the site within {limit} MB, findings or older history are left out for {}; each such page says so, and --max-size allows more",
                counted(cut, "document")
            ));
        }
        if site.size() > max_size {
            site.notices.push(format!(
                "the site is larger than {limit} MB, because each document needs a page"
            ));
        }
        Ok(site)
    }

    /// The bytes of all files.
    pub fn size(&self) -> usize {
        self.files.iter().map(|(_, text)| text.len()).sum()
    }
}

/// The path and content of a page for all pushes, and of one for each verdict. None without pushes.
fn push_pages(scan: &Scan<'_>, now: &ZonedDateTime) -> Result<Vec<(String, Value)>, StoreError> {
    let mut pages = Vec::new();
    for verdict in [None].into_iter().chain(VERDICTS.map(Some)) {
        let query = Query::latest_pushes(verdict, MOST_PUSHES);
        let list = PushList::read(scan.corpus, &query, now.time_zone())?;
        let path = match json!(verdict).as_str() {
            Some(verdict) => format!("pushes-{verdict}.html"),
            None if list.pushes.is_empty() => break,
            None => names::PUSHES.to_owned(),
        };
        pages.push((path, super::list::pushes(&list, &query)));
    }
    Ok(pages)
}
