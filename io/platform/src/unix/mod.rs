//! Linux and macOS.

pub mod channel;
pub mod children;
pub mod files;
pub mod paths;
pub mod process;
pub(crate) mod signals;
pub mod users;
