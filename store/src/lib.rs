//! Remembers the results of checks, so that unchanged files are not checked again.
//!
//! [`StoredMemory`] takes results from a running daemon, or from the files in which commands keep
//! them. A daemon keeps its own in the [`Cache`], which has all use of sled.
//!
//! For programs outside this workspace, this crate also re-exports the stable items of the internal
//! crates in `io/`. [`Corpus`] is their way in.

mod anchors;
mod cache;
mod compat;
mod index_files;
mod keeping;
mod memory;
mod notes;

pub use cache::{Cache, CacheError};
pub use compat::durable;
#[expect(deprecated, reason = "these are released paths")]
pub use compat::{Replacement, StoredState};
pub use corpus_download::{Downloads, tls_settings};
pub use corpus_files::{Destination, Links, Transaction, WriteError};
pub use corpus_pinning::{OldPins, PIN_FOLDER, PinChange, Pinning, Unpinned};
pub use corpus_repository::{CheckOptions, Corpus, Revision, build_id};
pub use corpus_snapshot::{
    Baselines, CommitId, DatedCommit, ExportFault, FileCommit, Git, RepositoryFault, StoreError,
};
pub use corpus_state::{Export, Imported, Journal, Outcome, PushRecord, RefRecord, outbox};
#[doc(hidden)]
pub use keeping::sorted_by_path;
pub use memory::StoredMemory;

/// How commands talk to a daemon.
pub mod socket {
    pub use corpus_socket::{
        Connection, DaemonStatus, Request, Response, SOCKET_FILE, greet, is_listening, receive,
        send, status, subject, with_address,
    };
}
