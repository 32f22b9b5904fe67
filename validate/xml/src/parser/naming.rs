//! Puts a start tag into the tree: its namespaces, its name, and its attributes with the DTD's defaults.

use std::ops::Range;

use corpus_finding::{Code, Finding};
use hashbrown::HashSet;

use super::Parser;
use super::cursor::{Cursor, Parsed};
use super::repairs;
use super::tags::RawAttribute;
use crate::dtd::AttributeType;
use crate::text::{excerpt, join_words};
use crate::tree::{IdRole, NameId, NamespaceId, Origin, Span};
use crate::{names, ns};

/// In bytes. Each name in a namespace costs the length of the namespace to compare and to hash.
const LONGEST_NAMESPACE: usize = 4096;

/// An attribute as written or as defaulted by the DTD.
#[derive(Clone, Copy)]
struct Attribute<'a> {
    name: &'a str,
    has_colon: bool,
    value: Span,
    offset: usize,
    origin: Origin,
    id_role: IdRole,
}

impl RawAttribute {
    /// Whether it neither declares a namespace nor needs a declaration.
    #[inline]
    fn is_plain(&self, cursor: &Cursor<'_>) -> bool {
        match &cursor.text.as_bytes()[self.name.clone()] {
            b"xml:id" | b"xml:lang" => true,
            b"xmlns" => false,
            _ => !self.has_colon,
        }
    }

    #[inline]
    fn within<'a>(&self, cursor: &Cursor<'a>) -> Attribute<'a> {
        Attribute {
            name: &cursor.text[self.name.clone()],
            has_colon: self.has_colon,
            value: self.value,
            offset: self.name.start,
            origin: cursor.origin(self.name.start),
            id_role: IdRole::None,
        }
    }
}

impl<'a> Attribute<'a> {
    /// The prefix that it declares, if it is a namespace declaration.
    #[inline]
    fn declared_prefix(&self) -> Option<&'a str> {
        match self.name.strip_prefix("xmlns")? {
            "" => Some(""),
            rest => rest.strip_prefix(':'),
        }
    }
}

