//! Fixes and workflow steps.

use serde_json::json;

use super::client::{Editor, each};
use super::{P1, p1};
use crate::support::edition::edition;

#[test]
fn each_fix_is_an_action_and_a_safe_one_is_preferred() {
    let mut editor = Editor::start(&edition());
    editor
        .set(
            P1,
            &p1("<l>𝄞<persname>a</persname> <persName key='homr'/></l>"),
        )
        .diagnostics(P1);
    let actions = editor.ask_at("codeAction", P1, "<pers|name>");
    assert_eq!(each(&actions, "kind"), ["quickfix", "source.fixAll.corpus"]);
    assert_eq!(actions[0]["isPreferred"], true);
    editor.apply(&actions[0]["edit"]);
    let actions = editor.ask_at("codeAction", P1, "hom|r");
    assert_eq!(actions[0]["isPreferred"], false);
    editor.apply(&actions[0]["edit"]);
    assert_eq!(
        editor.text(P1),
        p1("<l>𝄞<persName>a</persName> <persName key='homer'/></l>")
    );
}

#[test]
fn fix_all_makes_the_safe_fixes_of_one_file() {
    let folder = edition();
    folder.edit("poems/p2.xml", "A line", "A & B");
    let broken =
        p1("<l>a & b <date when='2018-3-7'/>\n<persName key='homr'/></l>").replace('\n', "\r\n");
    let fixed = broken.replace(" & ", " &amp; ").replace("3-7", "03-07");
    let mut editor = Editor::start(&folder);
    editor.set(P1, &broken).diagnostics(P1);
    let actions = editor.ask_at("codeAction", P1, "|<TEI");
    editor.run(&actions[0]["command"]);
    assert_eq!(editor.text(P1), fixed);

    let mut on_save = editor.set(P1, &broken).at(P1, "|<TEI");
    on_save["context"]["only"] = json!(["source.fixAll"]);
    let actions = editor.ask("textDocument/codeAction", on_save);
    editor.apply(&actions[0]["edit"]);
    assert_eq!(editor.text(P1), fixed);
    assert!(folder.read("poems/p2.xml").contains("A & B"));
}

#[test]
fn a_quick_fix_asks_for_its_entries() {
    let folder = edition();
    let rule = r#"<rule context="tei:l" xmlns:sqf="http://www.schematron-quickfix.com/validator/process">
      <assert test="@n" sqf:fix="number">A line needs a number.</assert>
      <sqf:fix id="number"><sqf:description><sqf:title>Number it</sqf:title></sqf:description>
        <sqf:user-entry name="n" default="1"><sqf:description><sqf:title>Which number?</sqf:title></sqf:description></sqf:user-entry>
        <sqf:add node-type="attribute" target="n" select="$n"/>
      </sqf:fix></rule></pattern>"#;
    folder.edit("schema/poem.sch", "</pattern>", rule);
    let options = json!({ "initializationOptions": { "clientCommands": ["corpus.askAndFix"] } });
    let mut editor = Editor::start_with(&folder, options);
    let actions = editor
        .set(P1, &p1("<l>a</l>"))
        .ask_at("codeAction", P1, "<|l>a");
    let (command, asked) = (
        &actions[0]["command"],
        &actions[0]["command"]["arguments"][0],
    );
    assert_eq!(command["command"], "corpus.askAndFix");
    assert_eq!(
        asked["entries"],
        json!([{ "name": "n", "title": "Which number?", "default": "1" }])
    );
    let arguments = json!([{ "uri": asked["uri"], "id": asked["id"], "values": { "n": "7 & 8" } }]);
    let answer = json!({ "command": "corpus.fixWithEntries", "arguments": arguments });
    editor.run(&answer);
    assert_eq!(editor.text(P1), p1("<l n=\"7 &amp; 8\">a</l>"));
    assert!(
        editor
            .refusal("workspace/executeCommand", answer)
            .contains("has changed")
    );

    let mut plain = Editor::start(&folder);
    let actions = plain
        .set(P1, &p1("<l>a</l>"))
        .ask_at("codeAction", P1, "<|l>a");
    plain.run(&actions[0]["command"]);
    assert_eq!(plain.text(P1), p1("<l n=\"1\">a</l>"));
}

