//! `corpus explain`.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use corpus_config::FAMILIES;

use crate::support::Folder;
use crate::support::edition::{edition, poem};

/// The strings of the form "family/name" in the Rust files under `folder`, without their tests.
fn collect_codes(folder: &Path, codes: &mut BTreeSet<String>) {
    for path in fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let name = path.file_name().unwrap().to_str().unwrap();
        if name.starts_with('.') || ["target", "tests", "tests.rs"].contains(&name) {
            continue;
        }
        if path.is_dir() {
            collect_codes(&path, codes);
        } else if name.ends_with(".rs") {
            let source = fs::read_to_string(&path).unwrap();
            let product = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let is_name = |name: &str| {
                !name.is_empty()
                    && name
                        .bytes()
                        .all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-'))
            };
            let is_code = |text: &&str| {
                text.split_once('/')
                    .is_some_and(|(family, name)| FAMILIES.contains(&family) && is_name(name))
            };
            codes.extend(product.split('"').filter(is_code).map(str::to_owned));
        }
    }
}

#[test]
fn the_codes_in_the_sources_are_those_that_are_explained() {
    let mut used = BTreeSet::new();
    collect_codes(&Path::new(env!("CARGO_MANIFEST_DIR")).join(".."), &mut used);
    let list = Folder::plain().corpus(&["explain"]).exits(0).stdout;
    let explained: BTreeSet<String> = list
        .lines()
        .map_while(|line| line.split_whitespace().next())
        .map(str::to_owned)
        .collect();
    // `excess.rs` puts these together from the family of the findings that were too many.
    used.extend(["identity/limit", "pointer/limit", "workflow/limit"].map(str::to_owned));
    assert!(used.len() > 50, "{used:?}");
    let lacking = (
        Vec::from_iter(used.difference(&explained)),
        Vec::from_iter(explained.difference(&used)),
    );
    assert_eq!(
        lacking,
        (vec![], vec![]),
        "(codes without a section, sections without a code)"
    );
}

#[test]
fn a_code_is_explained_and_a_slip_corrected() {
    let folder = Folder::plain();
    folder.write("corpus.toml", "not even TOML");
    for subject in [
        "xml/bare-ampersand",
        "bare-ampersand",
        "error[xml/bare-ampersand]:",
    ] {
        folder
            .corpus(&["explain", subject])
            .exits(0)
            .says("Write `&amp;`")
            .omits("bare-less-than");
    }
    folder
        .corpus(&["explain", "relaxng"])
        .exits(0)
        .says("relaxng/invalid-value")
        .omits("xml/");
    folder.remove("corpus.toml");
    for slip in ["xml/bare-ampersnad", "schema/bare-ampersand"] {
        folder
            .corpus(&["explain", slip])
            .exits(2)
            .says("did you mean xml/bare-ampersand?");
    }
}

#[test]
fn a_document_shows_its_rules() {
    let run = edition()
        .corpus(&["-C", "poems", "explain", "p1.xml"])
        .exits(0);
    run.says("poems (corpus.toml:4)")
        .says("schema/poem.rnc, named in corpus.toml:6")
        .says("/tei:TEI/@xml:id must be there, equals {stem}, is unique")
        .says("//tei:persName/@key must lead to //tei:person/@xml:id in persons.xml")
        .says("now at created; next: hasTranscript");
}

#[test]
fn the_schemas_that_a_document_names_are_traced() {
    let folder = Folder::plain();
    let model = |href: &str| {
        format!(
            "<?xml-model href=\"{href}\" schematypens=\"http://relaxng.org/ns/structure/1.0\"?>\n"
        )
    };
    folder.write(
        "corpus.toml",
        "[urls]\n'https://example.org/a/' = 'schema/'\n",
    );
    folder.write(
        "a.xml",
        model("https://example.org/a/one.rng")
            + &model("https://example.org/two.rng")
            + &poem("a", &[], ""),
    );
    folder
        .corpus(&["explain", "a.xml"])
        .exits(0)
        .says("named in a.xml:2")
        .says("read from schema/one.rng")
        .says("not pinned");
}

#[test]
fn other_files_are_told_why_they_are_no_documents() {
    let folder = edition();
    let explain = |path| {
        folder
            .corpus(&["explain", path])
            .exits(0)
            .says("is not a document")
    };
    folder.edit(
        "corpus.toml",
        "schemas =",
        "exclude = ['poems/p2.xml']\nschemas =",
    );
    folder
        .write(".gitignore", "p9.xml")
        .write("poems/p9.xml", poem("p9", &[], ""));
    explain("persons.xml").says("no collection (poems/**/*.xml)");
    explain("poems/p2.xml").says("`exclude`");
    explain("poems/p9.xml").says("git ignores it");
    folder.remove("corpus.toml");
    explain("styles.xml").says("its root is neither");
    explain("schema/poem.rnc").says("does not end in .xml");
}
