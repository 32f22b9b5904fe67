//! `[[collection.rule]]`.

use super::{collection, tei};
use crate::support::Folder;

const DATED: &str = r#"[[collection.rule]]
name = "dated"
select = "//tei:correspAction"
test = "tei:date/@when"
message = "say when {= tei:persName} sent it, {= count(//tei:correspAction)} in all"
"#;

fn rule(name: &str, select: &str, more: &str) -> String {
    format!("[[collection.rule]]\nname = '{name}'\nselect = \"{select}\"\nmessage = 'no'\n{more}\n")
}

fn letter(senders: &[&str]) -> String {
    let undated = |name| format!("<correspAction><persName>{name}</persName></correspAction>");
    tei("", &Vec::from_iter(senders.iter().map(undated)).join("\n"))
}

fn in_git(folder: Folder) -> Folder {
    folder.git(&["init", "-q", "-b", "main"]);
    folder
}

#[test]
fn a_finding_has_the_rules_name_message_and_severity() {
    let folder = collection(&(DATED.to_owned() + &rule("no-hi", "//hi", "severity = 'info'")));
    let content = "<correspAction><persName>Ada\n L.</persName></correspAction>\n\
                   <correspAction><date when='1843'/></correspAction><hi/>";
    folder.write("a.xml", tei("", content));
    let report = folder.check(&[]).exits(1).json();
    let brief = |it: &serde_json::Value| {
        let keys = ["line", "code", "rule", "severity", "message"];
        keys.map(|key| it[key].to_string().replace('"', ""))
            .join("|")
    };
    assert_eq!(
        Vec::from_iter(report["findings"].as_array().unwrap().iter().map(brief)),
        [
            "2|rule/failed|dated|error|say when Ada L. sent it, 2 in all",
            "4|rule/failed|no-hi|info|no"
        ]
    );
    assert_eq!(folder.check(&["--only", "rule"]).findings().len(), 2);
    assert_eq!(folder.check(&["--code", "rule"]).findings().len(), 2);
    assert!(
        folder
            .check(&["--only", "pointer"])
            .exits(0)
            .findings()
            .is_empty()
    );
}

#[test]
fn editors_get_the_keys_from_the_json_schema() {
    let run = Folder::plain().corpus(&["generate", "json-schema", "corpus"]);
    let schema = run.exits(0).says("\"mixed-script\"").json();
    assert!(schema["properties"]["text"].is_object());
    assert!(schema["required"].is_null(), "an empty file is legal");
    assert!(schema["definitions"]["Collection"]["properties"]["rule"].is_object());
    assert_eq!(
        schema["definitions"]["HouseRule"]["required"],
        serde_json::json!(["name", "select", "message"])
    );
}

#[test]
fn names_without_a_prefix_also_work_in_a_document_without_a_namespace() {
    let folder = collection(&rule("no-item", "//item | //comment() | /self::node()", ""));
    folder.write("a.xml", "<list>\n<item/>\n<!-- to do --></list>");
    assert_eq!(
        folder.check(&[]).findings(),
        [
            "a.xml:1 rule/failed",
            "a.xml:2 rule/failed",
            "a.xml:3 rule/failed"
        ]
    );
}

#[test]
fn a_rule_that_is_off_does_not_run() {
    let failing = |more| {
        rule(
            "odd",
            "//tei:l",
            &format!("test = 'xs:integer(@n)'\n{more}"),
        )
    };
    let run = |more| {
        let folder = collection(&failing(more));
        folder.write("a.xml", tei("", "<l n='one'/>"));
        folder
    };
    assert_eq!(
        run("").check(&[]).exits(1).findings(),
        ["a.xml:2 rule/evaluation"]
    );
    for off in [
        "severity = 'off'",
        "severity = 'off'\n[severity]\nrule = 'error'",
        "[severity]\nrule = 'off'",
        "[severity]\n'rule/failed' = 'off'",
        "[[override]]\nrule = 'odd'\nseverity = 'off'",
        "[[override]]\nfiles = ['a.xml']\ncode = 'rule'\nseverity = 'off'",
    ] {
        let folder = run(off);
        let report = folder.check(&[]).exits(0).json();
        assert_eq!(report["summary"]["unchecked"], 0, "{off}");
        assert_eq!(report["findings"].as_array().unwrap().len(), 0, "{off}");
        let explained = folder.corpus(&["explain", "a.xml"]);
        explained.says("odd: //tei:l must pass the test xs:integer(@n): off (corpus.toml:6)");
    }
    let hidden = run("[severity]\n'rule/evaluation' = 'off'").check(&[]);
    assert_eq!(hidden.json()["summary"]["unchecked"], 1);
}

