//! Declarations of attributes: their types and defaults.

use std::sync::Arc;

use super::content_models::check_length;
use super::validity::repeated;
use crate::dtd::{Attribute, AttributeList, AttributeType, Presence};
use crate::parser::Parser;
use crate::parser::cursor::{Cursor, Parsed};
use crate::text::{excerpt, join_words};

impl Parser<'_> {
    pub(super) fn attribute_list_declaration(&mut self, cursor: &mut Cursor<'_>) -> Parsed {
        let element = cursor.name("an element")?;
        while cursor.skip_space() && !cursor.is_at(">") {
            let start = cursor.offset;
            self.count_declaration(cursor, start)?;
            let name = cursor.name("an attribute")?;
            cursor.expect_space("after the name of the attribute")?;
            let kind = attribute_type(cursor)?;
            cursor.expect_space("after the type of the attribute")?;
            let attribute = Attribute {
                presence: self.presence(cursor, name, &kind)?,
                name: name.to_owned(),
                kind,
                is_external: !cursor.is_in_own_file(),
                shapes_tree: !self.dtd.leaves_tree_alone,
            };
            self.add_attribute(cursor, start, element, attribute);
        }
        Ok(())
    }

    fn add_attribute(
        &mut self,
        cursor: &Cursor<'_>,
        start: usize,
        element: &str,
        attribute: Attribute,
    ) {
        let list = self.dtd.shared.attributes(element);
        // The first declaration of an attribute counts.
        if list.is_some_and(|list| list.get(&attribute.name).is_some()) {
            return;
        }
        if let Some(mistake) = mistake(&attribute, list) {
            let (name, element) = (excerpt(&attribute.name), excerpt(element));
            self.fault(cursor, start, &format!("@{name} on <{element}> {mistake}"));
        }
        if let AttributeType::Notation(names) = &attribute.kind {
            let site = self.dtd.site(cursor, start);
            let shared = self.dtd.shared_mut();
            let uses = names.iter().map(|name| (name.clone(), site.clone()));
            shared.notation_uses.extend(uses);
            shared.notation_holders.push((element.to_owned(), site));
        }
        let lists = &mut self.dtd.shared_mut().attribute_lists;
        Arc::make_mut(lists.entry_ref(element).or_default()).push(attribute);
    }

    fn presence(
        &mut self,
        cursor: &mut Cursor<'_>,
        name: &str,
        kind: &AttributeType,
    ) -> Parsed<Presence> {
        if cursor.eat("#REQUIRED") {
            return Ok(Presence::Required);
        }
        if cursor.eat("#IMPLIED") {
            return Ok(Presence::Optional);
        }
        let is_fixed = cursor.eat("#FIXED");
        if is_fixed {
            cursor.expect_space("after #FIXED")?;
        }
        self.dtd.is_in_default = true;
        let value = self.attribute_value(cursor, name);
        self.dtd.is_in_default = false;
        let value = self.tree.value(value?);
        let value = match kind {
            AttributeType::Text => value.to_owned(),
            _ => join_words(value.split(' ')),
        };
        Ok(if is_fixed {
            Presence::Fixed(value)
        } else {
            Presence::Default(value)
        })
    }
}

/// What is wrong with the declaration of `attribute`, which comes after those of `earlier`.
fn mistake(attribute: &Attribute, earlier: Option<&AttributeList>) -> Option<String> {
    let (kind, default) = (&attribute.kind, attribute.presence.value());
    if let Some(value) = kind.values().and_then(repeated) {
        return Some(format!(
            "lists the value \"{}\" twice; remove one",
            excerpt(value)
        ));
    }
    let fits = |value: &str| {
        if kind.is_list() {
            value.split(' ').all(|word| kind.allows_word(word))
        } else {
            kind.allows_word(value)
        }
    };
    match (kind, default) {
        (AttributeType::Id, _) if earlier.is_some_and(|list| list.has_id) => Some(
            "is a second attribute of the type ID; give one of the two another type".to_owned(),
        ),
        (AttributeType::Notation(_), _) if earlier.is_some_and(|list| list.has_notation) => Some(
            "is a second attribute of the type NOTATION; give one of the two another type"
                .to_owned(),
        ),
        (AttributeType::Id, Some(_)) => Some(
            "has the type ID, so it cannot have a default; write #IMPLIED or #REQUIRED".to_owned(),
        ),
        (_, Some(value)) if !fits(value) => Some(format!(
            "has the default \"{}\", which its type does not allow; change the default or the type",
            excerpt(value)
        )),
        _ => None,
    }
}

fn attribute_type(cursor: &mut Cursor<'_>) -> Parsed<AttributeType> {
    let start = cursor.offset;
    Ok(match cursor.token().0 {
        "CDATA" => AttributeType::Text,
        "ID" => AttributeType::Id,
        "IDREF" => AttributeType::Reference,
        "IDREFS" => AttributeType::References,
        "ENTITY" => AttributeType::Entity,
        "ENTITIES" => AttributeType::Entities,
        "NMTOKEN" => AttributeType::Token,
        "NMTOKENS" => AttributeType::Tokens,
        "NOTATION" => {
            cursor.expect_space("after NOTATION")?;
            AttributeType::Notation(enumeration(cursor, true)?)
        }
        "" => AttributeType::Choice(enumeration(cursor, false)?),
        _ => {
            return Err(cursor.malformed_at(
                start,
                "this is not an attribute type; write CDATA, ID, NMTOKEN or a list such as (a|b)",
            ));
        }
    })
}

fn enumeration(cursor: &mut Cursor<'_>, needs_names: bool) -> Parsed<Vec<String>> {
    cursor.expect("(", "to begin a list of values")?;
    let mut values = Vec::new();
    loop {
        cursor.skip_space();
        let value = if needs_names && !cursor.is_at_name() {
            ""
        } else {
            cursor.token().0
        };
        if value.is_empty() {
            return Err(cursor.expected("a value in the list"));
        }
        check_length(cursor, values.len())?;
        values.push(value.to_owned());
        cursor.skip_space();
        if !cursor.eat("|") {
            cursor.expect(")", "or \"|\" in the list of values")?;
            return Ok(values);
        }
    }
}
