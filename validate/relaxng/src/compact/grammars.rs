//! The top level of a file, and the content of grammars.

use super::lexer::Token;
use super::parser::Parser;
use super::tree::Element;
use crate::Fault;

impl Parser<'_> {
    pub fn top_level(&mut self) -> Result<Element, Fault> {
        self.declarations()?;
        let root = if self.at_grammar_content() {
            Element::schema("grammar", self.position()).with_children(self.grammar_content(true)?)
        } else {
            self.pattern()?
        };
        if *self.peek() != Token::End {
            return Err(self.unexpected("the end of the file"));
        }
        if let Some(stray) = root.following.first() {
            return Err(self.error_at(
                stray.position,
                "the outermost pattern cannot have this annotation",
            ));
        }
        self.bind_documentation_prefix();
        Ok(root)
    }

    /// Looks past the annotations to tell a list of definitions from a bare pattern.
    fn at_grammar_content(&self) -> bool {
        let (mut ahead, mut open_brackets) = (0, 0usize);
        loop {
            match self.peek_at(ahead) {
                Token::End => return true,
                Token::Documentation(_) => {}
                Token::Punctuation("[") => open_brackets += 1,
                Token::Punctuation("]") => open_brackets = open_brackets.saturating_sub(1),
                _ if open_brackets > 0 => {}
                Token::Keyword("start" | "div" | "include") => return true,
                Token::Identifier(_) | Token::Prefixed(..) => {
                    return matches!(
                        self.peek_at(ahead + 1),
                        Token::Punctuation("=" | "|=" | "&=" | "[")
                    );
                }
                _ => return false,
            }
            ahead += 1;
        }
    }

    pub fn grammar_content(&mut self, may_include: bool) -> Result<Vec<Element>, Fault> {
        let mut members = Vec::new();
        while !self.at("}") && *self.peek() != Token::End {
            let is_name = matches!(self.peek(), Token::Identifier(_) | Token::Prefixed(..));
            members.push(if is_name && *self.peek_at(1) == Token::Punctuation("[") {
                self.annotation_element()?
            } else {
                self.annotations()?.apply(self.component(may_include)?)
            });
        }
        Ok(members)
    }

    fn component(&mut self, may_include: bool) -> Result<Element, Fault> {
        let position = self.position();
        let is_assigned = matches!(self.peek_at(1), Token::Punctuation("=" | "|=" | "&="));
        let definition = if self.take("start") {
            Element::schema("start", position)
        } else if is_assigned || matches!(self.peek(), Token::Identifier(_)) {
            Element::schema("define", position).with_attribute("name", self.identifier()?.as_str())
        } else if self.take("div") {
            let members = self.enclosed("{", "}", |parser| parser.grammar_content(may_include))?;
            return Ok(Element::schema("div", position).with_children(members));
        } else if may_include && self.at("include") {
            let include = self.file_reference("include")?;
            if !self.at("{") {
                return Ok(include);
            }
            return Ok(include
                .with_children(self.enclosed("{", "}", |parser| parser.grammar_content(false))?));
        } else {
            return Err(self.unexpected("a definition"));
        };
        let combine = if self.take("|=") {
            Some("choice")
        } else if self.take("&=") {
            Some("interleave")
        } else {
            self.expect("=").map(|()| None)?
        };
        Ok(definition
            .with_attribute("combine", combine)
            .with_children([self.pattern()?]))
    }

    /// `include "file"` or `external "file"`, with the namespace that the file inherits.
    pub fn file_reference(&mut self, local: &str) -> Result<Element, Fault> {
        let position = self.position();
        self.advance();
        let href = self.literal()?;
        let prefix = if self.take("inherit") {
            self.expect("=")?;
            self.identifier_or_keyword()?
        } else {
            String::new()
        };
        Ok(Element::schema(local, position)
            .with_attribute("href", href.as_str())
            .with_namespace(self.namespace(&prefix)?))
    }
}