#[test]
fn an_override_tells_rules_and_included_files_apart() {
    let rules = rule("no-hi", "//tei:hi", "") + &rule("no-l", "//tei:l", "");
    let overrides = "[[override]]\nrule = 'no-hi'\nseverity = 'off'\n\
                     [[override]]\nrule = 'no-hi'\nfiles = ['*.inc']\nseverity = 'warning'\n\
                     [[override]]\nrule = 'no-l'\nfiles = ['*.inc']\nseverity = 'off'\n";
    let folder = collection(&(rules + overrides));
    let include = "<include xmlns='http://www.w3.org/2001/XInclude' href='b.inc'/>";
    folder.write("a.xml", tei("", &format!("<hi/>\n<l/>{include}")));
    folder.write("b.inc", tei("", "<hi/>\n<l/>"));
    let run = folder.check(&[]);
    assert_eq!(
        run.findings(),
        ["a.xml:3 rule/failed", "b.inc:2 rule/failed"]
    );
    assert_eq!(run.json()["findings"][1]["severity"], "warning");
}

#[test]
fn a_mistake_in_a_rule_names_its_line() {
    for (old, new, complaint) in [
        (
            "\"dated\"",
            "\" \"",
            "corpus.toml:6:8: give the rule a `name`",
        ),
        (
            "//tei:correspAction\"",
            "//a[\"",
            "corpus.toml:7:10: the XPath `//a[` has a mistake",
        ),
        (
            "tei:date/@when",
            "exsts(a)",
            "corpus.toml:8:8: the XPath `exsts(a)`",
        ),
        (
            "test =",
            "tset =",
            "corpus.toml:8:1: unknown key `tset`; did you mean `test`?",
        ),
        (
            "{= tei:persName}",
            "{= x:a}",
            "corpus.toml:9:11: the XPath `x:a`",
        ),
        (
            "{= tei:persName}",
            "{@n}",
            "corpus.toml:9:11: `{@n}` has no `=`; write `{= @n}`",
        ),
        (")} in all", ")", "corpus.toml:9:11: a `{` is never closed"),
        (
            "all\"\n",
            &format!("all\"\n{DATED}"),
            "corpus.toml:11:8: two rules",
        ),
    ] {
        let folder = collection(&DATED.replacen(old, new, 1));
        folder.write("a.xml", letter(&[]));
        folder.check(&[]).exits(2).says(complaint);
    }
}

#[test]
fn a_rule_that_cannot_run_is_reported_and_the_others_still_run() {
    let rules = [
        rule("count", "count(//tei:l) = 0", ""),
        rule("known", "//tei:l", "test = \"doc('absent.xml')\""),
        rule("no-l", "//tei:l", ""),
    ];
    let folder = collection(&rules.concat());
    folder.write("a.xml", tei("", "<l/>"));
    let run = folder.check(&[]).exits(1).says("put conditions in `test`");
    assert_eq!(
        run.findings(),
        [
            "a.xml:1 rule/evaluation",
            "a.xml:2 rule/failed",
            "corpus.toml:14 schema/unavailable"
        ]
    );
    assert_eq!(run.json()["summary"]["unchecked"], 1);
}

#[test]
fn endless_work_is_stopped() {
    let endless = "test = 'every $a in 1 to 99999, $b in 1 to 99999 satisfies $a + $b > count(*)'";
    let folder = in_git(collection(&rule("slow", "//tei:l", endless)));
    folder.write(".git/corpus/server.toml", "[limits]\nxpath-steps = 100000");
    folder.write("a.xml", tei("", "<l/>\n<l/>"));
    let run = folder.check(&[]).exits(1).says("`xpath-steps`");
    assert_eq!(run.findings(), ["a.xml:2 rule/limit"]);
    assert_eq!(run.json()["summary"]["unchecked"], 1);
}

#[test]
fn the_cache_follows_the_rule_and_the_files_that_it_reads() {
    let test = "test = \". = doc('lists/rend.txt')//*:item\"";
    let folder = in_git(collection(&rule("known", "//@rend", test)));
    folder.write("texts/a.xml", tei("", "<hi rend='red'/>"));
    folder.write("lists/rend.txt", "<list><item>red</item></list>");
    folder.check(&[]).exits(0);
    folder
        .edit("lists/rend.txt", "red", "blue")
        .check(&[])
        .exits(1);
    folder
        .edit("corpus.toml", ". =", ". !=")
        .check(&[])
        .exits(0);
}

#[test]
fn the_gate_refuses_only_new_findings() {
    let folder = in_git(collection(
        &(DATED.to_owned() + &rule("no-rend", "//@rend", "")),
    ));
    folder.write("a.xml", letter(&["Ada", "Mary"]));
    folder.write("b.xml", tei("", "<hi rend='red'/>"));
    folder.commit("Begin");
    folder.gated_origin();

    // The count in the old messages changes, and so do their lines.
    let dated = "<correspAction><date when='1843'/></correspAction>\n<correspAction>";
    folder.edit("a.xml", "<correspAction>", dated);
    folder.commit_and_push().exits(0);

    folder.write("a.xml", letter(&["Charles", "Ada", "Mary"]));
    folder.edit("b.xml", "red", "blue");
    let refusal = folder.commit_and_push().exits(1);
    refusal
        .says("say when Charles")
        .says("b.xml:2")
        .omits("say when Ada");
}
