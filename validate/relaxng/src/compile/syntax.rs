//! Reads patterns, checking the XML syntax as it goes.

use corpus_finding::Code;
use corpus_xml::{Node, is_only_case_variant, is_space, nearest, ns};
use smallvec::SmallVec;

use super::{Combine, Context, Form, Reader, SyntaxId, Wrapper, fault_at, fault_in};
use crate::pattern::{EMPTY, NOT_ALLOWED, Named, TEXT};
use crate::{Fault, INHERITED_NAMESPACE, read, too_deep};

const PATTERNS: &str = "element attribute group interleave choice optional zeroOrMore oneOrMore list \
                        mixed ref parentRef empty text value data notAllowed externalRef grammar";

pub(super) type Children<'d> = SmallVec<[Node<'d>; 4]>;

impl<'d> Reader<'d> {
    /// Checks an element's attributes, and gives what it hands down.
    pub(super) fn enter(
        &mut self,
        node: Node<'d>,
        mut context: Context<'d>,
    ) -> Result<Context<'d>, Fault> {
        context.depth += 1;

        if context.depth > self.limits.schema_depth {
            return Err(too_deep(self.limits.schema_depth, node.anchor()));
        }
        let element = node.local_name();
        for attribute in node.attributes() {
            match (attribute.namespace(), attribute.local_name(), element) {
                ("", "ns", _) if attribute.value() == INHERITED_NAMESPACE => {
                    context.namespace = context.file_namespace;
                }
                ("", "ns", _) => context.namespace = attribute.value(),
                ("", "datatypeLibrary", _) => context.library = library(attribute)?,
                (
                    "",
                    "name",
                    "element" | "attribute" | "ref" | "parentRef" | "define" | "param",
                )
                | ("", "type", "data" | "value")
                | ("", "href", "include" | "externalRef")
                | ("", "combine", "define" | "start") => {}
                ("" | ns::RELAX_NG, name, _) => {
                    let mut fault =
                        fault_at(attribute, format!("<{element}> has no attribute {name}"));
                    fault.set_range(attribute.name_range());
                    return Err(fault);
                }
                _ => {}
            }
        }
        Ok(context)
    }

    pub(super) fn pattern(
        &mut self,
        node: Node<'d>,
        outer: Context<'d>,
    ) -> Result<SyntaxId, Fault> {
        if node.namespace() != ns::RELAX_NG {
            let name = node.local_name();
            return Err(fault_at(
                node,
                format!(
                    "this is not a RELAX NG schema: <{name}> is not in the namespace {}",
                    ns::RELAX_NG
                ),
            ));
        }
        let context = self.enter(node, outer)?;
        let form = match node.local_name() {
            "ref" => self.reference(node, context.scope)?,
            "parentRef" => self.reference(
                node,
                context.scope.and_then(|scope| self.scopes[scope].parent),
            )?,
            "element" => self.declaration(Named::Element, node, context)?,
            "attribute" => self.declaration(Named::Attribute, node, context)?,
            "group" => return self.content(Combine::Group, node, context),
            "choice" => return self.content(Combine::Choice, node, context),
            "interleave" => return self.content(Combine::Interleave, node, context),
            "optional" => self.wrap(Wrapper::Optional, node, context)?,
            "zeroOrMore" => self.wrap(Wrapper::ZeroOrMore, node, context)?,
            "oneOrMore" => self.wrap(Wrapper::OneOrMore, node, context)?,
            "mixed" => self.wrap(Wrapper::Mixed, node, context)?,
            "list" => self.wrap(Wrapper::List, node, context)?,
            "empty" => childless(node).map(|()| Form::Finished(EMPTY))?,
            "text" => childless(node).map(|()| Form::Finished(TEXT))?,
            "notAllowed" => childless(node).map(|()| Form::Finished(NOT_ALLOWED))?,
            "data" => self.data(node, context)?,
            "value" => Form::Finished(self.value(node, context, None)?),
            "grammar" => self.grammar(node, context)?,
            "externalRef" => {
                childless(node)?;
                return self.in_referenced_document(node, context, Self::pattern);
            }
            _ => return Err(not_a_pattern(node)),
        };
        Ok(self.add(node, context, form))
    }

    fn wrap(
        &mut self,
        wrapper: Wrapper,
        node: Node<'d>,
        context: Context<'d>,
    ) -> Result<Form, Fault> {
        Ok(Form::Wrap(
            wrapper,
            self.content(Combine::Group, node, context)?,
        ))
    }

    /// The children of `node` as one pattern.
    pub(super) fn content(
        &mut self,
        combine: Combine,
        node: Node<'d>,
        context: Context<'d>,
    ) -> Result<SyntaxId, Fault> {
        self.combination(combine, node, &children(node)?, context)
    }

    fn combination(
        &mut self,
        combine: Combine,
        node: Node<'d>,
        children: &[Node<'d>],
        context: Context<'d>,
    ) -> Result<SyntaxId, Fault> {
        match children {
            [] => {
                return Err(fault_at(
                    node,
                    format!("<{}> must contain a pattern", node.local_name()),
                ));
            }
            [only] => return self.pattern(*only, context),
            _ => {}
        }
        let mut parts = Vec::with_capacity(children.len());
        let mut open_enumeration = None;
        for &child in children {
            if combine == Combine::Choice && child.local_name() == "value" {
                let inner = self.enter(child, context)?;
                let enumeration = self.value(child, inner, open_enumeration)?;
                if open_enumeration.replace(enumeration) != Some(enumeration) {
                    parts.push(self.add(child, inner, Form::Finished(enumeration)));
                }
            } else {
                parts.push(self.pattern(child, context)?);
            }
        }
        Ok(self.add(node, context, Form::Combine(combine, parts)))
    }

    fn declaration(
        &mut self,
        kind: Named,
        node: Node<'d>,
        context: Context<'d>,
    ) -> Result<Form, Fault> {
        let children = children(node)?;
        let (class, content) = self.declared_names(kind, node, &children, context)?;
        let content = match (kind, content) {
            (Named::Attribute, []) => self.add(node, context, Form::Finished(TEXT)),
            (Named::Attribute, [_, second, ..]) => {
                return Err(fault_at(*second, "<attribute> takes only one pattern"));
            }
            _ => self.combination(Combine::Group, node, content, context)?,
        };
        Ok(Form::Declare(kind, class, content))
    }

    /// Calls `read` on the root of the document that `reference` names.
    pub(super) fn in_referenced_document<T>(
        &mut self,
        reference: Node<'d>,
        context: Context<'d>,
        read: impl FnOnce(&mut Self, Node<'d>, Context<'d>) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let uri = read::target(reference)?;
        let Some(&(document, root)) = self.roots.get(uri.as_str()) else {
            let mut fault = fault_at(reference, format!("the schema file {uri} was not read"));
            *fault = fault.with_code(Code::SchemaUnavailable);
            return Err(fault);
        };
        if self.open_documents.contains(&document) {
            let href = reference.attribute("href").unwrap_or_default();
            return Err(fault_in(
                reference,
                "href",
                format!("{href} includes itself, directly or through other files"),
            ));
        }
        self.charge_document(root, reference)?;
        self.open_documents.push(document);
        let result = read(
            self,
            root,
            Context {
                file_namespace: context.namespace,
                library: "",
                document,
                ..context
            },
        );
        self.open_documents.pop();
        result
    }
}

