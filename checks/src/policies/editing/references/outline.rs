//! What is remembered of one file, to tell whether a question must parse it again.
//!
//! Names are kept as short hashes. Two that are equal by chance cost one parse, and change no answer.

use std::collections::HashSet;

use corpus_finding::digest;
use serde::{Deserialize, Serialize};

use super::host::Host;
use crate::families::pointer::links::{Address, Targets};
use crate::families::pointer::reach::Reach;
use crate::model::{ContentId, Input, file_name};
use crate::passes::Checker;

/// A path or an identifier that a link has.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Word([u8; 4]);

impl Word {
    pub fn new(text: &str) -> Self {
        Self((digest(text) as u32).to_le_bytes())
    }

    /// Stands for every XPointer scheme that selects in the file at `path`.
    fn of_schemes(path: &str) -> Self {
        Self::new(&format!("{path}#()"))
    }

    /// A link that may ask for `address` has one of these.
    pub fn of_address(address: &Address) -> impl Iterator<Item = Self> {
        let schemes = match address {
            Address::Anchor { host, .. } => Some(Self::of_schemes(host)),
            _ => None,
        };
        schemes.into_iter().chain([Self::new(address.value())])
    }

    fn of_reach(reach: &Reach) -> Vec<Self> {
        match reach {
            Reach::File { path, id } => vec![Self::new(path), Self::new(id)],
            Reach::Scheme { path } => vec![Self::new(path), Self::of_schemes(path)],
            Reach::Key { key, file, .. } => {
                Vec::from_iter(file.iter().chain([key]).map(|it| Self::new(it)))
            }
            Reach::Bare(name) | Reach::Name(name) | Reach::Own { key: name, .. } => {
                vec![Self::new(name)]
            }
            Reach::Url(url) => {
                let (page, id) = url.split_once('#').unwrap_or((url, ""));
                [page, file_name(page), id].map(Self::new).into()
            }
            Reach::EmptyFragment => Vec::new(),
        }
    }
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Outline {
    pub path: String,
    /// `None` if it cannot be read.
    id: Option<ContentId>,
    inputs: Vec<Input>,
    pub is_parsed: bool,
    pub parts: Vec<String>,
    /// The values that it defines, sorted.
    values: Vec<Word>,
    /// Its keys and URLs, each with a hash of its place.
    pub shared: Vec<(Address, u64)>,
    /// Those of its links, sorted.
    words: Vec<Word>,
    /// What `words` depends on in other files, as in [`super::host::Links`].
    lookups: Vec<(u64, bool)>,
    pub has_failed_rule: bool,
    /// Whether a pointer uses a `replacementPattern` that has a path.
    pub uses_pattern: bool,
}

fn sorted<T: Ord>(mut all: Vec<T>) -> Vec<T> {
    all.sort_unstable();
    all.dedup();
    all.shrink_to_fit();
    all
}

impl Outline {
    pub fn of(checker: &Checker, path: &str, targets: &Targets) -> Self {
        let path = path.to_owned();
        let Some(host) = Host::open(checker, &path) else {
            return Self {
                path,
                ..Self::default()
            };
        };
        let (mut values, mut shared) = (Vec::new(), Vec::new());
        for definition in host.definitions() {
            values.push(Word::new(&definition.value));
            for address in definition.addresses {
                if matches!(address, Address::Key { .. } | Address::Url(_)) {
                    shared.push((address, digest(host.place(definition.entry))));
                }
            }
        }
        let links = host.links(targets);
        let words = links.all().flat_map(|link| Word::of_reach(&link.reach));
        Self {
            path,
            id: Some(host.id),
            inputs: host.inputs.clone(),
            is_parsed: host.document.is_some(),
            parts: host.parts.clone(),
            values: sorted(values),
            shared,
            words: sorted(words.collect()),
            has_failed_rule: links.failed_rule.is_some(),
            uses_pattern: links.patterns.iter().any(|(_, is_used)| *is_used),
            lookups: sorted(links.lookups),
        }
    }

    /// Whether `checker` has the same file, and the same of all that it includes.
    pub fn is_current(&self, checker: &Checker) -> bool {
        self.id.is_some()
            && self.id == checker.snapshot().id(&self.path)
            && self.inputs.iter().all(|input| checker.is_current(input))
    }

    /// Whether its links are read in the same way under the targets that have these `hashes`.
    pub fn fits(&self, hashes: &HashSet<u64>) -> bool {
        (self.lookups.iter()).all(|(hash, was_there)| hashes.contains(hash) == *was_there)
    }

    pub fn may_define(&self, value: Word) -> bool {
        self.values.binary_search(&value).is_ok()
    }

    pub fn may_link_to(&self, words: &HashSet<Word>) -> bool {
        self.has_failed_rule || self.words.iter().any(|word| words.contains(word))
    }

    /// Whether it is the file at `path`, or includes that.
    pub fn holds(&self, path: &str) -> bool {
        self.path == path || self.parts.iter().any(|part| part == path)
    }
}
