//! The part of XPath that people write in `xpointer()`: unions of paths down from the root or an
//! identifier, with tests of names, attributes and positions.

use crate::{Document, Node, is_space, names, ns};

/// The paths on either side of each `|`.
pub(super) struct Union<'a>(Vec<Path<'a>>);

struct Path<'a> {
    /// Without one, the path starts at the root.
    id: Option<&'a str>,
    steps: Vec<Step<'a>>,
}

struct Step<'a> {
    /// Whether `//` leads to it.
    is_deep: bool,
    test: Test<'a>,
    predicates: Vec<Predicate<'a>>,
}

enum Test<'a> {
    Node,
    Text,
    /// A namespace and a local name. `None` stands for any.
    Element(Option<&'a str>, Option<&'a str>),
}

enum Predicate<'a> {
    Position(usize),
    /// A namespace and a local name, and perhaps the value.
    Attribute(&'a str, &'a str, Option<&'a str>),
}

/// The namespace of each prefix that `xmlns()` has bound.
pub(super) type Bindings<'a> = std::collections::HashMap<&'a str, &'a str>;

impl<'a> Union<'a> {
    /// `None` if `text` is anything more than such paths.
    pub fn parse(text: &'a str, bindings: &Bindings<'a>) -> Option<Self> {
        let mut reader = Reader {
            rest: text,
            bindings,
        };
        let mut paths = vec![reader.path()?];
        while reader.take("|") {
            paths.push(reader.path()?);
        }
        reader.rest.is_empty().then_some(Self(paths))
    }

    /// The selected nodes in document order. `visited` grows by the work done, and the search is
    /// given up when that passes `most`.
    pub fn select<'d>(
        &self,
        document: &'d Document,
        visited: &mut usize,
        most: usize,
    ) -> Vec<Node<'d>> {
        let mut selected = Vec::new();
        for path in &self.0 {
            let start = path
                .id
                .map_or(Some(document.root()), |id| document.element_by_id(id));
            let mut nodes = Vec::from_iter(start);
            for step in &path.steps {
                nodes = step.follow(&nodes, visited, most);
            }
            // A node that is held counts as much as its memory.
            *visited += size_of_val(nodes.as_slice());
            if *visited > most {
                return Vec::new();
            }
            selected.append(&mut nodes);
        }
        selected.sort_by_key(|node| node.id());
        selected.dedup();
        selected
    }
}

impl Step<'_> {
    /// `from` and the result are in document order.
    fn follow<'d>(&self, from: &[Node<'d>], visited: &mut usize, most: usize) -> Vec<Node<'d>> {
        let mut found = Vec::new();
        let mut searched_to = 0;
        for &start in from {
            if self.is_deep && start.id().index() < searched_to {
                continue;
            }
            searched_to = start.subtree_end();
            let below = start.descendants().take_while(|_| self.is_deep);
            for parent in std::iter::once(start).chain(below) {
                let mut children: Vec<Node> = parent.children().collect();
                *visited += 1 + parent.attributes().count() + children.len();
                children.retain(|child| self.test.admits(*child));
                for predicate in &self.predicates {
                    if children.is_empty() || *visited > most {
                        break;
                    }
                    predicate.filter(&mut children, visited);
                }
                if *visited > most {
                    return Vec::new();
                }
                found.append(&mut children);
            }
        }
        found.sort_by_key(|node| node.id());
        found
    }
}

impl Test<'_> {
    fn admits(&self, node: Node<'_>) -> bool {
        match self {
            Self::Node => true,
            Self::Text => node.is_text(),
            Self::Element(namespace, local) => {
                node.is_element()
                    && local.is_none_or(|local| local == node.local_name())
                    && namespace.is_none_or(|namespace| namespace == node.namespace())
            }
        }
    }
}

impl Predicate<'_> {
    fn filter(&self, nodes: &mut Vec<Node<'_>>, visited: &mut usize) {
        let mut position = 0;
        nodes.retain(|node| {
            position += 1;
            *visited += 1 + node.attributes().count();
            match *self {
                Self::Position(wanted) => position == wanted,
                Self::Attribute(namespace, local, wanted) => node
                    .attribute_ns(namespace, local)
                    .is_some_and(|value| wanted.is_none_or(|wanted| wanted == value)),
            }
        });
    }
}

struct Reader<'a, 'b> {
    rest: &'a str,
    bindings: &'b Bindings<'a>,
}

impl<'a> Reader<'a, '_> {
    fn take(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start_matches(is_space);
        let after = self.rest.strip_prefix(token);
        after.inspect(|after| self.rest = after).is_some()
    }

    fn expect(&mut self, token: &str) -> Option<()> {
        self.take(token).then_some(())
    }

    /// A name without a colon, or a number.
    fn word(&mut self) -> &'a str {
        let text = self.rest.trim_start_matches(is_space);
        self.rest = text.trim_start_matches(|next| next != ':' && names::is_name_char(next));
        &text[..text.len() - self.rest.len()]
    }

    fn local_name(&mut self) -> Option<&'a str> {
        Some(self.word()).filter(|word| names::is_ncname(word))
    }

    /// A namespace, and a local name or `None` for `prefix:*`.
    fn name(&mut self) -> Option<(&'a str, Option<&'a str>)> {
        let first = self.local_name()?;
        if !self.take(":") {
            return Some(("", Some(first)));
        }
        let namespace = match first {
            "xml" => ns::XML,
            prefix => self.bindings.get(prefix)?,
        };
        if self.take("*") {
            return Some((namespace, None));
        }
        Some((namespace, Some(self.local_name()?)))
    }

    fn literal(&mut self) -> Option<&'a str> {
        let quote = ["'", "\""].into_iter().find(|quote| self.take(quote))?;
        let (text, rest) = self.rest.split_once(quote)?;
        self.rest = rest;
        // The circumflex is XPointer's escape.
        (!text.contains('^')).then_some(text)
    }

    fn path(&mut self) -> Option<Path<'a>> {
        let mut id = None;
        if self.take("id(") {
            id = Some(self.literal().filter(|id| names::is_ncname(id))?);
            self.expect(")")?;
        }
        let mut steps = Vec::new();
        while self.take("/") {
            let is_deep = self.take("/");
            let test = self.test()?;
            let mut predicates = Vec::new();
            while self.take("[") {
                predicates.push(self.predicate()?);
                self.expect("]")?;
            }
            steps.push(Step {
                is_deep,
                test,
                predicates,
            });
        }
        (id.is_some() || !steps.is_empty()).then_some(Path { id, steps })
    }

    fn test(&mut self) -> Option<Test<'a>> {
        Some(if self.take("node()") {
            Test::Node
        } else if self.take("text()") {
            Test::Text
        } else if self.take("*") {
            Test::Element(None, None)
        } else {
            let (namespace, local) = self.name()?;
            Test::Element(Some(namespace), local)
        })
    }

    fn predicate(&mut self) -> Option<Predicate<'a>> {
        if !self.take("@") {
            return self.word().parse().ok().map(Predicate::Position);
        }
        let (namespace, local) = self.name()?;
        let value = if self.take("=") {
            Some(self.literal()?)
        } else {
            None
        };
        Some(Predicate::Attribute(namespace, local?, value))
    }
}
