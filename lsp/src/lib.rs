//! Internal to `corpus`: the language server. Only its protocol is stable.
//!
//! One thread owns all state and takes one event at a time: a message, a change on disk, or the end
//! of a job. When no event waits, it checks a file whose diagnostics are out of date, so a version that
//! is already superseded is never checked. Work that follows the size of the corpus runs on other
//! threads. The checks themselves are in `corpus_checks::live`.

mod client;
mod confined;
mod diagnostics;
mod encoding;
mod features;
mod lifecycle;
mod places;
mod project;
mod protocol;
mod server;
mod text;
mod transport;
mod uris;
mod watching;
mod workspace;

use std::io::{Read, Write};
use std::path::PathBuf;
use std::sync::mpsc;

/// What the server is started with.
#[derive(Debug, Clone)]
pub struct Options {
    /// Where files without a path are checked, if the editor names no folder.
    pub directory: PathBuf,
    /// A file to use in place of each `corpus.toml`.
    pub config_file: Option<PathBuf>,
    /// Download nothing, whatever the editor's settings say.
    pub offline: bool,
}

/// Serves one editor until it leaves. Tells whether it asked for a shutdown first.
pub fn serve(
    input: impl Read + Send + 'static,
    output: impl Write + Send + 'static,
    options: Options,
) -> bool {
    let (sender, events) = mpsc::channel();
    transport::read_in_background(input, sender.clone());
    let (outbox, writer) = transport::write_in_background(output);
    let Ok(writer) = writer else { return false };
    let has_shut_down = server::Server::new(options, outbox, sender).run(&events);
    let _ = writer.join();
    has_shut_down
}
