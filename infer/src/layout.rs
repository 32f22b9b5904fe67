//! Which documents belong together, and which are no part of the corpus.

use std::collections::{BTreeMap, HashSet};

use crate::draft::Draft;
use crate::share::{self, Share, commonest, listed};
use crate::survey::{File, Survey};
use crate::{identity, paths};

const TEMPLATE_WORDS: [&str; 8] = [
    "boilerplate",
    "gabarit",
    "plantilla",
    "skeleton",
    "template",
    "templates",
    "vorlage",
    "vorlagen",
];
const OUTPUT_FOLDERS: [&str; 11] = [
    "_build",
    "_site",
    "backup",
    "build",
    "dist",
    "generated",
    "node_modules",
    "out",
    "output",
    "temp",
    "tmp",
];
/// These hold output only if their files are named like documents elsewhere.
const PUBLISHING_FOLDERS: [&str; 9] = [
    "docs", "export", "html", "public", "site", "static", "target", "web", "www",
];
/// Up to so many top folders each become a collection, however alike they are.
const MOST_TOP_FOLDERS: usize = 6;
/// Fewer files do not show that a subfolder has conventions of its own.
const FEWEST_TO_DIFFER: usize = 5;
/// More files of entries than this are a corpus in their own right.
const MOST_REGISTERS: usize = 30;

pub struct Layout<'a> {
    /// Largest first, with the registers last.
    pub collections: Vec<Collection<'a>>,
    /// The files and folders that were left out, with the reason, and their number of documents.
    omitted: BTreeMap<(&'static str, &'a str), usize>,
}

pub struct Collection<'a> {
    pub name: String,
    pub files: Vec<&'a File>,
    pub holds_registers: bool,
}

impl Collection<'_> {
    pub fn description(&self) -> String {
        if self.holds_registers {
            let paths: Vec<&str> = self.files.iter().map(|file| file.path.as_str()).collect();
            return format!(
                "Authority files (lists of entries with identifiers): {}.",
                listed(&paths)
            );
        }
        let folder = folder_of(&self.files);
        format!(
            "{} in {}.",
            share::files(self.files.len()),
            if folder.is_empty() {
                "the top folder"
            } else {
                folder
            }
        )
    }
}

fn folder_of<'a>(files: &[&'a File]) -> &'a str {
    paths::common_folder(files.iter().map(|file| file.path.as_str()))
}

impl<'a> Layout<'a> {
    pub fn of(survey: &'a Survey) -> Self {
        let (documents, omitted) = without_by_products(survey);
        let is_named_register =
            |file: &&File| file.is_register && !paths::stem(&file.path).contains(char::is_numeric);
        let (mut registers, mut texts): (Vec<&File>, Vec<&File>) =
            documents.iter().copied().partition(is_named_register);
        if texts.is_empty() || registers.len() > MOST_REGISTERS {
            (registers, texts) = (Vec::new(), documents);
        }
        let mut groups = Vec::new();
        divide(texts, true, &mut groups);
        // A folder with nothing but unreadable files holds no TEI that we know of.
        groups.retain(|files| {
            files
                .iter()
                .any(|file| file.parsed || !file.schemas.is_empty())
        });
        groups.sort_by_key(|files| std::cmp::Reverse(files.len()));
        let mut layout = Self {
            collections: Vec::new(),
            omitted,
        };
        for files in groups {
            let name = paths::name(folder_of(&files).trim_end_matches('/'));
            layout.add(
                if name.is_empty() { "documents" } else { name },
                files,
                false,
            );
        }
        if !registers.is_empty() {
            layout.add("registers", registers, true);
        }
        layout
    }

    fn add(&mut self, wanted: &str, files: Vec<&'a File>, holds_registers: bool) {
        let mut names = std::iter::once(wanted.to_owned())
            .chain((2..).map(|number| format!("{wanted}-{number}")));
        let name = names
            .find(|name| self.collections.iter().all(|other| other.name != *name))
            .unwrap_or_default();
        self.collections.push(Collection {
            name,
            files,
            holds_registers,
        });
    }

    /// The documents that are not registers.
    pub fn texts(&self) -> impl Iterator<Item = &'a File> {
        self.collections
            .iter()
            .filter(|collection| !collection.holds_registers)
            .flat_map(|collection| collection.files.iter().copied())
    }

    pub fn is_omitted(&self, path: &str) -> bool {
        self.omitted
            .keys()
            .any(|(_, place)| path.starts_with(place))
    }

    pub fn explain_omissions(&self, draft: &mut Draft) {
        draft.heading("Left out");
        let mut by_reason: BTreeMap<&str, Vec<String>> = BTreeMap::new();
        for (&(reason, place), &count) in &self.omitted {
            let place = if place.ends_with('/') {
                format!("{place} ({})", share::files(count))
            } else {
                place.to_owned()
            };
            by_reason.entry(reason).or_default().push(place);
        }
        for (reason, places) in by_reason {
            draft.evidence(format!("{reason}: {}.", listed(&places)));
        }
    }
}

