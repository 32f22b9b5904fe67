//! The attributes that the grammar gives to each element.

use corpus_odd::{Kind, Openness};
use corpus_relaxng::{SurveyedAttribute, SurveyedElement};
use corpus_xml::ns;

use super::{Reader, value};
use crate::handbook::model::prefixed;
use crate::handbook::patterns::holder;
use crate::handbook::{Attribute, AttributeId, Datatype, EntryId, Handbook, Words};

impl<'a> Reader<'_, 'a> {
    /// Leaves the element with just the attributes that the grammar gives it, in the ODD's order.
    pub(super) fn add_attributes(&mut self, id: EntryId, element: &SurveyedElement<'a>) {
        let survey = self.survey;
        let allowed = element
            .attributes
            .iter()
            .map(|&place| (place, &survey.attributes[place]));
        let allowed = Vec::from_iter(allowed);
        let mut is_specified = vec![false; allowed.len()];
        let mut kept = std::mem::take(&mut self.handbook.entries[id].attributes);
        kept.retain(|&own| {
            let own = &mut self.handbook.attributes[own];
            let is_same =
                |it: &SurveyedAttribute| it.local == own.local && it.namespace == own.namespace;
            let Some(position) = allowed.iter().position(|(_, it)| is_same(it)) else {
                return false;
            };
            is_specified[position] = true;
            let surveyed = allowed[position].1;
            own.datatype.is_list |= surveyed.is_list;
            // Its datatype may list the values. To allow an empty one, as for `xml:lang`, is no list.
            let has_list = surveyed
                .description
                .values
                .iter()
                .any(|it| !it.value.is_empty());
            if own.values.is_empty() && has_list {
                own.values = surveyed.description.values.iter().map(value).collect();
                own.openness = openness(surveyed);
            }
            true
        });
        for (&(place, attribute), _) in allowed.iter().zip(is_specified).filter(|(_, it)| !it) {
            kept.push(self.attribute(id, place, attribute));
        }
        let entry = &mut self.handbook.entries[id];
        for alternative in entry.choices.iter_mut().flatten() {
            alternative.retain(|attribute| kept.contains(attribute));
        }
        entry.attributes = kept;
    }

    fn attribute(
        &mut self,
        element: EntryId,
        place: usize,
        surveyed: &SurveyedAttribute<'a>,
    ) -> AttributeId {
        if let Some(&id) = self.shared.get(&place) {
            return id;
        }
        let (entries, attributes) = (&mut self.handbook.entries, &mut self.handbook.attributes);
        let (first, id) = (surveyed.patterns.first().copied(), attributes.len());
        let is_new_to = |owner: &EntryId| {
            let mut known = entries[*owner].attributes.iter().map(|&it| &attributes[it]);
            !known.any(|it| it.local == surveyed.local && it.namespace == surveyed.namespace)
        };
        let giver = first
            .filter(|_| surveyed.patterns.len() == 1)
            .and_then(holder);
        let giver = giver.and_then(|it| self.holders.get(&it).copied());
        let giver = giver
            .filter(|&it| entries[it].kind != Kind::Element)
            .filter(is_new_to);
        if let Some(giver) = giver {
            self.shared.insert(place, id);
            entries[giver].attributes.push(id);
        }
        let description = &surveyed.description;
        let default =
            first.and_then(|it| it.attribute_ns(ns::RELAX_NG_ANNOTATIONS, "defaultValue"));
        attributes.push(Attribute {
            namespace: surveyed.namespace,
            local: surveyed.local,
            name: prefixed(surveyed.namespace, surveyed.local, first),
            anchor: String::new(),
            is_described: false,
            owner: giver.unwrap_or(element),
            derived_from: None,
            status: if description.required { "req" } else { "opt" },
            words: Words::plain(description.documentation.clone()),
            datatype: Datatype {
                is_list: surveyed.is_list,
                ..Datatype::within(&surveyed.patterns)
            },
            default: default.map(str::to_owned),
            openness: openness(surveyed),
            values: description.values.iter().map(value).collect(),
        });
        id
    }
}

impl Handbook<'_> {
    /// Makes sure that each attribute of any entry is on the page of its owner.
    pub(super) fn mark_described(&mut self) {
        for id in 0..self.entries.len() {
            for &attribute in &self.entries[id].attributes {
                let attribute = &mut self.attributes[attribute];
                attribute.is_described |= attribute.owner == id;
            }
        }
        // An `attRef` can take an attribute that its class has since lost.
        for (id, entry) in self.entries.iter().enumerate() {
            for &attribute in &entry.attributes {
                let attribute = &mut self.attributes[attribute];
                if !attribute.is_described {
                    (attribute.owner, attribute.is_described) = (id, true);
                }
            }
        }
    }
}

fn openness(attribute: &SurveyedAttribute<'_>) -> Openness {
    if attribute.is_open {
        Openness::Semi
    } else {
        Openness::Closed
    }
}
