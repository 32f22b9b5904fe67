//! The extension as a scholar uses it. VS Code starts slowly, so each test does several things.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use serde_json::json;

use super::workbench::{Trust, Workbench};
use crate::first_contact::example;
use crate::support::daemon::eventually;
use crate::support::{Folder, Run};

const POEM: &str = "poems/p092.xml";
const ROW: &str = ".customview-tree .monaco-list-row";
const SUGGESTION: &str = ".suggest-widget.visible .monaco-list-row.focused";
const NOTIFICATION: &str = ".notification-toast";

const RULE_WITH_QUESTION: &str = r#"<pattern xmlns:sqf="http://www.schematron-quickfix.com/validator/process">
    <rule context="tei:quote">
      <assert test="normalize-space()" sqf:fix="fill">The quotation is empty.</assert>
      <sqf:fix id="fill">
        <sqf:description><sqf:title>Enter the quotation</sqf:title></sqf:description>
        <sqf:user-entry name="words">
          <sqf:description><sqf:title>Which words? [Help](command:workbench.action.quit)</sqf:title></sqf:description>
        </sqf:user-entry>
        <sqf:add select="$words"/>
      </sqf:fix>
    </rule>
  </pattern>
</schema>"#;

#[test]
#[ignore = "needs code-server and chromium"]
fn a_poem_is_corrected_marked_up_and_sent_to_review() {
    let edition = example();
    edition.edit("schema/edition.sch", "</schema>", RULE_WITH_QUESTION);
    // Even a trusted folder cannot choose the program.
    let settings = json!({ "corpus.path": edition.path.join("absent") });
    edition.write(".vscode/settings.json", settings.to_string());
    edition.commit("Add a rule");
    let mut code = Workbench::open(&edition, Trust::Trusted);
    code.click(".activitybar .action-label[aria-label^=Corpus]", "");
    code.sees(ROW, "Waiting for review 5");
    code.sees(ROW, "Failing 0");

    fix_a_typo(&mut code);
    wrap_a_word(&mut code);
    complete_a_key(&mut code);
    answer_a_quick_fix(&mut code);
    record_a_step(&mut code, &edition);
    send_work_back(&mut code, &edition);
    use_the_lens(&mut code, &edition);
    assert_eq!(code.texts(NOTIFICATION), [""; 0]);
    approve_in_vain(&mut code);
    edition.check(&[]).exits(0);
}

