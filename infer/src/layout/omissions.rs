//! The files that are in no collection, each with the reason.

use std::collections::{BTreeMap, HashSet};

use corpus_xml::uri;

use super::Group;
use crate::draft::Draft;
use crate::paths;
use crate::share::{self, Share, listed, tally};
use crate::survey::{File, Kind, Survey};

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
const BACKUP_EXTENSIONS: [&str; 5] = ["bak", "backup", "old", "orig", "tmp"];
/// Fewer ODDs, or files of another vocabulary whose schema is elsewhere, only serve the project's tools.
const FEWEST_OF_A_KIND: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reason<'a> {
    Template,
    Hidden,
    Output,
    Copy,
    Backup,
    Odd,
    Included,
    Unreadable,
    /// Each of these has the name of the root element.
    RemoteSchema(&'a str),
    NoSchema(&'a str),
}

impl Reason<'_> {
    fn in_words(self) -> String {
        let fixed = match self {
            Self::Template => "Files with names like templates",
            Self::Hidden => "Hidden folders",
            Self::Output => "Folders with names like build output or backups",
            Self::Copy => {
                "Published copies, which have the same names as documents in other folders"
            }
            Self::Backup => "Backup copies",
            Self::Odd => "ODDs and their sources, which describe a schema",
            Self::Included => "Parts that are checked through the documents that include them",
            Self::Unreadable => "Files that are not XML, and have no document beside them",
            Self::RemoteSchema(root) => {
                return format!(
                    "XML with the root <{root}>, whose schema is not in the repository"
                );
            }
            Self::NoSchema(root) => {
                return format!("XML with the root <{root}>, which names no schema");
            }
        };
        fixed.to_owned()
    }
}

pub struct Omissions<'a> {
    survey: &'a Survey,
    /// Each file with its reason, and the folder or file that shows that reason.
    files: Vec<(Reason<'a>, &'a str, &'a File)>,
}

impl<'a> Omissions<'a> {
    /// The documents of the corpus, and the other XML files.
    pub fn sort_out(survey: &'a Survey) -> (Group<'a>, Self) {
        let parts = survey.documents().flat_map(|file| &file.parts);
        let parts: HashSet<&str> = parts.map(|part| &**part).collect();
        let included: HashSet<String> = parts.into_iter().filter_map(uri::to_path).collect();
        let kinds = share::counts(survey.files.iter().map(|file| (file.kind, &file.root)));
        let has_documents = survey.documents().next().is_some();
        let has_local_grammar = |file: &File| {
            let path = file.grammar().and_then(uri::to_path);
            path.is_some_and(|path| survey.has(&path))
        };
        let (mut candidates, mut files) = (Vec::new(), Vec::new());
        for file in &survey.files {
            let root = file.root.as_deref().unwrap_or_default();
            let is_common = kinds[&(file.kind, &file.root)] >= FEWEST_OF_A_KIND;
            let reason = match file.kind {
                Kind::Document => None,
                Kind::Odd if is_common || has_local_grammar(file) || !has_documents => None,
                Kind::Odd | Kind::OddSource => Some(Reason::Odd),
                _ if included.contains(&file.path) => Some(Reason::Included),
                Kind::Foreign if is_common || has_local_grammar(file) => None,
                Kind::Foreign => Some(Reason::RemoteSchema(root)),
                Kind::Other if file.root.is_none() => Some(Reason::Unreadable),
                Kind::Other => Some(Reason::NoSchema(root)),
            };
            match reason {
                Some(reason) => files.push((reason, file.path.as_str(), file)),
                None => candidates.push(file),
            }
        }
        let copies = published_copies(&candidates);
        let folders = HashSet::from_iter(candidates.iter().flat_map(|it| paths::folders(&it.path)));
        let (mut kept, mut by_products) = (Vec::new(), Vec::new());
        for &file in &candidates {
            match by_product(&file.path, &copies, &folders) {
                Some((reason, place)) => by_products.push((reason, place, file)),
                None => kept.push(file),
            }
        }
        // Whatever the folder is called, the only documents that there are are the corpus.
        let has_only_registers = kept.iter().all(|file| file.is_register);
        if kept.is_empty() || (has_only_registers && by_products.len() > kept.len()) {
            kept = candidates;
        } else {
            files.extend(by_products);
        }
        (kept, Self { survey, files })
    }

    pub fn add_unreadable(&mut self, files: impl Iterator<Item = &'a File>) {
        self.files
            .extend(files.map(|file| (Reason::Unreadable, file.path.as_str(), file)));
    }

    fn with(&self, wanted: impl Fn(Reason<'_>) -> bool) -> impl Iterator<Item = &'a File> {
        let chosen = self
            .files
            .iter()
            .filter(move |(reason, ..)| wanted(*reason));
        chosen.map(|(.., file)| *file)
    }

    /// The files that look like documents, but are templates, output or copies.
    pub fn by_products(&self) -> impl Iterator<Item = &'a File> {
        self.with(|reason| reason <= Reason::Backup)
    }

    pub fn templates(&self) -> impl Iterator<Item = &'a File> {
        self.with(|reason| reason == Reason::Template)
    }

