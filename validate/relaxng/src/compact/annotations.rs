//! Documentation and annotations in square brackets.

use corpus_xml::ns;
use rustc_hash::FxHashSet;

use super::lexer::Token;
use super::parser::Parser;
use super::tree::{Child, Element, Name};
use crate::Fault;

#[derive(Default)]
pub(super) struct Annotations {
    attributes: Vec<(Name, String)>,
    elements: Vec<Element>,
}

impl Annotations {
    pub fn apply(mut self, mut target: Element) -> Element {
        let outer: FxHashSet<_> = self.attributes.iter().map(|(name, _)| name).collect();
        target.attributes.retain(|(name, _)| !outer.contains(name));
        target.attributes.append(&mut self.attributes);
        // These three hold only text, so their annotations follow them.
        if matches!(target.name.local(), "value" | "param" | "name") {
            target.following.splice(..0, self.elements);
        } else {
            target
                .children
                .splice(..0, self.elements.into_iter().map(Child::Element));
        }
        target
    }
}

impl Parser<'_> {
    /// The annotations that stand before a construct.
    pub fn annotations(&mut self) -> Result<Annotations, Fault> {
        let mut annotations = Annotations::default();
        while let Token::Documentation(text) = self.peek() {
            let name = Name::new(
                ns::RELAX_NG_ANNOTATIONS,
                &format!("{}:documentation", self.documentation_prefix),
            );
            annotations
                .elements
                .push(Element::new(name, self.position()).with_text(text.clone()));
            self.advance();
        }
        if self.at("[") {
            self.enclosed("[", "]", |parser| {
                annotations.attributes = parser.annotation_attributes(true)?;
                while !parser.at("]") {
                    annotations.elements.push(parser.annotation_element()?);
                }
                Ok(())
            })?;
        }
        Ok(annotations)
    }

    pub fn with_following_annotations(&mut self, mut element: Element) -> Result<Element, Fault> {
        while self.take(">>") {
            element.following.push(self.annotation_element()?);
        }
        Ok(element)
    }

    /// An annotation that stands directly in the schema.
    pub fn annotation_element(&mut self) -> Result<Element, Fault> {
        let element = self.nested_element()?;
        if element.name.namespace == ns::RELAX_NG {
            return Err(self.error_at(
                element.position,
                "an annotation must not be in the RELAX NG namespace",
            ));
        }
        Ok(element)
    }

    fn nested_element(&mut self) -> Result<Element, Fault> {
        let position = self.position();
        let mut element = Element::new(self.annotation_name()?, position);
        self.enclosed("[", "]", |parser| {
            element.attributes = parser.annotation_attributes(false)?;
            while !parser.at("]") {
                element.children.push(match parser.peek() {
                    Token::Literal(_) => Child::Text(parser.literal()?),
                    _ => Child::Element(parser.nested_element()?),
                });
            }
            Ok(element)
        })
    }

    fn annotation_attributes(
        &mut self,
        on_schema_element: bool,
    ) -> Result<Vec<(Name, String)>, Fault> {
        let mut attributes = Vec::new();
        let mut seen = FxHashSet::default();
        while *self.peek_at(1) == Token::Punctuation("=") {
            let (position, name) = (self.position(), self.annotation_name()?);
            let fault = if on_schema_element && matches!(name.namespace.as_str(), "" | ns::RELAX_NG)
            {
                "needs a namespace other than that of RELAX NG"
            } else if name.qualified == "xmlns"
                || name.namespace.trim_end_matches('/') == ns::XMLNS.trim_end_matches('/')
            {
                "cannot declare a namespace"
            } else if !seen.insert((name.namespace.clone(), name.local().to_owned())) {
                "is given twice"
            } else {
                self.advance();
                attributes.push((name, self.literal()?));
                continue;
            };
            return Err(self.error_at(
                position,
                format!("the annotation {} {fault}", name.qualified),
            ));
        }
        Ok(attributes)
    }

    fn annotation_name(&mut self) -> Result<Name, Fault> {
        let Token::Prefixed(prefix, local) = self.peek() else {
            return Ok(Name::new("", &self.identifier_or_keyword()?));
        };
        let name = match self.namespace(prefix)? {
            None => return Err(self.error("an annotation cannot have an inherited namespace")),
            Some("") => Name::new("", local),
            Some(namespace) => Name::new(namespace, &format!("{prefix}:{local}")),
        };
        self.advance();
        Ok(name)
    }
}
