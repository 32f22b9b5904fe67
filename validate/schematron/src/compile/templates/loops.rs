//! Compiles the instructions that go through items or count them.

use corpus_xml::Node;
use corpus_xpath::{Counting, NumberLevel, Pattern};

use super::{Compiled, TemplateCompiler, Visible, fault, required};
use crate::compile::content::is_kept_text;
use crate::compile::source::{Element, describe, element};
use crate::problems::excerpt;
use crate::template::{
    Computation, Grouping, Instruction, Loop, Numbering, Sort, Source, Template,
};

const GROUPINGS: [&str; 4] = [
    "group-by",
    "group-adjacent",
    "group-starting-with",
    "group-ending-with",
];

impl<'s> TemplateCompiler<'_, 's> {
    /// `xsl:for-each`, `xsl:for-each-group` or `xsl:perform-sort`.
    pub(super) fn for_each(&mut self, node: Node<'s>, visible: &Visible) -> Compiled<Instruction> {
        let select = self.expression(node, required(node, "select")?, visible)?;
        let (current, mut inner) = (self.input(), visible.clone());
        inner.current = Some(current);
        let mut grouping = None;
        if node.local_name() == "for-each-group" {
            let inputs = [self.input(), self.input()];
            grouping = Some((self.grouping(node, &inner)?, inputs));
            inner.group = Some(inputs);
        }
        let (mut sorts, mut rest) = (Vec::new(), Vec::new());
        for child in node.children() {
            if rest.is_empty() && element(child) == Element::Xslt("sort") {
                sorts.push(self.sort(child, visible, &inner)?);
            } else if child.is_element() || is_kept_text(child) {
                rest.push(child);
            }
        }
        let body = match node.local_name() {
            "perform-sort" => vec![Instruction::Sequence(self.selecting(node, ".", &inner)?)],
            _ => self.instructions(node, rest.into_iter(), &inner)?,
        };
        Ok(Instruction::ForEach(Box::new(Loop {
            select,
            grouping,
            sorts,
            current,
            body,
        })))
    }

    fn grouping(&mut self, node: Node<'s>, visible: &Visible) -> Compiled<Grouping> {
        self.lacks(node, &["composite"])?;
        let given = GROUPINGS.map(|name| Some((name, node.attribute(name)?)));
        let [(name, text)] = given.into_iter().flatten().collect::<Vec<_>>()[..] else {
            let names = GROUPINGS.join("`, `");
            return fault(
                node,
                format!("{} needs exactly one of `{names}`", describe(node)),
            );
        };
        Ok(match name {
            "group-by" => Grouping::By(self.expression(node, text, visible)?),
            "group-adjacent" => Grouping::Adjacent(self.expression(node, text, visible)?),
            "group-starting-with" => Grouping::StartingWith(self.pattern(node, text, visible)?),
            _ => Grouping::EndingWith(self.pattern(node, text, visible)?),
        })
    }

    fn sort(&mut self, node: Node<'s>, outer: &Visible, inner: &Visible) -> Compiled<Sort> {
        self.lacks(node, &["lang", "case-order", "collation"])?;
        let source = match self.source(node, inner)? {
            Source::Content(content) if content.is_empty() => self.selecting(node, ".", inner)?,
            source => source,
        };
        Ok(Sort {
            key: Computation {
                source,
                is_sequence: true,
                declared: None,
                location: node.location(),
            },
            order: self.option(node, "order", outer)?,
            data_type: self.option(node, "data-type", outer)?,
            is_compatible: self.compiler.is_compatible_at(node),
        })
    }

    pub(super) fn number(&mut self, node: Node<'s>, visible: &Visible) -> Compiled<Instruction> {
        let level = match node.attribute("level").map(str::trim) {
            None | Some("single") => NumberLevel::Single,
            Some("multiple") => NumberLevel::Multiple,
            Some("any") => NumberLevel::Any,
            Some(other) => return fault(node, format!("there is no level {}", excerpt(other))),
        };
        let value = self.optional(node, "value", visible)?;
        self.dependence.follows_context |= value.is_none();
        self.dependence.is_foreign |= value.is_none();
        Ok(Instruction::Number(Box::new(Numbering {
            value,
            select: self.optional(node, "select", visible)?,
            counting: Counting::new(
                level,
                self.optional_pattern(node, "count", visible)?,
                self.optional_pattern(node, "from", visible)?,
            ),
            format: self.option(node, "format", visible)?,
            ordinal: self.option(node, "ordinal", visible)?,
            language: self.option(node, "lang", visible)?,
            grouping_separator: self.option(node, "grouping-separator", visible)?,
            grouping_size: self.option(node, "grouping-size", visible)?,
            start_at: self.option(node, "start-at", visible)?,
        })))
    }

    fn optional_pattern(
        &mut self,
        node: Node<'s>,
        attribute: &str,
        visible: &Visible,
    ) -> Compiled<Option<Pattern>> {
        let text = node.attribute(attribute);
        text.map(|text| self.pattern(node, text, visible))
            .transpose()
    }

    /// The value template in an attribute. It is empty if `node` lacks that.
    fn option(&mut self, node: Node<'s>, attribute: &str, visible: &Visible) -> Compiled<Template> {
        let text = node.attribute(attribute);
        text.map_or(Ok(Vec::new()), |it| self.value_template(node, it, visible))
    }
}
