//! Answers commands and the gate over the socket.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use corpus_checks::Index;
use corpus_socket::{DaemonStatus, Listener, Request, Response, Stream};
use tokio::sync::Semaphore;

use crate::scanner::Look;
use crate::site::Site;

/// Each has a thread. A command that is turned away works without the daemon.
const MOST_CONNECTIONS: usize = 64;
/// The gate is silent while it checks the pushed files.
const CLIENT_TIMEOUT: Duration = Duration::from_secs(300);

pub(crate) async fn serve(site: &Arc<Site>, listener: Option<Listener>) {
    let Some(mut listener) = listener else {
        tracing::warn!(
            "{}: its file system cannot hold a socket, so commands do not use this daemon; the dashboard and the reports still work",
            site.name
        );
        return std::future::pending().await;
    };
    let permits = Arc::new(Semaphore::new(MOST_CONNECTIONS));
    loop {
        let Ok(stream) = listener.accept().await else {
            // Most likely the process is out of file descriptors, which passes.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        let Ok(permit) = permits.clone().try_acquire_owned() else {
            continue;
        };
        let site = site.clone();
        tokio::task::spawn_blocking(move || {
            if let Err(error) = answer_requests(&site, stream) {
                tracing::debug!("{}: a connection ended: {error}", site.name);
            }
            drop(permit);
        });
    }
}

fn answer_requests(site: &Site, mut stream: Stream) -> io::Result<()> {
    stream.set_read_timeout(Some(CLIENT_TIMEOUT))?;
    stream.set_write_timeout(Some(CLIENT_TIMEOUT))?;
    corpus_socket::greet(&mut stream)?;
    let mut index: Option<Arc<Index>> = None;
    loop {
        let response = match corpus_socket::receive(&mut stream)? {
            Request::Index { digest } => {
                let scan = site.scan().filter(|scan| {
                    scan.index.is_some() && scan.evaluation.rules().digest() == digest
                });
                index = scan.as_ref().and_then(|scan| scan.index.clone());
                Response::Index(scan.map(|scan| scan.revision))
            }
            Request::Query(query) => index.as_ref().map_or(Response::Index(None), |index| {
                Response::Answer(index.answer(&query))
            }),
            Request::Status(subject) if subject == corpus_socket::subject(&site.corpus) => {
                Response::Status(status(site))
            }
            Request::Status(_) => Response::Status(None),
        };
        corpus_socket::send(&mut stream, &response)?;
    }
}

fn status(site: &Site) -> Option<DaemonStatus<Arc<corpus_checks::Status>>> {
    let scan = site.look(Look::Quick)?;
    Some(DaemonStatus {
        revision: scan.revision,
        status: Arc::clone(&scan.status),
        notices: site.notices(),
        lacks_downloads: scan.lacks_downloads(),
    })
}
