//! What pointers may lead to.

use std::collections::HashSet;

use corpus_checks::{Rules, Target};

use crate::layout::Layout;
use crate::survey::identifiers::Standing;
use crate::survey::{File, Kind, Survey, comparable, key};
use crate::{globs, paths};

/// Only the largest so many files are tried as authority files.
const MOST_AUTHORITIES: usize = 40;

/// The target of pointers from one document to another.
pub const ROOT_ID: &str = "/*/@xml:id";

/// Keys that pointers may cite.
pub struct Authority {
    /// Glob patterns.
    pub files: Vec<String>,
    /// The XPath of the keys, unless they are the files' `xml:id`s.
    pub target: Option<&'static str>,
    pub keys: HashSet<u64>,
}

pub struct Targets<'a> {
    pub authorities: Vec<Authority>,
    survey: &'a Survey,
    rules: &'a Rules,
}

impl<'a> Targets<'a> {
    pub fn new(survey: &'a Survey, layout: &Layout<'_>, rules: &'a Rules) -> Self {
        let texts: HashSet<&str> = layout.texts().map(|file| file.path.as_str()).collect();
        let is_authority = |file: &&File| {
            let stands_apart = !texts.contains(file.path.as_str())
                || (file.is_register && !paths::stem(&file.path).contains(char::is_numeric));
            stands_apart
                && file.kind != Kind::Odd
                && !layout.is_omitted(&file.path)
                && paths::name(&file.path) != crate::urls::ODD_SOURCE
        };
        let mut files: Vec<&File> = survey.files.iter().filter(is_authority).collect();
        files.sort_by_key(|file| (!file.is_register, std::cmp::Reverse(file.ids.len())));
        files.truncate(MOST_AUTHORITIES);

        let mut authorities = Vec::new();
        let mut add = |files: Vec<String>, target, keys: HashSet<u64>| {
            authorities.push(Authority {
                files,
                target,
                keys,
            })
        };
        for file in &files {
            add(
                vec![globs::literal(&file.path)],
                None,
                file.ids.iter().copied().collect(),
            );
        }
        for file in &files {
            add(
                vec![globs::literal(&file.path)],
                Some("//tei:idno"),
                file.idnos.iter().copied().collect(),
            );
        }
        // Documents cite each other by their ids, and some registers have a file for each entry.
        for collection in layout
            .collections
            .iter()
            .filter(|collection| !collection.holds_registers)
        {
            let identifiers = collection.files.iter().flat_map(|file| &file.identifiers);
            let roots = identifiers.filter(|identifier| identifier.standing == Standing::Root);
            add(
                globs::patterns(&collection.files),
                Some(ROOT_ID),
                roots.map(|root| key(&root.value)).collect(),
            );
        }
        authorities.retain(|authority| !authority.keys.is_empty());
        Self {
            authorities,
            survey,
            rules,
        }
    }

    /// Whether `uri` leads to something. `None` if it leads to the web, which is never checked.
    pub fn has(&self, uri: &str) -> Option<bool> {
        let (file, id) = uri.split_once('#').unwrap_or((uri, ""));
        let path = match self.rules.locate(file.split('?').next().unwrap_or(file)) {
            Target::Path(path) | Target::HostPath(path) => path,
            Target::Pinned(pin) => pin.path,
            Target::Remote(_) => return None,
        };
        Some(match self.survey.file(&path).filter(|_| !id.is_empty()) {
            Some(file) => file.has_id(id),
            None => self.survey.has(&path) || self.survey.has(&comparable(&path)),
        })
    }
}
