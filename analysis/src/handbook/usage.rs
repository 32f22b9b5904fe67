//! How often the documents use each element, attribute and listed value.

use corpus_checks::{Checker, SnapshotError};
use corpus_xml::{Document, Node, normalize_space, uri};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{AttributeId, Book, EntryId, Handbook, Value};

/// In characters, for an element. An attribute or a value gets half of it.
const LONGEST_SAMPLE: usize = 400;
const MOST_LINES: usize = 12;

/// What is counted. An attribute counts for its element, and also for the class that gives it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Subject {
    pub entry: EntryId,
    attribute: Option<AttributeId>,
    value: Option<usize>,
}

impl Subject {
    pub fn of(entry: EntryId) -> Self {
        Self {
            entry,
            attribute: None,
            value: None,
        }
    }

    pub fn with_attribute(self, attribute: AttributeId) -> Self {
        Self {
            attribute: Some(attribute),
            ..self
        }
    }

    /// `value` is a place among the values of the attribute, or else of the element.
    pub fn with_value(self, value: usize) -> Self {
        Self {
            value: Some(value),
            ..self
        }
    }
}

#[non_exhaustive]
pub struct Tally {
    pub uses: usize,
    pub documents: usize,
    /// The first use, in the order of the paths.
    pub sample: Sample,
    /// The number of the last document that was counted.
    last_document: usize,
}

/// The beginning of an element as it stands in a file.
#[non_exhaustive]
pub struct Sample {
    pub path: String,
    pub line: u32,
    pub text: String,
}

/// What the documents with one schema use of it.
#[derive(Default)]
#[non_exhaustive]
pub struct Usage {
    /// The paths of the documents that were counted.
    pub counted: Vec<String>,
    /// The paths of those that could not be read, each with the reason.
    pub unread: Vec<(String, String)>,
    tallies: FxHashMap<Subject, Tally>,
}

struct Counter<'c, 'a> {
    handbook: &'c Handbook<'a>,
    elements: FxHashMap<(&'a str, &'a str), EntryId>,
    /// The URIs of the documents. One that another includes is counted only by itself.
    documents: FxHashSet<String>,
}

impl Usage {
    /// Counts in the caller's pool of threads. `None` if no document uses the schema of `book`.
    pub fn count(
        handbook: &Handbook<'_>,
        book: &Book,
        checker: &Checker,
    ) -> Result<Option<Self>, SnapshotError> {
        let Some(paths) = book.documents(handbook, checker)? else {
            return Ok(None);
        };
        let counter = Counter {
            handbook,
            elements: handbook.elements(),
            documents: paths.iter().map(|path| uri::from_path(path)).collect(),
        };
        let count = |mut usage: Self, (number, path): (usize, String)| {
            match read(checker, &path) {
                Ok(document) => {
                    counter.count(&document, number, &mut usage);
                    usage.counted.push(path);
                }
                Err(reason) => usage.unread.push((path, reason)),
            }
            usage
        };
        let numbered = paths.into_par_iter().enumerate();
        let parts = numbered.fold(Self::default, count);
        Ok(Some(parts.reduce(Self::default, Self::followed_by)))
    }

    /// `None` if it is never used.
    pub fn of(&self, subject: Subject) -> Option<&Tally> {
        self.tallies.get(&subject)
    }

    fn followed_by(mut self, later: Self) -> Self {
        self.counted.extend(later.counted);
        self.unread.extend(later.unread);
        for (subject, tally) in later.tallies {
            if let Some(known) = self.tallies.get_mut(&subject) {
                known.uses += tally.uses;
                known.documents += tally.documents;
            } else {
                self.tallies.insert(subject, tally);
            }
        }
        self
    }

    fn add(&mut self, subject: Subject, node: Node<'_>, document: usize) {
        let tally = self.tallies.entry(subject).or_insert_with(|| Tally {
            uses: 0,
            documents: 1,
            sample: Sample::of(node),
            last_document: document,
        });
        tally.uses += 1;
        tally.documents += usize::from(tally.last_document != document);
        tally.last_document = document;
    }
}

/// The document at `path`, or why it cannot be read.
pub(super) fn read(checker: &Checker, path: &str) -> Result<Document, String> {
    let limit = checker.rules().limits().file_size;
    let content = checker
        .snapshot()
        .read(path, limit)
        .map_err(|error| error.to_string())?;
    let (parsed, _) = checker.parse_file(path, &content.bytes);
    parsed.map_err(|fault| {
        let line = format!("line {}", fault.place.line);
        match uri::to_path(&fault.place.path).filter(|file| file != path) {
            Some(file) => format!("{file}, {line}: {}", fault.message),
            None => format!("{line}: {}", fault.message),
        }
    })
}

