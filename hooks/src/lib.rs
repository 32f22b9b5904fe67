//! The push gate, the client hooks, and their installers.

mod arrival;
mod client;
mod command;
mod gate;
mod host;
mod install;
mod message;
mod override_request;
mod screening;

pub use arrival::{Arrival, Blamed};
pub use client::{pre_commit, pre_push};
pub use gate::{Decision, Push, parse_updates, ref_update};
pub use host::Host;
pub use install::{Installer, server_script};
pub use screening::unused_rules;
