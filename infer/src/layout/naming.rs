//! Names that tell collections apart.

use std::collections::HashSet;

use super::division::{by_subfolder, family};
use super::{Group, folder_of, root_of};
use crate::paths;
use crate::share::commonest;
use crate::survey::File;

pub const REGISTERS: &str = "registers";
const DOCUMENTS: &str = "documents";
/// Names of folders that say nothing of what is in them.
const PLAIN: [&str; 12] = [
    "content", "data", "files", "input", "p5", "source", "sources", "src", "tei", "tei-xml", "xml",
    "xmls",
];

/// A name for each of `groups`, which come largest first.
pub fn names(groups: &[Group<'_>], has_registers: bool) -> Vec<String> {
    let mut folders = Vec::from_iter(groups.iter().map(|files| folder_of(files)));
    folders.sort_unstable();
    folders.dedup();
    let mut taken = HashSet::new();
    taken.extend(has_registers.then(|| REGISTERS.to_owned()));
    let name = |files: &Group<'_>| {
        let own = of_folder(folder_of(files), &folders);
        let marked = marks(files).map(|mark| format!("{own}-{mark}"));
        let numbered = (2..).map(|number| format!("{own}-other-{number}"));
        let mut names = [own.clone()].into_iter().chain(marked).chain(numbered);
        names
            .find(|name| taken.insert(name.clone()))
            .unwrap_or_default()
    };
    groups.iter().map(name).collect()
}

/// The last names of the path of `folder`: as many as tell it from the `others`.
fn of_folder(folder: &str, others: &[&str]) -> String {
    let ending = |folder: &str, count: usize, with_plain: bool| {
        let is_shown = |name: &&str| with_plain || !PLAIN.contains(&name.to_lowercase().as_str());
        let names = Vec::from_iter(folder.split_terminator('/').filter(is_shown));
        names[names.len().saturating_sub(count)..].join("-")
    };
    let is_plain = |folder: &&&str| ending(folder, 1, false).is_empty();
    if Vec::from_iter(others.iter().filter(is_plain)) == [&folder] {
        return DOCUMENTS.to_owned();
    }
    let depth = folder.matches('/').count();
    let forms = [false, true]
        .into_iter()
        .flat_map(|plain| (1..=depth).map(move |count| (count, plain)));
    for (count, with_plain) in forms {
        let name = ending(folder, count, with_plain);
        let mut others = others.iter().filter(|other| **other != folder);
        if !name.is_empty() && others.all(|other| ending(other, count, with_plain) != name) {
            return name;
        }
    }
    match folder {
        "" => DOCUMENTS.to_owned(),
        _ => ending(folder, depth, true),
    }
}

/// What may set `files` apart from others in the same folder.
fn marks(files: &[&File]) -> impl Iterator<Item = String> + use<> {
    let shared = |of: &dyn Fn(&File) -> Option<String>| {
        let first = of(files.first()?)?;
        files
            .iter()
            .all(|file| of(file).as_ref() == Some(&first))
            .then_some(first)
    };
    let base = folder_of(files);
    let root = root_of(files).filter(|root| *root != "TEI");
    let parent = shared(&|file| {
        let folder = paths::folder(&file.path);
        (folder != base).then(|| paths::folder_name(folder).to_owned())
    });
    let last_word = shared(&|file| paths::words(paths::stem(&file.path)).last());
    let subfolders = Vec::from_iter(by_subfolder(files).into_keys().filter(|it| *it != base));
    let subfolders = Vec::from_iter(subfolders.into_iter().map(paths::folder_name));
    let grammar = commonest(files.iter().filter_map(|file| file.grammar().map(family)));
    let marks = [
        root.map(str::to_owned),
        parent,
        last_word.filter(|word| word.len() > 1),
        (1..=2)
            .contains(&subfolders.len())
            .then(|| subfolders.join("-")),
        Some("other".to_owned()),
        grammar.map(str::to_owned),
    ];
    marks.into_iter().flatten()
}
