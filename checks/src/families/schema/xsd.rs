//! W3C XML Schema as a [`Grammar`].

use corpus_finding::{Code, Finding, Place};
use corpus_xml::{Limits, Resolver};

use super::grammar::Grammar;

/// Compiles the files at `uris`, of which there is at least one, as one schema set. Each can be read.
pub(super) fn load(
    uris: &[&str],
    _resolver: &dyn Resolver,
    _limits: &Limits,
) -> Result<Box<dyn Grammar>, Vec<Finding>> {
    let message = "this is a W3C XML Schema (XSD), which corpus does not support; use the project's ODD or a RELAX NG schema instead";
    let place = Place::start_of(uris.first().copied().unwrap_or_default());
    Err(vec![Finding::new(Code::SchemaUnsupported, place, message)])
}