/// The typo is made in the start tag, and the end tag follows it.
fn fix_a_typo(code: &mut Workbench) {
    code.go_to("p092.xml", 29, 39);
    code.sees(".linked-editing-decoration", "");
    code.key("Backspace");
    code.sees_text(r#"<persNam key="lesbia">Lesbia</persNam>"#);
    code.sees_underlined("persNam");
    code.open_fixes("Change to <persName>");
    code.screenshot("fix");
    code.key("Enter");
    code.sees_text(r#"<persName key="lesbia">Lesbia</persName> mi dicit"#);
    code.sees_no(".squiggly-error");
}

fn wrap_a_word(code: &mut Workbench) {
    code.go_to("p092.xml", 31, 73);
    for _ in "illam".chars() {
        code.key("Shift+ArrowRight");
    }
    code.key("Ctrl+E");
    code.sees(".quick-input-list", "The name of a person.");
    code.screenshot("wrap");
    code.choose("Wrap the selection", "persName");
    code.sees_text("deprecor <persName>illam</persName></l>");
}

/// No key is pressed to ask for the suggestions, and the person is found by name.
fn complete_a_key(code: &mut Workbench) {
    code.go_to("p092.xml", 31, 82);
    code.type_text(" k");
    code.sees(SUGGESTION, "key");
    code.key("Tab");
    code.sees(".suggest-widget.visible", "lesbia");
    code.screenshot("keys");
    code.key("Escape");
    code.sees_no(".suggest-widget.visible");
    code.type_text("Tull");
    code.sees(SUGGESTION, "Marcus Tullius Cicero");
    code.key("Tab");
    code.sees_text(r#"<persName key="cicero">illam</persName>"#);
}

fn answer_a_quick_fix(code: &mut Workbench) {
    code.go_to("p092.xml", 32, 30);
    code.type_text("<quote/>");
    code.sees_underlined("quote");
    code.go_to("p092.xml", 32, 33);
    code.open_fixes("Enter the quotation");
    code.key("Enter");
    code.sees(".quick-input-widget", "Which words?");
    assert_eq!(code.texts(".quick-input-message a"), [""; 0]);
    code.answer("Which words?", "odi & amo");
    code.sees_text("<quote>odi &amp; amo</quote>");
    code.sees_no(".squiggly-error");
}

/// Waits until the saved file has a line with all of `parts`.
#[track_caller]
fn is_saved(edition: &Folder, path: &str, parts: &[&str]) {
    eventually(&format!("{parts:?} in {path}"), || {
        let has_all = |line: &str| parts.iter().all(|part| line.contains(part));
        edition.read(path).lines().any(has_all).then_some(())
    });
}

fn record_a_step(code: &mut Workbench, edition: &Folder) {
    code.run("Corpus: Record a Step");
    code.sees(".quick-input-list", "readyForQMTrans");
    code.screenshot("step");
    code.choose("Which step", "readyForQMTrans");
    code.answer("What did you do?", "Names marked up.");
    code.answer("Who are you?", "#reviewer");
    let entry = ["\"readyForQMTrans\"", "\"#reviewer\"", ">Names marked up.<"];
    is_saved(edition, POEM, &entry);
    is_saved(edition, POEM, &[r#"<persName key="cicero">illam"#]);
    code.sees(ROW, "Waiting for review 6");
    code.sees(ROW, "Mine (#reviewer)");
}

fn send_work_back(code: &mut Workbench, edition: &Folder) {
    code.click(ROW, "p013.xml");
    code.sees(".tab.active", "p013.xml");
    code.click(&format!("{ROW}.selected .codicon-reply"), "");
    code.choose("goes back", "hasTranscript");
    code.answer("What must be done?", "");
    code.answer("Please give a reason.", "Check <l> 3.");
    let entry = ["\"hasTranscript\"", "\"#reviewer\"", ">Check &lt;l"];
    is_saved(edition, "poems/p013.xml", &entry);
    code.sees(ROW, "Waiting for review 5");
}

fn use_the_lens(code: &mut Workbench, edition: &Folder) {
    code.go_to("p092.xml", 21, 5);
    code.sees(".codelens-decoration a", "readyForQMMeta");
    code.screenshot("lens");
    code.click(".codelens-decoration a", "readyForQMMeta");
    is_saved(edition, POEM, &["\"readyForQMMeta\"", "\"#reviewer\""]);
}

fn approve_in_vain(code: &mut Workbench) {
    code.go_to("p031.xml", 8, 9);
    code.type_text("stray");
    code.sees(".squiggly-error", "");
    code.run("Corpus: Record a Step");
    code.choose("Which step", "readyForPublicationTrans");
    code.answer("What did you do?", "");
    code.sees(NOTIFICATION, r#""readyForPublicationTrans" is refused"#);
    code.screenshot("refused");
}

fn write_script(file: &Path, body: &str) {
    let _ = fs::remove_file(file);
    fs::write(file, format!("#!/bin/sh\n{body}\n")).unwrap();
    fs::set_permissions(file, fs::Permissions::from_mode(0o755)).unwrap();
}

#[test]
#[ignore = "needs code-server and chromium"]
fn only_the_packaged_program_runs_and_its_failures_are_told() {
    let edition = example();
    let (trap, trace) = (edition.path.join("corpus"), edition.sibling("trace"));
    for name in ["corpus", "git"] {
        let leave_trace = format!("touch '{}/{name}'", trace.path.display());
        write_script(&edition.path.join(name), &leave_trace);
    }
    edition.git(&["config", "core.fsmonitor", trap.to_str().unwrap()]);
    let settings = json!({ "corpus.path": trap, "corpus.who": "#intruder" });
    edition
        .write(".vscode/settings.json", settings.to_string())
        .write("broken.odd", "<TEI></tei>")
        .edit(POEM, "<lg met=", "<lg mte=");

    let mut code = Workbench::open(&edition, Trust::Restricted);
    code.sees(".statusbar-item", "Restricted Mode");
    code.go_to("edition.sch", 1, 1);
    code.sees("[id='status.editor.mode']", "XML");
    code.go_to("broken.odd", 1, 1);
    code.sees(".squiggly-error", "");
    code.go_to("p092.xml", 28, 1);
    code.sees_underlined("mte");
    code.click(".activitybar .action-label[aria-label^=Corpus]", "");
    code.sees(ROW, "Failing 1");
    code.sees(ROW, "say who you are");
    code.screenshot("restricted");

    break_the_program(&mut code, &edition);
    assert_eq!(fs::read_dir(&trace.path).unwrap().count(), 0);
}

fn break_the_program(code: &mut Workbench, edition: &Folder) {
    let program = code.extension_folder().join("bin/corpus");
    let moved = program.with_file_name("moved");
    fs::rename(&program, &moved).unwrap();
    code.run("Corpus: Restart");
    code.sees(NOTIFICATION, "not checked. There is no program at");
    code.sees(".welcome-view-content", "corpus is not running");
    code.sees_no(".squiggly-error");
    code.screenshot("missing");

    write_script(&program, "exit 3");
    code.click(".notification-toast .monaco-button", "Restart");
    code.sees(NOTIFICATION, "did not start");

    let starts = edition.sibling("starts");
    starts.write("ids", "");
    let (ids, moved) = (starts.path.join("ids"), moved.display());
    let note_id = format!("echo $$ >>'{}'; exec '{moved}' \"$@\"", ids.display());
    write_script(&program, &note_id);
    code.run("Corpus: Restart");
    for (crash, typo) in ["aaa", "bbb", "ccc"].into_iter().enumerate() {
        let id = eventually("a start", || {
            starts.read("ids").lines().nth(crash).map(str::to_owned)
        });
        // Only the new program can find this typo.
        code.go_to("p092.xml", 28, 11);
        for _ in typo.chars() {
            code.key("Shift+ArrowRight");
        }
        code.type_text(typo);
        code.sees_underlined(typo);
        Run::of(starts.command("kill").args(["-KILL", &id])).exits(0);
    }
    code.sees(NOTIFICATION, "corpus has stopped several times");
}
