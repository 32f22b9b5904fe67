//! Requests to end the program: Ctrl-C, a signal, or a call to [`request`].

use std::io;

use tokio::sync::Notify;

pub use crate::system::signals::postponed;
use crate::system::signals::{closed_terminal, interruption};

static REQUESTED: Notify = Notify::const_new();

/// Completes the future from [`requested`], as Ctrl-C would.
pub fn request() {
    REQUESTED.notify_one();
}

/// Completes when the program should end. Signals are caught from this call on, which needs a runtime.
pub fn requested() -> io::Result<impl Future<Output = ()>> {
    let signal = interruption()?;
    Ok(async move {
        tokio::select! {
            () = signal => {}
            () = REQUESTED.notified() => {}
        }
    })
}

/// As [`requested`], and also when the terminal is closed.
pub fn requested_or_abandoned() -> io::Result<impl Future<Output = ()>> {
    let (requested, closed) = (requested()?, closed_terminal()?);
    Ok(async move {
        tokio::select! {
            () = requested => {}
            () = closed => {}
        }
    })
}
