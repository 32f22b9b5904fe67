//! The families of checks. Each turns a document into findings and facts, and knows nothing of the others.

pub(crate) mod file;
pub(crate) mod identity;
pub(crate) mod pointer;
pub(crate) mod rule;
pub(crate) mod schema;
pub(crate) mod text;
pub(crate) mod workflow;
