//! The daemon: it keeps the verdicts of some repositories current, answers commands over a Unix
//! socket or a named pipe, serves the dashboard, mails reports and keeps mirrors up to date.
//!
//! Each repository is a `Site`. A file event, a timer and a question all mean the same, "look
//! again", and a look costs little when nothing has changed.

mod answers;
mod cache_writer;
mod dashboards;
mod http;
mod lock_file;
mod mail;
mod mirror;
mod scan;
mod scanner;
mod settings;
mod site;
mod supervisor;
mod watcher;

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use corpus_checks::{Evaluation, Status};
use corpus_repository::{Corpus, Revision};

pub use mail::{MailJob, MailOutcome, last_report_point, send_reports_now};
pub use supervisor::run;
#[doc(hidden)]
pub use watcher::Watcher;

/// What a daemon is started with.
#[derive(Debug, Clone, Default)]
pub struct Options {
    /// A folder in each corpus to watch.
    pub repositories: Vec<PathBuf>,
    /// A file to use in place of each `corpus.toml`.
    pub config_file: Option<PathBuf>,
    /// Look at this interval and do not rely on file events.
    pub poll: Option<Duration>,
}

/// The latest scan of one repository.
#[derive(Clone)]
pub struct Published {
    /// The name of its folder, made unique within the daemon.
    pub name: String,
    /// The corpus that was scanned.
    pub corpus: Corpus,
    /// The files that were scanned.
    pub revision: Revision,
    /// What was found.
    pub evaluation: Arc<Evaluation>,
    /// Where the documents stand.
    pub status: Arc<Status>,
    /// When the scan that found this began.
    pub checked_at: jiff::Timestamp,
    /// Sentences for the administrator, such as on broken settings or refused mail.
    pub notices: Vec<String>,
}

/// A panic in one job must not stop the later ones.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
