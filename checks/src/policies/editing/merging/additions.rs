//! The entries that the two sides have added to one list.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use corpus_finding::digest;
use corpus_xml::{Node, is_space, normalize_space};

use super::Resolved;
use super::history::{Direction, shown_direction};
use super::ordering::{by_date, interleave};
use super::pairing::Partner;
use super::structure::Plan;
use super::version::{Part, Version, is_blank, three_way};

/// These are entries wherever they stand.
const ENTRIES: &str = "bibl biblFull biblStruct category entry entryFree event item note nym \
    object org person personGrp persona place relation superEntry witness";
/// These are parts of a text. Only a reader can tell in which order two new ones belong.
const PASSAGES: &str = "ab div l lg p s sp w";
/// Outside these, every element with an identifier is a record.
const TRANSCRIPTIONS: &str = "back body facsimile front sourceDoc text";

#[derive(Clone, Copy)]
pub(super) struct Policy {
    pub direction: Direction,
    /// Whose entries come first in time, where the dates do not tell.
    pub ours_is_older: bool,
    /// Whether a list to which only one side has added is left alone.
    pub needs_both_sides: bool,
}

/// One element in the base, ours and theirs.
pub(super) struct List<'l, 'a> {
    pub elements: [&'l Part<'a>; 3],
    pub children: &'l [Vec<Part<'a>>; 3],
    /// For each side, the partners of the base's children.
    pub partners: &'l [Vec<Option<Partner>>; 2],
}

/// The place between two children of the base, in one version.
struct Gap<'l, 'a> {
    /// `None` in an empty-element tag.
    bytes: Option<Range<usize>>,
    /// What is new there, each with the white space before it.
    parts: Vec<(&'a str, &'l Part<'a>)>,
    last_space: &'a str,
}

/// A new entry.
pub(super) struct Added<'a> {
    /// With the white space and the comments that belong to it.
    text: String,
    pub node: Node<'a>,
    id: Option<&'a str>,
    pub key: u64,
}

/// A place where the sides have added nothing but entries.
struct Site<'l, 'a> {
    gaps: [Gap<'l, 'a>; 3],
    added: [Vec<Added<'a>>; 2],
}

impl Policy {
    pub fn new(direction: Direction) -> Self {
        Self {
            direction,
            ours_is_older: true,
            needs_both_sides: true,
        }
    }
}

fn is_among(names: &str, node: Node<'_>) -> bool {
    names.split(' ').any(|name| name == node.local_name())
}

/// Whether nothing but lists lie between `node` and a holder of `change` entries.
fn is_in_history(node: Node<'_>) -> bool {
    let holder = node.ancestors().find(|it| !is_among("list item", *it));
    holder.is_some_and(|it| is_among("revisionDesc listChange", it))
}

/// The kind of entry that `part` is, if it is one.
fn kind_of(part: &Part<'_>) -> Option<Resolved> {
    let (node, parent) = (part.node, part.node.parent()?);
    if !node.is_element() {
        return None;
    }
    if is_among("change item", node) && is_in_history(node) {
        return Some(Resolved::Changes);
    }
    let is_in_list =
        parent.local_name().starts_with("list") || parent.local_name().ends_with("List");
    let is_record = || {
        !is_among(PASSAGES, node)
            && !node
                .ancestors()
                .any(|it| is_among(TRANSCRIPTIONS, it) || is_among(PASSAGES, it))
    };
    let is_entry = part.id().is_some() && (is_in_list || is_among(ENTRIES, node) || is_record());
    is_entry.then_some(Resolved::ListEntries)
}

/// Equal for entries that differ only in white space, quotation marks or the order of attributes.
fn key_of(part: &Part<'_>) -> u64 {
    let attributes = part.node.attributes();
    let mut attributes =
        Vec::from_iter(attributes.map(|it| (it.namespace(), it.local_name(), it.value())));
    attributes.sort_unstable();
    digest((part.name(), attributes, normalize_space(part.content())))
}

/// Our text without the entries that their side lacks. It stands in for a base that cannot be read.
///
/// `None` if `base` has an entry that a side lacks: that side has removed it.
pub(super) fn common_part(sides: &[Version; 2], base: &str) -> Option<String> {
    let entries = |side| {
        let entries = Version::elements(side).filter(|part| kind_of(part).is_some());
        Vec::from_iter(entries.map(|part| (key_of(&part), part)))
    };
    let [ours, theirs] = sides.each_ref().map(entries);
    let [our_keys, their_keys] =
        [&ours, &theirs].map(|all| HashSet::<u64>::from_iter(all.iter().map(|(key, _)| *key)));
    let is_single = |key: &u64| our_keys.contains(key) != their_keys.contains(key);
    let mut all = ours.iter().chain(&theirs);
    if all.any(|(key, part)| is_single(key) && base.contains(part.text())) {
        return None;
    }
    let (mut splices, mut done) = (Vec::new(), 0);
    for (key, part) in &ours {
        if is_single(key) && part.bytes.start >= done {
            let start = part.file[..part.bytes.start]
                .trim_end_matches(is_space)
                .len();
            done = part.bytes.end;
            splices.push((start..done, String::new()));
        }
    }
    Some(sides[0].spliced(splices))
}

impl<'l, 'a> List<'l, 'a> {
    /// The place before the base's child `number`, or after the last.
    ///
    /// `None` if this version has lost a neighbour, or has text there.
    fn gap(&self, version: usize, number: usize) -> Option<Gap<'l, 'a>> {
        let (element, children) = (self.elements[version], &self.children[version]);
        let own = |number: usize| match version {
            0 => Some(number),
            side => Some(self.partners[side - 1][number]?.index),
        };
        let first = match number.checked_sub(1) {
            Some(before) => own(before)? + 1,
            None => 0,
        };
        let is_last = number == self.children[0].len();
        let end = if is_last {
            children.len()
        } else {
            own(number)?
        };
        let Some(inside) = element.inside() else {
            return Some(Gap {
                bytes: None,
                parts: Vec::new(),
                last_space: "",
            });
        };
        let start = children[..first]
            .last()
            .map_or(inside.start, |it| it.bytes.end);
        let bytes = start..children.get(end).map_or(inside.end, |it| it.bytes.start);
        let (mut parts, mut done) = (Vec::new(), start);
        for part in &children[first..end] {
            parts.push((&element.file[done..part.bytes.start], part));
            done = part.bytes.end;
        }
        let last_space = &element.file[done..bytes.end];
        let is_plain = is_blank(last_space) && parts.iter().all(|(space, _)| is_blank(space));
        is_plain.then_some(Gap {
            bytes: Some(bytes),
            parts,
            last_space,
        })
    }

