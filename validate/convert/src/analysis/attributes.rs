//! The attributes that a pattern allows, as a plain list.

use corpus_xml::ns;
use rustc_hash::{FxHashMap, FxHashSet};

use super::losses::{Loss, Losses};
use crate::markup::Name;
use crate::model::{Model, Pattern, documentation};

#[derive(Clone, PartialEq)]
pub struct Use<'a> {
    pub name: Name<'a>,
    pub is_required: bool,
    /// The attributes of the model whose values it allows.
    pub declarations: Vec<usize>,
}

impl<'a> Use<'a> {
    pub fn documentation(&self, model: &Model) -> Option<String> {
        let mut each = self.declarations.iter();
        each.find_map(|index| documentation(model.attributes[*index].node))
    }

    pub fn default_value(&self, model: &Model<'a>) -> Option<&'a str> {
        let mut each = self
            .declarations
            .iter()
            .map(|it| model.attributes[*it].node);
        each.find_map(|node| node.attribute_ns(ns::RELAX_NG_ANNOTATIONS, "defaultValue"))
    }
}

#[derive(Clone, PartialEq)]
pub enum Item<'a> {
    Use(Use<'a>),
    /// The items of this definition.
    Group(usize),
}

#[derive(Clone, Default)]
pub struct AttributeList<'a> {
    pub items: Vec<Item<'a>>,
    /// The attributes of the model that have wildcards, with those in its groups.
    pub wildcards: Vec<usize>,
    pub losses: Losses,
}

impl AttributeList<'_> {
    /// Adds all but the items of `other`.
    fn join(&mut self, other: &Self) {
        self.wildcards.extend(&other.wildcards);
        self.wildcards.sort_unstable();
        self.wildcards.dedup();
        self.losses.extend(&other.losses);
    }
}

pub struct Attributes<'a> {
    model: &'a Model<'a>,
    /// One for each definition.
    pub groups: Vec<AttributeList<'a>>,
}

impl<'a> Attributes<'a> {
    pub fn new(model: &'a Model<'a>) -> Self {
        let mut attributes = Attributes {
            model,
            groups: Vec::new(),
        };
        for definition in &model.definitions {
            attributes.groups.push(attributes.of(&definition.pattern));
        }
        attributes
    }

    pub fn of(&self, pattern: &Pattern<'a>) -> AttributeList<'a> {
        let mut list = AttributeList::default();
        match *pattern {
            Pattern::Attribute(index) => return self.attribute(index),
            Pattern::Choice(ref parts) => return self.choice(parts),
            Pattern::Reference(index) => {
                let group = &self.groups[index];
                list.wildcards.clone_from(&group.wildcards);
                if !group.items.is_empty() {
                    list.items.push(Item::Group(index));
                }
            }
            _ => {
                for mut part in pattern.parts().iter().map(|part| self.of(part)) {
                    list.join(&part);
                    list.items.append(&mut part.items);
                }
            }
        }
        list
    }

    fn attribute(&self, index: usize) -> AttributeList<'a> {
        let class = &self.model.attributes[index].names;
        let is_required = class.names.len() == 1 && class.wildcards.is_empty();
        let each = class.names.iter().map(|&name| Use {
            name,
            is_required,
            declarations: vec![index],
        });
        AttributeList {
            items: each.map(Item::Use).collect(),
            wildcards: class.wildcards.iter().take(1).map(|_| index).collect(),
            losses: Losses::from_iter((class.names.len() > 1).then_some(Loss::AttributeChoice)),
        }
    }

    fn choice(&self, parts: &[Pattern<'a>]) -> AttributeList<'a> {
        let mut all = AttributeList::default();
        let branches: Vec<AttributeList> = parts.iter().map(|part| self.of(part)).collect();
        branches.iter().for_each(|branch| all.join(branch));
        let is_in_all = |item: &&Item| branches.iter().all(|it| it.items.contains(item));
        let shared: Vec<Item> = branches[0]
            .items
            .iter()
            .filter(is_in_all)
            .cloned()
            .collect();
        let each = branches.iter().map(|branch| {
            let own = branch.items.iter().filter(|item| !shared.contains(item));
            self.uses(own, &mut all.losses)
        });
        let own: Vec<Vec<Use>> = each.collect();

        let mut merged: Vec<Use> = Vec::new();
        // For each name: its place in `merged`, and the branches that require it.
        let mut names = FxHashMap::<Name, (usize, FxHashSet<usize>)>::default();
        for (branch, uses) in own.iter().enumerate() {
            for next in uses {
                let (place, requiring) = names
                    .entry(next.name)
                    .or_insert((merged.len(), FxHashSet::default()));
                requiring.extend(next.is_required.then_some(branch));
                match merged.get_mut(*place) {
                    Some(known) => known.declarations.extend(&next.declarations),
                    None => merged.push(next.clone()),
                }
            }
        }
        for used in &mut merged {
            let name = used.name;
            used.is_required = names[&name].1.len() == own.len();
            let covers = |it: &&usize| self.model.attributes[**it].names.covers(name);
            used.declarations
                .extend(all.wildcards.iter().filter(covers));
            used.declarations.sort_unstable();
            used.declarations.dedup();
        }
        let has_content = parts.iter().any(|part| self.model.holds(part).content());
        let is_independent = own.iter().filter(|uses| !uses.is_empty()).count() == 1
            && own.iter().flatten().all(|used| !used.is_required);
        if !merged.is_empty() && (has_content || merged.len() > 1 && !is_independent) {
            all.losses.insert(Loss::AttributeChoice);
        }
        all.items = shared;
        all.items.extend(merged.into_iter().map(Item::Use));
        all
    }

    /// The attributes in `items` and in their groups.
    pub fn uses<'i>(
        &'i self,
        items: impl DoubleEndedIterator<Item = &'i Item<'a>>,
        losses: &mut Losses,
    ) -> Vec<Use<'a>> {
        let mut pending: Vec<&Item> = items.rev().collect();
        let (mut uses, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(item) = pending.pop() {
            match item {
                Item::Use(used) => uses.push(used.clone()),
                Item::Group(index) if seen.insert(*index) => {
                    losses.extend(&self.groups[*index].losses);
                    pending.extend(self.groups[*index].items.iter().rev());
                }
                Item::Group(_) => {}
            }
        }
        uses
    }
}
