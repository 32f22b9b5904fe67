//! Compiling the XPath in a schema's attributes.

use std::borrow::Cow;
use std::collections::HashMap;

use corpus_xml::{Anchor, Node, normalize_space, ns};
use corpus_xpath::{Error, Pattern, Program, Query, StaticContext, variable_references};

use super::Compiler;
use super::patterns::Parameters;
use super::stylesheets::is_in_stylesheet;
use super::variables::Definition;
use crate::problems::of_error;
use crate::rules::Placed;

/// Where an expression stands.
#[derive(Clone, Default)]
pub(super) struct Scope<'s> {
    /// The position of its pattern among those that run.
    pub pattern: Option<usize>,
    /// Whether that pattern checks other documents than the one that is validated.
    pub is_in_other_document: bool,
    /// Its rule's variables so far.
    pub locals: HashMap<&'s str, Definition>,
}

impl<'s> Compiler<'s> {
    pub(super) fn query(
        &mut self,
        node: Node<'s>,
        text: &str,
        scope: &Scope<'s>,
    ) -> Option<Placed<Query>> {
        self.expression(node, text, scope, Program::compile)
    }

    pub(super) fn pattern(
        &mut self,
        node: Node<'s>,
        text: &str,
        scope: &Scope<'s>,
    ) -> Option<Placed<Pattern>> {
        self.expression(node, text, scope, Program::compile_pattern)
    }

    /// For a pattern that cannot run, one that matches at least the same nodes.
    pub(super) fn wider_pattern(
        &mut self,
        node: Node<'s>,
        text: &str,
        scope: &Scope<'s>,
    ) -> Option<Placed<Pattern>> {
        let anchor = anchor_of(node, text);
        let text = without_predicates(&self.with_parameters(node, text, scope)?);
        // Dropping a predicate from what is taken away would narrow the pattern.
        let compiled = self
            .program
            .compile_pattern(&text, &self.context)
            .ok()
            .filter(|_| !text.contains("except"))?;
        Some(Placed {
            compiled,
            text,
            anchor,
            rule_id: self.rule_id.map(str::to_owned),
            part: self.part?,
        })
    }

    /// Compiles `text`, which is written on `node`, with the variables that it names.
    pub(super) fn expression<T>(
        &mut self,
        node: Node<'s>,
        text: &str,
        scope: &Scope<'s>,
        compile: impl Fn(&mut Program, &str, &StaticContext) -> Result<T, Error>,
    ) -> Option<Placed<T>> {
        self.grow(node, text.len())?;
        let anchor = anchor_of(node, text);
        let text = self.with_parameters(node, text, scope)?;
        self.note_expression(&anchor.location, &text);
        let mut context = self
            .context_at(node)
            .with_base_uri(node.base_uri())
            .with_location(anchor.location.clone());
        let mut names_broken_variable = false;
        for name in if text.contains('$') {
            variable_references(&text)
        } else {
            Vec::new()
        } {
            let local = scope.locals.get(name.as_str()).cloned();
            let Some(definition) = local.or_else(|| self.global_at(node, &name, scope.pattern))
            else {
                continue;
            };
            self.need(definition.part);
            match definition.variable {
                Some(variable) => context = context.with_variable(&name, variable),
                None => names_broken_variable = true,
            }
        }
        let compiled = match compile(&mut self.program, &text, &context) {
            // Rules embedded in a grammar often rely on its namespace declarations.
            Err(error) if error.code == "XPST0081" => {
                compile(&mut self.program, &text, &with_namespaces_of(node, context))
            }
            compiled => compiled,
        };
        self.need_called_functions();
        match compiled {
            Ok(compiled) => return self.placed(compiled, &text, anchor),
            Err(error) if error.code == "XPST0008" && names_broken_variable => {}
            Err(error)
                if matches!(&*error.code, "XPST0008" | "XPST0017") && self.lacks_stylesheet => {}
            Err(error) => return self.report(of_error(&error, &text, &anchor)),
        }
        None
    }

