//! What the grammar and the tree give. `tests/assist` tests their content; this tests their way to the editor.

use serde_json::json;

use super::client::{Editor, each, edited, slice};
use super::{P1, p1};
use crate::support::Folder;
use crate::support::edition::edition;

#[test]
fn completion_has_elements_attributes_values_and_the_end_tag() {
    let folder = edition();
    folder.edit(
        "schema/poem.rnc",
        "date = element date { ",
        "date =\n## A day.\nelement date { attribute cert { \"high\" | \"low\" }?, ",
    );
    let mut editor = Editor::start(&folder);
    let list = editor
        .set(P1, &p1("<l>𝄞<da"))
        .ask_at("completion", P1, "<da|");
    let date = list["items"]
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["label"] == "date")
        .unwrap();
    assert_eq!(
        (&date["documentation"], &date["insertTextFormat"]),
        (&json!("A day."), &json!(2))
    );
    assert!(edited(editor.text(P1), &[date["textEdit"].clone()]).contains("𝄞<date when=\"$1\""));

    let mut labels = |body: &str| {
        let list = editor
            .set(P1, &p1(&body.replace('|', "")))
            .ask_at("completion", P1, body);
        each(&list["items"], "label").join(" ")
    };
    assert_eq!(labels("<l><date |/></l>"), "when cert");
    assert_eq!(labels("<l><date cert='|'/></l>"), "high low");
    assert_eq!(labels("<l>a</|"), "/l");

    let hover = editor
        .set(P1, &p1("<l><date/></l>"))
        .ask_at("hover", P1, "<da|te");
    assert!(
        hover["contents"]["value"]
            .as_str()
            .unwrap()
            .starts_with("**\\<date\\>**\n\nA day\\."),
        "{hover}"
    );
}

#[test]
fn a_trigger_character_opens_a_list_only_in_a_tag() {
    let mut editor = Editor::start(&edition());
    for (body, has_items) in [
        ("<l>a |</l>", false),
        ("<l>a/|</l>", false),
        ("<l>a <|</l>", true),
        ("<l |></l>", true),
        ("<l>a</|", true),
    ] {
        let mut parameters = editor.set(P1, &p1(&body.replace('|', ""))).at(P1, body);
        let typed = &body[body.find('|').unwrap() - 1..][..1];
        parameters["context"] = json!({ "triggerKind": 2, "triggerCharacter": typed });
        let list = editor.ask("textDocument/completion", parameters);
        assert_eq!(list["items"] != json!([]), has_items, "{body}");
    }
}

#[test]
fn a_selection_is_wrapped_and_both_tags_are_edited() {
    let mut editor = Editor::start(&edition());
    let selected = editor
        .set(P1, &p1("<l>Sing of 𝄞 Homer</l>"))
        .at(P1, "|Homer|");
    let wrappers = editor.ask(
        "corpus/wrappers",
        json!({ "uri": editor.uri(P1), "range": selected["range"] }),
    );
    let actions = editor.ask("textDocument/codeAction", selected);
    assert_eq!(each(&wrappers, "name"), ["date", "persName"]);
    assert_eq!(
        each(&actions, "title"),
        ["Wrap in <date>", "Wrap in <persName>"]
    );
    editor.apply(&wrappers[1]["edit"]);
    assert_eq!(
        editor.text(P1),
        p1("<l>Sing of 𝄞 <persName>Homer</persName></l>")
    );
    let linked = editor.ask_at("linkedEditingRange", P1, "</pers|Name>");
    assert_eq!(
        [0, 1].map(|it| slice(editor.text(P1), &linked["ranges"][it])),
        ["persName"; 2]
    );
    assert_ne!(linked["ranges"][0], linked["ranges"][1]);
}

#[test]
fn a_document_has_an_outline_and_links() {
    let folder = Folder::plain();
    let body = r#"<div><head>One</head><div><head>Inner</head></div></div>
        <include xmlns="http://www.w3.org/2001/XInclude" href="part%20two.xml"/>"#;
    let text = format!(
        "<?xml-model href='s/a.rng'?><?xml-model href='command:quit'?>{}",
        p1(body)
    );
    let mut editor = Editor::start(&folder);
    let links = editor
        .set("a.xml", &text)
        .ask_at("documentLink", "a.xml", "|<TEI");
    assert_eq!(
        each(&links, "target"),
        [editor.uri("s/a.rng"), editor.uri("part two.xml")]
    );
    let outline = editor
        .ask_at("documentSymbol", "a.xml", "|<TEI")
        .to_string();
    assert!(
        outline.contains("\"children\":[{") && outline.contains("Inner"),
        "{outline}"
    );

    let mut plain = Editor::start_with(&folder, json!({ "capabilities": {} }));
    let flat = plain
        .set("a.xml", &text)
        .ask_at("documentSymbol", "a.xml", "|<TEI");
    let inner = flat
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["name"] == "Inner")
        .unwrap();
    assert_eq!(inner["containerName"], "One");
}
