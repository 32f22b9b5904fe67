//! The prefixes of a file that declares each of them once.

use std::collections::BTreeMap;

use corpus_xml::{Node, ns};
use rustc_hash::FxHashMap;

const XLINK: &str = "http://www.w3.org/1999/xlink";
const SVG: &str = "http://www.w3.org/2000/svg";
const MATHML: &str = "http://www.w3.org/1998/Math/MathML";

/// The namespaces that the templates of XML editors declare, whether or not a document uses them.
pub const OFTEN_DECLARED: [&str; 5] = [ns::XINCLUDE, ns::XSI, XLINK, SVG, MATHML];

const USUAL: [(&str, &str); 11] = [
    ("", "local"),
    (ns::TEI, "tei"),
    (ns::TEI_EXAMPLES, "teix"),
    (ns::RELAX_NG, "rng"),
    (ns::RELAX_NG_ANNOTATIONS, "a"),
    (ns::SCHEMATRON, "sch"),
    (ns::XINCLUDE, "xi"),
    (ns::XSI, "xsi"),
    (XLINK, "xlink"),
    (SVG, "svg"),
    (MATHML, "math"),
];

#[derive(Default)]
pub struct Prefixes {
    namespaces: BTreeMap<String, String>,
    by_namespace: FxHashMap<String, String>,
}

impl Prefixes {
    /// Binds `prefix` unless it is taken, and tells whether it now stands for `namespace`.
    pub fn bind(&mut self, prefix: &str, namespace: &str) -> bool {
        if matches!(prefix, "" | "xml" | "xmlns") {
            return false;
        }
        let bound = self.namespaces.entry(prefix.to_owned());
        let is_bound = bound.or_insert_with(|| namespace.to_owned()) == namespace;
        if is_bound && !self.by_namespace.contains_key(namespace) {
            self.by_namespace
                .insert(namespace.to_owned(), prefix.to_owned());
        }
        is_bound
    }

    /// The prefix of `namespace`. A new one is that which the schema has at `place`, if possible.
    pub fn of(&mut self, namespace: &str, place: Node) -> String {
        if namespace == ns::XML {
            return "xml".to_owned();
        }
        if let Some(known) = self.by_namespace.get(namespace) {
            return known.clone();
        }
        let in_scope = place.namespaces().into_iter();
        let written = in_scope.filter(|(_, bound)| *bound == namespace);
        let usual = USUAL.iter().filter(|(known, _)| *known == namespace);
        let named = written.map(|it| it.0).chain(usual.map(|it| it.1));
        let numbered = (1..).map(|number| format!("ns{number}"));
        let mut candidates = named.map(str::to_owned).chain(numbered);
        let found = candidates.find(|prefix| self.bind(prefix, namespace));
        found.unwrap_or_default()
    }

    /// Each prefix with its namespace, in order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        let all = self.namespaces.iter();
        all.map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str()))
    }
}
