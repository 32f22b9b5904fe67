//! Pointers to documents that are not ready.

use serde_json::json;

use super::{manifest, passes_alone, ready, release, released};
use crate::support::Folder;
use crate::support::edition::{edition, poem};

fn with_rule(rule: &str) -> Folder {
    let corpus = edition();
    corpus.edit(
        "corpus.toml",
        "[workflow.edition]",
        &format!("{rule}\n[workflow.edition]"),
    );
    corpus
}

#[test]
fn a_pointer_refuses_it_unless_that_is_allowed() {
    for rule in ["", "[[collection.pointer]]\nselect = '//@corresp'"] {
        let corpus = with_rule(rule);
        corpus
            .write("poems/p3.xml", ready("p3", "<l corresp='#p3 p1.xml#p1'/>"))
            .commit("Cite");
        let line = "poems/p3.xml:14:21: the pointer \"p1.xml#p1\" leads to poems/p1.xml, which is not ready";
        release(&corpus, &[])
            .exits(1)
            .says(line)
            .says("--allow-dangling");
        assert!(!corpus.path.with_file_name("release").exists());

        release(&corpus, &["--allow-dangling"])
            .exits(0)
            .says(line)
            .says("manifest.json");
        let listed = json!([{"path": "poems/p3.xml", "line": 14, "column": 21, "value": "p1.xml#p1", "target": "poems/p1.xml"}]);
        assert_eq!(manifest(&corpus)["dangling"], listed);
        assert_eq!(
            released(&corpus).contains(&"corpus.baseline".to_owned()),
            !rule.is_empty()
        );
        assert_eq!(passes_alone(&corpus, "."), 1);
    }
}

#[test]
fn keys_addresses_links_and_the_pointers_of_authority_files_count() {
    let corpus = with_rule(
        "[[collection.pointer]]\nselect = '//tei:l/@n'\nfiles = ['poems/*.xml']\ntarget = '/*/@xml:id'\n\
         [[collection.identity]]\nselect = '//tei:title[contains(., \"://\")]'\nrequired = false",
    );
    let body = "<l n='p2'/>\n<l n='p3' corresp='https://example.org/1#top'/>\n<l corresp='../link.xml'><persName key='homer'/></l>";
    std::os::unix::fs::symlink("poems/p2.xml", corpus.path.join("link.xml")).unwrap();
    corpus
        .write("poems/p3.xml", ready("p3", body))
        .edit("poems/p1.xml", "Poem p1", "https://example.org/1")
        .edit(
            "persons.xml",
            "\"sappho\"",
            "\"sappho\" source=\"poems/p2.xml\"",
        )
        .commit("Cite");
    let run = release(&corpus, &[]).exits(1).says("4 dangling pointers");
    run.says("poems/p3.xml:14:11: the pointer \"p2\" leads to poems/p2.xml")
        .says("poems/p3.xml:15:20: the pointer \"https://example.org/1#top\" leads to poems/p1.xml")
        .says("poems/p3.xml:16:13: the pointer \"../link.xml\" leads to poems/p2.xml")
        .says("persons.xml:9:37: the pointer \"poems/p2.xml\" leads to poems/p2.xml");
}

#[test]
fn a_document_that_is_not_ready_never_gets_in_by_an_include_or_a_rule() {
    let corpus = edition();
    let include = "<include xmlns='http://www.w3.org/2001/XInclude' href='p1.xml' xpointer='x'/>";
    corpus.write("poems/p1.xml", poem("p1", &["created"], "<l xml:id='x'/>"));
    corpus
        .write("poems/p3.xml", ready("p3", include))
        .commit("Include");
    let run = release(&corpus, &["--allow-dangling"]).exits(1);
    assert_eq!(
        run.stdout,
        "poems/p3.xml:14:60: this file includes poems/p1.xml, which is not ready\n"
    );

    corpus.edit(
        "schema/poem.sch",
        "'../styles.xml')//style",
        "'../poems/p2.xml')//@rend",
    );
    corpus
        .write("poems/p3.xml", ready("p3", "<l rend='center'/>"))
        .commit("Look it up");
    release(&corpus, &[])
        .exits(1)
        .says("poems/p3.xml:1:1: a rule for this file reads poems/p2.xml");
    release(&corpus, &["--allow-dangling"])
        .exits(1)
        .says("would fail `corpus check`");
}
