//! Which findings an open file shows.

use serde_json::json;

use super::client::{Editor, each, slice};
use super::{P1, p1};
use crate::support::Folder;
use crate::support::edition::{CONFIG, GRAMMAR, edition, poem};

const UNKNOWN: &str = "relaxng/element-not-allowed";
const DANGLING: &str = "pointer/dangling";
const MODEL: &str =
    "<?xml-model href=\"poem.rnc\" type=\"application/relax-ng-compact-syntax\"?>\n";

#[test]
fn unsaved_text_gets_all_rules_and_nothing_is_stored() {
    let folder = edition();
    let mut editor = Editor::start(&folder);
    editor.open(P1).shows(P1, &[]);
    let text = poem(
        "p2",
        &["created"],
        r#"<l rend="left">𝄞 <persName key="homr"/><nme/></l>"#,
    );
    let codes = [
        "identity/duplicate",
        "identity/mismatch",
        "schematron/assert",
        DANGLING,
        UNKNOWN,
    ];
    let found = editor.set(P1, &text).shows(P1, &codes);
    assert_eq!(slice(&text, &found[3]["range"]), "homr");
    assert_eq!(slice(&text, &found[4]["range"]), "nme");
    assert_eq!(
        found[0]["relatedInformation"][0]["location"]["uri"],
        editor.uri("poems/p2.xml")
    );
    assert_eq!(
        (&found[3]["severity"], &found[3]["source"]),
        (&json!(1), &json!("corpus"))
    );
    editor.close(P1).shows(P1, &[]);
    assert!(!folder.path.join(".git/corpus").exists());
}

#[test]
fn an_unfinished_tag_does_not_hide_the_others() {
    let mut editor = Editor::start(&edition());
    editor.set(
        P1,
        &p1("<l><nme/></l>\n<l><persN </l>\n<l><persName key='homr'/></l>"),
    );
    editor.shows(P1, &[UNKNOWN, "xml/not-well-formed", DANGLING]);
}

#[test]
fn old_and_known_errors_are_marked() {
    let folder = edition();
    folder
        .write(P1, p1("<l><old/><persName key='nobody'/></l>"))
        .commit("Add errors");
    folder.write("poems/p4.xml", poem("p4", &["created"], "<l><listed/></l>"));
    folder.corpus(&["baseline"]).exits(0);
    let mut editor = Editor::start(&folder);
    editor
        .open(P1)
        .replace(P1, "<l>", "<l n='1'><old/></l>\n<l>");
    let found = editor.shows(P1, &[UNKNOWN, UNKNOWN, DANGLING]);
    let is_old = |index: usize| {
        let it = &found[index];
        (
            it["data"]["old"] == true,
            it["severity"] == 2,
            it["message"].as_str().unwrap().ends_with(" (old)"),
        )
    };
    assert_ne!(is_old(0).0, is_old(1).0);
    assert_eq!(is_old(2), (true, true, true));
    let found = editor
        .open("poems/p4.xml")
        .shows("poems/p4.xml", &[UNKNOWN]);
    assert_eq!(found[0]["data"]["old"], true);

    folder
        .write(P1, editor.text(P1))
        .commit("Accept the second error");
    editor.diagnostics_if(P1, |list| {
        each(list, "message").iter().all(|it| it.ends_with("(old)"))
    });
}

#[test]
fn the_errors_of_a_renamed_file_stay_old() {
    let folder = edition();
    folder
        .write(
            P1,
            p1("<l><old/>A line that is long enough to be known again</l>"),
        )
        .commit("Add an error");
    folder.write("poems/a/p1.xml", folder.read(P1)).remove(P1);
    let found = Editor::start(&folder)
        .open("poems/a/p1.xml")
        .shows("poems/a/p1.xml", &[UNKNOWN]);
    assert_eq!(found[0]["data"]["old"], true);
}

