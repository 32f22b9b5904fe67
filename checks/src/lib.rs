//! What a corpus must satisfy.
//!
//! A [`Checker`] makes the per-file pass over a [`Snapshot`], and an [`Evaluation`] adds the corpus
//! pass over the facts that it found. [`change::judge`] tells what is new between snapshots.
//! Nothing here does I/O: bytes come from the snapshot, and what was read is recorded.

pub mod change;
mod checker;
mod corpus_pass;
mod evaluation;
mod excess;
mod facts;
mod file_names;
mod file_result;
mod finding;
mod globs;
mod identity;
mod impact;
mod index;
mod locator;
mod overlay;
mod pointer;
mod rules;
mod schema;
mod snapshot;
mod sources;
mod standing;
mod status;
mod suggestions;
mod workers;
pub mod workflow;

pub use checker::{Checker, DOCUMENT_ROOTS, Environment};
pub use evaluation::{Evaluation, Prior, Progress, Selection, Summary};
pub use file_result::{DocumentResult, FileResult, SchemaUse};
pub use finding::{Finding, Place, Severity};
pub use identity::comparable;
pub use impact::{Affected, Cause, Impact, Trial};
pub use index::{Answer, Index, Query};
pub use locator::{Target, setting_uri, sha256_hex};
pub use overlay::Overlay;
pub use pointer::{Expansion, Prefixes};
pub use rules::{CollectionRules, RuleOptions, Rules};
pub use schema::{SchemaCache, SchemaOutline};
pub use snapshot::{
    Content, ContentId, FileEntry, FileKind, ReadError, Snapshot, SnapshotError, file_name,
};
pub use sources::{Input, InputState, Outside, Purpose, Sealed};
pub use standing::Standing;
pub use status::{DocumentStatus, LastChange, Status, TrackOutline, WorkflowOutline};
pub use workers::{STACK_SIZE, workers};
