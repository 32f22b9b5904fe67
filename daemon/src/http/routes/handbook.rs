//! Answers with a handbook. To write one takes long, so it has a turn of its own and delays no other page.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use axum::body::Bytes;
use axum::response::{IntoResponse, Response};
use corpus_report::dashboard::{HandbookError, StoredHandbook};
use corpus_report::handbook::POLICY;
use hyper::http::request::Parts;
use hyper::{StatusCode, header};

use super::{Address, HTML, Refusal, Routes, chosen, not_found, typed};

/// After this, a reader gets the handbook from an earlier scan. The new one is finished all the same.
const PATIENCE: Duration = Duration::from_secs(2);

impl Routes {
    pub(super) async fn handbook(self: Arc<Self>, request: &Parts, address: Address) -> Response {
        let query = request.uri.query().unwrap_or_default();
        let mut parameters: HashMap<String, String> =
            serde_urlencoded::from_str(query).unwrap_or_default();
        match self
            .latest_handbook(parameters.remove("schema"), address)
            .await
        {
            Ok(handbook) => answer(handbook, request),
            Err(refusal) => *refusal,
        }
    }

    async fn latest_handbook(
        self: Arc<Self>,
        schema: Option<String>,
        address: Address,
    ) -> Result<StoredHandbook, Box<Response>> {
        let (turn, wanted) = (self.jobs.clone().acquire_owned().await.ok(), schema.clone());
        let stored = self
            .clone()
            .job(turn, address.clone(), move |routes, scans, address| {
                let scan = chosen(scans, address)?;
                let stored = routes.dashboard.stored_handbook(scan, wanted.as_deref());
                Ok(stored.map_err(refusal)?.map(|it| (it.is_from(scan), it)))
            });
        let writer = self.handbook_writer.clone();
        let write = |turn| {
            self.job(turn, address, move |routes, scans, address| {
                let written = routes
                    .dashboard
                    .current_handbook(chosen(scans, address)?, schema.as_deref());
                written.map_err(refusal)
            })
        };
        match stored.await? {
            None => write(writer.acquire_owned().await.ok()).await,
            Some((true, current)) => Ok(current),
            Some((false, earlier)) => match writer.try_acquire_owned() {
                Ok(turn) => {
                    let written = tokio::time::timeout(PATIENCE, write(Some(turn)));
                    written.await.unwrap_or(Ok(earlier))
                }
                Err(_) => Ok(earlier),
            },
        }
    }
}

fn refusal(error: HandbookError) -> Refusal {
    match error {
        HandbookError::Unknown => not_found(error.to_string()),
        _ => Refusal(StatusCode::INTERNAL_SERVER_ERROR, error.to_string()),
    }
}

fn answer(handbook: StoredHandbook, request: &Parts) -> Response {
    let policy = format!("{}; frame-ancestors 'none'", *POLICY);
    let headers = [
        (header::CONTENT_SECURITY_POLICY, policy),
        (header::VARY, header::ACCEPT_ENCODING.to_string()),
    ];
    if accepts_gzip(request) {
        let body = typed(HTML, Bytes::from_owner(handbook.packed));
        (headers, [(header::CONTENT_ENCODING, "gzip")], body).into_response()
    } else {
        (headers, typed(HTML, handbook.unpacked())).into_response()
    }
}

fn accepts_gzip(request: &Parts) -> bool {
    let lists = request.headers.get_all(header::ACCEPT_ENCODING).into_iter();
    let mut codings = lists
        .flat_map(|it| it.to_str())
        .flat_map(|it| it.split(','));
    codings.any(|coding| coding.trim() == "gzip")
}

#[cfg(test)]
mod tests {
    use std::path::Path;
    use std::sync::Mutex;

    use corpus_checks::{Prior, Selection};
    use corpus_repository::{CheckOptions, Corpus, Revision};

    use super::*;
    use crate::http::guard::Guard;
    use crate::{Published, lock};

    /// A scan of `folder`, after it got a grammar and a document with the root `element`.
    fn scan(folder: &Path, element: &str) -> Arc<Published> {
        let grammar = format!(
            "<element name='{element}' xmlns='http://relaxng.org/ns/structure/1.0'><empty/></element>"
        );
        let document = format!("<?xml-model href='schema.rng'?><{element}/>");
        std::fs::write(folder.join("schema.rng"), grammar).unwrap();
        std::fs::write(folder.join("a.xml"), document).unwrap();
        let corpus = Corpus::discover(folder, None).unwrap();
        let checker = corpus.checker(Revision::Working, &CheckOptions::default());
        let evaluation =
            (checker.unwrap()).evaluate(&Selection::default(), &Prior::new(), &|_, _| ());
        let evaluation = Arc::new(evaluation.unwrap());
        Arc::new(Published {
            name: "edition".to_owned(),
            corpus,
            revision: Revision::Working,
            status: Arc::new(evaluation.status()),
            evaluation,
            checked_at: jiff::Timestamp::now(),
            notices: Vec::new(),
        })
    }

    async fn handbook(routes: &Arc<Routes>) -> String {
        let answer = routes
            .clone()
            .latest_handbook(None, Address::of("/handbook"));
        String::from_utf8(answer.await.ok().unwrap().unpacked()).unwrap()
    }

    #[tokio::test]
    async fn a_reader_gets_the_earlier_handbook_while_the_writer_is_busy() {
        let folder = tempfile::tempdir().unwrap();
        let latest = Arc::new(Mutex::new(scan(folder.path(), "sonnet")));
        let shown = latest.clone();
        let guard = Guard {
            token: None,
            is_loopback: true,
            request_size: 1000,
        };
        let routes = Routes::new(guard, Arc::new(move || vec![lock(&shown).clone()]));
        let routes = Arc::new(routes);
        assert!(handbook(&routes).await.contains("sonnet"));

        *lock(&latest) = scan(folder.path(), "ballad");
        let turn = routes.handbook_writer.acquire().await;
        assert!(handbook(&routes).await.contains("sonnet"));
        drop(turn);

        // If this reader does not wait for the new one, it is finished all the same.
        handbook(&routes).await;
        let _turn = routes.handbook_writer.acquire().await;
        let html = handbook(&routes).await;
        assert!(html.contains("ballad") && !html.contains("sonnet"));
    }
}
