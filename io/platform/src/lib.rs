//! Internal to `corpus`: only the items that `corpus-store` re-exports are stable.
//!
//! Everything that differs between Linux, macOS and Windows. No other crate asks which system it
//! runs on. `unix/` and `windows/` have the same modules with the same items, and the Unix side has
//! the comments that hold for both.

pub mod busy;
pub mod stop;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

pub use self::system::{channel, children, files, paths, process, users};
#[cfg(unix)]
use self::unix as system;
#[cfg(windows)]
use self::windows as system;

/// Whether the usual file system takes names for the same that differ only in letter case.
pub const IGNORES_CASE: bool = cfg!(any(windows, target_os = "macos"));

/// Whether the system may store the accents in a name in NFD, whatever form the program gave.
pub const DECOMPOSES_NAMES: bool = cfg!(target_os = "macos");

/// Whether file events are best taken for a whole tree, and not for each folder.
///
/// On Windows, a watch keeps the folders above it from being renamed. On macOS, each new watch
/// starts all others again.
pub const WATCHES_WHOLE_TREES: bool = cfg!(any(windows, target_os = "macos"));

/// Whether the events of different folders arrive in the order in which they happened.
pub const KEEPS_EVENT_ORDER: bool = cfg!(target_os = "linux");
