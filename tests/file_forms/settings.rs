//! `corpus.toml` as Windows editors save it.

use super::*;

const CONFIG: &str = "# Für alle Blätter\nversion = 1\n\n[[collection]]\nname = \"Blätter\"\n\
                      files = [\"Blätter/*.xml\"]\nschemas = [\"schema/tei.rnc\"]\n";
const LEAF: &str = "Blätter/a.xml";

fn forms(text: &str) -> [Vec<u8>; 5] {
    let text = text.replace('\n', "\r\n");
    [
        text.trim_end().into(),
        format!("\u{feff}{text}").into(),
        utf16(&text, u16::to_le_bytes),
        utf16(&text, u16::to_be_bytes),
        single_bytes(&text),
    ]
}

fn leaves() -> Folder {
    let folder = project();
    folder.write(LEAF, document("", FAULTY));
    folder
}

#[test]
fn each_encoding_gives_the_same_rules_and_the_same_lines() {
    let folder = leaves();
    for form in forms(CONFIG) {
        folder.write("corpus.toml", form);
        assert_fault_at(&folder, LEAF, 3);
    }
    for form in forms(&CONFIG.replace("schemas", "shemas")) {
        folder
            .write("corpus.toml", form)
            .check(&[])
            .exits(2)
            .says("corpus.toml:7:1")
            .says("`schemas`");
    }
}

#[test]
fn backslashes_in_paths_serve_or_are_named() {
    let folder = leaves();
    let backslashed = CONFIG.replace('/', "\\");
    folder.write("corpus.toml", backslashed.replace('"', "'"));
    assert_fault_at(&folder, LEAF, 3);
    folder
        .write("corpus.toml", backslashed)
        .check(&[])
        .exits(2)
        .says("corpus.toml:6")
        .says("write paths with /");
    // `\t` is a legal escape, so this one reads as TOML.
    folder
        .write("corpus.toml", CONFIG.replace("schema/", "schema\\"))
        .check(&[])
        .exits(2)
        .says("corpus.toml:7")
        .says("write paths with /");
}

#[test]
fn curly_quotation_marks_are_named() {
    let folder = leaves();
    folder.write("corpus.toml", CONFIG.replace("\"Blätter\"", "“Blätter”"));
    folder
        .check(&[])
        .exits(2)
        .says("corpus.toml:5")
        .says("straight");
}

#[test]
fn slips_in_pasting_and_typing_are_named() {
    let folder = leaves();
    for (text, place, words) in [
        (
            format!("```toml\n{CONFIG}```\n"),
            "corpus.toml:1",
            "copied with an example",
        ),
        (
            CONFIG.replace("= 1", "= \"1\""),
            "corpus.toml:2",
            "without quotes",
        ),
        (
            CONFIG.replace("version = 1", "xinclude = \"true\""),
            "corpus.toml:2",
            "without quotes",
        ),
        (
            CONFIG.replace("name =", "name\u{a0}="),
            "corpus.toml:5",
            "no-break space",
        ),
    ] {
        folder
            .write("corpus.toml", text)
            .check(&[])
            .exits(2)
            .says(place)
            .says(words);
    }
}

#[test]
fn the_extension_that_notepad_adds_is_noticed() {
    let folder = leaves();
    folder
        .write("corpus.toml.txt", CONFIG)
        .check(&[])
        .says("corpus.toml.txt");
}
