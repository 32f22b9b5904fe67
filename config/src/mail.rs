//! The parts of `server.toml` that say how and when reports are mailed.
//!
//! Their values are judged where they are used, so that a mistyped address stops no push.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::text::Setting;

/// How reports are sent. Set exactly one of `smtp`, `sendmail` and `directory`.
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
    /// A PEM file of certificate authorities to trust in addition to those of the system.
    pub ca_file: Option<Setting>,
    /// The user name for the mail server.
    pub user: Option<Setting>,
    /// The file that contains the password of that user.
    pub password_file: Option<Setting>,
    /// The file that contains an OAuth 2 access token of that user. It is read for each message.
    pub token_file: Option<Setting>,
    /// A program that prints such a token, and its arguments. It runs for each message, without a shell.
    pub token_command: Option<Setting<Vec<String>>>,
    /// Pass the mail to the `sendmail` program on the daemon's `PATH`.
    pub sendmail: Option<Setting<bool>>,
    /// Write the mail as `.eml` files in this folder.
    pub directory: Option<Setting>,
    /// The longest time that sending one message may take, in seconds. The default is 60.
    pub timeout_seconds: Option<Setting<u32>>,
}

/// Whether a connection to a mail server must be encrypted.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Tls {
    /// Mail is sent only over an encrypted connection.
    #[default]
    Required,
    /// The mail and the password are sent without encryption.
    None,
}

/// A QA report that is sent by mail.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Report {
    /// A report with a name continues from the last one that was sent, even when its other settings change.
    pub name: Option<Setting>,
    /// The recipients. Each one gets a separate message.
    pub to: Setting<Vec<Setting>>,
    /// When the report is sent: `monday 07:00` (or another weekday), `day 07:00`, or `push`.
    pub every: Setting,
    /// A time zone, such as `Europe/Berlin`. The default is the time zone of the machine.
    pub timezone: Option<Setting>,
    /// The collections that the report covers. The default is all of them.
    #[serde(default)]
    pub collections: Vec<String>,
    /// Report only on the documents whose change entries name this editor, such as `ada`.
    pub who: Option<Setting>,
    /// A URL template with `{path}`, `{line}` and `{commit}` that opens a line on the project's git host.
    pub link: Option<Setting>,
}
