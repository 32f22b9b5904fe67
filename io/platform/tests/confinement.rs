//! No other crate asks which system it runs on.

use std::fs;
use std::path::{Path, PathBuf};

const SIGNS: [&str; 9] = [
    "cfg(unix",
    "cfg(windows",
    "cfg!(",
    "target_os",
    "std::os::",
    "signal::",
    "rustix",
    "\"/proc",
    // It gives paths that begin with `\\?\` on Windows. Use `paths::real`.
    ".canonicalize()",
];

fn sources(folder: &Path, found: &mut Vec<PathBuf>) {
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (path, name) = (entry.path(), entry.file_name());
        if !entry.file_type().unwrap().is_dir() {
            found.extend(
                path.extension()
                    .is_some_and(|it| it == "rs")
                    .then_some(path),
            );
        } else if !["target", "tests", "platform", ".git"]
            .iter()
            .any(|it| name == *it)
        {
            sources(&path, found);
        }
    }
}

#[test]
fn only_this_crate_knows_the_system() {
    let mut files = Vec::new();
    sources(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."),
        &mut files,
    );
    assert!(files.iter().any(|file| file.ends_with("cli/src/main.rs")));
    for file in files {
        let text = fs::read_to_string(&file).unwrap();
        let sign = SIGNS.iter().find(|sign| text.contains(**sign));
        assert_eq!(sign, None, "in {}", file.display());
    }
}
