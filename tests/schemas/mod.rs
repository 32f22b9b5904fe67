//! Where schemas come from, and the `corpus schema` commands.

mod catalogs;
mod choice;
mod collections;
mod compiling;
mod downloads;
mod dtd;
mod https;
mod impact;
mod odd;
mod outdated;
mod pinning;
mod reference_tools;
mod show;
pub mod web;

use crate::support::edition::poem;

/// A poem that names a grammar, and has `body` on line 9.
fn naming(grammar: &str, body: &str) -> String {
    format!(
        "<?xml-model href=\"{grammar}\" schematypens=\"http://relaxng.org/ns/structure/1.0\"?>\n{}",
        poem("p", &[], body)
    )
}
