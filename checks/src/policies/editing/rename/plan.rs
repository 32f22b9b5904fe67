//! What a rename or a merge does to names, before any pointer is looked at.

use std::collections::{BTreeMap, HashMap, HashSet};

use corpus_finding::{Edit, Place, TextRange};
use corpus_xml::{NodeId, names};

use super::ties::{Outcome, Ties, value_edit};
use super::{Remark, Removed};
use crate::families::pointer::links::Address;
use crate::model::{comparable, file_name, join_path, quoted};
use crate::policies::editing::draft::Draft;
use crate::policies::editing::references::Name;
use crate::policies::editing::references::host::{Definition, Host};
use crate::policies::editing::references::lookup::{Found, Subject};
use crate::policies::editing::references::path_of;
use crate::policies::editing::references::survey::Survey;

/// What becomes of an address.
pub(super) enum Fate {
    Becomes {
        address: Address,
        /// The documents that have the old address.
        hosts: Vec<String>,
        /// In a merge, the document that has the new one.
        new_host: Option<String>,
    },
    /// A merge removes its target. The text ends a sentence about a pointer.
    Lost(String),
}

#[derive(Default)]
pub(super) struct Plan {
    /// The old and the new path of a file. In a merge, the old file is removed.
    pub moved: Option<(String, String)>,
    pub fates: HashMap<Address, Fate>,
    /// The new value of each identifier that changes, by its old one.
    pub values: BTreeMap<String, String>,
    /// Those of the old values that name an entry, and nothing else in the corpus.
    pub sole_entries: Vec<String>,
    pub edits: Vec<Edit>,
    pub obstacles: Vec<Remark>,
    /// The `permanent` identifiers that change or go.
    pub permanent: Vec<Permanent>,
    /// The addresses of the entry that a merge keeps.
    pub successors: Vec<Address>,
    pub removed: Option<Removed>,
    /// The file and the range of the entry that a merge removes.
    pub removed_range: Option<(String, TextRange)>,
}

impl Address {
    fn with_value(&self, value: &str) -> Self {
        let mut address = self.clone();
        let (Self::Anchor { id: old, .. }
        | Self::Key { key: old, .. }
        | Self::Own { key: old, .. }
        | Self::Url(old)) = &mut address;
        value.clone_into(old);
        address
    }
}

pub(super) struct Permanent {
    document: String,
    place: Place,
    value: String,
}

impl Permanent {
    pub fn new(host: &Host<'_>, definition: &Definition<'_>) -> Self {
        Self {
            document: host.path.clone(),
            place: host.place(definition.node),
            value: definition.value.clone(),
        }
    }

    /// `None` if it is free to change, because it was never committed.
    pub fn obstacle(&self, draft: &Draft) -> Option<Remark> {
        let message = format!(
            "the identifier {} is permanent (`permanent = true` in corpus.toml), because others may cite it",
            quoted(&self.value)
        );
        let must_stay = draft.must_keep(&self.value, &self.document);
        must_stay.then(|| Remark::new(self.place.clone(), message))
    }
}

impl Plan {
    pub fn renaming(survey: &Survey<'_>, old: &Subject, new: &Name) -> Result<Self, String> {
        let mut plan = Self::default();
        match old {
            Subject::File(path) => plan.move_file(survey, path, new)?,
            Subject::Identifier(found) => plan.rename_identifier(survey, found, new)?,
        }
        if let Some((old, new)) = &plan.moved {
            require_free_path(survey, old, new)?;
        }
        Ok(plan)
    }

