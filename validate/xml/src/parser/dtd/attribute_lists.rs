//! Declarations of attributes: their types and defaults.

use std::rc::Rc;

use hashbrown::HashMap;

use crate::parser::Parser;
use crate::parser::cursor::{Cursor, Parsed};
use crate::text::join_words;
use crate::tree::{IdRole, Span};

/// An attribute's type, as far as it bears on the tree.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::parser) enum AttributeKind {
    Text,
    Id,
    References,
    Tokens,
}

impl AttributeKind {
    pub fn id_role(self) -> IdRole {
        match self {
            Self::Id => IdRole::Identifier,
            Self::References => IdRole::Reference,
            Self::Text | Self::Tokens => IdRole::None,
        }
    }

    /// Whether spaces in its values are collapsed.
    pub fn is_tokenized(self) -> bool {
        self != Self::Text
    }
}

#[derive(Clone)]
pub(in crate::parser) struct AttributeDefault {
    pub name: String,
    pub kind: AttributeKind,
    pub value: Span,
}

/// The attributes that are declared for one element.
#[derive(Clone, Default)]
pub(in crate::parser) struct AttributeList {
    kinds: HashMap<String, AttributeKind>,
    pub defaults: Vec<AttributeDefault>,
}

impl AttributeList {
    pub fn kind_of(&self, attribute: &str) -> Option<AttributeKind> {
        self.kinds.get(attribute).copied()
    }
}

impl Parser<'_> {
    pub(super) fn attribute_list_declaration(&mut self, cursor: &mut Cursor<'_>) -> Parsed {
        let element = cursor.name("an element")?;
        while cursor.skip_space() && !cursor.is_at(">") {
            self.count_declaration(cursor, cursor.offset)?;
            let name = cursor.name("an attribute")?;
            cursor.expect_space("after the name of the attribute")?;
            let kind = attribute_type(cursor)?;
            cursor.expect_space("after the type of the attribute")?;
            let value = self.default_value(cursor, name, kind)?;
            let list = Rc::make_mut(self.dtd.attribute_lists.entry_ref(element).or_default());
            // The first declaration of an attribute counts.
            if list.kinds.try_insert(name.to_owned(), kind).is_ok() {
                list.defaults.extend(value.map(|value| AttributeDefault {
                    name: name.to_owned(),
                    kind,
                    value,
                }));
            }
        }
        Ok(())
    }

    fn default_value(
        &mut self,
        cursor: &mut Cursor<'_>,
        name: &str,
        kind: AttributeKind,
    ) -> Parsed<Option<Span>> {
        if cursor.eat("#REQUIRED") || cursor.eat("#IMPLIED") {
            return Ok(None);
        }
        if cursor.eat("#FIXED") {
            cursor.expect_space("after #FIXED")?;
        }
        let mut value = self.attribute_value(cursor, name)?;
        if kind.is_tokenized() {
            value = self
                .tree
                .store(&join_words(self.tree.value(value).split(' ')));
        }
        Ok(Some(value))
    }
}

fn attribute_type(cursor: &mut Cursor<'_>) -> Parsed<AttributeKind> {
    let start = cursor.offset;
    match cursor.token().0 {
        "CDATA" => return Ok(AttributeKind::Text),
        "ID" => return Ok(AttributeKind::Id),
        "IDREF" | "IDREFS" => return Ok(AttributeKind::References),
        "ENTITY" | "ENTITIES" | "NMTOKEN" | "NMTOKENS" => {}
        "NOTATION" => {
            cursor.expect_space("after NOTATION")?;
            enumeration(cursor, true)?;
        }
        "" => enumeration(cursor, false)?,
        _ => {
            return Err(cursor.malformed_at(
                start,
                "this is not an attribute type; write CDATA, ID, NMTOKEN or a list such as (a|b)",
            ));
        }
    }
    Ok(AttributeKind::Tokens)
}

fn enumeration(cursor: &mut Cursor<'_>, needs_names: bool) -> Parsed {
    cursor.expect("(", "to begin a list of values")?;
    loop {
        cursor.skip_space();
        if (needs_names && !cursor.is_at_name()) || cursor.token().0.is_empty() {
            return Err(cursor.expected("a value in the list"));
        }
        cursor.skip_space();
        if !cursor.eat("|") {
            return cursor.expect(")", "or \"|\" in the list of values");
        }
    }
}
