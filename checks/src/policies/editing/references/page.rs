//! The targets in one file, ready to be found by key or by name.

use std::ops::Range;

use corpus_finding::TextRange;
use corpus_xml::Node;
use memchr::memmem::Finder;

use super::host::Host;
use super::labels::{self, Names};
use crate::families::pointer::links::Address;
use crate::model::{ContentId, Input, file_name, folded};
use crate::passes::Checker;

/// What a pointer can lead to.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// Its identifier or key. It is empty for a whole file.
    pub key: Box<str>,
    /// Its main name, or its first words. It may be empty.
    pub name: Box<str>,
    /// When it lived or happened. It may be empty.
    pub dates: Box<str>,
    /// The name of its element.
    pub element: Box<str>,
    /// The file in which it is written, if that is included in the file of its page.
    pub included: Option<Box<str>>,
    /// Where its key is written.
    pub range: TextRange,
    /// The key spaces that have it.
    pub(super) spaces: Box<[usize]>,
    /// Whether `file#key` leads to it.
    pub(super) is_anchor: bool,
    /// Whether it stands in a list for all documents, and not in one document's header.
    pub(super) is_listed: bool,
    pub(super) is_url: bool,
}

impl Entry {
    /// The entry `element` of the document at `host`, whose key is in `node`, and all its names.
    pub(super) fn new(
        (checker, host): (&Checker, &str),
        key: &str,
        node: Node<'_>,
        element: Node<'_>,
    ) -> (Self, Names) {
        let names = Names::of(element);
        let place = checker.rules().settings.locator.place(&node.location());
        let entry = Self {
            key: key.into(),
            name: names.own[0].as_str().into(),
            dates: labels::dates(element).into(),
            element: element.local_name().into(),
            included: (place.path != host).then(|| place.path.into()),
            range: if key.is_empty() {
                node.subject_range()
            } else {
                node.value_range()
            },
            spaces: Box::default(),
            is_anchor: true,
            is_listed: false,
            is_url: false,
        };
        (entry, names)
    }
}

/// The entries of one file.
#[derive(Debug, Default)]
pub struct Page {
    pub(super) path: String,
    /// What it was made from.
    pub(super) source: (Option<ContentId>, Vec<Input>),
    pub(super) entries: Vec<Entry>,
    /// The key spaces of all its entries.
    pub(super) spaces: Vec<usize>,
    /// The names of their elements.
    pub(super) elements: Vec<Box<str>>,
    pub(super) has_list: bool,
    /// The numbers of the entries, sorted by key.
    by_key: Vec<u32>,
    /// For each entry a line feed, its key, a tab, each name in `<` and `>`, and its whereabouts.
    /// All are folded. A space stands before each word of a name, and a comma before those of the whereabouts.
    words: String,
    /// Where each entry begins in `words`.
    starts: Vec<usize>,
}

/// How well an entry matches.
#[derive(Clone, Copy)]
enum Closeness {
    WholeKey,
    WholeName,
    StartOfKey,
    StartOfName,
    StartOfWord,
    /// Also in the whereabouts.
    Anywhere,
}

/// `text` folded, with a space for each run of other characters than letters and digits.
fn words(text: &str) -> String {
    let text = folded(text);
    let each = text.split(|it: char| !it.is_alphanumeric());
    Vec::from_iter(each.filter(|word| !word.is_empty())).join(" ")
}

/// What a user has typed, in one of the ways in which it is looked for.
pub(super) struct Search {
    needle: Finder<'static>,
    /// All of them must be there.
    words: Vec<String>,
}

impl Search {
    /// The best matches first.
    pub fn all(typed: &str) -> Vec<Self> {
        use Closeness::{Anywhere, StartOfKey, StartOfName, StartOfWord, WholeKey, WholeName};
        let typed = words(typed);
        let longest = typed.split(' ').max_by_key(|it| it.len()).unwrap_or("");
        let search = |closeness| {
            let needle = match closeness {
                WholeKey => format!("\n{typed}\t"),
                WholeName => format!("< {typed}>"),
                StartOfKey => format!("\n{typed}"),
                StartOfName => format!("< {typed}"),
                StartOfWord => format!(" {longest}"),
                Anywhere => longest.to_owned(),
            };
            Self {
                needle: Finder::new(&needle).into_owned(),
                words: typed.split(' ').map(str::to_owned).collect(),
            }
        };
        if typed.is_empty() {
            return vec![search(StartOfKey)];
        }
        [
            WholeKey,
            WholeName,
            StartOfKey,
            StartOfName,
            StartOfWord,
            Anywhere,
        ]
        .map(search)
        .into()
    }
}

