//! Applies `--only`, `[[override]]` and `[severity]` to findings.

use corpus_config::{HouseRule, Level};
use corpus_finding::{Code, Finding, Severity};

use super::Settings;

impl Settings {
    /// Whether `--only` lets findings with this code through. One that stops a check always passes.
    pub fn wants(&self, code: Code) -> bool {
        self.runs(code.family()) || code.stops_check()
    }

    /// The severity of `finding` in the document that it counts against, or `None` if it is off.
    pub fn severity_of(&self, finding: &Finding) -> Option<Severity> {
        self.severity_in(finding.document_path(), finding)
    }

    /// As [`Settings::severity_of`], for a finding that was met in checking `document`. A fault of a
    /// schema does not know that itself.
    ///
    /// An override wins over `[severity]`, where a code's entry wins over its family's.
    pub fn severity_in(&self, document: &str, finding: &Finding) -> Option<Severity> {
        let code = finding.code();
        if code.is_about_rights() {
            return Some(finding.severity);
        }
        let paths: &[&str] = if finding.is_about_schema() {
            &[document]
        } else {
            &[document, &finding.place.path]
        };
        let has_rule_name = |rule: &str| finding.rule_names().any(|name| name == rule);
        match self.level(paths, code, has_rule_name) {
            None => Some(finding.severity),
            Some(Level::Error) => Some(Severity::Error),
            Some(Level::Warning) => Some(Severity::Warning),
            Some(Level::Info) => Some(Severity::Info),
            Some(Level::Off) => None,
        }
    }

    /// The level of a house rule's findings in the files at `paths`. Nothing turns on a rule that is itself off.
    pub fn level_of_house_rule(&self, rule: &HouseRule, paths: &[&str]) -> Level {
        let own = rule.severity.unwrap_or(Level::Error);
        if own == Level::Off {
            return own;
        }
        self.level(paths, Code::HouseRuleFailed, |name| name == *rule.name)
            .unwrap_or(own)
    }

    fn level(
        &self,
        paths: &[&str],
        code: Code,
        has_rule_name: impl Fn(&str) -> bool,
    ) -> Option<Level> {
        let listed = |key: &str| {
            let mut entries = self.config.severity.iter();
            entries.find_map(|(name, level)| (name.as_str() == key).then_some(*level))
        };
        self.overrides
            .level(paths, code, has_rule_name)
            .or_else(|| listed(code.name()))
            .or_else(|| listed(code.family().name()))
    }

    /// `finding` with the severity that the settings want, unless they leave it out.
    pub fn apply_severity(&self, finding: Finding) -> Option<Finding> {
        let severity = self.severity_of(&finding)?;
        self.if_wanted(finding, severity)
    }

    /// As [`Settings::apply_severity`], for a finding that was met in checking `document`.
    pub fn apply_severity_in(&self, document: &str, finding: Finding) -> Option<Finding> {
        let severity = self.severity_in(document, &finding)?;
        self.if_wanted(finding, severity)
    }

    fn if_wanted(&self, finding: Finding, severity: Severity) -> Option<Finding> {
        self.wants(finding.code())
            .then(|| finding.with_severity(severity))
    }
}
