//! The two passes. The per-file pass turns each file into findings and facts, and can be cached.
//! The corpus pass joins the facts of all files.

mod between_files;
mod checker;
pub(crate) mod corpus_pass;
mod demand;
mod document;
mod evaluation;
mod file_pass;
mod files;
mod fragments;
mod index;
mod malformed;
mod others;
mod outdated;
mod part;
pub(crate) mod query;
mod reading;
mod selection;
mod standing;
mod status;
mod typing;
mod unclaimed;
mod update;

pub use self::checker::{Checker, Environment};
pub(crate) use self::evaluation::assemble;
pub use self::evaluation::{Evaluation, Summary};
pub(crate) use self::file_pass::{Depth, check_each};
pub use self::file_pass::{Prior, Progress, by_path};
pub use self::index::{Answer, Index, Query, ReadAt, StoredIndex, seal, unseal, write_index};
pub(crate) use self::index::{Overview, shared_causes};
pub use self::part::Earlier;
pub use self::selection::Selection;
pub use self::standing::Standing;
pub use self::status::{DocumentStatus, LastChange, Status};
pub(crate) use self::typing::{check_file, check_typed};
pub use crate::model::DOCUMENT_ROOTS;
