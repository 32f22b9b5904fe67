//! The small part of XPath in which identity constraints name their nodes.

use corpus_xml::Node;
use corpus_xsd::is_ncname;

/// A selector or a field: paths with `|` between them.
pub(crate) struct Paths {
    /// As the schema writes it.
    pub text: Box<str>,
    pub each: Vec<Path>,
}

pub(crate) struct Path {
    /// Whether it starts with `.//`.
    is_deep: bool,
    steps: Vec<NameTest>,
    pub attribute: Option<NameTest>,
}

/// A part that is `None` matches anything.
pub(crate) struct NameTest {
    namespace: Option<Box<str>>,
    local: Option<Box<str>>,
}

impl NameTest {
    fn parse(text: &str, place: Node, default_namespace: &str) -> Result<NameTest, String> {
        let (namespace, local) = match text.split_once(':') {
            None if text == "*" => (None, text),
            None => (Some(default_namespace), text),
            Some((prefix, local)) if is_ncname(prefix) => match place.lookup_namespace(prefix) {
                None => return Err(format!("the prefix {prefix:?} is not declared")),
                bound => (bound, local),
            },
            Some(_) => (None, text),
        };
        if local != "*" && !is_ncname(local) {
            return Err("write only names with \"/\" between them, as in .//list/item/@n".into());
        }
        Ok(NameTest {
            namespace: namespace.map(Box::from),
            local: (local != "*").then(|| local.into()),
        })
    }

    pub fn matches(&self, namespace: &str, local: &str) -> bool {
        self.local.as_deref().is_none_or(|own| own == local)
            && self.namespace.as_deref().is_none_or(|own| own == namespace)
    }

    pub fn matches_node(&self, node: Node) -> bool {
        self.matches(node.namespace(), node.local_name())
    }
}

impl Paths {
    /// `place` is the `xs:selector` or `xs:field`. The error is a reason for people.
    pub fn parse(text: &str, place: Node, default_namespace: &str) -> Result<Paths, String> {
        let each = text.split('|');
        let each = each.map(|path| Path::parse(path, place, default_namespace));
        Ok(Paths {
            text: text.trim_ascii().into(),
            each: each.collect::<Result<_, _>>()?,
        })
    }
}

impl Path {
    fn parse(text: &str, place: Node, default_namespace: &str) -> Result<Path, String> {
        let words = Vec::from_iter(text.split('/').map(str::trim_ascii));
        let (is_deep, words) = match &words[..] {
            [".", "", rest @ ..] if !rest.is_empty() => (true, rest),
            all => (false, all),
        };
        let (mut steps, mut attribute) = (Vec::new(), None);
        for word in words {
            let (axis, name) = match (word.strip_prefix('@'), word.split_once("::")) {
                (Some(name), _) => ("attribute", name),
                (None, Some((axis, name))) => (axis.trim_ascii(), name),
                (None, None) => ("child", *word),
            };
            let name = name.trim_ascii();
            match axis {
                _ if attribute.is_some() => return Err("nothing may follow an attribute".into()),
                _ if *word == "." => {}
                "child" => steps.push(NameTest::parse(name, place, default_namespace)?),
                "attribute" if place.local_name() == "field" => {
                    attribute = Some(NameTest::parse(name, place, "")?);
                }
                "attribute" => return Err("a selector must select elements".into()),
                _ => return Err(format!("the axis {axis}:: is not allowed here")),
            }
        }
        Ok(Path {
            is_deep,
            steps,
            attribute,
        })
    }

    /// Adds the elements that it reaches from `start` to `found`, and gives the nodes that it visited.
    pub fn elements<'d>(&self, start: Node<'d>, found: &mut Vec<Node<'d>>) -> usize {
        if self.is_deep {
            let elements = start.descendants().filter(|node| node.is_element());
            let all = std::iter::once(start).chain(elements);
            found.extend(all.filter(|element| self.leads_to(*element, start)));
            return (start.subtree_end() - start.id().index()) * self.steps.len().max(1);
        }
        let (first, mut visited) = (found.len(), 1);
        found.push(start);
        for step in &self.steps {
            for parent in found.split_off(first) {
                let children = parent.child_elements().inspect(|_| visited += 1);
                found.extend(children.filter(|child| step.matches_node(*child)));
            }
        }
        visited
    }

    /// Whether the steps lead to `element` from `start` or from below it.
    fn leads_to(&self, element: Node, start: Node) -> bool {
        let top = self.steps.iter().rev().try_fold(element, |node, step| {
            node.parent()
                .filter(|_| node != start && step.matches_node(node))
        });
        top.is_some()
    }
}
