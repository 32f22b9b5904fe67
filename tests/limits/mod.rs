//! Past each limit the refusal names it, and below it everything works; always within 1 GiB.

mod below;
mod commands;
mod counting;
mod depth;
mod documents;
mod findings;
mod schemas;
mod settings;
mod xsd;

use serde_json::Value;

use crate::support::{BINARY, Folder, Run, wine};

const DOCUMENT: &str = "documents/a.xml";
const SERVER_FILE: &str = ".git/corpus/server.toml";
const GRAMMAR: &str = "start = any\nany = element * { attribute * { text }*, mixed { any* } }\n";
const CONFIG: &str = r#"version = 1

[[collection]]
name = "documents"
files = ["documents/*.xml"]
schemas = ["schema.rnc", "rules.sch"]
"#;

/// A repository whose schemas admit nearly any XML, with one small document.
fn lenient_corpus() -> Folder {
    let folder = Folder::repository();
    folder
        .write("corpus.toml", CONFIG)
        .write("schema.rnc", GRAMMAR)
        .write("rules.sch", rules("forbidden", "false()"))
        .write(DOCUMENT, "<a/>");
    folder
}

fn rules(context: &str, test: &str) -> String {
    format!(
        r#"<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2"><pattern>
<rule context="{context}"><assert test="{test}">The rule is broken.</assert></rule>
</pattern></schema>"#
    )
}

fn nested(open: &str, middle: &str, close: &str, levels: usize) -> String {
    format!("{}{middle}{}", open.repeat(levels), close.repeat(levels))
}

fn numbered(count: usize, each: impl Fn(usize) -> String) -> String {
    (0..count).map(each).collect()
}

fn set_limit(folder: &Folder, name: &str, value: usize) {
    folder.write(SERVER_FILE, format!("[limits]\n{name} = {value}\n"));
}

/// Runs a program in 1 GiB of address space, where `corpus` believes that it has 64 cores.
fn capped(folder: &Folder, program: &str, arguments: &[&str]) -> Run {
    // Only Linux has this cap.
    let script = r#"[ "$(uname)" != Linux ] || ulimit -v 1048576 || exit 99; exec "$@""#;
    let mut command = folder.command("sh");
    command.env("RAYON_NUM_THREADS", "64");
    Run::of(command.args(["-c", script, "sh", program]).args(arguments))
}

fn check(folder: &Folder) -> Run {
    if wine::runs_all_tests() {
        return folder.check(&[]);
    }
    capped(folder, BINARY, &["--offline", "check", "--format", "json"])
}

/// Commits and pushes. The server's hook is a child of `git push`, so it is under the cap too.
fn push(folder: &Folder) -> Run {
    folder.commit("Edit");
    let small_packer = ["-c", "pack.threads=1", "push", "origin", "HEAD"];
    capped(folder, "git", &small_packer)
}

#[track_caller]
fn assert_passes(folder: &Folder) {
    let run = check(folder).exits(0);
    assert_eq!(run.findings(), [""; 0]);
}

/// The check fails with one finding of `code`, which names the limit.
#[track_caller]
fn assert_refused(folder: &Folder, code: &str, limit: &str) {
    let report = check(folder).exits(1).json();
    let findings = report["findings"].as_array().unwrap();
    let refusals: Vec<&Value> = findings
        .iter()
        .filter(|finding| finding["code"] == code)
        .collect();
    assert_eq!(
        refusals.len(),
        1,
        "{:#?}",
        &findings[..findings.len().min(5)]
    );
    assert_eq!(refusals[0]["severity"], "error");
    let message = refusals[0]["message"].as_str().unwrap();
    assert!(
        message.contains(&format!("limit `{limit}` = ")),
        "{message}"
    );
}
