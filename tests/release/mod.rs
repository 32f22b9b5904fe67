//! `corpus release`.

mod contents;
mod dangling;
mod output;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use corpus_checks::sha256_hex;
use serde_json::{Value, json};

use crate::support::edition::{PUBLISHED, edition, poem};
use crate::support::{Folder, Run};

/// Releases to the folder `release` beside the corpus.
fn release(corpus: &Folder, arguments: &[&str]) -> Run {
    corpus.corpus(&[&["release", "--out", "../release"], arguments].concat())
}

fn manifest(corpus: &Folder) -> Value {
    serde_json::from_str(&corpus.sibling("release").read("manifest.json")).unwrap()
}

fn files_in(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let (mut files, mut waiting) = (BTreeMap::new(), vec![folder.to_owned()]);
    while let Some(path) = waiting.pop() {
        if path.is_dir() {
            waiting.extend(
                fs::read_dir(path)
                    .unwrap()
                    .map(|entry| entry.unwrap().path()),
            );
        } else {
            let name = path.strip_prefix(folder).unwrap().to_str().unwrap();
            files.insert(name.to_owned(), fs::read(&path).unwrap());
        }
    }
    files
}

/// The paths in the release, without those that every release has.
fn released(corpus: &Folder) -> Vec<String> {
    let paths = files_in(&corpus.sibling("release").path).into_keys();
    paths
        .filter(|path| ![".corpus-generated", "manifest.json"].contains(&&**path))
        .collect()
}

/// Checks a copy of the release in another world, and gives the number of its documents.
#[track_caller]
fn passes_alone(corpus: &Folder, root: &str) -> u64 {
    let elsewhere = Folder::plain();
    elsewhere.copy_in(&corpus.sibling("release").path, ".");
    let summary = &elsewhere.check(&["-C", root]).exits(0).json()["summary"];
    assert_eq!(summary["unchecked"], 0);
    summary["files"].as_u64().unwrap()
}

fn ready(id: &str, body: &str) -> String {
    poem(id, &PUBLISHED, body)
}

#[test]
fn it_has_the_ready_documents_of_the_commit_and_a_manifest() {
    let corpus = edition();
    let commit = corpus.git(&["rev-parse", "HEAD"]);
    let bytes = corpus.read("poems/p3.xml");
    corpus
        .edit("poems/p3.xml", "finished", "changed")
        .write("notes.txt", "");
    let run = release(&corpus, &[]).exits(0).says("Released 1 document");
    run.says("not your changes to 1 file: poems/p3.xml");
    assert_eq!(
        released(&corpus),
        [
            "corpus.toml",
            "poems/p3.xml",
            "schema/poem.rnc",
            "schema/poem.sch"
        ]
    );
    assert_eq!(corpus.sibling("release").read("poems/p3.xml"), bytes);
    let manifest = manifest(&corpus);
    assert_eq!(
        (&manifest["version"], &manifest["commit"]),
        (&json!(1), &json!(commit))
    );
    let sha256 = sha256_hex(bytes.as_bytes());
    assert_eq!(
        manifest["documents"],
        json!([{"path": "poems/p3.xml", "id": "p3", "title": "Poem p3", "sha256": sha256}])
    );
    assert_eq!(manifest["files"].as_array().unwrap().len(), 3);
    assert_eq!(passes_alone(&corpus, "."), 1);
}

#[test]
fn since_lists_the_new_the_changed_and_the_withdrawn_also_in_a_bare_repository() {
    let corpus = edition();
    let include =
        "<include xmlns='http://www.w3.org/2001/XInclude' href='../part.txt' parse='text'/>";
    corpus
        .write("part.txt", "Old")
        .write("poems/p4.xml", ready("p4", &format!("<l>{include}</l>")));
    for id in ["p5", "p6"] {
        corpus.write(&format!("poems/{id}.xml"), ready(id, "<l>Old</l>"));
    }
    let first = corpus.commit("First");
    corpus
        .write("part.txt", "New")
        .edit("poems/p5.xml", "Old", "New");
    corpus
        .write("poems/p2.xml", ready("p2", ""))
        .write("poems/p3.xml", poem("p3", &["created"], ""));
    corpus.commit("Second");
    let server = corpus.bare_origin();
    let run = release(&server, &["--since", "HEAD~"]).exits(0);
    run.says("1 new, 2 changed, 1 withdrawn")
        .says("withdrawn  poems/p3.xml");
    let lists = ["since", "new", "changed", "withdrawn"].map(|key| manifest(&corpus)[key].clone());
    assert_eq!(
        json!(lists),
        json!([
            first,
            ["poems/p2.xml"],
            ["poems/p4.xml", "poems/p5.xml"],
            ["poems/p3.xml"]
        ])
    );

    release(&server, &["--rev", &first]).exits(0);
    assert_eq!(manifest(&corpus)["commit"], first);
    assert_eq!(corpus.sibling("release").read("part.txt"), "Old");
}

#[test]
fn it_says_why_there_is_nothing_to_release() {
    let corpus = edition();
    release(&corpus, &["--rev", "nowhere"])
        .exits(2)
        .says("nowhere");
    corpus
        .edit("poems/p3.xml", "<l>", "<l colour='red'>")
        .commit("Break it");
    let run = release(&corpus, &[])
        .exits(2)
        .says("none is ready for publication");
    run.says("1 approved document left out")
        .says("poems/p3.xml");
    corpus
        .edit("poems/p3.xml", "<l ", &format!("{}<l ", "<l>".repeat(2000)))
        .commit("Nest it past the limit");
    release(&corpus, &[]).exits(2).says(
        "1 document left out whose steps cannot be read; `corpus check` shows why: poems/p3.xml",
    );
    corpus
        .edit("corpus.toml", "workflow = \"edition\"", "")
        .commit("No workflow");
    release(&corpus, &[])
        .exits(2)
        .says("no document of HEAD has a workflow");
    release(&corpus.sibling("plain"), &[])
        .exits(2)
        .says("git repository");
    assert!(!corpus.path.with_file_name("release").exists());
}
