//! `--code` and `--errors-only`: which findings are shown.

use std::collections::BTreeSet;

use anyhow::bail;
use corpus_checks::{Evaluation, Summary};
use corpus_finding::{Code, Family, Finding, Severity};

use crate::commands::explain::Topic;
use crate::terminal;

#[derive(Default, clap::Args)]
#[group(skip)]
pub struct Filter {
    /// Show and count only these codes or families; `corpus explain` lists them
    #[arg(long = "code", value_name = "CODE", value_delimiter = ',', value_parser = Topic::parse)]
    pub(super) codes: Vec<Topic>,
    /// Show no warnings and no infos
    #[arg(long)]
    errors_only: bool,
}

impl Filter {
    /// Refuses a code whose check `only` leaves out, because finding nothing would look like a pass.
    pub fn require_running(&self, only: &[String]) -> anyhow::Result<()> {
        let runs = |family: Family| {
            only.is_empty() || family.always_runs() || only.iter().any(|name| name == family.name())
        };
        if let Some(topic) = self.codes.iter().find(|topic| !runs(topic.family())) {
            bail!(
                "--code {topic} can find nothing, because --only leaves out the {0} checks; add {0} to --only",
                topic.family()
            );
        }
        Ok(())
    }

    /// Removes what is not to be shown, and gives the counts. `--errors-only` does not change them.
    pub fn apply(&self, findings: &mut Vec<Finding>, evaluation: &Evaluation) -> Summary {
        self.warn_of_hidden_gaps(findings, evaluation);
        findings.retain(|finding| self.has_code_of(finding));
        let summary = evaluation.summary(findings);
        findings.retain(|finding| self.shows(finding));
        summary
    }

    fn has_code_of(&self, finding: &Finding) -> bool {
        self.codes.is_empty() || self.codes.iter().any(|topic| topic.covers(finding.code()))
    }

    fn shows(&self, finding: &Finding) -> bool {
        self.has_code_of(finding) && (finding.is_error() || !self.errors_only)
    }

    /// Whether a gap in the checks of `family` could hide findings that were asked for.
    fn depends_on(&self, family: Family) -> bool {
        let is_asked_for = self.codes.iter().any(|topic| topic.family() == family);
        self.codes.is_empty() || is_asked_for || family.always_runs() || family == Family::File
    }

    /// A document that was not checked may have any number of the findings that were asked for.
    fn warn_of_hidden_gaps(&self, findings: &[Finding], evaluation: &Evaluation) {
        let hidden = findings.iter().filter(|finding| !self.shows(finding));
        let gaps = hidden.filter(|finding| {
            self.depends_on(finding.code().family()) && tells_of_gap(finding, evaluation)
        });
        let codes: BTreeSet<&str> = gaps.map(Finding::code_name).collect();
        if !codes.is_empty() {
            terminal::warning(&format!(
                "some checks could not run, and your options hide the reason; to see it, run `corpus check --code {}`",
                Vec::from_iter(codes).join(",")
            ));
        }
    }
}

/// Whether `finding` says why something was not checked.
fn tells_of_gap(finding: &Finding, evaluation: &Evaluation) -> bool {
    let code = finding.code();
    let is_unparsed = || {
        let result = evaluation.result(finding.document_path());
        let document = result.and_then(|result| result.document.as_ref());
        document.is_some_and(|document| !document.parsed)
    };
    match code {
        Code::Symlink
        | Code::Submodule
        | Code::NoCollection
        | Code::XIncludeFallback
        | Code::UnreadableTarget
        | Code::PointerUnchecked => true,
        _ if finding.is_about_schema() => code.severity() == Severity::Error,
        _ if code.family() == Family::Xml && is_unparsed() => true,
        _ => code.stops_check() || code.is_rule_failure(),
    }
}
