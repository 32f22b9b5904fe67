//! The form of schema documents: which parts count, which are refused, and which are misspelled.

use std::sync::{Arc, LazyLock};

use corpus_finding::{Code, Finding};
use corpus_relaxng::{Grammar, Validator};
use corpus_xml::{Document, Limits, MemoryResolver, Node, NodeId, ns};

use crate::{Fault, MOST_FAULTS, invalid, model, unsupported};

const VERSIONING: &str = "http://www.w3.org/2007/XMLSchema-versioning";
/// For conditional inclusion.
const VERSION: f64 = 1.1;
const FACETS: &str = "enumeration pattern whiteSpace length minLength maxLength totalDigits \
    fractionDigits minInclusive maxInclusive minExclusive maxExclusive assertion";

static FORM: LazyLock<Result<Arc<Grammar>, Vec<Finding>>> = LazyLock::new(|| {
    let uri = "file:///syntax.rnc";
    let resolver = MemoryResolver::default().with(uri, include_str!("syntax.rnc"));
    Grammar::read(uri, &resolver, &Limits::default()).map(Arc::new)
});

/// The children of an element of a schema, without annotations and what `vc:` attributes leave out.
pub(crate) fn parts(parent: Node<'_>) -> impl Iterator<Item = Node<'_>> + Clone {
    parent
        .child_elements()
        .filter(|child| child.local_name() != "annotation" && is_included(*child))
}

/// The parts with this local name.
pub(crate) fn parts_named<'d>(parent: Node<'d>, local: &str) -> impl Iterator<Item = Node<'d>> {
    parts(parent).filter(move |part| part.local_name() == local)
}

/// Conditional inclusion.
pub(crate) fn is_included(element: Node) -> bool {
    let conditions = element.attributes();
    let mut conditions = conditions.filter(|it| it.namespace() == VERSIONING);
    conditions.all(|condition| {
        let version = condition.value().trim().parse::<f64>();
        let all_are = |is_known: fn(&str) -> bool| {
            condition.value().split_ascii_whitespace().all(|name| {
                let (namespace, local) = expanded(element, name);
                namespace == ns::XSD && is_known(local)
            })
        };
        let is_facet = |name: &str| FACETS.split(' ').any(|facet| facet == name);
        match condition.local_name() {
            "minVersion" => !version.is_ok_and(|least| VERSION < least),
            "maxVersion" => !version.is_ok_and(|above| VERSION >= above),
            "typeAvailable" => all_are(model::is_built_in),
            "typeUnavailable" => !all_are(model::is_built_in),
            "facetAvailable" => all_are(is_facet),
            "facetUnavailable" => !all_are(is_facet),
            _ => true,
        }
    })
}

/// The namespace and local name of a qualified name that is written at `place`.
pub(crate) fn expanded<'d>(place: Node<'d>, name: &'d str) -> (&'d str, &'d str) {
    let name = name.trim_ascii();
    let (prefix, local) = name.split_once(':').unwrap_or(("", name));
    (place.lookup_namespace(prefix).unwrap_or(""), local)
}

/// The value of an attribute, without white space around it.
pub(crate) fn token<'d>(element: Node<'d>, attribute: &str) -> Option<&'d str> {
    element.attribute(attribute).map(str::trim_ascii)
}

/// The value of a boolean attribute.
pub(crate) fn flag(element: Node, attribute: &str) -> Option<bool> {
    token(element, attribute).map(|value| matches!(value, "true" | "1"))
}

/// The `xs:documentation` of an element of a schema.
pub(crate) fn documentation(element: Node) -> Option<String> {
    let annotation = element.child_elements().next()?;
    let texts = annotation.child_elements();
    let texts = texts.filter(|it| it.has_name(ns::XSD, "documentation"));
    texts
        .map(|it| corpus_xml::normalize_space(&it.string_value()).into_owned())
        .find(|text| !text.is_empty())
}

