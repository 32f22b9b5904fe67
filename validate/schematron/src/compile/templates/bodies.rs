//! Compiles whole bodies: functions, named templates and their calls, and content.

use corpus_xml::Node;
use corpus_xpath::Dependence;

use super::vocabulary::check_element;
use super::{Compiled, TemplateCompiler, Visible, fault, required, unsupported};
use crate::compile::library::parameters;
use crate::compile::source::{Element, element};
use crate::problems::excerpt;
use crate::template::{Body, BodyKind, Computation, Instruction, Parameter, Source};

fn is_yes(node: Node, attribute: &str) -> bool {
    matches!(
        node.attribute(attribute).map(str::trim),
        Some("yes" | "true" | "1")
    )
}

impl<'s> TemplateCompiler<'_, 's> {
    /// An `xsl:function`, or an `xsl:template` that has a name.
    pub fn callable(&mut self, node: Node<'s>) -> Compiled<Body> {
        self.grow(node, node.subtree_end() - node.id().index())?;
        std::iter::once(node)
            .chain(node.descendants())
            .try_for_each(check_element)?;
        let is_function = element(node) == Element::Xslt("function");
        let name = required(node, "name")?.trim();
        let owner = format!("{name}{}", if is_function { "()" } else { "" });
        let (mut visible, mut compiled) = (Visible::default(), Vec::<Parameter>::new());
        for parameter in parameters(node) {
            let own_name = required(parameter, "name")?.trim();
            self.grow(parameter, compiled.len())?;
            if compiled.iter().any(|earlier| earlier.name == own_name) {
                let reason = format!("there is already a parameter {}", excerpt(own_name));
                return fault(parameter, reason);
            }
            let has_default = parameter.attribute("select").is_some()
                || parameter.child_elements().next().is_some();
            if is_function && has_default {
                return fault(parameter, "a parameter of a function cannot have a default");
            }
            let source = self.source(parameter, &visible)?;
            let subject = format!("the parameter ${own_name} of {owner}");
            let code = if is_function { "XPTY0004" } else { "XTTE0590" };
            let value = self.computation(
                parameter,
                source,
                parameter.attribute("as"),
                (subject, code),
            )?;
            compiled.push(Parameter {
                name: own_name.to_owned(),
                variable: self.declare_as(parameter, value, &mut visible)?,
            });
        }
        let last = parameters(node).last();
        let rest = node
            .children()
            .filter(|it| last.is_none_or(|last| it.id() > last.id()));
        let source = Source::Content(self.instructions(node, rest, &visible)?);
        let (kind, code) = match is_function {
            true => (BodyKind::Function(name.to_owned()), "XTTE0780"),
            false => (BodyKind::Content, "XTTE0505"),
        };
        let declared = self.declared_type(
            node,
            node.attribute("as"),
            (format!("the result of {owner}"), code),
        )?;
        let result = Computation {
            source,
            is_sequence: true,
            declared,
            location: node.location(),
        };
        Ok(self.body(kind, compiled, result))
    }

    /// The content of a variable or a key.
    pub fn content(&mut self, node: Node<'s>) -> Compiled<(Body, Dependence)> {
        let source = Source::Content(self.template(node, &Visible::default())?);
        let mut value = self.value_of_variable(node, source, node.attribute("as"))?;
        value.is_sequence |= element(node) == Element::Xslt("key");
        let body = self.body(BodyKind::Content, Vec::new(), value);
        Ok((body, self.dependence))
    }

    /// The text that some children of a message make.
    pub fn text(&mut self, nodes: &[Node<'s>], parent: Node<'s>) -> Compiled<(Body, Dependence)> {
        let template = self.instructions(parent, nodes.iter().copied(), &Visible::default())?;
        let result = Computation {
            source: Source::Content(template),
            is_sequence: false,
            declared: None,
            location: parent.location(),
        };
        let body = self.body(BodyKind::Text, Vec::new(), result);
        Ok((body, self.dependence))
    }

    fn body(&mut self, kind: BodyKind, parameters: Vec<Parameter>, result: Computation) -> Body {
        Body {
            kind,
            inputs: std::mem::take(&mut self.inputs),
            of_rule: std::mem::take(&mut self.of_rule),
            parameters,
            result,
        }
    }

    pub(super) fn call_template(
        &mut self,
        call: Node<'s>,
        visible: &Visible,
    ) -> Compiled<Instruction> {
        let name = excerpt(required(call, "name")?);
        let Some((id, template)) = self.compiler.called_template(call) else {
            return fault(call, format!("there is no template {name}"));
        };
        self.dependence.follows_context = true;
        self.dependence.is_foreign = true;
        let name_of = |node: Node<'s>| node.attribute("name").unwrap_or_default().trim();
        let count = parameters(template).count();
        let mut arguments = Vec::new();
        for argument in call.child_elements() {
            self.grow(argument, count)?;
            if element(argument) != Element::Xslt("with-param") {
                return unsupported(argument);
            }
            self.lacks(argument, &["tunnel"])?;
            let given = required(argument, "name")?.trim();
            let is_known = parameters(template).any(|parameter| name_of(parameter) == given);
            if !is_known && !self.compiler.is_compatible_at(call) {
                let reason = format!("the template {name} has no parameter {}", excerpt(given));
                return fault(argument, reason);
            }
            let source = self.source(argument, visible)?;
            let value = self.value_of_variable(argument, source, argument.attribute("as"))?;
            arguments.push((given.to_owned(), value));
        }
        self.grow(call, count)?;
        for parameter in parameters(template).filter(|it| is_yes(*it, "required")) {
            if arguments.iter().all(|(it, _)| it != name_of(parameter)) {
                let missing = excerpt(name_of(parameter));
                return fault(
                    call,
                    format!("the template {name} needs the parameter {missing}"),
                );
            }
        }
        Ok(Instruction::Call(id, arguments))
    }
}
