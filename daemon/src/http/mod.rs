//! The dashboard and its API over HTTP: read-only, and bounded in what one client can take.

mod guard;
mod parameters;
mod routes;

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;

use self::guard::Guard;
use self::routes::Routes;
use crate::Published;

/// Further clients wait in the system's queue.
const MOST_CONNECTIONS: usize = 256;
/// How long making and sending an answer may take.
const ANSWER_TIME: Duration = Duration::from_secs(120);
/// A request that is too large is read this much further, so that the refusal can name the limit.
const SIZE_MARGIN: usize = 64 << 10;
/// After a failure to accept, such as for lack of file descriptors.
const PAUSE: Duration = Duration::from_millis(200);

/// Gives the latest scan of each repository that a server shows.
pub(crate) type Scans = Arc<dyn Fn() -> Vec<Arc<Published>> + Send + Sync>;

/// Bounds on one request.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct RequestLimits {
    /// The bytes of its address and headers. It has no body.
    size: usize,
    /// How long it may take to arrive.
    time: Duration,
}

impl RequestLimits {
    pub fn new(settings: &corpus_config::Http) -> Self {
        let size = settings
            .request_size
            .map_or(16 << 10, |bytes| bytes.get() as usize);
        Self {
            size,
            time: Duration::from_secs(
                settings
                    .request_time
                    .map_or(10, |seconds| seconds.get().into()),
            ),
        }
    }
}

/// Answers requests until it is dropped, which ends its connections too.
pub(crate) async fn serve(
    listener: TcpListener,
    token: Option<String>,
    limits: RequestLimits,
    scans: Scans,
) {
    let is_loopback = listener
        .local_addr()
        .is_ok_and(|address| address.ip().is_loopback());
    let routes = Arc::new(Routes::new(
        Guard {
            token,
            is_loopback,
            request_size: limits.size,
        },
        scans,
    ));
    let mut connections = JoinSet::new();
    loop {
        tokio::select! {
            Some(_) = connections.join_next() => {}
            accepted = listener.accept(), if connections.len() < MOST_CONNECTIONS => match accepted {
                Ok((stream, _)) => {
                    connections.spawn(tokio::time::timeout(limits.time + ANSWER_TIME, serve_client(stream, routes.clone(), limits)));
                }
                Err(error) => {
                    tracing::debug!("the dashboard could not accept a connection: {error}");
                    tokio::time::sleep(PAUSE).await;
                }
            },
        }
    }
}

/// One request for each connection, so that one deadline bounds a client that is slow in any way.
async fn serve_client(mut stream: TcpStream, routes: Arc<Routes>, limits: RequestLimits) {
    let service = service_fn(|request: hyper::Request<_>| {
        let routes = routes.clone();
        async move { Ok::<_, Infallible>(routes.answer(request.into_parts().0).await) }
    });
    let mut server = http1::Builder::new();
    server
        .keep_alive(false)
        .timer(TokioTimer::new())
        .header_read_timeout(limits.time)
        .max_buf_size(limits.size + SIZE_MARGIN);
    if server
        .serve_connection(TokioIo::new(&mut stream), service)
        .await
        .is_err_and(|error| error.is_timeout())
    {
        let cause = format!(
            "the request did not arrive in time (limit `request-time` = {} seconds)\n",
            limits.time.as_secs()
        );
        let head = format!(
            "HTTP/1.1 408 Request Timeout\r\nconnection: close\r\ncontent-type: text/plain\r\ncontent-length: {}",
            cause.len()
        );
        // The client may well be gone.
        let _ = stream
            .write_all(format!("{head}\r\n\r\n{cause}").as_bytes())
            .await;
    }
}
