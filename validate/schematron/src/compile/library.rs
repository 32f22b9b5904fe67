//! Functions and named templates. Each is compiled only if something calls it, so a stylesheet may
//! have much that is not supported.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use corpus_finding::Code;
use corpus_xml::{Node, names, ns};
use corpus_xpath::{Functions, RoutineId, ValueType};

use super::Compiler;
use super::expressions::Scope;
use super::source::{Element, describe, element};
use super::stylesheets::Declaration;
use crate::problems::excerpt;
use crate::switches::PartId;
use crate::template::Broken;

const RESERVED: [&str; 3] = [ns::XSD, ns::XSLT, "http://www.w3.org/2005/xpath-functions"];

#[derive(Default)]
pub(super) struct Library<'s> {
    routines: HashMap<RoutineId, Declared<'s>>,
    by_name: HashMap<Signature<'s>, RoutineId>,
    /// Those that are called, and not compiled yet.
    waiting: Vec<RoutineId>,
}

/// A namespace, a local name, and for a function the number of its parameters.
type Signature<'s> = (String, &'s str, Option<usize>);

struct Declared<'s> {
    declaration: Declaration<'s>,
    /// Another of the same name and rank.
    rival: Option<Node<'s>>,
    /// `None` until something calls it.
    part: Option<PartId>,
}

pub(super) fn parameters(parent: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let children = parent.child_elements();
    children.take_while(|child| element(*child) == Element::Xslt("param"))
}

impl<'s> Compiler<'s> {
    pub(super) fn declare_routines(&mut self, declarations: &[Declaration<'s>]) {
        let mut functions = Functions::default();
        for &declaration in declarations {
            let node = declaration.node;
            let signature = match element(node) {
                Element::Xslt("function") => self.function_signature(node),
                Element::Xslt("template") => self.template_signature(node),
                _ => None,
            };
            let Some(signature) = signature else { continue };
            let id = match self.library.by_name.entry(signature.clone()) {
                Entry::Vacant(place) => *place.insert(self.program.declare_routine()),
                Entry::Occupied(known) => {
                    let first = self.library.routines.get_mut(known.get());
                    if let Some(first) = first.filter(|it| it.declaration.rank == declaration.rank)
                    {
                        first.rival.get_or_insert(node);
                    }
                    continue;
                }
            };
            let declared = Declared {
                declaration,
                rival: None,
                part: None,
            };
            self.library.routines.insert(id, declared);
            if let (namespace, local, Some(_)) = &signature {
                // A type that is wrong is reported with the rest of the function.
                let declared = |node: Node| {
                    ValueType::parse(
                        node.attribute("as")?,
                        &self.xslt_context(node),
                        String::new(),
                        "",
                    )
                    .ok()
                };
                let types: Vec<_> = parameters(node).map(declared).collect();
                functions.add((namespace, local), &types, declared(node).as_ref(), id);
            }
        }
        if !self.library.routines.is_empty() {
            self.context = std::mem::take(&mut self.context).with_functions(functions);
        }
    }

    /// The namespace and the local part of a name that is written on `node`.
    pub(super) fn expanded(&self, node: Node<'s>, name: &'s str) -> Option<(String, &'s str)> {
        let name = name.trim();
        let (namespace, local) = match (name.strip_prefix("Q{"), name.split_once(':')) {
            (Some(rest), _) => rest.split_once('}')?,
            (None, Some((prefix, local))) => {
                let namespace = node.lookup_namespace(prefix);
                let namespace = namespace.or(self.context.namespace(prefix))?;
                return names::is_ncname(local).then(|| (namespace.to_owned(), local));
            }
            (None, None) => ("", name),
        };
        names::is_ncname(local).then(|| (namespace.to_owned(), local))
    }

    fn function_signature(&mut self, function: Node<'s>) -> Option<Signature<'s>> {
        let name = self.required(function, "name")?;
        let expanded = self.expanded(function, name);
        let is_own = |namespace: &str| !namespace.is_empty() && !RESERVED.contains(&namespace);
        let Some((namespace, local)) = expanded.filter(|(namespace, _)| is_own(namespace)) else {
            let message = format!(
                "the name of the function {} needs a prefix that is declared for a namespace of your own",
                excerpt(name)
            );
            return self.refuse_name(function, "name", name, message);
        };
        Some((namespace, local, Some(parameters(function).count())))
    }

    fn template_signature(&self, node: Node<'s>) -> Option<Signature<'s>> {
        let (namespace, local) = self.expanded(node, node.attribute("name")?)?;
        Some((namespace, local, None))
    }

    /// The template that an `xsl:call-template` names, which is then needed.
    pub(super) fn called_template(&mut self, call: Node<'s>) -> Option<(RoutineId, Node<'s>)> {
        let id = *self.library.by_name.get(&self.template_signature(call)?)?;
        self.need_routine(id);
        Some((id, self.library.routines.get(&id)?.declaration.node))
    }

    /// Lets the current part need the functions that were named since this was last done.
    pub(super) fn need_called_functions(&mut self) {
        for id in self.program.take_called() {
            self.need_routine(id);
        }
    }

    fn need_routine(&mut self, id: RoutineId) -> Option<()> {
        let part = self.library.routines.get(&id)?.part.unwrap_or_else(|| {
            self.library.waiting.push(id);
            self.add_optional_part()
        });
        self.library.routines.get_mut(&id)?.part = Some(part);
        self.need(part);
        Some(())
    }

    /// Compiles what is called, and what that calls.
    pub(super) fn compile_routines(&mut self) {
        let mut done = 0;
        while let Some(&id) = self.library.waiting.get(done) {
            done += 1;
            let declared = &self.library.routines[&id];
            let (node, rival) = (declared.declaration.node, declared.rival);
            let body = declared.part.and_then(|part| {
                self.in_part(part, |this| {
                    this.lacks_rival(node, rival)?;
                    this.lacks_condition(node)?;
                    this.with_templates(&Scope::default(), |templates| templates.callable(node))
                })
            });
            match body {
                Some(body) => self.program.define_routine(id, body),
                None => self.program.define_routine(id, Broken),
            }
        }
    }

    /// Refuses a declaration that neither hides its namesake nor is hidden by it.
    pub(super) fn lacks_rival(&mut self, first: Node<'s>, rival: Option<Node<'s>>) -> Option<()> {
        let Some(rival) = rival else { return Some(()) };
        self.lacks_condition(first)?;
        self.lacks_condition(rival)?;
        let message = format!(
            "there is already an {} {}; give one of the two another name, or use <xsl:import>",
            describe(rival),
            excerpt(rival.attribute("name").unwrap_or_default())
        );
        let problem = rival.anchor_at_attribute("name");
        let problem = problem.finding(Code::SchemaInvalid, message);
        self.report(
            first
                .anchor()
                .relate_to(problem, "it is first defined here"),
        )
    }
}
