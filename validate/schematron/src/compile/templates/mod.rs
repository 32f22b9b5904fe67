//! Compiles XSLT instructions, and the expressions and variables among them.
//!
//! A [`Fault`] in a quick fix only leaves that fix out, and its size does not count towards the schema's.
//! Anywhere else, it is a problem of the schema.

mod bodies;
mod faults;
mod instructions;
mod loops;
mod value_templates;
mod variables;
mod vocabulary;

pub(super) use faults::{Compiled, fault, required, unsupported};
use faults::{Fault, refusal, wrong_expression};
pub(super) use instructions::{expands_text, is_variable};
pub(super) use variables::Visible;

use std::borrow::Cow;
use std::collections::HashMap;

use corpus_finding::Code;
use corpus_xml::{Anchor, Node, ns};
use corpus_xpath::{
    Dependence, Error, Input, Pattern, Program, StaticContext, variable_references,
};

use super::Compiler;
use super::expressions::{Scope, anchor_of, fill_in, with_namespaces_of};
use super::source::{Element, element};
use super::stylesheets::{inherited, is_in_stylesheet};
use crate::template::{Expression, Source, Variable};

/// The bytes that all quick fixes of a schema may expand to. An element counts as [`ELEMENT_SIZE`].
const LARGEST_SIZE: usize = 8 << 20;
const ELEMENT_SIZE: usize = 64;
const CODE_POINT_COLLATION: &str = "http://www.w3.org/2005/xpath-functions/collation/codepoint";

fn is_in_callable(node: Node) -> bool {
    let mut around = std::iter::once(node).chain(node.ancestors());
    around.any(|outer| matches!(element(outer), Element::Xslt("function" | "template")))
}

type Compile<T> = fn(&mut Program, &str, &StaticContext) -> Result<T, Error>;

pub(super) struct TemplateCompiler<'c, 's> {
    pub compiler: &'c mut Compiler<'s>,
    rule: &'c Scope<'s>,
    /// Copies of the rule's variables, to be made on the rule's node before the context changes.
    pub of_rule: Vec<Variable>,
    copied: HashMap<String, Input>,
    depth: usize,
    is_fix: bool,
    inputs: Vec<Input>,
    /// Of all that has been compiled.
    dependence: Dependence,
}

impl<'s> Compiler<'s> {
    /// Compiles instructions that a rule needs, and reports their fault.
    pub(super) fn with_templates<T>(
        &mut self,
        scope: &Scope<'s>,
        compile: impl FnOnce(&mut TemplateCompiler<'_, 's>) -> Compiled<T>,
    ) -> Option<T> {
        let mut templates = TemplateCompiler {
            is_fix: false,
            ..TemplateCompiler::of_fix(self, scope)
        };
        match compile(&mut templates) {
            Ok(compiled) => Some(compiled),
            Err(fault) => self.report(*fault.problem?),
        }
    }
}

impl<'c, 's> TemplateCompiler<'c, 's> {
    pub fn of_fix(compiler: &'c mut Compiler<'s>, rule: &'c Scope<'s>) -> Self {
        Self {
            depth: compiler.nesting,
            compiler,
            rule,
            of_rule: Vec::new(),
            copied: HashMap::new(),
            is_fix: true,
            inputs: Vec::new(),
            dependence: Dependence::default(),
        }
    }

    pub fn grow(&mut self, node: Node, bytes: usize) -> Compiled<()> {
        if !self.is_fix {
            return self.compiler.grow(node, bytes).ok_or_else(|| Fault {
                location: node.location(),
                reason: String::new(),
                problem: None,
            });
        }
        let size = &mut self.compiler.fixes.size;
        *size = size.saturating_add(ELEMENT_SIZE + bytes);
        if *size > LARGEST_SIZE {
            let reason = format!("the quick fixes are too large (fixed limit {LARGEST_SIZE})");
            return fault(node, reason);
        }
        Ok(())
    }

    /// Refuses the attributes with which an instruction would do something else than we do.
    fn lacks(&self, node: Node, attributes: &[&str]) -> Compiled<()> {
        let is_default =
            |value: &str| matches!(value.trim(), "no" | "false" | CODE_POINT_COLLATION);
        let is_set = |name: &&&str| node.attribute(name).is_some_and(|value| !is_default(value));
        let Some(name) = attributes.iter().find(is_set) else {
            return Ok(());
        };
        let reason = format!("the attribute `{name}` is not supported");
        refusal(Code::SchemaUnsupported, node, reason)
    }

    /// Counts one more level of nesting, until [`Self::leave`].
    pub fn enter(&mut self, node: Node) -> Compiled<()> {
        let limit = self.compiler.limits.schema_depth;
        self.depth += 1;
        if node.attribute("name").is_some() {
            self.note_place(node, node.anchor());
        }
        if self.depth > limit {
            let reason = format!("it is nested too deeply (limit `schema-depth` = {limit})");
            return refusal(Code::SchemaLimit, node, reason);
        }
        self.grow(node, 0)
    }

