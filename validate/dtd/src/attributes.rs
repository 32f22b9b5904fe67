//! Identifiers, and the values that a DTD judges otherwise than the grammar's datatypes do.

use corpus_finding::Code;
use corpus_relaxng::typed::quoted;
use corpus_xml::dtd::{Attribute, AttributeList, AttributeType, Doctype, Presence};
use corpus_xml::{Node, token_ranges};

use crate::validation::Pass;
use crate::{name_of, shown};

/// Only the space separates words. A tab that is written as `&#9;` is part of one.
fn words(value: &str) -> impl Iterator<Item = &str> + Clone {
    value.split(' ').filter(|word| !word.is_empty())
}

fn has_right_form(value: &str, kind: &AttributeType) -> bool {
    let count = words(value).count();
    *kind == AttributeType::Text
        || ((count == 1 || (count > 1 && kind.is_list()))
            && words(value).all(|word| kind.allows_word(word)))
}

/// Whether a value that the grammar refuses is no mistake of the document.
pub(crate) fn is_excused(attribute: Node<'_>, doctype: &Doctype) -> bool {
    let list = attribute
        .parent()
        .and_then(|element| doctype.declarations.attributes(name_of(element)));
    let Some(Attribute { kind, presence, .. }) = list.and_then(|list| list.get(name_of(attribute)))
    else {
        return false;
    };
    let value = attribute.value();
    if !has_right_form(value, kind) {
        // A wrong default is reported once, in the DTD.
        return attribute.written().is_none() && presence.value() == Some(value);
    }
    let is_fixed_value = match presence {
        Presence::Fixed(fixed) if *kind == AttributeType::Text => fixed == value,
        Presence::Fixed(fixed) => words(fixed).eq(words(value)),
        _ => true,
    };
    let is_unparsed = |name: &str| {
        attribute.document().has_unparsed_entity(name)
            || doctype.declarations.has_unparsed_entity(name)
    };
    let names_entities = matches!(kind, AttributeType::Entity | AttributeType::Entities);
    is_fixed_value && (!names_entities || words(value).all(is_unparsed))
}

pub(crate) fn check<'d>(pass: &mut Pass<'_, 'd>, element: Node<'d>, list: Option<&AttributeList>) {
    for attribute in element.attributes() {
        let value = attribute.value();
        let Some(Attribute { kind, .. }) = list.and_then(|list| list.get(name_of(attribute)))
        else {
            // It is reported, and may be an identifier under a wrong name.
            pass.identifiers.excuse(value.trim_matches(' '));
            continue;
        };
        if *kind == AttributeType::Text {
            continue;
        }
        if value.contains(['\t', '\n', '\r']) {
            if !pass.is_refused(attribute) {
                report_white_space(pass, attribute, element);
            }
            continue;
        }
        match kind {
            AttributeType::Id if has_right_form(value, kind) => {
                pass.identifiers.define(attribute, value.trim_matches(' '));
            }
            // `#a` for `a` is one mistake, however many references there are.
            AttributeType::Id => pass.identifiers.excuse(value.trim_matches([' ', '#'])),
            AttributeType::Reference | AttributeType::References if has_right_form(value, kind) => {
                pass.identifiers
                    .refer(attribute, value, token_ranges(value).collect());
            }
            _ => {}
        }
    }
}

fn report_white_space(pass: &mut Pass<'_, '_>, attribute: Node<'_>, element: Node<'_>) {
    let message = format!(
        "@{}={} on <{}> has a reference to a tab or a line end; write a space, or remove it",
        shown(name_of(attribute)),
        quoted(attribute.value()),
        shown(name_of(element))
    );
    let finding = attribute.finding(Code::DtdInvalidValue, message);
    pass.report(finding.with_range(attribute.value_range()));
}
