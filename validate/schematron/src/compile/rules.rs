//! Rules, assertions and keys.

use std::collections::HashMap;

use corpus_xml::{Node, Severity, is_space, normalize_space};

use super::Compiler;
use super::expressions::Scope;
use super::patterns::is_abstract;
use super::source::{Element, element};
use super::templates::is_variable;
use crate::problems::excerpt;
use crate::rules::{Assertion, Rule};

/// The abstract rules that a pattern can extend, by id: its own, then the schema's.
type AbstractRules<'r, 's> = [&'r HashMap<&'s str, Node<'s>>; 2];

/// A child of a rule.
struct Member<'s> {
    node: Node<'s>,
    /// The abstract rules through which the rule has it, the outermost first.
    brought_by: Vec<Node<'s>>,
}

impl<'s> Compiler<'s> {
    pub(super) fn rules(
        &mut self,
        pattern: usize,
        body: &[Node<'s>],
        abstract_rules: AbstractRules<'_, 's>,
        scope: &Scope<'s>,
    ) -> Vec<Rule> {
        let mut rules = Vec::new();
        // A rule whose context is unknown might take any node, so those after it cannot be trusted to fire.
        let mut unknown_context = None;
        for &node in body {
            match element(node) {
                Element::Schematron("rule") if is_abstract(node) => {}
                Element::Schematron("rule") => {
                    let part = self.add_rule_part(node);
                    let compile = |this: &mut Self| {
                        if let Some(earlier) = unknown_context {
                            this.need(earlier);
                            this.add_assertions_that_cannot_run(node, scope);
                            return None;
                        }
                        this.rule(pattern, node, abstract_rules, scope.clone())
                    };
                    match self.within(node.attribute("id"), |this| this.in_part(part, compile)) {
                        Some(rule) => rules.push(rule),
                        None => unknown_context = unknown_context.or(Some(part)),
                    }
                }
                _ if unknown_context.is_some() => {}
                Element::Schematron("let") | Element::Xslt("variable") => {}
                Element::Xslt("key") => {
                    self.xslt_key(node);
                }
                _ => self.stray(node),
            }
        }
        // A rule without assertions only serves to keep its nodes from later ones.
        while rules.last().is_some_and(|rule| rule.assertions.is_empty()) {
            rules.pop();
        }
        rules
    }

    fn rule(
        &mut self,
        pattern: usize,
        rule: Node<'s>,
        abstract_rules: AbstractRules<'_, 's>,
        mut scope: Scope<'s>,
    ) -> Option<Rule> {
        let text = self.required(rule, "context")?;
        let Some(context) = self
            .lacks(rule, "visit-each")
            .and_then(|()| self.pattern(rule, text, &scope))
        else {
            self.add_assertions_that_cannot_run(rule, &scope);
            return Some(Rule {
                pattern,
                context: self.wider_pattern(rule, text, &scope)?,
                is_widened: true,
                assertions: Vec::new(),
            });
        };
        let mut body = Vec::new();
        self.rule_body(rule, abstract_rules, &mut Vec::new(), &[], &mut body);
        let (mut assertions, mut written_as) = (Vec::new(), Vec::new());
        let ahead = self.declare_ahead(&body, &mut scope);
        for (position, Member { node, brought_by }) in body.iter().enumerate() {
            let node = *node;
            match element(node) {
                Element::Schematron("assert" | "report") => {
                    let part = self.add_assertion_part(node, brought_by, &scope);
                    assertions.extend(self.within(node.attribute("id"), |this| {
                        this.in_part(part, |this| this.assertion(node, rule, &scope))
                    }));
                    written_as.resize(assertions.len(), node);
                }
                _ if is_variable(node) && position < ahead => {}
                _ if is_variable(node) => {
                    self.declare_local(node, &mut scope);
                }
                Element::Xslt("key") => {
                    self.xslt_key(node);
                }
                Element::Schematron("key") => {
                    let value = self.required(node, "path");
                    value.and_then(|value| {
                        self.key(node, node.attribute("match").unwrap_or(text), Some(value))
                    });
                }
                _ => self.stray(node),
            }
        }
        let members = body.iter().map(|member| member.node);
        self.add_fixes(assertions.iter_mut().zip(written_as), members, &scope);
        Some(Rule {
            pattern,
            context,
            is_widened: false,
            assertions,
        })
    }

    /// Declares a rule's variables before its assertions, as SchXslt does, up to the first that hides
    /// another. Gives the position of that one.
    fn declare_ahead(&mut self, body: &[Member<'s>], scope: &mut Scope<'s>) -> usize {
        for (position, member) in body.iter().enumerate() {
            if is_variable(member.node) {
                let name = member.node.attribute("name").unwrap_or_default();
                if scope.locals.contains_key(name.trim()) {
                    return position;
                }
                self.declare_local(member.node, scope);
            }
        }
        body.len()
    }

    /// Collects a rule's children, with those of the rules that it extends in place.
    fn rule_body(
        &mut self,
        rule: Node<'s>,
        abstract_rules: AbstractRules<'_, 's>,
        trail: &mut Vec<Node<'s>>,
        brought_by: &[Node<'s>],
        body: &mut Vec<Member<'s>>,
    ) {
        for node in self.children(rule) {
            if element(node) != Element::Schematron("extends") {
                body.push(Member {
                    node,
                    brought_by: brought_by.to_vec(),
                });
            } else if let Some(extended) = self.extended(node, abstract_rules)
                && self.enter(node, trail).is_some()
            {
                let brought_by = [brought_by, &[extended]].concat();
                self.rule_body(extended, abstract_rules, trail, &brought_by, body);
                trail.pop();
            }
        }
    }

    fn extended(
        &mut self,
        extends: Node<'s>,
        abstract_rules: AbstractRules<'_, 's>,
    ) -> Option<Node<'s>> {
        let id = self.required(extends, "rule")?.trim();
        let found = abstract_rules
            .iter()
            .find_map(|rules| rules.get(id).copied());
        found.or_else(|| {
            self.refuse_name(
                extends,
                "rule",
                id,
                format!("the schema has no abstract rule {}", excerpt(id)),
            )
        })
    }

    fn assertion(
        &mut self,
        node: Node<'s>,
        rule: Node<'s>,
        scope: &Scope<'s>,
    ) -> Option<Assertion> {
        let test = self.required(node, "test")?;
        let (test, message) = (self.query(node, test, scope), self.message(node, scope));
        let ids = node
            .attribute("diagnostics")
            .unwrap_or_default()
            .split(is_space)
            .filter(|id| !id.is_empty());
        let diagnostics = ids.filter_map(|id| match self.diagnostics.get(id) {
            Some(&diagnostic) => Some(self.message(diagnostic, scope)),
            None => self.refuse_name(
                node,
                "diagnostics",
                id,
                format!("the schema has no diagnostic {}", excerpt(id)),
            ),
        });
        let diagnostics = diagnostics.collect();
        let inherited = |attribute| node.attribute(attribute).or(rule.attribute(attribute));
        let see = inherited("see").map(|address| normalize_space(address).into_owned());
        self.grow(node, see.as_ref().map_or(0, String::len))?;
        Some(Assertion {
            is_report: node.local_name() == "report",
            test: test?,
            severity: ["severity", "role"]
                .into_iter()
                .find_map(|attribute| severity(inherited(attribute)?)),
            message,
            diagnostics,
            see,
            fixes: Vec::new(),
        })
    }

    pub(super) fn xslt_key(&mut self, key: Node<'s>) -> Option<()> {
        let part = self.add_declared_part(key);
        self.in_part(part, |this| this.compile_xslt_key(key))
    }

    fn compile_xslt_key(&mut self, key: Node<'s>) -> Option<()> {
        let pattern = self.required(key, "match")?;
        self.lacks(key, "collation")
            .and(self.lacks(key, "composite"))?;
        self.key(key, pattern, key.attribute("use"))
    }

    /// Without a `value`, the content of `key` gives it.
    fn key(&mut self, key: Node<'s>, pattern: &str, value: Option<&str>) -> Option<()> {
        let (name, scope) = (self.required(key, "name")?, Scope::default());
        let (pattern, value) = (
            self.pattern(key, pattern, &scope)?,
            match value {
                Some(value) => self.query(key, value, &scope)?,
                None => self.content_query(key)?,
            },
        );
        let context = self.context_at(key);
        self.program
            .add_key(name.trim(), &context, pattern.compiled, value.compiled);
        Some(())
    }
}

/// `None` for a role such as "dates", which says nothing about the severity.
fn severity(role: &str) -> Option<Severity> {
    match role.trim().to_lowercase().as_str() {
        "warn" | "warning" | "nonfatal" => Some(Severity::Warning),
        "info" | "information" => Some(Severity::Info),
        "error" | "fatal" => Some(Severity::Error),
        _ => None,
    }
}