    fn move_file(&mut self, survey: &Survey<'_>, old: &str, new: &Name) -> Result<(), String> {
        if new.text.contains('#') {
            return Err(format!(
                "{old} is a file, so its new name must be a path without \"#\""
            ));
        }
        let names = survey.checker.snapshot().names_in(&new.path);
        let is_folder = new.text.ends_with(['/', '\\']) || names.is_ok_and(|it| !it.is_empty());
        let new = if is_folder {
            join_path(&new.path, file_name(old))
        } else {
            new.path.clone()
        };
        if new == old {
            return Err(format!("{old} already has this name"));
        }
        require_free_path(survey, old, &new)?;
        let host = Host::open(survey.checker, old);
        self.moved = Some((old.to_owned(), new.clone()));
        let outcome =
            (host.as_ref()).and_then(|it| Some(Ties::new(it, it.document.as_ref()?).of_path(&new)));
        host.zip(outcome)
            .map_or(Ok(()), |(host, outcome)| self.add(survey, host, outcome))
    }

    fn rename_identifier(
        &mut self,
        survey: &Survey<'_>,
        old: &Found,
        new: &Name,
    ) -> Result<(), String> {
        let (file, value) = survey.split(new);
        if file.is_some_and(|file| !old.hosts.iter().any(|host| host == file)) {
            return Err(format!(
                "an identifier cannot move to another file; if {} exists and is the same thing, use --merge",
                new.text
            ));
        }
        if value == old.value {
            return Err(format!("{} already has this name", quoted(&value)));
        }
        if value.is_empty() || value.contains(char::is_control) {
            return Err("the new identifier is empty or has a control character".to_owned());
        }
        let rules = survey.checker.rules();
        let has_rules = |path: &&String| {
            let collection = survey.checker.collection_of(path);
            collection.is_some_and(|it| !rules.identity[it.index].is_empty())
        };
        let path = old.hosts.iter().find(has_rules).unwrap_or(&old.hosts[0]);
        let changed = || format!("{path} has changed; try again");
        let host = Host::open(survey.checker, path).ok_or_else(changed)?;
        let is_old =
            |it: &Definition<'_>| it.value == old.value && host.place(it.node) == old.place;
        let definition = host.definitions().into_iter().find(is_old);
        let (definition, document) = definition.zip(host.document.as_ref()).ok_or_else(changed)?;
        if definition.is_computed {
            let message = format!(
                "a rule in corpus.toml computes the identifier {}; rename the value that it comes from",
                quoted(&old.value)
            );
            self.obstacles.push(Remark::new(old.place.clone(), message));
            return Ok(());
        }
        let outcome = Ties::new(&host, document).of_value(definition.node, &value)?;
        if outcome.path != *path {
            self.moved = Some((path.clone(), outcome.path.clone()));
        }
        self.add(survey, host, outcome)
    }

    /// Takes in the new values of `host`, under the addresses that any document has for them.
    fn add(&mut self, survey: &Survey<'_>, host: Host<'_>, outcome: Outcome) -> Result<(), String> {
        let mut changed: BTreeMap<String, HashMap<Place, String>> = BTreeMap::new();
        let nodes = host.document.iter().flat_map(|document| {
            let values = outcome.values.iter();
            values.map(|(number, new)| (document.node(NodeId::from_index(*number)), new))
        });
        for (node, new) in nodes {
            let (place, old) = (host.place(node), comparable(&node.string_value()));
            match value_edit(node, new) {
                Some(mut edit) => {
                    edit.path = path_of(&host, &edit.path);
                    self.edits.push(edit);
                }
                None => {
                    let message = format!(
                        "the identifier {} comes from an entity or is mixed with markup; write it out there",
                        quoted(&old)
                    );
                    self.obstacles.push(Remark::new(place.clone(), message));
                }
            }
            self.values.insert(old, new.clone());
            changed
                .entry(place.path.clone())
                .or_default()
                .insert(place, new.clone());
        }
        // An authority file can be large, and it is about to be parsed again.
        drop(host);
        for (file, values) in changed {
            for seen in survey.each_holding(&file, |host| Self::seen_from(survey, host, &values)) {
                let seen = seen?;
                self.permanent.extend(seen.permanent);
                self.sole_entries.extend(seen.sole_entries);
                for (address, fate) in seen.fates {
                    match (self.fates.get_mut(&address), fate) {
                        (Some(Fate::Becomes { hosts, .. }), Fate::Becomes { hosts: more, .. }) => {
                            hosts.extend(more);
                        }
                        (_, fate) => drop(self.fates.insert(address, fate)),
                    }
                }
            }
        }
        self.keep_sole_entries(survey);
        Ok(())
    }

