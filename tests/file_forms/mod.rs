//! Files as people save them give the result of a clean file, or a message that names the cause.

mod accidents;
mod checkouts;
mod doctypes;
mod encodings;
mod includes;
mod links;
mod paths;
mod schema_names;
mod settings;

use crate::support::Folder;

const TEI: &str = r#"xmlns="http://www.tei-c.org/ns/1.0""#;
const MODEL: &str =
    r#"<?xml-model href="../schema/tei.rnc" type="application/relax-ng-compact-syntax"?>"#;
const DOCUMENT: &str = "texts/a.xml";
const GRAMMAR: &str = r#"default namespace = "http://www.tei-c.org/ns/1.0"
start = tei | corpus
corpus = element teiCorpus { (tei | corpus)+ }
tei = element TEI { attribute xml:id { xsd:ID }?, (p | tei)* }
p = element p { attribute xml:id { xsd:ID }?, attribute rend { "größer" }?, text }
"#;
/// It is valid only if its letters are read rightly.
const SOUND: &str = r#"<p rend="größer">Café</p>"#;
const FAULTY: &str = "<p>Café <wrong/></p>";
const NOT_ALLOWED: &str = "relaxng/element-not-allowed";

/// A repository with a grammar and no `corpus.toml`.
fn project() -> Folder {
    let folder = Folder::repository();
    folder.write("schema/tei.rnc", GRAMMAR);
    folder
}

/// With a head of one line, the body begins on line 3.
fn document(head: &str, body: &str) -> String {
    format!("{head}\n<TEI {TEI}>\n{body}\n</TEI>\n")
}

/// The check of working files has just these findings, each as `path:line code`, and its messages have `words`.
#[track_caller]
fn assert_finds(folder: &Folder, expected: &[impl AsRef<str>], words: &str) {
    let run = folder.check(&[]);
    let expected: Vec<&str> = expected.iter().map(AsRef::as_ref).collect();
    assert_eq!(run.findings(), expected, "{}", run.text());
    let fails = run.json()["summary"]["errors"] != 0;
    run.exits(fails.into()).says(words);
}

#[track_caller]
fn assert_clean(folder: &Folder) {
    assert_finds(folder, &[""; 0], "");
}

/// The one finding is the element of [`FAULTY`], on this line of this file.
#[track_caller]
fn assert_fault_at(folder: &Folder, path: &str, line: u32) {
    assert_finds(folder, &[format!("{path}:{line} {NOT_ALLOWED}")], "<wrong>");
}

/// The one finding is in [`DOCUMENT`].
#[track_caller]
fn assert_named(folder: &Folder, line: u32, code: &str, words: &str) {
    assert_finds(folder, &[format!("{DOCUMENT}:{line} {code}")], words);
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    "\u{feff}"
        .encode_utf16()
        .chain(text.encode_utf16())
        .flat_map(order)
        .collect()
}

/// Windows-1252, which is ISO-8859-1 but for such signs as the dash.
fn single_bytes(text: &str) -> Vec<u8> {
    let byte = |letter| {
        if letter == '–' {
            0x96
        } else {
            u8::try_from(letter).unwrap()
        }
    };
    text.chars().map(byte).collect()
}
