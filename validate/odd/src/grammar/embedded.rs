//! Content models in RELAX NG, as older ODDs have them.

use corpus_xml::{Node, ns};

use super::Writer;
use super::external::{annotations, shell};
use super::patterns::rng;
use crate::markup::{is_false, trimmed};
use crate::tree::Element;

impl<'a> Writer<'a> {
    pub fn embedded(&mut self, node: Node<'a>) -> Option<Element<'a>> {
        match node.local_name() {
            "ref" => {
                let content = node
                    .ancestors()
                    .find(|ancestor| ancestor.has_name(ns::TEI, "content"));
                let auto_prefix = !content.is_some_and(|content| is_false(content, "autoPrefix"));
                self.reference_by_name(trimmed(node, "name").unwrap_or_default(), auto_prefix, node)
            }
            "group" | "choice" | "interleave" | "optional" | "zeroOrMore" | "oneOrMore"
            | "list" => {
                let members = self.particles(node);
                (!members.is_empty()).then(|| shell(node, "").children(members))
            }
            "mixed" => {
                let members = self.particles(node);
                Some(if members.is_empty() {
                    rng("text")
                } else {
                    shell(node, "").children(members)
                })
            }
            "element" | "attribute" => {
                let mut members = self.particles(node);
                let name_classes = usize::from(node.attribute("name").is_none());
                if node.local_name() == "element" && members.len() <= name_classes {
                    members.push(rng("empty"));
                }
                Some(shell(node, "").copies(annotations(node)).children(members))
            }
            "text" => Some(self.text(node)),
            "data" if !self.facets.is_empty() => self.embedded_data(node),
            "value"
                if self
                    .value_filter()
                    .is_some_and(|it| it.check(&node.string_value(), &()).is_err()) =>
            {
                Some(rng("notAllowed"))
            }
            _ => self.modules.pattern(node).ok(),
        }
    }
}
