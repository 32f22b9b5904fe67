//! Snapshots of a corpus through git or the file system, and the state kept about it.
//!
//! [`Corpus`] is the way in. All use of git2 is behind [`Git`], and all use of sled behind [`Cache`].

mod cache;
mod corpus;
mod downloads;
pub mod durable;
mod error;
mod folder;
mod git;
mod journal;
mod machine;
mod memory;
pub mod outbox;
mod pinning;
mod replacement;
pub mod socket;
mod transfer;

pub use cache::{Cache, CacheError};
pub use corpus::{CheckOptions, Corpus, Revision, build_id};
pub use downloads::{Downloads, tls_settings};
pub use error::StoreError;
pub use git::{Baselines, CommitId, DatedCommit, FileCommit, Git};
pub use journal::{Journal, Outcome, PushRecord, RefRecord};
pub use memory::StoredMemory;
pub use pinning::{OldPins, PIN_FOLDER, PinChange, Pinning, Unpinned};
pub use replacement::Replacement;
pub use transfer::{Imported, StoredState};
