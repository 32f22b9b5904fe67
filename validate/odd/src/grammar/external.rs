//! Copies external RELAX NG modules into the grammar, with all that they include.

use corpus_relaxng::INHERITED_NAMESPACE;
use corpus_xml::{FileReference, Node, ns};
use rustc_hash::FxHashSet;

use super::patterns::{documentation, rng};
use crate::loader::Loader;
use crate::markup::{Selection, children, is_schematron, split_name, trimmed};
use crate::pointers;
use crate::problems::{Problems, Stopped};
use crate::tree::Element;

pub struct Modules<'a> {
    loader: &'a Loader<'a>,
    /// The patterns that the modules define without `combine`.
    pub defined: FxHashSet<String>,
    /// The patterns that they extend with `combine`.
    extended: FxHashSet<String>,
    referenced: FxHashSet<String>,
    /// The URIs of the files being copied, outermost first.
    open: Vec<String>,
    /// The namespace that the file being copied inherits.
    inherited: &'a str,
    depth: usize,
}

/// How the part of a module that is being copied fits into the grammar.
#[derive(Clone, Default)]
struct Scope<'a> {
    /// What goes before each pattern name.
    prefix: &'a str,
    /// The definitions that an including grammar replaces.
    overridden: FxHashSet<&'a str>,
    keeps_start: bool,
    /// Whether it lies in a `grammar` pattern, which has names of its own.
    is_nested: bool,
}

impl<'a> Modules<'a> {
    pub fn new(loader: &'a Loader<'a>, namespace: &'a str) -> Self {
        Modules {
            loader,
            defined: FxHashSet::default(),
            extended: FxHashSet::default(),
            referenced: FxHashSet::default(),
            open: Vec::new(),
            inherited: namespace,
            depth: 0,
        }
    }

    pub fn defines(&self, name: &str) -> bool {
        self.defined.contains(name) || self.extended.contains(name)
    }

    /// The names that the modules use or extend but do not define, in order.
    pub fn wanted(&self) -> Vec<String> {
        let mut names: Vec<String> = self
            .referenced
            .union(&self.extended)
            .filter(|name| !self.defined.contains(*name))
            .cloned()
            .collect();
        names.sort();
        names
    }

    /// The module that a `moduleRef` names by `url`, and the definitions in its `content`.
    pub fn read(&mut self, reference: Node<'a>) -> Result<Element<'a>, Stopped> {
        if Selection::of(reference).is_some() {
            self.loader.problems.warn(
                reference,
                "@include and @except have no effect on a module that is named by @url",
            );
        }
        let prefix = trimmed(reference, "prefix").unwrap_or_default();
        let replacing = children(reference, "content")
            .flat_map(components)
            .filter(|define| define.attribute("combine").is_none());
        let overridden = replacing
            .filter_map(|define| trimmed(define, "name")?.strip_prefix(prefix))
            .collect();
        let scope = Scope {
            prefix,
            overridden,
            ..Scope::default()
        };
        let mut module = rng("div")
            .at(reference)
            .child(self.include(reference, "url", &scope)?);
        for content in children(reference, "content") {
            module = self.copy_children(content, module, &Scope::default())?;
        }
        Ok(module)
    }

    /// A pattern or name class that has no references to the ODD's specifications.
    pub fn pattern(&mut self, node: Node<'a>) -> Result<Element<'a>, Stopped> {
        self.copy(node, &Scope::default())
    }

    fn copy(&mut self, node: Node<'a>, scope: &Scope<'a>) -> Result<Element<'a>, Stopped> {
        let limits = self.loader.limits;
        self.loader.budget.spend(1, node)?;
        if self.depth >= limits.schema_depth {
            return Err(self
                .loader
                .problems
                .too_deep(node, "patterns", limits.schema_depth));
        }
        self.depth += 1;
        let copy = self.copy_by_kind(node, scope);
        self.depth -= 1;
        if node.attribute("ns") == Some(INHERITED_NAMESPACE) {
            return Ok(copy?.replacing("ns", self.inherited));
        }
        copy
    }

    fn copy_by_kind(&mut self, node: Node<'a>, scope: &Scope<'a>) -> Result<Element<'a>, Stopped> {
        let copy = shell(node, scope.prefix);
        match node.local_name() {
            "value" | "param" | "name" => Ok(copy.text(self.paid_text(node)?)),
            "grammar" => {
                let nested = Scope {
                    prefix: scope.prefix,
                    keeps_start: true,
                    is_nested: true,
                    ..Scope::default()
                };
                self.copy_children(node, copy, &nested)
            }
            "externalRef" => {
                let pattern =
                    self.with_file(node, "href", |modules, root| modules.copy(root, scope))?;
                Ok(renamed(node, "group").child(pattern))
            }
            "include" => {
                let mut included = scope.clone();
                for component in components(node) {
                    included.keeps_start &= component.local_name() != "start";
                    included.overridden.extend(trimmed(component, "name"));
                }
                let grammar = self.include(node, "href", &included)?;
                self.copy_children(node, renamed(node, "div").child(grammar), scope)
            }
            _ => {
                self.note_name(node, scope);
                self.copy_children(node, copy, scope)
            }
        }
    }

    fn paid_text(&self, node: Node) -> Result<String, Stopped> {
        let text = node.string_value();
        self.loader.budget.spend_on_text(&text, node)?;
        Ok(text.into_owned())
    }

    fn note_name(&mut self, node: Node, scope: &Scope) {
        let names = match (node.local_name(), scope.is_nested) {
            ("define", false) if node.attribute("combine").is_some() => &mut self.extended,
            ("define", false) => &mut self.defined,
            ("ref", false) | ("parentRef", true) => &mut self.referenced,
            _ => return,
        };
        names.extend(trimmed(node, "name").map(|name| format!("{}{name}", scope.prefix)));
    }

