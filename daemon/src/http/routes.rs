//! What each address answers.

mod handbook;

use std::sync::Arc;

use axum::response::{IntoResponse, Response};
use corpus_report::dashboard::{Dashboard, ICON, Page, PageError, STYLE, Scan, View};
use hyper::header::{self, HeaderName, HeaderValue};
use hyper::http::request::Parts;
use hyper::{StatusCode, Uri};
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::Scans;
use super::guard::{Guard, Refusal};
use super::parameters;
use crate::Published;

/// How many pages are made at once. The gate and the scans need the cores too.
const MOST_JOBS: usize = 4;
const HTML: &str = "text/html; charset=utf-8";
const JSON: &str = "application/json";
/// No script runs, and nothing comes from elsewhere, whatever text a document may bring into a page.
const POLICY: &str = "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";
const HEADERS: [(HeaderName, &str); 4] = [
    (header::CONTENT_SECURITY_POLICY, POLICY),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::REFERRER_POLICY, "no-referrer"),
    (header::CACHE_CONTROL, "no-store"),
];

pub(super) struct Routes {
    guard: Guard,
    scans: Scans,
    dashboard: Dashboard,
    jobs: Arc<Semaphore>,
    /// One handbook is written at a time.
    handbook_writer: Arc<Semaphore>,
}

/// The parts of `/r/NAME/api/PAGE`, of which only the last must be there.
#[derive(Clone)]
struct Address {
    repository: Option<String>,
    is_api: bool,
    page: String,
    /// The way back to `/`. Links are relative, so that a proxy may serve them under any path.
    top: String,
}

impl Address {
    fn of(path: &str) -> Self {
        let path = path.strip_prefix('/').unwrap_or(path);
        let named = path
            .strip_prefix("r/")
            .and_then(|rest| rest.split_once('/'));
        let rest = named.map_or(path, |(_, rest)| rest);
        Self {
            repository: named
                .map(|(name, _)| percent_decode_str(name).decode_utf8_lossy().into_owned()),
            is_api: rest.starts_with("api/"),
            page: rest.strip_prefix("api/").unwrap_or(rest).to_owned(),
            top: format!("./{}", "../".repeat(path.matches('/').count())),
        }
    }

    fn show(&self, page: Page, has_siblings: bool) -> Response {
        if self.is_api {
            typed(JSON, page.json())
        } else {
            typed(HTML, page.html(&self.top, has_siblings))
        }
    }

    /// A person who may see the dashboard can go on from a refusal to the pages of a repository.
    fn refuse_within(&self, scans: &[Scan<'_>], refusal: Refusal) -> Response {
        let scan = match scans {
            [only] => Some(only),
            _ => chosen(scans, self).ok(),
        };
        let Some(scan) = scan.filter(|_| !self.is_api) else {
            return self.refuse(refusal);
        };
        let (mut home, has_siblings) = (self.top.clone(), scans.len() > 1);
        if has_siblings {
            home += &format!("r/{}/", utf8_percent_encode(scan.name, NON_ALPHANUMERIC));
        }
        let Refusal(status, cause) = refusal;
        let page = Page::refusal_within(scan, &home, &cause);
        (status, self.show(page, has_siblings)).into_response()
    }

    fn refuse(&self, Refusal(status, cause): Refusal) -> Response {
        let advice = match status {
            StatusCode::UNAUTHORIZED => Some([(
                header::WWW_AUTHENTICATE,
                r#"Basic realm="corpus", charset="UTF-8""#,
            )]),
            StatusCode::METHOD_NOT_ALLOWED => Some([(header::ALLOW, "GET, HEAD")]),
            _ => None,
        };
        (status, advice, self.show(Page::refusal(&cause), false)).into_response()
    }
}

fn typed(content_type: &'static str, body: impl IntoResponse) -> Response {
    ([(header::CONTENT_TYPE, content_type)], body).into_response()
}

fn not_found(cause: String) -> Refusal {
    Refusal(StatusCode::NOT_FOUND, cause)
}

impl Routes {
    pub fn new(guard: Guard, scans: Scans) -> Self {
        Self {
            guard,
            scans,
            dashboard: Dashboard::default(),
            jobs: Arc::new(Semaphore::new(MOST_JOBS)),
            handbook_writer: Arc::new(Semaphore::new(1)),
        }
    }

    pub async fn answer(self: Arc<Self>, request: Parts) -> Response {
        let address = Address::of(request.uri.path());
        let mut response = self
            .route(request, address.clone())
            .await
            .unwrap_or_else(|refusal| address.refuse(refusal));
        for (name, value) in HEADERS {
            let header = response.headers_mut().entry(name);
            header.or_insert(HeaderValue::from_static(value));
        }
        response
    }

