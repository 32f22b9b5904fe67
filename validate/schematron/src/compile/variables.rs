//! `let` at every level, and `xsl:variable`.

use std::sync::Arc;

use corpus_xml::{DocumentBuilder, Node};
use corpus_xpath::{Binding, Variable};

use super::Compiler;
use super::expressions::Scope;
use super::source::{Element, element};
use super::stylesheets::Declaration;
use crate::problems::excerpt;
use crate::switches::PartId;

/// What the name of a variable stands for.
#[derive(Clone)]
pub(super) struct Definition {
    /// `None` if it could not be compiled.
    pub variable: Option<Variable>,
    pub part: PartId,
}

/// A variable of the schema, the phase or a pattern. All are evaluated on the root and visible everywhere.
pub(super) struct Global<'s> {
    node: Node<'s>,
    level: Level,
    state: State,
    /// Another of a stylesheet, with the same name and rank.
    rival: Option<Node<'s>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    Phase,
    Schema,
    Pattern(usize),
    /// With the rank of its stylesheet.
    Stylesheet(usize),
}

enum State {
    Declared,
    Compiling,
    Done(Definition),
}

fn is_variable(node: &Node) -> bool {
    matches!(
        element(*node),
        Element::Schematron("let") | Element::Xslt("variable" | "param")
    )
}

