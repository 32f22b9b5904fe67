//! Reads grammars: definitions, references and includes.

use corpus_xml::{Node, is_space, nearest, ns};
use rustc_hash::FxHashMap;

use super::syntax::{childless, children, misplaced, name_attribute};
use super::{Combine, Context, Form, Reader, SyntaxId, fault_at, fault_in, unknown_name};
use crate::Fault;

/// The name under which a grammar's start is kept. No definition can have it.
const START: &str = "";

pub(super) struct Definition<'d> {
    pub name: &'d str,
    pub parts: Vec<SyntaxId>,
    pub combine: Option<Combine>,
    is_defined: bool,
    /// The part that has no `combine`.
    plain_part: Option<Node<'d>>,
    first_mention: Node<'d>,
}

/// One `grammar` element with all that it includes.
pub(super) struct Scope<'d> {
    pub parent: Option<usize>,
    definitions: FxHashMap<&'d str, usize>,
    /// For each include being read, the definitions that it replaces and whether each was met.
    replacements: Vec<FxHashMap<&'d str, (Node<'d>, bool)>>,
}

impl<'d> Reader<'d> {
    pub(super) fn grammar(&mut self, node: Node<'d>, context: Context<'d>) -> Result<Form, Fault> {
        let scope = self.scopes.len();
        self.scopes.push(Scope {
            parent: context.scope,
            definitions: FxHashMap::default(),
            replacements: Vec::new(),
        });
        let start = self.definition(scope, START, node);
        self.components(
            node,
            Context {
                scope: Some(scope),
                ..context
            },
            scope,
            true,
        )?;
        if !self.faults.is_empty() {
            // What is missing may well be in the part that could not be read.
            return Ok(Form::Reference(start));
        }
        let mut undefined: Vec<usize> = self.scopes[scope].definitions.values().copied().collect();
        undefined.retain(|&index| !self.definitions[index].is_defined);
        undefined.sort_unstable();
        for index in undefined {
            let fault = self.undefined(&self.definitions[index]);
            self.survive(Err(fault))?;
        }
        Ok(Form::Reference(start))
    }

    fn undefined(&self, definition: &Definition) -> Fault {
        let name = definition.name;
        if name == START {
            return fault_at(definition.first_mention, "the grammar has no start");
        }
        let defined = self
            .definitions
            .iter()
            .filter(|other| other.is_defined && other.name != name);
        let meant = nearest(
            name,
            defined
                .map(|other| other.name)
                .filter(|other| *other != START),
        );
        unknown_name(
            definition.first_mention,
            "name",
            format!("the pattern {name} is not defined"),
            meant,
        )
    }

    pub(super) fn reference(
        &mut self,
        node: Node<'d>,
        scope: Option<usize>,
    ) -> Result<Form, Fault> {
        childless(node)?;
        let name = name_attribute(node, "name")?;
        let scope = scope
            .ok_or_else(|| fault_at(node, format!("there is no grammar here to define {name}")))?;
        Ok(Form::Reference(self.definition(scope, name, node)))
    }

    fn definition(&mut self, scope: usize, name: &'d str, first_mention: Node<'d>) -> usize {
        *self.scopes[scope]
            .definitions
            .entry(name)
            .or_insert_with(|| {
                self.definitions.push(Definition {
                    name,
                    parts: Vec::new(),
                    combine: None,
                    is_defined: false,
                    plain_part: None,
                    first_mention,
                });
                self.definitions.len() - 1
            })
    }

    fn components(
        &mut self,
        parent: Node<'d>,
        outer: Context<'d>,
        scope: usize,
        may_include: bool,
    ) -> Result<(), Fault> {
        for node in children(parent)? {
            let result = self
                .enter(node, outer)
                .and_then(|context| match node.local_name() {
                    "start" | "define" => self.define(node, context, scope),
                    "div" => self.components(node, context, scope, may_include),
                    "include" if may_include => self.include(node, context, scope),
                    _ => Err(misplaced(node)),
                });
            self.survive(result)?;
        }
        Ok(())
    }

    fn define(&mut self, node: Node<'d>, context: Context<'d>, scope: usize) -> Result<(), Fault> {
        let name = defined_name(node)?;
        let combine = match node
            .attribute("combine")
            .map(|value| value.trim_matches(is_space))
        {
            None => None,
            Some("choice") => Some(Combine::Choice),
            Some("interleave") => Some(Combine::Interleave),
            Some(_) => {
                return Err(fault_in(
                    node,
                    "combine",
                    "combine must be \"choice\" or \"interleave\"",
                ));
            }
        };
        let index = self.definition(scope, name, node);
        self.definitions[index].is_defined = true;
        let mut includes = self.scopes[scope].replacements.iter_mut().rev();
        let replaced = includes
            .find_map(|include| include.get_mut(name))
            .map(|(_, met)| *met = true);
        if name == START && children(node)?.len() > 1 {
            return Err(fault_at(node, "<start> takes only one pattern"));
        }
        let part = self.content(Combine::Group, node, context)?;
        if replaced.is_some() {
            return Ok(());
        }
        let definition = &mut self.definitions[index];
        definition.parts.push(part);
        match combine {
            None => definition.plain_part.replace(node).map_or(Ok(()), |first| {
                let fault = fault_in(
                    node,
                    "name",
                    format!(
                        "{} is defined twice; remove one, or say how to combine them",
                        shown(name)
                    ),
                );
                Err(Box::new(
                    first
                        .anchor_at_attribute("name")
                        .relate_to(*fault, "first defined here"),
                ))
            }),
            Some(combine) if *definition.combine.get_or_insert(combine) != combine => {
                Err(fault_at(
                    node,
                    format!(
                        "{} is combined both by choice and by interleave",
                        shown(name)
                    ),
                ))
            }
            Some(_) => Ok(()),
        }
    }

    fn include(&mut self, node: Node<'d>, context: Context<'d>, scope: usize) -> Result<(), Fault> {
        let replacements = replacements(node)?;
        self.scopes[scope].replacements.push(replacements);
        let result = self.in_referenced_document(node, context, |reader, root, context| {
            if !root.has_name(ns::RELAX_NG, "grammar") {
                return Err(fault_at(node, "an included file must be a grammar"));
            }
            let context = reader.enter(root, context)?;
            reader.components(root, context, scope, true)
        });
        let replacements = self.scopes[scope].replacements.pop().unwrap_or_default();
        result?;
        let unmet = replacements.into_iter().filter(|(_, (_, met))| !met);
        if let Some((name, (replacement, _))) = unmet.min_by_key(|(_, (node, _))| node.id()) {
            let message = format!(
                "{} cannot be replaced: the included grammar does not define it",
                shown(name)
            );
            self.survive(Err(fault_in(replacement, "name", message)))?;
        }
        self.components(node, context, scope, false)
    }
}

fn replacements<'d>(include: Node<'d>) -> Result<FxHashMap<&'d str, (Node<'d>, bool)>, Fault> {
    let mut replacements = FxHashMap::default();
    let mut pending = children(include)?;
    while let Some(node) = pending.pop() {
        match node.local_name() {
            "div" => pending.extend(children(node)?),
            "start" | "define" => drop(replacements.insert(defined_name(node)?, (node, false))),
            _ => {}
        }
    }
    Ok(replacements)
}

fn defined_name(node: Node<'_>) -> Result<&str, Fault> {
    if node.local_name() == "start" {
        Ok(START)
    } else {
        name_attribute(node, "name")
    }
}

pub(super) fn shown(name: &str) -> String {
    if name == START {
        "the start".to_owned()
    } else {
        format!("the pattern {name}")
    }
}
