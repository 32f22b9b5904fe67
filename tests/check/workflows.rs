//! Reading workflows, and their rules within one version of a file.

use super::{collection, tei};

const STEPS: &str = "from = \"change/@status\"\namend = \"update\"\nsteps = [\"draft\", \"read\", \"checked\", \"done\"]\nskippable = [\"read\"]\n";

/// The step at which a document stands, followed by the codes of its findings.
fn outcome_of(workflow: &str, header: &str) -> String {
    let folder = collection(&format!("workflow = \"w\"\n[workflow.w]\n{workflow}"));
    let report = folder
        .write(
            "a.xml",
            tei("", &format!("<teiHeader>{header}</teiHeader>")),
        )
        .check(&[])
        .json();
    let status = folder
        .corpus(&["status", "--format", "json"])
        .exits(0)
        .json();
    let codes = report["findings"]
        .as_array()
        .unwrap()
        .iter()
        .map(|finding| {
            finding["code"]
                .as_str()
                .unwrap()
                .trim_start_matches("workflow/")
        });
    [status["documents"][0]["tracks"]["status"]
        .as_str()
        .unwrap_or("-")]
    .into_iter()
    .chain(codes)
    .collect::<Vec<_>>()
    .join(" ")
}

/// `entries` are `step` or `step@when`, in document order.
fn outcome(workflow: &str, entries: &str) -> String {
    let change = |entry: &str| match entry.split_once('@') {
        Some((step, when)) => format!("<change status='{step}' when='{when}'/>"),
        None => format!("<change status='{entry}'/>"),
    };
    outcome_of(
        workflow,
        &format!(
            "<revisionDesc>{}</revisionDesc>",
            entries.split_whitespace().map(change).collect::<String>()
        ),
    )
}

#[test]
fn dates_give_the_order_and_legality_breaks_ties() {
    assert_eq!(
        outcome(STEPS, "done@2020-01-03-05:00 draft@2012-03 checked@2016"),
        "done"
    );
    assert_eq!(outcome(STEPS, "draft checked done"), "done");
    assert_eq!(outcome(STEPS, "done checked draft"), "done");
    assert_eq!(
        outcome(STEPS, "draft@2020 checked@2021 draft@2021"),
        "draft"
    );
    assert_eq!(
        outcome(STEPS, "draft@2021 checked@2021 draft@2020"),
        "draft"
    );
}

#[test]
fn each_rule_has_its_code() {
    assert_eq!(
        outcome(STEPS, "draft@2020 chekced@2021"),
        "draft unknown-step"
    );
    assert_eq!(outcome(STEPS, "draft@2020 done@2021"), "done skipped-step");
    assert_eq!(
        outcome(STEPS, "draft@2020 update@2021"),
        "draft early-amend"
    );
    assert_eq!(
        outcome(STEPS, "draft@2020 checked@2021 done@2022 update@2023"),
        "done"
    );
    assert_eq!(outcome(STEPS, "draft@2023-02-30"), "draft bad-date");
    assert_eq!(outcome(STEPS, "draft@2999"), "draft bad-date");
    assert_eq!(outcome(STEPS, ""), "- no-status");
    assert_eq!(
        outcome(
            &format!("{STEPS}order = \"newest-first\""),
            "draft@2020 checked@2021"
        ),
        "checked entry-order"
    );
    assert_eq!(
        outcome_of(
            STEPS,
            "<revisionDesc status='done'><change status='draft'/></revisionDesc>"
        ),
        "draft status-mismatch"
    );
}

#[test]
fn initial_is_the_step_of_a_document_without_entries() {
    let workflow = format!("{STEPS}initial = \"draft\"");
    assert_eq!(outcome(&workflow, ""), "draft");
    assert_eq!(outcome(&workflow, "checked"), "checked");
}

#[test]
fn entries_may_be_in_lists_but_not_in_the_sources_genesis() {
    let genesis = "<profileDesc><creation><listChange><change status='ink'/></listChange></creation></profileDesc>";
    let history = "<revisionDesc><listChange><change>A note</change><change status='draft'/></listChange></revisionDesc>";
    assert_eq!(outcome_of(STEPS, &format!("{genesis}{history}")), "draft");
}

#[test]
fn a_single_value_comes_from_revision_desc_or_any_xpath() {
    let from = |source: &str| STEPS.replace("change/@status", source);
    assert_eq!(
        outcome_of(
            &from("revisionDesc/@status"),
            "<revisionDesc status='done'/>"
        ),
        "done"
    );
    assert_eq!(
        outcome_of(
            &from("revisionDesc/@status"),
            "<revisionDesc status='dune'/>"
        ),
        "dune unknown-step"
    );
    assert_eq!(
        outcome_of(&from("//tei:edition"), "<edition> checked </edition>"),
        "checked"
    );
}

#[test]
fn entries_may_be_dated_in_other_ways() {
    let outcome = |first: &str, second: &str| {
        let entries = format!(
            "<change status='checked' {first}</change><change status='draft' {second}</change>"
        );
        let oldest = "<change status='draft' when='2001'/>";
        outcome_of(
            STEPS,
            &format!("<revisionDesc>{entries}{oldest}</revisionDesc>"),
        )
    };
    for (first, second) in [
        ("notAfter='2020-01-01'>", "notBefore='2024'>"),
        ("from='2019' to='2020'>", "from='2018' to='2024-06'>"),
        ("when-iso='20200101'>", "from='2024'>"),
        ("><date when='2020-01-01'/>", "><date>2024-06-01</date>"),
    ] {
        assert_eq!(outcome(first, second), "draft", "{first} {second}");
    }
    assert_eq!(
        outcome("to='spring'>", ">See <date when='1588'/>"),
        "checked"
    );
    assert_eq!(outcome("to='2999'>", "when='2024'>"), "checked bad-date");
}