fn not_a_pattern(node: Node) -> Fault {
    let name = node.local_name();
    let fault = fault_at(
        node,
        format!("<{name}> is not allowed where a pattern is expected"),
    );
    let Some(meant) = nearest(name, PATTERNS.split(' ')) else {
        return fault;
    };
    let is_safe = is_only_case_variant(name, meant, PATTERNS.split(' '));
    let prefix = node
        .name()
        .and_then(|written| written.qualified().strip_suffix(name))
        .unwrap_or_default();
    Box::new(node.suggest_name(*fault, &format!("{prefix}{meant}"), is_safe))
}

fn library(attribute: Node<'_>) -> Result<&str, Fault> {
    let uri = attribute.value();
    let absolute = uri
        .split_once(':')
        .is_some_and(|(scheme, _)| !scheme.contains(['/', '?']));
    if uri.is_empty() || absolute && !uri.contains('#') && corpus_xsd::is_any_uri(uri) {
        return Ok(uri);
    }
    let message = format!("datatypeLibrary={uri:?} must be an absolute URI without \"#\"");
    Err(Box::new(
        fault_at(attribute, message).with_range(attribute.value_range()),
    ))
}

/// The child elements that are not annotations.
pub(super) fn children(node: Node<'_>) -> Result<Children<'_>, Fault> {
    let mut children = Children::new();
    for child in node.children() {
        if child.is_element() && child.namespace() == ns::RELAX_NG {
            children.push(child);
        } else if child.is_text() && !corpus_xml::is_blank(child.value()) {
            let mut fault = fault_at(
                node,
                format!("<{}> must not contain text", node.local_name()),
            );
            if child.location().uri == node.location().uri {
                fault.set_range(child.subject_range());
            }
            return Err(fault);
        }
    }
    Ok(children)
}

pub(super) fn childless(node: Node) -> Result<(), Fault> {
    children(node)?
        .first()
        .map_or(Ok(()), |&child| Err(misplaced(child)))
}

pub(super) fn misplaced(node: Node) -> Fault {
    let parent = node.parent().map_or("", |parent| parent.local_name());
    fault_at(
        node,
        format!("<{}> is not allowed here in <{parent}>", node.local_name()),
    )
}

/// The text of an element that may hold nothing else.
pub(super) fn text(node: Node<'_>) -> Result<std::borrow::Cow<'_, str>, Fault> {
    node.child_elements()
        .next()
        .map_or_else(|| Ok(node.string_value()), |child| Err(misplaced(child)))
}

/// A required attribute that holds a name without a colon.
pub(super) fn name_attribute<'d>(node: Node<'d>, attribute: &str) -> Result<&'d str, Fault> {
    match node
        .attribute(attribute)
        .map(|name| name.trim_matches(is_space))
    {
        Some(name) if corpus_xsd::is_ncname(name) => Ok(name),
        Some(name) => Err(fault_in(
            node,
            attribute,
            format!("{attribute}={name:?} is not an XML name without a colon"),
        )),
        None => Err(fault_at(
            node,
            format!("<{}> needs the attribute {attribute}", node.local_name()),
        )),
    }
}
