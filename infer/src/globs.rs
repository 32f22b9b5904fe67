//! Short patterns that match a set of files, and no other XML file that is there.

use std::collections::{BTreeSet, HashSet};

use crate::draft::list_setting;
use crate::layout::{by_subfolder, folder_of};
use crate::paths;
use crate::share::tally;
use crate::survey::{File, Survey};

/// Up to so many folders at the top are listed. More are matched by one pattern.
const MOST_FOLDERS: usize = 3;
/// So many files that end alike are left out by one pattern.
const FEWEST_ALIKE: usize = 3;
/// If other vocabularies need more patterns in `exclude`, `roots` keeps them out.
const MOST_FOR_OTHER_ROOTS: usize = 3;
/// Only with more patterns than this may the files be listed by name, which leaves out future files.
const MOST_PATTERNS: usize = 30;
/// A wider pattern also matches future files, which is worth so many more patterns in `exclude`.
const WORTH_OF_WIDTH: usize = 3;

/// A pattern that matches just `path`.
pub fn literal(path: &str) -> String {
    // Patterns may not hold these, and `?` stands for one byte.
    let spelt = |character: char| match character {
        _ if character == '\\' || character.is_control() => "?".repeat(character.len_utf8()),
        _ => character.to_string(),
    };
    globset::escape(path).chars().map(spelt).collect()
}

/// The settings that say which files a collection has.
#[derive(Default)]
pub struct Patterns {
    pub files: Vec<String>,
    pub exclude: Vec<String>,
    roots: Vec<String>,
    /// How many files `exclude` keeps out.
    strangers: usize,
}

/// Where a pattern looks.
#[derive(Clone, Copy)]
enum Reach<'a> {
    /// In a folder and below it.
    Below(&'a str),
    /// In a folder itself.
    In(&'a str),
    /// In the folders with this name below a folder.
    Named(&'a str, &'a str),
}

impl Reach<'_> {
    fn has(self, path: &str) -> bool {
        match self {
            Self::Below(folder) => path.starts_with(folder),
            Self::In(folder) => paths::folder(path) == folder,
            Self::Named(above, name) => {
                let below = paths::folder(path).strip_prefix(above);
                below.is_some_and(|it| !it.is_empty() && paths::folder_name(it) == name)
            }
        }
    }

    fn pattern(self, ending: &str) -> String {
        let start = match self {
            Self::Below(folder) => format!("{}**/", literal(folder)),
            Self::In(folder) => literal(folder),
            Self::Named(above, name) => format!("{}**/{}/", literal(above), literal(name)),
        };
        format!("{start}*{}", literal(ending))
    }
}

/// How a file's name ends, as a pattern must spell it.
fn extension_with_dot(file: &File) -> Option<String> {
    match file.extension() {
        "" => None,
        other if other.eq_ignore_ascii_case("xml") => Some(".xml".to_owned()),
        other => Some(format!(".{other}")),
    }
}

impl Patterns {
    pub fn by_name(files: &[&File]) -> Self {
        Self {
            files: Vec::from_iter(files.iter().map(|file| literal(&file.path))),
            ..Self::default()
        }
    }

    /// The patterns for `files`. Where they can, they also match files that are added later.
    pub fn of(files: &[&File], survey: &Survey) -> Self {
        let extensions = files.iter().map(|file| extension_with_dot(file));
        let Some(extensions) = extensions.collect::<Option<BTreeSet<String>>>() else {
            return Self::by_name(files);
        };
        let (base, parts) = (folder_of(files), by_subfolder(files));
        let reach = |folder| {
            if folder == base {
                Reach::In(base)
            } else {
                Reach::Below(folder)
            }
        };
        let parts = Vec::from_iter(parts.into_keys().map(reach));
        // The top folder holds much else, so a few folders in it are better named.
        let is_top = base.is_empty() && parts.len() <= MOST_FOLDERS;
        let is_flat = files.iter().any(|file| !file.path.contains('/'));
        let widest = match parts.len() {
            count if is_top && (count == 1 || !is_flat) => parts.clone(),
            _ => vec![Reach::Below(base)],
        };
        let parent = Reach::Named(base, paths::folder_name(paths::folder(&files[0].path)));
        let named = files
            .iter()
            .all(|file| parent.has(&file.path))
            .then(|| vec![parent]);
        let last_word = endings(&files[0].path)
            .last()
            .filter(|it| !it.starts_with('/'));
        let last_word = last_word.filter(|ending| files.iter().all(|it| it.path.ends_with(ending)));
        let last_word = last_word.map(|ending| BTreeSet::from([ending.to_owned()]));

        let members: HashSet<&str> = files.iter().map(|file| file.path.as_str()).collect();
        let within = |reaches: &[Reach<'_>], endings| {
            Self::within(reaches, endings, files, &members, survey)
        };
        let wide = within(&widest, &extensions);
        if wide.exclude.is_empty() {
            return wide;
        }
        let narrow = [
            last_word.as_ref().map(|ending| within(&widest, ending)),
            named.map(|named| within(&named, &extensions)),
            Some(within(&parts, &extensions)),
            (wide.length() > MOST_PATTERNS).then(|| Self::by_name(files)),
        ];
        let narrow = narrow.into_iter().flatten().min_by_key(Self::length);
        // A few files among many others would otherwise claim all that is added there.
        let is_minority = wide.strangers > files.len();
        let margin = if is_minority { 0 } else { WORTH_OF_WIDTH };
        narrow
            .filter(|it| it.length() + margin < wide.length())
            .unwrap_or(wide)
    }

