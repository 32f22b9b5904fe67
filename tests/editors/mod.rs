//! Real editors with the real program. `.ci/install` installs them in `target/editors`.

mod neovim;
mod oxygen;
mod vscode;
mod workbench;

use std::path::PathBuf;

use crate::first_contact::checkout;

/// A file of the installed editors.
fn installed(path: &str) -> PathBuf {
    let file = checkout().join("target/editors").join(path);
    assert!(file.exists(), "no {}: run .ci/install", file.display());
    file
}
