//! XInclude 1.0: a copy of a document in which each `xi:include` is replaced by what it names.

mod files;
mod paths;
mod pointer;
mod reuse;

use std::sync::Arc;

use corpus_finding::{Code, Finding, Fix, Severity};

use crate::encoding::decode_plain;
use crate::parser::{Usage, check_characters, with_line_feeds};
use crate::source::Source;
use crate::text::excerpt;
use crate::tree::{Copier, Origin, Writer};
use crate::{Document, HalfTags, Node, ParseOptions, Recovered, ResolveError, limits, ns, uri};
use files::{Files, Recovery};
pub use reuse::SharedIncludes;

/// Replaces the XIncludes of `document`.
pub(crate) fn expand(
    document: Document,
    options: &ParseOptions<'_>,
    usage: Usage,
) -> Result<Document, Box<Finding>> {
    if !has_includes(&document) {
        return Ok(document);
    }
    let document = Arc::new(document);
    Includer::new(&document, options, usage).expand(&document)
}

/// As [`expand`], but an include that fails is left out, and included files are recovered.
pub(crate) fn expand_recovered(
    recovered: Recovered,
    options: &ParseOptions<'_>,
    usage: Usage,
    half_tags: HalfTags,
) -> Recovered {
    if !has_includes(&recovered.document) {
        return recovered;
    }
    let document = Arc::new(recovered.document);
    let mut includer = Includer::new(&document, options, usage);
    includer.files.recovery = Some(Recovery {
        half_tags,
        faults: recovered.faults,
        is_checkable: recovered.is_checkable,
    });
    let outcome = includer.expand(&document);
    let recovery = includer.files.recovery;
    let (mut faults, is_checkable) = recovery
        .map(|it| (it.faults, it.is_checkable))
        .unwrap_or_default();
    match outcome {
        Ok(document) => Recovered {
            document,
            faults,
            is_checkable,
        },
        Err(fault) => {
            faults.push(*fault);
            Recovered::nothing(document.uri(), faults)
        }
    }
}

fn has_includes(document: &Document) -> bool {
    document
        .names()
        .iter()
        .any(|name| name.namespace() == ns::XINCLUDE)
}

/// Why an include brought in nothing.
enum Failure {
    /// What it names is not there, which is what a fallback is for.
    Absent(Box<Finding>),
    /// What it names may be there, so a fallback may hide something.
    Unchecked(Box<Finding>),
    Fatal(Box<Finding>),
}

impl From<Box<Finding>> for Failure {
    fn from(error: Box<Finding>) -> Self {
        Self::Fatal(error)
    }
}

struct Includer<'a> {
    options: &'a ParseOptions<'a>,
    files: Files,
    tree: Writer,
    /// The file and pointer of each include in progress.
    chain: Vec<(String, Option<String>)>,
    /// The number of includes in progress, with those whose fallback is being copied.
    depth: usize,
    included_size: usize,
}

impl<'a> Includer<'a> {
    fn new(document: &Arc<Document>, options: &'a ParseOptions<'a>, usage: Usage) -> Self {
        Self {
            options,
            files: Files::new(document, usage),
            tree: Writer::for_copy_of(document).within(options.limits),
            chain: vec![(document.uri().to_owned(), None)],
            depth: 0,
            included_size: 0,
        }
    }

    fn expand(&mut self, document: &Document) -> Result<Document, Box<Finding>> {
        self.copy(document.root())?;
        let spent = Writer::new(Source::new("", String::new()), 1);
        let expanded = std::mem::replace(&mut self.tree, spent).finish();
        let roots = expanded
            .root()
            .children()
            .filter(|node| node.is_element() || node.is_text());
        if roots.count() != 1 || expanded.root_element().is_none() {
            let root = document.root_element().unwrap_or(document.root());
            return Err(invalid(
                root,
                "an include that is the root of its file must include exactly one element",
            ));
        }
        Ok(expanded)
    }