    fn gaps(&self, number: usize) -> Option<[Gap<'l, 'a>; 3]> {
        let [base, ours, theirs] = [0, 1, 2].map(|version| self.gap(version, number));
        let gaps = [base?, ours?, theirs?];
        gaps.iter().any(|gap| !gap.parts.is_empty()).then_some(gaps)
    }

    /// Plans to make `text` the content of `gap`.
    fn fill(&self, version: usize, gap: &Gap<'_, '_>, text: &str, plan: &mut Plan) {
        let element = self.elements[version];
        plan.splices[version].push(match gap.bytes.clone() {
            Some(bytes) => (bytes, text.to_owned()),
            None => (
                element.attribute_bytes().end..element.bytes.end,
                format!(">{text}</{}>", element.name()),
            ),
        });
    }

    fn is_newest_first(&self, direction: Direction) -> bool {
        let sides = self.children[1..].iter();
        let shown = shown_direction(sides.map(|side| side.iter().map(|part| part.node)));
        match shown {
            Some(shown) if !direction.is_declared => shown,
            _ => direction.is_newest_first,
        }
    }

    /// Whether each side keeps the list in the order of the identifiers.
    fn is_sorted_by_id(&self) -> bool {
        let has_order = self.children[0].iter().filter_map(Part::id).count() > 1;
        let mut sides = self.children[1..].iter();
        has_order && sides.all(|side| side.iter().filter_map(Part::id).is_sorted())
    }
}

impl<'a> Gap<'_, 'a> {
    /// `None` unless all that is new here are entries and their comments.
    fn entries(&self) -> Option<Vec<Added<'a>>> {
        let (mut entries, mut pending) = (Vec::<Added<'_>>::new(), String::new());
        for (space, part) in &self.parts {
            let is_on_same_line = pending.is_empty() && !space.contains('\n');
            pending.extend([*space, part.text()]);
            if part.node.is_element() {
                kind_of(part)?;
                entries.push(Added {
                    text: std::mem::take(&mut pending),
                    node: part.node,
                    id: part.id(),
                    key: key_of(part),
                });
            } else if let Some(last) = entries.last_mut().filter(|_| is_on_same_line) {
                last.text += &std::mem::take(&mut pending);
            }
        }
        if !pending.is_empty() {
            entries.last_mut()?.text += &pending;
        }
        // A comment must not be lost with an entry that the other side has too.
        for entry in &mut entries {
            let own = entry.node.written().map_or("", |it| it.text());
            let comments = entry.text.replacen(own, "", 1);
            entry.key = digest((entry.key, normalize_space(&comments)));
        }
        Some(entries)
    }
}

