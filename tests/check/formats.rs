//! The output formats.

use corpus_finding::Code;
use serde_json::json;

use crate::support::edition::{edition, poem};
use crate::support::{BINARY, Folder, Run};

fn failing() -> Folder {
    let clone = edition();
    clone.edit("poems/p1.xml", "Sing", "Sïng <persname/>");
    clone
}

#[test]
fn json_has_the_promised_keys() {
    let report = failing().check(&[]).exits(1).json();
    assert_eq!(report["version"], 1);
    assert_eq!(
        report["summary"],
        json!({ "files": 3, "errors": 1, "warnings": 0, "unchecked": 0 })
    );
    let finding = &report["findings"][0];
    assert_eq!([&finding["line"], &finding["column"]], [9, 13]);
    assert_eq!(
        [&finding["path"], &finding["severity"], &finding["code"]],
        ["poems/p1.xml", "error", "relaxng/element-not-allowed"]
    );
    assert_eq!(
        finding["message"],
        "<persname> is not allowed in <l>; did you mean <persName>?"
    );
    let range = ["start_line", "start_column", "end_line", "end_column"];
    assert_eq!(range.map(|key| &finding[key]), [9, 14, 9, 22]);
    assert_eq!(finding["suggestion"], "persName");
    let edit = json!({ "path": "poems/p1.xml", "line": 9, "column": 14, "end_line": 9, "end_column": 22, "text": "persName" });
    assert_eq!(
        finding["fixes"],
        json!([{ "title": "Change to <persName>", "safe": true, "edits": [edit] }])
    );
}

/// p1 has an xml:id twice, p2 breaks a rule with an id and braces, and p3 has two lines of stray text.
fn varied() -> Folder {
    let clone = edition();
    clone
        .edit("poems/p1.xml", "<l>", "<l xml:id='p1'>")
        .edit("schema/poem.sch", "<assert ", "<assert id='known-style' ")
        .edit("poems/p2.xml", "center", "{0}")
        .edit("poems/p3.xml", "<l>", "Stray\ntext<l>");
    clone
}

#[test]
fn json_has_related_ranges_rules_and_always_a_list_of_fixes() {
    let report = varied().check(&["--code", "xml,schematron"]).json();
    let (duplicate, assertion) = (&report["findings"][0], &report["findings"][1]);
    let first_use = &duplicate["related"][0];
    let range = ["start_line", "start_column", "end_line", "end_column"];
    assert_eq!(range.map(|key| &first_use[key]), [1, 50, 1, 52]);
    assert_ne!(first_use["label"].as_str().unwrap(), "");
    assert_eq!(duplicate.get("rule"), None);
    assert_eq!(assertion["rule"], "known-style");
    assert_eq!(assertion["fixes"], json!([]));
}

#[test]
fn annotations_have_columns_only_on_one_line() {
    varied()
        .corpus(&["check", "--format", "github"])
        .says("file=poems/p1.xml,line=9,col=16,endLine=9,endColumn=18,title=xml/duplicate-id::")
        .says("file=poems/p3.xml,line=14,endLine=15,title=relaxng/text-not-allowed::");
}

#[test]
fn sarif_describes_rules_labels_related_places_and_doubles_braces() {
    let arguments = ["check", "--format", "sarif", "--code", "xml,schematron"];
    let run = &varied().corpus(&arguments).json()["runs"][0];
    let (duplicate, assertion) = (&run["results"][0], &run["results"][1]);
    let first_use = &duplicate["relatedLocations"][0];
    assert_eq!(first_use["physicalLocation"]["region"]["endColumn"], 52);
    assert_ne!(first_use["message"]["text"].as_str().unwrap(), "");
    assert_eq!(assertion["properties"]["rule"], "known-style");
    let message = assertion["message"]["text"].as_str().unwrap();
    assert!(message.starts_with("The style {{0}} is"), "{message}");
    let rule = &run["tool"]["driver"]["rules"][0];
    assert_eq!(rule["shortDescription"]["text"], Code::Assert.summary());
    assert_eq!(rule["defaultConfiguration"]["level"], "error");
}

