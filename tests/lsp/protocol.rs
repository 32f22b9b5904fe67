//! Positions, encodings, bad messages, cancellation and exit codes.

use serde_json::{Value, json};

use super::client::{Editor, each, slice};
use super::{P1, p1};
use crate::support::Folder;
use crate::support::edition::edition;

const UNKNOWN: &str = "relaxng/element-not-allowed";

#[test]
fn the_exit_code_tells_whether_a_shutdown_came_first() {
    let folder = Folder::plain();
    let mut editor = Editor::spawn(&folder);
    assert_eq!(
        editor.request("shutdown", Value::Null)["error"]["code"],
        -32002
    );
    editor.notify("exit", Value::Null);
    assert_eq!(editor.exit_code(), 1);
    assert_eq!(Editor::start(&folder).exit_code(), 1);

    let mut editor = Editor::start(&folder);
    assert_eq!(editor.ask("shutdown", Value::Null), Value::Null);
    assert_eq!(
        editor.request("workspace/symbol", json!({}))["error"]["code"],
        -32600
    );
    editor.notify("exit", Value::Null);
    assert_eq!(editor.exit_code(), 0);
}

#[test]
fn a_bad_message_gets_an_error_and_the_session_goes_on() {
    let mut editor = Editor::start(&edition());
    editor.open(P1).shows(P1, &[]);
    for (body, code) in [
        ("{\"id\":", -32700),
        ("[1]", -32600),
        ("{\"id\":7}", -32600),
        (&"[".repeat(9999), -32700),
    ] {
        editor.send(body);
        assert_eq!(editor.response()["error"]["code"], code, "{body}");
    }
    for header in [
        "Content-Length: many",
        "Content-Length: 99999999999999",
        "Hello",
    ] {
        editor.write_raw(format!("{header}\r\n\r\n{{}}").as_bytes());
        assert_eq!(editor.response()["error"]["code"], -32700);
    }
    for (method, parameters, code) in [
        ("textDocument/colour", editor.about(P1), -32601),
        ("textDocument/hover", json!(7), -32602),
        ("textDocument/hover", editor.about(P1), -32602),
        (
            "workspace/executeCommand",
            json!({ "command": "corpus.mark", "arguments": [] }),
            -32602,
        ),
        (
            "workspace/executeCommand",
            json!({ "command": "other" }),
            -32602,
        ),
        ("initialize", json!({}), -32600),
    ] {
        assert_eq!(
            editor.request(method, parameters)["error"]["code"],
            code,
            "{method}"
        );
    }
    editor.notify("textDocument/didChange", json!({ "textDocument": 1 }));
    editor.notify("textDocument/didOpen", json!([]));
    editor.notify("unknown", Value::Null);
    editor.replace(P1, "<l>", "<l><nme/>").shows(P1, &[UNKNOWN]);
}

#[test]
fn no_text_and_no_position_ends_in_an_internal_error() {
    let mut editor = Editor::start(&edition());
    let deep = "<l>".repeat(3000);
    for text in [
        "",
        "<",
        "\u{feff}",
        "<?xml version='1.0' encoding='x'?><a/>",
        "<a b='",
        "\0<\r",
        "<!DOCTYPE a [",
        &p1(&deep),
    ] {
        editor.set(P1, text).diagnostics(P1);
        for (line, character) in [(0, 0), (0, 6), (0, u64::MAX), (8, 9), (u64::MAX, 1)] {
            let mut parameters = editor.about(P1);
            parameters["position"] = json!({ "line": line, "character": character });
            parameters["range"] =
                json!({ "start": parameters["position"], "end": { "line": 0, "character": 1 } });
            for method in "completion hover definition codeAction codeLens documentSymbol documentLink linkedEditingRange".split(' ') {
                editor.ask(&format!("textDocument/{method}"), parameters.clone());
            }
        }
    }
    assert_eq!(editor.heard, Vec::<Value>::new());
}