impl Page {
    pub(super) fn new(path: &str, entries: impl Iterator<Item = (Entry, Names)>) -> Self {
        let mut page = Self {
            path: path.to_owned(),
            ..Self::default()
        };
        for (entry, names) in entries {
            let key = if entry.key.is_empty() {
                file_name(path)
            } else {
                &entry.key
            };
            page.starts.push(page.words.len());
            page.words += &format!("\n{}\t", words(key));
            for name in &names.own {
                page.words += &format!("< {}>", words(name));
            }
            for name in &names.whereabouts {
                page.words += &format!(",{}", words(name).replace(' ', ","));
            }
            for space in &entry.spaces {
                if !page.spaces.contains(space) {
                    page.spaces.push(*space);
                }
            }
            if !page.elements.contains(&entry.element) {
                page.elements.push(entry.element.clone());
            }
            page.has_list |= entry.is_listed;
            page.entries.push(entry);
        }
        page.by_key = (0..page.entries.len() as u32).collect();
        (page.by_key).sort_by_key(|number| &page.entries[*number as usize].key);
        page.entries.shrink_to_fit();
        page.words.shrink_to_fit();
        page
    }

    /// The file at `path` itself, and its entries. With `has_all`, every identifier makes one.
    ///
    /// `None` if the file cannot be read as XML.
    pub fn read(checker: &Checker, path: &str, has_all: bool) -> Option<Self> {
        let host = Host::open(checker, path)?;
        let root = host.document.as_ref()?.root_element()?;
        let (mut whole, names) = Entry::new((checker, path), "", root, root);
        whole.is_anchor = false;
        let entries = host.definitions().into_iter().filter_map(|definition| {
            let (addresses, element) = (&definition.addresses, definition.entry);
            let is_url = addresses.iter().any(|it| matches!(it, Address::Url(_)));
            if !(has_all || is_url || definition.is_of_entry()) {
                return None;
            }
            let (entry, names) =
                Entry::new((checker, path), &definition.value, definition.node, element);
            let spaces = addresses.iter().filter_map(|address| match address {
                Address::Key { space, .. } => Some(*space),
                _ => None,
            });
            let is_in_header = || element.ancestors().any(|it| it.local_name() == "teiHeader");
            let entry = Entry {
                spaces: spaces.collect(),
                is_anchor: definition.is_anchor(),
                is_listed: definition.is_key() || (definition.is_of_entry() && !is_in_header()),
                is_url,
                ..entry
            };
            Some((entry, names))
        });
        Some(Self::new(path, [(whole, names)].into_iter().chain(entries)))
    }

    /// The file whose entries these are.
    pub fn path(&self) -> &str {
        &self.path
    }

    pub(super) fn with_key<'a>(&'a self, key: &'a str) -> impl Iterator<Item = &'a Entry> {
        let entry = move |number: &u32| &self.entries[*number as usize];
        let first = self
            .by_key
            .partition_point(|number| *entry(number).key < *key);
        (self.by_key[first..].iter().map(entry)).take_while(move |entry| *entry.key == *key)
    }

    fn line(&self, number: usize) -> Range<usize> {
        self.starts[number]
            ..self
                .starts
                .get(number + 1)
                .copied()
                .unwrap_or(self.words.len())
    }

    /// The entries that `search` finds, in the order of the file.
    pub(super) fn find<'a>(&'a self, search: &Search) -> impl Iterator<Item = &'a Entry> {
        let mut done = 0;
        std::iter::from_fn(move || {
            loop {
                let found = done + search.needle.find(&self.words.as_bytes()[done..])?;
                let number = self.starts.partition_point(|start| *start <= found) - 1;
                let line = self.line(number);
                done = line.end;
                if (search.words.iter()).all(|word| self.words[line.clone()].contains(word)) {
                    return Some(&self.entries[number]);
                }
            }
        })
    }
}
