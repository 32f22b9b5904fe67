//! The plan of a merge: one entry is removed, and its names lead to another.

use std::mem::discriminant;

use corpus_edit::Editor;
use corpus_finding::{Place, Point, TextRange};
use corpus_xml::Node;

use super::plan::{Fate, Permanent, Plan};
use super::{Remark, Removed};
use crate::families::pointer::links::Address;
use crate::model::{comparable, quoted};
use crate::policies::editing::references::host::Host;
use crate::policies::editing::references::lookup::Subject;
use crate::policies::editing::references::path_of;
use crate::policies::editing::references::survey::Survey;

/// An element that has identifiers, or a whole document.
struct Entry {
    /// The place of the element.
    place: Place,
    /// The identifier that the user gave.
    value: Option<String>,
    is_document: bool,
}

/// One name of the entry that stays.
struct Successor {
    host: String,
    value: String,
    address: Address,
}

fn element_at<'a>(host: &'a Host<'_>, place: &Place) -> Option<Node<'a>> {
    let root = host.document.as_ref()?.root_element();
    let named = host.definitions().into_iter().map(|it| it.entry);
    root.into_iter()
        .chain(named)
        .find(|it| host.place(*it) == *place)
}

fn is_inside(node: Node<'_>, element: Node<'_>) -> bool {
    (element.id().index()..element.subtree_end()).contains(&node.id().index())
}

impl Entry {
    fn of(survey: &Survey<'_>, subject: &Subject) -> Result<Self, String> {
        let path = match subject {
            Subject::File(path) => path,
            Subject::Identifier(found) => &found.hosts[0],
        };
        let unreadable = || format!("{path} cannot be read as XML; fix it first");
        let host = Host::open(survey.checker, path).ok_or_else(unreadable)?;
        let root = host.document.as_ref().and_then(|it| it.root_element());
        let (element, value, is_document) = match subject {
            Subject::File(_) => (root, None, true),
            Subject::Identifier(found) => {
                let mut all = host.definitions().into_iter();
                let definition = all.find(|it| host.place(it.node) == found.place);
                (
                    definition.map(|it| it.entry),
                    Some(found.value.clone()),
                    found.is_of_root,
                )
            }
        };
        Ok(Self {
            place: host.place(element.ok_or_else(unreadable)?),
            value,
            is_document,
        })
    }

    /// Its names, with the one that the user gave first.
    fn names(&self, survey: &Survey<'_>) -> Vec<Successor> {
        let each = survey.each_holding(&self.place.path, |host| {
            let element = element_at(host, &self.place).map(Node::id);
            let own = host
                .definitions()
                .into_iter()
                .filter(|it| Some(it.entry.id()) == element);
            let names = own.flat_map(|definition| {
                definition
                    .addresses
                    .into_iter()
                    .map(move |address| Successor {
                        host: comparable(&host.path),
                        value: definition.value.clone(),
                        address,
                    })
            });
            Vec::from_iter(names)
        });
        let mut names = Vec::from_iter(each.into_iter().flatten());
        let own = comparable(&self.place.path);
        names.sort_by_key(|it| (Some(&it.value) != self.value.as_ref(), it.host != own));
        names
    }
}

/// The name that a pointer to `old` should use.
fn successor<'s>(old: &Address, names: &'s [Successor]) -> Option<&'s Successor> {
    let is_like = |new: &&Successor| match (old, &new.address) {
        (Address::Key { space, .. }, Address::Key { space: other, .. }) => space == other,
        (Address::Own { host, rule, .. }, Address::Own { rule: other, .. }) => {
            *host == new.host && rule == other
        }
        (old, new) => discriminant(old) == discriminant(new),
    };
    let is_beside =
        |new: &&Successor| matches!(old, Address::Anchor { host, .. } if *host == new.host);
    let alike = || names.iter().filter(is_like);
    alike().find(is_beside).or_else(|| alike().next())
}

