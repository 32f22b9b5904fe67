//! Compiles XSLT instructions, and the expressions and variables among them.
//!
//! Nothing here reports a problem of the schema or counts towards its size. The caller decides what a
//! [`Fault`] means.

mod instructions;
mod value_templates;

pub(super) use instructions::is_variable;

use std::borrow::Cow;
use std::collections::HashMap;

use corpus_xml::{Location, Node};
use corpus_xpath::{Input, StaticContext, variable_references};

use super::Compiler;
use super::expressions::{Scope, parameter_at, with_namespaces_of};
use super::source::{QUICK_FIXES, describe};
use super::variables::converted;
use crate::problems::excerpt;
use crate::template::{Expression, Source, Variable};

/// The bytes that all quick fixes of a schema may expand to. An element counts as [`ELEMENT_SIZE`].
const LARGEST_SIZE: usize = 8 << 20;
const ELEMENT_SIZE: usize = 64;

/// Why something cannot be compiled.
pub(super) struct Fault {
    pub location: Location,
    pub reason: String,
}

pub(super) type Compiled<T> = Result<T, Fault>;

pub(super) fn fault<T>(node: Node, reason: impl Into<String>) -> Compiled<T> {
    Err(Fault {
        location: node.location(),
        reason: reason.into(),
    })
}

pub(super) fn unsupported<T>(node: Node) -> Compiled<T> {
    fault(node, format!("{} is not supported here", describe(node)))
}

pub(super) fn required<'s>(node: Node<'s>, attribute: &str) -> Compiled<&'s str> {
    match node.attribute(attribute) {
        Some(value) => Ok(value),
        None => fault(
            node,
            format!("{} needs the attribute `{attribute}`", describe(node)),
        ),
    }
}

/// What is visible at a place, beside the variables of the rule and the schema.
#[derive(Clone, Default)]
pub(super) struct Visible {
    /// By [`variable_key`], the innermost last.
    variables: Vec<(String, Input)>,
    pub groups: Option<Input>,
    /// Whether `$1` in text stands for a group.
    pub is_replacement: bool,
}

impl Visible {
    /// Declares the variable `name`, which is written on `node`.
    pub fn declare(&mut self, node: Node, name: &str, input: Input) {
        self.variables.push((variable_key(node, name), input));
    }

    fn find(&self, node: Node, name: &str) -> Option<Input> {
        let key = variable_key(node, name);
        let found = self
            .variables
            .iter()
            .rfind(|(declared, _)| *declared == key);
        found.map(|(_, input)| *input)
    }
}

/// `$sqf:current` may be written with any prefix of its namespace.
fn variable_key(node: Node, name: &str) -> String {
    match name.trim().split_once(':') {
        Some((prefix, local)) if node.lookup_namespace(prefix) == Some(QUICK_FIXES) => {
            format!("sqf:{local}")
        }
        _ => name.trim().to_owned(),
    }
}

pub(super) struct TemplateCompiler<'c, 's> {
    pub compiler: &'c mut Compiler<'s>,
    rule: &'c Scope<'s>,
    /// Copies of the rule's variables, to be made on the rule's node before the context changes.
    pub of_rule: Vec<Variable>,
    copied: HashMap<String, Input>,
    depth: usize,
}

impl<'c, 's> TemplateCompiler<'c, 's> {
    pub fn new(compiler: &'c mut Compiler<'s>, rule: &'c Scope<'s>) -> Self {
        Self {
            compiler,
            rule,
            of_rule: Vec::new(),
            copied: HashMap::new(),
            depth: 0,
        }
    }

    pub fn grow(&mut self, node: Node, bytes: usize) -> Compiled<()> {
        let size = &mut self.compiler.fixes.size;
        *size = size.saturating_add(ELEMENT_SIZE + bytes);
        if *size > LARGEST_SIZE {
            let reason = format!("the quick fixes are too large (fixed limit {LARGEST_SIZE})");
            return fault(node, reason);
        }
        Ok(())
    }

    /// Counts one more level of nesting, until [`Self::leave`].
    pub fn enter(&mut self, node: Node) -> Compiled<()> {
        let limit = self.compiler.limits.schema_depth;
        self.depth += 1;
        if self.depth > limit {
            let reason = format!("it is nested too deeply (limit `schema-depth` = {limit})");
            return fault(node, reason);
        }
        self.grow(node, 0)
    }

    pub fn leave(&mut self) {
        self.depth -= 1;
    }

    pub fn input(&mut self) -> Input {
        self.compiler.program.add_input()
    }

    /// The expression in an attribute, if `node` has that.
    pub fn optional(
        &mut self,
        node: Node<'s>,
        attribute: &str,
        visible: &Visible,
    ) -> Compiled<Option<Expression>> {
        let text = node.attribute(attribute);
        text.map(|text| self.expression(node, text, visible))
            .transpose()
    }

