//! Divides documents by their root elements, and by the conventions of their folders.

use std::collections::{BTreeMap, HashMap};

use super::{Group, folder_of, root_of};
use crate::share::{Share, commonest};
use crate::survey::File;
use crate::{identity, paths};

/// Up to so many top folders each become a collection, however alike they are.
const MOST_TOP_FOLDERS: usize = 6;
/// Fewer files do not show that a subfolder has conventions of its own.
const FEWEST_TO_DIFFER: usize = 5;

/// A file whose root cannot be read goes with its nearest neighbours.
pub fn by_root(files: Group<'_>) -> Vec<Group<'_>> {
    let mut neighbours: HashMap<(&str, &str), Group<'_>> = HashMap::new();
    if files.iter().any(|file| file.root.is_none()) {
        for &file in files.iter().filter(|file| file.root.is_some()) {
            for folder in paths::folders(&file.path).chain([""]) {
                let key = (folder, file.extension());
                neighbours.entry(key).or_default().push(file);
            }
        }
    }
    let usual: HashMap<_, _> = neighbours
        .iter()
        .map(|(key, all)| (*key, root_of(all)))
        .collect();
    let mut groups: BTreeMap<Option<&str>, Group<'_>> = BTreeMap::new();
    for file in files {
        let mut folders = paths::folders(&file.path).rev().chain([""]);
        let nearest = || folders.find_map(|folder| *usual.get(&(folder, file.extension()))?);
        groups
            .entry(file.root.as_deref().or_else(nearest))
            .or_default()
            .push(file);
    }
    groups.into_values().collect()
}

/// The files of each subfolder of the folder that holds them all, and those of that folder itself.
pub fn by_subfolder<'a>(files: &[&'a File]) -> BTreeMap<&'a str, Group<'a>> {
    let base = folder_of(files);
    let mut parts: BTreeMap<&str, Group<'_>> = BTreeMap::new();
    for &file in files {
        let subfolder = paths::folders(&file.path).find(|folder| folder.len() > base.len());
        parts
            .entry(subfolder.unwrap_or(base))
            .or_default()
            .push(file);
    }
    parts
}

pub fn by_conventions(files: Group<'_>) -> Vec<Group<'_>> {
    let (base, parts) = (folder_of(&files), by_subfolder(&files));
    if parts.len() < 2 {
        return vec![files];
    }
    if base.is_empty() && parts.len() <= MOST_TOP_FOLDERS && parts.values().any(|it| it.len() > 1) {
        return parts.into_values().flat_map(by_conventions).collect();
    }
    // A subfolder may be mixed itself. What differs inside it is then compared with the other folders.
    let units = parts.into_values().flat_map(by_conventions);
    let units = Vec::from_iter(units.map(|unit| (Conventions::of(&unit), unit)));
    let weighted = units
        .iter()
        .flat_map(|(it, unit)| std::iter::repeat_n(*it, unit.len()));
    let usual = commonest(weighted);
    let mut groups: BTreeMap<Option<Conventions<'_>>, Group<'_>> = BTreeMap::new();
    for (conventions, unit) in units {
        let own = (unit.len() >= FEWEST_TO_DIFFER).then_some(conventions);
        groups.entry(own.or(usual)).or_default().extend(unit);
    }
    groups.into_values().collect()
}

/// What documents must share to be served by the same rules.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Conventions<'a> {
    /// The family of the grammar that most files name.
    grammar: Option<&'a str>,
    /// The likeliest place of an identifier that most files have.
    identifier: Option<&'a str>,
}

impl<'a> Conventions<'a> {
    fn of(files: &[&'a File]) -> Self {
        let naming = Share::of(files, |file| file.grammar().is_some());
        let families = files.iter().filter_map(|file| file.grammar().map(family));
        Self {
            grammar: commonest(families).filter(|_| naming.at_least(50)),
            identifier: identity::usual_place(files),
        }
    }
}

/// The first telling word of a schema's name. The variants `msdesc` and `msdesc-mmol` have the same.
pub fn family(schema: &str) -> &str {
    let stem = paths::stem(schema);
    let mut words = stem.split(|it: char| !it.is_alphabetic());
    let is_telling = |word: &&str| !["", "tei", "schema"].contains(&word.to_lowercase().as_str());
    words.find(is_telling).unwrap_or(stem)
}
