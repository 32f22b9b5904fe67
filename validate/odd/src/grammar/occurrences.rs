//! `minOccurs` and `maxOccurs`.

use corpus_xml::Node;

use super::Writer;
use super::patterns::{group, reference, rng};
use crate::markup::trimmed;
use crate::problems::WrongValue;
use crate::tree::Element;

/// RELAX NG cannot count, so each occurrence is written out. The TEI's tools stop here too.
pub const MOST_COUNTED: usize = 400;

/// `minOccurs` and `maxOccurs`.
#[derive(Clone, Copy)]
pub struct Occurrences {
    pub least: usize,
    /// `None` is unbounded.
    pub most: Option<usize>,
}

impl<'a> Writer<'a> {
    /// The TEI's tools let an optional particle occur once more than its `maxOccurs` says, and
    /// published corpora depend on that.
    pub fn particle_occurrences(&self, node: Node) -> Occurrences {
        match self.occurrences(node) {
            Occurrences {
                least: 0,
                most: Some(most @ 2..),
            } => {
                self.problems.warn(
                    node,
                    format!(
                        "with minOccurs=\"0\", maxOccurs=\"{most}\" allows {} occurrences, \
                     as in the TEI's own tools; for {most} at most, write minOccurs=\"1\" \
                     inside a <sequence minOccurs=\"0\">",
                        most + 1
                    ),
                );
                Occurrences {
                    least: 0,
                    most: Some(most + 1),
                }
            }
            occurrences => occurrences,
        }
    }

    pub fn occurrences(&self, node: Node) -> Occurrences {
        let count = |name| {
            let Some(text) = trimmed(node, name) else {
                return 1;
            };
            text.parse().unwrap_or_else(|_| {
                self.problems.invalid_value(
                    &WrongValue::new(node, name, text),
                    format!("{name}=\"{text}\" is not a number of occurrences"),
                );
                1
            })
        };
        let mut least = count("minOccurs");
        let mut most =
            (trimmed(node, "maxOccurs") != Some("unbounded")).then(|| count("maxOccurs"));
        if least > MOST_COUNTED {
            self.problems.over_limit(
                node,
                format!(
                    "minOccurs=\"{least}\" is more than the {MOST_COUNTED} occurrences \
                 that can be counted"
                ),
            );
            least = 1;
        }
        if most == Some(0) && node.attribute("minOccurs").is_none() {
            least = 0;
        } else if most.is_some_and(|most| most < least) {
            self.problems.warn(
                node,
                format!(
                    "@maxOccurs, which is 1 unless given, is less than @minOccurs; \
                 exactly {least} will be required"
                ),
            );
            most = Some(least);
        } else if most.is_some_and(|most| most > MOST_COUNTED) {
            self.problems.warn(
                node,
                format!("a @maxOccurs above {MOST_COUNTED} is read as \"unbounded\""),
            );
            most = None;
        }
        Occurrences { least, most }
    }

    pub fn repeat(
        &mut self,
        pattern: Element<'a>,
        occurrences: Occurrences,
        origin: Node<'a>,
    ) -> Option<Element<'a>> {
        let Occurrences { least, most } = occurrences;
        match (least, most) {
            (1, Some(1)) => return Some(pattern),
            (0, Some(1)) => return Some(rng("optional").child(pattern)),
            (0, None) => return Some(rng("zeroOrMore").child(pattern)),
            (1, None) => return Some(rng("oneOrMore").child(pattern)),
            _ => {}
        }
        self.model
            .loader
            .budget
            .spend(2 * most.unwrap_or(least), origin)
            .ok()?;
        let one = self.shared(pattern, origin);
        let mut copies = vec![one.clone(); least];
        match most {
            None => copies.push(rng("zeroOrMore").child(one)),
            Some(most) => copies.resize(most, rng("optional").child(one)),
        }
        group(copies)
    }

    /// A reference to `pattern`, so that nested counts do not multiply the grammar's size.
    fn shared(&mut self, pattern: Element<'a>, origin: Node<'a>) -> Element<'a> {
        if pattern.name == "ref" {
            return pattern;
        }
        let name = self.names.invent("repeated");
        self.add_define(name.clone(), pattern, origin);
        reference(name)
    }
}
