//! The pages that list entries, attributes, general rules and the documents that were counted.

use std::collections::BTreeMap;

use corpus_analysis::handbook::{Anchors, EntryId, Handbook, Subject, Usage};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::Writer;
use super::entry::ConstraintView;
use super::html::{link, number};

/// The paths of a larger corpus would make its handbook slow.
const MOST_PATHS: usize = 500;

#[derive(Serialize)]
pub(super) struct Indexes<'v> {
    kinds: Vec<Index<'v>>,
    /// The name, the anchor and the links to the definitions of each attribute.
    attributes: Vec<(&'v str, &'v str, String)>,
    constraints: Vec<ConstraintView<'v>>,
    roots: String,
    usage: Option<UsageSummary<'v>>,
}

#[derive(Serialize)]
struct Index<'v> {
    /// The key of its label.
    key: String,
    rows: Vec<Row<'v>>,
}

#[derive(Serialize)]
struct Row<'v> {
    link: &'v str,
    summary: String,
    /// Empty for an element that is never used.
    uses: Option<String>,
}

#[derive(Serialize)]
struct UsageSummary<'v> {
    documents: String,
    /// The first paths, and how many are left out.
    counted: (&'v [String], usize),
    unread: (&'v [(String, String)], usize),
    /// How many were counted in each folder, if paths are left out.
    folders: Vec<(&'v str, String)>,
    /// A link to each element that is used, with its uses and its documents. The most used is first.
    used: Vec<(&'v str, String, String)>,
    unused: String,
    unused_count: usize,
}

pub(super) fn attribute_anchors<'h>(handbook: &'h Handbook<'_>) -> FxHashMap<&'h str, String> {
    let (mut anchors, mut found) = (Anchors::default(), FxHashMap::default());
    for attribute in handbook.attributes.iter().filter(|it| it.is_described) {
        let new = || anchors.unique("attribute:", &attribute.name);
        found.entry(&*attribute.name).or_insert_with(new);
    }
    found
}

fn first<T>(items: &[T]) -> (&[T], usize) {
    let shown = items.len().min(MOST_PATHS);
    (&items[..shown], items.len() - shown)
}

impl Writer<'_, '_> {
    /// `order` has all entries by their kinds and names.
    pub(super) fn indexes(&self, order: &[EntryId]) -> Indexes<'_> {
        let entries = &self.handbook.entries;
        let kinds = order.chunk_by(|one, other| entries[*one].kind == entries[*other].kind);
        let kinds = kinds.map(|ids| Index {
            key: format!("{}_index", self.kind_label(entries[ids[0]].kind)),
            rows: ids.iter().map(|&id| self.row(id)).collect(),
        });
        let is_root = |id: &EntryId| entries[*id].nesting.as_ref().is_some_and(|it| it.is_root);
        Indexes {
            kinds: kinds.collect(),
            attributes: self.attribute_index(),
            constraints: self.constraints(&self.handbook.constraints),
            roots: self.list(order.iter().copied().filter(is_root)),
            usage: self.usage.map(|usage| self.usage_summary(usage, order)),
        }
    }

    fn row(&self, id: EntryId) -> Row<'_> {
        let entry = &self.handbook.entries[id];
        let usage = self.usage.filter(|_| entry.is_counted());
        let uses = usage.map(|usage| usage.of(Subject::of(id)).map(|tally| number(tally.uses)));
        Row {
            link: &self.links[id],
            summary: self.summary(&entry.words),
            uses: uses.map(Option::unwrap_or_default),
        }
    }

    fn attribute_index(&self) -> Vec<(&str, &str, String)> {
        let mut by_name = BTreeMap::<_, BTreeMap<usize, String>>::new();
        for attribute in self.handbook.attributes.iter().filter(|it| it.is_described) {
            let key = (attribute.name.to_lowercase(), &*attribute.name);
            let links = by_name.entry(key).or_default();
            let owner = &self.handbook.entries[attribute.owner];
            links.insert(
                self.ranks[attribute.owner],
                link(&attribute.anchor, owner.name),
            );
        }
        let each = by_name.into_iter().map(|((_, name), links)| {
            let links = Vec::from_iter(links.into_values()).join(" ");
            (name, &*self.attribute_anchors[name], links)
        });
        each.collect()
    }

    fn usage_summary<'v>(&'v self, usage: &'v Usage, order: &[EntryId]) -> UsageSummary<'v> {
        let entries = &self.handbook.entries;
        let allowed = order.iter().filter(|&&id| entries[id].is_counted());
        let (mut used, mut unused) = (Vec::new(), Vec::new());
        for &id in allowed {
            match usage.of(Subject::of(id)) {
                Some(tally) => used.push((id, tally)),
                None => unused.push(id),
            }
        }
        used.sort_by_key(|(_, tally)| std::cmp::Reverse(tally.uses));
        let used = used
            .into_iter()
            .map(|(id, it)| (&*self.links[id], number(it.uses), number(it.documents)));
        let mut folders = BTreeMap::<&str, usize>::new();
        for path in usage
            .counted
            .iter()
            .filter(|_| usage.counted.len() > MOST_PATHS)
        {
            let folder = path.split_once('/').map_or(".", |(folder, _)| folder);
            *folders.entry(folder).or_default() += 1;
        }
        UsageSummary {
            documents: number(usage.counted.len()),
            counted: first(&usage.counted),
            unread: first(&usage.unread),
            folders: folders
                .into_iter()
                .map(|(name, count)| (name, number(count)))
                .collect(),
            used: used.collect(),
            unused_count: unused.len(),
            unused: self.list(unused),
        }
    }
}
