//! The output formats.

use serde_json::json;

use crate::support::Folder;
use crate::support::edition::edition;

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
