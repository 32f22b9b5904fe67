//! `corpus refs`, `corpus rename` and the fixes of pointers.

mod crash;
mod fixes;
mod forms;
mod oracle;
mod random;
mod real_corpora;
mod refs;
mod refusals;
mod remembered;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use crate::support::{Folder, Run};

const RULES: &str = r#"
[[collection]]
name = "all"
files = ["**/*.xml"]
schemas = []

[[collection.pointer]]
select = "//@target"

[[collection.pointer]]
select = "//@key"
files = ["**/persons*.xml"]
target = "//tei:person/@xml:id"
strip = ["https://example.org/person/"]
"#;

const PERSONS: &str = r#"<listPerson>
  <person xml:id="ada"><persName xml:id="ada-name">Ada</persName></person>
  <person xml:id="lovelace"><persName>Lovelace</persName></person>
  <person xml:id="byron"><persName>Byron</persName></person>
</listPerson>"#;

fn tei(body: &str) -> String {
    format!(
        "<TEI xmlns=\"http://www.tei-c.org/ns/1.0\" xmlns:xi=\"http://www.w3.org/2001/XInclude\">\n{body}\n</TEI>\n"
    )
}

/// A repository with [`RULES`], [`PERSONS`] and a document for each path and body.
fn letters(documents: &[(&str, &str)]) -> Folder {
    let folder = Folder::repository();
    folder
        .write("corpus.toml", RULES)
        .write("persons.xml", tei(PERSONS));
    for (path, body) in documents {
        folder.write(path, tei(body));
    }
    folder.commit("Begin");
    folder
}

/// The bytes of every working file, hidden ones too.
fn files(folder: &Folder) -> BTreeMap<String, Vec<u8>> {
    fn visit(folder: &Path, prefix: &str, found: &mut BTreeMap<String, Vec<u8>>) {
        for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
            let path = format!("{prefix}{}", entry.file_name().to_str().unwrap());
            if !entry.path().is_dir() {
                found.insert(path, fs::read(entry.path()).unwrap());
            } else if path != ".git" {
                visit(&entry.path(), &format!("{path}/"), found);
            }
        }
    }
    let mut found = BTreeMap::new();
    visit(&folder.path, "", &mut found);
    found
}

/// Renames, and asks the gate.
#[track_caller]
fn rename(folder: &Folder, arguments: &[&str]) -> Run {
    let run = folder.corpus(&[&["rename"], arguments].concat()).exits(0);
    folder.corpus(&["check", "--since", "HEAD"]).exits(0);
    run
}

/// Tries a rename that must end with `code` and change nothing.
#[track_caller]
fn refused(folder: &Folder, arguments: &[&str], code: i32) -> Run {
    let before = files(folder);
    let run = folder
        .corpus(&[&["rename"], arguments].concat())
        .exits(code);
    assert!(
        files(folder) == before,
        "files were changed:\n{}",
        run.text()
    );
    run
}

#[track_caller]
fn assert_holds(folder: &Folder, path: &str, pieces: &[&str]) {
    let text = folder.read(path);
    for piece in pieces {
        assert!(text.contains(piece), "no {piece} in {path}:\n{text}");
    }
}