    fn length(&self) -> usize {
        self.files.len() + self.exclude.len()
    }

    fn within(
        reaches: &[Reach<'_>],
        endings: &BTreeSet<String>,
        files: &[&File],
        members: &HashSet<&str>,
        survey: &Survey,
    ) -> Self {
        let is_matched = |file: &&File| {
            let has_ending = |it: &String| {
                file.path.ends_with(it) || extension_with_dot(file).as_ref() == Some(it)
            };
            !members.contains(file.path.as_str())
                && endings.iter().any(has_ending)
                && reaches.iter().any(|reach| reach.has(&file.path))
        };
        let mut strangers = Vec::from_iter(survey.files.iter().filter(is_matched));
        let roots = BTreeSet::from_iter(files.iter().filter_map(|file| file.root.as_ref()));
        let has_other_root =
            |file: &&File| file.root.as_ref().is_some_and(|root| !roots.contains(root));
        let others = Vec::from_iter(strangers.iter().copied().filter(has_other_root));
        // Documents of another kind will get company that no list can foresee.
        let uses_roots = others.iter().any(|file| file.may_be_document())
            || exclusions(&others, members).len() > MOST_FOR_OTHER_ROOTS;
        if uses_roots {
            strangers.retain(|file| !has_other_root(file));
        }
        let each = reaches
            .iter()
            .flat_map(|reach| endings.iter().map(|it| reach.pattern(it)));
        Self {
            files: each.collect(),
            exclude: exclusions(&strangers, members),
            strangers: strangers.len(),
            roots: Vec::from_iter(roots.into_iter().filter(|_| uses_roots).cloned()),
        }
    }

    /// Names `strangers` in `exclude` too, so that `corpus check` knows that they are left out on purpose.
    pub fn disown(&mut self, strangers: &[&File], documents: &HashSet<&str>) {
        self.exclude.extend(exclusions(strangers, documents));
        self.exclude.sort();
        self.exclude.dedup();
    }

    pub fn settings(&self) -> Vec<String> {
        let lists = [
            ("files", &self.files),
            ("roots", &self.roots),
            ("exclude", &self.exclude),
        ];
        let filled = lists.into_iter().filter(|(_, values)| !values.is_empty());
        Vec::from_iter(filled.map(|(key, values)| list_setting(key, values)))
    }
}

fn exclusions(strangers: &[&File], members: &HashSet<&str>) -> Vec<String> {
    if strangers.is_empty() {
        return Vec::new();
    }
    let folders = members.iter().flat_map(|member| paths::folders(member));
    let inhabited: HashSet<&str> = folders.collect();
    let own_folder = |path| paths::folders(path).find(|folder| !inhabited.contains(folder));
    let mut strangers = Vec::from_iter(strangers.iter().map(|file| file.path.as_str()));
    let mut patterns = BTreeSet::new();

    let places = BTreeSet::from_iter(
        strangers
            .iter()
            .map(|path| own_folder(path).unwrap_or(path)),
    );
    let own_endings: HashSet<&str> = members.iter().flat_map(|member| endings(member)).collect();
    let loose = places.iter().filter(|place| !place.ends_with('/'));
    for (ending, count) in tally(loose.flat_map(|path| endings(path))) {
        let is_needed = || strangers.iter().any(|path| path.ends_with(ending));
        if count >= FEWEST_ALIKE && !own_endings.contains(ending) && is_needed() {
            let start = if ending.starts_with('/') {
                "**"
            } else {
                "**/*"
            };
            patterns.insert(format!("{start}{}", literal(ending)));
            strangers.retain(|path| !path.ends_with(ending));
        }
    }
    let own_names: HashSet<&str> = inhabited
        .iter()
        .map(|folder| paths::folder_name(folder))
        .collect();
    let folders = places.iter().filter(|place| place.ends_with('/'));
    let names = tally(folders.map(|folder| paths::folder_name(folder)));
    let names = names
        .into_iter()
        .filter(|(name, count)| *count >= FEWEST_ALIKE && !own_names.contains(name));
    let names: HashSet<&str> = names.map(|(name, _)| name).collect();
    patterns.extend(strangers.into_iter().map(|path| match own_folder(path) {
        Some(folder) if names.contains(paths::folder_name(folder)) => {
            format!("**/{}/**", literal(paths::folder_name(folder)))
        }
        Some(folder) => format!("{}**", literal(folder)),
        None => literal(path),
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
