//! Inferred workflows.

use super::*;

/// Entries a day apart, written oldest first.
fn entries(attribute: &str, steps: &str) -> Vec<String> {
    let entry = |(step, day)| format!(r#"<change {attribute}="{step}" when="2024-01-{day}"/>"#);
    steps.split_whitespace().zip(10..).map(entry).collect()
}

fn recording(entries: &[String]) -> Tei {
    Tei {
        header: format!("<revisionDesc>{}</revisionDesc>", entries.concat()),
        ..Tei::default()
    }
}

fn with_histories(attribute: &str, histories: &[&str]) -> Folder {
    letters(histories.len(), |number| {
        recording(&entries(attribute, histories[number - 1]))
    })
}

fn with_status(status: &str) -> Tei {
    Tei {
        header: format!(r#"<revisionDesc status="{status}"/>"#),
        ..Tei::default()
    }
}

#[test]
fn dates_give_the_order_of_steps_and_the_direction_of_entries() {
    for order in ["oldest-first", "newest-first"] {
        let folder = letters(4, |number| {
            let mut entries = entries("status", "zeta mu alpha");
            entries.truncate(number);
            if order == "newest-first" {
                entries.reverse();
            }
            recording(&entries)
        });
        init(&folder)
            .says("4 of 4 files keep their status in change/@status")
            .says("zeta → mu → alpha");
        assert_has(&folder, &format!("order = \"{order}\""));
        assert_clean(&folder);
        folder.write(
            "letters/l9.xml",
            Tei {
                id: "l9".to_owned(),
                ..recording(&entries("status", "zeta alpha"))
            }
            .text(),
        );
        let run = folder.corpus(&["check"]).exits(1).says("but skips \"mu\"");
        assert_eq!(run.stdout.contains("entry-order"), order == "newest-first");
    }
}

#[test]
fn git_history_gives_the_order_of_a_single_value() {
    let folder = letters(3, |_| with_status("zeta"));
    folder.commit("Begin");
    for (numbers, old, new) in [(1..=2, "zeta", "mu"), (1..=1, "mu", "alpha")] {
        for number in numbers {
            folder.edit(&format!("letters/l{number}.xml"), old, new);
        }
        folder.commit("Go on");
    }
    init(&folder)
        .says("According to the git history, 3 of 3 pairs")
        .says("zeta → mu → alpha");
    assert_clean(&folder);
}

#[test]
fn otherwise_names_give_it_and_a_retired_document_is_never_ready() {
    let folder = letters(4, |number| {
        with_status(["published", "withdrawn", "in-review", "draft"][number - 1])
    });
    init(&folder)
        .says("guessed from their names")
        .says("withdrawn → draft → in-review → published");
    assert_eq!(
        folder
            .corpus(&["status", "--ready", "--format", "paths"])
            .stdout,
        "letters/l1.xml\n"
    );
}

#[test]
fn drafts_alone_are_not_ready() {
    let folder = letters(3, |_| with_status("draft"));
    init(&folder).says("draft → published");
    assert_eq!(
        folder
            .corpus(&["status", "--ready", "--format", "paths"])
            .stdout,
        ""
    );
}

#[test]
fn skipped_steps_sending_back_and_missing_entries_are_no_findings() {
    let folder = with_histories(
        "type",
        &[
            "draft review final",
            "draft final",
            "draft review draft review",
            "review",
            "",
            "",
        ],
    );
    init(&folder).says("draft → review → final");
    assert_has(&folder, r#"skippable = ["review"]"#);
    assert_has(&folder, r#"initial = "draft""#);
    assert_clean(&folder);
}

#[test]
fn a_misspelt_step_is_left_to_be_reported() {
    let folder = letters(6, |number| {
        with_status(if number == 2 { "darft" } else { "draft" })
    });
    init(&folder).says("typos and were left out, so `corpus check` will report them: darft");
    assert_eq!(
        findings(&folder),
        ["letters/l2.xml:3 workflow/unknown-step"]
    );
}

#[test]
fn a_correction_amends_only_if_it_follows_the_last_step() {
    let late = with_histories("type", &["draft final update", "draft final", "draft"]);
    init(&late);
    assert_has(&late, r#"amend = "update""#);
    assert_clean(&late);

    let early = with_histories(
        "type",
        &["draft final update", "draft update final", "draft update"],
    );
    init(&early).says("update (not needed for publication)");
    assert_clean(&early);
}

#[test]
fn kinds_of_change_are_no_workflow() {
    let folder = with_histories(
        "type",
        &[
            "addition deletion markup",
            "markup addition",
            "deletion addition",
            "markup deletion",
        ],
    );
    init(&folder).says("no workflow is proposed");
}
