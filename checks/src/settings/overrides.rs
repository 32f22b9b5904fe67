//! `[[override]]`: a severity for some files, a code or one rule.

use corpus_config::{ConfigError, CorpusConfig, Level};
use corpus_finding::Code;

use super::Globs;

/// The overrides, in the order of `corpus.toml`.
#[derive(Clone)]
pub(crate) struct Overrides(Vec<Override>);

#[derive(Clone)]
struct Override {
    files: Option<Globs>,
    /// A code or a family.
    code: Option<String>,
    rule: Option<String>,
    level: Level,
}

impl Override {
    fn covers_one_of(&self, paths: &[&str]) -> bool {
        let files = self.files.as_ref();
        files.is_none_or(|files| paths.iter().any(|path| files.matches(path)))
    }

    fn matches(&self, code: Code, has_rule_name: impl Fn(&str) -> bool) -> bool {
        let is_code = |name: &str| name == code.name() || name == code.family().name();
        self.code.as_deref().is_none_or(is_code) && self.rule.as_deref().is_none_or(has_rule_name)
    }

    fn switches_a_rule_off(&self) -> bool {
        self.rule.is_some() && self.level == Level::Off
    }
}

impl Overrides {
    pub fn compile(config: &CorpusConfig) -> Result<Self, ConfigError> {
        let each = config.overrides.iter().map(|written| {
            let files = written.files.as_ref();
            Ok(Override {
                files: files
                    .map(|files| Globs::compile(files, &config.text))
                    .transpose()?,
                code: written.code.as_deref().cloned(),
                rule: written.rule.as_deref().cloned(),
                level: *written.severity,
            })
        });
        each.collect::<Result<_, _>>().map(Self)
    }

    /// The level of the last override that matches a finding which concerns the files at `paths`.
    pub fn level(
        &self,
        paths: &[&str],
        code: Code,
        has_rule_name: impl Fn(&str) -> bool,
    ) -> Option<Level> {
        let mut all = self.0.iter();
        all.rfind(|one| one.matches(code, &has_rule_name) && one.covers_one_of(paths))
            .map(|last| last.level)
    }

    /// The positions of the overrides whose `files` match one of `paths`.
    pub fn covering(&self, paths: &[&str]) -> Vec<usize> {
        let all = 0..self.0.len();
        all.filter(|position| self.0[*position].covers_one_of(paths))
            .collect()
    }

    /// Whether any of them keeps a rule from running.
    pub fn switch_rules_off(&self) -> bool {
        self.0.iter().any(Override::switches_a_rule_off)
    }

    /// Whether the overrides at `positions` keep an assertion from running.
    ///
    /// Only one that names the rule can do so. Any other just hides findings, as `[severity]` does.
    pub fn switch_off(&self, positions: &[usize], code: Code, names: &[&str]) -> bool {
        let last_first = positions.iter().rev().map(|position| &self.0[*position]);
        last_first
            .filter(|one| one.matches(code, |rule| names.contains(&rule)))
            .take_while(|one| one.level == Level::Off)
            .any(Override::switches_a_rule_off)
    }
}
