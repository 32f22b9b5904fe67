//! `corpus.toml`: the rules, versioned with the corpus.

use std::collections::BTreeMap;

use corpus_finding::Family;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::house_rule::{self, HouseRule};
use crate::identity::IdentityRule;
use crate::overrides::Override;
use crate::text::{ConfigError, Setting, SettingsText, in_order, offer};
use crate::text_checks::TextChecks;
use crate::workflow::Workflow;

/// The first halves of finding codes.
pub fn family_names() -> Vec<&'static str> {
    Family::ALL.iter().map(|family| family.name()).collect()
}

/// The rules of a corpus. Paths are relative to the corpus root.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct CorpusConfig {
    /// The version of this file's format. It must be 1.
    pub version: Option<Setting<u32>>,
    /// Whether XInclude is resolved before checking. The default is true.
    pub xinclude: Option<bool>,
    /// OASIS XML catalogs. They are used for URLs that are not in `urls`.
    #[serde(default)]
    pub catalogs: Vec<Setting>,
    /// Namespace prefixes for XPath. `tei` is always defined.
    #[serde(default)]
    pub namespaces: BTreeMap<String, String>,
    /// A URL, or a URL prefix that ends in "/", and the local file or folder to use instead.
    #[serde(default, deserialize_with = "in_order")]
    #[schemars(with = "Option<BTreeMap<String, String>>", !default)]
    pub urls: Vec<(Setting, Setting)>,
    /// How ODDs are compiled.
    #[serde(default)]
    pub odd: Odd,
    /// A finding code or a family, and the severity that it gets.
    #[serde(default, deserialize_with = "in_order")]
    #[schemars(with = "Option<BTreeMap<String, Level>>", !default)]
    pub severity: Vec<(Setting, Level)>,
    /// Severities for some files, a code or one rule. The last match wins, and has priority over `severity`.
    #[serde(default, rename = "override")]
    pub overrides: Vec<Override>,
    /// Warnings about characters and language tags.
    #[serde(default, rename = "text")]
    pub text_checks: TextChecks,
    /// A file belongs to the first collection that matches it.
    #[serde(default, rename = "collection")]
    pub collections: Vec<Collection>,
    /// The workflows, by name.
    #[serde(default, rename = "workflow")]
    pub workflows: BTreeMap<String, Workflow>,
    /// The text that this was read from.
    #[serde(skip)]
    pub text: SettingsText,
}

/// How ODDs are compiled.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Odd {
    /// The TEI specifications (`p5subset.xml`) that an ODD customizes.
    pub source: Option<Setting>,
    /// What a `valList` without `mode` does in an `attDef` that is changed.
    #[serde(default)]
    #[schemars(!default)]
    pub modeless_value_lists: ModelessValueLists,
}

/// Versions of the TEI Stylesheets differ on a `valList` without `mode`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ModelessValueLists {
    /// The list has no effect, as in version 7.58. This is the default.
    #[default]
    Ignore,
    /// The list takes the place of the earlier one.
    Apply,
}

/// The severity of a finding.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    /// The finding makes the check fail.
    Error,
    /// The finding is shown, but the check does not fail.
    Warning,
    /// The finding is shown only for information.
    Info,
    /// The finding is not reported.
    Off,
}