#[test]
fn a_permanent_identifier_may_move_but_not_vanish() {
    let folder = edition();
    let rule = "[[collection.identity]]\nselect = '//tei:l/@xml:id'\npermanent = true\nrequired = false\n\n[[collection.pointer]]";
    folder.write(
        "corpus.toml",
        CONFIG.replace("[[collection.pointer]]", rule),
    );
    folder
        .write(P1, p1("<l xml:id='kept'/>"))
        .commit("Cite a line");
    let mut editor = Editor::start(&folder);
    editor
        .set(P1, &p1("<l/>"))
        .shows(P1, &["identity/id-removed"]);
    editor
        .open("poems/p2.xml")
        .replace("poems/p2.xml", "<l ", "<l xml:id='kept' ")
        .shows(P1, &[]);
}

#[test]
fn open_files_follow_the_unsaved_files_that_they_depend_on() {
    let (p2, mut editor) = ("poems/p2.xml", Editor::start(&edition()));
    editor.open(P1).open(p2).shows(P1, &[]);
    editor
        .open("persons.xml")
        .replace("persons.xml", "homer", "hesiod")
        .shows(P1, &[DANGLING]);
    editor.replace(
        "persons.xml",
        "<person xml:id=\"sappho\"",
        "<person xml:id=\"homer\"/><pers <person",
    );
    editor.shows("persons.xml", &["xml/not-well-formed"]);
    editor.shows(P1, &[]);

    editor
        .open("styles.xml")
        .replace("styles.xml", "center", "centre")
        .shows(p2, &["schematron/assert"]);
    editor.close("styles.xml").shows(p2, &[]);

    let grammar = "schema/poem.rnc";
    editor
        .open(grammar)
        .replace(grammar, "element persName", "element name")
        .shows(P1, &[UNKNOWN]);
    editor.open("corpus.toml").replace(
        "corpus.toml",
        "version = 1",
        "version = 1\n[severity]\nrelaxng = 'off'",
    );
    editor.shows(P1, &[]);

    editor.replace("corpus.toml", "[severity]", "[severty]");
    let found = editor.shows("corpus.toml", &["settings"]);
    assert_eq!(found[0]["range"]["start"]["line"], 1);
    assert!(each(&editor.shows(P1, &["settings"]), "message")[0].contains("corpus.toml:2"));
    editor
        .close("corpus.toml")
        .replace(grammar, "element name", "elemnt name");
    let found = editor.diagnostics_if(grammar, |list| list != &json!([]));
    assert_eq!(found[0]["range"]["start"]["line"], 8);
    editor.diagnostics_if(P1, |list| {
        each(list, "message")
            .concat()
            .contains("in schema/poem.rnc:9")
    });
}

#[test]
fn a_fragment_is_checked_through_its_document_and_other_xml_is_left_alone() {
    let folder = edition();
    let include = r#"<include xmlns="http://www.w3.org/2001/XInclude" href="../parts/l.xml"/>"#;
    folder.write(P1, p1(include)).write(
        "parts/l.xml",
        "<l xmlns='http://www.tei-c.org/ns/1.0'>a</l>",
    );
    folder
        .write("build.xml", "<project><oops></project>")
        .commit("Split the poem");
    let mut editor = Editor::start(&folder);
    editor
        .open("parts/l.xml")
        .replace("parts/l.xml", ">a<", "><nme/><persName key='homr'/><");
    let found = editor.shows("parts/l.xml", &[UNKNOWN, DANGLING]);
    assert_eq!(slice(editor.text("parts/l.xml"), &found[0]["range"]), "nme");
    let offered = editor.ask_at("completion", "parts/l.xml", "'hom|r'");
    assert_eq!(each(&offered["items"], "label"), ["homer"]);
    let found = editor.open(P1).shows(P1, &[UNKNOWN, DANGLING]);
    assert_eq!(
        found[0]["relatedInformation"][0]["location"]["uri"],
        editor.uri("parts/l.xml")
    );
    editor
        .replace("parts/l.xml", "<nme/>", "<n")
        .shows("parts/l.xml", &["xml/not-well-formed", DANGLING]);
    assert_eq!(editor.open("build.xml").diagnostics("build.xml"), json!([]));
}

