//! The identity of the running program.

use std::fs;
use std::sync::OnceLock;

/// Tells this program from other builds, which must not share results with it.
pub fn build_id() -> &'static str {
    static ID: OnceLock<String> = OnceLock::new();
    ID.get_or_init(|| {
        // On Linux this is the running program even after an upgrade has replaced its file.
        let program =
            fs::metadata("/proc/self/exe").or_else(|_| fs::metadata(std::env::current_exe()?));
        let stamp = program
            .map(|program| (program.len(), program.modified().ok()))
            .ok();
        format!("{} {stamp:?}", env!("CARGO_PKG_VERSION"))
    })
}
