//! Reads what can be reached from the start of a grammar.

use corpus_xml::{Document, Node};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Declaration, Definition, Model, NameClass, Pattern};
use crate::markup::{is_part, parts, trimmed};

/// A `grammar` element, and the name of a definition in it. Its start has the empty name.
type Key<'d> = (Option<Node<'d>>, &'d str);

impl<'d> Model<'d> {
    pub fn of(grammar: &'d Document) -> Self {
        let mut reader = Reader::default();
        let Some(root) = grammar.root_element() else {
            return reader.model;
        };
        reader.gather(root, None);
        let start = reader.pattern(root);
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        reader.find_elements(&start, &mut seen, &mut found);
        reader.model.roots = found.clone();
        let mut next = 0;
        while let Some(&index) = found.get(next) {
            next += 1;
            let content = reader.content(reader.model.elements[index].node);
            reader.find_elements(&content, &mut seen, &mut found);
            reader.model.elements[index].content = content;
        }
        let mut model = reader.model;
        found.sort_by_key(|index| model.elements[*index].node.id());
        model.reachable = found;
        model
    }
}

#[derive(Default)]
struct Reader<'d> {
    model: Model<'d>,
    written: FxHashMap<Key<'d>, Vec<Node<'d>>>,
    /// What stands for each definition that has been read.
    references: FxHashMap<Key<'d>, Pattern<'d>>,
}

impl<'d> Reader<'d> {
    fn gather(&mut self, node: Node<'d>, mut grammar: Option<Node<'d>>) {
        match node.local_name() {
            "grammar" => grammar = Some(node),
            "define" | "start" => {
                let key = (grammar, trimmed(node, "name"));
                self.written.entry(key).or_default().push(node);
            }
            _ => {}
        }
        parts(node).for_each(|part| self.gather(part, grammar));
    }

    /// Adds the elements in `pattern` to `found`, but not those in the definitions already `seen`.
    fn find_elements(
        &self,
        pattern: &Pattern,
        seen: &mut FxHashSet<usize>,
        found: &mut Vec<usize>,
    ) {
        match *pattern {
            Pattern::Element(index) => found.push(index),
            Pattern::Reference(index) if seen.insert(index) => {
                self.find_elements(&self.model.definitions[index].pattern, seen, found);
            }
            _ => (pattern.parts().iter()).for_each(|part| self.find_elements(part, seen, found)),
        }
    }

    fn pattern(&mut self, node: Node<'d>) -> Pattern<'d> {
        let optional = |pattern| Pattern::choice(vec![pattern, Pattern::Empty]);
        let grammar = |outwards| {
            let around = node.ancestors().filter(|it| is_part(*it));
            around
                .filter(|it| it.local_name() == "grammar")
                .nth(outwards)
        };
        match node.local_name() {
            "empty" => Pattern::Empty,
            "text" => Pattern::Text,
            "data" => Pattern::Data(node),
            "value" => Pattern::Value(node),
            "ref" => self.reference((grammar(0), trimmed(node, "name"))),
            "parentRef" => self.reference((grammar(1), trimmed(node, "name"))),
            "grammar" => self.combined((Some(node), "")),
            "group" => self.content(node),
            "choice" => Pattern::choice(self.each(parts(node))),
            "interleave" => all_of(self.each(parts(node)), Pattern::Interleave),
            "mixed" => all_of(vec![Pattern::Text, self.content(node)], Pattern::Interleave),
            "optional" => optional(self.content(node)),
            "oneOrMore" => repeated(self.content(node)),
            "zeroOrMore" => optional(repeated(self.content(node))),
            "list" => match self.content(node) {
                Pattern::NotAllowed => Pattern::NotAllowed,
                items => Pattern::List(Box::new(items)),
            },
            "element" => Pattern::Element(declare(&mut self.model.elements, node, Pattern::Empty)),
            "attribute" => match self.content(node) {
                Pattern::NotAllowed => Pattern::NotAllowed,
                value => Pattern::Attribute(declare(&mut self.model.attributes, node, value)),
            },
            _ => Pattern::NotAllowed,
        }
    }

    fn each(&mut self, nodes: impl Iterator<Item = Node<'d>>) -> Vec<Pattern<'d>> {
        nodes.map(|node| self.pattern(node)).collect()
    }

    /// The patterns in `node` as a group.
    fn content(&mut self, node: Node<'d>) -> Pattern<'d> {
        let kind = node.local_name();
        let has_name_class =
            matches!(kind, "element" | "attribute") && node.attribute("name").is_none();
        match self.each(parts(node).skip(has_name_class.into())) {
            none if none.is_empty() && kind == "attribute" => Pattern::Text,
            parts => all_of(parts, Pattern::Group),
        }
    }

    fn combined(&mut self, key: Key<'d>) -> Pattern<'d> {
        let nodes = self.written.get(&key).cloned().unwrap_or_default();
        let parts = nodes.iter().map(|node| self.content(*node)).collect();
        if nodes
            .iter()
            .any(|it| trimmed(*it, "combine") == "interleave")
        {
            all_of(parts, Pattern::Interleave)
        } else {
            Pattern::choice(parts)
        }
    }

    fn reference(&mut self, key: Key<'d>) -> Pattern<'d> {
        if let Some(known) = self.references.get(&key) {
            return known.clone();
        }
        let Some(&node) = self.written.get(&key).and_then(|nodes| nodes.first()) else {
            return Pattern::NotAllowed;
        };
        self.references.insert(key, Pattern::NotAllowed);
        let reference = match self.combined(key) {
            nothing @ (Pattern::Empty | Pattern::NotAllowed) => nothing,
            pattern => {
                self.model.definitions.push(Definition {
                    name: key.1,
                    holds: self.model.holds(&pattern),
                    pattern,
                    node,
                });
                Pattern::Reference(self.model.definitions.len() - 1)
            }
        };
        self.references.insert(key, reference.clone());
        reference
    }
}

fn declare<'d>(all: &mut Vec<Declaration<'d>>, node: Node<'d>, content: Pattern<'d>) -> usize {
    all.push(Declaration {
        names: NameClass::of(node),
        content,
        node,
    });
    all.len() - 1
}

fn all_of<'d>(
    mut parts: Vec<Pattern<'d>>,
    combine: fn(Vec<Pattern<'d>>) -> Pattern<'d>,
) -> Pattern<'d> {
    if parts.iter().any(|part| matches!(part, Pattern::NotAllowed)) {
        return Pattern::NotAllowed;
    }
    parts.retain(|part| !matches!(part, Pattern::Empty));
    match parts.len() {
        0 | 1 => parts.pop().unwrap_or(Pattern::Empty),
        _ => combine(parts),
    }
}

fn repeated(pattern: Pattern<'_>) -> Pattern<'_> {
    match pattern {
        Pattern::Empty | Pattern::NotAllowed => pattern,
        _ => Pattern::OneOrMore(Box::new(pattern)),
    }
}