/// Gives all three versions of `list` the entries that the sides have added.
pub(super) fn unify(list: &List<'_, '_>, policy: Policy, plan: &mut Plan) {
    let mut sites = Vec::new();
    for gaps in (0..=list.children[0].len()).filter_map(|number| list.gaps(number)) {
        if let Some(holder) = holder_of_both(&gaps) {
            // The base gets it empty, so that the next round sees two sides that have filled it.
            list.fill(0, &gaps[0], &(holder + gaps[0].last_space), plan);
            plan.is_unfinished = true;
        } else if let [Some(ours), Some(theirs)] = [gaps[1].entries(), gaps[2].entries()] {
            let added = [ours, theirs];
            sites.push(Site { gaps, added });
        }
    }
    let has_added = |side: usize| sites.iter().any(|site| !site.added[side].is_empty());
    let is_wanted = !policy.needs_both_sides || (has_added(0) && has_added(1));
    if !is_wanted || has_contested_id(&sites) {
        return;
    }
    drop_distant_copies(&mut sites);
    let (is_newest_first, is_sorted) = (
        list.is_newest_first(policy.direction),
        list.is_sorted_by_id(),
    );
    for Site { gaps, added } in sites {
        let mut parts = gaps.iter().flat_map(|gap| &gap.parts);
        let Some(kind) = parts.find_map(|(_, part)| kind_of(part)) else {
            continue;
        };
        let merged = if kind == Resolved::Changes {
            by_date(added, is_newest_first, policy.ours_is_older)
        } else {
            interleave(added, |ours, theirs| !is_sorted || ours.id < theirs.id)
        };
        let [base, ours, theirs] = gaps.each_ref().map(|gap| gap.last_space);
        let last_space = three_way(base, ours, theirs).unwrap_or(ours);
        let text = String::from_iter(merged.iter().map(|it| &*it.text).chain([last_space]));
        for (version, gap) in gaps.iter().enumerate() {
            list.fill(version, gap, &text, plan);
        }
        plan.resolved.insert(kind);
    }
}

/// An empty element for the holder of `change` entries that both sides have created here.
fn holder_of_both(gaps: &[Gap<'_, '_>; 3]) -> Option<String> {
    let is_holder = |part: &Part<'_>| {
        is_among("revisionDesc", part.node)
            || (is_among("listChange list", part.node) && is_in_history(part.node))
    };
    let (space, ours) = gaps[1].parts.iter().find(|(_, part)| is_holder(part))?;
    let mut theirs = gaps[2].parts.iter().map(|(_, part)| part);
    let theirs = theirs.find(|part| part.name() == ours.name())?;
    let is_same_list =
        ours.node.local_name() == "revisionDesc" || ours.start_tag() == theirs.start_tag();
    (is_same_list && ours.text() != theirs.text()).then(|| format!("{space}<{}/>", ours.name()))
}

/// Whether the sides have added different entries with one identifier.
fn has_contested_id(sites: &[Site<'_, '_>]) -> bool {
    let of_side = |side: usize| sites.iter().flat_map(move |site| &site.added[side]);
    let ours = HashMap::<&str, u64>::from_iter(of_side(0).filter_map(|it| Some((it.id?, it.key))));
    of_side(1).any(|it| {
        it.id
            .and_then(|id| ours.get(id))
            .is_some_and(|key| *key != it.key)
    })
}

/// Removes their copy of an entry that we have added at another place.
fn drop_distant_copies(sites: &mut [Site<'_, '_>]) {
    let surplus = |site: &Site<'_, '_>| {
        let mut counts: HashMap<u64, isize> = HashMap::new();
        for (entries, sign) in site.added.iter().zip([1, -1]) {
            entries
                .iter()
                .for_each(|it| *counts.entry(it.key).or_default() += sign);
        }
        counts
    };
    let mut only_ours: HashMap<u64, isize> = HashMap::new();
    for (key, count) in sites.iter().flat_map(surplus) {
        *only_ours.entry(key).or_default() += count.max(0);
    }
    for site in sites {
        let mut here = surplus(site);
        site.added[1].retain(|entry| {
            let (here, elsewhere) = (
                here.entry(entry.key).or_default(),
                only_ours.entry(entry.key).or_default(),
            );
            let is_copy = *here < 0 && *elsewhere > 0;
            if is_copy {
                (*here, *elsewhere) = (*here + 1, *elsewhere - 1);
            }
            !is_copy
        });
    }
}
