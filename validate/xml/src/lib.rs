//! XML parsing with exact positions, entities, encodings and XInclude.
//!
//! [`parse`] turns bytes into an owned, read-only [`Document`]. The crate does no I/O: every other
//! file is asked of a [`Resolver`]. It also holds what all validators share: [`Diagnostic`],
//! [`Limits`] and [`uri`].

#![warn(missing_docs)]
// A parse fails once at most, so the size of its error costs nothing.
#![allow(clippy::result_large_err)]

mod catalog;
mod diagnostic;
mod encoding;
mod ids;
mod limits;
pub mod names;
mod normalization;
pub mod ns;
mod parser;
mod prolog;
mod resolver;
mod serialize;
mod source;
mod text;
mod tree;
pub mod uri;
mod xinclude;

pub use catalog::Catalog;
pub use corpus_finding::Severity;
pub use diagnostic::{Diagnostic, Location};
pub use encoding::{Decoded, decode};
pub use ids::duplicate_ids;
pub use limits::Limits;
pub use normalization::first_non_nfc;
pub use parser::{ParseOptions, parse, parse_str};
pub use prolog::{
    Prolog, SchemaKind, SchemaReference, diagnose_root, read_prolog, schema_references,
};
pub use resolver::{MemoryResolver, ResolveError, Resolver};
pub use serialize::serialize;
pub use source::SourceText;
pub use text::{escaped, is_space, nearest, nearest_identifier, normalize_space, shortened};
pub use tree::{Document, DocumentBuilder, Name, Node, NodeId, NodeKind, Written, name_key};
