//! Combines `valList`s and their items by their modes.

use corpus_xml::Node;
use rustc_hash::FxHashMap;

use crate::markup::{Layers, Mode, child, children, tei_name, trimmed};
use crate::problems::Problems;

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Openness {
    /// The values are samples.
    #[default]
    Open,
    /// The values are suggested, and those of the datatype are legal too.
    Semi,
    Closed,
}

#[derive(Default)]
pub struct ValueList<'a> {
    pub openness: Openness,
    /// `None` stands where one was deleted.
    items: Vec<Option<Layers<'a>>>,
    positions: FxHashMap<&'a str, usize>,
}

impl<'a> ValueList<'a> {
    pub fn new(list: Node<'a>, problems: &Problems) -> Self {
        let mut values = ValueList::default();
        values.change(list, problems);
        values
    }

    /// The list that a declaration and its changes leave in force.
    pub fn in_force(layers: &Layers<'a>, problems: &Problems) -> Option<Self> {
        let mut current: Option<Self> = None;
        // A later change still starts from a list that had no effect itself.
        let mut ignored = None;
        for layer in layers.iter() {
            let Some(list) = child(layer, "valList") else {
                continue;
            };
            if list.attribute("mode").is_none()
                && layer != layers.first
                && tei_name(layer) == "attDef"
            {
                problems.warn(
                    list,
                    "in an attribute that is changed, a <valList> without @mode has no \
                     effect, as in the TEI's own tools; write mode=\"replace\" or \
                     mode=\"change\"",
                );
                ignored = Some(list);
                continue;
            }
            let ignored = ignored.take();
            current = match Mode::of(list, problems) {
                Mode::Add | Mode::Replace => Some(ValueList::new(list, problems)),
                Mode::Delete => None,
                Mode::Change => {
                    let earlier = ignored
                        .map(|list| ValueList::new(list, problems))
                        .or(current);
                    let mut values = earlier.unwrap_or_default();
                    values.change(list, problems);
                    Some(values)
                }
            };
        }
        current
    }

    /// Each value's `ident` with its declarations.
    pub fn items(&self) -> impl Iterator<Item = (&'a str, &Layers<'a>)> {
        self.items
            .iter()
            .flatten()
            .map(|layers| (value(layers.first), layers))
    }

    fn change(&mut self, list: Node<'a>, problems: &Problems) {
        self.openness = match trimmed(list, "type") {
            Some("closed") => Openness::Closed,
            Some("semi") => Openness::Semi,
            Some(_) => Openness::Open,
            None => self.openness,
        };
        for item in children(list, "valItem") {
            let position = *self
                .positions
                .entry(value(item))
                .or_insert(self.items.len());
            if position == self.items.len() {
                self.items.push(None);
            }
            let slot = &mut self.items[position];
            let mode = Mode::of(item, problems);
            mode.check(
                slot.is_some(),
                item,
                || format!("the value \"{}\"", value(item)),
                problems,
            );
            match (mode, slot.as_mut()) {
                (Mode::Delete, _) => *slot = None,
                (Mode::Change, Some(layers)) => layers.push(item),
                _ => *slot = Some(Layers::new(item)),
            }
        }
    }
}

fn value(item: Node<'_>) -> &str {
    item.attribute("ident").unwrap_or_default()
}
