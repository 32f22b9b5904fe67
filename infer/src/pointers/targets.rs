//! What pointers may lead to.

use corpus_checks::{Rules, Target};
use rustc_hash::{FxHashMap, FxHashSet};

use super::reading::Lookup;
use crate::globs;
use crate::globs::Patterns;
use crate::layout::Layout;
use crate::survey::identifiers::Standing;
use crate::survey::{File, Kind, Survey, comparable, key};

/// Only the largest so many files are tried as authority files.
const MOST_AUTHORITIES: usize = 40;

/// The target of pointers from one document to another.
pub const ROOT_ID: &str = "/*/@xml:id";

/// Keys that pointers may cite.
pub struct Authority<'a> {
    /// Glob patterns.
    pub files: Vec<String>,
    /// The XPath of the keys, unless they are the files' `xml:id`s.
    pub target: Option<&'static str>,
    pub keys: FxHashSet<u64>,
    /// The document of each key, if the keys are those of whole documents.
    pub documents: FxHashMap<u64, &'a File>,
}

pub struct Targets<'a> {
    pub authorities: Vec<Authority<'a>>,
    /// For the path of each part of a `teiCorpus`, those that include it.
    hosts: FxHashMap<String, Vec<&'a File>>,
    survey: &'a Survey,
    rules: &'a Rules,
}

impl<'a> Targets<'a> {
    pub fn new(survey: &'a Survey, layout: &Layout<'a>, rules: &'a Rules) -> Self {
        let texts: FxHashSet<&str> = layout.texts().map(|file| file.path.as_str()).collect();
        let by_products = layout.omissions.by_products();
        let by_products: FxHashSet<&str> = by_products.map(|file| file.path.as_str()).collect();
        let is_authority = |file: &&File| {
            (!texts.contains(file.path.as_str()) || file.is_named_register())
                && !matches!(file.kind, Kind::Odd | Kind::OddSource)
                && !by_products.contains(file.path.as_str())
        };
        let mut files: Vec<&File> = survey.files.iter().filter(is_authority).collect();
        files.sort_by_key(|file| (!file.is_register, std::cmp::Reverse(file.ids.len())));
        files.truncate(MOST_AUTHORITIES);

        let mut authorities = Vec::new();
        let mut add = |files: Vec<String>, target, keys: FxHashSet<u64>| {
            authorities.push(Authority {
                files,
                target,
                keys,
                documents: FxHashMap::default(),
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
            let documents = collection.files.iter().filter_map(|file| {
                let mut identifiers = file.identifiers.iter();
                let root = identifiers.find(|identifier| identifier.standing == Standing::Root)?;
                Some((key(&root.value), *file))
            });
            let documents: FxHashMap<u64, &File> = documents.collect();
            authorities.push(Authority {
                files: Patterns::of(&collection.files, survey).files,
                target: Some(ROOT_ID),
                keys: documents.keys().copied().collect(),
                documents,
            });
        }
        authorities.retain(|authority| !authority.keys.is_empty());
        let mut hosts: FxHashMap<String, Vec<&File>> = FxHashMap::default();
        for host in survey.files.iter().filter(|file| !file.shared.is_empty()) {
            for part in host
                .parts
                .iter()
                .filter_map(|part| corpus_xml::uri::to_path(part))
            {
                hosts.entry(part).or_default().push(host);
            }
        }
        Self {
            authorities,
            hosts,
            survey,
            rules,
        }
    }

    pub fn authorities_of(&self, lookup: &Lookup) -> impl Iterator<Item = &Authority<'a>> {
        let numbers = match lookup {
            Lookup::Keys(numbers) => Some(numbers),
            _ => None,
        };
        numbers
            .into_iter()
            .flatten()
            .map(|number| &self.authorities[*number])
    }

    /// Whether what looks like a placeholder is a real key, as `unknown` may be.
    pub fn has_key(&self, lookup: &Lookup, written: &str) -> bool {
        let key = key(written.trim_start_matches('#'));
        self.authorities_of(lookup).any(|it| it.keys.contains(&key))
    }

    /// Whether a `teiCorpus` that includes `file` has the identifier or prefix with this key in its header.
    pub fn is_in_header_above(&self, file: &File, name: u64) -> bool {
        let mut hosts = self.hosts.get(&file.path).into_iter().flatten();
        hosts.any(|host| host.shared.binary_search(&name).is_ok())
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
            None => {
                self.survey.has(&path)
                    || self.survey.has(&comparable(&path))
                    || self.survey.has_folder(&path)
            }
        })
    }
}
