//! `corpus explain`.

use std::fs;
use std::path::Path;

use corpus_finding::{Code, Family};

use crate::support::Folder;
use crate::support::edition::{edition, poem};

#[test]
fn the_table_of_codes_the_manual_and_the_settings_agree() {
    #[expect(deprecated, reason = "no released family may go")]
    for released in corpus_config::FAMILIES {
        assert!(Family::from_name(released).is_some(), "{released}");
    }

    let mut in_manual = Vec::new();
    let pages = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/findings");
    for entry in fs::read_dir(pages).unwrap() {
        let path = entry.unwrap().path();
        let family = path.file_stem().unwrap().to_str().unwrap();
        for line in fs::read_to_string(&path).unwrap().lines() {
            if let Some(code) = line.strip_prefix("## ") {
                assert!(
                    code.starts_with(&format!("{family}/")),
                    "{code} in {path:?}"
                );
                in_manual.push(code.to_owned());
            }
        }
    }
    in_manual.sort();
    let mut in_table: Vec<&str> = Code::ALL.iter().map(|code| code.name()).collect();
    in_table.sort();
    assert_eq!(in_manual, in_table);

    let list = Folder::plain().corpus(&["explain"]).exits(0).stdout;
    for code in Code::ALL {
        let is_its_line =
            |line: &str| line.starts_with(&format!("{code} ")) && line.ends_with(code.summary());
        assert!(list.lines().any(is_its_line), "{code} in:\n{list}");
    }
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
            .says("did you mean `xml/bare-ampersand`?");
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
