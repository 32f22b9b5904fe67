//! Chooses the path of a new document.

use std::collections::BTreeMap;

use regex::Regex;

use super::numbers::{Numbered, example, series};
use crate::model::{comparable, file_name, has_extension, join_path, quoted};
use crate::passes::Checker;
use crate::settings::CollectionRules;

/// The names of one collection's documents.
pub struct Naming<'a> {
    checker: &'a Checker,
    collection: &'a CollectionRules,
    /// All files of the corpus, sorted.
    present: Vec<String>,
    earlier: Vec<String>,
    /// The root element of the template.
    root: Option<String>,
}

fn folder_of(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |(folder, _)| folder)
}

impl<'a> Naming<'a> {
    /// Refuses a collection that does not exist, or has no template.
    pub fn of(checker: &'a Checker, collection: &str) -> Result<Self, String> {
        let all = &checker.rules().settings.collections;
        let names = Vec::from_iter(all.iter().map(|it| it.settings().name.as_str()));
        let Some(index) = names.iter().position(|name| *name == collection) else {
            let advice = match corpus_xml::nearest(collection, names.iter().copied()) {
                Some(nearest) => format!("did you mean {}?", quoted(nearest)),
                None if names.is_empty() => {
                    "add a [[collection]] with a `template` to corpus.toml".to_owned()
                }
                None => format!("use one of {}", names.join(", ")),
            };
            return Err(format!(
                "there is no collection {}; {advice}",
                quoted(collection)
            ));
        };
        let Some(template) = all[index].template.as_deref() else {
            return Err(format!(
                "the collection {} has no template; save an empty document as a file such as templates/new.xml, and add `template = \"templates/new.xml\"` to that [[collection]] in corpus.toml",
                quoted(collection)
            ));
        };
        let files = checker.snapshot().files().map_err(|error| error.0)?;
        Ok(Self {
            checker,
            collection: &all[index],
            present: files.into_iter().map(|file| file.path).collect(),
            earlier: Vec::new(),
            root: checker.sources.root_of(template),
        })
    }

    /// Also counts the paths that files have, or had, in any commit.
    #[must_use]
    pub fn with_earlier(self, earlier: Vec<String>) -> Self {
        Self { earlier, ..self }
    }

    /// Whether a commit has a file at `path`.
    pub fn was_used(&self, path: &str) -> bool {
        self.earlier.iter().any(|it| it == path)
    }

    fn name(&self) -> String {
        quoted(&self.collection.settings().name)
    }

