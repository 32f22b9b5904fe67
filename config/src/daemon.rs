//! The parts of `server.toml` that only the daemon acts on.
//!
//! Their values are judged where they are used, so that a mistyped address stops no push.

use std::num::NonZeroU32;

use schemars::JsonSchema;
use serde::Deserialize;

use crate::text::Setting;

/// How the daemon detects changes.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Daemon {
    /// Look for changes at this interval, in seconds, instead of using file events.
    pub poll_seconds: Option<Setting<u32>>,
}

/// The dashboard and its API.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Http {
    /// An address and port, such as `127.0.0.1:7878`. Without this key, there is no dashboard.
    pub listen: Option<Setting>,
    /// The file that contains the access token. It is required unless `listen` is a loopback address.
    pub token_file: Option<Setting>,
    /// The largest size of a request's address and headers, in bytes. The default is 16384.
    pub request_size: Option<NonZeroU32>,
    /// The longest time that a request may take to arrive, in seconds. The default is 10.
    pub request_time: Option<NonZeroU32>,
}
