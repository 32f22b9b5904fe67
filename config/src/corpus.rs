//! `corpus.toml`: the rules, versioned with the corpus.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Deserialize;

use crate::text::{ConfigError, Setting, SettingsText, in_order, offer};
use crate::workflow::Workflow;

/// The first halves of finding codes.
pub const FAMILIES: [&str; 9] = [
    "xml",
    "schema",
    "relaxng",
    "schematron",
    "identity",
    "pointer",
    "workflow",
    "file",
    "push",
];

/// The rules of a corpus. Paths are relative to the corpus root.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct CorpusConfig {
    /// The format of this file: 1.
    pub version: Option<Setting<u32>>,
    /// Whether XInclude is resolved before checking. It is unless this is false.
    pub xinclude: Option<bool>,
    /// OASIS XML catalogs, consulted after `urls`.
    #[serde(default)]
    pub catalogs: Vec<Setting>,
    /// Prefixes for XPath. `tei` is always bound.
    #[serde(default)]
    pub namespaces: BTreeMap<String, String>,
    /// A URL, or a prefix ending in "/", and the local file or folder that stands for it.
    #[serde(default, deserialize_with = "in_order")]
    #[schemars(with = "BTreeMap<String, String>", !default)]
    pub urls: Vec<(Setting, Setting)>,
    /// How ODDs are compiled.
    #[serde(default)]
    pub odd: Odd,
    /// A finding code or a family, and the severity that it gets.
    #[serde(default, deserialize_with = "in_order")]
    #[schemars(with = "BTreeMap<String, Level>", !default)]
    pub severity: Vec<(Setting, Level)>,
    /// A file belongs to the first collection that matches it.
    #[serde(default, rename = "collection")]
    pub collections: Vec<Collection>,
    /// Workflows by name.
    #[serde(default, rename = "workflow")]
    pub workflows: BTreeMap<String, Workflow>,
    /// The text that this was read from.
    #[serde(skip)]
    pub text: SettingsText,
}

/// How ODDs are compiled.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Odd {
    /// The TEI specifications (`p5subset.xml`) that an ODD customizes.
    pub source: Option<Setting>,
}

/// What a finding counts as.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    /// It fails the check.
    Error,
    /// It is shown and does not fail.
    Warning,
    /// It is shown as a remark.
    Info,
    /// It is not reported.
    Off,
}

/// A set of documents that share their rules.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Collection {
    /// The name shown in status and reports.
    pub name: Setting,
    /// Glob patterns of its files. `*` stays within a folder and `**` crosses folders.
    pub files: Vec<Setting>,
    /// Glob patterns of files to leave out.
    #[serde(default)]
    pub exclude: Vec<Setting>,
    /// `.rng`, `.rnc`, `.sch` or `.odd` files or URLs. Without this key, each document's own `xml-model`.
    pub schemas: Option<Vec<Setting>>,
    /// The name of a workflow.
    pub workflow: Option<Setting>,
    /// A regular expression that paths must match. Its named groups become template fields.
    pub path: Option<Setting>,
    /// Rules for identifiers. The first gives the document's id.
    #[serde(default)]
    pub identity: Vec<IdentityRule>,
    /// Rules for pointers.
    #[serde(default)]
    pub pointer: Vec<PointerRule>,
}

/// What an identifier must look like.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct IdentityRule {
    /// An XPath that selects the identifiers.
    pub select: Setting,
    /// A template with `{stem}`, `{name}`, `{dir}`, `{path}`, the groups of `path`, and `{= XPath}`.
    pub equals: Option<Setting>,
    /// A regular expression that each value must match.
    pub matches: Option<Setting>,
    /// Whether a document must have one. It must unless this is false.
    pub required: Option<bool>,
    /// Whether a value may occur only once in the corpus, among rules with the same `select`.
    #[serde(default)]
    pub unique: bool,
    /// Whether an accepted value must stay somewhere in the corpus.
    #[serde(default)]
    pub permanent: bool,
}

/// Values that must lead somewhere.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PointerRule {
    /// An XPath that selects the pointers.
    pub select: Setting,
    /// Glob patterns of the files that hold the targets. Without it and `target`, values are URIs.
    pub files: Option<Vec<Setting>>,
    /// An XPath that selects the targets. The default is every `xml:id`.
    pub target: Option<Setting>,
    /// Beginnings that are cut off a value before it is looked up among the targets.
    #[serde(default)]
    pub strip: Vec<String>,
    /// Whether white space separates several pointers. It does unless this is false.
    pub list: Option<bool>,
    /// Regular expressions for values that stand in for a pointer. They give warnings.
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
        config.check_collections()?;
        Ok(config)
    }

    fn check_severities(&self) -> Result<(), ConfigError> {
        for (code, _) in &self.severity {
            let family = code.split('/').next().unwrap_or_default();
            if !FAMILIES.contains(&family) {
                let message = format!("unknown family `{family}`; {}", offer(family, &FAMILIES));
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
            // In "double quotes", the \t of schema\tei.rng is a tab, and the TOML is still legal.
            let schemas = collection.schemas.iter().flatten();
            let mut paths = collection
                .files
                .iter()
                .chain(&collection.exclude)
                .chain(schemas);
            if let Some(path) = paths.find(|path| path.contains(char::is_control)) {
                return Err(self.text.error(path, "write paths with / in place of \\"));
            }
        }
        for (name, workflow) in &self.workflows {
            workflow.check(name, &self.text)?;
        }
        Ok(())
    }
}
