//! Patterns and name classes.

use super::lexer::Token;
use super::parser::Parser;
use super::tree::Element;
use crate::Fault;

const OPERATORS: [(&str, &str); 3] = [("|", "choice"), (",", "group"), ("&", "interleave")];
const REPETITIONS: [(&str, &str); 3] = [("?", "optional"), ("*", "zeroOrMore"), ("+", "oneOrMore")];

/// The syntax has no precedence, so `a - b` can be an operand only inside parentheses.
struct Operand {
    element: Element,
    has_exception: bool,
}

impl Parser<'_> {
    pub fn pattern(&mut self) -> Result<Element, Fault> {
        self.operation(&OPERATORS, Self::particle)
    }

    /// One operand, or several joined by the same operator.
    fn operation(
        &mut self,
        operators: &[(&str, &str)],
        mut operand: impl FnMut(&mut Self, bool) -> Result<Operand, Fault>,
    ) -> Result<Element, Fault> {
        let position = self.position();
        let Operand {
            mut element,
            has_exception,
        } = operand(self, true)?;
        if let Some((mark, local)) = operators
            .iter()
            .find(|(mark, _)| !has_exception && self.at(mark))
        {
            let mut operands = vec![element];
            while self.take(mark) {
                operands.push(operand(self, false)?.element);
            }
            element = Element::schema(local, position).with_children(operands);
        }
        if self.at("-") || operators.iter().any(|(mark, _)| self.at(mark)) {
            return Err(
                self.error("different operators need parentheses to show which comes first")
            );
        }
        Ok(element)
    }

    fn particle(&mut self, may_except: bool) -> Result<Operand, Fault> {
        let position = self.position();
        let Operand {
            element,
            has_exception,
        } = self.annotated_primary(may_except)?;
        let mut element = self.with_following_annotations(element)?;
        if let Some((_, local)) = REPETITIONS
            .iter()
            .find(|(mark, _)| !has_exception && self.take(mark))
        {
            element = self.with_following_annotations(
                Element::schema(local, position).with_children([element]),
            )?;
        }
        Ok(Operand {
            element,
            has_exception,
        })
    }

    fn annotated_primary(&mut self, may_except: bool) -> Result<Operand, Fault> {
        let annotations = self.annotations()?;
        let is_enclosed = self.at("(");
        let mut element = if is_enclosed {
            self.enclosed("(", ")", Self::pattern)?
        } else {
            self.primary()?
        };
        let position = self.position();
        let has_exception =
            may_except && !is_enclosed && element.name.local() == "data" && self.take("-");
        if has_exception {
            let except = Element::schema("except", position)
                .with_children([self.annotated_primary(false)?.element]);
            element = element.with_children([except]);
        }
        Ok(Operand {
            element: annotations.apply(element),
            has_exception,
        })
    }

    fn primary(&mut self) -> Result<Element, Fault> {
        let position = self.position();
        let named = |local: &str| Element::schema(local, position);
        let keyword = match self.peek() {
            Token::Keyword("external") => return self.file_reference("externalRef"),
            Token::Keyword(name @ ("string" | "token")) => {
                return self.typed(String::new(), (*name).to_owned());
            }
            Token::Prefixed(prefix, local) => {
                return self.typed(self.library(prefix)?.to_owned(), local.clone());
            }
            Token::Identifier(_) => {
                return Ok(named("ref").with_attribute("name", self.identifier()?.as_str()));
            }
            Token::Literal(_) => return Ok(named("value").with_text(self.literal()?)),
            Token::Keyword(
                keyword @ ("element" | "attribute" | "list" | "mixed" | "grammar" | "parent"
                | "empty" | "text" | "notAllowed"),
            ) => *keyword,
            _ => return Err(self.unexpected("a pattern")),
        };
        self.advance();
        Ok(match keyword {
            "element" | "attribute" => {
                let class = self.name_class(keyword == "element")?;
                named(keyword).with_children([class, self.enclosed("{", "}", Self::pattern)?])
            }
            "list" | "mixed" => {
                named(keyword).with_children([self.enclosed("{", "}", Self::pattern)?])
            }
            "grammar" => named(keyword)
                .with_children(self.enclosed("{", "}", |parser| parser.grammar_content(true))?),
            "parent" => named("parentRef").with_attribute("name", self.identifier()?.as_str()),
            _ => named(keyword),
        })
    }

    /// A datatype's name, then a value or parameters.
    fn typed(&mut self, library: String, name: String) -> Result<Element, Fault> {
        let position = self.position();
        self.advance();
        let typed = |local| {
            Element::schema(local, position)
                .with_attribute("type", name.as_str())
                .with_attribute("datatypeLibrary", library.as_str())
        };
        if matches!(self.peek(), Token::Literal(_)) {
            return Ok(typed("value")
                .with_namespace(self.namespace("")?)
                .with_text(self.literal()?));
        }
        let parameters = if self.at("{") {
            self.enclosed("{", "}", Self::parameters)?
        } else {
            Vec::new()
        };
        Ok(typed("data").with_children(parameters))
    }

    fn parameters(&mut self) -> Result<Vec<Element>, Fault> {
        let mut parameters = Vec::new();
        while !self.at("}") {
            let annotations = self.annotations()?;
            let parameter = Element::schema("param", self.position())
                .with_attribute("name", self.identifier_or_keyword()?.as_str());
            self.expect("=")?;
            parameters.push(annotations.apply(parameter.with_text(self.literal()?)));
        }
        Ok(parameters)
    }

    fn name_class(&mut self, of_element: bool) -> Result<Element, Fault> {
        self.operation(&OPERATORS[..1], |parser, may_except| {
            let Operand {
                element,
                has_exception,
            } = parser.annotated_name_class(of_element, may_except)?;
            Ok(Operand {
                element: parser.with_following_annotations(element)?,
                has_exception,
            })
        })
    }

    fn annotated_name_class(
        &mut self,
        of_element: bool,
        may_except: bool,
    ) -> Result<Operand, Fault> {
        let annotations = self.annotations()?;
        let is_wildcard = self.at("*") || matches!(self.peek(), Token::AnyInNamespace(_));
        let mut element = self.simple_name_class(of_element)?;
        let position = self.position();
        let has_exception = may_except && is_wildcard && self.take("-");
        if has_exception {
            let except = self.annotated_name_class(of_element, false)?.element;
            element = element
                .with_children([Element::schema("except", position).with_children([except])]);
        }
        Ok(Operand {
            element: annotations.apply(element),
            has_exception,
        })
    }

    fn simple_name_class(&mut self, of_element: bool) -> Result<Element, Fault> {
        let named =
            |local, namespace| Element::schema(local, self.position()).with_namespace(namespace);
        let element = match self.peek() {
            Token::Punctuation("(") => {
                return self.enclosed("(", ")", |parser| parser.name_class(of_element));
            }
            Token::Punctuation("*") => Element::schema("anyName", self.position()),
            Token::AnyInNamespace(prefix) => named("nsName", self.namespace(prefix)?),
            Token::Prefixed(prefix, local) => {
                named("name", self.namespace(prefix)?).with_text(local.clone())
            }
            _ => {
                let name = named(
                    "name",
                    if of_element {
                        self.namespace("")?
                    } else {
                        Some("")
                    },
                );
                return Ok(name.with_text(self.identifier_or_keyword()?));
            }
        };
        self.advance();
        Ok(element)
    }
}
