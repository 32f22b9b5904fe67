//! The Windows program under Wine. Linux's git makes the repositories, and the Linux program gives the expected answers.

mod commands;
mod console;
mod daemon;
mod open_files;
mod paths;

use std::path::Path;

use serde_json::Value;

use crate::support::Folder;

/// The example edition with a faulty poem and some history.
fn origin() -> Folder {
    let origin = Folder::repository();
    let example = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples");
    origin.copy_in(&example, ".").commit("Begin the edition");
    origin
        .edit(
            "poems/p092.xml",
            "<persName key=\"lesbia\">",
            "<persName\n  rend=\"größer\" key=\"lesbai\">",
        )
        .commit("Mark up José’s names");
    origin
}

/// A clone as Git for Windows makes it, in a user's folder.
fn windows_clone(origin: &Folder) -> Folder {
    let clone = origin.sibling("José García/My Documents/edition");
    let settings = [
        "core.autocrlf=true",
        "core.ignorecase=true",
        "core.symlinks=false",
    ];
    let settings = settings.map(|setting| format!("--config={setting}"));
    let mut arguments = vec!["clone", "-q", origin.path.to_str().unwrap(), "."];
    arguments.extend(settings.iter().map(String::as_str));
    clone.git(&arguments);
    assert!(clone.read("poems/p001.xml").contains("\r\n"));
    clone
}

/// The JSON of a command on Windows, which must be what Linux gives in `origin`.
#[track_caller]
fn same_json(origin: &Folder, clone: &Folder, arguments: &[&str]) -> Value {
    let arguments = [arguments, &["--format", "json"]].concat();
    let (linux, windows) = (origin.corpus(&arguments), clone.on_windows(&arguments));
    assert_eq!(windows.code, linux.code, "{}", windows.text());
    assert_eq!(windows.stderr, linux.stderr);
    assert_eq!(windows.json(), linux.json(), "{arguments:?}");
    windows.json()
}