#[test]
fn it_needs_no_settings_no_git_and_no_saved_file() {
    let folder = Folder::plain();
    folder.write("poem.rnc", GRAMMAR);
    let text = format!("{MODEL}{}", p1("<l><nme/></l>"));
    for root in [json!({}), json!({ "rootUri": null })] {
        let mut editor = Editor::start_with(&folder, root);
        editor
            .set("new poem.xml", &text)
            .shows("new poem.xml", &[UNKNOWN]);
        editor
            .set("untitled:Untitled-1", &text)
            .shows("untitled:Untitled-1", &[UNKNOWN]);
        editor
            .set("bare.xml", &p1("<l/>"))
            .shows("bare.xml", &["schema/none"]);
    }
}

#[test]
fn a_document_outside_the_collections_is_checked_as_if_it_were_named() {
    let folder = edition();
    let mut editor = Editor::start(&folder);
    let text = MODEL.replace("poem.rnc", "schema/poem.rnc") + &p1("<l><nme/></l>");
    editor
        .set("draft.xml", &text)
        .shows("draft.xml", &[UNKNOWN]);
    let found = editor
        .set("draft.xml", &p1(""))
        .shows("draft.xml", &["schema/none"]);
    assert_eq!(found[0]["severity"], 3);
    for other in [
        "persons.xml",
        "styles.xml",
        "corpus.toml",
        "schema/poem.rnc",
        "schema/poem.sch",
    ] {
        assert_eq!(editor.open(other).diagnostics(other), json!([]), "{other}");
    }
}

#[test]
fn a_schema_that_is_open_alone_must_be_well_formed() {
    let (rules, mut editor) = ("schema/poem.sch", Editor::start(&edition()));
    editor.open(rules).replace(rules, "</pattern>", "</patern>");
    let found = editor.diagnostics(rules);
    assert!(
        each(&found, "message").concat().contains("patern"),
        "{found}"
    );
}

#[test]
fn a_skipped_check_is_said_even_if_its_finding_is_off() {
    let folder = Folder::plain();
    folder.write(
        "corpus.toml",
        "version = 1\n[severity]\n\"schema/none\" = \"off\"\n",
    );
    let found = Editor::start(&folder)
        .set("a.xml", &p1("<l/>"))
        .shows("a.xml", &["schema/none"]);
    assert_eq!(found[0]["severity"], 3);
}

#[test]
fn each_corpus_of_a_workspace_has_its_own_rules() {
    let (edition, folder) = (edition(), Folder::plain());
    folder
        .copy_in(&edition.path, "one")
        .copy_in(&edition.path, "two");
    folder.edit("two/persons.xml", "homer", "hesiod");
    let mut editor = Editor::start(&folder);
    let listed = editor.ask("corpus/documents", json!({}));
    assert_eq!(listed["documents"].as_array().unwrap().len(), 6);
    editor
        .open("one/poems/p1.xml")
        .open("two/poems/p1.xml")
        .shows("two/poems/p1.xml", &[DANGLING]);
    editor.shows("one/poems/p1.xml", &[]);
}

#[test]
fn an_untrusted_workspace_reads_nothing_outside() {
    for folder in [Folder::plain(), Folder::repository()] {
        folder.sibling("elsewhere").write("poem.rnc", GRAMMAR);
        let text = MODEL.replace("poem.rnc", "../elsewhere/poem.rnc") + &p1("<l><nme/></l>");
        let mut editor = Editor::start_with(
            &folder,
            json!({ "initializationOptions": { "untrusted": true } }),
        );
        editor
            .set("a.xml", &text)
            .shows("a.xml", &["schema/unavailable"]);
        editor.notify(
            "workspace/didChangeConfiguration",
            json!({ "settings": { "corpus": { "untrusted": false } } }),
        );
        editor.shows("a.xml", &[UNKNOWN]);
    }
}
