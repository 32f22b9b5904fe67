//! The elements that make content.

use corpus_edit::NewName;
use corpus_xml::{Node, ns};

use super::value_templates::fixed_text;
use super::{Compiled, TemplateCompiler, Visible, fault, required, unsupported};
use crate::compile::content::is_kept_text;
use crate::compile::source::{Element, element, quick_fix_name};
use crate::template::{Analysis, Instruction, Name, Source, Template, Value};

/// With one of these, an instruction would do something else than we do.
const UNSUPPORTED_ATTRIBUTES: [&str; 4] = [
    "disable-output-escaping",
    "use-attribute-sets",
    "use-when",
    "mode",
];

pub(in crate::compile) fn is_variable(node: Node) -> bool {
    matches!(
        element(node),
        Element::Schematron("let") | Element::Xslt("variable")
    )
}

impl<'s> TemplateCompiler<'_, 's> {
    /// Compiles the content of `parent`.
    pub fn template(&mut self, parent: Node<'s>, visible: &Visible) -> Compiled<Template> {
        self.enter(parent)?;
        self.grow(parent, visible.variables.len())?;
        let (mut template, mut visible) = (Vec::new(), visible.clone());
        for node in parent.children() {
            self.grow(node, node.value().len())?;
            if is_kept_text(node) {
                template.push(fixed_text(node.value().to_owned(), &visible));
            } else if is_variable(node) {
                template.push(Instruction::Variable(self.variable(node, &mut visible)?));
            } else if node.is_element() {
                template.extend(self.instruction(node, &visible)?);
            }
        }
        self.leave();
        Ok(template)
    }

    fn instruction(&mut self, node: Node<'s>, visible: &Visible) -> Compiled<Option<Instruction>> {
        let instruction = match (element(node), quick_fix_name(node)) {
            (Element::Xslt("message" | "fallback"), _) => return Ok(None),
            (Element::Xslt(name), _) => self.xslt(node, name, visible)?,
            (Element::Schematron("value-of"), _) => {
                Instruction::ValueOf(self.value(node, visible)?)
            }
            (Element::Schematron("name"), _) => {
                let path = node.attribute("path").unwrap_or("name()");
                Instruction::ValueOf(Value {
                    source: Source::Select(self.expression(node, path, visible)?),
                    separator: None,
                })
            }
            (Element::Schematron("emph" | "span" | "dir"), _) => {
                Instruction::ValueOf(self.value(node, visible)?)
            }
            (_, Some("copy-of" | "keep")) => self.copy_of_children(node, visible)?,
            (Element::Foreign, None) => self.literal_element(node, visible)?,
            _ => return unsupported(node),
        };
        Ok(Some(instruction))
    }

    fn xslt(&mut self, node: Node<'s>, name: &str, visible: &Visible) -> Compiled<Instruction> {
        let is_set = |name: &&str| node.attribute(name).is_some_and(|value| value != "no");
        if let Some(attribute) = UNSUPPORTED_ATTRIBUTES.into_iter().find(is_set) {
            return fault(
                node,
                format!("the attribute `{attribute}` is not supported"),
            );
        }
        Ok(match name {
            "text" => {
                let text = node.string_value().into_owned();
                self.grow(node, text.len())?;
                Instruction::Text(text)
            }
            "value-of" => Instruction::ValueOf(self.value(node, visible)?),
            "copy-of" | "sequence" => {
                Instruction::CopyOf(self.expression(node, required(node, "select")?, visible)?)
            }
            // The only template is the one that copies.
            "apply-templates" if node.child_elements().next().is_none() => {
                self.copy_of_children(node, visible)?
            }
            "copy" if node.attribute("select").is_none() => {
                Instruction::Copy(self.template(node, visible)?)
            }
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
            "for-each" => Instruction::ForEach(
                self.expression(node, required(node, "select")?, visible)?,
                self.template(node, visible)?,
            ),
            "analyze-string" => self.analyze_string(node, visible)?,
            _ => return unsupported(node),
        })
    }

    fn value(&mut self, node: Node<'s>, visible: &Visible) -> Compiled<Value> {
        let separator = node.attribute("separator");
        let separator = separator.map(|text| self.value_template(node, text, visible));
        Ok(Value {
            source: self.source(node, visible)?,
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
                Element::Xslt("if" | "when") => {
                    Some(self.expression(branch, required(branch, "test")?, visible)?)
                }
                Element::Xslt("otherwise") => None,
                _ => return unsupported(branch),
            };
            compiled.push((test, self.template(branch, visible)?));
        }
        Ok(Instruction::Choose(compiled))
    }

    fn analyze_string(&mut self, node: Node<'s>, visible: &Visible) -> Compiled<Instruction> {
        let (search, inner) = self.search(node, visible)?;
        let mut analysis = Analysis {
            text: self.expression(node, required(node, "select")?, visible)?,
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
                    "exclude-result-prefixes" | "version" => continue,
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
