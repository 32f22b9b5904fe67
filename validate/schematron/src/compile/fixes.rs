//! Finds the quick fixes that assertions name.

use std::collections::{HashMap, HashSet};

use corpus_xml::{Location, Node, ns};

use super::Compiler;
use super::expressions::Scope;
use super::fix_bodies::FixCompiler;
use super::source::quick_fix_name;
use super::templates::{Compiled, fault};
use crate::LeftOutFix;
use crate::problems::excerpt;
use crate::rules::Assertion;
use crate::switches::PartId;

#[derive(Default)]
pub(super) struct SchemaFixes<'s> {
    pub global: Catalog<'s>,
    /// How much has been compiled.
    pub size: usize,
    pub left_out: Vec<LeftOutFix>,
    /// Each fix that was compiled, with the part that records what it needs.
    pub parts: Vec<(&'s str, PartId)>,
    listed: HashSet<(&'s str, Location)>,
}

/// Fixes and groups by id. The first with an id counts.
#[derive(Default)]
pub(super) struct Catalog<'s>(HashMap<&'s str, Node<'s>>);

impl<'s> Catalog<'s> {
    fn add(&mut self, node: Node<'s>) {
        if let (Some("fix" | "group"), Some(id)) = (quick_fix_name(node), node.attribute("id")) {
            self.0.entry(id.trim()).or_insert(node);
        }
        if matches!(quick_fix_name(node), Some("fixes" | "group")) {
            node.child_elements().for_each(|inner| self.add(inner));
        }
    }

    pub(super) fn get(&self, id: &str) -> Option<Node<'s>> {
        self.0.get(id).copied()
    }
}

pub(super) fn parts<'s>(parent: Node<'s>, name: &'static str) -> impl Iterator<Item = Node<'s>> {
    let children = parent.child_elements();
    children.filter(move |child| quick_fix_name(*child) == Some(name))
}

pub(super) fn no_such_fix<T>(node: Node, id: &str) -> Compiled<T> {
    fault(node, format!("there is no quick fix {}", excerpt(id)))
}

impl<'s> Compiler<'s> {
    pub(super) fn declare_global_fixes(&mut self, top: &[Node<'s>]) {
        let in_patterns = self.instances.iter().flat_map(|pattern| &pattern.body);
        for node in top.iter().chain(in_patterns) {
            self.fixes.global.add(*node);
        }
    }

    /// Gives the assertions of a rule, each with its element, their fixes. `members` are the rule's children.
    pub(super) fn add_fixes<'r>(
        &mut self,
        assertions: impl Iterator<Item = (&'r mut Assertion, Node<'s>)>,
        members: impl Iterator<Item = Node<'s>>,
        scope: &Scope<'s>,
    ) {
        let mut local = Catalog::default();
        members.for_each(|member| local.add(member));
        for (assertion, node) in assertions {
            let lists = ["default-fix", "fix"].map(|name| node.attribute_ns(ns::QUICK_FIXES, name));
            let ids = lists.into_iter().flatten().flat_map(str::split_whitespace);
            let mut taken = HashSet::new();
            for id in ids {
                let fixes = match local.get(id).or(self.fixes.global.get(id)) {
                    Some(group) if quick_fix_name(group) == Some("group") => {
                        parts(group, "fix").map(Ok).collect()
                    }
                    Some(fix) => vec![Ok(fix)],
                    None => vec![no_such_fix(node, id)],
                };
                for fix in fixes {
                    let identity =
                        |fix: &Node| (std::ptr::from_ref(fix.document()).addr(), fix.id());
                    if fix.as_ref().is_ok_and(|fix| !taken.insert(identity(fix))) {
                        continue;
                    }
                    let id = fix
                        .as_ref()
                        .ok()
                        .and_then(|fix| fix.attribute("id"))
                        .unwrap_or(id);
                    let part = self.add_optional_part();
                    let compile = |this: &mut Self| FixCompiler::compile(this, fix?, &local, scope);
                    match self.in_part(part, compile) {
                        Ok(fix) => {
                            assertion.fixes.push(fix);
                            self.fixes.parts.push((id, part));
                        }
                        Err(fault) => self.leave_out(id, fault.location, fault.reason),
                    }
                }
            }
        }
    }

    pub(super) fn leave_out(&mut self, id: &'s str, location: Location, reason: String) {
        if self.fixes.listed.insert((id, location.clone())) {
            self.fixes.left_out.push(LeftOutFix {
                id: id.to_owned(),
                location,
                reason,
            });
        }
    }
}
