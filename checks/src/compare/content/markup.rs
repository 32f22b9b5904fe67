//! What happened to each element, comment and processing instruction.

use std::collections::BTreeMap;
use std::ops::Range;

use corpus_xml::{Node, NodeKind, is_space, normalize_space};
use serde::Serialize;

use super::alignment::Alignment;
use super::flow::{Flow, Gap, Part, start_tag, written_name};
use super::matching::Matching;
use super::{Line, Locate};

/// The tokens quoted from each end of a long text.
const QUOTED: usize = 6;
/// The bytes after which the markup of an added or removed element is cut.
const LONGEST_SOURCE: usize = 400;

/// One change to the markup.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub struct MarkupChange {
    /// Where it is in the new version. What is gone is placed at its nearest neighbour.
    #[serde(flatten)]
    pub place: Line,
    /// The element's name, `#comment`, or `?` and the target of a processing instruction.
    pub element: String,
    /// The words that it holds, shortened.
    pub text: String,
    /// The words before it in its passage, if it holds none.
    pub after: String,
    /// What happened.
    #[serde(flatten)]
    pub edit: MarkupEdit,
    #[serde(skip)]
    pub(super) is_in_history: bool,
}

/// What happened to an element.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant describes its fields")]
pub enum MarkupEdit {
    /// It is new, with all that it holds. `source` is its markup, shortened.
    Added { source: String },
    /// It is gone, with all that it held.
    Removed { source: String },
    /// It was put around something that was there. `source` is its start tag.
    Wrapped { source: String },
    /// Its tags are gone, and its content stays.
    Unwrapped { source: String },
    /// It had the name `old`.
    Renamed { old: String },
    /// An attribute came, went or got another value.
    Attribute {
        attribute: String,
        old: Option<String>,
        new: Option<String>,
    },
    /// One of its tags was moved. It held the words `old`.
    Resized { old: String },
    /// It is in another place.
    Moved { source: String },
    /// A comment, an instruction or an entry of the history says something else.
    Reworded { old: String, new: String },
}

struct Describer<'a> {
    flows: &'a [Flow<'a>; 2],
    matching: Matching<'a>,
    locate: Locate<'a>,
    /// For each part of each version, whether anything inside it is in the other version too.
    keeps_content: [Vec<bool>; 2],
    /// Each with the new part by which it is sorted.
    changes: Vec<(usize, MarkupChange)>,
}

