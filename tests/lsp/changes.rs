//! Changes on disk, of which the editor says nothing.

use serde_json::json;

use super::client::{Editor, each};
use super::{P1, p1};
use crate::schemas::web::{Answer, Web};
use crate::support::edition::{CONFIG, edition, poem};
use crate::support::{BINARY, Folder};

#[test]
fn it_follows_schemas_rules_and_authority_files() {
    let folder = edition();
    let mut editor = Editor::start(&folder);
    editor.set(P1, &p1("<l rend='left'><persName key='ovid'/><pb/></l>"));
    editor.shows(
        P1,
        &[
            "schematron/assert",
            "pointer/dangling",
            "relaxng/element-not-allowed",
        ],
    );
    folder.edit(
        "schema/poem.rnc",
        "name | date",
        "name | date | element pb { empty }",
    );
    editor.shows(P1, &["schematron/assert", "pointer/dangling"]);
    folder.edit("styles.xml", "right", "left");
    editor.shows(P1, &["pointer/dangling"]);
    folder.edit("persons.xml", "sappho", "ovid");
    editor.shows(P1, &[]);
    folder.write("poems/new/folder/p1.xml", poem("p1", &["created"], ""));
    editor.shows(P1, &["identity/duplicate"]);
    folder.edit("corpus.toml", "unique = true", "");
    editor.shows(P1, &[]);
}

#[test]
fn it_follows_a_checkout() {
    let folder = edition();
    folder.git(&["checkout", "-qb", "other"]);
    folder
        .edit("persons.xml", "homer", "hesiod")
        .commit("Drop Homer");
    folder.git(&["checkout", "-q", "-"]);
    let mut editor = Editor::start(&folder);
    editor.open(P1).shows(P1, &[]);
    folder.git(&["checkout", "-q", "other"]);
    editor.diagnostics_if(P1, |list| {
        each(list, "code") == ["pointer/dangling"] && list[0]["data"]["old"] == true
    });
}

#[test]
fn a_failed_download_is_tried_again_when_a_file_is_saved() {
    let (web, folder) = (Web::start(), Folder::plain());
    web.answer("/a.rnc", Answer::Raw("HTTP/1.1 503 Busy\r\n\r\n"));
    let line = format!("<?xml-model href='{}'?>", web.url("/a.rnc"));
    folder.write(
        "a.xml",
        line + "<TEI xmlns='http://www.tei-c.org/ns/1.0'><b/></TEI>",
    );
    let mut editor = Editor::spawn_online(&folder, folder.command(BINARY)).initialized(json!({}));
    editor.open("a.xml").shows("a.xml", &["schema/unavailable"]);

    web.serve("/a.rnc", "element * { empty }");
    let saved = json!({ "textDocument": { "uri": editor.uri("a.xml") } });
    editor.notify("textDocument/didSave", saved);
    editor.shows("a.xml", &["relaxng/element-not-allowed"]);
}

#[test]
fn new_settings_in_a_folder_make_that_the_corpus() {
    let folder = edition();
    let mut editor = Editor::start(&folder);
    editor.open(P1).shows(P1, &[]);
    folder.write("poems/corpus.toml", CONFIG.lines().next().unwrap());
    editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    editor.shows(P1, &["schema/none"]);
}

#[test]
fn the_list_of_documents_follows_the_saved_files() {
    let folder = edition();
    let mut editor = Editor::start_with(
        &folder,
        json!({ "initializationOptions": { "who": "#editor" } }),
    );
    let listed = editor.ask("corpus/documents", json!({}));
    let expected = json!({
        "uri": editor.uri("poems/p2.xml"), "path": "poems/p2.xml", "title": "Poem p2",
        "tracks": { "meta": "readyForQMMeta", "transcription": "readyForQMTrans" },
        "ready": false, "waiting": true, "mine": true, "failing": false, "errors": 0,
    });
    assert_eq!(listed["documents"][1], expected);
    assert_eq!(each(&listed["tracks"], "name"), ["meta", "transcription"]);
    editor.heard.clear();
    folder.write(P1, p1("<nme/>"));
    crate::support::daemon::eventually("the error is listed", || {
        (editor.ask("corpus/documents", json!({}))["documents"][0]["failing"] == true).then_some(())
    });
    assert!(
        editor
            .heard
            .iter()
            .any(|it| it["method"] == "corpus/documentsChanged")
    );
}
