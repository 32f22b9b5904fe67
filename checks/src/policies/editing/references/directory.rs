//! The entries of a whole corpus, kept from one look at the saved files to the next.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use rayon::prelude::*;

use super::cursor::Goal;
use super::host::Host;
use super::page::{Entry, Page, Search};
use crate::families::pointer::completing::Habit;
use crate::families::pointer::links::{Address, Targets};
use crate::model::{FileResult, Purpose, comparable, workers};
use crate::passes::Checker;

/// So many documents show how the corpus writes the keys of one space.
const MOST_SAMPLES: usize = 8;

/// A page for each XML file that can be read.
#[derive(Default)]
pub struct Directory {
    digest: u64,
    /// Sorted by path.
    pages: Vec<Arc<Page>>,
    pub(super) targets: Targets,
    /// The most frequent first.
    pub(super) habits: Vec<Habit>,
}

impl Directory {
    /// `results` are those of all files of `checker`. What still holds of `previous` is used again.
    pub fn new(checker: &Checker, results: &[Arc<FileResult>], previous: Option<&Self>) -> Self {
        let rules = checker.rules();
        let previous = previous.filter(|it| it.digest == rules.digest());
        let page = |result: &Arc<FileResult>| {
            let parts = result
                .inputs
                .iter()
                .filter(|it| it.purpose == Purpose::Part);
            let id = result.id.or_else(|| checker.snapshot().id(&result.path));
            let source = (id, parts.cloned().collect());
            let known = previous.and_then(|it| it.page(&result.path));
            match known.filter(|page| page.source == source) {
                Some(page) => Some(page.clone()),
                None => Page::read(checker, &result.path, false).map(|mut page| {
                    page.source = source;
                    Arc::new(page)
                }),
            }
        };
        let files = results
            .par_iter()
            .with_max_len(16)
            .filter(|it| Host::is_xml(checker, &it.path));
        let pages: Vec<Arc<Page>> = workers(|| files.filter_map(page).collect());

        let mut targets = Targets::default();
        (targets.files).extend(results.iter().map(|result| comparable(&result.path)));
        // Only these two kinds decide how a pointer is read.
        for entry in pages.iter().flat_map(|page| &page.entries) {
            let key = || entry.key.to_string();
            let spaces = entry.spaces.iter().filter(|_| entry.key.contains(' '));
            let keys = spaces.map(|&space| Address::Key { space, key: key() });
            let addresses = keys.chain(entry.is_url.then(|| Address::Url(key())));
            targets.addresses.extend(addresses.map(|it| (it, 1)));
        }
        Self {
            digest: rules.digest(),
            habits: habits(checker, results, &targets),
            pages,
            targets,
        }
    }

    /// Whether it was made under the rules of `checker`.
    pub fn fits(&self, checker: &Checker) -> bool {
        self.digest == checker.rules().digest()
    }

    fn page(&self, path: &str) -> Option<&Arc<Page>> {
        let found = self
            .pages
            .binary_search_by(|page| page.path.as_str().cmp(path));
        found.ok().map(|number| &self.pages[number])
    }

    /// Whether it has the file at `path` as `checker` reads it.
    pub fn is_current(&self, checker: &Checker, path: &str) -> bool {
        self.page(path).is_some_and(|page| {
            let source = &page.source;
            source.0 == checker.snapshot().id(path)
                && source.1.iter().all(|it| checker.is_current(it))
        })
    }

    /// Its pages, with the `unsaved` ones in place of the saved.
    pub(super) fn pages<'a>(&'a self, unsaved: &'a [Arc<Page>]) -> impl Iterator<Item = &'a Page> {
        let is_saved = |page: &&Arc<Page>| !unsaved.iter().any(|it| it.path == page.path);
        (unsaved.iter().chain(self.pages.iter().filter(is_saved))).map(|page| &**page)
    }

    /// At most `most` documents and entries whose key or name has the `typed` words, the best first.
    pub fn search(&self, unsaved: &[Arc<Page>], typed: &str, most: usize) -> Vec<Goal> {
        let pages = Vec::from_iter(self.pages(unsaved));
        search(&pages, typed, most, &|_, entry| !entry.is_url)
    }

    pub(super) fn shared_page(&self, unsaved: &[Arc<Page>], path: &str) -> Option<Arc<Page>> {
        let own = unsaved.iter().find(|page| page.path == path);
        own.or_else(|| self.page(path)).cloned()
    }
}

/// At most `most` of the wanted matches in `pages`, the best first.
pub(super) fn search(
    pages: &[&Page],
    typed: &str,
    most: usize,
    is_wanted: &dyn Fn(&Page, &Entry) -> bool,
) -> Vec<Goal> {
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    for search in Search::all(typed) {
        for &page in pages {
            let wanted = page.find(&search).filter(|entry| is_wanted(page, entry));
            // An entry in a file that many include is listed once.
            let further = wanted.filter(|&entry| {
                let file = entry.included.as_deref().unwrap_or(&page.path);
                seen.insert((file, &entry.key, entry.range))
            });
            let room = most - found.len();
            found.extend(further.take(room).map(|entry| Goal::new(page, entry)));
        }
    }
    found
}

/// How a few documents write their keys.
fn habits(checker: &Checker, results: &[Arc<FileResult>], targets: &Targets) -> Vec<Habit> {
    let (mut sampled, mut counts) = (HashMap::new(), Vec::<(Habit, usize)>::new());
    let rules = &checker.rules().pointers;
    for result in results {
        let pointers = result.facts.pointers();
        let spaces = HashSet::<_>::from_iter(pointers.map(|fact| fact.space));
        let mut is_needed = false;
        for space in spaces.into_iter().filter(|it| rules.is_key_space(*it)) {
            let count: &mut usize = sampled.entry(space).or_default();
            *count += 1;
            is_needed |= *count <= MOST_SAMPLES;
        }
        let Some(host) = is_needed
            .then(|| Host::open(checker, &result.path))
            .flatten()
        else {
            continue;
        };
        let links = host.links(targets).pointers;
        for habit in links
            .iter()
            .filter_map(Habit::of)
            .filter(|it| it.space.is_some())
        {
            match counts.iter_mut().find(|(known, _)| *known == habit) {
                Some((_, count)) => *count += 1,
                None => counts.push((habit, 1)),
            }
        }
    }
    counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    counts.into_iter().map(|(habit, _)| habit).collect()
}