impl<'s> Compiler<'s> {
    pub(super) fn declare_globals(
        &mut self,
        top: &[Node<'s>],
        phase: &[Node<'s>],
        declarations: &[Declaration<'s>],
    ) {
        let patterns = self
            .instances
            .iter()
            .enumerate()
            .map(|(pattern, instance)| (Level::Pattern(pattern), instance.body.as_slice()));
        let levels = [(Level::Phase, phase), (Level::Schema, top)]
            .into_iter()
            .chain(patterns);
        let variables: Vec<_> = levels
            .flat_map(|(level, nodes)| {
                nodes
                    .iter()
                    .copied()
                    .filter(is_variable)
                    .map(move |node| (level, node))
            })
            .collect();
        let declared: Vec<_> = variables
            .into_iter()
            .filter_map(|(level, node)| self.declare_global(node, level))
            .collect();
        for declaration in declarations.iter().filter(|it| is_variable(&it.node)) {
            self.declare_of_stylesheet(*declaration);
        }
        for (name, position) in declared {
            self.compile_global(name, position);
        }
    }

    fn declare_global(&mut self, node: Node<'s>, level: Level) -> Option<(&'s str, usize)> {
        let name = self.required(node, "name")?.trim();
        let namesakes = self.globals.entry(name).or_default();
        // A phase may override a variable of the schema, and patterns may each have their own.
        let clashes = namesakes.last().is_some_and(|other| other.level == level)
            || (matches!(level, Level::Pattern(_))
                && namesakes
                    .first()
                    .is_some_and(|other| !matches!(other.level, Level::Pattern(_))));
        namesakes.push(Global {
            node,
            level,
            state: State::Declared,
            rival: None,
        });
        let position = namesakes.len() - 1;
        if clashes {
            self.refuse_second_definition(node, name);
        }
        Some((name, position))
    }

    /// It is compiled only if it is named, and any variable of the schema hides it.
    fn declare_of_stylesheet(&mut self, Declaration { node, rank }: Declaration<'s>) -> Option<()> {
        let level = Level::Stylesheet(rank);
        let namesakes = self
            .globals
            .entry(node.attribute("name")?.trim())
            .or_default();
        match namesakes.first_mut() {
            None => namesakes.push(Global {
                node,
                level,
                state: State::Declared,
                rival: None,
            }),
            Some(first) if first.level == level => first.rival = first.rival.or(Some(node)),
            Some(_) => {}
        }
        Some(())
    }

    /// As [`Self::global`], for a name that `node` may write with another prefix than its variable has.
    pub(super) fn global_at(
        &mut self,
        node: Node<'s>,
        name: &str,
        pattern: Option<usize>,
    ) -> Option<Definition> {
        let Some((prefix, local)) = name
            .split_once(':')
            .filter(|_| !self.globals.contains_key(name))
        else {
            return self.global(name, pattern);
        };
        self.grow(node, self.globals.len())?;
        let namespace = node
            .lookup_namespace(prefix)
            .or(self.context.namespace(prefix))?;
        let sought = Some((namespace.to_owned(), local));
        let is_sought = |(name, namesakes): &(&&'s str, &Vec<Global<'s>>)| {
            self.expanded(namesakes[0].node, name) == sought
        };
        let name = self
            .globals
            .iter()
            .filter(is_sought)
            .map(|(name, _)| *name)
            .min()?;
        self.global(name, pattern)
    }

    /// The global variable that a name means in a pattern.
    fn global(&mut self, name: &str, pattern: Option<usize>) -> Option<Definition> {
        let namesakes = self.globals.get(name)?;
        let rank = |global: &Global| {
            if let Level::Pattern(pattern) = global.level {
                Some(pattern)
            } else {
                None
            }
        };
        let own = pattern.and_then(|_| namesakes.binary_search_by_key(&pattern, rank).ok());
        self.compile_global(name, own.unwrap_or(0))
    }

    /// Variables are compiled when they are first named, as one may name a later one.
    fn compile_global(&mut self, name: &str, position: usize) -> Option<Definition> {
        let global = self.globals.get_mut(name)?.get_mut(position)?;
        match &global.state {
            State::Done(definition) => return Some(definition.clone()),
            State::Compiling => return None,
            State::Declared => global.state = State::Compiling,
        }
        let pattern = if let Level::Pattern(pattern) = global.level {
            Some(pattern)
        } else {
            None
        };
        let (level, rival) = (global.level, global.rival);
        let (node, scope) = (
            global.node,
            Scope {
                pattern,
                ..Scope::default()
            },
        );
        self.waiting_globals += 1;
        let part = self.add_part(
            Vec::new(),
            pattern.map(|pattern| self.instances[pattern].part),
        );
        self.index.parts[part].is_optional = matches!(level, Level::Stylesheet(_));
        let rule_id = self.rule_id.take();
        let variable = self.in_part(part, |this| {
            this.check_depth(node, this.waiting_globals)?;
            this.lacks_rival(node, rival)?;
            this.lacks_condition(node)?;
            this.variable(node, &scope, Binding::Document)
        });
        self.rule_id = rule_id;
        let definition = Definition { variable, part };
        self.waiting_globals -= 1;
        self.globals.get_mut(name)?.get_mut(position)?.state = State::Done(definition.clone());
        Some(definition)
    }

    pub(super) fn declare_local(&mut self, node: Node<'s>, scope: &mut Scope<'s>) -> Option<()> {
        let name = self.required(node, "name")?.trim();
        let binding = if scope.is_in_other_document {
            Binding::NodeOfAnyDocument
        } else {
            Binding::Node
        };
        let part = self.add_part(Vec::new(), self.part);
        let variable = self.in_part(part, |this| this.variable(node, scope, binding));
        if scope
            .locals
            .insert(name, Definition { variable, part })
            .is_some()
            && element(node) == Element::Schematron("let")
        {
            self.refuse_second_definition(node, name);
        }
        Some(())
    }

    fn refuse_second_definition(&mut self, node: Node<'s>, name: &str) {
        self.refuse_name::<()>(
            node,
            "name",
            name,
            format!(
                "the variable {} is already defined; give one of the two another name",
                excerpt(name)
            ),
        );
    }

    fn variable(
        &mut self,
        node: Node<'s>,
        scope: &Scope<'s>,
        binding: Binding,
    ) -> Option<Variable> {
        let declared_type = node.attribute("as");
        let Some(text) = node.attribute("value").or(node.attribute("select")) else {
            if declared_type.is_none() && is_fixed_markup(node) {
                return self.tree(node);
            }
            let (body, dependence) = self.with_templates(scope, |it| it.content(node))?;
            return Some(self.program.define_by(body, dependence, binding));
        };
        let declared = self.with_templates(scope, |it| it.type_of_variable(node, declared_type))?;
        let defined = self.expression(
            node,
            text,
            scope,
            |program, text, context| match &declared {
                Some(declared) => program.define_as(text, context, binding, declared.clone()),
                None => program.define(text, context, binding),
            },
        );
        Some(defined?.compiled)
    }

    /// A variable whose value is the markup that it contains.
    fn tree(&mut self, node: Node<'s>) -> Option<Variable> {
        self.grow(
            node,
            node.descendants()
                .map(|inner| 16 + inner.value().len())
                .sum(),
        )?;
        let mut builder = DocumentBuilder::new(&node.base_uri());
        copy_content(node, &mut builder);
        Some(self.program.define_tree(Arc::new(builder.finish())))
    }
}

/// Whether the content of `variable` has elements, and nothing to evaluate.
fn is_fixed_markup(variable: Node) -> bool {
    let has_braces = |node: Node| node.value().contains(['{', '}']);
    let is_fixed = |inner: Node| {
        element(inner) == Element::Foreign
            && !inner.attributes().any(has_braces)
            && !(has_braces(inner) && super::templates::expands_text(inner))
    };
    variable.child_elements().next().is_some() && variable.descendants().all(is_fixed)
}

/// Copies as XSLT does from a stylesheet: without comments and without text that is only white space.
fn copy_content(parent: Node, builder: &mut DocumentBuilder) {
    for node in parent.children() {
        if let Some(name) = node.name().filter(|_| node.is_element()) {
            builder.start_element_at(name.namespace(), name.qualified(), node.anchor());
            for (attribute, name) in node
                .attributes()
                .filter_map(|attribute| Some((attribute, attribute.name()?)))
            {
                builder.attribute(name.namespace(), name.qualified(), attribute.value());
            }
            copy_content(node, builder);
            builder.end_element();
        } else if super::content::is_kept_text(node) {
            builder.text(node.value());
        }
    }
}
