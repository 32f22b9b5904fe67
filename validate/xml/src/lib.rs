//! XML parsing with exact positions, entities, encodings and XInclude.
//!
//! [`Document::parse`] turns bytes into an owned, read-only [`Document`]. The crate does no I/O:
//! every other file is asked of a [`Resolver`]. It also holds what all validators share: [`Limits`]
//! and [`uri`]. In a finding of any validator, a file is named by its URI.

#![warn(missing_docs)]

mod bytes;
mod catalog;
mod compat;
#[doc(hidden)]
pub mod dtd;
mod encoding;
mod ids;
mod limits;
mod location;
pub mod names;
mod normalization;
pub mod ns;
mod parser;
mod prolog;
mod reference;
mod resolver;
mod serialize;
mod source;
mod text;
mod tree;
pub mod uri;
mod xinclude;

pub use bytes::{ShortText, is_blank};
pub use catalog::Catalog;
#[expect(deprecated, reason = "released names")]
pub use compat::{
    Diagnostic, decode, diagnose_root, duplicate_ids, first_non_nfc, parse, parse_str,
};
pub use corpus_finding::Severity;
pub use encoding::{Decoded, decode_lossily};
pub use ids::check_ids;
pub use limits::Limits;
pub use location::{Anchor, Location};
pub use normalization::check_nfc;
pub use parser::{HalfTags, ParseOptions, Recovered, as_schema_fault};
pub use prolog::{
    NamedSchema, Naming, Prolog, SchemaKind, SchemaReference, check_model_lines, check_root,
    named_schemas, pseudo_attributes, read_named_schemas, read_prolog, root_mistake,
    schema_references,
};
pub use reference::FileReference;
pub use resolver::{MemoryResolver, ResolveError, Resolver};
pub use serialize::serialize;
pub use source::SourceText;
pub use text::{
    escaped, is_only_case_variant, is_space, nearest, nearest_identifier, normalize_space,
    same_text, shortened, token_ranges,
};
pub use tree::{
    Document, DocumentBuilder, Name, NamespaceAttribute, Node, NodeId, NodeKind, ValuePart,
    Written, name_key,
};
#[doc(hidden)]
pub use xinclude::SharedIncludes;
