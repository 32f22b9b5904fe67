//! Who cites a document or an identifier, and which entries nobody cites.

pub(super) mod lookup;
pub(super) mod survey;

use std::collections::{BTreeMap, HashSet};

use corpus_finding::{Place, TextRange, digest};
use corpus_xml::{Node, normalize_space, ns, shortened};

pub use self::lookup::Name;
use self::lookup::Subject;
use self::survey::{Host, Survey};
use super::mark::Refusal;
use crate::families::pointer::links::{Address, Job, Link};
use crate::families::pointer::reach::Reach;
use crate::families::pointer::site::Site;
use crate::model::{comparable, label};
use crate::passes::Checker;

const LONGEST_TEXT: usize = 60;

/// A pointer, or an entry that no pointer cites.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Reference {
    /// The file in which it is written.
    pub path: String,
    /// Where its value is written.
    pub range: TextRange,
    /// The pointer or the identifier, as it is written.
    pub value: String,
    /// The element that has it. It is empty in the prolog.
    pub element: String,
    /// The attribute that has it, if there is one.
    pub attribute: String,
    /// The beginning of the element's text.
    pub text: String,
}

/// The answer to a question about pointers.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct References {
    /// Sorted by path and place.
    pub found: Vec<Reference>,
    /// The files whose pointers could not be read.
    pub unsearched: Vec<String>,
}

impl Reference {
    fn new(host: &Host<'_>, site: &Site<'_>, value: &str) -> Self {
        let (path, range) = located(host, site);
        let node = site.node();
        let element = node.and_then(|it| {
            if it.is_element() {
                Some(it)
            } else {
                it.parent()
            }
        });
        let name = |node: Option<Node<'_>>| {
            let name = node.and_then(Node::name);
            name.map(|name| name.qualified().to_owned())
                .unwrap_or_default()
        };
        Self {
            path,
            range,
            value: value.to_owned(),
            element: name(element),
            attribute: name(node.filter(|node| !node.is_element())),
            text: element.map(opening_words).unwrap_or_default(),
        }
    }
}

fn opening_words(element: Node<'_>) -> String {
    let mut text = String::new();
    for node in element.descendants().filter(|node| node.is_text()) {
        text.push_str(node.value());
        if text.trim().len() > LONGEST_TEXT * 8 {
            break;
        }
    }
    shortened(&normalize_space(&text), LONGEST_TEXT)
}

/// The path of the file in which `site` is written, and its range there.
pub(super) fn located(host: &Host<'_>, site: &Site<'_>) -> (String, TextRange) {
    let (uri, range) = site.range();
    (path_of(host, &uri), range)
}

pub(super) fn path_of(host: &Host<'_>, uri: &str) -> String {
    let locator = &host.checker.rules().settings.locator;
    corpus_xml::uri::to_path(uri).unwrap_or_else(|| locator.display(uri))
}

/// How a message names a link.
pub(super) fn described(link: &Link<'_>) -> String {
    let value = crate::model::quoted(&link.value);
    match &link.site {
        Site::Value(node, _) => format!("{value} in {}", label(*node)),
        _ => value,
    }
}

/// Whether `text` has `word`, and not only as a part of a longer name.
pub(super) fn mentions(text: &str, word: &str) -> bool {
    let is_inner = |character: char| character.is_alphanumeric() || character == '_';
    text.match_indices(word).any(|(start, _)| {
        !text[..start].ends_with(is_inner) && !text[start + word.len()..].starts_with(is_inner)
    })
}

/// Whether `link` has an XPointer scheme that may select by the identifier at `address`.
pub(super) fn selects_by(link: &Link<'_>, address: &Address) -> bool {
    let (Reach::Scheme { path }, Address::Anchor { host, id }) = (&link.reach, address) else {
        return false;
    };
    // A scheme may have spaces, so all of the value counts.
    let value = link.site.node().map(Node::string_value);
    path == host && mentions(value.as_deref().unwrap_or(&link.value), id)
}

