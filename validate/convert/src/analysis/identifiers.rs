//! Which attributes can keep the types ID, IDREF and IDREFS.
//!
//! An element may have only one ID. And a reference can be checked only if every identifier is
//! known as one.

use std::collections::{BTreeMap, BTreeSet};

use corpus_xml::ns;

use super::attributes::{Attributes, Use};
use super::elements::Elements;
use super::losses::{Loss, Losses};
use crate::markup::{Name, trimmed};
use crate::model::{Model, Pattern};

pub struct Identifiers<'a> {
    model: &'a Model<'a>,
    /// The attributes that are an element's second ID.
    second: BTreeSet<Name<'a>>,
    are_all_known: bool,
    /// Each attribute in a namespace, with the values of all its uses.
    pub qualified: BTreeMap<Name<'a>, Use<'a>>,
}

impl<'a> Identifiers<'a> {
    pub fn new(model: &'a Model<'a>, elements: &Elements<'a>, attributes: &Attributes<'a>) -> Self {
        let mut named = model.reachable.iter().map(|it| &model.elements[*it].names);
        let mut all = Identifiers {
            model,
            second: BTreeSet::new(),
            are_all_known: named.all(|names| names.wildcards.is_empty()),
            qualified: BTreeMap::new(),
        };
        let mut every_use = Vec::new();
        for element in &elements.all {
            let list = attributes.of(&element.content);
            let mut uses = attributes.uses(list.items.iter(), &mut Losses::new());
            uses.sort_by_key(|used| used.name != (ns::XML, "id"));
            let is_id = |used: &&Use| used.name == (ns::XML, "id") || all.has_type(used, "ID");
            let second: Vec<Name> = uses
                .iter()
                .filter(is_id)
                .skip(1)
                .map(|it| it.name)
                .collect();
            all.second.extend(second);
            every_use.append(&mut uses);
        }
        for used in every_use.iter().filter(|used| !used.name.0.is_empty()) {
            let known = all.qualified.entry(used.name).or_insert(used.clone());
            known.declarations.extend(&used.declarations);
            known.declarations.sort_unstable();
            known.declarations.dedup();
        }
        let mut each = every_use.iter().chain(all.qualified.values());
        all.are_all_known &= each.all(|used| all.loss(used) != Some(Loss::Identifier));
        all
    }

    /// The datatype of each declaration, if that is all there is to it.
    fn types(&self, used: &Use) -> impl Iterator<Item = Option<&'a str>> {
        used.declarations.iter().map(|index| {
            match self.model.followed(&self.model.attributes[*index].content) {
                Pattern::Data(node) => Some(trimmed(*node, "type")),
                Pattern::Value(node) if trimmed(*node, "type") == "ID" => Some(ONE_ID),
                _ => None,
            }
        })
    }

    fn has_type(&self, used: &Use, name: &str) -> bool {
        self.types(used).any(|found| found == Some(name))
    }

    /// Why `used` must allow any text in place of its type, if it must.
    pub fn loss(&self, used: &Use) -> Option<Loss> {
        let is_only = |name| self.types(used).all(|found| found == Some(name));
        let is_lost =
            |name, is_possible| self.has_type(used, name) && !(is_possible && is_only(name));
        if is_lost("ID", !self.second.contains(&used.name)) || self.has_type(used, ONE_ID) {
            Some(Loss::Identifier)
        } else if ["IDREF", "IDREFS"]
            .iter()
            .any(|it| is_lost(it, self.are_all_known))
        {
            Some(Loss::Reference)
        } else {
            None
        }
    }
}

/// Stands for the type of a `value` that is an ID.
const ONE_ID: &str = "one ID";
