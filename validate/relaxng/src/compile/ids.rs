//! DTD compatibility: the names of an element and attribute alone must give its ID type.

use corpus_xml::ns;
use corpus_xsd::IdKind;
use rustc_hash::FxHashMap;

use super::name_sets::NameSets;
use super::{MOST_STEPS, fault_at};
use crate::Fault;
use crate::grammar::{Declaration, Grammar};
use crate::names::NameId;

pub(super) fn kind(grammar: &Grammar, attribute: &Declaration) -> Option<IdKind> {
    grammar
        .datatype_of(grammar.patterns.get(attribute.content))?
        .id_kind()
}

/// The ID type for each pair of element and attribute name.
pub(super) fn kinds(
    grammar: &Grammar,
    elements: &[u32],
    attributes: &mut NameSets,
) -> Result<FxHashMap<(NameId, NameId), IdKind>, Fault> {
    let kinds: Vec<_> = grammar
        .declarations
        .iter()
        .map(|declaration| kind(grammar, declaration))
        .collect();
    // For each attribute name, the elements on which it has an ID type, and its declaration there.
    let mut typed = FxHashMap::<NameId, FxHashMap<NameId, u32>>::default();
    for element in elements.iter().map(|&index| grammar.declaration(index)) {
        let declared = attributes.of(element.content);
        attributes.work += declared.len() * element.class.names.len().max(1);
        for &(name, index) in declared
            .iter()
            .filter(|entry| kinds[entry.1 as usize].is_some())
        {
            let attribute = grammar.declaration(index);
            let (Some(name), [_], false) = (
                name,
                &attribute.class.names[..],
                element.class.is_infinite(),
            ) else {
                let message = "an attribute of type ID, IDREF or IDREFS must have a single name, and the name of its element must not be a wildcard";
                return Err(fault_at(grammar.node(attribute.origin), message));
            };
            if attributes.work <= MOST_STEPS {
                typed
                    .entry(name)
                    .or_default()
                    .extend(element.class.names.iter().map(|&owner| (owner, index)));
            }
        }
    }
    for element in elements.iter().map(|&index| grammar.declaration(index)) {
        for &(name, index) in attributes.of(element.content).iter() {
            let attribute = grammar.declaration(index);
            let rivals: smallvec::SmallVec<[_; 2]> = match name {
                Some(name) => typed.get_key_value(&name).into_iter().collect(),
                None => typed
                    .iter()
                    .filter(|(name, _)| attribute.class.contains(**name, &grammar.names))
                    .collect(),
            };
            attributes.work += if name.is_none() { typed.len() } else { 0 };
            for (&name, owners) in rivals {
                let differs = |rival: u32| kinds[rival as usize] != kinds[index as usize];
                let conflict = if element.class.is_infinite() {
                    attributes.work += owners.len();
                    let covered = owners
                        .iter()
                        .filter(|(owner, _)| element.class.contains(**owner, &grammar.names));
                    covered.filter(|(_, rival)| differs(**rival)).min()
                } else {
                    let mut covered = element
                        .class
                        .names
                        .iter()
                        .filter_map(|owner| owners.get_key_value(owner));
                    covered.find(|(_, rival)| differs(**rival))
                };
                if let Some((&owner, &rival)) = conflict {
                    return Err(conflict_fault(
                        grammar,
                        (owner, name),
                        attribute,
                        grammar.declaration(rival),
                    ));
                }
            }
        }
    }
    let pairs = typed.iter().flat_map(|(&name, owners)| {
        owners
            .iter()
            .map(move |(&owner, &index)| ((owner, name), index))
    });
    let by_names: FxHashMap<_, _> = pairs
        .filter_map(|(names, index)| Some((names, kinds[index as usize]?)))
        .collect();
    let xml_id = grammar.names.find(ns::XML, "id");
    let only_xml_id = by_names
        .iter()
        .all(|(&(_, name), &kind)| Some(name) == xml_id && kind == IdKind::Id);
    Ok(if only_xml_id {
        FxHashMap::default()
    } else {
        by_names
    })
}

fn conflict_fault(
    grammar: &Grammar,
    names: (NameId, NameId),
    attribute: &Declaration,
    rival: &Declaration,
) -> Fault {
    let (element, name) = (grammar.names.plain(names.0), grammar.names.plain(names.1));
    let fault = fault_at(
        grammar.node(attribute.origin),
        format!("the attribute {name} of <{element}> has conflicting ID types"),
    );
    let hint = "Give it the same type everywhere. If this is a wildcard for any element, exclude the schema's own elements from it.";
    Box::new(fault.with_hint(hint).with_related(
        grammar.node(rival.origin).location(),
        grammar.node(rival.origin).subject_range(),
        "declared with another type here",
    ))
}
