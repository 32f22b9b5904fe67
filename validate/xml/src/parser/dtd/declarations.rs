//! Declarations of entities and notations.

use std::sync::Arc;

use super::not_a_declaration;
use crate::dtd::{Content, Entity, EntityFile};
use crate::parser::Parser;
use crate::parser::cursor::{Cursor, Parsed};
use crate::parser::references::Reference;
use crate::text::excerpt;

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
            "<!ELEMENT" => self.element_declaration(cursor)?,
            _ => self.notation_declaration(cursor)?,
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
            let (system, public_id) = external_identifier(cursor)?;
            if cursor.skip_space() && !is_parameter && cursor.eat("NDATA") {
                cursor.expect_space("after NDATA")?;
                self.notation_use(cursor)?;
                Content::Unparsed
            } else {
                Content::External(EntityFile::new(&cursor.file.uri, system, public_id))
            }
        };
        self.count_declaration(cursor, start)?;
        self.add_entity(
            cursor,
            Entity {
                name,
                is_parameter,
                content,
            },
        );
        Ok(())
    }

    /// The first declaration of an entity counts.
    fn add_entity(&mut self, cursor: &Cursor<'_>, entity: Entity) {
        let (name, is_unparsed) = (
            entity.name.clone(),
            matches!(entity.content, Content::Unparsed),
        );
        if cursor.is_in_own_file() && !entity.is_parameter {
            if self.dtd.general(&name).is_none() {
                let unparsed = &mut self.tree.document.unparsed_entities;
                unparsed.extend(is_unparsed.then(|| name.clone()));
                self.dtd.own_general.insert(name, Arc::new(entity));
            }
            return;
        }
        if let Content::External(file) = &entity.content
            && cursor.is_anchored_in_own_file()
        {
            self.dtd.sign_file(file);
        }
        let shared = self.dtd.shared_mut();
        let entities = if entity.is_parameter {
            &mut shared.parameter
        } else {
            &mut shared.general
        };
        if !entities.contains_key(&name) {
            shared.unparsed.extend(is_unparsed.then(|| name.clone()));
            entities.insert(name, Arc::new(entity));
        }
    }

    fn notation_use(&mut self, cursor: &mut Cursor<'_>) -> Parsed {
        let start = cursor.offset;
        let name = cursor.name("a notation")?.to_owned();
        if cursor.is_in_own_file() {
            self.dtd
                .own_notation_uses
                .push((name, cursor.anchor(start)));
        } else {
            let site = self.dtd.site(cursor, start);
            self.dtd.shared_mut().notation_uses.push((name, site));
        }
        Ok(())
    }

    fn notation_declaration(&mut self, cursor: &mut Cursor<'_>) -> Parsed {
        let start = cursor.offset;
        self.count_declaration(cursor, start)?;
        let name = cursor.colonless_name("a notation")?;
        cursor.expect_space("after the name of the notation")?;
        if !self.dtd.shared_mut().notations.insert(name.to_owned()) {
            let message = format!(
                "the notation \"{}\" is declared twice; remove one of the declarations",
                excerpt(name)
            );
            self.fault(cursor, start, &message);
        }
        if !cursor.is_at("PUBLIC") {
            return external_identifier(cursor).map(drop);
        }
        public_identifier(cursor)?;
        if cursor.skip_space() && !cursor.is_at(">") {
            cursor.literal("the address of a file")?;
        }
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

/// Passes `SYSTEM "…"` or `PUBLIC "…" "…"`, and gives the file's address and public identifier.
pub(super) fn external_identifier<'a>(
    cursor: &mut Cursor<'a>,
) -> Parsed<(&'a str, Option<&'a str>)> {
    let mut public_id = None;
    if cursor.is_at("PUBLIC") {
        public_id = Some(public_identifier(cursor)?);
    } else if !cursor.eat("SYSTEM") {
        return Err(cursor.expected("SYSTEM or PUBLIC"));
    }
    cursor.expect_space("and then the address of a file")?;
    Ok((cursor.literal("the address of a file")?, public_id))
}

fn public_identifier<'a>(cursor: &mut Cursor<'a>) -> Parsed<&'a str> {
    cursor.offset += "PUBLIC".len();
    cursor.expect_space("after PUBLIC")?;
    let start = cursor.offset + 1;
    let is_allowed = |character: char| {
        character.is_ascii_alphanumeric() || " \r\n-'()+,./:=?;!*#@$_%".contains(character)
    };
    let public_id = cursor.literal("a public identifier")?;
    match public_id.find(|character| !is_allowed(character)) {
        Some(at) => Err(cursor.malformed_at(
            start + at,
            "this character is not allowed in a public identifier",
        )),
        None => Ok(public_id),
    }
}
