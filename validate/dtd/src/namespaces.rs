//! `xmlns` attributes. They are not in the tree, so the grammar does not see them.

use corpus_finding::{Code, Finding, Fix};
use corpus_relaxng::typed::{listed, quoted};
use corpus_xml::dtd::{Attribute, AttributeList, Presence};
use corpus_xml::{NamespaceAttribute, Node, escaped};

use crate::validation::{Declared, Pass};
use crate::{is_namespace_declaration, name_of, shown};

/// How many allowed namespaces a message lists.
const FEW: usize = 8;

fn required(list: &AttributeList) -> impl Iterator<Item = &Attribute> {
    let all = list.all().iter();
    all.filter(|it| it.presence == Presence::Required && is_namespace_declaration(&it.name))
}

pub(crate) fn has_required(list: &AttributeList) -> bool {
    required(list).next().is_some()
}

pub(crate) fn check(pass: &mut Pass<'_, '_>, element: Node<'_>, declared: Declared<'_>) {
    let given = element.namespace_attributes();
    for attribute in &given {
        let finding = match declared
            .attributes
            .and_then(|list| list.get(&attribute.name))
        {
            Some(declared) => wrong_value(element, attribute, declared),
            None => Some(undeclared(element, attribute)),
        };
        if let Some(finding) = finding {
            pass.report(finding);
        }
    }
    let list = declared.attributes.filter(|_| declared.requires_namespace);
    for wanted in list.into_iter().flat_map(required) {
        if given.iter().all(|it| it.name != wanted.name) {
            let (name, wanted) = (shown(name_of(element)), shown(&wanted.name));
            let message = format!("<{name}> lacks a required attribute; add @{wanted}");
            pass.report(element.finding(Code::DtdMissingAttribute, message));
        }
    }
}

fn undeclared(element: Node<'_>, attribute: &NamespaceAttribute<'_>) -> Finding {
    let (name, owner) = (shown(&attribute.name), shown(name_of(element)));
    let message =
        format!("@{name} is not allowed on <{owner}>; remove it, or declare it in the DTD");
    let finding = element.finding(Code::DtdAttributeNotAllowed, message).with_hint(format!(
        "A DTD treats it like any other attribute. To allow it, add <!ATTLIST {owner} {name} CDATA #IMPLIED>."
    ));
    match &attribute.written {
        Some(written) => finding.with_range(written.part(0..attribute.name.len()).range()),
        None => finding,
    }
}

fn wrong_value(
    element: Node<'_>,
    attribute: &NamespaceAttribute<'_>,
    declared: &Attribute,
) -> Option<Finding> {
    let allowed = match &declared.presence {
        Presence::Fixed(value) => std::slice::from_ref(value),
        _ => declared.kind.values().unwrap_or_default(),
    };
    let expected = if allowed.is_empty() {
        let mut words = attribute.value.split(' ');
        (!words.all(|word| declared.kind.allows_word(word))).then(|| "a name".to_owned())?
    } else if allowed.iter().any(|value| value == attribute.value) {
        return None;
    } else {
        listed(
            allowed.iter().map(|value| quoted(value)).collect(),
            "or",
            FEW,
        )
    };
    let message = format!(
        "@{}={} on <{}> is not allowed; expected {expected}",
        shown(&attribute.name),
        quoted(attribute.value),
        shown(name_of(element))
    );
    let finding = element.finding(Code::DtdInvalidValue, message);
    let Some(written) = &attribute.written else {
        return Some(finding);
    };
    let mut fix = None;
    if let [value] = allowed {
        let text = format!("{}=\"{}\"", attribute.name, escaped(value, Some('"')));
        fix = Some(Fix::new(
            format!("Change to {}", quoted(value)),
            vec![written.replace(text)],
        ));
    }
    Some(finding.with_range(written.range()).with_fixes(fix))
}
