//! `[[override]]` in `corpus.toml`.

use corpus_finding::{Code, Family};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::corpus::{Level, family_names};
use crate::text::{ConfigError, Setting, SettingsText, offer};

/// A severity for some files, a code or one rule. Every key that is given must match.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Override {
    /// Glob patterns, as in a collection. They match the document, or the included file that a finding is in.
    pub files: Option<Vec<Setting>>,
    /// A finding code or a family.
    pub code: Option<Setting>,
    /// The name of a house rule, the id of a Schematron assertion, rule or pattern, the ident of an ODD's `constraintSpec`, or the name that `corpus check` shows for a rule.
    pub rule: Option<Setting>,
    /// The severity that the findings get. A rule that is "off" does not run.
    pub severity: Setting<Level>,
}

impl Override {
    /// The lines of `corpus.toml` that switch off the rule with this name.
    pub fn lines_to_switch_off(rule: &str) -> String {
        let rule = toml::Value::from(rule);
        format!("[[override]]\nrule = {rule}\nseverity = \"off\"")
    }

    pub(crate) fn check(&self, text: &SettingsText) -> Result<(), ConfigError> {
        if self.files.is_none() && self.code.is_none() && self.rule.is_none() {
            let message =
                "this [[override]] does not say what it applies to; add `files`, `code` or `rule`";
            return Err(text.error(&self.severity, message));
        }
        if self.files.as_ref().is_some_and(Vec::is_empty) {
            let message = "`files` is empty, so this [[override]] applies to nothing; add a pattern, or remove the key";
            return Err(text.error(&self.severity, message));
        }
        text.check_paths(self.files.iter().flatten())?;
        if let Some(rule) = self.rule.as_ref().filter(|rule| rule.trim().is_empty()) {
            return Err(text.error(rule, "`rule` is empty; name a rule, or remove the key"));
        }
        match &self.code {
            Some(code) => check_code(code).map_err(|message| text.error(code, message)),
            None => Ok(()),
        }
    }
}

fn check_code(written: &str) -> Result<(), String> {
    if Code::from_name(written).is_some() || Family::from_name(written).is_some() {
        return Ok(());
    }
    let codes = || Code::ALL.iter().copied();
    let family = written.split('/').next().unwrap_or_default();
    let (noun, wrong, known): (_, _, Vec<&str>) = if let Some(family) = Family::from_name(family) {
        let of_family = codes().filter(|code| code.family() == family);
        ("code", written, of_family.map(Code::name).collect())
    } else if let Some(code) = codes().find(|code| code.name().ends_with(&format!("/{written}"))) {
        return Err(format!("unknown code `{written}`; did you mean `{code}`?"));
    } else {
        ("family", family, family_names())
    };
    Err(format!(
        "unknown {noun} `{wrong}`; {}",
        offer(wrong, &known)
    ))
}
