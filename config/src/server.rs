//! `server.toml`: what a push must not be able to change.

use std::collections::BTreeMap;

use globset::Glob;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::daemon::{Daemon, Http};
use crate::limits::LimitSettings;
use crate::mail::{Mail, Report};
use crate::mirror::Mirror;
use crate::text::{ConfigError, Setting, SettingsText};

/// The settings of one repository on a server. All of them are optional.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct ServerConfig {
    /// The version of this file's format. It must be 1.
    pub version: Option<Setting<u32>>,
    /// In a bare repository, the folder that contains `corpus.toml`, if that is not the top folder.
    pub root: Option<String>,
    /// Which pushes are refused.
    #[serde(default)]
    pub gate: Gate,
    /// Limits on the work that one file may cause.
    #[serde(default)]
    pub limits: LimitSettings,
    /// How the daemon detects changes.
    #[serde(default)]
    pub daemon: Daemon,
    /// The dashboard and its API.
    #[serde(default)]
    pub http: Http,
    /// The repository that the daemon fetches from.
    pub mirror: Option<Mirror>,
    /// How reports are sent.
    pub mail: Option<Mail>,
    /// The reports that are sent by mail.
    #[serde(default, rename = "report")]
    pub reports: Vec<Report>,
    /// The text that this was read from.
    #[serde(skip)]
    pub text: SettingsText,
}

/// Which pushes are refused.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Gate {
    /// Glob patterns for the refs to check. The default is `refs/heads/*`. Other refs are accepted without a check.
    pub refs: Option<Vec<Setting>>,
    /// Which errors cause a push to be refused.
    #[serde(default)]
    pub block: Block,
    /// If this is set, only these users may change the rules or override the gate.
    pub maintainers: Option<Vec<String>>,
    /// The environment variable that contains the name of the user who pushes. The default depends on the git host.
    pub user_variable: Option<String>,
    /// The ssh keys that belong to no person: `key-ID` on GitLab, and the fingerprint on GitHub Enterprise Server.
    #[serde(default)]
    pub deploy_keys: Vec<String>,
    /// A step, and the users who may push an entry for it.
    #[serde(default)]
    pub approvers: BTreeMap<String, Vec<String>>,
}

/// Which errors cause a push to be refused.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Block {
    /// Only new errors.
    #[default]
    New,
    /// New errors, and also the old errors of a changed file.
    All,
    /// No errors. The gate reports them but accepts the push.
    None,
}

impl ServerConfig {
    /// Reads `bytes`, naming them `file` in errors.
    pub fn parse(file: &str, bytes: &[u8]) -> Result<Self, ConfigError> {
        let text = SettingsText::decode(file, bytes);
        let config = Self {
            text: text.clone(),
            ..text.parse()?
        };
        text.check_version(config.version.as_ref())?;
        config.limits.check(&text)?;
        for pattern in config.gate.refs.iter().flatten() {
            Glob::new(pattern).map_err(|error| text.error(pattern, error.to_string()))?;
            // A bare branch name would match no ref, and so switch the gate off unnoticed.
            if !pattern.starts_with("refs/") && !pattern.starts_with('*') {
                let message =
                    format!("write the full name of the ref, such as `refs/heads/{pattern}`");
                return Err(text.error(pattern, message));
            }
        }
        Ok(config)
    }
}

impl Gate {
    /// A test for whether pushes to a ref are checked. `*` also matches `/`.
    pub fn checked_refs(&self) -> impl Fn(&str) -> bool + use<> {
        let matchers: Option<Vec<_>> = self.refs.as_ref().map(|patterns| {
            let globs = patterns
                .iter()
                .filter_map(|pattern| Glob::new(pattern).ok());
            globs.map(|glob| glob.compile_matcher()).collect()
        });
        move |name| match &matchers {
            Some(matchers) => matchers.iter().any(|matcher| matcher.is_match(name)),
            None => name.starts_with("refs/heads/"),
        }
    }

    /// Whether `pusher` may change the rules and override the gate.
    pub fn is_maintainer(&self, pusher: Option<&str>) -> bool {
        let is_listed =
            |names: &Vec<String>| names.iter().any(|name| Some(name.as_str()) == pusher);
        self.maintainers.as_ref().is_none_or(is_listed)
    }
}
