//! `[[collection.rule]]` in `corpus.toml`.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::corpus::Level;
use crate::text::{ConfigError, Setting, SettingsText};

/// A rule of the project that needs no schema. Its findings have the code `rule/failed`.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct HouseRule {
    /// The name that findings show, and that `rule` in an override refers to.
    pub name: Setting,
    /// An XPath that selects the elements, attributes or texts that the rule is about.
    pub select: Setting,
    /// An XPath that must be true for each of them. Without it, whatever is selected is a finding.
    pub test: Option<Setting>,
    /// What the editor should do. `{= XPath}` is replaced with its value.
    pub message: Setting,
    /// The severity of the findings. The default is "error". A rule that is "off" does not run.
    pub severity: Option<Level>,
}

/// Checks the rules of one collection.
pub(crate) fn check(rules: &[HouseRule], text: &SettingsText) -> Result<(), ConfigError> {
    for (index, HouseRule { name, message, .. }) in rules.iter().enumerate() {
        if name.trim().is_empty() || name.contains(char::is_control) {
            let advice = "give the rule a `name` on one line, such as \"dated-letters\"";
            return Err(text.error(name, advice));
        }
        if rules[..index].iter().any(|earlier| *earlier.name == **name) {
            let advice = format!("two rules of this collection are named `{name}`; rename one");
            return Err(text.error(name, advice));
        }
        if message.trim().is_empty() {
            return Err(text.error(message, "`message` is empty; say what the editor should do"));
        }
    }
    Ok(())
}
