//! RELAX NG validation, for schemas in the XML and the compact syntax.
//!
//! A [`Grammar`] is compiled once and shared. Each thread checks documents with a [`Validator`]
//! of its own, which computes Brzozowski derivatives of the grammar's patterns and remembers
//! them, so that it becomes a finite automaton as it goes.

mod analysis;
mod compact;
mod compat;
mod compile;
mod describe;
mod grammar;
mod names;
mod pattern;
mod phrases;
mod read;
mod survey;
#[cfg(test)]
mod tests;
#[doc(hidden)]
pub mod typed;
mod validator;

#[expect(deprecated, reason = "a released name")]
pub use compat::read_documents;
pub use describe::{AttributeDescription, ElementDescription, ValueDescription};
pub use grammar::Grammar;
pub use read::read_schema_files;
pub use survey::{Survey, SurveyedAttribute, SurveyedElement};
pub use validator::{
    Expected, ExpectedName, ExpectedValue, ExpectedValues, Piece, Selection, Validator,
};

use corpus_finding::{Code, Finding};
use corpus_xml::Anchor;

/// In a document converted from the compact syntax, the `ns` that stands for the namespace which
/// the file inherits. The XML syntax has no way to say so below another `ns`.
pub const INHERITED_NAMESPACE: &str = "urn:corpus:inherited-namespace";

/// A fault of a schema. It is boxed to keep the results of deep recursions small.
type Fault = Box<Finding>;

/// Includes can multiply a schema without making it deep, so its size is bounded too. It is
/// counted in nodes or tokens, and the whole TEI takes under a twentieth of this.
const LARGEST_SCHEMA: usize = 2_000_000;
/// A namespace is written once, but compared or copied for each name in it.
const LONGEST_NAMESPACE: usize = 500;

fn invalid(message: impl Into<String>, anchor: Anchor) -> Fault {
    Box::new(anchor.finding(Code::SchemaInvalid, message))
}

fn too_deep(limit: usize, anchor: Anchor) -> Fault {
    let message = format!("the schema is nested too deeply (limit `schema-depth` = {limit})");
    Box::new(anchor.finding(Code::SchemaLimit, message))
}

fn too_large(what: &str, limit: usize, anchor: Anchor) -> Fault {
    let message = format!("the schema is too large (fixed limit `{what}` = {limit})");
    Box::new(anchor.finding(Code::SchemaLimit, message))
}
