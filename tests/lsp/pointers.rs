//! Completion, hover and navigation in pointers.

use serde_json::json;

use super::client::{Editor, each, slice};
use super::{P1, p1, with_people};
use crate::support::edition::{PUBLISHED, poem};

/// What is offered at the `|` in `body`.
#[track_caller]
fn offered(editor: &mut Editor, body: &str) -> String {
    let list = editor
        .set(P1, &p1(&body.replace('|', "")))
        .ask_at("completion", P1, body);
    each(&list["items"], "textEdit/newText").join(" ")
}

#[test]
fn a_target_is_found_by_key_or_name_whatever_its_accents() {
    let mut editor = Editor::start(&with_people());
    for (typed, keys) in [
        ("", "homer sappho n17"),
        ("sa", "sappho"),
        ("ομηρ", "homer"),
        ("jurgen", "n17"),
        ("zz", ""),
    ] {
        assert_eq!(
            offered(&mut editor, &format!("<l><persName key='{typed}|'/></l>")),
            keys
        );
    }
    assert_eq!(
        offered(&mut editor, "<l><persName key='homer MULL|'/></l>"),
        "n17"
    );
    let list = editor.ask_at("completion", P1, "MULL|");
    let item = &list["items"][0];
    assert_eq!(
        (&list["isIncomplete"], &item["filterText"]),
        (&json!(true), &json!("MULL"))
    );
    assert_eq!(slice(editor.text(P1), &item["textEdit"]["range"]), "MULL");
    assert_eq!(item["detail"], "Jürgen Müller");
    assert_eq!(
        offered(&mut editor, "<l><persName key=\"sap|\n</l>"),
        "sappho"
    );

    editor
        .open("persons.xml")
        .replace("persons.xml", "n17", "n18");
    assert_eq!(offered(&mut editor, "<l><persName key='mul|'/></l>"), "n18");
}

#[test]
fn an_entry_with_the_typed_name_comes_before_those_that_only_mention_it() {
    let town = |number| {
        format!(
            "<place xml:id='t{number}'><country>Kent</country><placeName>Town</placeName></place>"
        )
    };
    let places = String::from_iter((0..150).map(town))
        + "<place xml:id='a'><placeName>East Kent</placeName></place>
        <place xml:id='b'><placeName>Kentish Town</placeName></place>
        <place xml:id='c'><placeName>Cantium</placeName><placeName>Kent</placeName></place>
        <place xml:id='d'><settlement>Dover</settlement><region>Kent</region></place>";
    let folder = with_people();
    folder.write("persons.xml", poem("persons", &[], &places));
    folder.edit("corpus.toml", "tei:person/", "tei:place/");
    let mut editor = Editor::start(&folder);
    for (typed, first) in [("kent", "c b a t0 "), ("ken", "b c a t0 "), ("dov", "d")] {
        let keys = offered(&mut editor, &format!("<l><persName key='{typed}|'/></l>"));
        assert!(keys.starts_with(first), "{typed}: {keys}");
    }
    let list = (editor.set(P1, &p1("<l><persName key='t0'/></l>"))).ask_at("completion", P1, "t0|");
    assert_eq!(list["items"][0]["detail"], "Town");
}

#[test]
fn a_target_is_offered_in_the_form_that_is_in_use() {
    let folder = with_people();
    let mut editor = Editor::start(&folder);
    for (body, pointers) in [
        (
            "<l><persName key='#homer'/><persName key='sap|'/></l>",
            "#sappho",
        ),
        ("<l><persName ref='sap|'/></l>", "../persons.xml#sappho"),
        (
            "<l><persName ref='../persons.xml#|'/></l>",
            "../persons.xml#homer ../persons.xml#sappho ../persons.xml#n17",
        ),
        (
            "<l xml:id='first'>Arma virumque</l><l corresp='arma|'/>",
            "#first",
        ),
        ("<l corresp='p3|'/>", "p3.xml"),
        ("<l corresp='p2.xml#|'/>", "p2.xml#p2"),
        ("<l n='|'/>", ""),
        (
            "<prefixDef ident='psn' matchPattern='(.+)' replacementPattern='../persons.xml#$1'/><l><persName ref='sap|'/></l>",
            "psn:sappho",
        ),
    ] {
        assert_eq!(offered(&mut editor, body), pointers, "{body}");
    }

    folder.edit(P1, "\"homer\"", "\"https://example.org/p/homer\"");
    folder.edit(
        "corpus.toml",
        "files = [\"persons.xml\"]",
        "files = [\"persons.xml\"]\nstrip = [\"https://example.org/p/\"]",
    );
    let mut editor = Editor::start(&folder);
    assert_eq!(
        offered(&mut editor, "<l><persName key='sap|'/></l>"),
        "https://example.org/p/sappho"
    );
}

