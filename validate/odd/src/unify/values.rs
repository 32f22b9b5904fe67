//! Combines `valList`s and their items by their modes.

use corpus_xml::Node;
use rustc_hash::FxHashMap;

use super::replacements::Replacements;
use super::spec::declaration_around;
use crate::loader::Loader;
use crate::markup::{Layers, Mode, child, children, ident, trimmed};
use crate::problems::Problems;

/// What a list of values says about other values.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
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

    /// The first of `lists` with the changes that the others make to it.
    pub fn combined(lists: &[Node<'a>], problems: &Problems) -> Option<Self> {
        let (first, changes) = lists.split_first()?;
        let is_deleted = trimmed(*first, "mode") == Some("delete");
        let mut values = (!is_deleted).then(|| ValueList::new(*first, problems));
        for change in changes {
            values.get_or_insert_default().change(*change, problems);
        }
        values
    }

    /// The list that the definition of an attribute and its changes leave in force.
    pub fn of_attribute(layers: &Layers<'a>, loader: &Loader) -> Option<Self> {
        let problems = loader.problems;
        let applies_all = loader.dialect.applies_modeless_value_lists;
        let mut current: Option<Self> = None;
        // A later change still starts from a list that had no effect itself.
        let mut ignored = None;
        let earlier_layers = std::iter::once(None).chain(layers.iter().map(Some));
        for (earlier_layer, layer) in earlier_layers.zip(layers.iter()) {
            let Some(list) = child(layer, "valList") else {
                continue;
            };
            if list.attribute("mode").is_none() && earlier_layer.is_some() && !applies_all {
                problems.warn(
                    list,
                    "in an attribute that is changed, a <valList> without @mode has no \
                     effect, as in version 7.58 of the TEI Stylesheets; write mode=\"replace\" or \
                     mode=\"change\", or set `modeless-value-lists = \"apply\"` under [odd] in corpus.toml",
                );
                ignored = Some(list);
                continue;
            }
            let ignored = ignored.take();
            current = if amends(list) {
                let earlier = ignored
                    .map(|list| ValueList::new(list, problems))
                    .or(current);
                let mut values = earlier.unwrap_or_default();
                values.change(list, problems);
                Some(values)
            } else if Mode::of(list, problems) == Mode::Delete {
                None
            } else {
                if let Some(earlier_layer) = earlier_layer.filter(|_| !applies_all) {
                    warn_if_lost(list, layer, earlier_layer, problems);
                }
                Some(ValueList::new(list, problems))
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
        let items: Vec<Node> = children(list, "valItem").collect();
        let replacements = Replacements::among(&items, value);
        for item in items {
            let position = *self
                .positions
                .entry(value(item))
                .or_insert(self.items.len());
            if position == self.items.len() {
                self.items.push(None);
            }
            let slot = &mut self.items[position];
            let mode = Mode::of(item, problems);
            if !replacements.contains(&value(item)) {
                let subject = || format!("the value \"{}\"", value(item));
                mode.check(slot.is_some(), item, subject, problems);
            } else if mode == Mode::Delete {
                continue;
            }
            match (mode, slot.as_mut()) {
                (Mode::Delete, _) => *slot = None,
                (Mode::Change, Some(layers)) => layers.push(item),
                _ => *slot = Some(Layers::new(item)),
            }
        }
    }
}

/// Whether a `valList` changes an earlier one, and does not take its place.
pub fn amends(list: Node) -> bool {
    let is_about_earlier = |item| matches!(trimmed(item, "mode"), Some("change" | "delete"));
    match trimmed(list, "mode") {
        Some(mode) => mode == "change",
        None => children(list, "valItem").any(is_about_earlier),
    }
}

/// Where the source changes an inherited attribute, the Stylesheets give a new list the mode of the
/// source's list. If that has none, the new list has no effect.
fn warn_if_lost(list: Node, definition: Node, earlier: Node, problems: &Problems) {
    let owner = |definition| declaration_around(definition).map(ident);
    if trimmed(list, "type") == Some("closed")
        && problems.is_published(earlier)
        && trimmed(earlier, "mode") == Some("change")
        && child(earlier, "valList").is_none_or(|list| list.attribute("mode").is_none())
        && owner(earlier) == owner(definition)
    {
        problems.warn(
            list,
            format!(
                "corpus allows only these values, but the TEI Stylesheets lose this list, because \
                 the source changes @{} here too; write mode=\"replace\" on the <attDef>",
                ident(definition)
            ),
        );
    }
}

fn value(item: Node<'_>) -> &str {
    item.attribute("ident").unwrap_or_default()
}
