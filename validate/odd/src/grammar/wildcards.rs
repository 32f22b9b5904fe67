//! `anyElement`.

use corpus_xml::names::is_ncname;
use corpus_xml::{Node, ns};
use rustc_hash::FxHashMap;

use super::Writer;
use super::patterns::{choice, reference, rng};
use crate::markup::{split_name, trimmed};
use crate::tree::Element;

/// A whole namespace, or one element of it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Exception<'a> {
    namespace: &'a str,
    local: Option<&'a str>,
}

const DEFAULT_EXCEPTIONS: [Exception<'static>; 2] = [
    Exception {
        namespace: ns::TEI,
        local: None,
    },
    Exception {
        namespace: ns::TEI_EXAMPLES,
        local: Some("egXML"),
    },
];

/// The names of the patterns made so far, by the list of exceptions that they were made from.
#[derive(Default)]
pub struct Wildcards<'a>(FxHashMap<Vec<Exception<'a>>, String>);

impl<'a> Writer<'a> {
    pub fn any_element(&mut self, node: Node<'a>) -> Element<'a> {
        let exceptions = listed_exceptions(node, "except")
            .or_else(|| {
                listed_exceptions(self.model.customization.schema_spec, "defaultExceptions")
            })
            .unwrap_or_else(|| DEFAULT_EXCEPTIONS.to_vec());
        let any = self.wildcard(&exceptions, node);
        let required: Vec<&str> = trimmed(node, "require")
            .unwrap_or_default()
            .split_ascii_whitespace()
            .collect();
        if required.is_empty() {
            return reference(any);
        }
        self.problems.warn(
            node,
            "corpus checks @require only for the outermost element, but the TEI Stylesheets \
             make a Schematron rule for all the elements inside; write your own <constraintSpec> \
             if you need that rule",
        );
        let namespaces = required
            .into_iter()
            .filter(|&namespace| {
                !exceptions.contains(&Exception {
                    namespace,
                    local: None,
                })
            })
            .map(|namespace| {
                let within = exceptions
                    .iter()
                    .filter(|exception| exception.namespace == namespace);
                excepting(rng("nsName").attribute("ns", namespace), within)
            });
        choice(namespaces.collect()).map_or_else(
            || rng("notAllowed"),
            |names| open_element(names, &any).at(node),
        )
    }

    /// The name of the pattern for any element but the exceptions, with any such content.
    fn wildcard(&mut self, exceptions: &[Exception<'a>], node: Node<'a>) -> String {
        if let Some(name) = self.wildcards.0.get(exceptions) {
            return name.clone();
        }
        let name = self.names.invent("anyElement.wildcard");
        self.wildcards.0.insert(exceptions.to_vec(), name.clone());
        let names = excepting(rng("anyName"), exceptions.iter());
        self.add_define(name.clone(), open_element(names, &name), node);
        name
    }
}

/// Reads a list of namespaces and prefixed element names.
fn listed_exceptions<'a>(holder: Node<'a>, attribute: &str) -> Option<Vec<Exception<'a>>> {
    let exception = |token| {
        let (prefix, local) = split_name(token);
        let namespace = prefix.filter(|_| is_ncname(local)).and_then(|prefix| {
            holder.lookup_namespace(prefix).or(match prefix {
                "tei" => Some(ns::TEI),
                "teix" => Some(ns::TEI_EXAMPLES),
                _ => None,
            })
        });
        Exception {
            namespace: namespace.unwrap_or(token),
            local: namespace.map(|_| local),
        }
    };
    Some(
        holder
            .attribute(attribute)?
            .split_ascii_whitespace()
            .map(exception)
            .collect(),
    )
}

fn excepting<'a: 'e, 'e>(
    names: Element<'a>,
    exceptions: impl Iterator<Item = &'e Exception<'a>>,
) -> Element<'a> {
    let excepted: Vec<Element> = exceptions
        .map(|exception| {
            exception
                .local
                .map_or_else(|| rng("nsName"), |local| rng("name").text(local))
                .attribute("ns", exception.namespace)
        })
        .collect();
    if excepted.is_empty() {
        names
    } else {
        names.child(rng("except").children(excepted))
    }
}

/// An element with any attributes, and with text and the pattern `children` as content.
fn open_element<'a>(names: Element<'a>, children: &str) -> Element<'a> {
    let attributes = rng("zeroOrMore").child(rng("attribute").child(rng("anyName")));
    let content = rng("zeroOrMore")
        .child(rng("choice").children([rng("text"), reference(children.to_owned())]));
    rng("element").children([names, attributes, content])
}