impl Counter<'_, '_> {
    fn count(&self, document: &Document, number: usize, usage: &mut Usage) {
        let names = document.names().iter();
        let entries = names.map(|name| self.elements.get(&(name.namespace(), name.local())));
        let entries = Vec::from_iter(entries);
        for element in document.root().descendants().filter(|it| it.is_element()) {
            let Some(&entry) = element.name_index().and_then(|index| entries[index]) else {
                continue;
            };
            let file = element.written_name().map(|written| &*written.source.uri);
            if !file.is_some_and(|file| file != document.uri() && self.documents.contains(file)) {
                self.count_element(entry, element, &mut |subject, node| {
                    usage.add(subject, node, number)
                });
            }
        }
    }

    fn count_element<'d>(
        &self,
        id: EntryId,
        element: Node<'d>,
        add: &mut impl FnMut(Subject, Node<'d>),
    ) {
        let entry = &self.handbook.entries[id];
        add(Subject::of(id), element);
        if !entry.values.is_empty() {
            for value in listed(&entry.values, &element.string_value(), false) {
                add(Subject::of(id).with_value(value), element);
            }
        }
        for node in element.attributes() {
            let mut known = entry
                .attributes
                .iter()
                .map(|&it| (it, &self.handbook.attributes[it]));
            let Some((place, attribute)) = known
                .find(|(_, it)| it.local == node.local_name() && it.namespace == node.namespace())
            else {
                continue;
            };
            let values = listed(&attribute.values, node.value(), attribute.datatype.is_list);
            for page in std::iter::once(id).chain(Some(attribute.owner).filter(|&it| it != id)) {
                let subject = Subject::of(page).with_attribute(place);
                add(subject, node);
                for &value in &values {
                    add(subject.with_value(value), node);
                }
            }
        }
    }
}

/// The places of those of `values` that `text` has.
fn listed(values: &[Value<'_>], text: &str, is_list: bool) -> Vec<usize> {
    if values.is_empty() {
        return Vec::new();
    }
    let find = |text: &str| values.iter().position(|value| value.text == text);
    match find(text).or_else(|| find(&normalize_space(text))) {
        None if is_list => text.split_ascii_whitespace().filter_map(find).collect(),
        whole => Vec::from_iter(whole),
    }
}

impl Sample {
    fn of(node: Node<'_>) -> Self {
        let element = if node.is_element() {
            node
        } else {
            node.parent().unwrap_or(node)
        };
        let text = if node.is_element() {
            beginning(element)
        } else {
            with_attribute(element, node)
        };
        let location = node.location();
        Self {
            path: uri::to_path(&location.uri).unwrap_or_else(|| location.uri.to_string()),
            line: location.line,
            text,
        }
    }
}

/// The first lines of an element.
fn beginning(element: Node<'_>) -> String {
    let Some(written) = element.written() else {
        return cut(&corpus_xml::serialize(element), LONGEST_SAMPLE);
    };
    let before = &written.source.text[..written.bytes.start];
    let line = before.rsplit('\n').next().unwrap_or_default();
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let margin = indent(line);
    // The margin is taken away, and so must not use up the room.
    let rough = cut(written.text(), 8 * LONGEST_SAMPLE);
    let lines = rough.lines().filter(|line| !line.trim().is_empty());
    let text = Vec::from_iter(lines.map(|line| &line[indent(line).min(margin)..])).join("\n");
    let lines = text.split_inclusive('\n').take(MOST_LINES);
    let room = lines.map(|line| line.chars().count()).sum::<usize>();
    cut(&text, room.min(LONGEST_SAMPLE))
}

/// A short element on one line, or else its start tag, or else only the attribute in it.
fn with_attribute(element: Node<'_>, attribute: Node<'_>) -> String {
    let room = LONGEST_SAMPLE / 2;
    let candidates = [element.written(), element.written_start_tag()]
        .into_iter()
        .flatten();
    let short = candidates.filter(|it| it.bytes.len() <= 2 * room);
    let mut lines = short.map(|it| normalize_space(it.text()).into_owned());
    lines
        .find(|line| line.chars().count() <= room)
        .unwrap_or_else(|| {
            let name = element.name().map_or("", |name| name.qualified());
            cut(
                &format!("<{name} … {} …>", corpus_xml::serialize(attribute)),
                room,
            )
        })
}

/// Cuts between words, because a site cannot recognize half of an e-mail address.
fn cut(text: &str, most: usize) -> String {
    let Some((end, _)) = text.char_indices().nth(most) else {
        return text.to_owned();
    };
    let start =
        text[..end].trim_end_matches(|it: char| it.is_alphanumeric() || "@.-%".contains(it));
    format!("{} …", start.trim_end())
}
