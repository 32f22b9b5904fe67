//! Finds the document or the identifier that a user names.

use std::collections::BTreeMap;

use corpus_finding::{Place, Suggestion, SuggestionKind};

use super::host::{Definition, Host};
use super::survey::Survey;
use crate::families::pointer::links::Address;
use crate::model::{FileKind, comparable, file_name, quoted};

const MOST_CHOICES: usize = 10;

/// A document's path, an identifier, `#id` or `file.xml#id`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Name {
    /// As it was typed.
    pub text: String,
    /// The path from the corpus root that it would be, without any `#id`.
    pub path: String,
}

impl Name {
    /// A name. `path` is what stands before any `#`, as a path from the corpus root.
    pub fn new(text: impl Into<String>, path: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            path: path.into(),
        }
    }
}

/// An identifier, as all the documents that have it see it.
#[derive(Clone)]
pub(crate) struct Found {
    pub value: String,
    /// Where it is written.
    pub place: Place,
    /// The documents that have it.
    pub hosts: Vec<String>,
    pub addresses: Vec<Address>,
    pub is_anchor: bool,
    pub is_of_root: bool,
    pub is_of_entry: bool,
    entry: Place,
}

pub(crate) enum Subject {
    File(String),
    Identifier(Found),
}

impl Found {
    fn new(host: &Host<'_>, definition: Definition<'_>) -> Self {
        Self {
            place: host.place(definition.node),
            entry: host.place(definition.entry),
            hosts: vec![host.path.clone()],
            is_anchor: definition.is_anchor(),
            is_of_root: definition.is_of_root(),
            is_of_entry: definition.is_of_entry(),
            value: definition.value,
            addresses: definition.addresses,
        }
    }
}

impl Survey<'_> {
    /// Each place where `value` is defined.
    pub(crate) fn definitions_of(&self, value: &str) -> Vec<Found> {
        let seen = self.each_defining(value, |host| {
            let wanted = host
                .definitions()
                .into_iter()
                .filter(|it| it.value == value);
            Vec::from_iter(wanted.map(|definition| Found::new(host, definition)))
        });
        let mut places: BTreeMap<Place, Found> = BTreeMap::new();
        for found in seen.into_iter().flatten() {
            match places.get_mut(&found.place) {
                Some(known) => {
                    known.hosts.extend(found.hosts);
                    known.addresses.extend(found.addresses);
                    known.is_of_root &= found.is_of_root;
                    known.is_of_entry |= found.is_of_entry;
                }
                None => drop(places.insert(found.place.clone(), found)),
            }
        }
        // A document often has its identifier twice: as `xml:id` and in an <idno>.
        let mut all = Vec::from_iter(places.into_values());
        all.sort_by_key(|found| (found.place.path.clone(), !found.is_anchor));
        all.dedup_by(|later, first| {
            let is_same = later.entry == first.entry
                || (later.place.path == first.place.path && later.addresses.is_empty());
            if is_same {
                first.addresses.append(&mut later.addresses);
            }
            is_same
        });
        all
    }

    fn has_file(&self, path: &str) -> bool {
        let kind = self.checker.snapshot().kind(path);
        matches!(kind, Ok(Some(FileKind::File | FileKind::Link)))
    }

    /// The file that `name` has before its `#`, and the identifier without what a pointer puts before it.
    pub(crate) fn split<'n>(&self, name: &'n Name) -> (Option<&'n str>, String) {
        let (file, value) = match name.text.split_once('#') {
            Some(("", id)) => (None, id),
            Some((_, id)) if self.has_file(&name.path) => (Some(&*name.path), id),
            _ => (
                None,
                self.checker
                    .rules()
                    .pointers
                    .bare_key(&name.text)
                    .unwrap_or(&name.text),
            ),
        };
        (file, comparable(value))
    }

    /// What `name` names, or else a sentence that says why that is not clear.
    pub(crate) fn find(&self, name: &Name) -> Result<Subject, String> {
        if !name.text.contains('#') && self.has_file(&name.path) {
            return Ok(Subject::File(name.path.clone()));
        }
        let (file, value) = self.split(name);
        let mut all = self.definitions_of(&value);
        if let Some(file) = file {
            all.retain(|found| found.hosts.iter().any(|host| host == file));
        }
        // A copy of an authority file that no rule knows is not what the user means.
        let rules = self.checker.rules();
        let is_ruled = |path: &String| {
            rules.settings.may_be_document(path) || rules.pointers.has_keys_in(path)
        };
        if all.iter().any(|found| found.hosts.iter().any(is_ruled)) {
            all.retain(|found| found.hosts.iter().any(is_ruled));
        }
        if all.len() <= 1 {
            let found = all.pop().map(Subject::Identifier);
            return found.ok_or_else(|| self.unknown(name, file, &value));
        }
        let is_in_one_file = all.iter().all(|it| it.place.path == all[0].place.path);
        let advice = if is_in_one_file {
            "change one of them by hand"
        } else {
            "name one of them"
        };
        let mut message = format!(
            "{} is defined in {} places; {advice}:",
            quoted(&value),
            all.len()
        );
        for Found { place, .. } in all.iter().take(MOST_CHOICES) {
            message += &format!("\n  {}#{value} (line {})", place.path, place.line);
        }
        if all.len() > MOST_CHOICES {
            message += &format!("\n  … and {} more", all.len() - MOST_CHOICES);
        }
        Err(message)
    }

    fn unknown(&self, name: &Name, file: Option<&str>, value: &str) -> String {
        let nearest_in = |host: &Host<'_>| {
            let definitions = host.definitions();
            corpus_xml::nearest(value, definitions.iter().map(|it| &*it.value)).map(str::to_owned)
        };
        let nearest_identifier = |each: Vec<Option<String>>| {
            corpus_xml::nearest(value, each.iter().flatten().map(|it| &**it)).map(str::to_owned)
        };
        let nearest_file = || {
            let paths = || self.targets.files.iter().map(String::as_str);
            let namesakes = paths().filter(|it| file_name(it) == file_name(&name.path));
            namesakes
                .min()
                .or_else(|| corpus_xml::nearest(&name.path, paths()))
                .map(str::to_owned)
        };
        let (text, path) = (quoted(&name.text), &name.path);
        let is_folder = self
            .checker
            .snapshot()
            .names_in(path)
            .is_ok_and(|it| !it.is_empty());
        let (mut message, nearest) = match (file, name.text.split_once('#')) {
            (Some(file), _) => (
                format!("{file} has no identifier {}", quoted(value)),
                nearest_identifier(self.each_holding(file, nearest_in)),
            ),
            (None, Some((before, _))) if !before.is_empty() && !before.contains(':') => {
                (format!("there is no file {path}"), nearest_file())
            }
            (None, None) if is_folder => (format!("{text} is a folder; name one document"), None),
            _ => (
                format!("no document or identifier is called {text}"),
                nearest_file()
                    .filter(|_| name.text.contains('.'))
                    .or_else(|| nearest_identifier(self.each(nearest_in))),
            ),
        };
        let mut unreadable = self
            .unreadable()
            .filter(|it| file.is_none_or(|file| file == *it));
        if let Some(nearest) = nearest {
            message += &format!("; {}", Suggestion::new(SuggestionKind::Value, nearest));
        } else if let Some(path) = unreadable.next() {
            message += &format!(" ({path} cannot be read as XML, so it was not searched)");
        }
        message
    }
}