impl References {
    /// Every pointer to what `name` names. For a document, those to anything in it count too.
    pub fn to(checker: &Checker, name: &Name) -> Result<Self, Refusal> {
        let survey = Survey::new(checker)?;
        let (mut addresses, mut loose_name) = (HashSet::new(), None);
        let file = match survey.find(name)? {
            Subject::File(path) => Some(path),
            Subject::Identifier(found) => {
                let is_sole = found.is_of_entry && survey.definitions_of(&found.value).len() == 1;
                loose_name = is_sole.then_some(Reach::Name(found.value));
                addresses.extend(found.addresses);
                found.is_of_root.then_some(found.place.path)
            }
        };
        if let Some(host) = file.as_ref().and_then(|path| Host::open(checker, path)) {
            let all = host.definitions().into_iter().flat_map(|it| it.addresses);
            addresses.extend(all.filter(|it| matches!(it, Address::Key { .. } | Address::Url(_))));
        }
        let file = file.map(|path| comparable(&path));
        let anchors = addresses
            .iter()
            .filter(|it| matches!(it, Address::Anchor { .. }));
        let anchors = Vec::from_iter(anchors);
        let each = survey.each(|host| {
            let (own, links) = (comparable(&host.path), host.links(&survey.targets));
            let is_wanted = |link: &&Link<'_>| {
                let is_into_file = file.is_some() && link.file() == file.as_deref();
                let is_within = file.as_ref() == Some(&own) && link.value.starts_with('#');
                link.address(&own).is_some_and(|it| addresses.contains(&it))
                    || (is_into_file && !is_within)
                    || (loose_name.as_ref() == Some(&link.reach) && !survey.is_part(&host.path))
                    || anchors.iter().any(|address| selects_by(link, address))
            };
            let patterns = links.patterns.iter().map(|(link, _)| link);
            let wanted = links
                .pointers
                .iter()
                .chain(&links.files)
                .chain(patterns)
                .filter(is_wanted);
            Self {
                found: wanted
                    .map(|it| Reference::new(host, &it.site, &it.value))
                    .collect(),
                unsearched: Vec::from_iter(links.failed_rule.as_ref().map(|_| host.path.clone())),
            }
        });
        Ok(Self::joined(each, &survey))
    }

    /// The entries of authority lists that no pointer outside themselves cites.
    pub fn unused(checker: &Checker) -> Result<Self, Refusal> {
        let survey = Survey::new(checker)?;
        let (mut cited, mut entries) = (HashSet::new(), BTreeMap::new());
        let mut answer = Self::default();
        for (path, citations, own_entries) in survey.each(|host| {
            let links = host.links(&survey.targets);
            let is_part = survey.is_part(&host.path);
            let path = links.failed_rule.as_ref().map(|_| host.path.clone());
            let all = links.pointers.iter().chain(&links.files);
            (
                path,
                citations(host, all, is_part),
                entries_of(host, is_part),
            )
        }) {
            answer.unsearched.extend(path);
            cited.extend(citations);
            for (place, reference, names) in own_entries {
                let (_, known) = entries.entry(place).or_insert((reference, Vec::new()));
                known.extend(names);
            }
        }
        let is_unused = |(_, names): &(_, Vec<u64>)| !names.iter().any(|it| cited.contains(it));
        answer.found.extend(
            entries
                .into_values()
                .filter(is_unused)
                .map(|(entry, _)| entry),
        );
        Ok(Self::joined(vec![answer], &survey))
    }

    fn joined(parts: Vec<Self>, survey: &Survey<'_>) -> Self {
        let mut all = Self::default();
        all.unsearched
            .extend(survey.unreadable().map(str::to_owned));
        for part in parts {
            all.found.extend(part.found);
            all.unsearched.extend(part.unsearched);
        }
        // A file that several documents include, or a value that two rules select, is one place.
        all.found.sort();
        all.found.dedup();
        all.unsearched.sort();
        all
    }
}

/// Hashes of the addresses, names and files that `links` ask for.
fn citations<'l, 'a: 'l>(
    host: &Host<'_>,
    links: impl Iterator<Item = &'l Link<'a>>,
    is_part: bool,
) -> HashSet<u64> {
    let own = comparable(&host.path);
    let each = links.filter_map(|link| {
        let (name, hash) = match (&link.reach, link.address(&own)) {
            (Reach::Name(name), _) if !is_part => (name, digest(name)),
            (Reach::File { id: name, .. } | Reach::Key { key: name, .. }, Some(address)) => {
                (name, digest(address))
            }
            (_, Some(address)) => return Some(digest(address)),
            (Reach::File { path, .. }, None) if link.job == Job::Pointer => (path, digest(path)),
            _ => return None,
        };
        let mut around = link.site.node().into_iter().flat_map(Node::ancestors);
        let is_own = around.any(|it| it.attribute_ns(ns::XML, "id") == Some(name));
        (!is_own).then_some(hash)
    });
    each.collect()
}

/// Each entry with the place of its element, and the hashes of one of its names.
fn entries_of(host: &Host<'_>, is_part: bool) -> Vec<(Place, Reference, Vec<u64>)> {
    let definitions = host.definitions();
    let is_list = is_part || definitions.iter().any(|it| it.is_key() && !it.is_of_root());
    let wanted = definitions.iter().filter(|it| it.is_of_entry());
    let entries =
        wanted.filter(|it| !is_list || !it.is_of_root() || it.entry.local_name() != "TEI");
    let each = entries.map(|definition| {
        let value = &definition.value;
        let site = Site::Value(definition.node, 0..definition.node.string_value().len());
        let mut reference = Reference::new(host, &site, value);
        reference.element = definition.entry.local_name().to_owned();
        let first = definition.entry.child_elements().next();
        reference.text = opening_words(first.unwrap_or(definition.entry));
        let mut names = Vec::from_iter(definition.addresses.iter().map(digest));
        names.push(digest(value));
        names.extend(
            definition
                .is_of_root()
                .then(|| digest(comparable(&host.path))),
        );
        (host.place(definition.entry), reference, names)
    });
    each.collect()
}