    pub fn expression(
        &mut self,
        node: Node<'s>,
        text: &str,
        visible: &Visible,
    ) -> Compiled<Expression> {
        let text = self.with_parameters(node, text)?;
        self.filled_expression(node, &text, visible)
    }

    /// What the `select` of `node` gives, or else its content.
    pub fn source(&mut self, node: Node<'s>, visible: &Visible) -> Compiled<Source> {
        match self.optional(node, "select", visible)? {
            Some(select) => Ok(Source::Select(select)),
            None => self.template(node, visible).map(Source::Content),
        }
    }

    /// Compiles and declares a `let` or an `xsl:variable`.
    pub fn variable(&mut self, node: Node<'s>, visible: &mut Visible) -> Compiled<Variable> {
        let source = match self.optional(node, "value", visible)? {
            Some(value) => Source::Select(value),
            None => self.source(node, visible)?,
        };
        self.declare(node, source, node.attribute("as"), visible)
    }

    /// Declares the variable that `node` names.
    pub fn declare(
        &mut self,
        node: Node<'s>,
        source: Source,
        declared_type: Option<&str>,
        visible: &mut Visible,
    ) -> Compiled<Variable> {
        let (name, input) = (required(node, "name")?.trim(), self.input());
        visible.declare(node, name, input);
        let conversion = declared_type.and_then(|kind| converted(&format!("${name}"), kind));
        let conversion = conversion.map(|text| self.filled_expression(node, &text, visible));
        let source = match source {
            Source::Content(content) if content.is_empty() && declared_type.is_none() => {
                Source::Select(self.filled_expression(node, "''", visible)?)
            }
            source => source,
        };
        Ok(Variable {
            input,
            source,
            is_sequence: declared_type.is_some(),
            conversion: conversion.transpose()?,
        })
    }

    /// The schema's prefixes, and then those that are declared around `node`.
    fn context_at(&self, node: Node) -> StaticContext {
        let context = with_namespaces_of(node, self.compiler.context.clone());
        match context.namespace("sqf") {
            Some(_) => context,
            None => context.with_namespace("sqf", QUICK_FIXES),
        }
    }

    fn filled_expression(
        &mut self,
        node: Node<'s>,
        text: &str,
        visible: &Visible,
    ) -> Compiled<Expression> {
        let names = variable_references(text);
        self.grow(node, text.len() + names.len() * visible.variables.len())?;
        let mut context = self.context_at(node).with_base_uri(node.base_uri());
        if let Some(groups) = visible.groups {
            context = context.with_regex_groups(groups);
        }
        let mut inputs = Vec::new();
        for name in names {
            let input = visible
                .find(node, &name)
                .or_else(|| self.copy_of_rule(&name));
            inputs.extend(input);
            let variable = match input {
                Some(input) => Some(input.variable()),
                None if self.rule.locals.contains_key(name.as_str()) => None,
                None => (self.compiler.global(&name, self.rule.pattern))
                    .and_then(|global| global.variable),
            };
            if let Some(variable) = variable {
                context = context.with_variable(&name, variable);
            }
        }
        match self.compiler.program.compile(text, &context) {
            Ok(query) => Ok(Expression { query, inputs }),
            Err(error) => fault(node, format!("in {}, {error}", excerpt(text))),
        }
    }

    fn copy_of_rule(&mut self, name: &str) -> Option<Input> {
        if let Some(input) = self.copied.get(name) {
            return Some(*input);
        }
        let variable = self.rule.locals.get(name)?.variable.clone()?;
        let context = self
            .compiler
            .context
            .clone()
            .with_variable("value", variable);
        let query = self.compiler.program.compile("$value", &context).ok()?;
        let input = self.input();
        self.copied.insert(name.to_owned(), input);
        self.of_rule.push(Variable {
            input,
            source: Source::Select(Expression {
                query,
                inputs: Vec::new(),
            }),
            is_sequence: false,
            conversion: None,
        });
        Some(input)
    }

    /// Fills in the parameters of an abstract pattern.
    fn with_parameters<'t>(&mut self, node: Node, text: &'t str) -> Compiled<Cow<'t, str>> {
        let Some(pattern) = self.rule.pattern.filter(|_| text.contains('$')) else {
            return Ok(text.into());
        };
        let mut pieces = text.split('$');
        let mut filled = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let parameters = &self.compiler.instances[pattern].parameters;
            let (value, rest) = parameter_at(piece, parameters);
            self.grow(node, value.len() + parameters.len())?;
            filled.extend([value, rest]);
        }
        Ok(filled.into())
    }
}
