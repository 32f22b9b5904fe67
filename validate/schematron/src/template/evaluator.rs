//! Runs instructions.

use corpus_edit::{Content, NewName};
use corpus_xml::{Location, Node, NodeKind, normalize_space, shortened};
use corpus_xpath::{ContextItem, Item, Items, Session, ValueType};

use super::groups::with_groups;
use super::output::Made;
use super::trees::is_attribute;
use super::{
    Computation, Expression, Instruction, Outcome, Output, Source, Template, Value, Variable,
    error, placed,
};

const INSTRUCTION_STEPS: usize = 30;
const LONGEST_MESSAGE: usize = 500;

pub(crate) struct Evaluator<'s, 'a> {
    pub session: &'s mut Session<'a>,
    /// The node that a quick fix changes. `None` anywhere else.
    pub anchor: Option<Node<'a>>,
    /// The match that is being replaced, and then its groups.
    pub groups: Vec<String>,
}

impl<'s, 'a> Evaluator<'s, 'a> {
    pub fn new(session: &'s mut Session<'a>) -> Self {
        Self {
            session,
            anchor: None,
            groups: Vec::new(),
        }
    }

    pub fn test(&mut self, test: &'a Expression, at: &ContextItem<'a>) -> Outcome<bool> {
        let truth = self.session.test_at(&test.query, at);
        truth.map_err(|error| placed(error, &test.location))
    }