pub(super) fn changes(
    flows: &[Flow<'_>; 2],
    alignment: &Alignment,
    locate: Locate<'_>,
) -> Vec<MarkupChange> {
    let matching = Matching::of(flows, alignment);
    let keeps_content = [0, 1].map(|side| {
        let mut keeps = Vec::from_iter(matching.spans[side].iter().map(|span| !span.is_empty()));
        for (index, part) in flows[side].parts.iter().enumerate().rev() {
            keeps[part.parent] |= keeps[index] || matching.partners[side][index].is_some();
        }
        keeps
    });
    let mut describer = Describer {
        flows,
        matching,
        locate,
        keeps_content,
        changes: Vec::new(),
    };
    describer.describe_unpaired(0);
    describer.describe_unpaired(1);
    describer.describe_pairs();
    describer.changes.sort_by_key(|(position, _)| *position);
    Vec::from_iter(describer.changes.into_iter().map(|(_, change)| change))
}

impl Describer<'_> {
    fn add(&mut self, side: usize, index: usize, position: usize, edit: MarkupEdit) {
        let (flow, part) = (&self.flows[side], &self.flows[side].parts[index]);
        let change = MarkupChange {
            place: (self.locate)(self.flows[1].parts[position].node),
            element: name(part.node),
            text: quotation(flow, part.text.clone()),
            after: words_before(flow, part),
            edit,
            is_in_history: part.is_in_history,
        };
        self.changes.push((position, change));
    }

    fn describe_unpaired(&mut self, side: usize) {
        let parts = &self.flows[side].parts;
        let (mut index, mut neighbour) = (1, 0);
        while let Some(part) = parts.get(index) {
            if let Some(partner) = self.matching.partners[side][index] {
                (index, neighbour) = (index + 1, partner);
                continue;
            }
            let position = match side {
                0 => self.heir(index, neighbour),
                _ => index,
            };
            // A new `revisionDesc` is told by its entries.
            let is_frame =
                self.keeps_content[side][index] || (part.is_in_history && part.end > index + 1);
            let edit = match (side, is_frame) {
                (0, true) => MarkupEdit::Unwrapped {
                    source: start_tag(part.node),
                },
                (_, true) => MarkupEdit::Wrapped {
                    source: start_tag(part.node),
                },
                (0, false) => MarkupEdit::Removed {
                    source: source(part.node),
                },
                (_, false) => MarkupEdit::Added {
                    source: source(part.node),
                },
            };
            self.add(side, index, position, edit);
            index = if is_frame { index + 1 } else { part.end };
        }
    }

    /// The new part that is nearest to the old part `index`. `before` is what the last kept part became.
    fn heir(&self, index: usize, before: usize) -> usize {
        let (old, partners) = (&self.flows[0].parts, &self.matching.partners[0]);
        let part = &old[index];
        let is_in_passage =
            self.flows[0].gap_before(self.flows[0].token_at(part.text.start)) != Gap::Block;
        let next_sibling = (part.end < old[part.parent].end).then(|| partners[part.end]);
        next_sibling
            .flatten()
            .filter(|_| !is_in_passage)
            .unwrap_or(before)
    }

    fn describe_pairs(&mut self) {
        let [old_parts, new_parts] = [&self.flows[0].parts, &self.flows[1].parts];
        let out_of_order = self.matching.out_of_order();
        let mut has_moved = vec![false; new_parts.len()];
        for (index, new) in new_parts.iter().enumerate().skip(1) {
            has_moved[index] = has_moved[new.parent];
            let Some(partner) = self.matching.partners[1][index] else {
                continue;
            };
            let old = &old_parts[partner];
            let mut edits = own_edits(old, new);
            let spans = [
                &self.matching.spans[0][partner],
                &self.matching.spans[1][index],
            ];
            let overlaps = spans[0].start.max(spans[1].start) < spans[0].end.min(spans[1].end);
            let same_parent = self.matching.partners[1][new.parent] == Some(old.parent);
            let came_along = has_moved[new.parent] && same_parent;
            if overlaps {
                if spans[0] != spans[1] {
                    let old = quotation(&self.flows[0], old.text.clone());
                    edits.push(MarkupEdit::Resized { old });
                }
            } else if !came_along
                && (spans[0] != spans[1]
                    || out_of_order[index]
                    || self.has_left_parent(partner, index))
            {
                has_moved[index] = true;
                edits.push(MarkupEdit::Moved {
                    source: outline(new.node),
                });
            }
            for edit in edits {
                self.add(1, index, index, edit);
            }
        }
    }

    /// Whether a part went to another element, and no change to those two elements tells so.
    fn has_left_parent(&self, old: usize, new: usize) -> bool {
        let parents = [
            self.flows[0].parts[old].parent,
            self.flows[1].parts[new].parent,
        ];
        let is_unchanged = |side: usize| {
            let spans = &self.matching.spans;
            let partner = self.matching.partners[side][parents[side]];
            partner.is_some_and(|other| spans[1 - side][other] == spans[side][parents[side]])
        };
        self.matching.partners[0][parents[0]] != Some(parents[1])
            && is_unchanged(0)
            && is_unchanged(1)
    }
}