/// After this, what reads the documents may rely on their form.
pub(crate) fn check(documents: &[Arc<Document>], limits: &Limits) -> Result<(), Vec<Finding>> {
    let mut validator = Validator::new(FORM.clone()?);
    let limits = Limits {
        findings_per_file: 100 * MOST_FAULTS,
        ..limits.clone()
    };
    let mut faults = Vec::new();
    for document in documents {
        let Some(root) = document.root_element().filter(|root| is_included(*root)) else {
            continue;
        };
        if !root.has_name(ns::XSD, "schema") {
            let message = format!(
                "this is not an XSD: its root element must be <schema> in the namespace {}",
                ns::XSD
            );
            faults.push(*invalid(message, root.anchor()));
            continue;
        }
        let mut found = validator.check(document, &limits);
        found.retain(|finding| !is_due_to_conditions(document, finding));
        // Each unsupported part is also a fault of form.
        let refused = if found.is_empty() {
            Vec::new()
        } else {
            unsupported_parts(root)
        };
        if refused.is_empty() {
            faults.extend(found.into_iter().map(as_fault));
        }
        faults.extend(refused);
    }
    faults.truncate(MOST_FAULTS);
    if faults.is_empty() {
        Ok(())
    } else {
        Err(faults)
    }
}

fn as_fault(mut finding: Finding) -> Finding {
    finding.node = None;
    if finding.code().is_limit() {
        finding.with_code(Code::SchemaLimit)
    } else {
        finding.with_code(Code::SchemaInvalid)
    }
}

/// Whether a finding is about a part that is left out, or about one that stands in for such a part.
fn is_due_to_conditions(document: &Document, finding: &Finding) -> bool {
    let Some(index) = finding.node else {
        return false;
    };
    let node = document.node(NodeId::from_index(index as usize));
    let is_left_out = |it: Node| it.is_element() && !is_included(it);
    let mut earlier = std::iter::successors(Some(node), |it| it.previous_sibling());
    let is_twin = |it: Node| it.name_index() == node.name_index() && is_left_out(it);
    node.ancestors().any(is_left_out) || earlier.any(is_twin)
}

fn unsupported_parts(root: Node) -> Vec<Finding> {
    let (mut pending, mut faults) = (vec![root], Vec::new());
    while let Some(element) = pending.pop() {
        faults.extend(unsupported_part(element).map(|fault| *fault));
        pending.extend(parts(element).filter(|part| part.namespace() == ns::XSD));
    }
    Finding::sort(&mut faults);
    faults
}

fn unsupported_part(element: Node) -> Option<Fault> {
    let local = element.local_name();
    let remedy = match local {
        "override" => Some("use xs:redefine"),
        "openContent" | "defaultOpenContent" => Some("put xs:any in the content"),
        "explicitTimezone" => Some("use xs:pattern"),
        _ => None,
    };
    if let Some(remedy) = remedy {
        return Some(unsupported(
            &format!("xs:{local}"),
            remedy,
            element.anchor(),
        ));
    }
    let attributes = element.attributes();
    let mut attributes = attributes.filter(|it| it.namespace().is_empty());
    attributes.find_map(|attribute| {
        let name = attribute.local_name();
        let mut what = format!("@{name} on xs:{local}");
        let remedy = match (local, name) {
            ("any" | "anyAttribute", "notNamespace" | "notQName") => "use @namespace",
            ("schema", "defaultAttributes") | ("complexType", "defaultAttributesApply") => {
                "refer to the attribute group in each type"
            }
            ("element" | "attribute", "targetNamespace") => {
                "declare it in a schema for that namespace"
            }
            ("unique" | "key" | "keyref", "ref") => "write the constraint again, with another name",
            ("element", "substitutionGroup")
                if attribute.value().trim().contains(corpus_xml::is_space) =>
            {
                what = format!("more than one name in @{name}");
                "keep only one"
            }
            _ => return None,
        };
        Some(unsupported(&what, remedy, attribute.anchor()))
    })
}
