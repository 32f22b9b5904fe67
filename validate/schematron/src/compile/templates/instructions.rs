//! The elements that make content.

use corpus_edit::NewName;
use corpus_xml::{Node, ns};
use corpus_xpath::Program;

use super::value_templates::fixed_text;
use super::vocabulary::no_instruction;
use super::{Compiled, TemplateCompiler, Visible, is_in_callable, required, unsupported};
use crate::compile::content::is_kept_text;
use crate::compile::source::{Element, describe, element, quick_fix_name};
use crate::compile::stylesheets::inherited;
use crate::template::{Analysis, Computation, Instruction, Name, Source, Template, Value};

/// The elements of Schematron that stand in text, and those that are out of place there.
const INLINE: [&str; 9] = [
    "name", "emph", "span", "dir", "assert", "report", "rule", "include", "extends",
];

/// Whether braces in the text `node` hold expressions, as XSLT 3.0 allows.
pub(in crate::compile) fn expands_text(node: Node) -> bool {
    matches!(inherited(node, "expand-text"), Some("yes" | "true" | "1"))
}

pub(in crate::compile) fn is_variable(node: Node) -> bool {
    matches!(
        element(node),
        Element::Schematron("let") | Element::Xslt("variable")
    )
}

impl<'s> TemplateCompiler<'_, 's> {
    /// Compiles the content of `parent`.
    pub fn template(&mut self, parent: Node<'s>, visible: &Visible) -> Compiled<Template> {
        self.instructions(parent, parent.children(), visible)
    }

    /// Compiles some of the content of `parent`.
    pub(super) fn instructions(
        &mut self,
        parent: Node<'s>,
        nodes: impl Iterator<Item = Node<'s>>,
        visible: &Visible,
    ) -> Compiled<Template> {
        self.enter(parent)?;
        self.grow(parent, visible.variables.len())?;
        let (mut template, mut visible) = (Vec::new(), visible.clone());
        for node in nodes {
            self.grow(node, node.value().len())?;
            if is_kept_text(node) {
                let text = self.expanded_text(parent, node.value(), &visible)?;
                template
                    .push(text.unwrap_or_else(|| fixed_text(node.value().to_owned(), &visible)));
            } else if !self.is_in_use(node)? {
                continue;
            } else if is_variable(node) {
                template.push(Instruction::Variable(Box::new(
                    self.variable(node, &mut visible)?,
                )));
            } else if node.is_element() {
                template.extend(self.instruction(node, &visible)?);
            }
        }
        self.leave();
        Ok(template)
    }

    /// `None` unless `text`, which is in `parent`, has expressions in braces.
    fn expanded_text(
        &mut self,
        parent: Node<'s>,
        text: &str,
        visible: &Visible,
    ) -> Compiled<Option<Instruction>> {
        if !(text.contains(['{', '}']) && expands_text(parent)) {
            return Ok(None);
        }
        Ok(Some(Instruction::ValueOf(Value {
            source: Source::Content(self.value_template(parent, text, visible)?),
            separator: None,
        })))
    }

    /// Only a `use-when` that needs no evaluation is supported.
    fn is_in_use(&self, node: Node) -> Compiled<bool> {
        match node.attribute("use-when").map(str::trim) {
            _ if node.namespace() != ns::XSLT => Ok(true),
            Some("true()") => Ok(true),
            Some("false()") => Ok(false),
            _ => self.lacks(node, &["use-when"]).map(|()| true),
        }
    }

    fn instruction(&mut self, node: Node<'s>, visible: &Visible) -> Compiled<Option<Instruction>> {
        let instruction = match (element(node), quick_fix_name(node)) {
            (Element::Xslt("fallback"), _) => return Ok(None),
            (Element::Xslt("message"), _) => match node.attribute("terminate").map(str::trim) {
                None | Some("no" | "false" | "0") => return Ok(None),
                Some(flag) => Instruction::Terminate(
                    self.value_template(node, flag, visible)?,
                    self.source(node, visible)?,
                    node.location(),
                ),
            },
            (Element::Xslt(name), _) => self.xslt(node, name, visible)?,
            (Element::Schematron("value-of"), _) => {
                Instruction::ValueOf(self.value(node, visible)?)
            }
            // In a schema without prefixes, a literal element is in the namespace of Schematron.
            (Element::Schematron(name), _)
                if is_in_callable(node) || !(self.is_fix || INLINE.contains(&name)) =>
            {
                self.literal_element(node, visible)?
            }
            (Element::Schematron("name"), _) => {
                let path = node.attribute("path").unwrap_or("name()");
                Instruction::ValueOf(Value {
                    source: self.selecting(node, path, visible)?,
                    separator: None,
                })
            }
            (Element::Schematron("emph" | "span" | "dir"), _) => {
                Instruction::ValueOf(self.value(node, visible)?)
            }
            (_, Some("copy-of" | "keep")) if self.is_fix => self.copy_of_children(node, visible)?,
            (Element::Foreign, None) => self.literal_element(node, visible)?,
            _ => return unsupported(node),
        };
        Ok(Some(instruction))
    }

    fn xslt(&mut self, node: Node<'s>, name: &str, visible: &Visible) -> Compiled<Instruction> {
        self.lacks(
            node,
            &["use-attribute-sets", "collation", "default-collation"],
        )?;
        if self.is_fix {
            // Only a quick fix writes markup.
            self.lacks(node, &["disable-output-escaping", "mode"])?;
        }
        Ok(match name {
            "text" => {
                let text = node.string_value().into_owned();
                self.grow(node, text.len())?;
                self.expanded_text(node, &text, visible)?
                    .unwrap_or(Instruction::Text(text))
            }
            "value-of" => Instruction::ValueOf(self.value(node, visible)?),
            "sequence" => Instruction::Sequence(match node.attribute("select") {
                Some(select) if self.is_atomized(node) => {
                    let text = self.with_parameters(node, select)?;
                    let select =
                        self.filled_expression(node, &text, visible, Program::compile_for_values)?;
                    Source::Select(Box::new(select))
                }
                _ => self.source(node, visible)?,
            }),
            "copy-of" => {
                Instruction::CopyOf(self.expression(node, required(node, "select")?, visible)?)
            }
            // In a quick fix, the only template is the one that copies.
            "apply-templates" if self.is_fix && node.child_elements().next().is_none() => {
                self.copy_of_children(node, visible)?
            }
            "copy" if node.attribute("select").is_none() => {
                self.dependence.follows_context = true;
                Instruction::Copy(self.template(node, visible)?)
            }
            "copy" => {
                return self
                    .lacks(node, &["select"])
                    .and_then(|()| unsupported(node));
            }
            "document" => Instruction::Document(self.template(node, visible)?),
            "element" => Instruction::Element(
                self.name(node, "name", visible)?,
                self.template(node, visible)?,
            ),
            "attribute" => Instruction::Attribute(
                self.name(node, "name", visible)?,
                self.value(node, visible)?,
            ),
            "comment" => Instruction::Comment(self.value(node, visible)?),
            "processing-instruction" => Instruction::Pi(
                self.value_template(node, required(node, "name")?, visible)?,
                self.value(node, visible)?,
            ),
            "if" => self.choose([node], visible)?,
            "choose" => self.choose(node.child_elements(), visible)?,
            "for-each" | "for-each-group" | "perform-sort" => self.for_each(node, visible)?,
            "number" => self.number(node, visible)?,
            "call-template" => self.call_template(node, visible)?,
            "analyze-string" => self.analyze_string(node, visible)?,
            _ => return no_instruction(node, name),
        })
    }

    /// Whether what an instruction gives goes straight into a value with an atomic type.
    fn is_atomized(&mut self, instruction: Node<'s>) -> bool {
        const PASSING_ON: &str = "if choose when otherwise for-each for-each-group analyze-string matching-substring non-matching-substring";
        let passes_on = |outer: &Node| {
            PASSING_ON
                .split(' ')
                .any(|name| element(*outer) == Element::Xslt(name))
        };
        let holder = instruction.ancestors().find(|outer| !passes_on(outer));
        let holder =
            holder.filter(|it| is_variable(*it) || element(*it) == Element::Xslt("function"));
        let declared = holder.and_then(|it| self.type_of_variable(it, it.attribute("as")).ok()?);
        declared.is_some_and(|declared| declared.is_atomic())
    }

    fn value(&mut self, node: Node<'s>, visible: &Visible) -> Compiled<Value> {
        let separator = node.attribute("separator");
        let separator = separator.map(|text| self.value_template(node, text, visible));
        let source = match node.attribute("select") {
            Some(select) => {
                let text = self.with_parameters(node, select)?;
                let select =
                    self.filled_expression(node, &text, visible, Program::compile_for_text)?;
                Source::Select(Box::new(select))
            }
            None => Source::Content(self.template(node, visible)?),
        };
        Ok(Value {
            source,
            separator: separator.transpose()?,
        })
    }

    fn copy_of_children(&mut self, node: Node<'s>, visible: &Visible) -> Compiled<Instruction> {
        let select = node.attribute("select").unwrap_or("node()");
        Ok(Instruction::CopyOf(self.expression(node, select, visible)?))
    }

    fn choose(
        &mut self,
        branches: impl IntoIterator<Item = Node<'s>>,
        visible: &Visible,
    ) -> Compiled<Instruction> {
        let mut compiled = Vec::new();
        for branch in branches {
            let test = match element(branch) {
                Element::Xslt("if" | "when") => Some(self.condition(branch, visible)?),
                Element::Xslt("otherwise") => None,
                _ => return unsupported(branch),
            };
            compiled.push((test, self.template(branch, visible)?));
        }
        Ok(Instruction::Choose(compiled))
    }

    fn analyze_string(&mut self, node: Node<'s>, visible: &Visible) -> Compiled<Instruction> {
        let (search, mut inner) = self.search(node, visible)?;
        let current = self.input();
        inner.current = Some(current);
        // XSLT 1.0 takes the first item, whatever it is.
        let kind = (!self.compiler.is_compatible_at(node))
            .then_some("Q{http://www.w3.org/2001/XMLSchema}string?");
        let subject = (format!("the `select` of {}", describe(node)), "XPTY0004");
        let text = Computation {
            source: self.selecting(node, required(node, "select")?, visible)?,
            is_sequence: true,
            declared: self
                .declared_type(node, kind, subject)?
                .map(|it| it.called("one string")),
            location: node.location(),
        };
        let mut analysis = Analysis {
            text,
            current,
            search,
            matching: Vec::new(),
            other: Vec::new(),
        };
        for part in node.child_elements() {
            match element(part) {
                Element::Xslt("matching-substring") => {
                    analysis.matching = self.template(part, &inner)?
                }
                Element::Xslt("non-matching-substring") => {
                    analysis.other = self.template(part, &inner)?
                }
                Element::Xslt("fallback") => {}
                _ => return unsupported(part),
            }
        }
        Ok(Instruction::AnalyzeString(Box::new(analysis)))
    }

    fn literal_element(&mut self, node: Node<'s>, visible: &Visible) -> Compiled<Instruction> {
        let mut content = Vec::new();
        for attribute in node.attributes() {
            if attribute.namespace() == ns::XSLT {
                match attribute.local_name() {
                    "exclude-result-prefixes"
                    | "version"
                    | "expand-text"
                    | "xpath-default-namespace" => continue,
                    _ => return unsupported(attribute),
                }
            }
            let value = Value {
                source: Source::Content(self.value_template(node, attribute.value(), visible)?),
                separator: None,
            };
            content.push(Instruction::Attribute(
                Name::Fixed(NewName::of(attribute)),
                value,
            ));
        }
        content.extend(self.template(node, visible)?);
        Ok(Instruction::Element(
            Name::Fixed(NewName::of(node)),
            content,
        ))
    }
}