impl Plan {
    pub fn merging(survey: &Survey<'_>, old: &Subject, new: &Subject) -> Result<Self, String> {
        let (old, new) = (Entry::of(survey, old)?, Entry::of(survey, new)?);
        if old.place == new.place {
            return Err(
                "the two names lead to the same entry, so there is nothing to merge".into(),
            );
        }
        if old.is_document != new.is_document {
            return Err("a document can only be merged with another document".to_owned());
        }
        let (names, mut plan) = (new.names(survey), Self::default());
        for seen in survey.each_holding(&old.place.path, |host| {
            Self::removing(host, &old, &new, &names)
        }) {
            let seen = seen?;
            plan.fates.extend(seen.fates);
            plan.values.extend(seen.values);
            plan.sole_entries.extend(seen.sole_entries);
            plan.obstacles.extend(seen.obstacles);
            plan.permanent.extend(seen.permanent);
            plan.edits.extend(seen.edits);
            plan.removed = plan.removed.or(seen.removed);
            plan.removed_range = plan.removed_range.or(seen.removed_range);
        }
        if old.is_document {
            plan.moved = Some((old.place.path, new.place.path));
        }
        plan.successors
            .extend(names.into_iter().map(|name| name.address));
        plan.keep_sole_entries(survey);
        Ok(plan)
    }

    /// What the removal of `old` means for `host`.
    fn removing(
        host: &Host<'_>,
        old: &Entry,
        new: &Entry,
        names: &[Successor],
    ) -> Result<Self, String> {
        let mut plan = Self::default();
        let Some(element) = element_at(host, &old.place) else {
            return Ok(plan);
        };
        if element_at(host, &new.place).is_some_and(|kept| is_inside(kept, element)) {
            return Err(
                "the entry that should stay lies inside the one that is removed; move it out first"
                    .into(),
            );
        }
        for definition in host
            .definitions()
            .iter()
            .filter(|it| is_inside(it.node, element))
        {
            let value = &definition.value;
            let is_own = definition.entry.id() == element.id();
            let stays = is_own && names.iter().any(|name| name.value == *value);
            if definition.is_permanent && !stays {
                plan.permanent.push(Permanent::new(host, definition));
            }
            for address in &definition.addresses {
                let fate = match successor(address, names).filter(|_| is_own) {
                    Some(name) => {
                        plan.values.insert(value.clone(), name.value.clone());
                        plan.sole_entries.extend(definition.is_of_entry().then(|| value.clone()));
                        Fate::Becomes {
                            address: name.address.clone(),
                            hosts: vec![comparable(&host.path)],
                            new_host: Some(name.host.clone()),
                        }
                    }
                    None if is_own => Fate::Lost(
                        "cannot lead to the entry that stays, because that has no identifier of this kind".into(),
                    ),
                    None => Fate::Lost(format!(
                        "leads to {} inside the entry that is removed; move that part, or change the pointer",
                        quoted(value)
                    )),
                };
                plan.fates.insert(address.clone(), fate);
            }
        }
        let written = element.written();
        let mut editor = Editor::default();
        let range = if old.is_document {
            Some(TextRange::new(Point::START, Point::new(u32::MAX, 1)))
        } else if let Err(error) = editor.remove(element) {
            plan.obstacles
                .push(Remark::new(old.place.clone(), error.to_string()));
            None
        } else {
            written.as_ref().map(|it| it.range())
        };
        for mut edit in editor.finish() {
            edit.path = path_of(host, &edit.path);
            plan.edits.push(edit);
        }
        plan.removed_range = range.map(|range| (old.place.path.clone(), range));
        plan.removed = written.map(|written| {
            let before = &written.source.text[..written.bytes.start];
            let indent = &before[before.trim_end_matches([' ', '\t']).len()..];
            let lines = written
                .text()
                .lines()
                .map(|it| it.strip_prefix(indent).unwrap_or(it));
            Removed {
                place: old.place.clone(),
                text: Vec::from_iter(lines).join("\n"),
                is_document: old.is_document,
            }
        });
        Ok(plan)
    }
}