    /// Something that was compiled for the current part.
    pub(super) fn placed<T>(&self, compiled: T, text: &str, anchor: Anchor) -> Option<Placed<T>> {
        Some(Placed {
            compiled,
            text: normalize_space(text).into_owned(),
            anchor,
            rule_id: self.rule_id.map(str::to_owned),
            part: self.part?,
        })
    }

    /// The context of an expression on a Schematron element, a key or a variable.
    pub(super) fn context_at(&self, node: Node) -> StaticContext {
        let has_own_context = node.namespace() == ns::XSLT
            && (is_in_stylesheet(node) || node.attribute("xpath-default-namespace").is_some());
        if has_own_context {
            self.xslt_context(node)
        } else {
            self.context.clone()
        }
    }

    /// Fills in the parameters of an abstract pattern.
    fn with_parameters<'t>(
        &mut self,
        node: Node<'s>,
        text: &'t str,
        scope: &Scope,
    ) -> Option<Cow<'t, str>> {
        let parameters = self.parameters_in(scope);
        fill_in(text, &parameters, |bytes| self.grow(node, bytes).ok_or(())).ok()
    }

    /// The parameters of the abstract pattern that `scope` lies in.
    pub(super) fn parameters_in(&self, scope: &Scope) -> Parameters<'s> {
        let instance = scope.pattern.map(|pattern| &self.instances[pattern]);
        instance.map(|it| it.parameters.clone()).unwrap_or_default()
    }
}

/// Replaces each `$name` by the value of that parameter. `pay` is told the work for each `$`.
pub(super) fn fill_in<'t, E>(
    text: &'t str,
    parameters: &[(&str, &str)],
    mut pay: impl FnMut(usize) -> Result<(), E>,
) -> Result<Cow<'t, str>, E> {
    if parameters.is_empty() {
        return Ok(text.into());
    }
    let mut pieces = text.split('$');
    let mut filled = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (value, rest) = parameter_at(piece, parameters);
        pay(value.len() + parameters.len())?;
        filled.extend([value, rest]);
    }
    Ok(filled.into())
}

/// What stands for a `$` and the parameter that `piece`, which follows it, begins with; and the rest of `piece`.
fn parameter_at<'t>(piece: &'t str, parameters: &[(&str, &'t str)]) -> (&'t str, &'t str) {
    let found = parameters.iter().find_map(|(name, value)| {
        piece
            .strip_prefix(name)
            .filter(|rest| !rest.starts_with(char::is_alphanumeric))
            .map(|rest| (*value, rest))
    });
    found.unwrap_or(("$", piece))
}

/// The element, with the attribute that holds `expression` underlined if one does.
pub(super) fn anchor_of(element: Node, expression: &str) -> Anchor {
    let is_holder = |attribute: &Node| {
        attribute.value() == expression && !matches!(attribute.local_name(), "id" | "name")
    };
    match element.attributes().find(is_holder) {
        Some(holder) => Anchor::new(element.location(), holder.value_range()),
        None => element.anchor(),
    }
}

pub(super) fn with_namespaces_of(node: Node, context: StaticContext) -> StaticContext {
    node.namespaces()
        .into_iter()
        .fold(context, |context, (prefix, uri)| {
            match context.namespace(prefix) {
                None if !prefix.is_empty() => context.with_namespace(prefix, uri),
                _ => context,
            }
        })
}

pub(super) fn without_predicates(pattern: &str) -> String {
    let (mut depth, mut quotation) = (0_usize, None);
    let is_kept = |character: &char| {
        let was_outside = depth == 0;
        match (*character, quotation) {
            (mark, Some(open)) if mark == open => quotation = None,
            (mark @ ('"' | '\''), None) => quotation = Some(mark),
            ('[', None) => depth += 1,
            (']', None) => depth = depth.saturating_sub(1),
            _ => {}
        }
        was_outside && depth == 0
    };
    pattern.chars().filter(is_kept).collect()
}
