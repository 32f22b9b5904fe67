//! Random edits through the protocol give the findings of `check` on the same text.

use std::path::Path;

use corpus_xml::{Document, MemoryResolver, ParseOptions};
use fastrand::Rng;
use serde_json::Value;

use super::client::{Editor, offset};
use crate::support::{Folder, test_data};

const TYPED: [&str; 14] = [
    "<",
    ">",
    "&",
    "\"",
    "x",
    "é𝄞",
    " ",
    "\n",
    "</p>",
    "<persName key=\"catulus\">",
    "<lb/>",
    "<persname>a</persname>",
    " xml:id=\"l1\"",
    "<ref target=\"#nowhere\"/>",
];

/// Only the gate and the server know an older version.
const BETWEEN_VERSIONS: [&str; 4] = [
    "workflow/history-rewritten",
    "workflow/changed-after-approval",
    "workflow/approved-with-errors",
    "identity/id-removed",
];

fn some_place(text: &str, before: &str, rng: &mut Rng) -> usize {
    let places = Vec::from_iter(text.match_indices(before).map(|(at, _)| at + before.len()));
    rng.choice(places).unwrap_or(0)
}

fn some_edit(text: &str, rng: &mut Rng) -> (std::ops::Range<usize>, String) {
    let in_value = some_place(text, "=\"", rng);
    let next = |at: usize| {
        at + text[at..]
            .chars()
            .next()
            .filter(|it| *it != '\r')
            .map_or(0, char::len_utf8)
    };
    let (at, typed) = (
        some_place(text, ">", rng),
        TYPED[rng.usize(..TYPED.len())].to_owned(),
    );
    match rng.u8(..6) {
        0 => (in_value..next(in_value), String::new()),
        1 => (in_value..in_value, "x".to_owned()),
        2 => {
            let (start, copied) = (some_place(text, "\n", rng), some_place(text, "\n", rng));
            (
                start..start,
                text[copied..].split_inclusive('\n').take(1).collect(),
            )
        }
        3 => {
            let start = some_place(text, "\n", rng);
            (
                start..start + text[start..].find('\n').map_or(0, |end| end + 1),
                String::new(),
            )
        }
        _ => (at..at, typed),
    }
}

/// The offset of a line and a column of `check`.
fn place(text: &str, line: &Value, column: &Value) -> usize {
    let lines = text
        .split_inclusive('\n')
        .take(line.as_u64().unwrap() as usize - 1);
    let start: usize = lines.map(str::len).sum();
    let rest = text[start..].split(['\r', '\n']).next().unwrap();
    start
        + rest
            .chars()
            .take(column.as_u64().unwrap() as usize - 1)
            .map(char::len_utf8)
            .sum::<usize>()
}

fn compare(folder: &Folder, files: usize, edits: usize) {
    let seed = std::env::var("CORPUS_TEST_SEED").map_or(16, |seed| seed.parse().unwrap());
    let (mut rng, mut editor) = (Rng::with_seed(seed), Editor::start(folder));
    let listed = folder.corpus(&["status", "--format", "paths"]).stdout;
    let is_plain = |path: &&str| {
        std::fs::read_to_string(folder.path.join(path))
            .is_ok_and(|it| it.len() < 40_000 && !it.starts_with('\u{feff}'))
    };
    let (paths, mut seen) = (Vec::from_iter(listed.lines().filter(is_plain)), [0; 2]);
    for path in rng.choose_multiple(paths, files) {
        editor.open(path);
        for step in 0..edits {
            let before = editor.text(path).to_owned();
            let (bytes, typed) = some_edit(&before, &mut rng);
            let diagnostics = editor.splice(path, bytes, &typed).diagnostics(path);
            let text = editor.text(path).to_owned();
            let input = folder.sibling("input");
            let mut check = folder.command(crate::support::BINARY);
            check.args([
                "--offline",
                "check",
                "--format",
                "json",
                "--stdin-path",
                path,
            ]);
            check.stdin(std::fs::File::open(input.write("text", &text).path.join("text")).unwrap());
            let report = crate::support::Run::of(&mut check).json();

            let findings = report["findings"]
                .as_array()
                .unwrap()
                .iter()
                .filter(|it| it["path"] == path);
            let expected = Vec::from_iter(findings.map(|it| {
                let range = ["start", "end"].map(|end| {
                    place(
                        &text,
                        &it[format!("{end}_line")],
                        &it[format!("{end}_column")],
                    )
                });
                (
                    range,
                    it["code"].as_str().unwrap(),
                    it["message"].as_str().unwrap(),
                    it["severity"] == "error",
                )
            }));
            let shown = diagnostics.as_array().unwrap().iter().map(|it| {
                let (code, message) = (
                    it["code"].as_str().unwrap(),
                    it["message"].as_str().unwrap(),
                );
                let message = message.lines().next().unwrap().trim_end_matches(" (old)");
                let is_error = it["severity"] == 1 || it["data"]["old"] == true;
                (
                    ["start", "end"].map(|end| offset(&text, &it["range"][end])),
                    code,
                    message,
                    is_error,
                )
            });
            let is_own = |code: &str, message: &str| {
                !BETWEEN_VERSIONS.contains(&code) && !message.starts_with("in ")
            };
            let shown = Vec::from_iter(shown.filter(|it| is_own(it.1, it.2)));
            let context = format!("seed {seed}, {path}, edit {step}:\n{text}");
            let options = ParseOptions {
                resolver: &MemoryResolver::default(),
                limits: &Default::default(),
                xinclude: false,
            };
            if Document::parse(text.as_bytes(), path, &options).is_err() {
                assert!(
                    expected.iter().all(|it| shown.contains(it)),
                    "{expected:#?} {shown:#?} {context}"
                );
                seen[0] += 1;
                editor.set(path, &before);
            } else {
                assert_eq!(shown, expected, "{context}");
                seen[1] += expected.len();
            }
        }
        editor.close(path);
    }
    assert!(seen.iter().all(|count| *count > 0), "{seen:?}");
}

#[test]
fn the_findings_of_the_example_equal_those_of_check() {
    let folder = Folder::repository();
    folder
        .copy_in(
            &Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples"),
            ".",
        )
        .commit("Import");
    compare(&folder, 3, 15);
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn the_findings_of_real_documents_equal_those_of_check() {
    for name in ["bodleian", "spear"] {
        let folder = Folder::repository();
        folder.copy_in(&test_data().join("corpora").join(name), ".");
        folder.corpus(&["init"]).exits(0);
        folder.commit("Import");
        compare(&folder, 2, 10);
    }
}