#[test]
fn half_a_surrogate_pair_and_a_range_beyond_the_end_keep_the_texts_in_step() {
    let mut editor = Editor::start(&edition());
    let text = p1("<l>?<nme/></l>");
    editor.set(P1, "");
    let far = json!({ "line": 99, "character": 99 });
    let change = json!({ "method": "textDocument/didChange", "params": {
        "textDocument": { "uri": editor.uri(P1), "version": 1 },
        "contentChanges": [{ "range": { "start": far, "end": far }, "text": text }],
    } });
    editor.send(change.to_string().replace('?', "\\ud834"));
    assert_eq!(
        slice(&text, &editor.shows(P1, &[UNKNOWN])[0]["range"]),
        "nme"
    );
}

#[test]
fn columns_are_counted_as_the_editor_offers() {
    let folder = edition();
    for (offered, column) in [
        (json!(null), 11),
        (json!(["utf-8", "utf-16"]), 14),
        (json!(["other", "utf-32"]), 10),
    ] {
        let capabilities = json!({ "general": { "positionEncodings": offered } });
        let mut editor = Editor::start_with(&folder, json!({ "capabilities": capabilities }));
        let found = editor.set(P1, &p1("<l>é𝄞<nme/></l>")).shows(P1, &[UNKNOWN]);
        assert_eq!(
            found[0]["range"]["start"],
            json!({ "line": 8, "character": column })
        );
    }
}

#[test]
fn line_ends_marks_and_declared_encodings_move_no_range() {
    let mut editor = Editor::start(&edition());
    editor.folder.remove(P1);
    let text = p1("<l>é<nme/></l>");
    let declaring = |label: &str| format!("<?xml version='1.0' encoding='{label}'?>{text}");
    for text in [
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        format!("\u{feff}{}", text.replace('\n', "")),
        declaring("ISO-8859-1"),
        declaring("UTF-16"),
    ] {
        editor.set(P1, &text).replace(P1, "é", "éé");
        let found = editor.shows(P1, &[UNKNOWN]);
        assert_eq!(slice(editor.text(P1), &found[0]["range"]), "nme");
    }
    editor.set(P1, &declaring("ISO-8859-1").replace('é', "ω"));
    let found = editor.shows(P1, &["xml/encoding-mismatch", UNKNOWN]);
    assert_eq!(slice(editor.text(P1), &found[1]["range"]), "nme");
}

#[test]
fn a_cancelled_request_gets_one_answer_and_the_last_version_its_diagnostics() {
    let mut editor = Editor::start(&edition());
    let request = json!({ "id": "slow", "method": "corpus/documents" }).to_string();
    let cancel = json!({ "method": "$/cancelRequest", "params": { "id": "slow" } }).to_string();
    let framed = [request, cancel].map(|it| format!("Content-Length: {}\r\n\r\n{it}", it.len()));
    editor.write_raw(framed.concat().as_bytes());
    assert_eq!(editor.response()["error"]["code"], -32800);
    editor.ask("corpus/documents", json!({}));

    editor.open(P1);
    for _ in 0..300 {
        editor.replace(P1, "<l>", "<l>a");
    }
    editor.replace(P1, "<l>", "<l><nme/>");
    assert_eq!(each(&editor.diagnostics(P1), "code"), [UNKNOWN]);
}

#[test]
#[ignore = "needs tests/windows/build"]
fn windows_takes_a_drive_however_it_is_spelled() {
    let folder = edition();
    let root = format!("file:///z%3A{}", folder.path.display());
    let mut editor = Editor::spawn_command(&folder, folder.windows_corpus());
    editor.ask("initialize", json!({ "rootUri": root, "capabilities": {} }));
    let uri = format!("{root}/{P1}");
    editor
        .set(&uri, &p1("<l><persName key='homer homr'/></l>"))
        .shows(&uri, &["pointer/dangling"]);
    let mut parameters = editor.at(&uri, "hom|er");
    parameters["textDocument"]["uri"] = uri.replace("z%3A", "Z:").into();
    let found = editor.ask("textDocument/definition", parameters);
    assert_eq!(each(&found, "uri"), [format!("{root}/persons.xml")]);
}
