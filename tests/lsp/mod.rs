//! `corpus lsp`, driven through its protocol.

mod actions;
mod changes;
pub mod client;
mod diagnostics;
mod pointers;
mod protocol;
mod random;
mod sizes;
mod typing;

use crate::support::Folder;
use crate::support::edition::{CONFIG, edition, poem};

const P1: &str = "poems/p1.xml";

/// `P1` with another body, on line 9.
fn p1(body: &str) -> String {
    poem("p1", &["created"], body)
}

/// The small edition, with names and dates in its authority file, and a rule for `@ref`.
fn with_people() -> Folder {
    let people = r#"<person xml:id="homer"><persName>Ὅμηρος</persName><persName>Homer</persName></person>
    <person xml:id="sappho"><persName>Sappho *of* [Lesbos](x)</persName><birth when="-0630"/><death when="-0570"/></person>
    <person xml:id="n17"><persName><forename>Jürgen</forename><surname>Müller</surname></persName></person>"#;
    let rule = "[[collection.pointer]]\nselect = \"//@ref\"\n\n[workflow.edition]\n";
    let folder = edition();
    folder
        .write("persons.xml", poem("persons", &[], people))
        .write("corpus.toml", CONFIG.replace("[workflow.edition]\n", rule))
        .commit("Name the people");
    folder
}
