//! Who cites a document or an identifier, and which entries nobody cites.

pub(crate) mod cursor;
pub(crate) mod directory;
pub(super) mod host;
mod labels;
pub(super) mod lookup;
pub(super) mod outline;
pub(crate) mod page;
pub(crate) mod survey;
mod usage;

use std::collections::{BTreeMap, HashSet};

use corpus_finding::{Place, TextRange};
use corpus_xml::{Node, normalize_space, shortened};

use self::host::Host;
pub use self::lookup::Name;
use self::lookup::Subject;
use self::outline::Word;
use self::survey::Survey;
use self::usage::{Entry, Usage};
use super::mark::Refusal;
use crate::families::pointer::links::{Address, Link};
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
    let (mut text, mut visible) = (String::new(), 0);
    for node in element.descendants().filter(|node| node.is_text()) {
        text.push_str(node.value());
        visible += node.value().trim().len();
        if visible > LONGEST_TEXT * 8 {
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
    pub fn to(survey: &Survey<'_>, name: &Name) -> Result<Self, Refusal> {
        let (mut addresses, mut loose_name) = (HashSet::new(), None);
        let file = match survey.find(name)? {
            Subject::File(path) => Some(path),
            Subject::Identifier(found) => {
                let is_sole = found.is_of_entry && survey.definitions_of(&found.value).len() == 1;
                loose_name = is_sole.then_some(found.value);
                addresses.extend(found.addresses);
                found.is_of_root.then_some(found.place.path)
            }
        };
        if let Some(host) = file
            .as_ref()
            .and_then(|path| Host::open(survey.checker, path))
        {
            let all = host.definitions().into_iter().flat_map(|it| it.addresses);
            addresses.extend(all.filter(|it| matches!(it, Address::Key { .. } | Address::Url(_))));
        }
        let file = file.map(|path| comparable(&path));
        let anchors = addresses
            .iter()
            .filter(|it| matches!(it, Address::Anchor { .. }));
        let anchors = Vec::from_iter(anchors);
        let mut words = HashSet::from_iter(addresses.iter().flat_map(Word::of_address));
        words.extend(file.iter().chain(&loose_name).map(|it| Word::new(it)));
        let loose_name = loose_name.map(Reach::Name);
        let search = |host: &Host<'_>| {
            let (own, links) = (comparable(&host.path), host.links(&survey.targets));
            let is_wanted = |link: &&Link<'_>| {
                let is_into_file = file.is_some() && link.file() == file.as_deref();
                let is_within = file.as_ref() == Some(&own) && link.value.starts_with('#');
                link.address(&own).is_some_and(|it| addresses.contains(&it))
                    || (is_into_file && !is_within)
                    || (loose_name.as_ref() == Some(&link.reach) && !survey.is_part(&host.path))
                    || anchors.iter().any(|address| selects_by(link, address))
            };
            let wanted = links.all().filter(is_wanted);
            Self {
                found: wanted
                    .map(|it| Reference::new(host, &it.site, &it.value))
                    .collect(),
                unsearched: Vec::from_iter(links.failed_rule.as_ref().map(|_| host.path.clone())),
            }
        };
        let each = survey.each_if(|file| file.may_link_to(&words), search);
        Ok(Self::joined(each, survey))
    }

    /// The entries of authority lists that no pointer outside themselves cites.
    pub fn unused(survey: &Survey<'_>) -> Self {
        let (mut cited, mut cited_files) = (HashSet::new(), HashSet::new());
        let (mut entries, mut answer) = (BTreeMap::<Place, Entry>::new(), Self::default());
        let usages = survey.each(|host| Usage::of(host, survey));
        for usage in usages {
            answer.unsearched.extend(usage.unsearched);
            cited.extend(usage.citations);
            cited_files.extend(usage.cited_files);
            for (place, entry) in usage.entries {
                match entries.get_mut(&place) {
                    Some(known) => {
                        known.names.extend(entry.names);
                        known.is_key |= entry.is_key;
                    }
                    None => drop(entries.insert(place, entry)),
                }
            }
        }
        // Where rules name the authority files, a list that only its own document uses is none of them.
        let has_keys = entries.values().any(|entry| entry.is_key);
        let is_authority =
            |entry: &Entry| entry.is_key || !has_keys || cited_files.contains(&entry.host);
        let is_cited = |entry: &Entry| entry.names.iter().any(|name| cited.contains(name));
        let unused = entries
            .into_values()
            .filter(|it| is_authority(it) && !is_cited(it));
        answer.found.extend(unused.map(|entry| entry.reference));
        Self::joined(vec![answer], survey)
    }

    /// A line that names one of the `unsearched` files, with the place and the cause.
    pub fn why_unsearched(checker: &Checker, path: &str) -> String {
        match checker.parse_at(path) {
            Ok(_) => format!("{path}: a pointer rule failed to run; `corpus check` says why"),
            Err(reason) => reason,
        }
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