    pub fn keep_sole_entries(&mut self, survey: &Survey<'_>) {
        self.sole_entries.sort();
        self.sole_entries.dedup();
        self.sole_entries
            .retain(|value| survey.definitions_of(value).len() == 1);
    }

    /// The fates of the identifiers of `host` that get new `values`.
    fn seen_from(
        survey: &Survey<'_>,
        host: &Host<'_>,
        values: &HashMap<Place, String>,
    ) -> Result<Self, String> {
        let (mut plan, definitions) = (Self::default(), host.definitions());
        let new_values = definitions
            .iter()
            .map(|it| values.get(&host.place(it.node)));
        let new_values = Vec::from_iter(new_values);
        let wanted = HashSet::<_>::from_iter(values.values());
        let staying = definitions
            .iter()
            .zip(&new_values)
            .filter(|(it, new)| new.is_none() && wanted.contains(&it.value));
        let taken =
            staying.flat_map(|(it, _)| it.addresses.iter().map(move |address| (address, it)));
        let taken = HashMap::<_, _>::from_iter(taken);
        for (definition, new) in definitions.iter().zip(new_values.iter().copied()) {
            let Some(new) = new.filter(|_| !definition.is_computed) else {
                continue;
            };
            if definition.is_permanent {
                plan.permanent.push(Permanent::new(host, definition));
            }
            if definition.is_anchor() && !names::is_ncname(new) {
                return Err(format!(
                    "{} cannot be an xml:id; begin with a letter or \"_\", and use only letters, digits, \"-\", \"_\" and \".\"",
                    quoted(new)
                ));
            }
            plan.sole_entries
                .extend(definition.is_of_entry().then(|| definition.value.clone()));
            for old in &definition.addresses {
                let address = old.with_value(new);
                if taken.contains_key(&address) || survey.targets.addresses.contains_key(&address) {
                    let here = taken.get(&address).map(|other| host.place(other.node));
                    let place = here.map(|it| format!(" in {}:{}", it.path, it.line));
                    return Err(format!(
                        "{} already exists{}; if the two are the same thing, use --merge",
                        quoted(new),
                        place.unwrap_or_default()
                    ));
                }
                let fate = Fate::Becomes {
                    address,
                    hosts: vec![comparable(&host.path)],
                    new_host: None,
                };
                plan.fates.insert(old.clone(), fate);
            }
        }
        Ok(plan)
    }
}

fn require_free_path(survey: &Survey<'_>, old: &str, new: &str) -> Result<(), String> {
    let snapshot = survey.checker.snapshot();
    let is_odd = |name: &str| ["", ".", "..", ".git"].contains(&&*name.to_ascii_lowercase());
    if let Some(path) = [old, new]
        .into_iter()
        .find(|path| path.split('/').any(is_odd))
    {
        return Err(format!("{path} is not a path inside the corpus"));
    }
    if new.contains(char::is_control) {
        return Err("the new path has a control character".to_owned());
    }
    for folder in new.match_indices('/').map(|(end, _)| &new[..end]) {
        if snapshot.kind(folder).map_err(|error| error.0)?.is_some() {
            return Err(format!(
                "{folder} is a file, a symbolic link or another repository, so {new} cannot be written"
            ));
        }
    }
    if snapshot.kind(new).map_err(|error| error.0)?.is_some() {
        return Err(format!(
            "{new} already exists; if the two are the same document, use --merge"
        ));
    }
    Ok(())
}