    /// Notes the `error` of `include` if including may go on, and otherwise gives it back.
    fn survive(&mut self, include: Node<'_>, error: Box<Finding>) -> Result<(), Box<Finding>> {
        let most = self.options.limits.findings_per_file;
        match &mut self.files.recovery {
            Some(recovery)
                if self.depth == 0 && !error.code().is_limit() && recovery.faults.len() < most =>
            {
                if !include.is_unfinished() {
                    recovery.faults.push(*error);
                }
                recovery.is_checkable = false;
                Ok(())
            }
            _ => Err(error),
        }
    }

    /// Copies `top` and all inside it, following its includes.
    fn copy(&mut self, top: Node<'_>) -> Result<(), Box<Finding>> {
        if top.is_element() {
            self.charge(context_size(top), top)?;
        }
        let mut copier = Copier::new(top);
        while let Some(node) = copier.next_node(&mut self.tree) {
            let is_special = node.is_element() && node.namespace() == ns::XINCLUDE;
            if is_special && node.local_name() == "include" {
                copier.skip(node);
                let (depth, open) = (self.depth, self.tree.depth());
                if let Err(error) = self.include(node) {
                    self.depth = depth;
                    self.survive(node, error)?;
                    while self.tree.depth() > open {
                        self.tree.close_element(self.tree.current_position());
                    }
                }
            } else if is_special && node.local_name() == "fallback" {
                return Err(invalid(
                    node,
                    "a fallback must be directly inside an include; move it there, or delete it",
                ));
            } else if self.tree.depth() == 0
                && node.is_text()
                && node.value().chars().all(crate::is_space)
            {
                copier.skip(node);
            } else {
                copier.copy(node, &mut self.tree);
                self.tree.check_limits(self.options.limits)?;
            }
            let size = std::mem::take(&mut copier.size);
            if self.depth > 0 {
                self.charge(size, node)?;
            }
        }
        Ok(())
    }

