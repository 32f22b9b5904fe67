//! Internal to `corpus`: only the items that `corpus-store` re-exports are stable.
//!
//! How commands talk to a daemon over its Unix socket or named pipe.
//!
//! A message is its length in four bytes and then its postcard encoding. Each side first sends its
//! [`build_id`], and different builds say no more, so the messages need not stay compatible.

use std::io::{self, BufWriter, Read, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use corpus_checks::{Answer, Query, Status};
use corpus_platform::channel::connect;
pub use corpus_platform::channel::{Listener, SOCKET_FILE, Stream, is_listening, with_address};
use corpus_repository::{Corpus, Revision, build_id};
use postcard::ser_flavors::Size;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

const WRITTEN_AT_ONCE: usize = 256 << 10;

/// What a command asks.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Request {
    /// Keep the latest index for this connection's queries, if it was made under these rules.
    Index {
        /// The digest of the rules.
        digest: u64,
    },
    /// A question for that index.
    Query(Query),
    /// Look again and give the status, if this [`subject`] is the daemon's.
    Status(String),
}

/// What a daemon replies.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Response {
    /// The revision that the index describes, if there is such an index.
    Index(Option<Revision>),
    /// The index's answer.
    Answer(Answer),
    /// The status, unless the daemon cannot give it.
    Status(Option<DaemonStatus<Arc<Status>>>),
}

/// Where a corpus stands, as its daemon tells it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct DaemonStatus<S = Status> {
    /// The files that were checked.
    pub revision: Revision,
    /// Where the documents stand.
    pub status: S,
    /// Sentences for the administrator. They include [`Corpus::notices`].
    pub notices: Vec<String>,
    /// Whether a schema has not been downloaded. The daemon never does that, but a command may.
    pub lacks_downloads: bool,
}

/// Tells apart the corpora that share a state folder, and one corpus under different `--config` files.
pub fn subject(corpus: &Corpus) -> String {
    format!("{:?} {:?}", corpus.root(), corpus.config_file())
}

/// The present status from the daemon, which looks again first. `None` means that the caller must work it out.
pub fn status(corpus: &Corpus) -> Option<DaemonStatus> {
    let mut connection = Connection::open(corpus.state_folder()).ok()?;
    let Response::Status(answer) = connection
        .ask(&Request::Status(subject(corpus)), Connection::SCAN)
        .ok()?
    else {
        return None;
    };
    let DaemonStatus {
        revision,
        status,
        notices,
        lacks_downloads,
    } = answer?;
    Some(DaemonStatus {
        revision,
        status: Arc::unwrap_or_clone(status),
        notices,
        lacks_downloads,
    })
}

/// Sends one message.
pub fn send(stream: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    // The status of a large corpus has many megabytes, so it is never held as bytes.
    let length = postcard::serialize_with_flavor(message, Size::default());
    let length = u32::try_from(length.map_err(io::Error::other)?).map_err(io::Error::other)?;
    let mut out = BufWriter::with_capacity(WRITTEN_AT_ONCE, stream);
    out.write_all(&length.to_be_bytes())?;
    postcard::to_io(message, &mut out).map_err(io::Error::other)?;
    out.flush()
}

/// Receives one message.
pub fn receive<T: DeserializeOwned>(stream: &mut impl Read) -> io::Result<T> {
    let mut length = [0; 4];
    stream.read_exact(&mut length)?;
    // The buffer grows with what arrives, and not with what the length claims.
    let mut frame = Vec::new();
    stream
        .take(u32::from_be_bytes(length).into())
        .read_to_end(&mut frame)?;
    postcard::from_bytes(&frame).map_err(io::Error::other)
}

/// The first exchange on either side. It fails unless both are the same build.
pub fn greet(stream: &mut (impl Read + Write)) -> io::Result<()> {
    send(stream, &build_id())?;
    if receive::<String>(stream)? != build_id() {
        return Err(io::Error::other(
            "the daemon runs a different build of corpus; restart it",
        ));
    }
    Ok(())
}

/// A command's connection to a daemon.
pub struct Connection(Stream);

impl Connection {
    /// How long a daemon may take over what it knows at once.
    pub const PROMPT: Duration = Duration::from_secs(1);
    const SEARCH: Duration = Duration::from_secs(3);
    /// A scan that is under way is likely to end before one that is begun now.
    const SCAN: Duration = Duration::from_secs(30);

    /// Connects to the daemon that serves a state folder.
    pub fn open(state_folder: &Path) -> io::Result<Self> {
        let mut connection = Self(connect(state_folder)?);
        connection.limit(Self::PROMPT)?;
        greet(&mut connection.0)?;
        Ok(connection)
    }

    fn limit(&self, timeout: Duration) -> io::Result<()> {
        self.0.set_read_timeout(Some(timeout))?;
        self.0.set_write_timeout(Some(timeout))
    }

    /// Gives up when the daemon is silent for `timeout`.
    pub fn ask(&mut self, request: &Request, timeout: Duration) -> io::Result<Response> {
        self.limit(timeout)?;
        send(&mut self.0, request)?;
        receive(&mut self.0)
    }

    /// Asks the index that [`Request::Index`] chose.
    #[doc(hidden)]
    pub fn query(&mut self, query: &Query) -> io::Result<Answer> {
        match self.ask(&Request::Query(query.clone()), Self::SEARCH)? {
            Response::Answer(answer) => Ok(answer),
            _ => Err(io::Error::other("the daemon gave the wrong kind of answer")),
        }
    }
}