#[test]
fn a_pointer_shows_its_target_and_leads_to_it() {
    let folder = with_people();
    let mut editor = Editor::start(&folder);
    editor.set(P1, &p1("<l xml:id='a' corresp='p2.xml #a'><persName key='sappho' ref='../persons.xml#sappho'/></l>"));
    for around in ["'sap|pho", "#sap|pho"] {
        let hover = editor.ask_at("hover", P1, around);
        let heading = r"**Sappho \*of\* \[Lesbos\]\(x\) \(\-0630 – \-0570\)**";
        assert!(
            hover["contents"]["value"]
                .as_str()
                .unwrap()
                .starts_with(heading),
            "{hover}"
        );
        let found = editor.ask_at("definition", P1, around);
        assert_eq!(each(&found, "uri"), [editor.uri("persons.xml")]);
        assert_eq!(
            slice(&folder.read("persons.xml"), &found[0]["range"]),
            "sappho"
        );
    }
    assert_eq!(
        each(&editor.ask_at("definition", P1, "p2|.xml"), "uri"),
        [editor.uri("poems/p2.xml")]
    );
    assert_eq!(
        each(&editor.ask_at("definition", P1, " #|a'"), "uri"),
        [editor.uri(P1)]
    );

    let found = editor
        .open("persons.xml")
        .ask_at("references", "persons.xml", "\"sap|pho");
    assert_eq!(
        each(&found, "uri"),
        ["persons.xml", P1, P1].map(|it| editor.uri(it))
    );
    assert_eq!(
        slice(editor.text(P1), &found[2]["range"]),
        "../persons.xml#sappho"
    );

    let mut names = |query: &str| {
        each(
            &editor.ask("workspace/symbol", json!({ "query": query })),
            "name",
        )
        .join(", ")
    };
    assert_eq!(names("muller j"), "Jürgen Müller · n17");
    assert_eq!(names("poem p3"), "Poem p3 · p3.xml");
}

#[test]
fn a_rename_does_what_the_command_does() {
    let folder = with_people();
    let cited = "<l corresp='p2.xml'>𝄞<persName key='homer' ref='../persons.xml#homer'/></l>";
    folder
        .write("poems/p3.xml", poem("p3", &PUBLISHED, cited))
        .write(P1, p1(cited))
        .commit("Cite");
    for (around, placeholder, new, arguments) in [
        ("'hom|er", "homer", "homerus", ["homer", "homerus"]),
        (
            "p2|.xml",
            "p2.xml",
            "p9.xml",
            ["poems/p2.xml", "poems/p9.xml"],
        ),
    ] {
        let [by_editor, by_command] = ["a", "b"].map(|it| folder.clone_as(&format!("{it}{new}")));
        let mut editor = Editor::start(&by_editor);
        assert_eq!(
            editor.open(P1).ask_at("prepareRename", P1, around)["placeholder"],
            placeholder
        );
        let mut parameters = editor.at(P1, around);
        parameters["newName"] = new.into();
        let edit = editor.ask("textDocument/rename", parameters);
        editor.apply(&edit);
        by_editor.write(P1, editor.text(P1));
        by_command
            .corpus(&["rename", arguments[0], arguments[1]])
            .exits(0);
        let [one, other] = [by_editor, by_command].map(|clone| {
            clone.git(&["add", "-A"]);
            clone.git(&["diff", "--cached"])
        });
        assert_eq!(one, other);
        assert!(one.contains("type=\"update\""));
    }
}

#[test]
fn a_refused_rename_says_why() {
    let mut editor = Editor::start_with(&with_people(), json!({ "capabilities": {} }));
    editor.set(
        P1,
        &p1("<l corresp='p2.xml'>text<persName key='homer nobody'/></l>"),
    );
    for (around, new, reason) in [
        ("hom|er", "sappho", "sappho"),
        ("nob|ody", "x", "no target"),
        ("te|xt<", "x", "only an identifier"),
        ("p2|.xml", "p9.xml", "cannot rename files"),
    ] {
        let mut parameters = editor.at(P1, around);
        parameters["newName"] = new.into();
        let message = editor.refusal("textDocument/rename", parameters);
        assert!(message.contains(reason), "{message}");
    }
}