type Omitted<'a> = BTreeMap<(&'static str, &'a str), usize>;

fn without_by_products(survey: &Survey) -> (Vec<&File>, Omitted<'_>) {
    let is_publishing = |folder: &&str| PUBLISHING_FOLDERS.contains(&folder_name(folder).as_str());
    let unpublished = survey
        .documents()
        .filter(|file| !paths::folders(&file.path).any(|folder| is_publishing(&folder)));
    let original_names: HashSet<&str> = unpublished.map(|file| paths::name(&file.path)).collect();
    let mut copies: BTreeMap<&str, Share> = BTreeMap::new();
    for file in survey.documents() {
        for folder in paths::folders(&file.path).filter(is_publishing) {
            let share = copies.entry(folder).or_default();
            *share = *share
                + Share::of([file], |file| {
                    original_names.contains(paths::name(&file.path))
                });
        }
    }
    let (mut kept, mut omitted) = (Vec::new(), Omitted::new());
    for file in survey.documents() {
        match by_product(&file.path, &copies) {
            Some(reason) => *omitted.entry(reason).or_default() += 1,
            None => kept.push(file),
        }
    }
    // Whatever the folder is called, the only documents that there are are the corpus.
    if kept.iter().all(|file| file.is_register)
        && omitted.values().sum::<usize>() > kept.len().max(1)
        || kept.is_empty()
    {
        return (survey.documents().collect(), Omitted::new());
    }
    (kept, omitted)
}

fn folder_name(folder: &str) -> String {
    paths::name(folder.trim_end_matches('/')).to_lowercase()
}

/// Why `path` is no part of the corpus, and the folder or file that shows it.
fn by_product<'a>(
    path: &'a str,
    copies: &BTreeMap<&str, Share>,
) -> Option<(&'static str, &'a str)> {
    const TEMPLATES: &str = "Files with names like templates";
    let is_template =
        |name: &str| paths::words(name).any(|word| TEMPLATE_WORDS.contains(&word.as_str()));
    let by_folder = paths::folders(path).find_map(|folder| {
        let reason = match folder_name(folder) {
            name if is_template(&name) => TEMPLATES,
            name if name.starts_with('.') => "Hidden folders",
            name if OUTPUT_FOLDERS.contains(&name.as_str()) => {
                "Folders with names like build output or backups"
            }
            _ if copies.get(folder).is_some_and(|share| share.at_least(50)) => {
                "Published copies, which have the same names as documents in other folders"
            }
            _ => return None,
        };
        Some((reason, folder))
    });
    by_folder.or_else(|| is_template(paths::stem(path)).then_some((TEMPLATES, path)))
}

/// Divides `files` by folder, as far as the folders differ in their conventions.
fn divide<'a>(files: Vec<&'a File>, is_top: bool, groups: &mut Vec<Vec<&'a File>>) {
    let base = folder_of(&files);
    let mut parts: BTreeMap<&str, Vec<&File>> = BTreeMap::new();
    for file in files {
        let subfolder = paths::folders(&file.path).find(|folder| folder.len() > base.len());
        parts
            .entry(subfolder.unwrap_or(base))
            .or_default()
            .push(file);
    }
    let stand_apart = is_top
        && base.is_empty()
        && parts.len() <= MOST_TOP_FOLDERS
        && parts.values().any(|part| part.len() > 1);
    let conventions: Vec<_> = parts.values().map(|part| Conventions::of(part)).collect();
    let weighted = conventions
        .iter()
        .zip(parts.values())
        .flat_map(|(conventions, part)| std::iter::repeat_n(conventions, part.len()));
    let usual = commonest(weighted);
    let mut rest = Vec::new();
    for ((folder, part), conventions) in parts.into_iter().zip(&conventions) {
        let differs = part.len() >= FEWEST_TO_DIFFER && Some(conventions) != usual;
        match stand_apart || differs {
            true if folder == base => groups.push(part),
            true => divide(part, false, groups),
            false => rest.extend(part),
        }
    }
    if !rest.is_empty() {
        groups.push(rest);
    }
}

/// What documents must share to be served by the same rules.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Conventions<'a> {
    names_grammar: bool,
    /// The likeliest place of an identifier that most files have.
    identifier: Option<&'a str>,
}

impl<'a> Conventions<'a> {
    fn of(files: &[&'a File]) -> Self {
        Self {
            names_grammar: Share::of(files, |file| file.grammars().next().is_some()).at_least(50),
            identifier: identity::usual_place(files),
        }
    }
}