    /// `documents` is the number of files that the rules take as documents.
    pub fn explain(&self, documents: usize, draft: &mut Draft) {
        draft.heading("Files");
        let total = self.survey.paths.len();
        draft.evidence(format!(
            "Documents: {documents} of {}.",
            share::files(total)
        ));
        draft.heading("Left out");
        let mut by_reason: BTreeMap<Reason<'_>, Vec<&str>> = BTreeMap::new();
        for (reason, place, _) in &self.files {
            by_reason.entry(*reason).or_default().push(place);
        }
        // A repository can hold dozens of kinds of XML for its tools.
        let is_rare = |reason: &Reason<'_>, places: &mut Vec<&str>| {
            matches!(reason, Reason::NoSchema(_)) && places.len() < FEWEST_OF_A_KIND
        };
        let rare = Vec::from_iter(
            by_reason
                .extract_if(.., is_rare)
                .flat_map(|(_, places)| places),
        );
        for (reason, places) in by_reason {
            draft.evidence(format!("{}: {}.", reason.in_words(), shown(&places)));
        }
        if !rare.is_empty() {
            draft.evidence(format!("Other XML that names no schema: {}.", shown(&rare)));
        }
        let others = self
            .survey
            .paths
            .iter()
            .filter(|path| self.survey.file(path).is_none());
        let kinds = tally(others.map(|path| paths::extension(path)));
        let kind = |(extension, count): &(String, usize)| match extension.as_str() {
            "" => format!("{count} without an extension"),
            _ => format!("{count} .{extension}"),
        };
        if !kinds.is_empty() {
            let kinds = Vec::from_iter(kinds.iter().map(kind));
            draft.evidence(format!("Schemas and other files: {}.", listed(&kinds)));
        }
    }
}

/// Files by name, or by their folder if they are many. A folder comes once for each of its files.
fn shown(places: &[&str]) -> String {
    if places.len() > share::SHOWN && places.iter().all(|place| !place.ends_with('/')) {
        let folder = paths::common_folder(places.iter().copied());
        let count = share::files(places.len());
        return match folder {
            "" => format!("{count}, such as {}", places[0]),
            _ => format!("{count} in {folder}"),
        };
    }
    let mut counts = tally(places);
    counts.sort();
    let each = counts.into_iter().map(|(place, count)| {
        if place.ends_with('/') {
            format!("{place} ({})", share::files(count))
        } else {
            (*place).to_owned()
        }
    });
    listed(&Vec::from_iter(each))
}

/// For each folder such as `public/`, how many of its files have the name of a document elsewhere.
fn published_copies<'a>(documents: &[&'a File]) -> BTreeMap<&'a str, Share> {
    let is_publishing = |folder: &&str| PUBLISHING_FOLDERS.contains(&lower_name(folder).as_str());
    let unpublished = documents
        .iter()
        .filter(|file| !paths::folders(&file.path).any(|folder| is_publishing(&folder)));
    let original_names: HashSet<&str> = unpublished.map(|file| paths::name(&file.path)).collect();
    let mut copies: BTreeMap<&str, Share> = BTreeMap::new();
    for file in documents {
        for folder in paths::folders(&file.path).filter(is_publishing) {
            let is_copy = original_names.contains(paths::name(&file.path));
            let share = copies.entry(folder).or_default();
            *share = *share + Share::of([file], |_| is_copy);
        }
    }
    copies
}

fn lower_name(folder: &str) -> String {
    paths::folder_name(folder).to_lowercase()
}

/// Why `path` is no part of the corpus, and the folder or file that shows it.
fn by_product<'a>(
    path: &'a str,
    copies: &BTreeMap<&str, Share>,
    folders: &HashSet<&str>,
) -> Option<(Reason<'a>, &'a str)> {
    // Beside `in/`, an `out/` has the letters that were sent.
    let is_outgoing = |folder: &str| {
        let parent = folder.strip_suffix("out/");
        parent.is_some_and(|parent| folders.contains(&*format!("{parent}in/")))
    };
    let is_template =
        |name: &str| paths::words(name).any(|word| TEMPLATE_WORDS.contains(&word.as_str()));
    let by_folder = paths::folders(path).find_map(|folder| {
        let reason = match lower_name(folder) {
            name if is_template(&name) => Reason::Template,
            name if name.starts_with('.') => Reason::Hidden,
            name if OUTPUT_FOLDERS.contains(&name.as_str()) && !is_outgoing(folder) => {
                Reason::Output
            }
            _ if copies.get(folder).is_some_and(|share| share.at_least(50)) => Reason::Copy,
            _ => return None,
        };
        Some((reason, folder))
    });
    let is_backup =
        path.ends_with('~') || BACKUP_EXTENSIONS.contains(&paths::extension(path).as_str());
    by_folder
        .or_else(|| is_backup.then_some((Reason::Backup, path)))
        .or_else(|| is_template(paths::stem(path)).then_some((Reason::Template, path)))
}
