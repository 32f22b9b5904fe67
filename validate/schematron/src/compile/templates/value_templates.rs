//! Attribute value templates, and the names and regular expressions that they give.

use corpus_xml::{Node, ns};
use corpus_xpath::{Program, RegexSite};

use super::{Compiled, TemplateCompiler, Visible, fault, required};
use crate::problems::excerpt;
use crate::template::{ComputedName, Instruction, Name, Search, Source, Template, Value};

/// A schema has these as its default namespace for its own sake, and not for the elements that a fix adds.
const SCHEMA_LANGUAGES: [&str; 5] = [
    ns::SCHEMATRON,
    ns::SCHEMATRON_1_5,
    ns::RELAX_NG,
    ns::XSLT,
    ns::QUICK_FIXES,
];

pub(super) fn fixed_text(text: String, visible: &Visible) -> Instruction {
    if visible.is_replacement && text.contains('$') {
        Instruction::Replacement(text)
    } else {
        Instruction::Text(text)
    }
}

impl<'s> TemplateCompiler<'_, 's> {
    /// Compiles `text`, which is written on `node` and may have expressions in braces.
    pub fn value_template(
        &mut self,
        node: Node<'s>,
        text: &str,
        visible: &Visible,
    ) -> Compiled<Template> {
        let text = self.with_parameters(node, text)?;
        self.grow(node, text.len())?;
        let (mut template, mut fixed, mut rest) = (Vec::new(), String::new(), &*text);
        while let Some(at) = rest.find(['{', '}']) {
            let (brace, after) = rest[at..].split_at(1);
            fixed.push_str(&rest[..at]);
            if let Some(after) = after.strip_prefix(brace) {
                fixed.push_str(brace);
                rest = after;
                continue;
            }
            let Some(end) = closing_brace(after).filter(|_| brace == "{") else {
                return fault(
                    node,
                    format!("{} has a brace without its partner", excerpt(&text)),
                );
            };
            if !fixed.is_empty() {
                template.push(fixed_text(std::mem::take(&mut fixed), visible));
            }
            let select =
                self.filled_expression(node, &after[..end], visible, Program::compile_for_text)?;
            template.push(Instruction::ValueOf(Value {
                source: Source::Select(Box::new(select)),
                separator: None,
            }));
            rest = &after[end + 1..];
        }
        fixed.push_str(rest);
        if !fixed.is_empty() {
            template.push(fixed_text(fixed, visible));
        }
        Ok(template)
    }

    /// The name in an attribute of `node`.
    pub fn name(&mut self, node: Node<'s>, attribute: &str, visible: &Visible) -> Compiled<Name> {
        let namespace = node.attribute("namespace");
        let namespace = namespace.map(|text| self.value_template(node, text, visible));
        let default = node.lookup_namespace("");
        let default = default.filter(|default| !self.is_fix || !SCHEMA_LANGUAGES.contains(default));
        Ok(Name::Computed(Box::new(ComputedName {
            name: self.value_template(node, required(node, attribute)?, visible)?,
            namespace: namespace.transpose()?,
            prefixes: self.context_at(node),
            default_namespace: default.map(str::to_owned),
        })))
    }

    /// The `regex` and `flags` of `node`, and what is visible where a match is handled.
    pub fn search(&mut self, node: Node<'s>, visible: &Visible) -> Compiled<(Search, Visible)> {
        let mut inner = Visible {
            is_replacement: false,
            ..visible.clone()
        };
        let search = Search {
            regex: self.value_template(node, required(node, "regex")?, &inner)?,
            flags: self.value_template(
                node,
                node.attribute("flags").unwrap_or_default(),
                &inner,
            )?,
            site: RegexSite::default(),
            groups: self.input(),
        };
        inner.groups = Some(search.groups);
        Ok((search, inner))
    }
}

/// The end of the expression that `text` begins with.
fn closing_brace(text: &str) -> Option<usize> {
    let (mut depth, mut quotation) = (0_usize, None);
    for (offset, character) in text.char_indices() {
        match (character, quotation) {
            (mark, Some(open)) if mark == open => quotation = None,
            (mark @ ('"' | '\''), None) => quotation = Some(mark),
            ('{', None) => depth += 1,
            ('}', None) if depth == 0 => return Some(offset),
            ('}', None) => depth -= 1,
            _ => {}
        }
    }
    None
}
