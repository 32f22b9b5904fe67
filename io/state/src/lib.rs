//! Internal to `corpus`: only the items that `corpus-store` re-exports are stable.
//!
//! Keeps what cannot be rebuilt from git: the push journal, the outbox and the point that each report
//! last covered. All of it is in plain files with a format version, and can be exported and imported.

mod export;
mod journal;
pub mod mirror;
pub mod outbox;

pub use export::{Export, Imported};
pub use journal::{Journal, Outcome, PushRecord, RefRecord};