/// A group of documents that have the same rules.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Collection {
    /// The name that is shown in the status and in reports.
    pub name: Setting,
    /// Glob patterns for the collection's files. `*` matches within one folder, and `**` also matches subfolders.
    pub files: Vec<Setting>,
    /// If it is not empty, only files with one of these root elements belong to the collection.
    #[serde(default)]
    pub roots: Vec<Setting>,
    /// Glob patterns for the files to leave out.
    #[serde(default)]
    pub exclude: Vec<Setting>,
    /// The file from which `corpus new` makes a document. It is no document itself, even if `files` matches it.
    pub template: Option<Setting>,
    /// `.rng`, `.rnc`, `.xsd`, `.dtd`, `.sch` or `.odd` files or URLs. Without this key, each document is checked against the schemas that it names.
    pub schemas: Option<Vec<Setting>>,
    /// The name of a workflow.
    pub workflow: Option<Setting>,
    /// A regular expression that every path must match. Its named groups can be used as fields in `equals`.
    pub path: Option<Setting>,
    /// Rules for identifiers. The first rule selects the identifier of the document.
    #[serde(default)]
    pub identity: Vec<IdentityRule>,
    /// Rules for pointers.
    #[serde(default)]
    pub pointer: Vec<PointerRule>,
    /// House rules.
    #[serde(default)]
    pub rule: Vec<HouseRule>,
}

/// Values that must point to a target that exists.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PointerRule {
    /// An XPath that selects the pointers.
    pub select: Setting,
    /// Glob patterns for the files that contain the targets. Without `files` and `target`, values are read as URIs.
    pub files: Option<Vec<Setting>>,
    /// An XPath that selects the targets. The default is every `xml:id`.
    pub target: Option<Setting>,
    /// Prefixes that are removed from a value before its target is looked up.
    #[serde(default)]
    pub strip: Vec<String>,
    /// Whether a value can contain several pointers, separated by white space. The default is true.
    pub list: Option<bool>,
    /// Regular expressions for temporary values that mean "target not known yet". Such values give warnings.
    #[serde(default)]
    pub placeholders: Vec<Setting>,
}

impl CorpusConfig {
    /// Reads `bytes`, naming them `file` in errors.
    pub fn parse(file: &str, bytes: &[u8]) -> Result<Self, ConfigError> {
        let text = SettingsText::decode(file, bytes);
        let config = Self {
            text: text.clone(),
            ..text.parse()?
        };
        text.check_version(config.version.as_ref())?;
        config.check_severities()?;
        for written in &config.overrides {
            written.check(&text)?;
        }
        config.check_collections()?;
        Ok(config)
    }

    fn check_severities(&self) -> Result<(), ConfigError> {
        for (code, _) in &self.severity {
            let family = code.split('/').next().unwrap_or_default();
            if Family::from_name(family).is_none() {
                let offer = offer(family, &family_names());
                let message = format!("unknown family `{family}`; {offer}");
                return Err(self.text.error(code, message));
            }
        }
        Ok(())
    }

    fn check_collections(&self) -> Result<(), ConfigError> {
        let workflows: Vec<&str> = self.workflows.keys().map(String::as_str).collect();
        for (index, collection) in self.collections.iter().enumerate() {
            let name = &collection.name;
            if self.collections[..index]
                .iter()
                .any(|earlier| *earlier.name == **name)
            {
                return Err(self
                    .text
                    .error(name, format!("two collections are named `{name}`")));
            }
            if let Some(workflow) = &collection.workflow
                && !workflows.contains(&workflow.as_str())
            {
                let offer = offer(workflow, &workflows);
                let message = format!("there is no [workflow.{workflow}]; {offer}");
                return Err(self.text.error(workflow, message));
            }
            let schemas = collection.schemas.iter().flatten();
            let paths = collection
                .files
                .iter()
                .chain(&collection.exclude)
                .chain(&collection.template)
                .chain(schemas);
            self.text.check_paths(paths)?;
            let is_no_name = |root: &&Setting| {
                root.is_empty()
                    || root.contains(|it: char| it.is_whitespace() || "<>/*".contains(it))
            };
            if let Some(root) = collection.roots.iter().find(is_no_name) {
                let message = format!(
                    "`{root}` is not the name of an element; write it as in `roots = [\"TEI\"]`"
                );
                return Err(self.text.error(root, message));
            }
            house_rule::check(&collection.rule, &self.text)?;
        }
        for (name, workflow) in &self.workflows {
            workflow.check(name, &self.text)?;
        }
        Ok(())
    }
}
