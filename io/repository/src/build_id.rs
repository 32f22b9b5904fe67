//! The identity of the running program.

use std::sync::OnceLock;

/// Tells this program from other builds, which must not share results with it.
pub fn build_id() -> &'static str {
    static ID: OnceLock<String> = OnceLock::new();
    ID.get_or_init(|| {
        let stamp = corpus_platform::process::program_file()
            .map(|program| (program.len(), program.modified().ok()))
            .ok();
        format!("{} {stamp:?}", env!("CARGO_PKG_VERSION"))
    })
}
