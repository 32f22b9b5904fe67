//! Applies `--only` and `[severity]` to findings.

use corpus_config::Level;
use corpus_finding::{Code, Finding, Severity};

use super::Settings;

impl Settings {
    /// Whether `--only` lets findings with this code through. One that stops a check always passes.
    pub fn wants(&self, code: Code) -> bool {
        self.runs(code.family()) || code.stops_check()
    }

    /// The severity that `[severity]` gives to `finding`, or `None` if it is off. A code's entry
    /// wins over its family's.
    pub fn severity_of(&self, finding: &Finding) -> Option<Severity> {
        let code = finding.code();
        if code.is_about_rights() {
            return Some(finding.severity);
        }
        let level = |key: &str| {
            let mut entries = self.config.severity.iter();
            entries.find_map(|(name, level)| (name.as_str() == key).then_some(level))
        };
        match level(code.name()).or_else(|| level(code.family().name())) {
            None => Some(finding.severity),
            Some(Level::Error) => Some(Severity::Error),
            Some(Level::Warning) => Some(Severity::Warning),
            Some(Level::Info) => Some(Severity::Info),
            Some(Level::Off) => None,
        }
    }

    /// `finding` with the severity that the settings want, unless they leave it out.
    pub fn apply_severity(&self, finding: Finding) -> Option<Finding> {
        let severity = self.severity_of(&finding)?;
        self.wants(finding.code())
            .then(|| finding.with_severity(severity))
    }
}
