//! Runs instructions.

use std::collections::HashMap;

use corpus_edit::{Content, NewName};
use corpus_xml::{Node, NodeKind};
use corpus_xpath::{ContextItem, Input, Item, Query, Session};

use super::groups::with_groups;
use super::{Expression, FixError, Instruction, Outcome, Source, Template, Trees, Value, Variable};

/// The price of an instruction or of a node that it makes. It also bounds the memory that they take.
const INSTRUCTION_STEPS: usize = 100;

pub(crate) struct Evaluator<'a> {
    pub session: Session<'a>,
    pub(super) trees: &'a Trees,
    /// A variable that cannot be evaluated matters only when it is used.
    failed: HashMap<Input, FixError>,
    /// The node that is being changed.
    pub anchor: Option<Node<'a>>,
    /// The match that is being replaced, and then its groups.
    pub groups: Vec<String>,
}

/// The nodes that instructions have made.
#[derive(Default)]
pub(crate) struct Output<'a> {
    pub content: Vec<Content<'a>>,
    follows_atomic_value: bool,
}

impl<'a> Output<'a> {
    pub fn push(&mut self, node: Content<'a>) {
        self.follows_atomic_value = false;
        match (self.content.last_mut(), node) {
            (Some(Content::Text(before)), Content::Text(more)) => before.push_str(&more),
            (_, node) => self.content.push(node),
        }
    }
}

impl<'a> Evaluator<'a> {
    pub fn new(session: Session<'a>, trees: &'a Trees) -> Self {
        Self {
            session,
            trees,
            failed: HashMap::new(),
            anchor: None,
            groups: Vec::new(),
        }
    }

    pub fn test(&mut self, test: &'a Expression, at: &ContextItem<'a>) -> Outcome<bool> {
        let query = self.usable(test)?;
        Ok(self.session.test_at(query, at)?)
    }

