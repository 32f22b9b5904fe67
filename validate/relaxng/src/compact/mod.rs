//! Converts the compact syntax to a document in the XML syntax.
//!
//! Each name carries its own `ns`, so that an absent one can mean "inherited". Below another `ns`,
//! [`crate::INHERITED_NAMESPACE`] says that.

mod annotations;
mod grammars;
mod lexer;
mod parser;
mod patterns;
mod tree;

use corpus_xml::{Document, Limits};

use crate::Fault;

pub(crate) fn convert(text: &str, uri: &str, limits: &Limits) -> Result<Document, Fault> {
    let uri = uri.into();
    let mut parser = parser::Parser::new(lexer::tokens(text, &uri)?, &uri, limits);
    let root = parser.top_level()?;
    Ok(tree::build(&root, &parser.declared_namespaces(), &uri))
}