impl Parser<'_> {
    /// Completes the open element, whose tag begins at `start`.
    #[inline(always)]
    pub(super) fn name_tag(
        &mut self,
        cursor: &Cursor<'_>,
        start: usize,
        (name, has_colon): (&str, bool),
        written: &[RawAttribute],
    ) -> Parsed {
        if self.dtd.has_attribute_lists() {
            self.resolve_with_dtd(cursor, start, (name, has_colon), written)
        } else if !has_colon && written.iter().all(|raw| raw.is_plain(cursor)) {
            self.resolve_plain(cursor, start + 1..start + 1 + name.len(), written)
        } else {
            let attributes = written.iter().map(|raw| raw.within(cursor));
            self.resolve(cursor, start, (name, has_colon), attributes)
        }
    }

    /// Applies the DTD's attribute types and defaults, then resolves the names.
    fn resolve_with_dtd(
        &mut self,
        cursor: &Cursor<'_>,
        start: usize,
        name: (&str, bool),
        written: &[RawAttribute],
    ) -> Parsed {
        let list = self.dtd.attribute_list(name.0);
        let mut attributes: Vec<_> = written.iter().map(|raw| raw.within(cursor)).collect();
        if let Some(list) = &list {
            for attribute in &mut attributes {
                let Some(declared) = list.get(attribute.name).filter(|it| it.shapes_tree) else {
                    continue;
                };
                attribute.id_role = declared.kind.id_role();
                let value = self.tree.value(attribute.value);
                if declared.kind != AttributeType::Text && value.contains(' ') {
                    let collapsed = join_words(value.split(' '));
                    if collapsed != value {
                        self.check_standalone(cursor, start, declared, "removes spaces from");
                        attribute.value = self.tree.store(&collapsed);
                    }
                }
            }
            let given: HashSet<_> = match list.defaults().next() {
                Some(_) => attributes.iter().map(|attribute| attribute.name).collect(),
                None => HashSet::new(),
            };
            for (declared, value) in list.defaults() {
                if given.contains(declared.name.as_str()) {
                    continue;
                }
                self.charge_default(cursor, start, declared.name.len() + value.len())?;
                self.check_standalone(cursor, start, declared, "gives the value of");
                attributes.push(Attribute {
                    name: &declared.name,
                    has_colon: declared.name.contains(':'),
                    value: self.tree.store(value),
                    offset: start,
                    origin: Origin {
                        is_implied: true,
                        ..cursor.origin(start)
                    },
                    id_role: declared.kind.id_role(),
                });
            }
        }
        self.resolve(cursor, start, name, attributes.iter().copied())
    }

    /// What [`Self::resolve`] does for most tags: the name at `element` has no prefix, and the
    /// attributes are plain.
    #[inline]
    fn resolve_plain(
        &mut self,
        cursor: &Cursor<'_>,
        element: Range<usize>,
        written: &[RawAttribute],
    ) -> Parsed {
        let (text, tree) = (cursor.text, &mut self.tree);
        let name = tree.intern_in(text, element.clone(), tree.bound(""));
        tree.name_element(name);
        for raw in written {
            let namespace = if raw.has_colon {
                NamespaceId::XML
            } else {
                NamespaceId::NONE
            };
            let name = self.tree.intern_in(text, raw.name.clone(), namespace);
            let origin = cursor.origin(raw.name.start);
            if !self.tree.attribute(name, raw.value, origin, IdRole::None) {
                let error = repeated_attribute(cursor, &text[element.clone()], raw.within(cursor));
                self.survive_in_tag(cursor, error)?;
            }
        }
        Ok(())
    }

    /// Declares the open element's namespaces, then gives it its name and attributes.
    #[inline]
    fn resolve<'a>(
        &mut self,
        cursor: &Cursor<'_>,
        start: usize,
        (element, has_colon): (&str, bool),
        attributes: impl Iterator<Item = Attribute<'a>> + Clone,
    ) -> Parsed {
        if attributes
            .clone()
            .any(|attribute| attribute.declared_prefix().is_some())
        {
            self.declare_namespaces(cursor, element, attributes.clone())?;
        }
        let name = if has_colon {
            self.prefixed_name(cursor, start, element)?
        } else {
            self.tree.intern(element, self.tree.bound("")).0
        };
        self.tree.name_element(name);
        let mut in_other_namespaces = 0;
        for attribute in attributes
            .clone()
            .filter(|attribute| attribute.declared_prefix().is_none())
        {
            let name = if attribute.has_colon {
                in_other_namespaces += usize::from(!attribute.name.starts_with("xml:"));
                self.prefixed_name(cursor, attribute.offset, attribute.name)?
            } else {
                self.tree.intern(attribute.name, NamespaceId::NONE).0
            };
            if !self
                .tree
                .attribute(name, attribute.value, attribute.origin, attribute.id_role)
            {
                self.survive_in_tag(cursor, repeated_attribute(cursor, element, attribute))?;
            }
        }
        if in_other_namespaces > 1
            && let Err(error) = self.check_expanded_names(cursor, element, attributes)
        {
            self.survive_in_tag(cursor, error)?;
        }
        Ok(())
    }

    /// Refuses two attributes whose different prefixes stand for one namespace.
    fn check_expanded_names<'a>(
        &self,
        cursor: &Cursor<'_>,
        element: &str,
        attributes: impl Iterator<Item = Attribute<'a>>,
    ) -> Parsed {
        let mut seen = HashSet::new();
        for attribute in attributes
            .filter(|attribute| attribute.has_colon && attribute.declared_prefix().is_none())
        {
            let (prefix, local) = names::split(attribute.name);
            if !seen.insert((self.tree.bound(prefix), local)) {
                return Err(repeated_attribute(cursor, element, attribute));
            }
        }
        Ok(())
    }

    fn declare_namespaces<'a>(
        &mut self,
        cursor: &Cursor<'_>,
        element: &str,
        attributes: impl Iterator<Item = Attribute<'a>>,
    ) -> Parsed {
        let mut seen = HashSet::new();
        for attribute in attributes {
            let Some(prefix) = attribute.declared_prefix() else {
                continue;
            };
            if !seen.insert(attribute.name) {
                self.survive_in_tag(cursor, repeated_attribute(cursor, element, attribute))?;
                continue;
            }
            let uri = self.tree.value(attribute.value).to_owned();
            if uri.len() > LONGEST_NAMESPACE {
                let message = format!("a namespace can have at most {LONGEST_NAMESPACE} bytes");
                return Err(cursor.error_at(attribute.offset, Code::XmlLimit, message));
            }
            let fault = if attribute.has_colon && !names::is_ncname(prefix) {
                "does not declare a valid prefix; a prefix is a name without a colon"
            } else if prefix == "xmlns" || uri == ns::XMLNS {
                "uses the prefix or namespace of xmlns, which cannot be declared; delete it"
            } else if (prefix == "xml") != (uri == ns::XML) {
                "changes the prefix xml or its namespace, which are built in; delete it"
            } else if attribute.has_colon && uri.is_empty() && !self.is_version_1_1 {
                "is empty; give the prefix a namespace, or delete the declaration"
            } else {
                let namespace = self.tree.namespace_id(&uri);
                self.tree.declare(prefix, namespace);
                continue;
            };
            let message = format!("{} {fault}", excerpt(attribute.name));
            self.survive_in_tag(
                cursor,
                cursor.error_at(attribute.offset, Code::Namespace, message),
            )?;
        }
        Ok(())
    }

    fn prefixed_name(
        &mut self,
        cursor: &Cursor<'_>,
        offset: usize,
        qualified: &str,
    ) -> Parsed<NameId> {
        let (prefix, local) = names::split(qualified);
        let namespace = self.tree.bound(prefix);
        let (name, is_new) = self.tree.intern(qualified, namespace);
        if is_new && (prefix.is_empty() || !names::is_ncname(local)) {
            let message = format!(
                "\"{}\" is not a valid name; a name has at most one colon, between a prefix and a name",
                excerpt(qualified)
            );
            self.survive_in_tag(cursor, cursor.error_at(offset, Code::Namespace, message))?;
        } else if namespace == NamespaceId::NONE {
            self.survive_in_tag(cursor, undeclared_prefix(cursor, offset, qualified))?;
        }
        Ok(name)
    }
}

