//! What a project should do after `corpus init`.

use corpus_config::BASELINE_FILE;
use corpus_infer::Outcome;
use corpus_report::text::counted;
use corpus_repository::Corpus;

/// "Under these rules, `corpus check` finds …".
pub fn outcome_in_words(outcome: &Outcome) -> String {
    if outcome.documents == 0 && outcome.errors + outcome.warnings == 0 {
        return "There are no documents to check yet.".to_owned();
    }
    let count = |number: usize, noun: &str| match number {
        0 => format!("no {noun}s"),
        _ => counted(number, noun),
    };
    let mut sentence = format!(
        "Under these rules, `corpus check` finds {} and {} in {}.",
        count(outcome.errors, "error"),
        count(outcome.warnings, "warning"),
        count(outcome.documents, "document")
    );
    if outcome.unchecked > 0 {
        sentence += &format!(
            " {} could not be checked in full. If a schema must be downloaded first, the numbers will change.",
            counted(outcome.unchecked, "document")
        );
    }
    sentence
}

pub fn for_project(outcome: &Outcome, corpus: &Corpus) -> Vec<String> {
    let mut steps = Vec::new();
    if outcome.errors + outcome.warnings > 0 {
        steps.push(
            "Run `corpus check` to see the findings. With `--by-cause`, the list is shorter."
                .to_owned(),
        );
    }
    if outcome.safe_fixes > 0 {
        let findings = counted(outcome.safe_fixes, "finding");
        steps.push(format!(
            "Run `corpus fix`. It has a safe fix for {findings}."
        ));
    }
    if outcome.unsafe_fixes > 0 {
        let findings = counted(outcome.unsafe_fixes, "finding");
        steps.push(format!("Run `corpus fix --unsafe --diff`. It shows fixes for {findings} that you must read first."));
    }
    if outcome.errors_in_documents > 0 && !corpus.root().join(BASELINE_FILE).exists() {
        steps.push("Run `corpus baseline` to record the errors that you cannot fix now. Then only new errors fail.".to_owned());
    }
    steps.push("Run `corpus status` to see the progress of the work.".to_owned());
    if corpus.git().is_some() {
        steps.push(
            "Commit the file. To check each commit automatically, run `corpus hooks install`."
                .to_owned(),
        );
        steps.extend(hosting(corpus));
    }
    steps
}

/// The host is known by the address of `origin`, or by its files.
fn hosting(corpus: &Corpus) -> Option<String> {
    let git = corpus.git()?;
    let address = git
        .setting("remote.origin.url")
        .ok()
        .flatten()
        .unwrap_or_default();
    let has = |name: &str| {
        git.working_folder()
            .is_some_and(|top| top.join(name).exists())
    };
    let (name, flag) = if address.contains("github") || has(".github") {
        ("GitHub", "`corpus init --ci github`")
    } else if address.contains("gitlab") || has(".gitlab-ci.yml") {
        ("GitLab", "`corpus init --ci gitlab`")
    } else {
        (
            "GitHub or GitLab",
            "`corpus init --ci github` or `--ci gitlab`",
        )
    };
    Some(format!("To check each push on {name}, run {flag}."))
}
