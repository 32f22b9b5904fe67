//! Changes on disk, of which the editor says nothing.

use serde_json::json;

use super::client::{Editor, each};
use super::{P1, p1};
use crate::support::edition::{CONFIG, edition, poem};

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