/// The changes to a name, to attributes and to a value.
fn own_edits(old: &Part<'_>, new: &Part<'_>) -> Vec<MarkupEdit> {
    let mut edits = Vec::new();
    if old.tag == new.tag {
        return edits;
    }
    if old.name != new.name {
        let mut old_name = name(old.node);
        if old_name == name(new.node) {
            old_name += &format!(" xmlns=\"{}\"", old.node.namespace());
        }
        edits.push(MarkupEdit::Renamed { old: old_name });
    }
    let mut attributes = BTreeMap::<_, (&str, [Option<String>; 2])>::new();
    for (side, part) in [old, new].into_iter().enumerate() {
        for attribute in part.node.attributes() {
            let key = (attribute.local_name(), attribute.namespace());
            let (written, values) = attributes.entry(key).or_default();
            *written = written_name(attribute);
            values[side] = Some(normalize_space(attribute.value()).into_owned());
        }
    }
    for (written, [old, new]) in attributes.into_values() {
        if old != new {
            let attribute = written.to_owned();
            edits.push(MarkupEdit::Attribute {
                attribute,
                old,
                new,
            });
        }
    }
    if old.value != new.value {
        let [old, new] = [old, new].map(|part| part.value.clone().unwrap_or_default());
        edits.push(MarkupEdit::Reworded { old, new });
    }
    edits
}

fn name(node: Node<'_>) -> String {
    match node.kind() {
        NodeKind::Comment => "#comment".to_owned(),
        NodeKind::ProcessingInstruction => format!("?{}", node.local_name()),
        _ => written_name(node).to_owned(),
    }
}

/// Some text on one line, without its middle if it is long.
fn quotation(flow: &Flow<'_>, bytes: Range<usize>) -> String {
    let (first, last) = (flow.token_at(bytes.start), flow.token_at(bytes.end));
    let text = if last - first > 2 * QUOTED + 2 {
        let head = flow.read(bytes.start..flow.start_of(first + QUOTED));
        format!(
            "{head} … {}",
            flow.read(flow.start_of(last - QUOTED)..bytes.end)
        )
    } else {
        flow.read(bytes)
    };
    text.replace('\n', " / ")
}

fn words_before(flow: &Flow<'_>, part: &Part<'_>) -> String {
    let (end, floor) = (part.text.start, flow.parts[part.parent].text.start);
    if !part.text.is_empty() || end == floor {
        return String::new();
    }
    let last = flow.token_at(end - 1);
    let earlier = (0..=last).rev().take(QUOTED / 2);
    let more = earlier
        .take_while(|&it| flow.gap_before(it) != Gap::Block)
        .count();
    flow.read(flow.start_of(last - more).max(floor)..end)
}

/// A node without its content.
fn outline(node: Node<'_>) -> String {
    if node.is_element() {
        start_tag(node)
    } else {
        source(node)
    }
}

/// A node as markup on one line.
fn source(node: Node<'_>) -> String {
    fn write(node: Node<'_>, out: &mut String) {
        match node.kind() {
            NodeKind::Text => out.push_str(node.value()),
            NodeKind::Comment => *out += &format!("<!--{}-->", node.value()),
            NodeKind::ProcessingInstruction => {
                *out += &format!("<?{} {}?>", node.local_name(), node.value());
            }
            _ => {
                out.push_str(&start_tag(node));
                let is_words = |it: Node<'_>| it.is_text() && !it.value().chars().all(is_space);
                let has_text = node.children().any(is_words);
                for child in node.children().filter(|it| has_text || !it.is_text()) {
                    if out.len() <= 2 * LONGEST_SOURCE {
                        write(child, out);
                    }
                }
                if node.first_child().is_some() {
                    *out += &format!("</{}>", written_name(node));
                }
            }
        }
    }
    let mut written = String::new();
    write(node, &mut written);
    let is_cut = written.len() > 2 * LONGEST_SOURCE;
    let written = normalize_space(&written);
    let longest = if is_cut {
        written.chars().count() / 2
    } else {
        usize::MAX
    };
    corpus_xml::shortened(&written, longest.min(LONGEST_SOURCE))
}
