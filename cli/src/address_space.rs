//! Makes the most of a cap on address space, such as `ulimit -v` sets.

use std::os::unix::process::CommandExt;
use std::process::Command;

use rustix::process::{Resource, getrlimit};

/// The allocator reserves large arenas and never gives them back, so under a cap it would run out
/// with half the memory unused. With these settings, large blocks come from the system and return to it.
const ALLOCATOR_SETTINGS: [(&str, &str); 2] = [
    ("MIMALLOC_ARENA_RESERVE", "32MiB"),
    ("MIMALLOC_ARENA_MAX_OBJECT_SIZE", "4MiB"),
];

/// Under a cap, starts the program again, because the allocator reads its settings before `main`.
pub fn adapt_to_cap() {
    let is_adapted = std::env::var_os(ALLOCATOR_SETTINGS[0].0).is_some();
    if getrlimit(Resource::As).current.is_none() || is_adapted {
        return;
    }
    let mut arguments = std::env::args_os();
    if let (Ok(program), Some(name)) = (std::env::current_exe(), arguments.next()) {
        // This returns only if it fails, and then the usual settings serve.
        let _ = Command::new(program)
            .arg0(name)
            .args(arguments)
            .envs(ALLOCATOR_SETTINGS)
            .exec();
    }
}
