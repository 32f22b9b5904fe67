//! Arguments such as `poems/*.xml`, which the shells of Windows pass on as they are.

use corpus_checks::{Snapshot, SnapshotError, join_path};
use globset::GlobBuilder;

/// Windows allows neither of these in a name. It does allow brackets, so they mean themselves.
const WILDCARDS: [char; 2] = ['*', '?'];
/// `**` could follow a link back to its own folder.
const DEEPEST_FOLDER: usize = 32;

pub fn is_pattern(path: &str) -> bool {
    path.contains(WILDCARDS)
}

/// The files and folders of `snapshot` that `pattern` matches, sorted.
///
/// As in a shell, a wildcard matches no name that begins with a dot. `**` stands for any folders.
pub fn expand(
    pattern: &str,
    snapshot: &dyn Snapshot,
    ignores_case: bool,
) -> anyhow::Result<Vec<String>> {
    let mut paths = vec![String::new()];
    for part in pattern.split('/') {
        if part == "**" {
            paths = with_all_below(paths, snapshot)?;
            continue;
        } else if part == ".." {
            paths = paths.iter().map(|path| join_path(path, part)).collect();
            continue;
        }
        let matcher = GlobBuilder::new(&escaped(part))
            .case_insensitive(ignores_case)
            .backslash_escape(false)
            .build()?
            .compile_matcher();
        let is_match = |name: &String| {
            matcher.is_match(name) && name.starts_with('.') == part.starts_with('.')
        };
        let mut matches = Vec::new();
        for folder in &paths {
            let names = snapshot.names_in(folder)?;
            matches.extend(
                names
                    .into_iter()
                    .filter(is_match)
                    .map(|name| join_path(folder, &name)),
            );
        }
        paths = matches;
    }
    paths.sort_unstable();
    paths.dedup();
    Ok(paths)
}

fn escaped(part: &str) -> String {
    let mut glob = String::new();
    for character in part.chars() {
        match character {
            '*' if glob.ends_with('*') => {}
            '*' | '?' => glob.push(character),
            _ => glob += &globset::escape(character.encode_utf8(&mut [0; 4])),
        }
    }
    glob
}

fn with_all_below(
    mut folders: Vec<String>,
    snapshot: &dyn Snapshot,
) -> Result<Vec<String>, SnapshotError> {
    let mut done = 0;
    for _ in 0..DEEPEST_FOLDER {
        let mut deeper = Vec::new();
        for folder in &folders[done..] {
            for name in snapshot.names_in(folder)? {
                let path = join_path(folder, &name);
                if !name.starts_with('.') && snapshot.kind(&path)?.is_none() {
                    deeper.push(path);
                }
            }
        }
        done = folders.len();
        folders.extend(deeper);
    }
    Ok(folders)
}
