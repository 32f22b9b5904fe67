//! `corpus generate`.

use crate::support::{Folder, Run};

#[test]
fn bash_completes_commands_and_presets() {
    let folder = Folder::plain();
    folder.write(
        "completions",
        folder
            .corpus(&["generate", "completions", "bash"])
            .exits(0)
            .stdout,
    );
    let complete = |words: &str| {
        let script = format!(
            r#". ./completions; COMP_WORDS=({words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
            _corpus corpus "${{COMP_WORDS[COMP_CWORD]}}" "${{COMP_WORDS[COMP_CWORD - 1]}}"; echo "${{COMPREPLY[@]}}""#
        );
        Run::of(folder.command("bash").args(["-c", &script]))
            .exits(0)
            .stdout
    };
    assert_eq!(complete("corpus che"), "check\n");
    assert_eq!(complete("corpus init --preset rho"), "rhodomanologia\n");
    folder
        .corpus(&["generate", "completions", "zsh"])
        .exits(0)
        .says("#compdef corpus");
    folder
        .corpus(&["generate", "completions", "fish"])
        .exits(0)
        .says("complete -c corpus");
}

#[test]
fn there_is_a_man_page_for_the_program_and_for_each_command() {
    let folder = Folder::plain();
    folder
        .corpus(&["generate", "man"])
        .exits(0)
        .says(".TH corpus 1")
        .says(r"corpus\-check(1)");
    folder
        .corpus(&["generate", "man", "--out", "man1"])
        .exits(0);
    assert!(folder.read("man1/corpus-check.1").contains(r"\-\-staged"));
    assert!(
        folder
            .read("man1/corpus-hooks-install.1")
            .contains("bare repository")
    );
}

#[test]
fn json_schemas_describe_the_keys_and_refuse_others() {
    let schema = |file| {
        Folder::plain()
            .corpus(&["generate", "json-schema", file])
            .exits(0)
            .json()
    };
    let (corpus, server) = (schema("corpus"), schema("server"));
    assert_eq!(
        corpus["definitions"]["Collection"]["required"],
        serde_json::json!(["name", "files"])
    );
    assert!(
        corpus["definitions"]["Track"]["properties"]["lenient-until"]["description"].is_string()
    );
    assert!(
        ["gate", "http", "mail", "report"]
            .iter()
            .all(|key| server["properties"][key].is_object())
    );
    assert!(
        [corpus, server]
            .iter()
            .all(|schema| schema["additionalProperties"] == false)
    );
}
