//! `corpus diff` after random edits whose effect is known.

use std::collections::BTreeMap;
use std::path::Path;

use corpus_xml::{Document, Limits, MemoryResolver, Node, ParseOptions, ns};
use serde_json::Value;

use crate::support::{Folder, test_data};

/// What the diff of one document must say.
#[derive(Debug, Default, PartialEq)]
struct Told {
    removed: Vec<String>,
    added: Vec<String>,
    markup: Vec<String>,
}

impl Told {
    fn by(document: &Value) -> Self {
        let list = |value: &Value| value.as_array().unwrap().clone();
        let string = |value: &Value| value.as_str().unwrap().to_owned();
        let pieces = Vec::from_iter(
            list(&document["text"])
                .iter()
                .flat_map(|it| list(&it["pieces"])),
        );
        let of_kind = |kind: &str| {
            let each = pieces.iter().filter(|piece| piece["kind"] == kind);
            each.map(|piece| string(&piece["text"])).collect()
        };
        let change = |it: &Value| format!("{} {}", string(&it["kind"]), string(&it["element"]));
        Self {
            removed: of_kind("removed"),
            added: of_kind("added"),
            markup: list(&document["markup"]).iter().map(change).collect(),
        }
    }
}

/// `text` with some edits that are far apart, and with its indentation doubled.
fn edited(text: &str, random: &mut fastrand::Rng) -> Option<(String, Told)> {
    let options = ParseOptions {
        resolver: &MemoryResolver::default(),
        limits: &Limits::default(),
        xinclude: false,
    };
    let document = Document::parse(text.as_bytes(), "file:///a.xml", &options).ok()?;
    let is_history = |node: Node<'_>| node.has_name(ns::TEI, "revisionDesc");
    let mut words = Vec::new();
    for node in document
        .nodes()
        .filter(|it| it.is_text() && !it.ancestors().any(is_history))
    {
        let bytes = node.range()?;
        let written = text.get(bytes.clone()).filter(|it| !it.contains("CDATA"))?;
        // Words between two others, so that no tag or `break="no"` is near.
        for around in Vec::from_iter(written.split(' ')).windows(3) {
            let is_word =
                |it: &&str| !it.is_empty() && it.bytes().all(|it| it.is_ascii_alphabetic());
            if around.iter().all(is_word) {
                let start = around[1].as_ptr() as usize - text.as_ptr() as usize;
                words.push(start..start + around[1].len());
            }
        }
    }
    let (mut result, mut told, mut done) = (String::new(), Told::default(), 0);
    let stretch = (words.len() / 8).max(4);
    for (number, chunk) in words.chunks(stretch).step_by(2).enumerate() {
        let bytes = chunk[random.usize(..chunk.len())].clone();
        let (word, fresh) = (&text[bytes.clone()], format!("qq{number}"));
        result += &text[done..bytes.start];
        done = bytes.end;
        result += &match random.u8(..4) {
            0 => {
                told.removed.push(word.to_owned());
                told.added.push(fresh.clone());
                fresh
            }
            1 => {
                told.added.push(fresh.clone());
                format!("{word} {fresh}")
            }
            2 => {
                told.markup.push("wrapped seg".to_owned());
                format!(
                    "{}<seg>{}</seg>",
                    &word[..word.len() / 2],
                    &word[word.len() / 2..]
                )
            }
            _ => {
                told.markup.push("added anchor".to_owned());
                format!("<anchor/>{word}")
            }
        };
    }
    result += &text[done..];
    Some((result.replace("\n ", "\n\n   "), told))
}

fn compare_with_the_edits(source: &Path, seeds: std::ops::Range<u64>) -> usize {
    let folder = Folder::repository();
    let rules = "version = 1\nxinclude = false\n";
    folder
        .copy_in(source, "texts")
        .write("corpus.toml", rules)
        .commit("Import");
    let paths = folder.git(&["ls-files", "-z", "*.xml"]);
    let mut edits = 0;
    for seed in seeds {
        let (mut random, mut expected) = (fastrand::Rng::with_seed(seed), BTreeMap::new());
        for path in paths.split_terminator('\0') {
            let text = std::fs::read_to_string(folder.path.join(path)).unwrap_or_default();
            let is_tei = text.contains("<TEI ") && !text.contains("<!DOCTYPE");
            if let Some((text, told)) = edited(&text, &mut random).filter(|_| is_tei) {
                folder.write(path, text);
                edits += told.added.len() + told.markup.len();
                expected.insert(path.to_owned(), told);
            }
        }
        let json = folder.corpus(&["diff", "--format", "json"]).exits(0).json();
        let each = json["documents"].as_array().unwrap().iter();
        let mut found =
            BTreeMap::from_iter(each.map(|it| (it["path"].as_str().unwrap(), Told::by(it))));
        for (path, told) in expected {
            assert_eq!(
                found.remove(&*path).unwrap_or_default(),
                told,
                "{path}, seed {seed}"
            );
        }
        assert!(found.is_empty(), "{found:?}");
        folder.git(&["checkout", "-q", "."]);
    }
    edits
}

#[test]
fn random_edits_to_the_example_are_told_exactly() {
    let poems = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples/poems");
    assert!(compare_with_the_edits(&poems, 0..5) > 100);
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn random_edits_to_real_corpora_are_told_exactly() {
    let edits = compare_with_the_edits(&test_data().join("corpora"), 0..1);
    println!("{edits} edits");
    assert!(edits > 2000);
}
