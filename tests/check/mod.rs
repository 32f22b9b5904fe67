//! `corpus check`: its arguments, output formats and rules.

mod arguments;
mod cache;
mod collections;
mod formats;
mod house_rules;
mod identity;
mod listing;
mod narrowing;
mod overrides;
mod pointer_forms;
mod pointers;
mod settings;
mod stdin;
mod text;
mod workflows;

use crate::support::Folder;

/// A folder whose `*.xml` files are documents without schemas, under `rules`.
fn collection(rules: &str) -> Folder {
    let folder = Folder::plain();
    folder.write(
        "corpus.toml",
        format!("[[collection]]\nname = \"all\"\nfiles = [\"**/*.xml\"]\nschemas = []\n{rules}"),
    );
    folder
}

/// A TEI document whose content begins on line 2.
fn tei(attributes: &str, content: &str) -> String {
    format!("<TEI xmlns=\"http://www.tei-c.org/ns/1.0\" {attributes}>\n{content}\n</TEI>")
}