    pub fn select(&mut self, select: &'a Expression, at: &ContextItem<'a>) -> Outcome<Items<'a>> {
        let items = self.session.items_at(&select.query, at);
        items.map_err(|error| placed(error, &select.location))
    }

    /// Does work, and gives back the memory that it has taken.
    pub fn with_scratch_memory<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let allocated = self.session.allocated();
        let result = work(self);
        self.session.release(allocated);
        result
    }

    /// Gives back memory that an instruction took for itself, before it gave its output.
    pub(super) fn give_back(&mut self, bytes: usize) {
        let rest = self.session.allocated().saturating_sub(bytes);
        self.session.release(rest);
    }

    /// The text that a template makes.
    pub fn text(&mut self, template: &'a Template, at: &ContextItem<'a>) -> Outcome<String> {
        match template.as_slice() {
            [] => Ok(String::new()),
            [Instruction::Text(text)] => {
                Ok(self.session.spend(text.len()).map(|()| text.clone())?)
            }
            _ => self.with_scratch_memory(|this| {
                let content = this.content(template, at)?;
                this.as_string(content.into_iter().map(Made::Node).collect(), "")
            }),
        }
    }

    /// What `xsl:value-of` gives for a `select`, or the text that content makes.
    pub fn string(&mut self, source: &'a Source, at: &ContextItem<'a>) -> Outcome<String> {
        match source {
            Source::Select(select) => (self.session.value_at(&select.query, at))
                .map_err(|error| placed(error, &select.location)),
            Source::Content(template) => self.text(template, at),
        }
    }

    /// The nodes that `source` makes.
    pub fn nodes(&mut self, source: &'a Source, at: &ContextItem<'a>) -> Outcome<Vec<Content<'a>>> {
        let output = self.output(source, at)?;
        self.as_content(output)
    }

    /// Evaluates a variable now. An error is kept for the expressions that read it.
    pub fn bind(&mut self, variable: &'a Variable, at: &ContextItem<'a>) {
        let wants_text = !self.session.needs_nodes(variable.input);
        let value = self.compute(&variable.value, at, wants_text);
        self.set(variable, value);
    }

    /// As [`Self::bind`], with text in place of the variable's own value.
    pub fn bind_to_text(&mut self, variable: &'a Variable, text: &str) {
        let value = self.conform(Item::untyped(text).into(), &variable.value);
        self.set(variable, value);
    }

    fn set(&mut self, variable: &Variable, value: Outcome<Items<'a>>) {
        match value {
            Ok(items) => self.session.set_items(variable.input, items),
            Err(error) => self.session.set_error(variable.input, error),
        }
    }

    /// With `wants_text`, a value of one new node may be given as its text.
    pub(super) fn compute(
        &mut self,
        value: &'a Computation,
        at: &ContextItem<'a>,
        wants_text: bool,
    ) -> Outcome<Items<'a>> {
        let items = match &value.source {
            Source::Select(select) => self.select(select, at),
            Source::Content(template) => {
                let mut output = Output::new();
                let outcome = self.run(template, at, &mut output);
                outcome.and_then(|()| self.as_value(output, value, wants_text))
            }
        };
        let items = items.map_err(|error| placed(error, &value.location))?;
        self.conform(items, value)
    }

    #[inline(never)]
    fn as_value(
        &mut self,
        output: Output<'a>,
        value: &Computation,
        wants_text: bool,
    ) -> Outcome<Items<'a>> {
        if !value.is_sequence {
            let content = self.as_content(output)?;
            return Ok(self.as_document(&content, wants_text)?.into());
        }
        let as_text = match &value.declared {
            Some(declared) => ValueType::is_atomic(declared),
            None => wants_text && output.len() == 1,
        };
        self.as_items(output, as_text)
    }

    /// Gives `items` the declared type of `value`.
    pub(super) fn conform(&mut self, items: Items<'a>, value: &Computation) -> Outcome<Items<'a>> {
        match &value.declared {
            Some(declared) => self.session.conform(items, declared),
            None => Ok(items),
        }
    }

    fn output(&mut self, source: &'a Source, at: &ContextItem<'a>) -> Outcome<Output<'a>> {
        let mut output = Output::new();
        self.give(source, at, &mut output).map(|()| output)
    }

    pub(super) fn give(
        &mut self,
        source: &'a Source,
        at: &ContextItem<'a>,
        output: &mut Output<'a>,
    ) -> Outcome {
        match source {
            Source::Select(select) => match self.select(select, at)? {
                items if items.is_empty() => Ok(()),
                items => self.push(output, Made::Items(items)),
            },
            Source::Content(template) => self.run(template, at, output),
        }
    }

    fn content(
        &mut self,
        template: &'a Template,
        at: &ContextItem<'a>,
    ) -> Outcome<Vec<Content<'a>>> {
        let mut output = Output::new();
        self.run(template, at, &mut output)?;
        self.as_content(output)
    }

    pub(super) fn run(
        &mut self,
        template: &'a Template,
        at: &ContextItem<'a>,
        output: &mut Output<'a>,
    ) -> Outcome {
        self.session
            .spend(INSTRUCTION_STEPS * (1 + template.len()))?;
        for instruction in template {
            // What recursion goes through is kept apart from the rest, so that it takes little stack.
            match instruction {
                Instruction::Sequence(source) => self.give(source, at, output),
                Instruction::Choose(branches) => self.choose(branches, at, output),
                Instruction::ForEach(each) => self.for_each(each, at, output),
                Instruction::AnalyzeString(analysis) => self.analyze(analysis, at, output),
                Instruction::Call(id, arguments) => self.call(*id, arguments, at, output),
                Instruction::CopyOf(select) => self.copy_of(select, at, output),
                Instruction::Variable(variable) => {
                    self.declare(variable, at);
                    Ok(())
                }
                _ => self.make(instruction, at, output),
            }?;
        }
        Ok(())
    }

    pub(super) fn declare(&mut self, variable: &'a Variable, at: &ContextItem<'a>) {
        match self.anchor {
            // The content may need the anchor and the groups, which only this evaluator has.
            Some(_) => self.bind(variable, at),
            None => self.session.defer(variable.input, &variable.value, at),
        }
    }

    #[inline(never)]
    fn make(
        &mut self,
        instruction: &'a Instruction,
        at: &ContextItem<'a>,
        output: &mut Output<'a>,
    ) -> Outcome {
        let node = match instruction {
            Instruction::Text(text) => Content::Text(text.clone()),
            Instruction::Replacement(text) => {
                let longest = self.groups.first().map_or(0, String::len);
                let references = text.matches('$').count();
                self.session.spend(references.saturating_mul(longest))?;
                Content::Text(with_groups(text, &self.groups))
            }
            Instruction::ValueOf(value) => Content::Text(self.value(value, at)?),
            Instruction::Number(numbering) => Content::Text(self.number(numbering, at)?),
            Instruction::Element(name, template) => {
                let name = self.name(name, NodeKind::Element, at)?;
                self.element(name, template, at)?
            }
            Instruction::Attribute(name, value) => Content::Attribute(
                self.name(name, NodeKind::Attribute, at)?,
                self.value(value, at)?,
            ),
            Instruction::Comment(value) => Content::Comment(self.value(value, at)?),
            Instruction::Pi(target, value) => {
                Content::Instruction(self.text(target, at)?, self.value(value, at)?)
            }
            Instruction::Document(template) => return self.document(template, at, output),
            Instruction::Copy(template) => return self.shallow_copy(template, at, output),
            Instruction::Terminate(flag, text, location) => {
                return self.terminate(flag, text, location, at);
            }
            _ => return Ok(()),
        };
        self.push(output, Made::Node(node))
    }

    fn element(
        &mut self,
        name: NewName,
        template: &'a Template,
        at: &ContextItem<'a>,
    ) -> Outcome<Content<'a>> {
        let mut content = self.content(template, at)?;
        content.retain(|node| !matches!(node, Content::Text(text) if text.is_empty()));
        let is_in_tag = |node: &&Content| is_attribute(node) || node.kind() == NodeKind::Namespace;
        // A quick fix may give them in any order.
        if self.anchor.is_none() && content.iter().skip_while(is_in_tag).any(is_attribute) {
            let message = format!("an attribute of <{}> comes after its content", name.local);
            return Err(error("XTDE0410", message));
        }
        Ok(Content::Element(name, content))
    }

    fn document(
        &mut self,
        template: &'a Template,
        at: &ContextItem<'a>,
        output: &mut Output<'a>,
    ) -> Outcome {
        let content = self.content(template, at)?;
        self.push(output, Made::Document(content))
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
        let separator = match (&value.separator, &value.source) {
            (None, Source::Select(_)) => return self.string(&value.source, at),
            (None, Source::Content(_)) => String::new(),
            (Some(separator), _) => self.text(separator, at)?,
        };
        self.with_scratch_memory(|this| {
            let output = this.output(&value.source, at)?;
            this.as_string(output, &separator)
        })
    }

    fn terminate(
        &mut self,
        flag: &'a Template,
        text: &'a Source,
        location: &Location,
        at: &ContextItem<'a>,
    ) -> Outcome {
        if !matches!(self.text(flag, at)?.trim(), "yes" | "true" | "1") {
            return Ok(());
        }
        let text = shortened(&normalize_space(&self.string(text, at)?), LONGEST_MESSAGE);
        let message = format!("<xsl:message> says \"{text}\"");
        Err(placed(error("XTMM9000", message), location))
    }

    fn shallow_copy(
        &mut self,
        template: &'a Template,
        at: &ContextItem<'a>,
        output: &mut Output<'a>,
    ) -> Outcome {
        let item = at.item();
        let item = item.ok_or_else(|| error("XTTE0945", "<xsl:copy> has no context item"))?;
        match item.as_node() {
            Some(node) if node.kind() == NodeKind::Document => self.document(template, at, output),
            Some(node) if node.is_element() => {
                let element = self.element(NewName::of(node), template, at)?;
                self.push(output, Made::Node(element))
            }
            _ => self.copy(item, output),
        }
    }

    #[inline(never)]
    fn copy_of(
        &mut self,
        select: &'a Expression,
        at: &ContextItem<'a>,
        output: &mut Output<'a>,
    ) -> Outcome {
        let items = self.select(select, at)?;
        items.iter().try_for_each(|item| self.copy(item, output))
    }

    fn copy(&mut self, item: Item<'a>, output: &mut Output<'a>) -> Outcome {
        let made = match item.as_node() {
            None => Made::Items(item.into()),
            Some(root) if root.kind() == NodeKind::Document => Made::Document(self.copies(root)?),
            Some(node) => Made::Node(self.copied(node)?),
        };
        self.push(output, made)
    }
}
