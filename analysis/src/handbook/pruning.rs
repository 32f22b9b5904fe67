//! Leaves out the classes, macros and datatypes that a module brings along and no element needs.

use corpus_odd::Kind;

use super::{EntryId, Handbook};

impl Handbook<'_> {
    pub(super) fn hide_unneeded(&mut self) {
        let mut needs = vec![Vec::new(); self.entries.len()];
        for (id, entry) in self.entries.iter().enumerate() {
            needs[id].extend(&entry.classes);
            let attributes = entry.attributes.iter().map(|&it| &self.attributes[it]);
            needs[id].extend(attributes.map(|attribute| attribute.owner));
            if !entry.kind.is_class() {
                entry
                    .users
                    .iter()
                    .for_each(|&(user, _)| needs[user].push(id));
            }
        }
        let entries = self.entries.iter().enumerate();
        let needed = entries.filter(|(_, it)| {
            it.is_shown || it.kind == Kind::Element || !it.declaration.is_empty()
        });
        let mut pending = Vec::from_iter(needed.map(|(id, _)| id));
        let mut is_shown = vec![false; self.entries.len()];
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_shown[id], true) {
                pending.extend(&needs[id]);
            }
        }

        let has_page = |id: &EntryId| is_shown[*id];
        self.idents.retain(|_, id| has_page(id));
        for (id, entry) in self.entries.iter_mut().enumerate() {
            entry.is_shown = has_page(&id);
            entry.members.retain(has_page);
            entry.users.retain(|(user, _)| has_page(user));
        }
        for attribute in &mut self.attributes {
            attribute.is_described &= has_page(&attribute.owner);
            attribute.derived_from = attribute.derived_from.filter(has_page);
        }
    }
}
