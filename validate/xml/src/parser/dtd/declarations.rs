//! Declarations of entities, elements and notations.

use std::rc::Rc;

use super::not_a_declaration;
use crate::parser::Parser;
use crate::parser::cursor::{Cursor, Parsed};
use crate::parser::entities::{Content, Entity, EntityFile};
use crate::parser::references::Reference;

impl Parser<'_> {
    pub(super) fn markup_declaration(&mut self, cursor: &mut Cursor<'_>) -> Parsed {
        let keywords = ["<!ENTITY", "<!ATTLIST", "<!ELEMENT", "<!NOTATION"];
        let Some(keyword) = keywords.into_iter().find(|keyword| cursor.eat(keyword)) else {
            return Err(not_a_declaration(cursor));
        };
        cursor.expect_space("after the keyword of the declaration")?;
        match keyword {
            "<!ENTITY" => self.entity_declaration(cursor)?,
            "<!ATTLIST" => self.attribute_list_declaration(cursor)?,
            "<!ELEMENT" => element_declaration(cursor)?,
            _ => notation_declaration(cursor)?,
        }
        cursor.skip_space();
        cursor.expect(">", "to end the declaration")
    }

    fn entity_declaration(&mut self, cursor: &mut Cursor<'_>) -> Parsed {
        let start = cursor.offset;
        let is_parameter = cursor.eat("%");
        if is_parameter {
            cursor.expect_space("after \"%\"")?;
        }
        let name = cursor.colonless_name("an entity")?.to_owned();
        cursor.expect_space("after the name of the entity")?;
        let content = if let Some(quote @ (b'"' | b'\'')) = cursor.peek() {
            cursor.offset += 1;
            let mut value = String::new();
            self.entity_value(cursor, Some(quote), &mut value)?;
            Content::Internal(value)
        } else {
            let system = system_identifier(cursor)?;
            if cursor.skip_space() && !is_parameter && cursor.eat("NDATA") {
                cursor.expect_space("after NDATA")?;
                cursor.name("a notation")?;
                Content::Unparsed
            } else {
                Content::External(EntityFile::new(&cursor.file.uri, system))
            }
        };
        self.count_declaration(cursor, start)?;
        let entities = if is_parameter {
            &mut self.dtd.parameter
        } else {
            &mut self.dtd.general
        };
        let is_declared_in_document = cursor.is_in_own_file();
        entities.entry(name.clone()).or_insert_with(|| {
            if matches!(content, Content::Unparsed) {
                self.tree.document.unparsed_entities.insert(name.clone());
            }
            Rc::new(Entity {
                name,
                content,
                is_declared_in_document,
            })
        });
        Ok(())
    }

    /// Appends an entity's text to `value`, up to and past `quote`, or with `None` to the end.
    /// Character references and parameter entities are replaced now, other entities at each use.
    fn entity_value(
        &mut self,
        cursor: &mut Cursor<'_>,
        quote: Option<u8>,
        value: &mut String,
    ) -> Parsed {
        let opening = cursor.offset.saturating_sub(1);
        loop {
            let rest = cursor.rest_bytes();
            let length =
                memchr::memchr3(b'&', b'%', quote.unwrap_or(b'%'), rest).unwrap_or(rest.len());
            let at = cursor.offset + length;
            cursor.append(cursor.offset..at, value);
            cursor.offset = at;
            match cursor.peek() {
                Some(b'&') => match self.scan_reference(cursor)? {
                    Reference::Character(character) => value.push(character),
                    Reference::Entity(name) => value.extend(["&", name, ";"]),
                },
                Some(b'%') if self.dtd.is_in_external_part => {
                    self.expand_parameter(cursor, |parser, inner| {
                        parser.entity_value(inner, None, value)
                    })?;
                }
                Some(b'%') => {
                    let message = "\"%\" is not allowed in an entity that is declared in the document itself; for a percent sign write &#37;";
                    return Err(cursor.malformed_at(at, message));
                }
                None if quote.is_some() => {
                    return Err(cursor.malformed_at(
                        opening,
                        "the text of this entity is never closed; add the closing quotation mark",
                    ));
                }
                end => {
                    cursor.offset += usize::from(end.is_some());
                    return Ok(());
                }
            }
        }
    }
}

