//! `corpus init`.

mod command;
mod identity;
mod layout;
mod pointers;
mod presets;
mod real_corpora;
mod schemas;
mod workflow;

use std::ops::RangeInclusive;

use crate::support::{Folder, Run};

/// A grammar for any document whose root is `TEI`.
const ANY_TEI: &str = r#"default namespace = "http://www.tei-c.org/ns/1.0"
start = element TEI { content }
content = (attribute * { text } | text | element * { content })*
"#;

/// A document in parts. Each part is on a line of its own: the root on 1, then 2, 3 and 4.
#[derive(Default)]
struct Tei {
    prolog: String,
    id: String,
    publication: String,
    /// What follows `fileDesc`.
    header: String,
    body: String,
}

impl Tei {
    fn text(&self) -> String {
        let Self {
            prolog,
            id,
            publication,
            header,
            body,
        } = self;
        let id = if id.is_empty() {
            String::new()
        } else {
            format!(r#" xml:id="{id}""#)
        };
        format!(
            r#"{prolog}<TEI xmlns="http://www.tei-c.org/ns/1.0"{id}><teiHeader>
<fileDesc><titleStmt><title>A title</title></titleStmt><publicationStmt><publisher>Us</publisher>{publication}</publicationStmt><sourceDesc><p>None</p></sourceDesc></fileDesc>
{header}</teiHeader>
<text><body><p>{body}</p></body></text></TEI>
"#
        )
    }
}

fn with_id(id: &str) -> Tei {
    Tei {
        id: id.to_owned(),
        ..Tei::default()
    }
}

/// An authority file with a person for each of `ids`.
fn register(ids: &[&str]) -> String {
    let persons: String = ids
        .iter()
        .map(|id| format!(r#"<person xml:id="{id}"><persName>{id}</persName></person>"#))
        .collect();
    Tei {
        body: format!("<listPerson>{persons}</listPerson>"),
        ..Tei::default()
    }
    .text()
}

/// A repository with a grammar that admits anything, and a document for each number.
fn project(numbers: RangeInclusive<usize>, document: impl Fn(usize) -> (String, Tei)) -> Folder {
    let folder = Folder::repository();
    folder.write("schema/edition.rnc", ANY_TEI);
    for (path, tei) in numbers.map(document) {
        folder.write(&path, tei.text());
    }
    folder
}

/// The same with the files `letters/l1.xml` and so on, each with its name as its id.
fn letters(count: usize, document: impl Fn(usize) -> Tei) -> Folder {
    project(1..=count, |number| {
        (
            format!("letters/l{number}.xml"),
            Tei {
                id: format!("l{number}"),
                ..document(number)
            },
        )
    })
}

#[track_caller]
fn init(folder: &Folder) -> Run {
    folder.corpus(&["init"]).exits(0)
}

#[track_caller]
fn findings(folder: &Folder) -> Vec<String> {
    folder.check(&[]).findings()
}

#[track_caller]
fn assert_clean(folder: &Folder) {
    assert_eq!(
        findings(folder),
        [""; 0],
        "under:\n{}",
        folder.read("corpus.toml")
    );
}

#[track_caller]
fn assert_has(folder: &Folder, setting: &str) {
    let settings = folder.read("corpus.toml");
    assert!(settings.contains(setting), "no {setting:?} in:\n{settings}");
}

/// Copies a document to a new name, which must give an error about its identity.
#[track_caller]
fn assert_catches_copy(folder: &Folder, original: &str, copy: &str) {
    folder.write(copy, std::fs::read(folder.path.join(original)).unwrap());
    let run = folder.check(&["--only", "identity", copy]).exits(1);
    assert!(
        run.findings()
            .iter()
            .any(|finding| finding.starts_with(copy) && finding.contains(" identity/")),
        "{}",
        run.text()
    );
    folder.remove(copy);
}
