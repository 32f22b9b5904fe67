//! The variables and parameters among instructions, and where they are visible.

use corpus_xml::{Node, ns};
use corpus_xpath::{Input, ValueType};

use super::faults::wrong_expression;
use super::{Compiled, TemplateCompiler, required};
use crate::template::{Computation, Expression, Source, Variable};

/// What is visible at a place, beside the variables of the rule and the schema.
#[derive(Clone, Default)]
pub(in crate::compile) struct Visible {
    /// By [`variable_key`], the innermost last.
    pub(super) variables: Vec<(String, Input)>,
    pub groups: Option<Input>,
    /// What `current()` gives inside a loop.
    pub(super) current: Option<Input>,
    /// The group of `xsl:for-each-group`, and its key.
    pub(super) group: Option<[Input; 2]>,
    /// Whether `$1` in text stands for a group.
    pub is_replacement: bool,
}

impl Visible {
    /// Declares the variable `name`, which is written on `node`.
    pub fn declare(&mut self, node: Node, name: &str, input: Input) {
        self.variables.push((variable_key(node, name), input));
    }

    pub(super) fn find(&self, node: Node, name: &str) -> Option<Input> {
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
        Some((prefix, local)) if node.lookup_namespace(prefix) == Some(ns::QUICK_FIXES) => {
            format!("sqf:{local}")
        }
        _ => name.trim().to_owned(),
    }
}

/// What to call a value that does not have its declared type, and the code of that error.
type Subject = (String, &'static str);

fn subject_of_variable(node: Node) -> Subject {
    let name = node.attribute("name").unwrap_or_default().trim();
    (format!("the variable ${name}"), "XTTE0570")
}

impl<'s> TemplateCompiler<'_, 's> {
    /// Compiles and declares a `let` or an `xsl:variable`.
    pub fn variable(&mut self, node: Node<'s>, visible: &mut Visible) -> Compiled<Variable> {
        let source = match node.attribute("value") {
            Some(value) => self.selecting(node, value, visible)?,
            None => self.source(node, visible)?,
        };
        let value = self.value_of_variable(node, source, node.attribute("as"))?;
        self.declare_as(node, value, visible)
    }

    /// Declares the variable that `node` names.
    pub fn declare_as(
        &mut self,
        node: Node<'s>,
        value: Computation,
        visible: &mut Visible,
    ) -> Compiled<Variable> {
        let (name, input) = (required(node, "name")?, self.input());
        visible.declare(node, name, input);
        Ok(Variable { input, value })
    }

    pub fn value_of_variable(
        &mut self,
        node: Node<'s>,
        source: Source,
        declared_type: Option<&str>,
    ) -> Compiled<Computation> {
        self.computation(node, source, declared_type, subject_of_variable(node))
    }

    pub fn type_of_variable(
        &mut self,
        node: Node<'s>,
        declared_type: Option<&str>,
    ) -> Compiled<Option<ValueType>> {
        self.declared_type(node, declared_type, subject_of_variable(node))
    }

    pub(super) fn computation(
        &mut self,
        node: Node<'s>,
        source: Source,
        declared_type: Option<&str>,
        subject: Subject,
    ) -> Compiled<Computation> {
        let source = match source {
            Source::Content(content) if content.is_empty() && declared_type.is_none() => {
                self.selecting(node, "''", &Visible::default())?
            }
            source => source,
        };
        Ok(Computation {
            source,
            is_sequence: declared_type.is_some(),
            declared: self.declared_type(node, declared_type, subject)?,
            location: node.location(),
        })
    }

    pub(super) fn declared_type(
        &mut self,
        node: Node<'s>,
        text: Option<&str>,
        (subject, code): Subject,
    ) -> Compiled<Option<ValueType>> {
        let Some(text) = text else { return Ok(None) };
        let text = self.with_parameters(node, text)?;
        let declared = ValueType::parse(&text, &self.context_at(node), subject, code);
        declared
            .map(Some)
            .map_err(|error| wrong_expression(node, &text, &error))
    }

    /// A variable of the rule or a global one. The inner `None` is one that could not be compiled.
    pub(super) fn outer_variable(
        &mut self,
        node: Node<'s>,
        name: &str,
    ) -> Option<Option<corpus_xpath::Variable>> {
        if let Some(local) = self.rule.locals.get(name) {
            self.compiler.need(local.part);
            let original = local.variable.as_ref();
            return Some(original.and_then(|it| self.copy_of_rule(node, name, it)));
        }
        let nesting = std::mem::replace(&mut self.compiler.nesting, self.depth);
        let global = self.compiler.global_at(node, name, self.rule.pattern);
        self.compiler.nesting = nesting;
        let global = global?;
        self.compiler.need(global.part);
        Some(global.variable)
    }

    fn copy_of_rule(
        &mut self,
        node: Node,
        name: &str,
        original: &corpus_xpath::Variable,
    ) -> Option<corpus_xpath::Variable> {
        if let Some(input) = self.copied.get(name) {
            return Some(input.copy_of(original));
        }
        let context = self
            .compiler
            .context
            .clone()
            .with_variable("value", original.clone());
        let query = self.compiler.program.compile("$value", &context).ok()?;
        self.dependence.follows_context |= query.dependence().follows_context;
        let (input, location) = (self.input(), node.location());
        self.copied.insert(name.to_owned(), input);
        let select = Expression {
            query,
            location: location.clone(),
        };
        let value = Computation {
            source: Source::Select(Box::new(select)),
            is_sequence: true,
            declared: None,
            location,
        };
        self.of_rule.push(Variable { input, value });
        Some(input.copy_of(original))
    }
}