    pub fn select(
        &mut self,
        select: &'a Expression,
        at: &ContextItem<'a>,
    ) -> Outcome<Vec<Item<'a>>> {
        let query = self.usable(select)?;
        Ok(self.session.select_at(query, at)?)
    }

    /// The text that a template makes.
    pub fn text(&mut self, template: &'a Template, at: &ContextItem<'a>) -> Outcome<String> {
        let content = self.content(template, at)?;
        self.joined(&content, "")
    }

    /// What `xsl:value-of` gives for `source`.
    pub fn string(&mut self, source: &'a Source, at: &ContextItem<'a>) -> Outcome<String> {
        match source {
            Source::Select(select) => self.value_of(select, at),
            Source::Content(template) => self.text(template, at),
        }
    }

    /// The nodes that `source` makes.
    pub fn nodes(&mut self, source: &'a Source, at: &ContextItem<'a>) -> Outcome<Vec<Content<'a>>> {
        match source {
            Source::Select(select) => {
                let mut output = Output::default();
                self.copy_of(select, at, &mut output)?;
                Ok(output.content)
            }
            Source::Content(template) => self.content(template, at),
        }
    }

    /// Evaluates a variable. An error is kept for the expressions that name it.
    pub fn bind(&mut self, variable: &'a Variable, at: &ContextItem<'a>) {
        let outcome = match &variable.source {
            Source::Select(select) => self.set_to_result(variable.input, select, at),
            Source::Content(template) => self
                .content(template, at)
                .and_then(|content| self.items(content, variable.is_sequence))
                .map(|items| self.set(variable.input, items)),
        };
        self.convert(variable, outcome, at);
    }

    /// As [`Self::bind`], with text in place of the variable's own value.
    pub fn bind_to_text(&mut self, variable: &'a Variable, text: &str, at: &ContextItem<'a>) {
        self.set(variable.input, [Item::untyped(text)]);
        self.convert(variable, Ok(()), at);
    }

    pub fn set(&mut self, input: Input, items: impl IntoIterator<Item = Item<'a>>) {
        self.failed.remove(&input);
        self.session.set(input, items);
    }

    fn convert(&mut self, variable: &'a Variable, outcome: Outcome, at: &ContextItem<'a>) {
        let outcome = outcome.and_then(|()| match &variable.conversion {
            Some(conversion) => self.set_to_result(variable.input, conversion, at),
            None => Ok(()),
        });
        if let Err(error) = outcome {
            self.failed.insert(variable.input, error);
        }
    }

    fn set_to_result(
        &mut self,
        input: Input,
        select: &'a Expression,
        at: &ContextItem<'a>,
    ) -> Outcome {
        let query = self.usable(select)?;
        self.session.set_to_result(input, query, at)?;
        self.failed.remove(&input);
        Ok(())
    }

    fn usable(&self, expression: &'a Expression) -> Outcome<&'a Query> {
        let mut inputs = expression.inputs.iter();
        match inputs.find_map(|input| self.failed.get(input)) {
            Some(error) => Err(error.clone()),
            None => Ok(&expression.query),
        }
    }

    pub(super) fn value_of(
        &mut self,
        select: &'a Expression,
        at: &ContextItem<'a>,
    ) -> Outcome<String> {
        let query = self.usable(select)?;
        Ok(self.session.value_at(query, at)?)
    }

    fn content(
        &mut self,
        template: &'a Template,
        at: &ContextItem<'a>,
    ) -> Outcome<Vec<Content<'a>>> {
        let mut output = Output::default();
        self.run(template, at, &mut output)?;
        Ok(output.content)
    }

    pub(super) fn run(
        &mut self,
        template: &'a Template,
        at: &ContextItem<'a>,
        output: &mut Output<'a>,
    ) -> Outcome {
        self.session.spend(INSTRUCTION_STEPS)?;
        for instruction in template {
            self.session.spend(INSTRUCTION_STEPS)?;
            self.instruction(instruction, at, output)?;
        }
        Ok(())
    }

    fn instruction(
        &mut self,
        instruction: &'a Instruction,
        at: &ContextItem<'a>,
        output: &mut Output<'a>,
    ) -> Outcome {
        let made = match instruction {
            Instruction::Text(text) => Content::Text(text.clone()),
            Instruction::Replacement(text) => {
                let longest = self.groups.first().map_or(0, String::len);
                let references = text.matches('$').count();
                self.session.spend(references.saturating_mul(longest))?;
                Content::Text(with_groups(text, &self.groups))
            }
            Instruction::ValueOf(value) => Content::Text(self.value(value, at)?),
            Instruction::Element(name, template) => Content::Element(
                self.name(name, NodeKind::Element, at)?,
                self.content(template, at)?,
            ),
            Instruction::Attribute(name, value) => Content::Attribute(
                self.name(name, NodeKind::Attribute, at)?,
                self.value(value, at)?,
            ),
            Instruction::Comment(value) => Content::Comment(self.value(value, at)?),
            Instruction::Pi(target, value) => {
                Content::Instruction(self.text(target, at)?, self.value(value, at)?)
            }
            Instruction::Copy(template) => return self.shallow_copy(template, at, output),
            Instruction::CopyOf(select) => return self.copy_of(select, at, output),
            Instruction::Choose(branches) => return self.choose(branches, at, output),
            Instruction::ForEach(select, template) => {
                let items = self.select(select, at)?;
                let size = items.len();
                return items.into_iter().zip(1..).try_for_each(|(item, position)| {
                    self.run(template, &ContextItem::new(item, position, size), output)
                });
            }
            Instruction::AnalyzeString(analysis) => return self.analyze(analysis, at, output),
            Instruction::Variable(variable) => {
                self.bind(variable, at);
                return Ok(());
            }
        };
        if made.kind() != NodeKind::Element {
            self.session.spend(made.string_value().len())?;
        }
        output.push(made);
        Ok(())
    }

    fn choose(
        &mut self,
        branches: &'a [(Option<Expression>, Template)],
        at: &ContextItem<'a>,
        output: &mut Output<'a>,
    ) -> Outcome {
        for (test, template) in branches {
            if test.as_ref().map_or(Ok(true), |test| self.test(test, at))? {
                return self.run(template, at, output);
            }
        }
        Ok(())
    }

    fn value(&mut self, value: &'a Value, at: &ContextItem<'a>) -> Outcome<String> {
        let Some(separator) = &value.separator else {
            return self.string(&value.source, at);
        };
        let separator = self.text(separator, at)?;
        let content = match &value.source {
            Source::Content(template) => self.content(template, at)?,
            Source::Select(select) => {
                let mut content = Vec::new();
                for item in self.select(select, at)? {
                    content.push(self.copied(&item)?);
                }
                content
            }
        };
        self.joined(&content, &separator)
    }

    fn joined(&mut self, content: &[Content<'a>], separator: &str) -> Outcome<String> {
        let mut text = String::new();
        for (index, node) in content.iter().enumerate() {
            let (before, value) = (if index == 0 { "" } else { separator }, node.string_value());
            self.session.spend(before.len() + value.len())?;
            text.extend([before, &value]);
        }
        Ok(text)
    }

    fn shallow_copy(
        &mut self,
        template: &'a Template,
        at: &ContextItem<'a>,
        output: &mut Output<'a>,
    ) -> Outcome {
        let Some(item) = at.item() else {
            return Ok(());
        };
        match item.as_node() {
            Some(node) if node.kind() == NodeKind::Document => self.run(template, at, output),
            Some(node) if node.is_element() => {
                let content = self.content(template, at)?;
                output.push(Content::Element(NewName::of(node), content));
                Ok(())
            }
            _ => self.copy(&item, output),
        }
    }

    fn copy_of(
        &mut self,
        select: &'a Expression,
        at: &ContextItem<'a>,
        output: &mut Output<'a>,
    ) -> Outcome {
        let items = self.select(select, at)?;
        items.iter().try_for_each(|item| self.copy(item, output))
    }

    fn copy(&mut self, item: &Item<'a>, output: &mut Output<'a>) -> Outcome {
        let node = item.as_node();
        if let Some(root) = node.filter(|node| node.kind() == NodeKind::Document) {
            let mut children = root.children();
            return children.try_for_each(|child| self.copy(&child.into(), output));
        }
        if node.is_none() && output.follows_atomic_value {
            output.push(Content::Text(" ".to_owned()));
        }
        output.push(self.copied(item)?);
        output.follows_atomic_value = node.is_none();
        Ok(())
    }

    fn copied(&mut self, item: &Item<'a>) -> Outcome<Content<'a>> {
        let (copy, size) = match item.as_node() {
            Some(node) if !node.is_text() || !self.trees.holds(node) => {
                (Content::Copy(node), node.subtree_end() - node.id().index())
            }
            _ => {
                let text = item.string_value().into_owned();
                let size = text.len();
                (Content::Text(text), size)
            }
        };
        self.session.spend(INSTRUCTION_STEPS + size)?;
        Ok(copy)
    }
}