    fn include(&mut self, element: Node<'_>) -> Result<(), Box<Finding>> {
        let limit = self.options.limits.xinclude_depth;
        if self.depth >= limit {
            return Err(limits::exceeded(
                "includes are nested too deeply",
                "xinclude-depth",
                limit,
                element.anchor(),
            ));
        }
        // An include that brings in nothing still takes time.
        const INCLUDE_SIZE: usize = 64;
        let inside = element.subtree_end() - element.id().index();
        let written: usize = element
            .attributes()
            .map(|attribute| attribute.value().len())
            .sum();
        self.charge(
            INCLUDE_SIZE + inside + written + context_size(element),
            element,
        )?;
        let fallback = fallback_of(element)?;
        self.depth += 1;
        match (self.bring_in(element), fallback) {
            (Ok(()), _) => {}
            (Err(Failure::Fatal(error)), _)
            | (Err(Failure::Absent(error) | Failure::Unchecked(error)), None) => {
                return Err(error);
            }
            (Err(failure), Some(fallback)) => {
                if let Failure::Unchecked(error) = failure {
                    let message = format!(
                        "the fallback was checked in place of the included text: {}",
                        error.full_message()
                    );
                    let mut warning = error.with_code(Code::XIncludeFallback);
                    warning.message = message;
                    self.tree.warn(warning.with_severity(Severity::Warning));
                }
                fallback.children().try_for_each(|child| self.copy(child))?;
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn bring_in(&mut self, element: Node<'_>) -> Result<(), Failure> {
        let href = element.attribute("href").unwrap_or("");
        let pointer = element.attribute("xpointer");
        if let Some((file, id)) = href.split_once('#') {
            let message = format!(
                "the href of an include cannot have \"#\"; write href=\"{}\" xpointer=\"{}\"",
                excerpt(file),
                excerpt(id)
            );
            let written = element.attribute_node("", "href").and_then(Node::written);
            let fix = written.filter(|_| pointer.is_none()).and_then(|written| {
                let (text, hash) = (written.text(), written.text().rfind('#')?);
                let quote = text.chars().next_back()?;
                let edit = written
                    .part(hash..hash + 1)
                    .replace(format!("{quote} xpointer={quote}"));
                Some(Fix::new("Move the identifier to xpointer", vec![edit]))
            });
            let error = at_attribute(element, "href", Code::XIncludeInvalid, message);
            return Err(Box::new(error.with_fixes(fix)).into());
        }
        let target = if href.is_empty() {
            element.document().uri().to_owned()
        } else {
            uri::resolve(&element.base_uri(), href)
        };
        self.charge(target.len(), element)?;
        let fault = match (element.attribute("parse").unwrap_or("xml"), pointer) {
            ("xml", None) if href.is_empty() => {
                "the include does not say what to include; give it an href or an xpointer"
            }
            ("xml", _) => return self.bring_in_xml(element, target, pointer),
            ("text", None) => return self.bring_in_text(element, &target),
            ("text", Some(_)) => {
                "an include with parse=\"text\" cannot have an xpointer; delete one of the two"
            }
            _ => {
                let message = "the parse attribute of an include must be \"xml\" or \"text\"";
                return Err(at_attribute(element, "parse", Code::XIncludeInvalid, message).into());
            }
        };
        Err(invalid(element, fault).into())
    }

    fn bring_in_xml(
        &mut self,
        element: Node<'_>,
        target: String,
        pointer: Option<&str>,
    ) -> Result<(), Failure> {
        let link = (target, pointer.map(str::to_owned));
        if self.chain.contains(&link) {
            let message = format!(
                "this include leads back to {}, which is already being included; remove one include of the loop",
                uri::display(&link.0)
            );
            return Err(at_attribute(
                element,
                if pointer.is_some() {
                    "xpointer"
                } else {
                    "href"
                },
                Code::XIncludeLoop,
                message,
            )
            .into());
        }
        let document = self.document(element, &link.0)?;
        self.chain.push(link);
        let outcome = match pointer {
            None => self.copy_whole(element, &document).map_err(Failure::Fatal),
            Some(pointer) => self.copy_part(element, &document, pointer),
        };
        self.chain.pop();
        outcome
    }

    fn copy_whole(&mut self, element: Node<'_>, document: &Document) -> Result<(), Box<Finding>> {
        let is_too_deep = self.tree.depth() + document.depth() > self.options.limits.element_depth;
        if is_too_deep || has_includes(document) || !document.is_one_file() {
            return self.copy(document.root());
        }
        let text_size: usize = document.stored_texts().map(str::len).iter().sum();
        self.charge(
            text_size.max(document.node_count() * Copier::MARKUP_SIZE),
            element,
        )?;
        self.tree.append(document);
        self.tree.check_limits(self.options.limits)
    }

    fn copy_part(
        &mut self,
        element: Node<'_>,
        document: &Document,
        pointer: &str,
    ) -> Result<(), Failure> {
        let (mut visited, most) = (0, self.options.limits.xinclude_total);
        let selected = pointer::select(document, pointer, element, &mut visited, most);
        if selected.is_err() {
            visited += document.names().len();
        }
        self.charge(visited, element)?;
        match selected {
            Err(Failure::Absent(_))
                if has_includes(document) && !std::ptr::eq(document, element.document()) =>
            {
                // The part may lie in what that file includes in its turn.
                let expanded = self.expanded(document)?;
                let parts = pointer::select(&expanded, pointer, element, &mut visited, most);
                self.charge(visited, element)?;
                Ok(parts?.into_iter().try_for_each(|part| self.copy(part))?)
            }
            parts => Ok(parts?.into_iter().try_for_each(|part| self.copy(part))?),
        }
    }

    /// `document` with its own includes replaced.
    fn expanded(&mut self, document: &Document) -> Result<Arc<Document>, Box<Finding>> {
        if let Some(known) = self.files.expanded.get(document.uri()) {
            return Ok(known.clone());
        }
        let inner = Writer::for_copy_of(document).within(self.options.limits);
        let outer = std::mem::replace(&mut self.tree, inner);
        let outcome = self.copy(document.root());
        let expanded = Arc::new(std::mem::replace(&mut self.tree, outer).finish());
        outcome?;
        expanded
            .parse_warnings()
            .iter()
            .for_each(|warning| self.tree.warn(warning.clone()));
        self.files
            .expanded
            .insert(document.uri().to_owned(), expanded.clone());
        Ok(expanded)
    }

    fn document(&mut self, element: Node<'_>, target: &str) -> Result<Arc<Document>, Failure> {
        if let Some(known) = self.files.get(target) {
            return Ok(known);
        }
        let bytes = self.read(element, target)?;
        let document = self.files.parse(target, bytes, self.options)?;
        document
            .parse_warnings()
            .iter()
            .for_each(|warning| self.tree.warn(warning.clone()));
        Ok(document)
    }

    fn bring_in_text(&mut self, element: Node<'_>, target: &str) -> Result<(), Failure> {
        let bytes = self.read(element, target)?;
        let source = Source::new(
            target,
            decode_plain(&bytes, element.attribute("encoding"), target)?.into_owned(),
        );
        check_characters(&source)?;
        self.charge(source.text.len(), element)?;
        let origin = Origin {
            position: self.tree.add_source(&source),
            is_implied: true,
        };
        let value = self.tree.store(&with_line_feeds(&source.text));
        self.tree.text(value, origin);
        Ok(())
    }

    fn read(&mut self, element: Node<'_>, target: &str) -> Result<Arc<[u8]>, Failure> {
        let outcome = self.options.resolver.read(target);
        self.files.size += outcome
            .as_ref()
            .map_or(0, |bytes| bytes.len())
            .max(limits::LEAST_FILE_SIZE);
        self.check_total(self.files.size, element)?;
        outcome.map_err(|reason| {
            let file = uri::shown(target, element.attribute("href").unwrap_or_default());
            let error = |message: String| {
                Box::new(
                    at_attribute(element, "href", Code::XIncludeUnavailable, message)
                        .with_cause(target),
                )
            };
            match reason {
                ResolveError::NotFound => Failure::Absent(error(format!(
                    "the included file {file} does not exist; correct the href, or add the file"
                ))),
                ResolveError::Unavailable(reason) => {
                    Failure::Unchecked(error(format!("{file} cannot be included: {reason}")))
                }
            }
        })
    }

    fn charge(&mut self, size: usize, node: Node<'_>) -> Result<(), Box<Finding>> {
        self.included_size += size;
        self.check_total(self.included_size, node)
    }

    fn check_total(&self, total: usize, node: Node<'_>) -> Result<(), Box<Finding>> {
        let limit = self.options.limits.xinclude_total;
        if total > limit {
            return Err(limits::exceeded(
                "the includes add too much text",
                "xinclude-total",
                limit,
                node.anchor(),
            ));
        }
        Ok(())
    }
}

/// The work of finding the base URI and the namespaces of `element`.
fn context_size(element: Node<'_>) -> usize {
    let (mut size, mut base_length) = (0, 0);
    for outer in element.ancestors() {
        size += 1 + outer.attributes().count() + outer.declarations().count();
        if let Some(base) = outer.attribute_ns(ns::XML, "base") {
            base_length += base.len();
            size += 2 * base_length;
        }
    }
    size
}

fn fallback_of(include: Node<'_>) -> Result<Option<Node<'_>>, Box<Finding>> {
    let mut fallback = None;
    for child in include
        .child_elements()
        .filter(|child| child.namespace() == ns::XINCLUDE)
    {
        if child.local_name() != "fallback" || fallback.replace(child).is_some() {
            return Err(invalid(
                child,
                "an include can contain one fallback and no other XInclude element; end the include before this",
            ));
        }
    }
    Ok(fallback)
}

fn invalid(element: Node<'_>, message: impl Into<String>) -> Box<Finding> {
    Box::new(element.anchor().finding(Code::XIncludeInvalid, message))
}

/// The finding has no `node`, since the include is not in the tree that is made.
fn at_attribute(
    include: Node<'_>,
    attribute: &str,
    code: Code,
    message: impl Into<String>,
) -> Box<Finding> {
    Box::new(
        include
            .anchor_at_attribute(attribute)
            .finding(code, message),
    )
}