    fn copy_children(
        &mut self,
        parent: Node<'a>,
        mut copy: Element<'a>,
        scope: &Scope<'a>,
    ) -> Result<Element<'a>, Stopped> {
        for child in parent.child_elements() {
            copy = match (child.namespace(), child.local_name()) {
                (ns::RELAX_NG, "start") if !scope.keeps_start => copy,
                (ns::RELAX_NG, "define")
                    if trimmed(child, "name")
                        .is_some_and(|name| scope.overridden.contains(name)) =>
                {
                    copy
                }
                (ns::RELAX_NG, _) => copy.child(self.copy(child, scope)?),
                (ns::RELAX_NG_ANNOTATIONS, "documentation") => {
                    copy.child(documentation(self.paid_text(child)?))
                }
                _ => {
                    warn_of_stray_rules(child, self.loader.problems);
                    copy
                }
            };
        }
        Ok(copy)
    }

    /// The content of the grammar that an attribute of `reference` names.
    fn include(
        &mut self,
        reference: Node<'a>,
        attribute: &str,
        scope: &Scope<'a>,
    ) -> Result<Element<'a>, Stopped> {
        self.with_file(reference, attribute, |modules, root| {
            if root.local_name() != "grammar" {
                return Err(modules.loader.problems.invalid(
                    reference,
                    format!(
                        "a module must be a <grammar>, but this one is <{}>",
                        root.local_name()
                    ),
                ));
            }
            modules.copy_children(root, renamed(root, "div"), scope)
        })
    }

    /// Calls `copy` on the root of the file that an attribute of `reference` names.
    fn with_file(
        &mut self,
        reference: Node<'a>,
        attribute: &str,
        copy: impl FnOnce(&mut Self, Node<'a>) -> Result<Element<'a>, Stopped>,
    ) -> Result<Element<'a>, Stopped> {
        let problems = self.loader.problems;
        let written = trimmed(reference, attribute).unwrap_or_default();
        let uri = pointers::file_uri(written, reference, self.loader);
        if self.open.contains(&uri) {
            return Err(problems.invalid(
                reference,
                format!("the module \"{written}\" includes itself"),
            ));
        }
        let root = self
            .loader
            .load_grammar(&FileReference::named_by(reference, attribute, uri.clone()))?
            .root_element();
        let root = root
            .filter(|root| root.namespace() == ns::RELAX_NG)
            .ok_or_else(|| {
                problems.invalid(
                    reference,
                    format!("the module \"{written}\" is not RELAX NG"),
                )
            })?;
        self.open.push(uri);
        let outer = self.inherited;
        self.inherited = own_namespace(reference).unwrap_or(outer);
        let copied = copy(self, root);
        self.inherited = outer;
        self.open.pop();
        copied
    }
}

/// The `ns` in force at `node`, unless it is the one that the file inherits.
fn own_namespace(node: Node<'_>) -> Option<&str> {
    std::iter::once(node)
        .chain(node.ancestors())
        .take_while(|holder| holder.namespace() == ns::RELAX_NG)
        .find_map(|holder| holder.attribute("ns"))
        .filter(|namespace| *namespace != INHERITED_NAMESPACE)
}

/// Warns if `node`, which a pattern holds and the grammar leaves out, is a Schematron rule.
pub fn warn_of_stray_rules(node: Node, problems: &Problems) {
    if is_schematron(node) && matches!(node.local_name(), "schema" | "pattern" | "rule") {
        problems.warn(
            node,
            "rules inside a grammar are not run; move them to a <constraintSpec>",
        );
    }
}

/// The `define`s and `start`s of a grammar or an `include`.
fn components(parent: Node<'_>) -> Vec<Node<'_>> {
    let mut found = Vec::new();
    for child in parent
        .child_elements()
        .filter(|child| child.namespace() == ns::RELAX_NG)
    {
        if child.local_name() == "div" {
            found.extend(components(child));
        } else {
            found.push(child);
        }
    }
    found
}

/// Another element in the place of `node`, with what `node` hands down to its children.
fn renamed<'a>(node: Node<'a>, name: &'a str) -> Element<'a> {
    ["ns", "datatypeLibrary"]
        .into_iter()
        .fold(rng(name).at(node), |element, inherited| {
            match node.attribute(inherited) {
                Some(value) => element.attribute(inherited, value),
                None => element,
            }
        })
}

/// A copy of a RELAX NG element without its children, with `prefix` before a pattern's name.
pub fn shell<'a>(node: Node<'a>, prefix: &str) -> Element<'a> {
    let mut copy = renamed(node, node.local_name());
    for attribute in ["type", "combine"] {
        if let Some(value) = node.attribute(attribute) {
            copy = copy.attribute(attribute, value);
        }
    }
    let name = trimmed(node, "name");
    copy = match (node.local_name(), name) {
        ("define" | "ref" | "parentRef", Some(name)) => {
            copy.attribute("name", format!("{prefix}{name}"))
        }
        (_, Some(name)) => copy.attribute("name", name),
        (_, None) => copy,
    };
    let qualified_name = name.or_else(|| node.first_child().map(|text| text.value().trim()));
    let used_prefix = qualified_name
        .and_then(|name| split_name(name).0)
        .filter(|prefix| *prefix != "xml");
    match used_prefix.and_then(|prefix| Some((prefix, node.lookup_namespace(prefix)?))) {
        Some((prefix, namespace)) => copy.prefix(prefix, namespace),
        None => copy,
    }
}

pub fn annotations(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    node.child_elements()
        .filter(|child| child.namespace() == ns::RELAX_NG_ANNOTATIONS)
}