#[test]
fn the_lens_shows_each_track_and_records_a_legal_step() {
    let folder = edition();
    folder.git(&["config", "corpus.who", "#ada"]);
    let mut editor = Editor::start(&folder);
    let lenses = editor.open(P1).ask_at("codeLens", P1, "|<TEI");
    let titles = [
        "meta: created",
        "Mark as readyForQMMeta",
        "transcription: created",
        "Mark as hasTranscript",
    ];
    assert_eq!(each(&lenses, "command/title"), titles);
    assert_eq!(
        lenses[0]["range"]["start"],
        editor.at(P1, "|<revisionDesc")["position"]
    );
    editor.run(&lenses[3]["command"]);
    folder.corpus(&["mark", "hasTranscript", P1]).exits(0);
    assert_eq!(editor.text(P1), folder.read(P1));

    let steps = editor.ask("corpus/steps", json!({ "uri": editor.uri(P1) }));
    assert_eq!(
        each(&steps["next"], "step"),
        ["readyForQMMeta", "readyForQMTrans"]
    );
    assert_eq!(
        steps["back"],
        json!([{ "track": "transcription", "step": "created" }])
    );
    let uri = editor.uri(P1);
    let mark = |step: &str| json!({ "command": "corpus.mark", "arguments": [{ "uri": uri, "step": step, "message": "See <l> 2" }] });
    assert!(
        editor
            .refusal("workspace/executeCommand", mark("readyForPublicationTrans"))
            .contains("readyForQMTrans")
    );
    editor.run(&mark("readyForQMMeta"));
    assert!(editor.text(P1).contains("See &lt;l"));
    editor.replace(P1, "homer", "nobody");
    assert!(
        editor
            .refusal("workspace/executeCommand", mark("readyForPublicationMeta"))
            .contains("\"nobody\"")
    );
}

#[test]
fn one_track_is_sent_back_in_an_included_header() {
    let (folder, p3, part) = (edition(), "poems/p3.xml", "history.xml");
    let text = folder.read(p3);
    let history = &text[text.find("<revisionDesc>").unwrap()..text.find("</teiHeader>").unwrap()];
    let include = "<include xmlns='http://www.w3.org/2001/XInclude' href='../history.xml'/>";
    let root = "<revisionDesc xmlns='http://www.tei-c.org/ns/1.0'>";
    folder
        .edit(p3, history, include)
        .write(part, history.replace("<revisionDesc>", root));
    let mut editor = Editor::start(&folder);
    editor.open(p3).open(part);
    let uri = editor.uri(p3);
    let back = editor.ask("corpus/steps", json!({ "uri": uri }))["back"].clone();
    for track in ["meta", "transcription"] {
        let offer = json!({ "track": track, "step": "created" });
        assert!(back.as_array().unwrap().contains(&offer), "{back}");
    }
    let entry = json!({ "uri": uri, "step": "created", "track": "meta", "message": "No date" });
    editor.run(&json!({ "command": "corpus.mark", "arguments": [entry] }));
    assert!(
        editor
            .text(part)
            .contains("<?corpus track=\"meta\"?>No date")
    );
    let steps = editor.ask("corpus/steps", json!({ "uri": uri }));
    assert_eq!(each(&steps["next"], "step"), ["readyForQMMeta", "update"]);
}

#[test]
fn an_edit_of_an_approved_text_shows_at_once_with_its_amendment() {
    let (p3, mut editor) = ("poems/p3.xml", Editor::start(&edition()));
    editor.open(p3).replace(p3, "finished", "changed");
    let found = editor.shows(p3, &["workflow/changed-after-approval"]);
    let mut parameters = editor.at(p3, "|<TEI");
    parameters["range"] = found[0]["range"].clone();
    let actions = editor.ask("textDocument/codeAction", parameters);
    editor.run(&actions[0]["command"]);
    assert!(editor.text(p3).contains("type=\"update\""));
    editor.shows(p3, &[]);
    editor
        .replace(p3, "2024-01-01", "2023-01-01")
        .shows(p3, &["workflow/history-rewritten"]);
}
