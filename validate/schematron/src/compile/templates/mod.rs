//! Compiles XSLT instructions, and the expressions and variables among them.
//!
//! A [`Fault`] in a quick fix only leaves that fix out, and its size does not count towards the schema's.
//! Anywhere else, it is a problem of the schema.

mod bodies;
mod instructions;
mod loops;
mod value_templates;
mod vocabulary;

pub(super) use instructions::{expands_text, is_variable};

use std::borrow::Cow;
use std::collections::HashMap;

use corpus_finding::{Code, Finding};
use corpus_xml::{Anchor, Location, Node};
use corpus_xpath::{
    Dependence, Error, Input, Pattern, Program, StaticContext, ValueType, variable_references,
};

use super::Compiler;
use super::expressions::{Scope, anchor_of, parameter_at, with_namespaces_of};
use super::source::{Element, QUICK_FIXES, describe, element};
use super::stylesheets::{inherited, is_in_stylesheet};
use crate::problems::{excerpt, of_error};
use crate::template::{Computation, Expression, Source, Variable};

/// The bytes that all quick fixes of a schema may expand to. An element counts as [`ELEMENT_SIZE`].
const LARGEST_SIZE: usize = 8 << 20;
const ELEMENT_SIZE: usize = 64;
const CODE_POINT_COLLATION: &str = "http://www.w3.org/2005/xpath-functions/collation/codepoint";

/// Why something cannot be compiled.
pub(super) struct Fault {
    pub location: Location,
    pub reason: String,
    /// As a problem of the schema. `None` if its cause has been reported.
    problem: Option<Box<Finding>>,
}

pub(super) type Compiled<T> = Result<T, Fault>;

fn refusal<T>(code: Code, node: Node, reason: String) -> Compiled<T> {
    Err(Fault {
        location: node.location(),
        problem: Some(Box::new(node.anchor().finding(code, reason.clone()))),
        reason,
    })
}

pub(super) fn fault<T>(node: Node, reason: impl Into<String>) -> Compiled<T> {
    refusal(Code::SchemaInvalid, node, reason.into())
}

pub(super) fn unsupported<T>(node: Node) -> Compiled<T> {
    let reason = format!("{} is not supported here", describe(node));
    refusal(Code::SchemaUnsupported, node, reason)
}

/// For an error in `text`, which is written on `node`.
fn wrong_expression(node: Node, text: &str, error: &Error) -> Fault {
    Fault {
        location: node.location(),
        reason: format!("in {}, {error}", excerpt(text)),
        problem: Some(Box::new(of_error(error, text, &anchor_of(node, text)))),
    }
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
    /// What `current()` gives inside a loop.
    current: Option<Input>,
    /// The group of `xsl:for-each-group`, and its key.
    group: Option<[Input; 2]>,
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

fn is_in_callable(node: Node) -> bool {
    let mut around = std::iter::once(node).chain(node.ancestors());
    around.any(|outer| matches!(element(outer), Element::Xslt("function" | "template")))
}

type Compile<T> = fn(&mut Program, &str, &StaticContext) -> Result<T, Error>;

/// What to call a value that does not have its declared type, and the code of that error.
type Subject = (String, &'static str);

fn subject_of_variable(node: Node) -> Subject {
    let name = node.attribute("name").unwrap_or_default().trim();
    (format!("the variable ${name}"), "XTTE0570")
}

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

    fn computation(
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

    fn declared_type(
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
            None => context.with_namespace("sqf", QUICK_FIXES),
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

    /// A variable of the rule or a global one. The inner `None` is one that could not be compiled.
    fn outer_variable(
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