    fn pattern(&self) -> Option<&'a Regex> {
        self.checker.rules().identity[self.collection.index].path_pattern()
    }

    /// The collection that a copy of the template at `path` would be in.
    fn owner(&self, path: &str) -> Option<&'a CollectionRules> {
        let settings = &self.checker.rules().settings;
        settings.collection_with_root(path, || self.root.as_ref())
    }

    fn is_member(&self, path: &str) -> bool {
        self.owner(path)
            .is_some_and(|it| it.index == self.collection.index)
    }

    fn fits(&self, path: &str) -> bool {
        self.is_member(path)
            && self
                .pattern()
                .is_none_or(|it| it.is_match(&comparable(path)))
    }

    fn exists(&self, path: &str) -> bool {
        matches!(self.checker.snapshot().kind(path), Ok(Some(_)))
    }

    /// The collection's documents, or if it has none, those that it had.
    fn neighbours(&self) -> Vec<&str> {
        let each = [&self.present, &self.earlier].into_iter().map(|paths| {
            Vec::from_iter(paths.iter().map(String::as_str).filter(|it| self.fits(it)))
        });
        each.into_iter()
            .find(|it| !it.is_empty())
            .unwrap_or_default()
    }

    /// The folders in which a document could lie: first the fullest, and last those that `files` names.
    fn folders(&self) -> Vec<&str> {
        let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
        for path in self.neighbours() {
            *counts.entry(folder_of(path)).or_default() += 1;
        }
        let mut folders = Vec::from_iter(counts.keys().copied());
        folders.sort_by_key(|folder| std::cmp::Reverse(counts[folder]));
        for folder in self.glob_folders() {
            folders.push(folder);
        }
        folders
    }

    fn glob_folders(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let globs = self.collection.settings().files.iter();
        let fixed = globs.filter_map(|glob| glob.split(['*', '?', '[', '{']).next());
        fixed.map(|it| folder_of(it.trim_start_matches("./").trim_start_matches('/')))
    }

    /// The path with the next number that was never used.
    pub fn next(&self) -> Result<String, String> {
        self.numbered(None)
    }

    /// The path for `name`, which is a number, or a file's name with or without its extension.
    pub fn named(&self, name: &str) -> Result<String, String> {
        let number = name.parse().ok().filter(|_| !name.starts_with('+'));
        if let Some(Ok(path)) = number.map(|number| self.numbered(Some(number))) {
            return self.at(&path);
        }
        let neighbours = self.neighbours();
        let usual = neighbours
            .last()
            .and_then(|it| file_name(it).rsplit_once('.'));
        let usual = usual.map_or("xml", |(_, extension)| extension);
        let file = if has_extension(name, usual) || has_extension(name, "xml") {
            name.to_owned()
        } else {
            format!("{name}.{usual}")
        };
        // A name of the running series goes where its latest documents are.
        let latest = series(&neighbours, self.pattern()).pop();
        let latest = latest.filter(|it| name.starts_with(it.prefix) && !it.suffix.contains('/'));
        let folders = latest.map(|it| it.folder.trim_end_matches('/')).into_iter();
        let paths = Vec::from_iter(folders.chain(self.folders()).map(|it| join_path(it, &file)));
        let best = (paths.iter().find(|it| self.fits(it) && self.exists(it)))
            .or(paths.iter().find(|it| self.fits(it)));
        self.at(best.or(paths.first()).unwrap_or(&file))
    }

    /// For a `name` with a folder, which from the corpus root is `path`. It may also lie within the collection's folder.
    pub fn at_or_named(&self, path: &str, name: &str) -> Result<String, String> {
        let with_extension = format!("{path}.xml");
        let mut spellings = [path, &with_extension].into_iter();
        if let Some(path) = spellings.find(|it| self.is_member(it)) {
            return self.at(path);
        }
        let is_known_folder = |name: &str| {
            let first = name.split('/').next().unwrap_or_default();
            self.checker
                .snapshot()
                .names_in(first)
                .is_ok_and(|it| !it.is_empty())
        };
        let file = if has_extension(name, "xml") {
            name.to_owned()
        } else {
            format!("{name}.xml")
        };
        let mut within = self.glob_folders().map(|it| join_path(it, &file));
        let within = within.find(|it| self.fits(it) && !is_known_folder(name));
        self.at(within.as_deref().unwrap_or(path))
    }

    /// `path`, if a new document of the collection may have it.
    fn at(&self, path: &str) -> Result<String, String> {
        let example = || {
            let known = self.neighbours().last().map(|it| it.to_string());
            let example = self.next().ok().or(known);
            example
                .map(|it| format!("; use a name like {it}"))
                .unwrap_or_default()
        };
        let (name, owner) = (self.name(), self.owner(path));
        if self.exists(path) {
            Err(format!("{path} already exists"))
        } else if path
            .split('/')
            .any(|it| it == ".." || it.starts_with('.') || it.is_empty())
        {
            Err(format!(
                "{path} is hidden, or outside the corpus{}",
                example()
            ))
        } else if let Some(other) = owner.filter(|_| !self.is_member(path)) {
            let other = quoted(&other.settings().name);
            Err(format!(
                "{path} would belong to the collection {other}, and not to {name}"
            ))
        } else if owner.is_none() {
            Err(format!(
                "{path} would not belong to the collection {name}{}",
                example()
            ))
        } else if let Some(pattern) = self.pattern().filter(|_| !self.fits(path)) {
            Err(format!(
                "{path} does not match the pattern `{pattern}` of the collection {name}{}",
                example()
            ))
        } else {
            Ok(path.to_owned())
        }
    }

    /// The path with `number`, or else with the next one.
    fn numbered(&self, number: Option<u64>) -> Result<String, String> {
        let (neighbours, pattern) = (self.neighbours(), self.pattern());
        let first = pattern.and_then(example).and_then(|example| {
            let in_folders = self.folders().into_iter().map(|it| join_path(it, &example));
            let whole = example.contains('/').then(|| example.clone());
            let mut paths = whole.into_iter().chain(in_folders).chain([example.clone()]);
            paths.find(|it| self.fits(it))
        });
        let mut members = series(&neighbours, pattern);

        if members.is_empty() {
            members.extend(
                first
                    .iter()
                    .filter_map(|it| Numbered::all(it, pattern).pop()),
            );
        }
        let Some(&model) = members.last() else {
            let (name, collection) = (self.name(), &self.collection.settings().name);
            let why = if neighbours.is_empty() {
                format!("the collection {name} has no document yet whose name could be continued")
            } else {
                format!("the names in the collection {name} are not one series of numbers")
            };
            return Err(format!(
                "{why}; give the new document a name: corpus new {collection} NAME"
            ));
        };
        let padded = members.iter().rfind(|it| it.digits.starts_with('0'));
        let path_for = |number: u64| {
            let widths = [padded.map_or(0, |it| it.digits.len()), model.digits.len()];
            let [usual, wide] = widths.map(|width| model.with(&format!("{number:0width$}")));
            if !self.fits(&usual) && self.fits(&wide) {
                wide
            } else {
                usual
            }
        };
        if let Some(number) = number {
            // The document that has the number may be in another folder than the latest one.
            let owner = members.iter().find(|it| it.number == number);
            let taken = owner
                .map(|it| it.with(it.digits))
                .filter(|it| self.exists(it));
            return Ok(taken.unwrap_or_else(|| path_for(number)));
        }
        // A file that git ignores is in no list.
        let numbers = self.highest(&model).saturating_add(1)..u64::MAX;
        let path = numbers.map(path_for).find(|it| !self.exists(it));
        match path {
            Some(path) if self.fits(&path) => Ok(path),
            _ => Err(format!(
                "the next name, {}, does not fit the `files` and `path` of the collection {} in corpus.toml",
                path.unwrap_or_default(),
                self.name()
            )),
        }
    }

    /// The highest number that any file of the series of `model` has had, such as `p070a.xml` too.
    fn highest(&self, model: &Numbered<'_>) -> u64 {
        let extension = model.suffix.rsplit('.').next().unwrap_or_default();
        // The collection may have been in another folder once.
        let was_moved = |path: &String| {
            !model.prefix.is_empty()
                && has_extension(path, extension)
                && self.checker.rules().collection_of(path).is_none()
                && self.present.binary_search(path).is_err()
        };
        let depth = |it: &Numbered<'_>| it.suffix.matches('/').count();
        let paths = self.present.iter().chain(&self.earlier);
        let paths = paths.filter(|it| self.is_member(it) || was_moved(it));
        let all = paths.flat_map(|it| Numbered::all(it, self.pattern()));
        let same = all.filter(|it| it.prefix == model.prefix && depth(it) == depth(model));
        same.map(|it| it.number).max().unwrap_or(0)
    }
}
