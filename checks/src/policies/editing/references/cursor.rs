//! The pointer or the identifier at an editor's cursor: where it leads, and what it could be.

use std::collections::HashSet;
use std::sync::Arc;

use corpus_finding::{Point, TextRange};
use corpus_xml::{Document, Node, escaped, uri};

use super::Name;
use super::directory::{Directory, search};
use super::host::{Host, entry_of};
use super::page::{Entry, Page};
use crate::families::pointer::completing::{Habit, Scope};
use crate::families::pointer::links::{Address, Link};
use crate::families::pointer::reach::{Reach, Reading};
use crate::model::{FileKind, comparable, file_name};
use crate::passes::Checker;

/// Typing more finds the others.
const MOST_OFFERS: usize = 100;

/// An element or attribute, and the entries that its pointers usually lead to.
const USUAL_TARGETS: [(&str, &[&str]); 9] = [
    ("persName", &["person", "personGrp", "persona"]),
    ("author", &["person", "org"]),
    ("placeName", &["place"]),
    ("settlement", &["place"]),
    ("origPlace", &["place"]),
    ("orgName", &["org"]),
    ("title", &["bibl", "biblStruct"]),
    ("who", &["person", "personGrp", "respStmt", "role"]),
    ("wit", &["witness"]),
];

/// An entry with the document that has it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Goal {
    /// The path of that document.
    pub host: String,
    /// The entry.
    pub entry: Entry,
}

impl Goal {
    pub(super) fn new(page: &Page, entry: &Entry) -> Self {
        Self {
            host: page.path.clone(),
            entry: entry.clone(),
        }
    }

    /// The file in which the entry is written.
    pub fn path(&self) -> &str {
        self.entry.included.as_deref().unwrap_or(&self.host)
    }

    /// Its key, or else the name of its file.
    pub fn label(&self) -> &str {
        match &*self.entry.key {
            "" => file_name(&self.host),
            key => key,
        }
    }

    /// The name under which `refs` and `rename` know it.
    pub fn name(&self) -> Name {
        match &*self.entry.key {
            "" => Name::new(&self.host, &self.host),
            key => Name::new(format!("{}#{key}", self.host), &self.host),
        }
    }
}

/// A pointer or an identifier in the open file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Mention {
    /// Where it is written.
    pub range: TextRange,
    /// What it leads to, or is. A dangling pointer has none, and a key may be defined twice.
    pub goals: Vec<Goal>,
}

/// The pointers that can stand at the cursor.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Offers {
    /// What each replaces.
    pub range: TextRange,
    /// What is written there before the cursor.
    pub typed: String,
    /// Each pointer, escaped as XML, with its target. The best come first.
    pub items: Vec<(String, Goal)>,
}

/// A place in an open file.
pub struct Cursor<'a> {
    /// Reads the unsaved texts.
    pub checker: &'a Checker,
    /// The entries of the saved files.
    pub directory: &'a Directory,
    /// The pages of the other files that have unsaved changes.
    pub unsaved: &'a [Arc<Page>],
    /// The path of the file's document, which is another one for an included file.
    pub host: &'a str,
    /// The path of the file.
    pub path: &'a str,
    /// The place in it.
    pub point: Point,
}

