//! The entries that one file has, and those that it cites. Names are kept as hashes.

use std::collections::HashSet;

use corpus_finding::{Place, digest};
use corpus_xml::{Node, ns};

use super::host::Host;
use super::survey::Survey;
use super::{Reference, opening_words};
use crate::families::pointer::links::{Job, Link};
use crate::families::pointer::reach::Reach;
use crate::families::pointer::site::Site;
use crate::model::comparable;

pub(super) struct Usage {
    /// The addresses, loose names and whole files that it asks for.
    pub citations: HashSet<u64>,
    /// The other files in which it looks for an identifier.
    pub cited_files: HashSet<String>,
    /// With the place of each element. An entry comes once for each of its identifiers.
    pub entries: Vec<(Place, Entry)>,
    /// Its path, if a pointer rule failed.
    pub unsearched: Option<String>,
}

pub(super) struct Entry {
    pub reference: Reference,
    pub host: String,
    pub names: Vec<u64>,
    pub is_key: bool,
}

impl Usage {
    pub fn of(host: &Host<'_>, survey: &Survey<'_>) -> Self {
        let (own, is_part) = (comparable(&host.path), survey.is_part(&host.path));
        let links = host.links(&survey.targets);
        let all = || links.pointers.iter().chain(&links.files);
        let cited_files = all().filter_map(|link| match &link.reach {
            Reach::File { path, id } if *path != own && !id.is_empty() => Some(path.clone()),
            _ => None,
        });
        Self {
            citations: all()
                .filter_map(|link| citation(link, &own, is_part))
                .collect(),
            cited_files: cited_files.collect(),
            entries: entries(host),
            unsearched: links.failed_rule.is_some().then(|| host.path.clone()),
        }
    }
}

/// What `link` asks for, unless that is the entry in which it stands.
fn citation(link: &Link<'_>, host: &str, is_part: bool) -> Option<u64> {
    let (name, hash) = match (&link.reach, link.address(host)) {
        (Reach::Name(name), _) if !is_part => (name, digest(name)),
        (Reach::File { path, .. }, Some(address)) if path != host => return Some(digest(address)),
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
}

fn entries(host: &Host<'_>) -> Vec<(Place, Entry)> {
    let (definitions, own) = (host.definitions(), comparable(&host.path));
    // A rule without `target` also selects the identifier of the list itself.
    let is_list = definitions.iter().any(|it| it.is_key() && !it.is_of_root());
    let wanted = definitions
        .iter()
        .filter(|it| it.is_of_entry() && !(is_list && it.is_of_root()));
    let each = wanted.map(|definition| {
        let site = Site::Value(definition.node, 0..definition.node.string_value().len());
        let mut reference = Reference::new(host, &site, &definition.value);
        reference.element = definition.entry.local_name().to_owned();
        let first = definition.entry.child_elements().next();
        reference.text = opening_words(first.unwrap_or(definition.entry));
        let mut names = Vec::from_iter(definition.addresses.iter().map(digest));
        names.push(digest(&definition.value));
        names.extend(definition.is_of_root().then(|| digest(&own)));
        let entry = Entry {
            reference,
            host: own.clone(),
            names,
            is_key: definition.is_key(),
        };
        (host.place(definition.entry), entry)
    });
    each.collect()
}
