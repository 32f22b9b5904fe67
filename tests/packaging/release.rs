//! The files that `packaging/release` writes, made once for all tests.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::{Arc, LazyLock};

use super::{project_file, write_script};
use crate::support::{BINARY, Folder, Run};

pub type Files = BTreeMap<String, Arc<[u8]>>;

/// The repository that the install scripts name. A test replaces it with its own server.
pub const REPOSITORY: &str = "http://127.0.0.1:1/team/corpus";

pub static LINUX: LazyLock<Files> = LazyLock::new(|| package(Path::new(BINARY)));

pub static WINDOWS: LazyLock<Files> = LazyLock::new(|| for_windows("echo corpus for Windows"));

/// A shell script stands in for the program, so that the install scripts can run it here.
pub fn for_windows(script: &str) -> Files {
    let folder = Folder::plain();
    write_script(&folder, "corpus.exe", script);
    package(&folder.path.join("corpus.exe"))
}

/// It keeps the user's environment, where cargo finds the sources of the libraries.
pub fn release_command() -> Command {
    let mut command = Command::new(project_file("packaging/release"));
    command.env("CARGO_NET_OFFLINE", "true");
    command
}

fn package(program: &Path) -> Files {
    let out = Folder::plain();
    let mut command = release_command();
    command.args(["--repository", REPOSITORY]);
    command.arg("--binary").arg(program);
    Run::of(command.arg("--out").arg(&out.path)).exits(0);
    fs::read_dir(&out.path)
        .unwrap()
        .map(Result::unwrap)
        .map(|entry| {
            let content = fs::read(entry.path()).unwrap();
            (entry.file_name().into_string().unwrap(), content.into())
        })
        .collect()
}

pub fn name_ending<'a>(files: &'a Files, ending: &str) -> &'a str {
    files.keys().find(|name| name.ends_with(ending)).unwrap()
}

pub fn folder_with(files: &Files) -> Folder {
    let folder = Folder::plain();
    for (name, content) in files {
        folder.write(name, content);
    }
    folder
}
