//! Finds second versions of the same texts: an archive, a translation, another level of encoding.
//!
//! They repeat the identifiers or the file names of the first version, and that is no mistake.

use std::collections::{BTreeMap, HashSet};

use super::{Group, folder_of};
use crate::share::{Share, tally};
use crate::survey::File;
use crate::{identity, paths};

/// With more, the folders only count their files in the same way.
const MOST_LAYERS: usize = 4;
/// Fewer repeats are mistakes.
const FEWEST_TEXTS: usize = 3;
const ARCHIVE_WORDS: [&str; 10] = [
    "alt",
    "archiv",
    "archive",
    "archived",
    "copy",
    "deprecated",
    "legacy",
    "obsolete",
    "old",
    "previous",
];

pub fn apart(files: Group<'_>) -> Vec<Group<'_>> {
    let place = identity::usual_place(&files);
    let identifier = |file: &File| {
        let found = file
            .identifiers
            .iter()
            .find(|it| Some(&*it.select) == place);
        found
            .map(|it| it.value.to_string())
            .filter(|it| !it.is_empty())
    };
    let name = |file: &File| Some(paths::stem(&file.path).to_owned());
    let layers = by_folder(&files, identifier).or_else(|| by_folder(&files, name));
    layers
        .unwrap_or(vec![files])
        .into_iter()
        .flat_map(by_ending)
        .collect()
}

fn by_folder<'a>(
    files: &[&'a File],
    key: impl Fn(&File) -> Option<String>,
) -> Option<Vec<Group<'a>>> {
    let mut folders: BTreeMap<(bool, &str), Group<'a>> = BTreeMap::new();
    for &file in files {
        let folder = paths::folder(&file.path);
        let is_archive = paths::words(folder).any(|word| ARCHIVE_WORDS.contains(&word.as_str()));
        folders.entry((is_archive, folder)).or_default().push(file);
    }
    // Only the first layer may lie anywhere, and nothing tells which of the two comes first.
    let stacked = |folders: &mut dyn Iterator<Item = &Group<'a>>| {
        let layers = stack(folders, &key)?;
        gathered(layers, files)
    };
    stacked(&mut folders.values()).or_else(|| stacked(&mut folders.values().rev()))
}

/// Puts each folder into the first layer that lacks most of its keys.
fn stack<'a, 'g>(
    folders: &mut dyn Iterator<Item = &'g Group<'a>>,
    key: impl Fn(&File) -> Option<String>,
) -> Option<Vec<Group<'a>>>
where
    'a: 'g,
{
    let mut layers: Vec<(HashSet<String>, Group<'a>)> = Vec::new();
    for folder in folders {
        let keys = Vec::from_iter(folder.iter().filter_map(|file| key(file)));
        let has_room = |(known, _): &(HashSet<String>, _)| {
            !Share::of(&keys, |key| known.contains(key)).at_least(50)
        };
        let index = layers.iter().position(has_room).unwrap_or(layers.len());
        if index == MOST_LAYERS {
            return None;
        } else if index == layers.len() {
            layers.push(Default::default());
        }
        layers[index].0.extend(keys);
        layers[index].1.extend(folder);
    }
    // A single copied file in a folder of its own is left to the check.
    while layers.len() > 1
        && layers
            .last()
            .is_some_and(|(keys, _)| keys.len() < FEWEST_TEXTS)
    {
        let (_, few) = layers.pop()?;
        layers[0].1.extend(few);
    }
    (layers.len() > 1).then(|| layers.into_iter().map(|(_, layer)| layer).collect())
}

/// The layers, if each further one has a folder or a folder's name to itself. It takes all that is there.
fn gathered<'a>(layers: Vec<Group<'a>>, files: &[&'a File]) -> Option<Vec<Group<'a>>> {
    let (base, mut rest) = (folder_of(files), files.to_vec());
    let parent = |file: &File| paths::folder_name(paths::folder(&file.path)).to_owned();
    let mut gathered = Vec::new();
    for layer in &layers[1..] {
        let (folder, name) = (folder_of(layer), parent(layer[0]));
        let is_beside = layer.iter().all(|file| paths::folder(&file.path) == base);
        let belongs = |file: &mut &File| {
            if folder.len() > base.len() {
                file.path.starts_with(folder)
            } else if is_beside {
                paths::folder(&file.path) == base
            } else {
                parent(file) == name
            }
        };
        let taken = Vec::from_iter(rest.extract_if(.., belongs));
        if taken.len() < layer.len() || rest.len() < FEWEST_TEXTS {
            return None;
        }
        gathered.push(taken);
    }
    gathered.insert(0, rest);
    Some(gathered)
}

/// Sets `a.ana.xml` and `b.ana.xml` apart from `a.xml` and `b.xml`.
fn by_ending(mut files: Group<'_>) -> Vec<Group<'_>> {
    fn split(file: &File) -> Option<(&str, &str)> {
        let end = paths::folder(&file.path).len() + paths::stem(&file.path).len();
        let start = end - paths::stem(&file.path).len();
        let cut = start + file.path[start..end].rfind(['.', '_', '-'])?;
        let is_word = file.path[cut..end].matches(char::is_alphabetic).count() > 1;
        is_word.then(|| (&file.path[..cut], &file.path[cut..end]))
    }
    let without_extension = |file: &&'_ File| file.path.len() - file.extension().len() - 1;
    let originals: HashSet<&str> = files
        .iter()
        .filter(|file| !file.extension().is_empty())
        .map(|file| &file.path[..without_extension(file)])
        .collect();
    let splits = files.iter().filter_map(|file| split(file));
    let endings = tally(
        splits
            .filter(|(start, _)| originals.contains(start))
            .map(|(_, end)| end),
    );
    let (total, mut groups) = (files.len(), Vec::new());
    for (ending, count) in endings.into_iter().take(MOST_LAYERS - 1) {
        if count >= FEWEST_TEXTS && (Share { count, total }).at_least(20) {
            let has_it = |file: &mut &File| split(file).is_some_and(|(_, end)| end == ending);
            groups.push(files.extract_if(.., has_it).collect());
        }
    }
    groups.insert(0, files);
    groups
}