#[test]
fn text_points_at_the_place_and_has_no_colour_in_a_pipe() {
    let clone = failing();
    clone
        .corpus(&["check"])
        .exits(1)
        .says("poems/p1.xml:9:13: error[relaxng/element-not-allowed]: <persname>")
        .omits("\u{1b}");
    clone
        .corpus(&["check", "--format", "full"])
        .says("     9 | <l>Sïng <persname/>")
        .says("\n       |          ^^^^^^^^\n");
}

#[test]
fn a_long_message_is_short_for_people_and_whole_in_json() {
    let clone = edition();
    clone.write(
        "styles.xml",
        format!("<styles>{}</styles>", "<style>a-style</style>".repeat(1000)),
    );
    assert!(clone.corpus(&["check"]).exits(1).stdout.len() < 700);
    assert!(
        clone.check(&[]).json()["findings"][0]["message"]
            .as_str()
            .unwrap()
            .len()
            > 8000
    );
}

#[test]
fn annotations_escape_what_would_end_them() {
    let clone = edition();
    clone.write("poems/a,b%\n::stop.xml", "<");
    let run = clone
        .corpus(&["check", "--format", "github"])
        .exits(1)
        .says("::error file=poems/a%2Cb%25%0A%3A%3Astop.xml,line=1,col=");
    assert!(
        run.stdout
            .lines()
            .all(|line| line.starts_with("::error ") || line.starts_with("Checked ")),
        "{}",
        run.stdout
    );
}

#[test]
fn sarif_locates_results_and_marks_new_ones() {
    let log = failing()
        .corpus(&["check", "--format", "sarif", "--since", "HEAD"])
        .exits(1)
        .json();
    let result = &log["runs"][0]["results"][0];
    assert_eq!(
        [&log["version"], &result["level"], &result["baselineState"]],
        ["2.1.0", "error", "new"]
    );
    assert_eq!(
        result["ruleId"],
        log["runs"][0]["tool"]["driver"]["rules"][0]["id"]
    );
    let place = json!({ "artifactLocation": { "uri": "poems/p1.xml" }, "region": { "startLine": 9, "startColumn": 14, "endLine": 9, "endColumn": 22 } });
    assert_eq!(result["locations"][0]["physicalLocation"], place);
    let replacement =
        json!({ "deletedRegion": place["region"], "insertedContent": { "text": "persName" } });
    assert_eq!(
        result["fixes"][0]["artifactChanges"],
        json!([{ "artifactLocation": place["artifactLocation"], "replacements": [replacement] }])
    );
}

#[test]
fn junit_is_well_formed_with_a_case_for_each_document() {
    let text = failing()
        .corpus(&["check", "--format", "junit"])
        .exits(1)
        .stdout;
    let document = corpus_xml::Document::parse_str(&text, "file:///junit.xml").unwrap();
    let count = |name: &str| {
        document
            .nodes()
            .filter(|node| node.is_element() && node.local_name() == name)
            .count()
    };
    assert_eq!([count("testcase"), count("failure")], [3, 1]);
    assert!(
        document
            .root()
            .string_value()
            .contains("<persname> is not allowed")
    );
}

#[test]
fn the_number_of_threads_does_not_change_the_output() {
    let folder = edition();
    for number in 10..90 {
        let body = "<l><unknown/></l><l corresp='#none'/>".repeat(number % 7);
        let poem = poem("twin", &["created"], &body);
        folder.write(&format!("poems/q{number}.xml"), poem);
    }
    let [one, many] = ["1", "7"].map(|threads| {
        let mut command = folder.command(BINARY);
        command.env("RAYON_NUM_THREADS", threads);
        Run::of(command.args(["check", "--no-cache", "--format", "json"])).exits(1)
    });
    assert_eq!(one.says("identity/duplicate").stdout, many.stdout);
}
