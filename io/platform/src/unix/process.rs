//! The running program, and its user.

use std::fs::{self, Metadata};
use std::io;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use rustix::process::{Resource, getrlimit};

/// The environment variables that name the user who is logged in.
pub const USER_VARIABLES: &[&str] = &["USER", "LOGNAME"];

/// The allocator reserves large arenas and never gives them back, so under a cap it would run out
/// with half the memory unused. With these settings, large blocks come from the system and return to it.
const UNDER_A_CAP: [(&str, &str); 2] = [
    ("MIMALLOC_ARENA_RESERVE", "32MiB"),
    ("MIMALLOC_ARENA_MAX_OBJECT_SIZE", "4MiB"),
];

/// Freed memory goes back to the system after so many milliseconds. With the usual second, the blocks
/// of one scan would still count when the next one begins.
const IN_A_DAEMON: [(&str, &str); 1] = [("MIMALLOC_PURGE_DELAY", "10")];

/// The most bytes of address space that the program may use, if `ulimit -v` has set that.
pub fn address_space_cap() -> Option<u64> {
    getrlimit(Resource::As).current
}

/// Under a cap on address space, starts the program again with settings for that.
pub fn adapt_allocator() {
    if address_space_cap().is_some() {
        restart_with(&UNDER_A_CAP);
    }
}

/// Starts the program again with the allocator's settings for a daemon. Call it before any work.
pub fn adapt_allocator_to_daemon() {
    restart_with(&IN_A_DAEMON);
}

/// The allocator reads its settings before `main`. If the first is set already, nothing happens.
fn restart_with(settings: &[(&str, &str)]) {
    if std::env::var_os(settings[0].0).is_some() {
        return;
    }
    let mut arguments = std::env::args_os();
    if let (Ok(program), Some(name)) = (std::env::current_exe(), arguments.next()) {
        // This returns only if it fails, and then the usual settings are used.
        let _ = Command::new(program)
            .arg0(name)
            .args(arguments)
            .envs(settings.iter().copied())
            .exec();
    }
}

/// The file of this program.
pub fn program_file() -> io::Result<Metadata> {
    // On Linux this is the running program even after an upgrade has replaced its file.
    fs::metadata("/proc/self/exe").or_else(|_| fs::metadata(std::env::current_exe()?))
}

/// The folder in which the user's programs keep their caches.
pub fn cache_folder() -> Option<PathBuf> {
    let variable = |name| {
        std::env::var_os(name)
            .map(PathBuf::from)
            .filter(|path| path.is_absolute())
    };
    variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")))
}

/// `word` as it must be typed into the usual shell.
pub fn shell_word(word: &str) -> String {
    let is_plain = |character: char| character.is_alphanumeric() || "-_./".contains(character);
    if word.chars().all(is_plain) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

/// The line that makes `name` stand for `program` in the usual shell.
pub fn alias_command(name: &str, program: &str) -> String {
    format!("alias {name}={}", shell_word(&shell_word(program)))
}
