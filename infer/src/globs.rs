//! Short patterns that match a set of files, and no other XML file that is there.

use std::collections::{BTreeSet, HashSet};

use crate::draft::list_setting;
use crate::paths;
use crate::share::tally;
use crate::survey::{File, Survey};

/// Up to so many folders are listed. More are matched by the folder above them.
const MOST_FOLDERS: usize = 3;
/// So many files that end alike are left out by one pattern.
const FEWEST_ALIKE: usize = 3;

/// A pattern that matches just `path`.
pub fn literal(path: &str) -> String {
    // Patterns may not hold these, and `?` stands for one byte.
    let spelt = |character: char| match character {
        _ if character == '\\' || character.is_control() => "?".repeat(character.len_utf8()),
        _ => character.to_string(),
    };
    globset::escape(path).chars().map(spelt).collect()
}

/// The patterns for `files`. They also match files that are added later.
pub fn patterns(files: &[&File]) -> Vec<String> {
    let base = paths::common_folder(files.iter().map(|file| file.path.as_str()));
    folders(files, base)
        .into_iter()
        .map(|folder| pattern(folder, files))
        .collect()
}

fn folders<'a>(files: &[&'a File], base: &'a str) -> BTreeSet<&'a str> {
    let subfolder =
        |file: &&'a File| paths::folders(&file.path).find(|folder| folder.len() > base.len());
    let subfolders: Option<BTreeSet<&str>> = files.iter().map(subfolder).collect();
    // The top folder holds much else, so a few folders in it are better named.
    subfolders
        .filter(|subfolders| base.is_empty() && subfolders.len() <= MOST_FOLDERS)
        .unwrap_or([base].into())
}

fn is_flat(folder: &str, files: &[&File]) -> bool {
    folder.is_empty() && files.iter().all(|file| !file.path.contains('/'))
}

fn pattern(folder: &str, files: &[&File]) -> String {
    if is_flat(folder, files) {
        "*.xml".to_owned()
    } else {
        format!("{}**/*.xml", literal(folder))
    }
}

/// The settings `files` and `exclude` of a collection.
pub fn settings(files: &[&File], survey: &Survey, by_name: bool) -> Vec<String> {
    if by_name {
        return vec![list_setting(
            "files",
            &files
                .iter()
                .map(|file| literal(&file.path))
                .collect::<Vec<_>>(),
        )];
    }
    let members: HashSet<&str> = files.iter().map(|file| file.path.as_str()).collect();
    let folders = folders(files, paths::common_folder(members.iter().copied()));
    let is_flat = folders.iter().all(|folder| is_flat(folder, files));
    let is_matched = |path: &&str| {
        folders.iter().any(|folder| path.starts_with(folder)) && !(is_flat && path.contains('/'))
    };
    let strangers = survey
        .files
        .iter()
        .map(|file| file.path.as_str())
        .filter(is_matched)
        .filter(|path| !members.contains(path));
    let excluded = exclusions(strangers.collect(), &members);
    let exclude = (!excluded.is_empty()).then(|| list_setting("exclude", &excluded));
    [list_setting("files", &patterns(files))]
        .into_iter()
        .chain(exclude)
        .collect()
}

fn exclusions(mut strangers: Vec<&str>, members: &HashSet<&str>) -> Vec<String> {
    let mut patterns = BTreeSet::new();
    for (ending, count) in tally(strangers.iter().flat_map(|path| endings(path))) {
        let is_safe = || !members.iter().any(|member| member.ends_with(ending));
        if count >= FEWEST_ALIKE && strangers.iter().any(|path| path.ends_with(ending)) && is_safe()
        {
            let start = if ending.starts_with('/') {
                "**"
            } else {
                "**/*"
            };
            patterns.insert(format!("{start}{}", literal(ending)));
            strangers.retain(|path| !path.ends_with(ending));
        }
    }
    let inhabited: HashSet<&str> = members
        .iter()
        .flat_map(|member| paths::folders(member))
        .collect();
    patterns.extend(strangers.into_iter().map(|path| {
        match paths::folders(path).find(|folder| !inhabited.contains(folder)) {
            Some(folder) => format!("{}**", literal(folder)),
            None => literal(path),
        }
    }));
    patterns.into_iter().collect()
}

/// "/mets.xml" and "_mets.xml" for `a/b_mets.xml`: its name, and its name's last word.
fn endings(path: &str) -> impl Iterator<Item = &str> {
    let start = paths::folder(path).len();
    let last_word = paths::stem(path)
        .rfind(['_', '-', '.'])
        .map(|separator| start + separator);
    start
        .checked_sub(1)
        .into_iter()
        .chain(last_word)
        .map(|offset| &path[offset..])
}
