//! The prefixes that are bound at a place in a file, and the ones that new markup must declare.

use std::collections::BTreeSet;
use std::ops::Range;

use corpus_xml::names::is_ncname;
use corpus_xml::{Node, NodeKind, is_space, ns};

use crate::content::with_prefix;
use crate::style::Style;
use crate::{EditError, NewName};

/// What the tree does not tell about a start tag.
pub(crate) struct StartTag<'a> {
    /// The prefix of each namespace declaration, and its bytes with the space before it.
    pub declarations: Vec<(&'a str, Range<usize>)>,
    /// The white space between the last attribute and `>` or `/>`.
    pub last_space: Range<usize>,
}

impl<'a> StartTag<'a> {
    pub fn of(element: Node<'a>) -> Option<Self> {
        let name = element.written_name()?;
        let (text, mut offset) = (name.source.text.as_str(), name.bytes.end);
        let mut declarations = Vec::new();
        loop {
            let rest = text[offset..].trim_start_matches(is_space);
            let start = text.len() - rest.len();
            if rest.starts_with(['/', '>']) {
                return Some(Self {
                    declarations,
                    last_space: offset..start,
                });
            }
            let opening = rest.find(['"', '\''])?;
            let length = rest[opening + 1..].find(&rest[opening..=opening])?;
            let end = start + opening + length + 2;
            let name = rest.split(|next| next == '=' || is_space(next)).next()?;
            let prefix = (name == "xmlns").then_some("");
            if let Some(prefix) = prefix.or(name.strip_prefix("xmlns:")) {
                declarations.push((prefix, offset..end));
            }
            offset = end;
        }
    }

    fn declares(&self, prefix: &str) -> bool {
        self.declarations.iter().any(|(own, _)| *own == prefix)
    }
}

/// A prefix, empty for the default namespace, and what it stands for.
pub(crate) type Declaration = (String, String);

/// A name as it is to be written.
pub(crate) struct Spelling {
    pub qualified: String,
    /// What must be declared for it.
    pub declaration: Option<Declaration>,
}

#[derive(Clone, Default)]
pub(crate) struct Scope {
    bound: Vec<Declaration>,
    /// The prefix of the element around the place.
    usual: String,
}

fn prefix_of(node: Node<'_>) -> &str {
    node.name().map_or("", |name| name.prefix())
}

impl Scope {
    /// What holds inside `element`. An included file cannot use the prefixes of the file that includes it.
    pub fn inside<'a>(element: Node<'a>, style: Style<'a>) -> Self {
        let mut bound = element.namespaces();
        if *style.0.uri != *element.document().uri() {
            let around = std::iter::once(element).chain(element.ancestors());
            let mut in_file = BTreeSet::from([""]);
            for node in around.take_while(|node| style.own(*node).is_some()) {
                in_file.insert(prefix_of(node));
                let declarations = StartTag::of(node).map(|tag| tag.declarations);
                in_file.extend(declarations.into_iter().flatten().map(|(prefix, _)| prefix));
            }
            bound.retain(|(prefix, _)| in_file.contains(prefix));
        }
        let each = bound.into_iter();
        Self {
            bound: each
                .map(|(prefix, uri)| (prefix.into(), uri.into()))
                .collect(),
            usual: prefix_of(element).to_owned(),
        }
    }

    /// Empty if `prefix` is not bound.
    pub fn namespace(&self, prefix: &str) -> &str {
        let found = self.bound.iter().find(|(bound, _)| bound == prefix);
        match found {
            _ if prefix == "xml" => ns::XML,
            Some((_, namespace)) => namespace,
            None => "",
        }
    }

    /// Spells the name of an element, and becomes the scope inside it.
    pub fn element(&mut self, name: &NewName) -> Result<Spelling, EditError> {
        check(name)?;
        let known = [self.usual.as_str(), ""]
            .into_iter()
            .chain(self.prefixes())
            .filter(|prefix| prefix.is_empty() || !name.namespace.is_empty())
            .find(|prefix| self.namespace(prefix) == name.namespace);
        let prefix = match known {
            Some(prefix) => prefix,
            None if name.namespace.is_empty() || is_reserved(&name.prefix) => "",
            None => &name.prefix,
        };
        self.usual = prefix.to_owned();
        Ok(self.spell(self.usual.clone(), name))
    }

    /// Spells the name of an attribute of the element whose scope this is.
    pub fn attribute(&mut self, name: &NewName) -> Result<Spelling, EditError> {
        check(name)?;
        if name.namespace.is_empty() {
            if name.local == "xmlns" {
                return Err(EditError::BadName(name.local.clone()));
            }
            return Ok(Spelling {
                qualified: name.local.clone(),
                declaration: None,
            });
        }
        let known = std::iter::once(name.prefix.as_str())
            .chain(self.prefixes())
            .find(|prefix| !prefix.is_empty() && self.namespace(prefix) == name.namespace);
        let is_free = |prefix: &String| {
            !prefix.is_empty() && !is_reserved(prefix) && self.namespace(prefix).is_empty()
        };
        let unused = std::iter::once(name.prefix.clone())
            .chain((1_usize..).map(|number| format!("ns{number}")))
            .filter(is_free);
        let prefix = known.map(str::to_owned).into_iter().chain(unused).next();
        Ok(self.spell(prefix.unwrap_or_default(), name))
    }

    /// What a copy of `element` must declare here, so that the names in it keep their meaning.
    pub fn missing_for(&self, element: Node<'_>) -> Vec<Declaration> {
        let mut used = BTreeSet::new();
        for inner in std::iter::once(element).chain(element.descendants()) {
            if inner.kind() == NodeKind::Element {
                used.insert(prefix_of(inner));
                let of_attributes = inner.attributes().map(prefix_of);
                used.extend(of_attributes.filter(|prefix| !prefix.is_empty()));
            }
        }
        let tag = StartTag::of(element);
        let missing = |prefix: &str| {
            let namespace = element.lookup_namespace(prefix).unwrap_or_default();
            let is_declared_inside = !prefix.is_empty() && namespace.is_empty()
                || tag.as_ref().is_some_and(|tag| tag.declares(prefix));
            (!is_declared_inside && self.namespace(prefix) != namespace)
                .then(|| (prefix.to_owned(), namespace.to_owned()))
        };
        used.into_iter().filter_map(missing).collect()
    }

    fn prefixes(&self) -> impl Iterator<Item = &str> {
        let bound = self.bound.iter().map(|(prefix, _)| prefix.as_str());
        bound.chain(["xml"])
    }

    fn spell(&mut self, prefix: String, name: &NewName) -> Spelling {
        let qualified = with_prefix(&prefix, &name.local);
        let mut declaration = None;
        if self.namespace(&prefix) != name.namespace {
            self.bound.retain(|(bound, _)| *bound != prefix);
            declaration = Some((prefix, name.namespace.clone()));
            self.bound.extend(declaration.clone());
        }
        Spelling {
            qualified,
            declaration,
        }
    }
}

fn is_reserved(prefix: &str) -> bool {
    matches!(prefix, "xml" | "xmlns")
}

fn check(name: &NewName) -> Result<(), EditError> {
    let has_good_prefix = name.prefix.is_empty() || is_ncname(&name.prefix);
    if has_good_prefix && is_ncname(&name.local) && name.namespace != ns::XMLNS {
        return Ok(());
    }
    Err(EditError::BadName(name.qualified()))
}
