//! The parts of `server.toml` that only the daemon acts on.
//!
//! Their values are judged where they are used, so that a mistyped address stops no push.

use std::num::NonZeroU32;

use schemars::JsonSchema;
use serde::Deserialize;

use crate::text::Setting;

/// How the daemon learns of changes.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Daemon {
    /// Look at this interval and do not rely on file events.
    pub poll_seconds: Option<Setting<u32>>,
}

/// The dashboard and its API.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Http {
    /// An address and port such as `127.0.0.1:7878`. Without it there is no dashboard.
    pub listen: Option<Setting>,
    /// The file that holds the token. Any other than a loopback address needs one.
    pub token_file: Option<Setting>,
    /// The bytes that a request's address and headers may have. The default is 16384.
    pub request_size: Option<NonZeroU32>,
    /// The seconds that a request may take to arrive. The default is 10.
    pub request_time: Option<NonZeroU32>,
}

/// How reports are sent. It takes one of `smtp`, `sendmail` and `directory`.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Mail {
    /// The sender, such as `Edition QA <qa@example.org>`.
    pub from: Setting,
    /// `smtp://host:587` for STARTTLS, or `smtps://host:465` for implicit TLS.
    pub smtp: Option<Setting>,
    /// Whether the connection must be encrypted.
    #[serde(default)]
    pub tls: Tls,
    /// A PEM file of certificate authorities to trust beside the system's.
    pub ca_file: Option<Setting>,
    /// The name to log in with.
    pub user: Option<Setting>,
    /// The file that holds that user's password.
    pub password_file: Option<Setting>,
    /// Hand the mail to the `sendmail` on the daemon's `PATH`.
    pub sendmail: Option<Setting<bool>>,
    /// Write the mail as `.eml` files in this folder.
    pub directory: Option<Setting>,
    /// How long one message may take. The default is 60.
    pub timeout_seconds: Option<Setting<u32>>,
}

/// Whether a connection to a mail server must be encrypted.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Tls {
    /// Nothing is sent without it.
    #[default]
    Required,
    /// All is sent in the clear.
    None,
}

/// A QA report that is mailed.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Report {
    /// With a name, a report goes on from its last issue even when its other settings change.
    pub name: Option<Setting>,
    /// The recipients. Each gets a message of their own.
    pub to: Setting<Vec<Setting>>,
    /// `monday 07:00` or another weekday, `day 07:00`, or `push`.
    pub every: Setting,
    /// A time zone such as `Europe/Berlin`. The default is the machine's.
    pub timezone: Option<Setting>,
    /// The collections to cover. The default is all.
    #[serde(default)]
    pub collections: Vec<String>,
    /// A URL with `{path}`, `{line}` and `{commit}` that opens a line in the project's forge.
    pub link: Option<Setting>,
}
