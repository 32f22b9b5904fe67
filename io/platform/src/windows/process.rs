//! The running program, and its user.

use std::fs::{self, Metadata};
use std::io;
use std::path::PathBuf;

pub const USER_VARIABLES: &[&str] = &["USER", "USERNAME"];

pub fn address_space_cap() -> Option<u64> {
    None
}

pub fn adapt_allocator() {}

pub fn adapt_allocator_to_daemon() {}

pub fn program_file() -> io::Result<Metadata> {
    fs::metadata(std::env::current_exe()?)
}

pub fn cache_folder() -> Option<PathBuf> {
    std::env::var_os("LOCALAPPDATA")
        .map(PathBuf::from)
        .filter(|path| path.is_absolute())
}

/// The usual shell is PowerShell.
pub fn shell_word(word: &str) -> String {
    let is_plain = |character: char| character.is_alphanumeric() || r"-_./\:".contains(character);
    if word.chars().all(is_plain) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', "''"))
    }
}

pub fn alias_command(name: &str, program: &str) -> String {
    format!("Set-Alias {name} {}", shell_word(program))
}