/// Passes `SYSTEM "…"` or `PUBLIC "…" "…"` and gives the file's address.
pub(super) fn system_identifier<'a>(cursor: &mut Cursor<'a>) -> Parsed<&'a str> {
    if cursor.is_at("PUBLIC") {
        public_identifier(cursor)?;
    } else if !cursor.eat("SYSTEM") {
        return Err(cursor.expected("SYSTEM or PUBLIC"));
    }
    cursor.expect_space("and then the address of a file")?;
    cursor.literal("the address of a file")
}

fn public_identifier(cursor: &mut Cursor<'_>) -> Parsed {
    cursor.offset += "PUBLIC".len();
    cursor.expect_space("after PUBLIC")?;
    let start = cursor.offset + 1;
    let is_allowed = |character: char| {
        character.is_ascii_alphanumeric() || " \r\n-'()+,./:=?;!*#@$_%".contains(character)
    };
    match cursor
        .literal("a public identifier")?
        .find(|character| !is_allowed(character))
    {
        Some(at) => Err(cursor.malformed_at(
            start + at,
            "this character is not allowed in a public identifier",
        )),
        None => Ok(()),
    }
}

fn notation_declaration(cursor: &mut Cursor<'_>) -> Parsed {
    cursor.colonless_name("a notation")?;
    cursor.expect_space("after the name of the notation")?;
    if !cursor.is_at("PUBLIC") {
        return system_identifier(cursor).map(drop);
    }
    public_identifier(cursor)?;
    if cursor.skip_space() && !cursor.is_at(">") {
        cursor.literal("the address of a file")?;
    }
    Ok(())
}

fn element_declaration(cursor: &mut Cursor<'_>) -> Parsed {
    cursor.name("an element")?;
    cursor.expect_space("after the name of the element")?;
    if cursor.eat("EMPTY") || cursor.eat("ANY") {
        return Ok(());
    }
    cursor.expect("(", "or EMPTY or ANY")?;
    cursor.skip_space();
    if cursor.eat("#PCDATA") {
        mixed_content(cursor)
    } else {
        element_content(cursor)
    }
}

fn mixed_content(cursor: &mut Cursor<'_>) -> Parsed {
    let mut has_elements = false;
    cursor.skip_space();
    while cursor.eat("|") {
        cursor.skip_space();
        cursor.name("an element")?;
        cursor.skip_space();
        has_elements = true;
    }
    if cursor.eat(")*") || (!has_elements && cursor.eat(")")) {
        return Ok(());
    }
    Err(cursor.expected("\"|\" or \")*\" in the content model"))
}

/// Passes a content model after its first parenthesis.
fn element_content(cursor: &mut Cursor<'_>) -> Parsed {
    // The separator of each open group, once it has shown one.
    let mut groups = vec![None];
    loop {
        cursor.skip_space();
        if cursor.eat("(") {
            groups.push(None);
            continue;
        }
        cursor.name("an element")?;
        loop {
            cursor.offset += usize::from(matches!(cursor.peek(), Some(b'?' | b'*' | b'+')));
            let Some(separator) = groups.last_mut() else {
                return Ok(());
            };
            cursor.skip_space();
            if cursor.eat(")") {
                groups.pop();
                continue;
            }
            match cursor.peek() {
                Some(next @ (b'|' | b',')) if *separator.get_or_insert(next) == next => {
                    cursor.offset += 1
                }
                _ => {
                    return Err(cursor
                        .expected("\")\" or the separator of this group in the content model"));
                }
            }
            break;
        }
    }
}
