//! Reading the markup that all kinds of specification share.

use corpus_xml::{Node, ns};

use crate::problems::{Problems, WrongValue};

/// The children of `node` that are the TEI element `name`.
pub fn children<'a>(node: Node<'a>, name: &str) -> impl Iterator<Item = Node<'a>> {
    node.child_elements()
        .filter(move |child| child.has_name(ns::TEI, name))
}

pub fn child<'a>(node: Node<'a>, name: &str) -> Option<Node<'a>> {
    children(node, name).next()
}

/// The local name of a TEI element, and the empty string for any other node.
pub fn tei_name(node: Node<'_>) -> &str {
    if node.namespace() == ns::TEI {
        node.local_name()
    } else {
        ""
    }
}

/// Whether `node` is an element of ISO Schematron or of version 1.5.
pub fn is_schematron(node: Node) -> bool {
    node.is_element() && matches!(node.namespace(), ns::SCHEMATRON | ns::SCHEMATRON_1_5)
}

/// An attribute's value without surrounding space.
pub fn trimmed<'a>(node: Node<'a>, name: &str) -> Option<&'a str> {
    node.attribute(name).map(str::trim)
}

pub fn ident(node: Node<'_>) -> &str {
    trimmed(node, "ident").unwrap_or_default()
}

/// What a reference names. As in the TEI's tools, `name` may stand for `key`.
pub fn key(node: Node<'_>) -> &str {
    trimmed(node, key_attribute(node)).unwrap_or_default()
}

pub fn key_attribute(reference: Node) -> &'static str {
    if reference.attribute("key").is_none() && reference.attribute("name").is_some() {
        "name"
    } else {
        "key"
    }
}

/// Warns if `reference` has `name` for `key`. The Stylesheets accept that only in content models.
pub fn check_key(reference: Node, is_in_content: bool, problems: &Problems) {
    if key_attribute(reference) == "name" {
        let (kind, name) = (reference.local_name(), key(reference));
        let stylesheets = if is_in_content {
            "as the TEI Stylesheets do"
        } else {
            "but the TEI Stylesheets ignore this reference"
        };
        problems.warn(
            reference,
            format!(
                "<{kind}> has no @name; corpus reads it as @key, {stylesheets}; write key=\"{name}\""
            ),
        );
    }
}

pub fn is_in_example(node: Node) -> bool {
    node.ancestors()
        .any(|ancestor| ancestor.namespace() == ns::TEI_EXAMPLES)
}

/// The type of XML Schema that a `dataRef` gives by its name or by its URI.
pub fn schema_type(data_reference: Node<'_>) -> Option<&str> {
    if let Some(name) = trimmed(data_reference, "name") {
        return Some(split_name(name).1);
    }
    let (library, name) = trimmed(data_reference, "ref")?.split_once('#')?;
    matches!(library, ns::XSD | ns::XSD_DATATYPES).then_some(name)
}

pub fn is_false(node: Node, name: &str) -> bool {
    matches!(trimmed(node, name), Some("false" | "0"))
}

/// The prefix, if any, and the local part of a name.
pub fn split_name(name: &str) -> (Option<&str>, &str) {
    name.split_once(':')
        .map_or((None, name), |(prefix, local)| (Some(prefix), local))
}

/// How a declaration combines with an existing one. Declarations take effect in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mode {
    Add,
    Replace,
    Change,
    Delete,
}

impl Mode {
    pub fn of(node: Node, problems: &Problems) -> Mode {
        match trimmed(node, "mode") {
            None | Some("add") => Mode::Add,
            Some("replace") => Mode::Replace,
            Some("change") => Mode::Change,
            Some("delete") => Mode::Delete,
            Some(other) => {
                problems.warn_of_value(
                    &WrongValue::new(node, "mode", other),
                    format!(
                        "mode=\"{other}\" is read as \"add\"; the modes are add, replace, \
                     change and delete"
                    ),
                );
                Mode::Add
            }
        }
    }

    /// Warns if the mode does not suit whether `subject`, such as "the value \"x\"", exists.
    pub fn check(
        self,
        exists: bool,
        node: Node,
        subject: impl FnOnce() -> String,
        problems: &Problems,
    ) {
        let fault = match (self, exists) {
            (Mode::Add, true) => {
                "is added but already exists; write mode=\"change\" or mode=\"replace\""
            }
            (Mode::Replace, false) => "is replaced but does not exist; write mode=\"add\"",
            (Mode::Change, false) => "is changed but does not exist",
            (Mode::Delete, false) => "is deleted but does not exist",
            _ => return,
        };
        problems.warn(node, format!("{} {fault}", subject()));
    }
}

/// The `include` and `except` lists of a reference.
#[derive(Clone, Copy)]
pub struct Selection<'a> {
    include: Option<&'a str>,
    except: Option<&'a str>,
}

impl<'a> Selection<'a> {
    /// `None` if the reference takes everything.
    pub fn of(reference: Node<'a>) -> Option<Self> {
        let list = |name| trimmed(reference, name).filter(|list| !list.is_empty());
        let (include, except) = (list("include"), list("except"));
        include.or(except).map(|_| Selection { include, except })
    }

    pub fn admits(self, name: &str) -> bool {
        let lists = |list: &str| list.split_ascii_whitespace().any(|listed| listed == name);
        self.include.is_none_or(lists) && !self.except.is_some_and(lists)
    }

    pub fn names(self) -> impl Iterator<Item = &'a str> {
        self.include
            .into_iter()
            .chain(self.except)
            .flat_map(str::split_ascii_whitespace)
    }
}

/// A declaration and the changes made to it. What a later one says hides what an earlier one said.
#[derive(Clone)]
pub struct Layers<'a> {
    pub first: Node<'a>,
    changes: Vec<Node<'a>>,
}

impl<'a> Layers<'a> {
    pub fn new(first: Node<'a>) -> Self {
        Layers {
            first,
            changes: Vec::new(),
        }
    }

    pub fn push(&mut self, change: Node<'a>) {
        self.changes.push(change);
    }

    /// Oldest first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Node<'a>> {
        std::iter::once(self.first).chain(self.changes.iter().copied())
    }

    pub fn latest(&self) -> Node<'a> {
        self.changes.last().copied().unwrap_or(self.first)
    }

    pub fn attribute(&self, name: &str) -> Option<&'a str> {
        self.iter().rev().find_map(|layer| trimmed(layer, name))
    }

    pub fn child(&self, name: &str) -> Option<Node<'a>> {
        self.iter()
            .rev()
            .find_map(|layer| child(layer, name))
            .filter(|found| trimmed(*found, "mode") != Some("delete"))
    }

    /// The name that `altIdent` gives, for choice in `target_language`.
    pub fn alternative_name(&self, target_language: Option<&str>) -> Option<&'a str> {
        self.iter().rev().find_map(|layer| {
            let best = children(layer, "altIdent").min_by_key(|name| {
                let language = name.attribute_ns(ns::XML, "lang");
                (language != target_language, language.is_some())
            })?;
            best.children()
                .filter(|node| node.is_text())
                .map(|text| text.value().trim())
                .find(|text| !text.is_empty())
        })
    }
}
