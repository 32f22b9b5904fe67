//! The part of `server.toml` that makes the daemon follow a repository on a git host.
//!
//! Its values are judged where they are used, so that a mistyped address stops no push.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::text::Setting;

/// The repository that the daemon fetches from.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Mirror {
    /// The name of the git remote. The default is `origin`.
    pub remote: Option<Setting>,
    /// The time between two fetches, in seconds. The default is 60.
    pub every_seconds: Option<Setting<u32>>,
    /// The longest time that one fetch may take, in seconds. The default is 120.
    pub timeout_seconds: Option<Setting<u32>>,
    /// Send a mail to the author of a commit that brought errors.
    pub notify_authors: Option<Setting<bool>>,
    /// The addresses that may get such a mail.
    #[serde(default)]
    pub known_authors: Vec<Setting>,
}
