//! Random edits of a real document. Each new word is unique, so a test can look for it.

use std::ops::Range;

use corpus_xml::{Document, Node};
use fastrand::Rng;

/// Begins each new word.
pub const NEW: &str = "zqx";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Edit {
    Mark,
    ListEntry,
    Attribute,
    Reindent,
    Word,
    Removal,
}

pub const EDITS: [Edit; 6] = [
    Edit::Mark,
    Edit::ListEntry,
    Edit::Attribute,
    Edit::Reindent,
    Edit::Word,
    Edit::Removal,
];

/// Where both sides work, so that their edits meet. They are bytes of the base.
pub struct Places {
    history: Option<usize>,
    list: Option<(usize, String)>,
    /// Some neighbouring elements that have text, each with the end of its name and of its start tag.
    elements: Vec<(Range<usize>, usize, usize)>,
}

impl Places {
    /// `None` if the document has nothing to edit.
    pub fn choose(text: &str, random: &mut Rng) -> Option<Self> {
        let document = Document::parse_str(text, "").ok()?;
        let elements = || document.nodes().filter(|node| node.is_element());
        let history = elements()
            .find(|it| it.local_name() == "change")
            .and_then(|first| {
                let holder = first.parent()?;
                let is_history = ["revisionDesc", "listChange"].contains(&holder.local_name());
                let last = holder.child_elements().last().filter(|_| is_history)?;
                Some(if random.bool() {
                    holder.written_value()?.bytes.start
                } else {
                    last.range()?.end
                })
            });
        let is_listed = |node: &Node<'_>| {
            let list = node.parent().map_or("", Node::local_name);
            (list.starts_with("list") && list != "listChange") || node.local_name() == "respStmt"
        };
        let list = random.choice(Vec::from_iter(elements().filter(is_listed)));
        let list = list.and_then(|entry| Some((entry.range()?.end, entry.local_name().to_owned())));
        let is_leaf = |node: &Node<'_>| {
            node.child_elements().next().is_none()
                && !node.string_value().trim().is_empty()
                && !node.ancestors().any(|it| it.local_name() == "revisionDesc")
        };
        let leaves = Vec::from_iter(elements().filter(is_leaf).filter_map(|leaf| {
            Some((
                leaf.range()?,
                leaf.written_name()?.bytes.end,
                leaf.written_value()?.bytes.start,
            ))
        }));
        let first = random.choice(0..leaves.len())?;
        let elements = leaves[first..].iter().take(3).cloned().collect();
        Some(Self {
            history,
            list,
            elements,
        })
    }

    pub fn allow(&self, edit: Edit) -> bool {
        match edit {
            Edit::Mark => self.history.is_some(),
            Edit::ListEntry => self.list.is_some(),
            _ => true,
        }
    }

    /// `base` after `edits` by the side with this name. `spread` is how many elements it may choose from.
    pub fn edited(
        &self,
        base: &str,
        edits: &[Edit],
        side: &str,
        spread: usize,
        random: &mut Rng,
    ) -> String {
        let line_end = if base.contains("\r\n") { "\r\n" } else { "\n" };
        let mut splices: Vec<(Range<usize>, String)> = Vec::new();
        for (number, edit) in edits.iter().enumerate() {
            let word = format!("{NEW}{side}{number}");
            let (whole, name_end, tag_end) =
                self.elements[random.usize(..spread.min(self.elements.len()))].clone();
            let (place, text) = match (edit, self.history, &self.list) {
                (Edit::Mark, Some(place), _) => {
                    let day = random.u8(1..4);
                    (
                        place,
                        format!("{line_end}      <change when=\"2026-01-0{day}\">{word}</change>"),
                    )
                }
                (Edit::ListEntry, _, Some((place, name))) => (
                    *place,
                    format!(
                        "{line_end}    <{name} xml:id=\"{word}i\">{line_end}      <note>{word}</note>{line_end}    </{name}>"
                    ),
                ),
                (Edit::Attribute, ..) => (name_end, format!(" {side}{number}=\"{word}\"")),
                (Edit::Word, ..) => (tag_end, format!("{word} ")),
                (Edit::Removal, ..) => {
                    splices.push((whole, String::new()));
                    continue;
                }
                _ => continue,
            };
            splices.push((place..place, text));
        }
        splices.sort_by_key(|(bytes, _)| (bytes.start, bytes.end));
        let (mut text, mut done) = (String::new(), 0);
        for (bytes, new) in splices {
            if bytes.start >= done {
                text.extend([&base[done..bytes.start], &new]);
                done = bytes.end;
            }
        }
        text += &base[done..];
        if edits.contains(&Edit::Reindent) {
            text = reindented(&text, random);
        }
        text
    }
}

fn reindented(text: &str, random: &mut Rng) -> String {
    let (unit, line_end) =
        [("\t", "\n"), ("   ", "\n"), ("", "\n"), (" ", "\r\n")][random.usize(..4)];
    let line = |line: &str| {
        let rest = line.trim_start_matches([' ', '\t']);
        format!(
            "{}{rest}{line_end}",
            unit.repeat((line.len() - rest.len()).div_ceil(2))
        )
    };
    text.lines().map(line).collect()
}