    async fn route(self: Arc<Self>, request: Parts, address: Address) -> Result<Response, Refusal> {
        self.guard.check_form(&request)?;
        // These tell nothing of any corpus.
        match request.uri.path() {
            "/healthz" => return Ok("ok\n".into_response()),
            "/style.css" => return Ok(typed("text/css; charset=utf-8", STYLE)),
            "/icon.svg" => return Ok(typed("image/svg+xml", ICON)),
            _ => self.guard.check_token(&request)?,
        }
        if let Some(name) = request
            .uri
            .path()
            .strip_prefix("/r/")
            .filter(|name| !name.is_empty() && !name.contains('/'))
        {
            return Ok((
                StatusCode::TEMPORARY_REDIRECT,
                [(header::LOCATION, format!("./{name}/"))],
            )
                .into_response());
        }
        if address.page == "handbook" && !address.is_api {
            return Ok(self.handbook(&request, address).await);
        }
        let turn = self.jobs.clone().acquire_owned().await.ok();
        let page = self.job(turn, address, move |routes, scans, address| {
            routes.page(scans, address, &request.uri)
        });
        Ok(page.await.unwrap_or_else(|refusal| *refusal))
    }

    /// Runs `work` on the latest scans, on a thread that may block. A failure is an answer too.
    async fn job<T: Send + 'static>(
        self: Arc<Self>,
        turn: Option<OwnedSemaphorePermit>,
        address: Address,
        work: impl FnOnce(&Self, &[Scan<'_>], &Address) -> Result<T, Refusal> + Send + 'static,
    ) -> Result<T, Box<Response>> {
        let asked = address.clone();
        let job = tokio::task::spawn_blocking(move || {
            // The turn lasts as long as the work, even if the client has left.
            let _turn = turn;
            let published = (self.scans)();
            let scans = Vec::from_iter(published.iter().map(|published| scan(published)));
            work(&self, &scans, &asked)
                .map_err(|refusal| asked.refuse_within(&scans, refusal).into())
        });
        job.await.unwrap_or_else(|_| {
            let failure =
                "corpus failed while making this page; please report this with the daemon's log";
            let refusal = Refusal(StatusCode::INTERNAL_SERVER_ERROR, failure.to_owned());
            Err(address.refuse(refusal).into())
        })
    }

    fn page(&self, scans: &[Scan<'_>], address: &Address, uri: &Uri) -> Result<Response, Refusal> {
        let has_siblings = scans.len() > 1;
        let view = match (address.is_api, address.page.as_str()) {
            (false, "") if has_siblings && address.repository.is_none() => {
                return Ok(address.show(Page::repositories(scans), false));
            }
            (true, "repositories") => return Ok(address.show(Page::repositories(scans), false)),
            (true, "status") => return Ok(typed(JSON, chosen(scans, address)?.status_json())),
            (false, "") | (true, "overview") => View::Overview,
            (_, "documents") => View::Documents,
            (_, "document") => View::Document,
            (_, "causes") => View::Causes,
            (_, "pushes") => View::Pushes,
            (_, "handbooks") => View::Handbooks,
            _ => return Err(not_found("there is no such page".to_owned())),
        };
        let scan = chosen(scans, address)?;
        let written = uri.query().unwrap_or_default();
        let query = if address.is_api {
            parameters::of_script(written)?
        } else {
            parameters::of_person(written)
        };
        match self.dashboard.page(scan, view, &query) {
            Ok(page) => Ok(address.show(page, has_siblings)),
            Err(error @ PageError::Query(_)) => {
                Err(Refusal(StatusCode::BAD_REQUEST, error.to_string()))
            }
            Err(error @ PageError::NoDocument(_)) => Err(not_found(error.to_string())),
            Err(error) => Err(Refusal(
                StatusCode::INTERNAL_SERVER_ERROR,
                error.to_string(),
            )),
        }
    }
}

fn scan(published: &Published) -> Scan<'_> {
    let Published {
        name,
        corpus,
        revision,
        evaluation,
        status,
        checked_at,
        notices,
    } = published;
    Scan {
        name,
        corpus,
        revision: *revision,
        evaluation,
        status,
        checked_at: *checked_at,
        notices,
    }
}

fn chosen<'a>(scans: &'a [Scan<'a>], address: &Address) -> Result<&'a Scan<'a>, Refusal> {
    let found = match (scans, &address.repository) {
        ([], _) => {
            let cause = "the daemon has not finished its first check yet; try again in a moment, or see its log";
            return Err(Refusal(StatusCode::SERVICE_UNAVAILABLE, cause.to_owned()));
        }
        ([only], None) => Some(only),
        (_, name) => scans.iter().find(|scan| Some(scan.name) == name.as_deref()),
    };
    found.ok_or_else(|| {
        let addresses: Vec<_> = scans
            .iter()
            .map(|scan| format!("/r/{}", scan.name))
            .collect();
        not_found(format!(
            "choose a repository; this daemon has {}",
            addresses.join(", ")
        ))
    })
}
