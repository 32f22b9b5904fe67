//! The record of what a check has read.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::ContentId;

/// Why something is read. That decides where it may come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Purpose {
    /// A schema, or a part of one.
    Schema,
    /// What a rule reads with `doc()`.
    Lookup,
    /// A part of a document: an entity, an XInclude, or the target of a link.
    Part,
}

/// What reading a URI gave.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum InputState {
    /// These bytes.
    Found(ContentId),
    /// A refusal with this hash.
    Refused(u64),
}

/// Something that a result depends on.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Input {
    /// Why it was read.
    pub purpose: Purpose,
    /// What was asked for.
    pub uri: Arc<str>,
    /// What came back.
    pub state: InputState,
}
