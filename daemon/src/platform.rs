//! What the daemon needs of Unix: signals, and connections to its socket.

use std::io;

use corpus_socket::{Listener, Stream};
use tokio::net::UnixListener;
use tokio::signal::unix::{SignalKind, signal};

/// Completes at SIGTERM or SIGINT. The signals are caught from this call on.
pub(crate) fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

/// Waits for connections without holding a thread.
pub(crate) struct AsyncListener(UnixListener);

impl AsyncListener {
    pub fn new(listener: Listener) -> io::Result<Self> {
        UnixListener::from_std(listener).map(Self)
    }

    /// The next connection. Reading and writing it will block.
    pub async fn accept(&self) -> io::Result<Stream> {
        let stream = self.0.accept().await?.0.into_std()?;
        stream.set_nonblocking(false)?;
        Ok(stream)
    }
}
