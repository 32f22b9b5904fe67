//! The settings files: `corpus.toml` and `corpus.lock` in the corpus, `server.toml` beside it.
//!
//! This crate reads their text. It does no I/O.

mod compat;
mod corpus;
mod daemon;
mod house_rule;
mod identity;
mod limits;
mod lock;
mod mail;
mod mirror;
mod overrides;
mod preset;
mod server;
mod text;
mod text_checks;
mod workflow;

#[expect(deprecated, reason = "a released name")]
pub use compat::FAMILIES;
pub use corpus::{
    Collection, CorpusConfig, Level, ModelessValueLists, Odd, PointerRule, family_names,
};
pub use daemon::{Daemon, Http};
pub use house_rule::HouseRule;
pub use identity::IdentityRule;
pub use limits::LimitSettings;
pub use lock::{Lock, Pin};
pub use mail::{Mail, Report, Tls};
pub use mirror::Mirror;
pub use overrides::Override;
pub use preset::Preset;
pub use server::{Block, Gate, ServerConfig};
pub use text::{ConfigError, Setting, SettingsText, decoded_text};
pub use text_checks::{TextCheck, TextChecks};
pub use workflow::{Order, Track, Workflow};

/// The name of the rules file at the corpus root.
pub const CORPUS_FILE: &str = "corpus.toml";
/// The name of the list of pinned schemas at the corpus root.
pub const LOCK_FILE: &str = "corpus.lock";
/// The name of the list of known errors at the corpus root.
pub const BASELINE_FILE: &str = "corpus.baseline";
/// The name of the server's settings in the state folder.
pub const SERVER_FILE: &str = "server.toml";
