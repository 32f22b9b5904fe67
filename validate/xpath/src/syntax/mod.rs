//! From text to a tree whose names are resolved and whose nodes know what they depend on.

mod lexer;
mod node_test;
mod operators;
mod parser;
mod paths;
mod primary;
mod sequence_type;
mod traits;
mod tree;

pub use lexer::variable_references;
pub(crate) use node_test::{Axis, NameTest, NodeTest};
pub(crate) use parser::parse;
pub(crate) use sequence_type::SequenceType;
pub use sequence_type::ValueType;
pub(crate) use traits::{Class, Traits, Uses};
pub(crate) use tree::{Cast, Expr, Lookup, Operation};
