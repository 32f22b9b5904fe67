//! The packages and the ways to install them. `packaging/install-tools` installs what these need.

mod action;
mod gitlab;
mod install_scripts;
mod linters;
mod packages;
mod pre_commit;
mod release;
mod server;
mod wheels;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::Folder;

const VERSION: &str = env!("CARGO_PKG_VERSION");

fn project_file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

fn project_text(path: &str) -> String {
    fs::read_to_string(project_file(path)).unwrap()
}

fn tool(name: &str) -> String {
    let path = project_file("target/packaging-tools/bin").join(name);
    assert!(path.exists(), "no {name}: run packaging/install-tools");
    path.to_str().unwrap().to_owned()
}

/// Runs with only Debian's programs, and those in the folder `bin` of its world.
fn on_plain_system(folder: &Folder, program: &str) -> Command {
    let mut command = folder.command(program);
    let programs = folder.sibling("bin").path;
    command.env("PATH", format!("{}:/usr/bin:/bin", programs.display()));
    command
}

fn write_script(folder: &Folder, path: &str, body: &str) {
    folder.write(path, format!("#!/bin/sh\n{body}\n"));
    fs::set_permissions(folder.path.join(path), fs::Permissions::from_mode(0o755)).unwrap();
}

fn install_rust(folder: &Folder) {
    for name in ["cargo", "rustc"] {
        let program = Path::new(env!("CARGO")).with_file_name(name);
        std::os::unix::fs::symlink(program, folder.sibling("bin").path.join(name)).unwrap();
    }
}

/// Writes this project's packaging around a tiny crate, which builds in a second.
fn write_small_source(folder: &Folder) {
    folder.copy_in(&project_file("packaging"), "./packaging");
    for path in ["pyproject.toml", ".pre-commit-hooks.yaml"] {
        folder.write(path, project_text(path));
    }
    let version = format!("version = \"{VERSION}\"");
    let workspace = format!("[workspace]\nmembers = [\"cli\"]\n[workspace.package]\n{version}\n");
    let lock = format!("version = 4\n\n[[package]]\nname = \"corpus\"\n{version}\n");
    let package = "[package]\nname = \"corpus\"\nversion.workspace = true\n";
    let main = r#"fn main() { println!("built from source"); std::process::exit(7) }"#;
    folder
        .write("Cargo.toml", workspace)
        .write("Cargo.lock", lock)
        .write("cli/Cargo.toml", package)
        .write("cli/src/main.rs", main);
}
