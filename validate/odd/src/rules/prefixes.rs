//! The namespace prefixes of the rules. Schematron has one set of them for the whole schema.

use std::borrow::Cow;

use corpus_xml::{Node, ns};

use super::sch;
use crate::markup::{is_schematron, trimmed};
use crate::problems::Problems;
use crate::tree::Element;

/// Prefixes that rules may use without declaring them.
const CUSTOMARY: [(&str, &str); 5] = [
    ("tei", ns::TEI),
    ("teix", ns::TEI_EXAMPLES),
    ("xs", ns::XSD),
    ("rng", ns::RELAX_NG),
    ("sch", ns::SCHEMATRON),
];

pub struct Prefixes<'a>(Vec<(Cow<'a, str>, &'a str)>);

impl<'a> Prefixes<'a> {
    /// Those that `sch:ns` declares, then those that the ODD binds around its constraints.
    /// What is `inherited` from the sources comes second each time.
    pub fn new(constraints: &[Node<'a>], inherited: &[Node<'a>], problems: &Problems) -> Self {
        let mut prefixes = Prefixes(Vec::new());
        let markup = || {
            constraints
                .iter()
                .flat_map(|constraint| constraint.descendants())
                .filter(|node| is_schematron(*node) || node.namespace() == ns::XSLT)
        };
        for declaration in markup().filter(|node| node.local_name() == "ns") {
            let (Some(prefix), Some(namespace)) =
                (trimmed(declaration, "prefix"), trimmed(declaration, "uri"))
            else {
                problems.warn(declaration, "<sch:ns> needs both @prefix and @uri");
                continue;
            };
            let bound = prefixes.bind(prefix, namespace);
            if bound != namespace {
                problems.warn(
                    declaration,
                    format!(
                        "the prefix \"{prefix}\" already stands for {bound} in the rules; \
                     choose another"
                    ),
                );
            }
        }
        let declared = inherited
            .iter()
            .filter_map(|node| Some((trimmed(*node, "prefix")?, trimmed(*node, "uri")?)));
        let bound = markup().chain(inherited.iter().copied());
        for (prefix, namespace) in declared
            .chain(CUSTOMARY)
            .chain(bound.flat_map(|node| node.namespaces()))
        {
            if !matches!(prefix, "" | "xml") {
                prefixes.bind(prefix, namespace);
            }
        }
        prefixes
    }

    /// A name test for XPath. `local` may be `*`.
    pub fn qualify(&mut self, namespace: &'a str, local: &str) -> String {
        match namespace {
            "" => local.to_owned(),
            ns::XML => format!("xml:{local}"),
            _ => format!("{}:{local}", self.prefix_of(namespace)),
        }
    }

    pub fn declarations(self) -> impl Iterator<Item = Element<'a>> {
        self.0.into_iter().map(|(prefix, namespace)| {
            sch("ns")
                .attribute("prefix", prefix)
                .attribute("uri", namespace)
        })
    }

    fn prefix_of(&mut self, namespace: &'a str) -> Cow<'a, str> {
        let mut number = 0;
        loop {
            if let Some((prefix, _)) = self.0.iter().find(|(_, bound)| *bound == namespace) {
                return prefix.clone();
            }
            number += 1;
            self.bind(format!("ns{number}"), namespace);
        }
    }

    /// Binds `prefix` unless it is bound, and returns what it stands for.
    fn bind(&mut self, prefix: impl Into<Cow<'a, str>>, namespace: &'a str) -> &'a str {
        let prefix = prefix.into();
        if let Some((_, bound)) = self.0.iter().find(|(known, _)| *known == prefix) {
            return bound;
        }
        self.0.push((prefix, namespace));
        namespace
    }
}