    pub fn leave(&mut self) {
        self.depth -= 1;
    }

    pub fn input(&mut self) -> Input {
        let input = self.compiler.program.add_input();
        self.inputs.push(input);
        input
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
        self.filled_expression(node, &text, visible, Program::compile)
    }

    /// A condition only chooses among values, so what it reads does not flow into them.
    fn condition(&mut self, node: Node<'s>, visible: &Visible) -> Compiled<Expression> {
        let is_foreign = self.dependence.is_foreign;
        let test = self.expression(node, required(node, "test")?, visible);
        self.dependence.is_foreign = is_foreign;
        test
    }

    fn pattern(&mut self, node: Node<'s>, text: &str, visible: &Visible) -> Compiled<Pattern> {
        let text = self.with_parameters(node, text)?;
        // In a pattern, `current()` is the node that is tested.
        let visible = Visible {
            current: None,
            ..visible.clone()
        };
        self.compile(node, &text, &visible, Program::compile_pattern)
    }

    /// What the expression `text` gives.
    pub fn selecting(&mut self, node: Node<'s>, text: &str, visible: &Visible) -> Compiled<Source> {
        Ok(Source::Select(Box::new(
            self.expression(node, text, visible)?,
        )))
    }

    /// What the `select` of `node` gives, or else its content.
    pub fn source(&mut self, node: Node<'s>, visible: &Visible) -> Compiled<Source> {
        match node.attribute("select") {
            Some(select) => self.selecting(node, select, visible),
            None => self.template(node, visible).map(Source::Content),
        }
    }

    /// In a rule, the schema's prefixes come before those that are declared around `node`.
    fn context_at(&self, node: Node) -> StaticContext {
        if is_in_stylesheet(node) || is_in_callable(node) {
            return self.compiler.xslt_context(node);
        }
        let mut context = with_namespaces_of(node, self.compiler.context.clone());
        if let Some(default) = inherited(node, "xpath-default-namespace") {
            context = context.with_namespace("", default);
        }
        match context.namespace("sqf") {
            Some(_) => context,
            None => context.with_namespace("sqf", ns::QUICK_FIXES),
        }
    }

    fn filled_expression(
        &mut self,
        node: Node<'s>,
        text: &str,
        visible: &Visible,
        compile: Compile<corpus_xpath::Query>,
    ) -> Compiled<Expression> {
        let query = self.compile(node, text, visible, compile)?;
        let dependence = query.dependence();
        self.dependence.follows_context |= dependence.follows_context;
        self.dependence.is_foreign |= dependence.is_foreign;
        Ok(Expression {
            query,
            location: node.location(),
        })
    }

    fn compile<T>(
        &mut self,
        node: Node<'s>,
        text: &str,
        visible: &Visible,
        compile: Compile<T>,
    ) -> Compiled<T> {
        let names = variable_references(text);
        self.grow(node, text.len() + names.len() * visible.variables.len())?;
        self.compiler.note_expression(&node.location(), text);
        self.note_place(node, anchor_of(node, text));
        let mut context = self
            .context_at(node)
            .with_base_uri(node.base_uri())
            .with_location(node.location());
        if let Some(groups) = visible.groups {
            context = context.with_regex_groups(groups);
        }
        if let Some(current) = visible.current {
            context = context.with_current(current);
        }
        if let Some(group) = visible.group {
            context = context.with_group(group);
        }
        let mut names_broken_variable = false;
        for name in names {
            let variable = match visible.find(node, &name) {
                Some(input) => Some(Some(input.variable())),
                None => self.outer_variable(node, &name),
            };
            match variable {
                Some(Some(variable)) => context = context.with_variable(&name, variable),
                Some(None) => names_broken_variable = true,
                None => {}
            }
        }
        let compiled = compile(&mut self.compiler.program, text, &context);
        self.compiler.need_called_functions();
        compiled.map_err(|error| {
            let mut fault = wrong_expression(node, text, &error);
            if error.code == "XPST0008" && names_broken_variable {
                fault.problem = None;
            }
            fault
        })
    }

    /// Notes what to underline for an error at `node`. With several expressions, that is its name.
    fn note_place(&mut self, node: Node, anchor: Anchor) {
        let known = self.compiler.ranges.entry(anchor.location);
        let range = known.or_insert(anchor.range);
        if *range != anchor.range {
            *range = node.anchor().range;
        }
    }

    /// Fills in the parameters of an abstract pattern.
    fn with_parameters<'t>(&mut self, node: Node, text: &'t str) -> Compiled<Cow<'t, str>> {
        let parameters = self.compiler.parameters_in(self.rule);
        fill_in(text, &parameters, |bytes| self.grow(node, bytes))
    }
}
