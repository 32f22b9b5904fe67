//! Texts that are far larger than usual.

use serde_json::json;

use super::client::{Editor, each};
use super::{P1, p1};
use crate::support::BINARY;
use crate::support::edition::edition;

#[test]
fn of_very_many_findings_the_first_are_shown_and_counted() {
    let mut editor = Editor::start(&edition());
    editor.set(P1, &p1(&"<L/>".repeat(5003)));
    let diagnostics = editor.diagnostics(P1);
    let messages = each(&diagnostics, "message");
    assert_eq!(messages.len(), 5001);
    assert!(messages[5000].starts_with("only 5000 of the 5003 findings"));
    let mut all = editor.at(P1, &format!("|{}|", "<L/>".repeat(5003)));
    all["context"]["only"] = json!(["quickfix"]);
    let actions = editor.ask("textDocument/codeAction", all);
    assert_eq!(each(&actions, "title").len(), 100);
}

#[test]
fn a_rename_in_very_many_places_is_one_edit() {
    let mut editor = Editor::start(&super::with_people());
    let body = |id| {
        format!("<l xml:id='{id}'/>")
            + &format!("<l><persName ref='#{id}'/>\n</l>\n").repeat(10_001)
    };
    editor.set(P1, &p1(&body("old")));
    let mut parameters = editor.at(P1, "xml:id='o|ld'");
    parameters["newName"] = "new".into();
    let edit = editor.ask("textDocument/rename", parameters);
    assert_eq!(edit.to_string().matches("newText").count(), 1);
    editor.apply(&edit);
    assert!(editor.text(P1) == p1(&body("new")));
}

#[test]
fn a_list_is_named_by_its_first_words_however_late_they_come() {
    let folder = edition();
    let items = format!("{}<item>Late</item>", "<item/>\n".repeat(1000));
    folder.write("list.xml", format!("<list>Very {items}</list>"));
    let found = Editor::start(&folder).ask("workspace/symbol", json!({ "query": "very late" }));
    assert_eq!(each(&found, "name"), ["Very Late · list.xml"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_text_that_the_memory_cannot_hold_is_refused_in_words() {
    let folder = edition();
    let mut command = folder.command("sh");
    command.args(["-c", r#"ulimit -v 1048576 && exec "$@""#, "sh", BINARY]);
    let mut editor = Editor::spawn_command(&folder, command).initialized(json!({}));
    let send_large = |editor: &mut Editor, method| {
        let (head, megabyte) = (
            format!(r#"{{"method":"textDocument/{method}","#),
            vec![b' '; 1 << 20],
        );
        editor.write_raw(
            format!("Content-Length: {}\r\n\r\n{head}", head.len() + (220 << 20)).as_bytes(),
        );
        (0..220).for_each(|_| editor.write_raw(&megabyte));
    };
    send_large(&mut editor, "didOpen");
    editor.open(P1).shows(P1, &[]);
    let said = serde_json::to_string(&editor.heard).unwrap();
    assert!(
        said.contains("more than corpus can hold, so that file is not checked"),
        "{said}"
    );
    send_large(&mut editor, "didChange");
    assert_eq!(editor.exit_code(), 1);
}
