//! The commands that change documents. They work in memory, and their callers write the result.

pub(crate) mod draft;
pub(crate) mod fix;
pub(crate) mod mark;
pub(crate) mod merging;
pub(crate) mod new;
pub(crate) mod references;
pub(crate) mod release;
pub(crate) mod rename;