#[cold]
fn repeated_attribute(
    cursor: &Cursor<'_>,
    element: &str,
    attribute: Attribute<'_>,
) -> Box<Finding> {
    let message = format!(
        "<{}> has the attribute {} twice; keep one",
        excerpt(element),
        excerpt(attribute.name)
    );
    let error = cursor.error_at(attribute.offset, Code::DuplicateAttribute, message);
    cursor.repairable(error, |text| {
        repairs::repeated_attribute(text, attribute.offset)
    })
}

#[cold]
fn undeclared_prefix(cursor: &Cursor<'_>, offset: usize, qualified: &str) -> Box<Finding> {
    let prefix = excerpt(names::split(qualified).0);
    let namespace = match prefix.as_str() {
        "tei" => ns::TEI,
        "xi" => ns::XINCLUDE,
        "sch" => ns::SCHEMATRON,
        "rng" => ns::RELAX_NG,
        "xlink" => "http://www.w3.org/1999/xlink",
        _ => "…",
    };
    let message = format!(
        "the prefix of \"{}\" is not declared; correct it, or add xmlns:{prefix}=\"{namespace}\" to the root element",
        excerpt(qualified)
    );
    let start = offset + usize::from(cursor.text[offset..].starts_with('<'));
    // An attribute that comes from a default of the DTD is not written here.
    let anchor = if cursor.text[start..].starts_with(qualified) {
        cursor.anchor_over(offset, start..start + names::split(qualified).0.len())
    } else {
        cursor.anchor(offset)
    };
    cursor.repairable(cursor.error(anchor, Code::Namespace, message), |text| {
        repairs::declare_prefix(text, &prefix, namespace).filter(|_| namespace.starts_with("http"))
    })
}