impl<'a> Cursor<'a> {
    fn reading(&self, document: &'a Document) -> Reading<'a> {
        let rules = self.checker.rules();
        Reading::new(self.host, document, &rules.pointers, &rules.settings)
    }

    fn links(&self, document: &'a Document) -> Vec<Link<'a>> {
        let collection = self.checker.collection_of(self.host);
        let links = (self.reading(document)).pointers(collection, &self.directory.targets);
        // The diagnostics report a rule that fails.
        links.unwrap_or_default()
    }

    fn is_in(&self, file: &str, range: TextRange) -> bool {
        (range.start..=range.end).contains(&self.point)
            && uri::to_path(file).is_some_and(|path| path == self.path)
    }

    /// The targets in `document` itself that have a wanted address.
    fn own_page(&self, document: &'a Document, is_wanted: impl Fn(&Address) -> bool) -> Page {
        let collection = self.checker.collection_of(self.host);
        let targets = self.reading(document).targets(collection).into_iter();
        let wanted =
            targets.filter(|(target, address)| !target.value.is_empty() && is_wanted(address));
        let entries = wanted.map(|(target, _)| {
            let element = entry_of(target.node, document.root_element().unwrap_or(target.node));
            Entry::new(
                (self.checker, self.host),
                &target.value,
                target.node,
                element,
            )
        });
        Page::new(self.host, entries)
    }

    fn other_pages(&self) -> impl Iterator<Item = &'a Page> {
        (self.directory.pages(self.unsaved)).filter(|page| page.path != self.host)
    }

    fn goals(&self, link: &Link<'a>, document: &'a Document) -> Vec<Goal> {
        let own = comparable(self.host);
        let address = link.address(&own);
        let mut goals = Vec::new();
        let mut add = |page: &Page, key: &str, is_wanted: &dyn Fn(&Entry) -> bool| {
            let entries = page.with_key(key).filter(|entry| is_wanted(entry));
            goals.extend(entries.map(|entry| Goal::new(page, entry)));
        };
        let own_page = self.own_page(document, |it| Some(it) == address.as_ref());
        if let Some(entry) = own_page.entries.first() {
            return vec![Goal::new(&own_page, entry)];
        }
        match (&link.reach, &address) {
            (Reach::Key { space, key, .. }, _) => {
                (self.other_pages())
                    .for_each(|page| add(page, key, &|it| it.spaces.contains(space)));
            }
            (Reach::Name(key), _) => {
                (self.directory.pages(self.unsaved))
                    .for_each(|page| add(page, key, &|it| it.is_listed));
            }
            (_, Some(Address::Url(url))) => {
                (self.directory.pages(self.unsaved))
                    .for_each(|page| add(page, url, &|it| it.is_url));
            }
            (Reach::File { path, .. } | Reach::Scheme { path }, _) => {
                let id = match &link.reach {
                    Reach::File { id, .. } => id,
                    _ => "",
                };
                let has_it =
                    |page: &&Page| page.path == *path && page.with_key(id).next().is_some();
                let is_meant = |entry: &Entry| entry.is_anchor || id.is_empty();
                if let Some(page) = self.other_pages().find(has_it) {
                    add(page, id, &is_meant);
                } else if let Some(page) = Page::read(self.checker, path, true) {
                    add(&page, id, &is_meant);
                } else if id.is_empty() && self.has_file(path) {
                    let (host, entry) = (path.clone(), Entry::default());
                    goals.push(Goal { host, entry });
                }
            }
            _ => {}
        }
        let mut seen = HashSet::new();
        goals.retain(|goal| seen.insert((goal.path().to_owned(), goal.entry.range)));
        goals
    }

    fn has_file(&self, path: &str) -> bool {
        let kind = self.checker.snapshot().kind(path);
        matches!(kind, Ok(Some(FileKind::File | FileKind::Link)))
    }

    /// The pointer at the cursor. `document` is the whole document, as far as it can be read.
    pub fn pointer(&self, document: &'a Document) -> Option<Mention> {
        self.links(document).iter().find_map(|link| {
            let (file, range) = link.site.range();
            self.is_in(&file, range).then(|| Mention {
                range,
                goals: self.goals(link, document),
            })
        })
    }

    /// The identifier that is defined at the cursor. In the name of the root, that is the file itself.
    pub fn identifier(&self) -> Option<Mention> {
        let host = Host::open(self.checker, self.host)?;
        let root = host.document.as_ref()?.root_element()?;
        let definitions = host.definitions().into_iter().filter(|it| !it.is_computed);
        let defined = definitions.map(|it| (it.value, it.node, it.entry, it.node.value_range()));
        let mut all = defined.chain([(String::new(), root, root, root.subject_range())]);
        let (key, node, element, range) =
            all.find(|(_, node, _, range)| self.is_in(&node.location().uri, *range))?;
        let (entry, _) = Entry::new((self.checker, self.host), &key, node, element);
        let host = self.host.to_owned();
        Some(Mention {
            range,
            goals: vec![Goal { host, entry }],
        })
    }

    /// The targets for the pointer at the cursor, which is in `attribute` of the whole document.
    pub fn offers(&self, attribute: Node<'a>) -> Option<Offers> {
        let document = attribute.document();
        let mut reading = self.reading(document);
        let mut blank = reading.blank(attribute, self.checker.collection_of(self.host))?;
        let written = attribute.written_value()?;
        let range = if blank.is_list {
            let mut tokens = written.tokens().map(|token| token.range());
            tokens.find(|it| (it.start..=it.end).contains(&self.point))
        } else {
            Some(written.range()).filter(|it| it.start.line == it.end.line)
        };
        let range = range.unwrap_or(TextRange::empty_at(self.point));
        let typed = written
            .source
            .slice(TextRange::new(range.start, self.point))?;
        let (start, name) = typed.split_at(typed.rfind(['#', ':', '/']).map_or(0, |at| at + 1));

        let links = self.links(document);
        let others = links.iter().filter(|link| {
            link.site.node().is_none_or(|it| it.id() != attribute.id())
                || !link.value.starts_with(typed)
        });
        let habits = others.filter_map(Habit::of);
        blank.learn(start, habits.chain(self.directory.habits.iter().cloned()));

        let scope = blank.scope;
        let own = self.own_page(document, |address| match (scope, address) {
            (Scope::Keys(wanted), Address::Key { space, .. }) => *space == wanted,
            (Scope::Own(wanted), Address::Own { rule, .. }) => *rule == wanted,
            (Scope::Uri | Scope::Identifiers, Address::Anchor { .. }) => true,
            _ => false,
        });
        let named = (scope == Scope::Uri && start.ends_with('#'))
            .then(|| reading.file_named(&blank, start));
        let named = named
            .flatten()
            .and_then(|path| self.page_with_anchors(&path));
        let (mut pages, mut found) = (vec![&own], Vec::new());
        let is_own = |page: &Page| std::ptr::eq(page, &own);
        let mut look = |pages: &[&Page], is_wanted: &dyn Fn(&Page, &Entry) -> bool| {
            let further = search(pages, name, MOST_OFFERS - found.len(), &|page, entry| {
                is_wanted(page, entry)
                    && !found.iter().any(|it: &Goal| {
                        it.entry == *entry && (it.host == page.path || entry.included.is_some())
                    })
            });
            found.extend(further);
        };
        match (scope, &named) {
            (_, Some(page)) => look(&[page.as_ref()], &|_, entry| entry.is_anchor),
            (Scope::Keys(space), _) => {
                pages.extend(
                    self.other_pages()
                        .filter(|page| page.spaces.contains(&space)),
                );
                look(&pages, &|page, entry| {
                    is_own(page) || entry.spaces.contains(&space)
                });
            }
            (Scope::Uri | Scope::Names, _) => {
                let cited = HashSet::<&str>::from_iter(links.iter().filter_map(Link::file));
                let (first, later): (Vec<_>, Vec<_>) = self
                    .other_pages()
                    .partition(|page| cited.contains(&*page.path));
                pages.extend(
                    first
                        .iter()
                        .chain(later.iter().filter(|page| page.has_list)),
                );
                let is_reachable = |page: &Page, entry: &Entry| match scope {
                    Scope::Names => entry.is_listed,
                    _ => {
                        entry.is_anchor
                            && (entry.is_listed || is_own(page) || cited.contains(&*page.path))
                    }
                };
                let usual = usual_targets(attribute);
                let has_usual =
                    |page: &&Page| page.elements.iter().any(|it| usual.contains(&&**it));
                look(
                    &Vec::from_iter(pages.iter().copied().filter(has_usual)),
                    &|page, entry| usual.contains(&&*entry.element) && is_reachable(page, entry),
                );
                look(&pages, &is_reachable);
                if scope == Scope::Uri && !name.is_empty() && !start.ends_with('#') {
                    look(&[first, later].concat(), &|_, entry| entry.key.is_empty());
                }
            }
            _ => look(&pages, &|_, _| true),
        }
        let quote = written.source.text[..written.bytes.start]
            .chars()
            .next_back();
        let items = found.into_iter().filter_map(|goal| {
            let pointer = reading.spelled(&blank, &comparable(&goal.host), &goal.entry.key)?;
            Some((escaped(&pointer, quote), goal))
        });
        Some(Offers {
            range,
            typed: typed.to_owned(),
            items: items.collect(),
        })
    }

    /// The targets in the file at `path`. Of an authority list, which may be huge, only the entries.
    fn page_with_anchors(&self, path: &str) -> Option<Arc<Page>> {
        let known = self
            .directory
            .shared_page(self.unsaved, path)
            .filter(|it| it.has_list);
        known.or_else(|| Page::read(self.checker, path, true).map(Arc::new))
    }
}

fn usual_targets(attribute: Node<'_>) -> &'static [&'static str] {
    let names = [Some(attribute), attribute.parent()].map(|it| it.map(Node::local_name));
    let usual = |name| USUAL_TARGETS.iter().find(|(known, _)| Some(*known) == name);
    names
        .into_iter()
        .find_map(usual)
        .map_or(&[], |(_, targets)| targets)
}
